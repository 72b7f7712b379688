//! Tests of micro.
