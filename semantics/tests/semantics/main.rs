//! The tests of the rule tables, and of what is built on them.

mod by_hand;
mod depth;
mod primitives;
mod reader;
mod readings;
mod reversal;
mod search;
mod worked;
