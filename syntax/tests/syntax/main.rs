//! The front end, through its public interface.

mod claims;
mod dialect;
mod errors;
mod files;
mod fuzz;
mod round_trip;
mod support;
mod terms;
