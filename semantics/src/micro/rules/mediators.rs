//! What mediators do. Each draw from a bag takes its first member.
//!
//! `⟨… | h⟩` is a mediator whose head `h` is at work. The head carries `B` meanwhile.

use std::mem;

use super::{B, BINDINGS, GAMMA, HEAD, I, MATCHED, O, PATTERN, R, TERMS};
use super::{Fit, Site, lay_over, need, peel, reflag, sides};
use crate::Way::{self, Backward, Forward};
use crate::micro::block::Errand::{self, Input, Marked, SubRule, Unmarked};
use crate::micro::block::{Block, Flag, Head, Kind, Magic};

impl Site<'_> {
    /// (term₁) `{⟨τ⟩, x:t} ↔ {x:⟨▸τ‹[t]; ∅›⟩}`, where the head remembers whether `t` had its mark
    pub(super) fn term1(self) -> Fit {
        let members = solution(self.block)?;
        match self.way {
            Forward => {
                let [m, xt, ..] = &members[..] else { return None };
                need(m.is(Kind::Halting) && (xt.is_term(Kind::Round) || xt.is_term(Kind::Square)))?;
                let errand = if xt.is_term(Kind::Square) { Marked } else { Unmarked };
                let mut m = members.remove(0);
                let mut t = members[0].parts[1].take();
                t.kind = Kind::Square;
                m.parts[0] = new_head(Head::before(errand), m.parts[0].take(), vec![t], Vec::new());
                members[0].parts[1] = m;
            }
            Backward => {
                let xt = members.first_mut().filter(|xt| xt.is_term(Kind::Halting))?;
                let head = &mut xt.parts[1].parts[0];
                let mut errands = [(Unmarked, Kind::Round), (Marked, Kind::Square)].into_iter();
                let (_, brackets) =
                    errands.find(|&(it, _)| head.head() == Some(Head::before(it)))?;
                need(matches!(&head.parts[TERMS].parts[..], [t] if t.is(Kind::Square)))?;
                need(head.parts[BINDINGS].parts.is_empty())?;
                let mut t = head.parts[TERMS].parts.remove(0);
                t.kind = brackets;
                *head = head.parts[PATTERN].take();
                let m = mem::replace(&mut xt.parts[1], t);
                members.insert(0, m);
            }
        }
        Some(())
    }

    /// (term₂) `⟨τ◂⟩` that remembers no mark `↔ ⟨τ◂⟩` that remembers one
    pub(super) fn term2(self) -> Fit {
        need(self.block.is(Kind::Halting))?;
        conclude(&mut self.block.parts[0], self.way, Head::after(Unmarked), Marked)
    }

    /// (rev₁) `⟨I ∅ ∅ R ∅ O⟩ ↔ ⟨O ∅ ∅ R ∅ I⟩`
    pub(super) fn rev1(self) -> Fit {
        let m = self.block;
        let Kind::Mediator(magic, facing) = m.kind else { return None };
        need(is_idle(m) && facing == self.way)?;
        need([MATCHED, B, GAMMA].iter().all(|&bag| m.parts[bag].parts.is_empty()))?;
        m.parts.swap(I, O);
        m.kind = Kind::Mediator(magic, facing.reversed());
        Some(())
    }

    /// (rev₂) `⟨∅ I B R Γ O⟩ ↔ ⟨∅ O B R Γ I⟩`
    pub(super) fn rev2(self) -> Fit {
        need(is_idle(self.block) && may_turn(self.block, Magic::None, self.way))?;
        turn(self.block);
        Some(())
    }

    /// (inp₁) `{⟨(π I) I′ B R Γ O⟩, x:(t)} ↔ {⟨I I′ R Γ O | ▸π‹x:[t]; B›⟩}`
    pub(super) fn inp1(self) -> Fit {
        let members = solution(self.block)?;
        match self.way {
            Forward => {
                let [m, xt, ..] = &mut members[..] else { return None };
                need(xt.is_term(Kind::Round))?;
                let pi = draw_first(m, I)?;
                let mut xt = members.remove(1);
                xt.parts[1].kind = Kind::Square;
                start_reading(&mut members[0], Head::before(Input), pi, vec![xt]);
            }
            Backward => {
                let m = members.first_mut()?;
                need(matches!(reading(m, Head::before(Input))?, [xt] if xt.is_term(Kind::Square)))?;
                let (pi, mut xt) = stop_reading(m);
                m.parts[I].parts.insert(0, pi);
                xt[0].parts[1].kind = Kind::Round;
                members.insert(1, xt.remove(0));
            }
        }
        Some(())
    }

    /// (inp₂) `⟨I I′ R Γ O | π◂‹; B›⟩ ↔ ⟨I (π I′) B R Γ O⟩`
    pub(super) fn inp2(self) -> Fit {
        at_end_of_party(self.block, self.way.reversed(), MATCHED, Input)
    }

    /// (sub₁₁) `⟨I I′ B (π R) Γ O⟩ ↔ ⟨I I′ R Γ O | π◂‹; B›⟩`
    pub(super) fn sub11(self) -> Fit {
        at_end_of_party(self.block, self.way, R, SubRule)
    }

    /// (sub₁₂) `⟨I I′ R Γ O | ▸π‹x:[t]; B›⟩ ↔ ⟨I I′ B (π R) (x:[t] Γ) O⟩`
    pub(super) fn sub12(self) -> Fit {
        let (m, head) = (self.block, Head::before(SubRule));
        match self.way {
            Forward => {
                need(matches!(reading(m, head)?, [xt] if xt.is_term(Kind::Square)))?;
                let (pi, mut xt) = stop_reading(m);
                m.parts[R].parts.insert(0, pi);
                m.parts[GAMMA].parts.insert(0, xt.remove(0));
            }
            Backward => {
                need(is_idle(m) && m.parts[GAMMA].parts.first()?.is_term(Kind::Square))?;
                let (pi, xt) = (draw_first(m, R)?, m.parts[GAMMA].parts.remove(0));
                start_reading(m, head, pi, vec![xt]);
            }
        }
        Some(())
    }

    /// (sub₂) `x ∉ var′ ⟹ {⟨I I′ B R (x:[t] Γ) O⟩} ↔ {⟨I I′ B R Γ O⟩, x:[t]}`
    pub(super) fn sub2(self) -> Fit {
        let members = solution(self.block)?;
        need(is_idle(members.first()?))?;
        let crosses =
            |xt: &Block| xt.is_term(Kind::Square) && !matches!(xt.parts[0].kind, Kind::Slot(_));
        match self.way {
            Forward => {
                need(crosses(members[0].parts[GAMMA].parts.first()?))?;
                let xt = members[0].parts[GAMMA].parts.remove(0);
                members.insert(1, xt);
            }
            Backward => {
                need(crosses(members.get(1)?))?;
                let xt = members.remove(1);
                members[0].parts[GAMMA].parts.insert(0, xt);
            }
        }
        Some(())
    }

    /// (dup₁) `⟨I I′ (b B) R Γ O⟩ ↔ ⟨I I′ (¯b B) R Γ O⟩`
    pub(super) fn dup1(self) -> Fit {
        let b = bindings(self.block)?.first_mut().filter(|b| b.kind == Kind::Binding)?;
        reflag(self.way, &mut [(&mut b.flag, Flag::Plain, Flag::Bar)])
    }

    /// (dup₂) `⟨I I′ (b/b B) R Γ O⟩ ↔ ⟨I I′ (b b B) R Γ O⟩`
    pub(super) fn dup2(self) -> Fit {
        let bag = bindings(self.block)?;
        let are_bindings = |two: &[Block]| two.iter().all(|b| b.is(Kind::Binding));
        match self.way {
            Forward => {
                need(are_bindings(bag.first()?.halves()?))?;
                let copy = peel(&mut bag[0]);
                bag.insert(1, copy);
            }
            Backward => {
                need(are_bindings(bag.get(..2)?))?;
                let copy = bag.remove(1);
                lay_over(&mut bag[0], copy);
            }
        }
        Some(())
    }
}

/// Forward, sets a head past the first party of one of a mediator's bags.
fn at_end_of_party(m: &mut Block, way: Way, bag: usize, errand: Errand) -> Fit {
    match way {
        Forward => {
            let pi = draw_first(m, bag)?;
            start_reading(m, Head::after(errand), pi, Vec::new());
        }
        Backward => {
            need(reading(m, Head::after(errand))?.is_empty())?;
            let (pi, _) = stop_reading(m);
            m.parts[bag].parts.insert(0, pi);
        }
    }
    Some(())
}

fn solution(bag: &mut Block) -> Fit<&mut Vec<Block>> {
    bag.is(Kind::Solution).then_some(&mut bag.parts)
}

/// Whether this is a mediator with its six bags in place.
fn is_mediator(m: &Block) -> bool {
    let is_bag = |bag: &Block| bag.is(Kind::Bag) || bag.is(Kind::Solution);
    matches!(m.kind, Kind::Mediator(..)) && m.is_plain() && m.parts[..HEAD].iter().all(is_bag)
}

pub(super) fn is_idle(m: &Block) -> bool {
    is_mediator(m) && m.parts.len() == HEAD
}

/// The `B` of an idle mediator.
pub(super) fn bindings(m: &mut Block) -> Fit<&mut Vec<Block>> {
    need(is_idle(m))?;
    Some(&mut m.parts[B].parts)
}

fn draw_first(m: &mut Block, bag: usize) -> Fit<Block> {
    need(is_idle(m) && !m.parts[bag].parts.is_empty())?;
    Some(m.parts[bag].parts.remove(0))
}

/// Whether this is `⟨∅ I …⟩`, with this primitive, and faces this way.
pub(super) fn may_turn(m: &Block, magic: Magic, facing: Way) -> bool {
    m.kind == Kind::Mediator(magic, facing) && is_mediator(m) && m.parts[I].parts.is_empty()
}

/// From `⟨∅ I … O⟩` to `⟨∅ O … I⟩`.
pub(super) fn turn(m: &mut Block) {
    m.parts.swap(MATCHED, O);
    if let Kind::Mediator(_, facing) = &mut m.kind {
        *facing = facing.reversed();
    }
}

fn new_head(head: Head, pattern: Block, terms: Vec<Block>, bindings: Vec<Block>) -> Block {
    let [terms, bindings] = [terms, bindings].map(|string| Block::new(Kind::Strand, string));
    Block::new(Kind::Head(head), vec![pattern, terms, bindings])
}

pub(super) fn start_reading(m: &mut Block, head: Head, pattern: Block, terms: Vec<Block>) {
    let bindings = mem::take(&mut m.parts[B].parts);
    m.parts.push(new_head(head, pattern, terms, bindings));
}

/// The terms yet to match, if the mediator's head is in this state and on its whole pattern.
pub(super) fn reading(m: &Block, head: Head) -> Fit<&[Block]> {
    need(is_mediator(m) && m.parts.get(HEAD)?.head() == Some(head))?;
    Some(&m.parts[HEAD].parts[TERMS].parts)
}

/// Undoes [`start_reading`], and gives the pattern and the terms.
pub(super) fn stop_reading(m: &mut Block) -> (Block, Vec<Block>) {
    let mut head = m.parts.remove(HEAD);
    m.parts[B].parts = mem::take(&mut head.parts[BINDINGS].parts);
    (head.parts[PATTERN].take(), mem::take(&mut head.parts[TERMS].parts))
}

/// Forward, has a head in the state `reached` remember what it has found out.
pub(super) fn conclude(head: &mut Block, way: Way, reached: Head, errand: Errand) -> Fit {
    let (from, to) = sides(way, reached, Head { errand, ..reached });
    need(head.head() == Some(from))?;
    head.kind = Kind::Head(to);
    Some(())
}
