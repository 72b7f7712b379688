//! The microscopic rules, one function each, after Hannah Earley, *The ℵ Calculus* (2020).
//!
//! A rule looks a fixed number of levels down from its site, and moves whatever hangs below unread.
//! It tests all its premises before it changes anything. `Forward` reads `↔` from left to right.
//! Here `¯t` is the paper's bar, `^t` its hat, `‸t` its marker of the focus, and `s/t` its fraction.

mod copying;
mod focus;
mod instantiation;
mod mediators;
mod primitives;
mod unification;

use super::block::{Block, Environment, Flag, Kind};
use super::{MicroStep, Rule};
use crate::Way;

/// `None` if the site does not have the form that the rule starts from.
type Fit<T = ()> = Option<T>;

/// Takes a step, if it is legal. `root` holds the bag, and then what lies beside it.
pub(super) fn apply(root: &mut Block, environment: &mut Environment, step: &MicroStep) -> Fit {
    need(step.position.is_some() == step.rule.takes_position())?;
    let (block, beside) = match (&mut root.parts[..], &step.at[..]) {
        ([bag, beside], [0, path @ ..]) => (bag.at_mut(path)?, Some(beside)),
        ([_, beside], [1, path @ ..]) => (beside.at_mut(path)?, None),
        _ => return None,
    };
    let position = step.position.unwrap_or(0) as usize;
    let site = Site { block, beside, environment, way: step.way, position };
    match step.rule {
        Rule::DupProp1 => site.dup_prop1(),
        Rule::DupProp2 => site.dup_prop2(),
        Rule::DupProp3 => site.dup_prop3(),
        Rule::DupProp4 => site.dup_prop4(),
        Rule::DupProp5 => site.dup_prop5(),
        Rule::DupFresh => site.dup_fresh(),
        Rule::DupLig1 => site.dup_lig(Kind::is_composite),
        Rule::DupLig2 => site.dup_lig(Kind::is_bag),
        Rule::DupTopo1 => site.dup_topo(Kind::is_composite),
        Rule::DupTopo2 => site.dup_topo(Kind::is_bag),
        Rule::DupTopo3 => site.dup_topo3(),
        Rule::InstComp1 => site.inst_comp1(),
        Rule::InstComp2 => site.inst_comp2(),
        Rule::InstHalt1 => site.inst_halt1(),
        Rule::InstHalt2 => site.inst_halt2(),
        Rule::Ohc11 => site.ohc_1(Kind::Round),
        Rule::Ohc12 => site.ohc_2(Kind::Round),
        Rule::Ohc13 => site.ohc_3(Kind::Round),
        Rule::Ohc21 => site.ohc_1(Kind::Square),
        Rule::Ohc22 => site.ohc_2(Kind::Square),
        Rule::Ohc23 => site.ohc_3(Kind::Square),
        Rule::BagShuff => site.bag_shuff(),
        Rule::UnifAtom => site.unif_atom(),
        Rule::UnifVar => site.unif_var(),
        Rule::UnifSub => site.unif_sub(),
        Rule::UnifParty => site.unif_party(),
        Rule::UnifCtxt1 => site.unif_ctxt1(),
        Rule::UnifCtxt2 => site.unif_ctxt2(),
        Rule::UnifNext => site.unif_next(),
        Rule::UnifClose => site.unif_close(),
        Rule::Term1 => site.term1(),
        Rule::Term2 => site.term2(),
        Rule::Rev1 => site.rev1(),
        Rule::Rev2 => site.rev2(),
        Rule::Inp1 => site.inp1(),
        Rule::Inp2 => site.inp2(),
        Rule::Sub11 => site.sub11(),
        Rule::Sub12 => site.sub12(),
        Rule::Sub2 => site.sub2(),
        Rule::Dup1 => site.dup1(),
        Rule::Dup2 => site.dup2(),
        Rule::PrimDup => site.prim_dup(),
        Rule::PrimEq1 => site.prim_eq1(),
        Rule::PrimEq2 => site.prim_eq2(),
        Rule::PrimEq3 => site.prim_eq3(),
        Rule::PrimEq4 => site.prim_eq4(),
        Rule::Prim => site.prim(),
    }
}

/// Where a mediator keeps `I`, `I′`, `B`, `R`, `Γ`, `O` and its head.
pub(super) const I: usize = 0;
pub(super) const MATCHED: usize = 1;
pub(super) const B: usize = 2;
pub(super) const R: usize = 3;
pub(super) const GAMMA: usize = 4;
pub(super) const O: usize = 5;
pub(super) const HEAD: usize = 6;

/// Where a head keeps its pattern, the terms yet to match, and the bindings.
pub(super) const PATTERN: usize = 0;
pub(super) const TERMS: usize = 1;
pub(super) const BINDINGS: usize = 2;

struct Site<'a> {
    block: &'a mut Block,
    /// The definition in use, or the bindings that a foreign primitive offers.
    beside: Option<&'a mut Block>,
    environment: &'a mut Environment,
    way: Way,
    position: usize,
}

fn need(premise: bool) -> Fit {
    premise.then_some(())
}

/// The side of a `↔` that a step starts from, and the side that it ends on.
fn sides<T>(way: Way, left: T, right: T) -> (T, T) {
    if way == Way::Forward { (left, right) } else { (right, left) }
}

/// A rule that only moves markers: each with what it is on the left, and on the right.
fn reflag(way: Way, changes: &mut [(&mut Flag, Flag, Flag)]) -> Fit {
    need(changes.iter().all(|(flag, left, right)| **flag == sides(way, *left, *right).0))?;
    changes.iter_mut().for_each(|(flag, left, right)| **flag = sides(way, *left, *right).1);
    Some(())
}

/// From `s` to `s/t`.
fn lay_over(s: &mut Block, t: Block) {
    *s = Block::new(Kind::Fraction, vec![s.take(), t]);
}

/// From `s/t` to `s`, which frees `t`.
fn peel(fraction: &mut Block) -> Block {
    let t = fraction.parts[1].take();
    *fraction = fraction.parts[0].take();
    t
}
