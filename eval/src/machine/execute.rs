//! The interpreter's loop.

use super::{Pause, Position, Running, Watcher, watch};
use crate::Tuning;
use crate::compile::{Label, Op, Put};
use crate::heap::{Heap, Word};
use crate::observer::View;

impl Running<'_> {
    /// Executes the common ops, until something else needs attention.
    #[inline(never)]
    pub(super) fn execute<const OBSERVED: bool, const NARROW: bool>(
        &mut self,
        watcher: &mut Watcher,
    ) -> Pause {
        let highest_base = self.stack.len() - self.room();
        let (code, heap, stack) = (&self.code, &mut self.heap, &mut self.stack[..]);
        let (mut base, mut fuel) = (self.base, self.fuel);
        let Some(mut ops) = code.ops.get(self.next as usize..) else { return Pause::Uncompiled };
        macro_rules! frame {
            () => {
                if NARROW { &mut stack[base..][..Tuning::NARROW_FRAME] } else { &mut stack[base..] }
            };
        }
        let mut frame = frame!();
        macro_rules! reg {
            ($reg:expr) => {
                frame[if NARROW { $reg as u8 as usize } else { $reg as usize }]
            };
        }
        macro_rules! pause {
            ($next:expr, $pause:expr) => {{
                (self.next, self.base, self.fuel) = ($next as Label, base, fuel);
                return $pause;
            }};
        }
        macro_rules! go {
            ($label:expr) => {
                match code.ops.get($label as usize..) {
                    Some(there) => ops = there,
                    None => pause!($label, Pause::Uncompiled),
                }
            };
        }
        macro_rules! put {
            ($puts:expr, $($index:literal)+) => {{$(
                let Put { to, from, count, mask } = $puts[$index];
                reg!(to) = successors::<NARROW>(heap, reg!(from), count.into(), mask.into());
            )+}};
        }
        loop {
            let [op, rest @ ..] = ops else { pause!(code.ops.len(), Pause::Uncompiled) };
            ops = rest;
            let next = || code.ops.len() - rest.len();
            if OBSERVED
                && !code.notes_on(next() - 1).is_empty()
                && let Some(observer) = watcher
            {
                let view = View { heap, frame, made: &self.exported };
                if let Some(note) = watch::tell(*observer, code, next() - 1, &view, &self.path) {
                    pause!(next(), Pause::Broken(note));
                }
            }
            match op {
                &Op::Set { to, value } => reg!(to) = value,
                &Op::Load { to, constant } => match self.constants.get(constant as usize) {
                    Some(&value) if value != Word::ZERO => reg!(to) = value,
                    _ => pause!(next(), Pause::Rare),
                },
                &Op::Move { to, from } => reg!(to) = reg!(from),
                &Op::Successor { to, from, count } => {
                    reg!(to) = successors::<NARROW>(heap, reg!(from), count, Put::ADDING.into());
                }
                Op::Put2(puts) => put!(puts, 0 1),
                Op::Put3(puts) => put!(puts, 0 1 2),
                Op::Put4(puts) => put!(puts, 0 1 2 3),
                &Op::Build2 { to, head, items: [a, b] } => {
                    reg!(to) = heap.store([Word::composite_header(3), head, reg!(a), reg!(b)]);
                }
                &Op::Build { to, first, count } => {
                    let operands = code.operands[first as usize..][..count as usize].iter();
                    let items = operands.map(|word| word.as_address().map_or(*word, |at| reg!(at)));
                    reg!(to) = heap.store_items(items);
                }
                &Op::Pair { to, items: [a, b] } => reg!(to) = heap.composite(&[reg!(a), reg!(b)]),

                &Op::Is { from, value, otherwise } => {
                    if reg!(from) != value {
                        go!(otherwise);
                    }
                }
                &Op::Predecessor { to, from, otherwise } => {
                    let value = reg!(from);
                    if let Some(less) = value.minus_one() {
                        reg!(to) = less;
                    } else if value.as_address().is_some()
                        && let Some(inner) = heap.predecessor(value)
                    {
                        reg!(to) = inner;
                    } else {
                        go!(otherwise);
                    }
                }
                &Op::Open2 { to, from, head, otherwise } => match heap.object(reg!(from)) {
                    Some(&[header, first, a, b])
                        if header == Word::composite_header(3) && first == head =>
                    {
                        (reg!(to), reg!(to + 1)) = (a, b);
                    }
                    _ => go!(otherwise),
                },
                &Op::Open { to, from, head, count, otherwise } => match heap.items(reg!(from)) {
                    Some([first, items @ ..]) if *first == head && items.len() == count.into() => {
                        (to..).zip(items).for_each(|(to, &item)| reg!(to) = item);
                    }
                    _ => go!(otherwise),
                },
                &Op::Unpack { to, from, count, otherwise } => match heap.items(reg!(from)) {
                    Some(items) if items.len() == count as usize => {
                        (to..).zip(items).for_each(|(to, &item)| reg!(to) = item);
                    }
                    None if count == 2 && heap.is_successor(reg!(from)) => {
                        reg!(to + 1) = heap.predecessor(reg!(from)).unwrap_or_default();
                        reg!(to) = Word::S;
                    }
                    _ => go!(otherwise),
                },
                &Op::Equal { values: [a, b], otherwise } => {
                    if !heap.equal(reg!(a), reg!(b)) {
                        go!(otherwise);
                    }
                }
                &Op::Switch { from, table, otherwise } => {
                    let case = code.tables[table as usize]
                        .get(&reg!(from))
                        .map_or(otherwise, |&case| case);
                    go!(case);
                }

                &Op::Goto { target, steps } => {
                    fuel -= i64::from(steps);
                    go!(target);
                }
                &Op::Jump { target, body, steps } => {
                    fuel -= i64::from(steps);
                    if fuel < 0 {
                        pause!(target, Pause::Poll(Position::Entering(body)));
                    }
                    go!(target);
                }
                &Op::Call { target, site, offset, steps } => {
                    reg!(offset - 1) = Word::return_to(site, false);
                    (base, fuel) = (base + offset as usize, fuel - i64::from(steps));
                    if fuel < 0 || base > highest_base {
                        let callee = code.callers[site as usize].callee;
                        pause!(target, Pause::Poll(Position::Entering(callee)));
                    }
                    frame = frame!();
                    go!(target);
                }
                &Op::Return { shape, steps } => {
                    let (site, _) = stack[base - 1].as_return();
                    let caller = &code.sites[site as usize];
                    (base, fuel) = (base - caller.offset as usize, fuel - i64::from(steps));
                    frame = frame!();
                    match caller.listed(shape) {
                        Some(label) if fuel >= 0 => go!(label),
                        _ => pause!(0, Pause::Returned { site, shape }),
                    }
                }
                Op::Rare(_) => pause!(next(), Pause::Rare),
            }
        }
    }
}

#[inline(always)]
fn successors<const NARROW: bool>(heap: &mut Heap, value: Word, count: u32, mask: u32) -> Word {
    #[cold]
    #[inline(never)]
    fn one_by_one(heap: &mut Heap, value: Word, count: u32) -> Word {
        (0..count).fold(value, |value, _| heap.successor(value))
    }
    let sum = if NARROW { value.plus(count, mask) } else { heap.plus(value, count, mask) };
    sum.unwrap_or_else(|| one_by_one(heap, value, count))
}
