//! Mediators are copied from their definitions, which every bag can reach.

use super::{B, Fit, GAMMA, MATCHED, Site, lay_over, need, peel, reflag};
use crate::Way::{Backward, Forward};
use crate::micro::block::Flag::{Bar, Plain};
use crate::micro::block::{Block, Kind};

impl Site<'_> {
    /// (inst-comp₁) `(I = O: R) ↔ (¯I = ¯O: ¯R)`
    pub(super) fn inst_comp1(self) -> Fit {
        need(matches!(self.block.kind, Kind::Rule(_)))?;
        let [i, o, r] = &mut self.block.parts[..] else { return None };
        reflag(self.way, &mut [i, o, r].map(|bag| (&mut bag.flag, Plain, Bar)))
    }

    /// (inst-comp₂) `{(I/I = O/O: R/R)} ↔ {(I = O: R), ⟨I ∅ ∅ R ∅ O⟩}`
    pub(super) fn inst_comp2(self) -> Fit {
        let (bag, definition, environment) = (self.block, self.beside?, self.environment);
        let (Kind::Rule(magic), [i, o, r]) = (definition.kind, &mut definition.parts[..]) else {
            return None;
        };
        need(bag.is(Kind::Solution))?;
        match self.way {
            Forward => {
                i.halves().and(o.halves()).and(r.halves())?;
                let [matched, b, gamma] = [Kind::Bag, Kind::Bag, Kind::Solution]
                    .map(|kind| environment.draw(kind, Vec::new()));
                let parts = vec![peel(i), matched, b, peel(r), gamma, peel(o)];
                bag.parts.insert(0, environment.draw(Kind::Mediator(magic, Forward), parts));
            }
            Backward => {
                let m = bag.parts.first()?;
                need(m.is(Kind::Mediator(magic, Forward)) && m.parts.len() == 6)?;
                let empty = |at: usize| m.parts[at].is_plain() && m.parts[at].parts.is_empty();
                need(empty(MATCHED) && empty(B) && empty(GAMMA))?;
                let parts: [Block; 6] = environment.give(bag.parts.remove(0)).try_into().ok()?;
                let [inputs, matched, b, sub_rules, gamma, outputs] = parts;
                for empty in [matched, b, gamma] {
                    environment.give(empty);
                }
                lay_over(i, inputs);
                lay_over(o, outputs);
                lay_over(r, sub_rules);
            }
        }
        Some(())
    }

    /// (inst-halt₁) `(! τ) ↔ (! ¯τ)`
    pub(super) fn inst_halt1(self) -> Fit {
        need(self.block.is(Kind::Halt))?;
        reflag(self.way, &mut [(&mut self.block.parts[0].flag, Plain, Bar)])
    }

    /// (inst-halt₂) `{(! τ/τ)} ↔ {(! τ), ⟨τ⟩}`
    pub(super) fn inst_halt2(self) -> Fit {
        let (bag, definition) = (self.block, self.beside?);
        need(bag.is(Kind::Solution) && definition.is(Kind::Halt))?;
        let tau = &mut definition.parts[0];
        match self.way {
            Forward => {
                tau.halves()?;
                bag.parts.insert(0, self.environment.draw(Kind::Halting, vec![peel(tau)]));
            }
            Backward => {
                need(bag.parts.first()?.is(Kind::Halting))?;
                lay_over(tau, self.environment.give(bag.parts.remove(0)).remove(0));
            }
        }
        Some(())
    }
}
