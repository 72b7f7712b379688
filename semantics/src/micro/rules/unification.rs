//! The paper's exercise: `t ∼π b`, one block at a time.
//!
//! A head travels through the pattern, which it leaves as it was. `▸π‹ts; B›` is about to read `π`,
//! and `π◂‹ts; B›` has read it; `ts` are the terms yet to match. Forward, it takes a term apart into
//! bindings, and sticks at a mismatch. Backward, it builds the term.

use super::{BINDINGS, Fit, PATTERN, Site, TERMS, need, sides};
use crate::Way::{Backward, Forward};
use crate::micro::block::{Block, Head, Kind};

impl Site<'_> {
    /// (unif-atom) `▸α‹α ts; B› ↔ α◂‹ts; B›`, where `α` is an atom or a sub-rule's slot
    pub(super) fn unif_atom(self) -> Fit {
        let (alpha, passed) = self.single_block()?;
        need(matches!(alpha, Kind::Atom(_) | Kind::Slot(_)))?;
        let ts = &mut self.block.parts[TERMS].parts;
        match self.way {
            Forward => {
                need(ts.first()?.is(alpha))?;
                self.environment.give(ts.remove(0));
            }
            Backward => ts.insert(0, self.environment.draw(alpha, Vec::new())),
        }
        self.block.kind = passed;
        Some(())
    }

    /// (unif-var) `▸v‹t ts; B› ↔ v◂‹ts; v ↦ t, B›`, where `t` is a term: no hole and no slot
    pub(super) fn unif_var(self) -> Fit {
        need(matches!(self.single_block()?.0, Kind::Var(_)))?;
        self.bind(|t| t.is_composite() || matches!(t, Kind::Atom(_)))
    }

    /// (unif-ctxt₁) `▸λ‹γ ts; B› ↔ λ◂‹ts; λ ↦ γ, B›`
    pub(super) fn unif_ctxt1(self) -> Fit {
        need(matches!(self.single_block()?.0, Kind::Opaque(_)))?;
        self.bind(|_| true)
    }

    /// (unif-sub) `▸(π₁ … πₙ)‹[t₁ … tₙ] ts; B› ↔ (▸π₁‹t₁ … tₙ ts; B› … πₙ)`
    pub(super) fn unif_sub(self) -> Fit {
        self.open(Kind::is_composite, Kind::Square, Some)
    }

    /// (unif-ctxt₂) `▸(π₁ … πₙ)‹(t₁ … tₙ) ts; B› ↔ (▸π₁‹t₁ … tₙ ts; B› … πₙ)`, in a context alone
    pub(super) fn unif_ctxt2(self) -> Fit {
        self.open(Kind::is_composite, Kind::Round, |head| head.in_context.then_some(head))
    }

    /// (unif-party) `▸(π₁:π₂)‹γ:t ts; B› ↔ ▸π₁‹γ t ts; B›:π₂`, which enters the context
    pub(super) fn unif_party(self) -> Fit {
        let (from, in_context) = sides(self.way, false, true);
        let enter = |head: Head| (head.in_context == from).then_some(Head { in_context, ..head });
        self.open(|pattern| pattern == Kind::Colon, Kind::Colon, enter)
    }

    /// (unif-next) `(πs π◂ π′ πs′) ↔ (πs π ▸π′ πs′)` and `π◂:π′ ↔ π:▸π′`, which leaves the context
    pub(super) fn unif_next(self) -> Fit {
        need(has_items(self.block))?;
        let is_party = self.block.kind == Kind::Colon;
        let [left, right, ..] = self.block.parts.get_mut(self.position..)? else { return None };
        let ((from, to), forward) = (sides(self.way, left, right), self.way == Forward);
        let head = from.head().filter(|head| head.past == forward)?;
        need(!is_party || head.in_context == forward)?;
        let moved = Head { past: !forward, in_context: head.in_context != is_party, ..head };
        land(lift(from), moved, to);
        Some(())
    }

    /// (unif-close) `(πs π◂) ↔ (πs π)◂` and `π:π′◂ ↔ (π:π′)◂`
    pub(super) fn unif_close(self) -> Fit {
        let block = self.block;
        match self.way {
            Forward => {
                need(has_items(block))?;
                let last = block.parts.last_mut()?;
                let head = last.head().filter(|head| head.past)?;
                let lifted = lift(last);
                land(lifted, head, block);
            }
            Backward => {
                let head = block.head().filter(|head| head.past)?;
                need(has_items(&block.parts[PATTERN]))?;
                let lifted = lift(block);
                land(lifted, head, block.parts.last_mut()?);
            }
        }
        Some(())
    }

    /// The pattern that the head is about to pass, and what the head will then be.
    fn single_block(&self) -> Fit<(Kind, Kind)> {
        let head = self.block.head().filter(|head| head.past == (self.way == Backward))?;
        let pattern = &self.block.parts[PATTERN];
        pattern.is_plain().then_some((pattern.kind, Kind::Head(Head { past: !head.past, ..head })))
    }

    fn bind(self, takes: fn(Kind) -> bool) -> Fit {
        let (variable, passed) = self.single_block()?;
        let parts = &mut self.block.parts;
        match self.way {
            Forward => {
                need(takes(parts[TERMS].parts.first()?.kind))?;
                let binding = self.environment.bind(variable, parts[TERMS].parts.remove(0));
                parts[BINDINGS].parts.insert(0, binding);
            }
            Backward => {
                let binding = parts[BINDINGS].parts.first()?;
                need(binding.binds(variable) && takes(binding.parts[1].kind))?;
                let t = self.environment.unbind(parts[BINDINGS].parts.remove(0));
                parts[TERMS].parts.insert(0, t);
            }
        }
        self.block.kind = passed;
        Some(())
    }

    /// Frees a term's `brackets`, and moves to the pattern's first item, or past it if it has none.
    fn open(
        self,
        fits: fn(Kind) -> bool,
        brackets: Kind,
        enter: impl Fn(Head) -> Fit<Head>,
    ) -> Fit {
        let block = self.block;
        match self.way {
            Forward => {
                let head = enter(block.head().filter(|head| !head.past)?)?;
                let (pattern, t) = (&block.parts[PATTERN], block.parts[TERMS].parts.first()?);
                need(fits(pattern.kind) && pattern.is_plain())?;
                need(t.is(brackets) && t.parts.len() == pattern.parts.len())?;
                let mut lifted = lift(block);
                let ts = &mut lifted.parts[TERMS].parts;
                let items = self.environment.give(ts.remove(0));
                ts.splice(0..0, items);
                match block.parts.first_mut() {
                    Some(first) => land(lifted, head, first),
                    None => land(lifted, Head { past: true, ..head }, block),
                }
            }
            Backward => {
                let is_empty = block.head().is_some();
                let (pattern, reader) = pattern_and_head(block, is_empty)?;
                let width = pattern.parts.len();
                need(fits(pattern.kind) && pattern.is_plain() && is_empty == (width == 0))?;
                let head = enter(reader.head().filter(|head| head.past == is_empty)?)?;
                need(reader.parts[TERMS].parts.len() >= width)?;
                let mut lifted = lift(if is_empty { &mut *block } else { &mut block.parts[0] });
                let ts = &mut lifted.parts[TERMS].parts;
                let t = self.environment.draw(brackets, ts.drain(..width).collect());
                ts.insert(0, t);
                land(lifted, Head { past: false, ..head }, block);
            }
        }
        Some(())
    }
}

/// The pattern and the head, in `()◂` or in `(▸π πs)`.
fn pattern_and_head(block: &Block, is_empty: bool) -> Fit<(&Block, &Block)> {
    let first = block.parts.first()?;
    Some(if is_empty { (first, block) } else { (block, first) })
}

fn has_items(pattern: &Block) -> bool {
    let opens = pattern.kind.is_composite() || pattern.kind == Kind::Colon;
    opens && pattern.is_plain() && !pattern.parts.is_empty()
}

/// Takes a head off its pattern.
fn lift(block: &mut Block) -> Block {
    let mut lifted = block.take();
    *block = lifted.parts[PATTERN].take();
    lifted
}

/// Sets a lifted head down on a pattern.
fn land(mut lifted: Block, head: Head, pattern: &mut Block) {
    lifted.kind = Kind::Head(head);
    lifted.parts[PATTERN] = pattern.take();
    *pattern = lifted;
}
