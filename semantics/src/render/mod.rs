//! Derivations, searches and walks as text, LaTeX, DOT and plots.

pub(crate) mod latex;
mod plot;
pub(crate) mod transcript;
