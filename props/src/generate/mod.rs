//! Random programs with queries, and their shrinking.
//!
//! ```
//! use aleph_props::generate::{Generator, Kind};
//!
//! let sample = Generator::new().only(Kind::Structured).sample(1, 0);
//! assert!(sample.load().is_ok());
//!
//! let small = sample.minimise(|smaller| smaller.source().contains('`'));
//! assert_eq!(small.definitions(), 1);
//! ```

mod builder;
mod callees;
mod dice;
mod extreme;
mod faults;
mod feature;
mod inputs;
mod mutate;
mod queries;
mod render;
mod result_patterns;
mod sample;
mod shrink;
mod sketch;
mod stages;
mod strategy;
mod sub_rules;
mod term_parts;
mod terms;
mod types;
mod wild;

use aleph_syntax::setters;
use serde::{Deserialize, Serialize};

use builder::Builder;
pub(crate) use dice::Dice;
pub use feature::Feature;
pub(crate) use inputs::Inputs;
pub(crate) use result_patterns::result_pattern;
pub use sample::Sample;
pub use strategy::{GroundTerm, Shrinking, Terms};
pub(crate) use term_parts::Parts;
pub(crate) use terms::has_triangle;

/// Draws [`Sample`]s. It is also a proptest strategy.
#[derive(Clone, Debug)]
pub struct Generator {
    kind: Option<Kind>,
    dialect: Dialect,
    queries: usize,
}

/// How a program is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// Relations built along data types, so that most runs go far. The static checks accept it.
    Structured,
    /// A few untyped rules over a small vocabulary. The static checks accept it.
    Wild,
    /// A structured program that the checks accept, though the rule tables give it second answers.
    Faulty,
    /// An accepted program after one small edit. It may fall on either side of the checks.
    NearMiss,
    /// A near miss that loads, and in which some term matches too many patterns.
    Ambiguous,
    /// Wide tables, deep patterns, heavy sharing and independent calls, which strain an evaluator.
    /// The static checks accept it. It is drawn only on request, and always in the full dialect.
    Extreme,
}

/// What an implementation can read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dialect {
    /// All that `aleph` reads.
    #[default]
    Full,
    /// What the original interpreter reads: ASCII, numbers small enough to write in unary, and no
    /// implicit duplication.
    Original,
}

impl Generator {
    /// Every kind of program but [`Kind::Extreme`], in the full dialect, with 12 queries each.
    pub fn new() -> Generator {
        Generator { kind: None, dialect: Dialect::Full, queries: 12 }
    }

    /// Draws one kind of program alone.
    pub fn only(self, kind: Kind) -> Generator {
        Generator { kind: Some(kind), ..self }
    }

    setters! {
        /// Keeps to a dialect.
        dialect: Dialect,
        /// Sets the number of queries for each program.
        queries: usize,
    }

    /// The sample with this number in the seed's sequence. It depends on nothing else, so any
    /// thread or machine can draw any part of the sequence.
    pub fn sample(&self, seed: u64, index: u64) -> Sample {
        let dice = &mut Dice::new(seed, index);
        let kind = self.kind.unwrap_or_else(|| match dice.below(100) {
            0..62 => Kind::Structured,
            62..73 => Kind::Wild,
            73..80 => Kind::Faulty,
            80..98 => Kind::NearMiss,
            _ => Kind::Ambiguous,
        });
        let mut sample = match kind {
            Kind::Structured | Kind::Faulty => self.structured(dice, kind == Kind::Faulty),
            Kind::Wild => wild::sample(dice, self.queries),
            Kind::NearMiss => self.near_miss(dice),
            Kind::Extreme => extreme::sample(dice, self.queries),
            Kind::Ambiguous => loop {
                let sample = self.near_miss(dice);
                if sample.load().is_ok_and(|program| mutate::is_ambiguous(&program)) {
                    break sample;
                }
            },
        };
        sample.kind = Some(kind);
        sample
    }

    fn structured(&self, dice: &mut Dice, faulty: bool) -> Sample {
        Builder::new(dice, self.dialect).sample(faulty, self.queries)
    }

    fn near_miss(&self, dice: &mut Dice) -> Sample {
        let mut sample = match dice.chance(70) {
            true => self.structured(dice, false),
            false => wild::sample(dice, self.queries),
        };
        mutate::edit(dice, &mut sample);
        sample
    }
}

impl Default for Generator {
    fn default() -> Generator {
        Generator::new()
    }
}

impl Kind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Structured => "structured",
            Kind::Wild => "wild",
            Kind::Faulty => "faulty",
            Kind::NearMiss => "near-miss",
            Kind::Ambiguous => "ambiguous",
            Kind::Extreme => "extreme",
        }
    }
}
