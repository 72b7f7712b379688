//! The interpreter's loop.

use aleph_syntax::Atom;

use super::{Pause, Position, Running, watch};
use crate::compile::{Label, Op};
use crate::heap::{Heap, Word};
use crate::observer::View;

impl Running<'_> {
    /// Executes ops until something needs more than registers and the heap.
    #[inline(never)]
    pub(super) fn execute<const OBSERVED: bool>(&mut self) -> Pause {
        let room = self.room();
        let (code, heap, stack) = (&*self.code, &mut *self.heap, &mut self.stack[..]);
        let (mut next, mut base, mut fuel) = (self.next as usize, self.base, self.fuel);
        let highest_base = stack.len() - room;
        let ops = &code.ops[..];
        let mut frame = &mut stack[base..];
        macro_rules! reg {
            ($reg:expr) => {
                frame[$reg as usize]
            };
        }
        let pause = loop {
            let Some(op) = ops.get(next) else { break Pause::Uncompiled };
            if OBSERVED && let Some(observer) = &mut self.observer {
                let view = View { heap, frame, made: &self.exported };
                if let Some(note) = watch::tell(*observer, code, next, &view, &self.path) {
                    break Pause::Broken(note);
                }
            }
            next += 1;
            match *op {
                Op::Set { to, value } => reg!(to) = value,
                Op::Load { to, constant } => match self.constants.get(constant as usize) {
                    Some(&value) if value != Word::ZERO => reg!(to) = value,
                    _ => break Pause::Load { to, constant },
                },
                Op::Move { to, from } => reg!(to) = reg!(from),
                Op::Move2 { to, from } => {
                    reg!(to[0]) = reg!(from[0]);
                    reg!(to[1]) = reg!(from[1]);
                }
                Op::Successor { to, from, count } => {
                    let value = reg!(from);
                    reg!(to) = value.plus(count).unwrap_or_else(|| successors(heap, value, count));
                }
                Op::Build2 { to, head, items: [a, b] } => {
                    reg!(to) = heap.store([Word::composite_header(3), head, reg!(a), reg!(b)]);
                }
                Op::Build { to, first, count } => {
                    let operands = code.operands[first as usize..][..count as usize].iter();
                    let items = operands.map(|word| word.as_address().map_or(*word, |at| reg!(at)));
                    reg!(to) = heap.store_items(items);
                }
                Op::Pair { to, items: [a, b] } => reg!(to) = heap.composite(&[reg!(a), reg!(b)]),
                Op::Compare { to, values: [a, b] } => reg!(to) = compare(heap, reg!(a), reg!(b)),
                Op::Read { to, path, fault } => break Pause::Read { to, path, fault },

                Op::Is { from, value, otherwise } => {
                    if reg!(from) != value {
                        next = taken(otherwise);
                    }
                }
                Op::Predecessor { to, from, otherwise } => {
                    let value = reg!(from);
                    if let Some(less) = value.minus_one() {
                        reg!(to) = less;
                    } else if value != Word::ZERO
                        && let Some(inner) = heap.predecessor(value)
                    {
                        reg!(to) = inner;
                    } else {
                        next = otherwise as usize;
                    }
                }
                Op::Open2 { to, from, head, otherwise } => match heap.object(reg!(from)) {
                    Some(&[header, first, a, b])
                        if header == Word::composite_header(3) && first == head =>
                    {
                        (reg!(to), reg!(to + 1)) = (a, b);
                    }
                    _ => next = otherwise as usize,
                },
                Op::Open { to, from, head, count, otherwise } => match heap.items(reg!(from)) {
                    Some([first, items @ ..]) if *first == head && items.len() == count.into() => {
                        copy(items, frame, to);
                    }
                    _ => next = otherwise as usize,
                },
                Op::Unpack { to, from, count, otherwise } => match heap.items(reg!(from)) {
                    Some(items) if items.len() == count as usize => copy(items, frame, to),
                    None if count == 2 && heap.is_successor(reg!(from)) => {
                        let less = heap.predecessor(reg!(from)).unwrap_or_default();
                        copy(&[Word::S, less], frame, to);
                    }
                    _ => next = otherwise as usize,
                },
                Op::Match { to, from, pattern, otherwise } => {
                    match heap.bind(&code.terms[pattern as usize], reg!(from)) {
                        Some(bound) => {
                            (to..).zip(bound).for_each(|(to, (_, value))| reg!(to) = value)
                        }
                        None => next = otherwise as usize,
                    }
                }
                Op::Equal { values: [a, b], otherwise } => {
                    if !heap.equal(reg!(a), reg!(b)) {
                        next = taken(otherwise);
                    }
                }
                Op::Switch { from, table, otherwise } => {
                    let case = code.tables[table as usize].get(&reg!(from));
                    next = case.copied().unwrap_or(otherwise) as usize;
                }

                Op::Goto { target, steps } => {
                    (next, fuel) = (target as usize, fuel - i64::from(steps));
                }
                Op::Jump { target, body, steps } => {
                    (next, fuel) = (target as usize, fuel - i64::from(steps));
                    if fuel < 0 {
                        break Pause::Poll(Position::Entering(body));
                    }
                }
                Op::Call { target, site, offset, steps } => {
                    (next, fuel) = (target as usize, fuel - i64::from(steps));
                    reg!(offset - 1) = Word::small(site);
                    base += offset as usize;
                    if fuel < 0 || base > highest_base {
                        break Pause::Poll(Position::Entering(code.sites[site as usize].callee));
                    }
                    frame = &mut frame[offset as usize..];
                }
                Op::Return { shape, steps } => {
                    let site = stack[base - 1].payload() as u32;
                    let caller = &code.sites[site as usize];
                    (base, fuel) = (base - caller.offset as usize, fuel - i64::from(steps));
                    match caller.listed(shape) {
                        Some(label) if fuel >= 0 => next = label as usize,
                        _ => break Pause::Returned { site, shape },
                    }
                    frame = &mut stack[base..];
                }
                Op::Done { from, steps } => {
                    fuel -= i64::from(steps);
                    break Pause::Done(reg!(from));
                }
                Op::Fail { fault, steps } => {
                    fuel -= i64::from(steps);
                    break Pause::Fault(fault);
                }
            }
        };
        (self.next, self.base, self.fuel) = (next as Label, base, fuel);
        pause
    }
}

/// Keeps a test a branch. As a conditional move it would hold up every later op.
#[inline(always)]
fn taken(label: Label) -> usize {
    std::hint::black_box(());
    label as usize
}

/// For a few words, a loop beats a call of `memcpy`.
#[inline(always)]
fn copy(items: &[Word], frame: &mut [Word], to: u32) {
    match *items {
        [] => {}
        [a] => frame[to as usize] = a,
        [a, b, c] => frame[to as usize..][..3].copy_from_slice(&[a, b, c]),
        _ => frame[to as usize..][..items.len()].copy_from_slice(items),
    }
}

#[cold]
fn successors(heap: &mut Heap, value: Word, count: Word) -> Word {
    (0..count.payload()).fold(value, |value, _| heap.successor(value))
}

#[inline(never)]
fn compare(heap: &mut Heap, a: Word, b: Word) -> Word {
    heap.atom(if heap.equal(a, b) { Atom::TRUE } else { Atom::FALSE })
}
