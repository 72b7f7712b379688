//! The crate, tried through its public interface.

mod calculus;
mod machines;
mod round_trip;
