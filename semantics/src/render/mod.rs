//! Derivations, searches and walks as text, LaTeX, DOT and plots.

mod dot;
mod latex;
mod plot;
mod proof_terms;
pub(crate) mod transcript;
