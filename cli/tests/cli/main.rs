//! The `aleph` binary, tried from outside.

mod cases;
mod check;
mod claims;
mod corpus;
mod derive;
mod diff;
mod endings;
mod equiv;
mod explore;
mod formats;
mod limits;
mod manual;
mod micro;
mod pictures;
mod prove;
mod repl;
mod rtm;
mod run;
mod sigma;
mod simulate;
mod support;
mod theorems;
mod types;
mod verdicts;
mod verify;
