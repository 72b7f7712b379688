//! Where a rule's variables are, on one path through its code.

use super::{Point, Reg, Sym};

/// A rule that is being applied. A frame holds several where a recursion is unrolled.
#[derive(Clone)]
pub(crate) struct Activation {
    pub(crate) point: Point,
    pub(crate) slots: Slots,
}

/// The first slots are in the registers of the same numbers. Later ones stay wherever the path
/// found them, and unstored, until it must share its code with another.
#[derive(Clone, Default)]
pub(crate) struct Slots {
    pub(super) settled: Reg,
    pub(super) later: Vec<Sym>,
}

impl Slots {
    pub(super) fn settled(settled: Reg) -> Slots {
        Slots { settled, later: Vec::new() }
    }

    /// A term over slots, as one over registers.
    pub(crate) fn locate(&self, term: &Sym) -> Sym {
        if self.later.is_empty() {
            return term.clone();
        }
        term.map(&|slot| match slot.checked_sub(self.settled) {
            Some(later) => self.later[later as usize].clone(),
            None => Sym::Reg(slot),
        })
    }
}
