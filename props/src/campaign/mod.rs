//! The campaign module.
