//! The one test of whether two patterns overlap, and the one index that saves trying every pair.

mod index;
mod lookup;
mod overlap;

pub(crate) use self::index::{Index, Then};
pub use self::lookup::Lookup;
pub(crate) use self::overlap::Pattern;
pub use self::overlap::{meet, overlap};
