//! The limits on a run, as flags.
