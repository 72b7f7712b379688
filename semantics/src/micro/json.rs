//! Microscopic derivations as JSON. `docs/microscopic.md` has the format.

use std::io::{self, BufRead, Write};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::{Derivation, Expansion};
use crate::derivation::json::read_whole;
use crate::{Entry, ReplayError};

const FORMAT: &str = "aleph-micro-derivation";
const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a microscopic derivation")]
struct Document {
    #[serde(rename = "format", deserialize_with = "known_format")]
    _format: (),
    #[serde(rename = "version", deserialize_with = "known_version")]
    _version: (),
    start: Vec<Entry>,
    steps: Vec<Expansion>,
    end: Vec<Entry>,
}

impl Derivation {
    /// Writes what [`Derivation::read_json`] reads, one step to a line.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let comma = |index| if index == 0 { "" } else { "," };
        let start = serde_json::to_string(&self.start)?;
        write!(out, "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},")?;
        write!(out, "\n  \"start\": {start},\n  \"steps\": [")?;
        for (index, Expansion { table, micro }) in self.expansions.iter().enumerate() {
            let table = serde_json::to_string(table)?;
            write!(out, "{}\n    {{\"table\":{table},\"micro\":[", comma(index))?;
            for (index, step) in micro.iter().enumerate() {
                write!(out, "{}\n      {}", comma(index), serde_json::to_string(step)?)?;
            }
            write!(out, "]}}")?;
        }
        writeln!(out, "\n  ],\n  \"end\": {}\n}}", serde_json::to_string(&self.end)?)
    }

    /// Reads a derivation whole. It is a mere claim until [`Derivation::check`] accepts it.
    pub fn read_json(json: impl BufRead) -> Result<Derivation, ReplayError> {
        let Document { start, steps, end, .. } = read_whole(json, |it| Document::deserialize(it))?;
        Ok(Derivation { start, expansions: steps, end })
    }

    /// Whether the opening bytes of some JSON name this format.
    pub fn is_announced_by(opening: &[u8]) -> bool {
        let text: String = String::from_utf8_lossy(opening).split_whitespace().collect();
        text.contains(&format!("\"format\":\"{FORMAT}\""))
    }
}

fn known_format<'de, D: Deserializer<'de>>(json: D) -> Result<(), D::Error> {
    match String::deserialize(json)? {
        format if format == FORMAT => Ok(()),
        other => Err(D::Error::custom(format!("its format is {other:?}, not {FORMAT:?}"))),
    }
}

fn known_version<'de, D: Deserializer<'de>>(json: D) -> Result<(), D::Error> {
    match u32::deserialize(json)? {
        VERSION => Ok(()),
        other => Err(D::Error::custom(format!("its version is {other}, not {VERSION}"))),
    }
}
