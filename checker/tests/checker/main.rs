//! The checker, tried through its public interface.

mod messages;
mod reach;
mod routes;
mod size;
mod support;
mod triangles;
mod verdicts;
