//! Tests of sigma.
