//! Duplication: from `¯t` to `t/t`, one block at a time.
//!
//! The paper writes both halves of a fraction with one letter. No rule here tests that they are
//! equal: read backward, these rules are that test, and they stick where the halves differ.

use std::mem;

use super::{Fit, Site, lay_over, need, peel, reflag};
use crate::Way::{Backward, Forward};
use crate::micro::block::Flag::{Bar, Hat, Plain};
use crate::micro::block::{Block, Kind};

impl Site<'_> {
    /// (dup-prop₁) `¯(γ:t) ↔ ¯γ:¯t`, and the same for `v ↦ t`
    pub(super) fn dup_prop1(self) -> Fit {
        let Block { kind, flag, parts } = self.block;
        let [gamma, t] = &mut parts[..] else { return None };
        need(kind.is_pair())?;
        reflag(
            self.way,
            &mut [(flag, Bar, Plain), (&mut gamma.flag, Plain, Bar), (&mut t.flag, Plain, Bar)],
        )
    }

    /// (dup-prop₂) `¯(x xs) ↔ (^x xs)`
    pub(super) fn dup_prop2(self) -> Fit {
        need(self.block.kind.is_composite())?;
        self.bar_to_hat()
    }

    /// (dup-prop₃) `(xs ^x y ys) ↔ (xs ¯x ^y ys)`, and the same in a bag
    pub(super) fn dup_prop3(self) -> Fit {
        let [x, y, ..] = string(self.block)?.get_mut(self.position..)? else { return None };
        reflag(self.way, &mut [(&mut x.flag, Hat, Bar), (&mut y.flag, Plain, Hat)])
    }

    /// (dup-prop₄) `(xs ^x) ↔ (xs ¯x)`, and the same in a bag. The paper lacks it.
    pub(super) fn dup_prop4(self) -> Fit {
        let x = string(self.block)?.last_mut()?;
        reflag(self.way, &mut [(&mut x.flag, Hat, Bar)])
    }

    /// (dup-prop₅) `¯{x xs} ↔ {^x xs}`. The paper lacks it.
    pub(super) fn dup_prop5(self) -> Fit {
        need(self.block.kind.is_bag())?;
        self.bar_to_hat()
    }

    /// (dup-fresh) `¯e ↔ e/e`, where `e` is a single block
    pub(super) fn dup_fresh(self) -> Fit {
        let e = self.block;
        match self.way {
            Forward => {
                need(e.flag == Bar && e.parts.is_empty())?;
                e.flag = Plain;
                let fresh = self.environment.draw(e.kind, Vec::new());
                lay_over(e, fresh);
            }
            Backward => {
                need(alike_halves(e)?.parts.is_empty())?;
                self.environment.give(peel(e));
                e.flag = Bar;
            }
        }
        Some(())
    }

    /// (dup-lig₁) `(ss ts/ts u/u vs) ↔ (ss (ts u)/(ts u) vs)`, and (dup-lig₂), the same in a bag
    pub(super) fn dup_lig(self, within: fn(Kind) -> bool) -> Fit {
        need(within(self.block.kind) && self.block.is_plain())?;
        let (items, at) = (&mut self.block.parts, self.position);
        need(items.get(at)?.is(Kind::Fraction))?;
        match self.way {
            Forward => {
                items.get(at + 1)?.halves()?;
                let mut u = items.remove(at + 1);
                items[at].parts.append(&mut u.parts);
            }
            Backward => {
                let ts = items[at].parts.len().checked_sub(2).filter(|&ts| ts > 0)?;
                let u = items[at].parts.split_off(ts);
                items.insert(at + 1, Block::new(Kind::Fraction, u));
            }
        }
        Some(())
    }

    /// (dup-topo₁) `(ts/ts) ↔ (ts)/(ts)`, and (dup-topo₂) `{πs/πs} ↔ {πs}/{πs}`
    pub(super) fn dup_topo(self, within: fn(Kind) -> bool) -> Fit {
        let block = self.block;
        match self.way {
            Forward => {
                need(within(block.kind) && block.is_plain())?;
                need(matches!(&block.parts[..], [ts] if ts.is(Kind::Fraction)))?;
                let mut both = block.parts.remove(0);
                let mut lower = self.environment.draw(block.kind, Vec::new());
                for pair in both.parts.chunks_mut(2) {
                    block.parts.push(pair[0].take());
                    lower.parts.push(pair[1].take());
                }
                lay_over(block, lower);
            }
            Backward => {
                let upper = alike_halves(block)?;
                need(within(upper.kind) && !upper.parts.is_empty())?;
                let lower = self.environment.give(peel(block));
                let both = mem::take(&mut block.parts).into_iter().zip(lower);
                let both = both.flat_map(|(upper, lower)| [upper, lower]).collect();
                block.parts.push(Block::new(Kind::Fraction, both));
            }
        }
        Some(())
    }

    /// (dup-topo₃) `γ/γ : t/t ↔ (γ:t)/(γ:t)`, and the same for `v ↦ t`
    pub(super) fn dup_topo3(self) -> Fit {
        let block = self.block;
        match self.way {
            Forward => {
                need(block.kind.is_pair() && block.is_plain())?;
                need(block.parts.iter().all(|part| part.halves().is_some()))?;
                let lower = block.parts.iter_mut().map(peel).collect();
                let lower = self.environment.draw(block.kind, lower);
                lay_over(block, lower);
            }
            Backward => {
                need(alike_halves(block)?.kind.is_pair())?;
                let lower = self.environment.give(peel(block));
                block.parts.iter_mut().zip(lower).for_each(|(upper, lower)| lay_over(upper, lower));
            }
        }
        Some(())
    }

    fn bar_to_hat(self) -> Fit {
        let Block { flag, parts, .. } = self.block;
        reflag(self.way, &mut [(flag, Bar, Plain), (&mut parts.first_mut()?.flag, Plain, Hat)])
    }
}

/// The items of a composite or a bag.
fn string(block: &mut Block) -> Fit<&mut [Block]> {
    need(block.is_plain() && (block.kind.is_composite() || block.kind.is_bag()))?;
    Some(&mut block.parts)
}

/// The upper half of a fraction whose halves look the same from outside.
fn alike_halves(fraction: &Block) -> Fit<&Block> {
    let [upper, lower] = fraction.halves()?;
    (upper.is_plain() && upper.is_like(lower)).then_some(upper)
}
