//! Derivations, searches and walks as text, LaTeX, DOT and plots.

mod dot;
mod latex;
mod plot;
pub(crate) mod transcript;
