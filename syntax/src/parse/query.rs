//! Queries: `| term`, `> relation` and `< relation`.

use std::fmt;

use super::Parser;

use crate::{Diagnostic, Rejection, Relation, Sources, Span, Term, Var, infix_parts};

/// A term to run, and perhaps a pattern for its result. Prints as text that parses again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// The body to start from: a composite with no variables.
    pub start: Term,
    /// The other side of the relation. A variable that repeats in it must match equal terms.
    pub expected: Option<Term>,
}

impl Query {
    /// A query that starts from this body.
    pub fn new(start: Term, expected: Option<Term>) -> Query {
        Query { start, expected }
    }

    /// Reads a query.
    pub fn parse(text: &str) -> Result<Query, Rejection> {
        Query::parse_with(text, |_| None)
    }

    /// Reads a query whose starting side may use variables that `known` has values for.
    pub fn parse_with(text: &str, known: impl Fn(Var) -> Option<Term>) -> Result<Query, Rejection> {
        Parser::read_text("<query>", text, |sources, span| read(sources, vec![span], &known))
    }
}

pub(crate) fn read(
    sources: &Sources,
    mut lines: Vec<Span>,
    known: &dyn Fn(Var) -> Option<Term>,
) -> Result<Query, Vec<Diagnostic>> {
    let span = lines[0];
    let text = sources.text(span);
    let skipped = text.len() - text.trim_start().len();
    let Some(direction) = text[skipped..].chars().next().filter(|c| "|><".contains(*c)) else {
        return Err(vec![
            Diagnostic::error("query", "a query starts with `>`, `<` or `|`").at(span, "").help(
                "> 3 `Sq` m runs forward, < n `Sq` 9 runs backward, and | Sq 3 () runs a term",
            ),
        ]);
    };
    let rest = span.part(skipped + 1..text.len());
    lines[0] = rest;
    let (start, expected) = Parser::read_all(sources, &lines, |parser| {
        if direction == '|' {
            return Ok((Term::composite(parser.terms()?), None));
        }
        let relation = parser.relation()?;
        let (start, end) = match direction {
            '>' => (relation.left, relation.right),
            _ => (relation.right, relation.left),
        };
        Ok((start, Some(end)))
    })
    .map_err(|errors| errors.into_iter().map(suspect_the_shell).collect::<Vec<_>>())?;
    let start = start.substitute(known);
    let Some(&unknown) = start.variables().first() else { return Ok(Query { start, expected }) };
    let place = sources.occurrences(unknown, rest).first().copied().unwrap_or(rest);
    let message = format!("the run would start from `{unknown}`, which has no value");
    let error = Diagnostic::error("query", message).at(place, "");
    let help = match expected.filter(|other| other.substitute(known).is_ground()) {
        Some(_) if direction == '>' => "`>` starts from the left; to start from the right, use `<`",
        Some(_) => "`<` starts from the right; to start from the left, use `>`",
        None => "a name in lower case is a variable; an atom starts with a capital",
    };
    Err(vec![error.help(help)])
}

fn suspect_the_shell(error: Diagnostic) -> Diagnostic {
    if error.code != "no-relation" {
        return error;
    }
    error.help("a shell runs backticks inside double quotes, so use single ones: -e '> 3 `Sq` m'")
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.expected {
            None => write!(f, "| {}", self.start.show().body()),
            Some(end) if infix_parts(end, &self.start).is_some() => {
                write!(f, "< {}", Relation::show(end, &self.start))
            }
            Some(end) => write!(f, "> {}", Relation::show(&self.start, end)),
        }
    }
}

impl Term {
    /// Reads a body, which is a composite without its outer brackets: `Sq 3 ()`. It may hold variables.
    pub fn parse_body(text: &str) -> Result<Term, Rejection> {
        Parser::read_text("<term>", text, |sources, span| {
            Parser::read_all(sources, &[span], |parser| parser.terms().map(Term::composite))
        })
    }
}

/// Reads one term, as it prints: `(Sq 3 ())`. It may hold variables.
impl std::str::FromStr for Term {
    type Err = Rejection;

    fn from_str(text: &str) -> Result<Term, Rejection> {
        Parser::read_text("<term>", text, |sources, span| {
            Parser::read_all(sources, &[span], Parser::term)
        })
    }
}

/// A term is stored as its text.
impl serde::Serialize for Term {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Term {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(|rejection: Rejection| {
            let errors = rejection.diagnostics.iter().filter(|d| d.is_error());
            let reasons: Vec<_> = errors.map(|d| d.message.as_str()).collect();
            serde::de::Error::custom(format!("not a term: {}", reasons.join("; ")))
        })
    }
}
