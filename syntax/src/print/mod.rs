//! Terms and definitions to text.

mod definitions;
pub(crate) mod markup;
pub(crate) mod prefix;
pub(crate) mod terms;
