//! Whether `↔` connects two terms. An e-graph finds the way, and the rule tables check it.
//!
//! ```
//! use aleph_props::equiv::{Limits, EquivVerdict, equiv};
//! use aleph_semantics::Tables;
//! use aleph_syntax::{Loader, Term};
//!
//! let program = Loader::new().load_text("swap.al", "a b `Swap` b a;")?;
//! let tables = Tables::new(&program);
//! let [start, end] = ["Swap x 1 ()", "() 1 x Swap"].map(|text| Term::parse_body(text).unwrap());
//!
//! let report = equiv(&tables, &start, &end, Limits::default());
//! let EquivVerdict::Connected(derivation, _) = report.verdict else { panic!() };
//! assert!(tables.check(&derivation).is_ok());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod derive;
mod stand_ins;

pub use aleph_checker::equiv::{Gap, Limits, Reason};
use aleph_checker::equiv::{Side, saturate};
use aleph_semantics::{Derivation, Firings, Refusal, Tables, Way};
use aleph_syntax::{Atom, DefId, Primitive, Term, Var};

use self::stand_ins::StandIns;

// Its earlier name.
pub use EquivVerdict as Verdict;

/// Decides whether two bodies, each alone in the context `()`, are connected for all values of
/// their variables. A value is a term that halts throughout.
///
/// The question is about the tables with their side conditions, whatever `tables` says.
pub fn equiv(tables: &Tables, left: &Term, right: &Term, limits: Limits) -> Report {
    let stand_ins = StandIns::new(tables.program(), [left, right]);
    let [left, right] = [left, right].map(|term| stand_ins.put_into(term));
    let primitives = |rule, side, values| convert(tables, &stand_ins, rule, side, values);
    let found = saturate(tables.program(), [&left, &right], limits, &primitives);
    let verdict = match found.answer {
        Ok(Some(way)) => derive::confirm(tables, &stand_ins, [left, right], &way, limits.steps),
        Ok(None) => EquivVerdict::NotConnected,
        Err(reason) => EquivVerdict::Undecided(reason),
    };
    Report { verdict, stand_ins: stand_ins.0, nodes: found.nodes, classes: found.classes }
}

/// The answer to one question.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub verdict: EquivVerdict,
    /// The atom that takes the place of each variable. The program does not mention it.
    pub stand_ins: Vec<(Var, Atom)>,
    /// The terms in the e-graph.
    pub nodes: usize,
    /// Its classes.
    pub classes: usize,
}

/// Whether two terms are connected.
#[derive(Debug)]
#[non_exhaustive]
pub enum EquivVerdict {
    /// They are, for all values. The tables have accepted this derivation, with these rules.
    Connected(Derivation, Box<Firings>),
    /// They are not, when each variable is its stand-in. Other values may connect them.
    NotConnected,
    /// Neither has been shown.
    Undecided(Reason),
    /// The tables refuse the e-graph's explanation. That is a bug in aleph, or a file has changed.
    Refused(Refusal),
}

/// Applies a primitive for the e-graph, where the result is the same for all values.
fn convert(
    tables: &Tables,
    stand_ins: &StandIns,
    definition: DefId,
    side: Side,
    mut values: Vec<(Var, Term)>,
) -> Result<Option<Vec<(Var, Term)>>, Gap> {
    let primitive = primitive_of(tables, definition);
    if stand_ins.are_seen_by(primitive, values.iter().map(|(_, value)| value)) {
        return Err(Gap::PrimitiveOnVariable);
    }
    match (tables.convert(definition, way(side), &mut values), primitive) {
        (Ok(()), _) => Ok(Some(values)),
        (Err(_), Some(Primitive::Dup | Primitive::Eq)) => Ok(None),
        (Err(_), _) => Err(Gap::PrimitiveFailed),
    }
}

fn primitive_of<'p>(tables: &Tables<'p>, definition: DefId) -> Option<&'p Primitive> {
    tables.program().rule(definition)?.primitive.as_ref()
}

/// The way that a mediator faces when it takes in this side.
fn way(side: Side) -> Way {
    match side {
        Side::Inputs => Way::Forward,
        Side::Outputs => Way::Backward,
    }
}
