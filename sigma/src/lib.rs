//! The Σ calculus, and reversible Turing machines translated into ℵ.
