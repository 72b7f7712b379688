//! What long test runs share: shards, threads, reports that merge, and JUnit XML.
//!
//! ```
//! use aleph_props::batch::Shard;
//!
//! let shard: Shard = "2/3".parse()?;
//! assert_eq!(Vec::from_iter((0..7).filter(|&n| shard.owns(n))), [1, 4]);
//! # Ok::<(), String>(())
//! ```

mod junit;
mod merge;
mod settings;
mod shard;
mod summary;
mod threads;

pub(crate) use aleph_syntax::counted;
pub(crate) use junit::Elapsed;
pub use junit::Junit;
pub use merge::{Conclusion, Extent, Report, merge};
pub(crate) use settings::{Batch, batch_setters};
pub use shard::Shard;
pub use summary::Summary;
