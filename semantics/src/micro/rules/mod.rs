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

use std::fmt;

use serde::{Deserialize, Serialize};

use super::MicroStep;
use super::block::{Block, Environment, Flag, Kind};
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
    Site { block, beside, environment, way: step.way, position }.apply(step.rule)
}

/// Each row is a rule, its name in the paper, and the method of [`Site`] that states it.
macro_rules! rules {
    ($($variant:ident $printed:literal $method:ident $arguments:tt,)*) => {
        /// A microscopic rule. It prints as the paper spells it, and JSON has it in ASCII.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = concat!("(", $printed, ")")] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Rule] = &[$(Rule::$variant,)*];
        }

        impl fmt::Display for Rule {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad([$($printed,)*][*self as usize])
            }
        }

        impl Site<'_> {
            fn apply(self, rule: Rule) -> Fit {
                match rule {
                    $(Rule::$variant => self.$method $arguments,)*
                }
            }
        }
    };
}

rules! {
    DupProp1 "dup-prop₁" dup_prop1(),
    DupProp2 "dup-prop₂" dup_prop2(),
    DupProp3 "dup-prop₃" dup_prop3(),
    DupProp4 "dup-prop₄" dup_prop4(),
    DupProp5 "dup-prop₅" dup_prop5(),
    DupFresh "dup-fresh" dup_fresh(),
    DupLig1 "dup-lig₁" dup_lig(Kind::is_composite),
    DupLig2 "dup-lig₂" dup_lig(Kind::is_bag),
    DupTopo1 "dup-topo₁" dup_topo(Kind::is_composite),
    DupTopo2 "dup-topo₂" dup_topo(Kind::is_bag),
    DupTopo3 "dup-topo₃" dup_topo3(),
    InstComp1 "inst-comp₁" inst_comp1(),
    InstComp2 "inst-comp₂" inst_comp2(),
    InstHalt1 "inst-halt₁" inst_halt1(),
    InstHalt2 "inst-halt₂" inst_halt2(),
    Ohc11 "ohc₁₁" ohc_1(Kind::Round),
    Ohc12 "ohc₁₂" ohc_2(Kind::Round),
    Ohc13 "ohc₁₃" ohc_3(Kind::Round),
    Ohc21 "ohc₂₁" ohc_1(Kind::Square),
    Ohc22 "ohc₂₂" ohc_2(Kind::Square),
    Ohc23 "ohc₂₃" ohc_3(Kind::Square),
    BagShuff "bag-shuff" bag_shuff(),
    UnifAtom "unif-atom" unif_atom(),
    UnifVar "unif-var" unif_var(),
    UnifSub "unif-sub" unif_sub(),
    UnifParty "unif-party" unif_party(),
    UnifCtxt1 "unif-ctxt₁" unif_ctxt1(),
    UnifCtxt2 "unif-ctxt₂" unif_ctxt2(),
    UnifNext "unif-next" unif_next(),
    UnifClose "unif-close" unif_close(),
    Term1 "term₁" term1(),
    Term2 "term₂" term2(),
    Rev1 "rev₁" rev1(),
    Rev2 "rev₂" rev2(),
    Inp1 "inp₁" inp1(),
    Inp2 "inp₂" inp2(),
    Sub11 "sub₁₁" sub11(),
    Sub12 "sub₁₂" sub12(),
    Sub2 "sub₂" sub2(),
    Dup1 "dup₁" dup1(),
    Dup2 "dup₂" dup2(),
    PrimDup "prim-dup" prim_dup(),
    PrimEq1 "prim-eq₁" prim_eq1(),
    PrimEq2 "prim-eq₂" prim_eq2(),
    PrimEq3 "prim-eq₃" prim_eq3(),
    PrimEq4 "prim-eq₄" prim_eq4(),
    Prim "prim" prim(),
}

impl Rule {
    /// Whether a step must name an item. Without that it would have several inverses.
    pub(super) fn takes_position(self) -> bool {
        use Rule::*;
        matches!(
            self,
            DupProp3 | DupLig1 | DupLig2 | Ohc12 | Ohc13 | Ohc22 | Ohc23 | BagShuff | UnifNext
        )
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
