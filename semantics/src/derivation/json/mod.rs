//! Derivations as JSON, written and read one step at a time. `docs/derivations.md` has the format.

mod read;
mod step;

use std::io::{self, Write};

pub(crate) use read::read_whole;
pub use read::{ReplayError, Replayed};

use crate::{Derivation, Entry, Step};

const FORMAT: &str = "aleph-derivation";
const VERSION: u32 = 1;

/// Writes a derivation as its steps arrive, one to a line.
pub struct JsonWriter<W> {
    out: W,
    separator: &'static str,
}

impl<W: Write> JsonWriter<W> {
    /// Writes all that comes before the steps.
    pub fn new(start: &[Entry], mut out: W) -> io::Result<Self> {
        write!(out, "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"start\": ")?;
        serde_json::to_writer(&mut out, start)?;
        write!(out, ",\n  \"steps\": [")?;
        Ok(JsonWriter { out, separator: "\n    " })
    }

    /// Writes a step.
    pub fn step(&mut self, step: &Step) -> io::Result<()> {
        self.out.write_all(std::mem::replace(&mut self.separator, ",\n    ").as_bytes())?;
        Ok(serde_json::to_writer(&mut self.out, step)?)
    }

    /// Writes all that comes after the steps.
    pub fn finish(mut self, end: &[Entry]) -> io::Result<()> {
        write!(self.out, "\n  ],\n  \"end\": ")?;
        serde_json::to_writer(&mut self.out, end)?;
        writeln!(self.out, "\n}}")
    }
}

impl Derivation {
    /// Writes what [`Tables::replay`](crate::Tables::replay) reads.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let mut writer = JsonWriter::new(&self.start, out)?;
        self.steps.iter().try_for_each(|step| writer.step(step))?;
        writer.finish(&self.end)
    }
}
