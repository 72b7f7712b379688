//! Choosing: an item of a composite by a marker, and a member of a bag by shuffling.

use std::mem;

use super::{Fit, Site, need, reflag};
use crate::Way::{Backward, Forward};
use crate::micro::block::Flag::{Caret, Open, Plain};
use crate::micro::block::{Block, Kind};

impl Site<'_> {
    /// (ohc₁₁) `c:(x xs) ↔ c:⦅‸x xs⦆`, and (ohc₂₁) `c:[x xs] ↔ c:⟦‸x xs⟧`
    pub(super) fn ohc_1(self, brackets: Kind) -> Fit {
        let Block { flag, parts, .. } = body(self.block, brackets)?;
        reflag(self.way, &mut [(flag, Plain, Open), (&mut parts.first_mut()?.flag, Plain, Caret)])
    }

    /// (ohc₁₂) `c:⦅xs ‸x y ys⦆ ↔ c:⦅xs x ‸y ys⦆`, and (ohc₂₂), the same in `⟦…⟧`
    pub(super) fn ohc_2(self, brackets: Kind) -> Fit {
        let t = body(self.block, brackets).filter(|t| t.flag == Open)?;
        let [x, y, ..] = t.parts.get_mut(self.position..)? else { return None };
        reflag(self.way, &mut [(&mut x.flag, Caret, Plain), (&mut y.flag, Plain, Caret)])
    }

    /// (ohc₁₃) `c:⦅l ‸t r⦆ ↔ (c:(l • r)):t`, and (ohc₂₃) `c:⟦l ‸t r⟧ ↔ (c:[l • r]):t`
    pub(super) fn ohc_3(self, brackets: Kind) -> Fit {
        let term = self.block;
        match self.way {
            Forward => {
                let Block { flag, parts, .. } = body(term, brackets)?;
                let t = parts.get_mut(self.position)?;
                reflag(Forward, &mut [(flag, Open, Plain), (&mut t.flag, Caret, Plain)])?;
                let t = mem::replace(t, self.environment.draw(Kind::Hole, Vec::new()));
                *term = self.environment.draw(Kind::Colon, vec![term.take(), t]);
            }
            Backward => {
                need(term.is(Kind::Colon))?;
                let [c, t] = &mut term.parts[..] else { return None };
                let Block { flag, parts, .. } = body(c, brackets)?;
                let hole = parts.get_mut(self.position).filter(|hole| hole.is(Kind::Hole))?;
                reflag(Backward, &mut [(flag, Open, Plain), (&mut t.flag, Caret, Plain)])?;
                self.environment.give(mem::replace(hole, t.take()));
                *term = self.environment.give(term.take()).remove(0);
            }
        }
        Some(())
    }

    /// (bag-shuff) `{xs x y ys} ↔ {xs y x ys}`
    pub(super) fn bag_shuff(self) -> Fit {
        need(self.block.is(Kind::Bag) || self.block.is(Kind::Solution))?;
        let [x, y, ..] = self.block.parts.get_mut(self.position..)? else { return None };
        // A hat that changed places would miss a member.
        need(x.is_plain() && y.is_plain())?;
        mem::swap(x, y);
        Some(())
    }
}

/// The `t` of `c:t`, if it has these brackets.
fn body(term: &mut Block, brackets: Kind) -> Fit<&mut Block> {
    need(term.is(Kind::Colon))?;
    term.parts.last_mut().filter(|t| t.kind == brackets)
}
