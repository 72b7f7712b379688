//! What `derive --micro` and `replay` share: the limits on a microscopic derivation.

use aleph_semantics::micro::{Failure, Limit, Limits};

use crate::limits::count;

#[derive(clap::Args)]
pub(crate) struct MicroArgs {
    /// The most building blocks in a microscopic state [default: 1e5]
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    max_blocks: Option<u64>,
    /// The most work on a microscopic derivation [default: 3e7]
    #[arg(long, value_name = "N", value_parser = count, help_heading = "Limits")]
    max_work: Option<u64>,
}

impl MicroArgs {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.blocks = self.max_blocks.unwrap_or(limits.blocks);
        limits.work = self.max_work.unwrap_or(limits.work);
        limits
    }

    pub(crate) fn are_given(&self) -> bool {
        self.max_blocks.or(self.max_work).is_some()
    }
}

/// A failure, with the flag that raises its limit.
pub(crate) fn explain(failure: &Failure) -> String {
    let flag = match failure {
        Failure::Limit(Limit::Blocks(_)) => "--max-blocks",
        Failure::Limit(Limit::Work(_)) => "--max-work",
        _ => return failure.to_string(),
    };
    format!("{failure}\nhelp: {flag} raises the limit")
}
