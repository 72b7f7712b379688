//! The refine module.
