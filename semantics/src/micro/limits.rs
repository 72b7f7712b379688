//! The limits on a microscopic derivation. Numbers are unary here, so small ones can reach them.

/// How large a microscopic derivation may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most building blocks in one state. The number `n` takes `2n + 1`.
    pub blocks: u64,
    /// The most work in all: one unit for each block laid out, and for each level of a step's path.
    pub work: u64,
}

/// The limit that was reached, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::blocks`]
    #[error("a microscopic state needs more than {0} blocks; numbers are unary there")]
    Blocks(u64),
    /// [`Limits::work`]
    #[error("the microscopic steps need more than {0} units of work")]
    Work(u64),
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { blocks: 100_000, work: 30_000_000 }
    }
}

pub(super) struct Meter {
    limits: Limits,
    spent: u64,
}

impl Meter {
    pub(super) fn new(limits: Limits) -> Meter {
        Meter { limits, spent: 0 }
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.spent += work as u64;
        if self.spent > self.limits.work { Err(Limit::Work(self.limits.work)) } else { Ok(()) }
    }

    pub(super) fn hold(&self, blocks: u64) -> Result<(), Limit> {
        if blocks > self.limits.blocks { Err(Limit::Blocks(self.limits.blocks)) } else { Ok(()) }
    }
}
