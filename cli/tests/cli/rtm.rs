//! Tests of rtm.
