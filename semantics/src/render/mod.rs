//! Derivations, searches and walks as text, LaTeX, DOT and plots.

mod latex;
mod plot;
pub(crate) mod transcript;
