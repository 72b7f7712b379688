//! Tests of derive.
