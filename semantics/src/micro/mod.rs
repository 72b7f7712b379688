//! The micro module.
