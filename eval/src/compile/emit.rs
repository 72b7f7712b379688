//! Emits the instructions that put terms in registers.

use aleph_syntax::Atom;
use smallvec::SmallVec;

use super::{Compiler, Note, NoteKind, Op, Put, Reg, Sym, number};
use crate::Tuning;
use crate::heap::Word;

impl Compiler<'_> {
    pub(super) fn emit(&mut self, op: Op) {
        // Notes and labels need an op of their own.
        let may_fuse = self.code.ops.len() > self.label && self.state.notes.is_empty();
        if let Some(last) = self.code.ops.last_mut().filter(|_| may_fuse)
            && let Some(fused) = last.fused(op)
        {
            *last = fused;
            return;
        }
        self.code.ops.push(op);
        self.code.notes.append(&mut self.state.notes);
        self.code.note_ends.push(self.code.notes.len() as u32);
    }

    pub(super) fn note(&mut self, term: &Sym, kind: NoteKind) {
        self.state.notes.push(Note { term: term.clone(), kind });
    }

    /// The first of `count` unused registers.
    pub(super) fn fresh(&mut self, count: usize) -> Reg {
        let first = self.state.free;
        self.claim_up_to(first + count as Reg);
        first
    }

    /// A register that holds this term.
    pub(super) fn register(&mut self, term: &Sym) -> Reg {
        if let Sym::Reg(reg) = term {
            return *reg;
        }
        let to = self.fresh(1);
        self.put(to, term);
        to
    }

    /// Puts these terms in the registers from `first` on, as if all at once.
    pub(super) fn place(&mut self, first: Reg, terms: Vec<Sym>) {
        self.claim_up_to(first + terms.len() as Reg);
        let moves = (first..).zip(terms.iter().map(|term| self.reuse(term)));
        let mut pending: SmallVec<[_; 8]> =
            moves.filter(|(to, term)| *term != Sym::Reg(*to)).collect();
        if pending.len() > self.rules.tuning.ordered_moves {
            let parked: Vec<_> = pending.iter().map(|(to, term)| (*to, self.park(term))).collect();
            return parked.iter().for_each(|(to, term)| self.put(*to, term));
        }
        // Sets of moves are bits. Each move must come before those whose targets it reads.
        let mut precedes = [0u32; Tuning::ORDERED_MOVES];
        for (index, (_, term)) in pending.iter().enumerate() {
            term.each_register(&mut |reg| {
                let other = pending.iter().position(|(to, _)| *to == reg);
                precedes[index] |= other.filter(|&other| other != index).map_or(0, |at| 1 << at);
            });
        }
        let count = pending.len();
        let members = |set: u32| (0..count).filter(move |index| set >> index & 1 == 1);
        let mut left = (1u32 << count) - 1;
        while left != 0 {
            let ready = members(left).fold(left, |ready, index| ready & !precedes[index]);
            // Moves and successors go last, side by side, so that they fuse.
            let is_move = |&index: &usize| matches!(peel(&pending[index].1).1, Sym::Reg(_));
            if let Some(index) = members(ready).min_by_key(is_move) {
                self.put(pending[index].0, &pending[index].1);
                left ^= 1 << index;
            } else {
                let index = members(left).find(|&index| precedes[index] & left != 0);
                let index = index.expect("there is a cycle");
                (pending[index].1, precedes[index]) = (self.park(&pending[index].1), 0);
            }
        }
    }

    fn park(&mut self, term: &Sym) -> Sym {
        let to = self.fresh(1);
        self.put(to, term);
        Sym::Reg(to)
    }

    /// The same term, with each composite that a register still holds taken from there.
    fn reuse(&self, term: &Sym) -> Sym {
        let Sym::Composite(items) = term else { return term.clone() };
        let term = Sym::composite(items.iter().map(|item| self.reuse(item)));
        self.state.facts.holder(&term).map_or(term, Sym::Reg)
    }

    /// Only the last op that this emits writes `to`, so the term may read it.
    pub(super) fn put(&mut self, to: Reg, term: &Sym) {
        let op = match term {
            Sym::Reg(from) => Op::Move { to, from: *from },
            Sym::Const(value) => match self.heap.immediate(value) {
                Some(value) => Op::Set { to, value },
                None => {
                    let constant = number(value, &mut self.code.terms, &mut self.code.term_numbers);
                    Op::Load { to, constant }
                }
            },
            Sym::Composite(items) => self.composite(to, term, items),
        };
        self.emit(op);
    }

    fn composite(&mut self, to: Reg, term: &Sym, items: &[Sym]) -> Op {
        let (count, core) = peel(term);
        if count > 0 {
            let constant = if let Sym::Const(n) = core { self.heap.immediate(n) } else { None };
            return match constant.and_then(|n| self.heap.plus(n, count, Put::ADDING.into())) {
                Some(value) => Op::Set { to, value },
                None => Op::Successor { to, from: self.register(core), count },
            };
        }
        if let [head @ Sym::Reg(_), rest] = items {
            return Op::Pair { to, items: [self.register(head), self.register(rest)] };
        }
        let operands: SmallVec<[_; 8]> = items.iter().map(|item| self.operand(item)).collect();
        if let [head, a, b] = operands[..]
            && let (None, Some(a), Some(b)) = (head.as_address(), a.as_address(), b.as_address())
        {
            return Op::Build2 { to, head, items: [a as Reg, b as Reg] };
        }
        self.code.widest = self.code.widest.max(items.len());
        let first = self.code.operands.len() as u32;
        self.code.operands.extend(operands);
        Op::Build { to, first, count: items.len() as u32 }
    }

    fn operand(&mut self, term: &Sym) -> Word {
        let constant = if let Sym::Const(value) = term { self.heap.immediate(value) } else { None };
        constant.unwrap_or_else(|| Word::address(self.register(term) as usize))
    }
}

/// The number of `S`s around a term, and what they are around.
fn peel(mut term: &Sym) -> (u32, &Sym) {
    let mut count = 0;
    while let Sym::Composite(items) = term
        && let [Sym::Const(head), rest] = &items[..]
        && head.as_atom() == Some(Atom::S)
    {
        (count, term) = (count + 1, rest);
    }
    (count, term)
}
