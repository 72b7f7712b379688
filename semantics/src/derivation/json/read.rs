//! Checks a derivation while it is read.

use std::fmt;
use std::io::{self, BufRead};

use serde::de::{self, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::de::IoRead;

use super::{FORMAT, VERSION};
use crate::derivation::by_reference::ByReference;
use crate::{Checker, Entry, Firings, Refusal, Step, Tables};

/// A derivation that was read and accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replayed {
    /// The bag that it starts from.
    pub start: Vec<Entry>,
    /// The bag that it ends in.
    pub end: Vec<Entry>,
    /// The rules that it uses.
    pub firings: Firings,
}

/// Why a derivation was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The input could not be read.
    #[error("{0}")]
    Unreadable(io::Error),
    /// It is not a derivation in our format. The text gives the line and column.
    #[error("not a derivation: {0}")]
    Malformed(String),
    /// A premise fails.
    #[error("{0}")]
    Refused(Refusal),
}

/// Has `read` take one JSON value, which a byte order mark may precede and nothing may follow.
pub(crate) fn read_whole<R: BufRead, T>(
    mut json: R,
    read: impl FnOnce(&mut serde_json::Deserializer<IoRead<R>>) -> serde_json::Result<T>,
) -> Result<T, ReplayError> {
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    if json.fill_buf().map_err(ReplayError::Unreadable)?.starts_with(BYTE_ORDER_MARK) {
        json.consume(BYTE_ORDER_MARK.len());
    }
    let mut json = serde_json::Deserializer::from_reader(json);
    read(&mut json).and_then(|value| json.end().map(|()| value)).map_err(|error| {
        match error.is_io() {
            true => ReplayError::Unreadable(error.into()),
            false => ReplayError::Malformed(error.to_string()),
        }
    })
}

impl Tables<'_> {
    /// Checks a derivation in JSON. If `start` comes before `steps`, as it does in what we write,
    /// then each step is checked as it arrives, and none is kept.
    pub fn replay(&self, json: impl BufRead) -> Result<Replayed, ReplayError> {
        replay::<Checker>(self, json)
    }

    /// [`Tables::replay`], with the checks of [`Tables::check_by_reference`].
    pub fn replay_by_reference(&self, json: impl BufRead) -> Result<Replayed, ReplayError> {
        replay::<ByReference>(self, json)
    }
}

/// Either checker of steps.
trait Check<'t>: Sized {
    const NEW: fn(&'t Tables<'t>, &[Entry]) -> Result<Self, Refusal>;
    const STEP: fn(&mut Self, &Step) -> Result<(), Refusal>;
    const FINISH: fn(Self, &[Entry]) -> Result<Firings, Refusal>;
}

impl<'t> Check<'t> for Checker<'t> {
    const NEW: fn(&'t Tables<'t>, &[Entry]) -> Result<Self, Refusal> = Self::new;
    const STEP: fn(&mut Self, &Step) -> Result<(), Refusal> = Self::step;
    const FINISH: fn(Self, &[Entry]) -> Result<Firings, Refusal> = Self::finish;
}

impl<'t> Check<'t> for ByReference<'t> {
    const NEW: fn(&'t Tables<'t>, &[Entry]) -> Result<Self, Refusal> = Self::new;
    const STEP: fn(&mut Self, &Step) -> Result<(), Refusal> = Self::step;
    const FINISH: fn(Self, &[Entry]) -> Result<Firings, Refusal> = Self::finish;
}

fn replay<'t, C: Check<'t>>(
    tables: &'t Tables<'t>,
    json: impl BufRead,
) -> Result<Replayed, ReplayError> {
    let mut reading = Reading::<C> { tables, checker: None, early: Vec::new(), refusal: None };
    read_whole(json, |json| json.deserialize_map(&mut reading))
        .map_err(|error| reading.refusal.map_or(error, ReplayError::Refused))
}

struct Reading<'t, C> {
    tables: &'t Tables<'t>,
    checker: Option<C>,
    /// Steps that came before the start.
    early: Vec<Step>,
    /// Kept here, since serde's errors carry only text.
    refusal: Option<Refusal>,
}

impl<'t, C: Check<'t>> Reading<'t, C> {
    fn accept<T, E: de::Error>(&mut self, checked: Result<T, Refusal>) -> Result<T, E> {
        checked.map_err(|refusal| {
            self.refusal = Some(refusal);
            E::custom("refused")
        })
    }

    fn step<E: de::Error>(&mut self, step: Step) -> Result<(), E> {
        match self.checker.as_mut().map(|checker| C::STEP(checker, &step)) {
            Some(checked) => self.accept(checked)?,
            None => self.early.push(step),
        }
        Ok(())
    }
}

impl<'de, 't, C: Check<'t>> Visitor<'de> for &mut Reading<'t, C> {
    type Value = Replayed;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a derivation")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Replayed, A::Error> {
        const FIELDS: &[&str] = &["format", "version", "start", "steps", "end"];
        let (mut start, mut end, mut missing) = (Vec::new(), Vec::new(), FIELDS.to_vec());
        while let Some(key) = map.next_key::<String>()? {
            let field = FIELDS.iter().find(|field| **field == key);
            let field = *field.ok_or_else(|| A::Error::unknown_field(&key, FIELDS))?;
            let position = missing.iter().position(|other| *other == field);
            missing.remove(position.ok_or_else(|| A::Error::duplicate_field(field))?);
            let refuse = |why: String| Err(A::Error::custom(why));
            match field {
                "format" => match map.next_value::<String>()? {
                    format if format == FORMAT => {}
                    other => return refuse(format!("the format is {other:?}, not {FORMAT:?}")),
                },
                "version" => match map.next_value::<u32>()? {
                    VERSION => {}
                    n => return refuse(format!("the version is {n}, and only {VERSION} is known")),
                },
                "start" => {
                    start = map.next_value()?;
                    self.checker = Some(self.accept(C::NEW(self.tables, &start))?);
                    std::mem::take(&mut self.early).into_iter().try_for_each(|it| self.step(it))?;
                }
                "steps" => map.next_value_seed(Steps(self))?,
                _ => end = map.next_value()?,
            }
        }
        match (missing.first(), self.checker.take()) {
            (None, Some(checker)) => {
                Ok(Replayed { firings: self.accept(C::FINISH(checker, &end))?, start, end })
            }
            (field, _) => Err(A::Error::missing_field(field.unwrap_or(&"start"))),
        }
    }
}

struct Steps<'a, 't, C>(&'a mut Reading<'t, C>);

impl<'de, 't, C: Check<'t>> DeserializeSeed<'de> for Steps<'_, 't, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de, 't, C: Check<'t>> Visitor<'de> for Steps<'_, 't, C> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of steps")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut steps: A) -> Result<(), A::Error> {
        while let Some(step) = steps.next_element()? {
            self.0.step(step)?;
        }
        Ok(())
    }
}
