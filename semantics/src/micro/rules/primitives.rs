//! Primitives. Copying and comparing go block by block. Any other is outside the calculus.

use std::mem;

use aleph_syntax::Atom;

use super::mediators::{
    bindings, conclude, is_idle, may_turn, reading, start_reading, stop_reading, turn,
};
use super::{B, Fit, HEAD, PATTERN, Site, TERMS, lay_over, need, peel};
use crate::Way::{Backward, Forward};
use crate::micro::block::Errand::{self, Comparing, Equal, Unequal};
use crate::micro::block::{Block, Environment, Head, Kind, Magic};

const VERDICTS: [(Errand, Kind); 2] =
    [(Equal, Kind::Atom(Atom::TRUE)), (Unequal, Kind::Atom(Atom::FALSE))];

impl Site<'_> {
    /// (prim-dup) `⟨∅ I ((orig ↦ t)/(orig ↦ t) B) ∅ ∅ O⟩ ↔ ⟨∅ O (orig ↦ t, copy ↦ t, B) ∅ ∅ I⟩`
    pub(super) fn prim_dup(self) -> Fit {
        need(may_turn(self.block, Magic::Dup, self.way))?;
        let (bag, [orig, copy]) = (bindings(self.block)?, ["orig", "copy"].map(Kind::variable));
        match self.way {
            Forward => {
                need(bag.first()?.halves()?.iter().all(|half| half.binds(orig)))?;
                let t = self.environment.unbind(peel(&mut bag[0]));
                bag.insert(1, self.environment.bind(copy, t));
            }
            Backward => {
                need(bag.first()?.binds(orig) && bag.get(1)?.binds(copy))?;
                let t = self.environment.unbind(bag.remove(1));
                lay_over(&mut bag[0], self.environment.bind(orig, t));
            }
        }
        turn(self.block);
        Some(())
    }

    /// (prim-eq₁) `⟨∅ I (x ↦ s, y ↦ t, B) ∅ ∅ O⟩ ↔ ⟨∅ I ∅ ∅ O | ▸s‹t; B›⟩`: `s` serves as a pattern
    pub(super) fn prim_eq1(self) -> Fit {
        let m = self.block;
        need(may_turn(m, Magic::Eq, Forward))?;
        match self.way {
            Forward => {
                need(are_operands(bindings(m)?))?;
                start_comparing(m, Comparing, self.environment);
            }
            Backward => {
                need(reading(m, Head::before(Comparing))?.len() == 1)?;
                stop_comparing(m, self.environment);
            }
        }
        Some(())
    }

    /// (prim-eq₂) `⟨… | s◂⟩` with no verdict `↔ ⟨… | s◂⟩` that remembers `True`
    pub(super) fn prim_eq2(self) -> Fit {
        need(may_turn(self.block, Magic::Eq, Forward))?;
        conclude(self.block.parts.get_mut(HEAD)?, self.way, Head::after(Comparing), Equal)
    }

    /// (prim-eq₃) `▸s‹t ts; B›` with no verdict `↔` the same that remembers `False`, where the
    /// outermost blocks of `s` and `t` differ
    pub(super) fn prim_eq3(self) -> Fit {
        self.block.head()?;
        need(!self.block.parts[PATTERN].is_like(self.block.parts[TERMS].parts.first()?))?;
        conclude(self.block, self.way, Head::before(Comparing), Unequal)
    }

    /// (prim-eq₄) `⟨∅ I ∅ ∅ O | ▸s‹t; B›⟩` that remembers `v ↔ ⟨∅ O (p ↦ v, x ↦ s, y ↦ t, B) ∅ ∅ I⟩`
    pub(super) fn prim_eq4(self) -> Fit {
        let (m, environment, p) = (self.block, self.environment, Kind::variable("p"));
        need(may_turn(m, Magic::Eq, self.way))?;
        match self.way {
            Forward => {
                let is_back = |errand| matches!(reading(m, Head::before(errand)), Some([_]));
                let (_, verdict) = VERDICTS.into_iter().find(|&(errand, _)| is_back(errand))?;
                stop_comparing(m, environment);
                let verdict = environment.draw(verdict, Vec::new());
                m.parts[B].parts.insert(0, environment.bind(p, verdict));
            }
            Backward => {
                let (first, rest) = bindings(m)?.split_first()?;
                need(first.binds(p) && are_operands(rest))?;
                let (errand, _) = VERDICTS.into_iter().find(|&(_, v)| first.parts[1].is(v))?;
                let verdict = environment.unbind(m.parts[B].parts.remove(0));
                environment.give(verdict);
                start_comparing(m, errand, environment);
            }
        }
        turn(m);
        Some(())
    }

    /// (prim) `⟨∅ I B ∅ ∅ O⟩` with `B′` on offer `↔ ⟨∅ O B′ ∅ ∅ I⟩` with `B` on offer
    ///
    /// The outside world makes the offer. The tables check that it is `f(B)`.
    pub(super) fn prim(self) -> Fit {
        let (m, offer) = (self.block, self.beside?);
        need(is_idle(m) && may_turn(m, Magic::Foreign, self.way) && offer.is(Kind::Bag))?;
        mem::swap(&mut m.parts[B], offer);
        turn(m);
        Some(())
    }
}

fn are_operands(bag: &[Block]) -> bool {
    matches!(bag, [x, y, ..] if x.binds(Kind::variable("x")) && y.binds(Kind::variable("y")))
}

fn start_comparing(m: &mut Block, errand: Errand, environment: &mut Environment) {
    let s = environment.unbind(m.parts[B].parts.remove(0));
    let t = environment.unbind(m.parts[B].parts.remove(0));
    start_reading(m, Head::before(errand), s, vec![t]);
}

fn stop_comparing(m: &mut Block, environment: &mut Environment) {
    let (s, mut t) = stop_reading(m);
    m.parts[B].parts.insert(0, environment.bind(Kind::variable("y"), t.remove(0)));
    m.parts[B].parts.insert(0, environment.bind(Kind::variable("x"), s));
}
