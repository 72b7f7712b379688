//! One machine's part of a run.

use std::fmt;
use std::str::FromStr;

/// Part I of N, counted from 1. It reads and prints as `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) index: u32,
    pub(super) count: u32,
}

impl Shard {
    /// `1/1`, the whole run.
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// Whether the item with this number, counted from 0, falls to this shard.
    pub fn owns(self, number: u64) -> bool {
        number % u64::from(self.count) == u64::from(self.index - 1)
    }

    /// How many of the first `total` items fall to this shard.
    pub fn share(self, total: u64) -> u64 {
        total.saturating_sub(u64::from(self.index - 1)).div_ceil(u64::from(self.count))
    }

    pub(super) fn nth(self, n: u64) -> u64 {
        n.saturating_mul(u64::from(self.count)).saturating_add(u64::from(self.index - 1))
    }
}

impl Default for Shard {
    fn default() -> Shard {
        Shard::WHOLE
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("a shard is I/N, with I from 1 to N, such as 2/4".to_owned()),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
