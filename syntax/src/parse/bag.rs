//! Bags of terms in top-level contexts, from which a search or a walk starts.

use super::lexer::Kind;
use super::{Parsed, Parser};
use crate::{Context, Diagnostic, Rejection, Span, Term};

/// `{Free| A 1; 100 * Free| B}`, or the body of one term, whose context is then `()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bag {
    /// In the order written.
    pub entries: Vec<BagEntry>,
}

/// Copies of one term. Neither part holds a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BagEntry {
    /// How many.
    pub count: u64,
    /// Its top-level context.
    pub context: Term,
    /// A composite.
    pub body: Term,
}

impl Bag {
    /// Reads a bag.
    pub fn parse(text: &str) -> Result<Bag, Rejection> {
        Parser::read_text("<bag>", text, |sources, span| {
            Parser::read_all(sources, &[span], |parser| {
                let entries = if parser.at('{') {
                    parser.braced(entry)?
                } else if parser.at_party() {
                    vec![entry(parser)?]
                } else if parser.at_term() {
                    let body = Term::composite(parser.terms()?);
                    vec![ground(parser, span, BagEntry { count: 1, context: Term::UNIT, body })?]
                } else {
                    return parser.expected("a term or a bag such as {Free| A 1; Free| B}");
                };
                Ok(Bag { entries })
            })
        })
    }
}

fn entry(parser: &mut Parser) -> Parsed<BagEntry> {
    let mut count = 1;
    if let (Kind::Leaf(n), Kind::Operator(times)) = (&parser.peek().kind, &parser.ahead(1).kind)
        && matches!(times.name(), "*" | "×")
    {
        let Some(n) = n.as_u64() else { return parser.expected("a count below 2^64") };
        count = n;
        parser.advance();
        parser.advance();
    }
    let party = parser.party()?;
    let context = match party.context {
        Context::Opaque(var) => var.into(),
        Context::Pattern(context) => context,
    };
    ground(parser, party.span, BagEntry { count, context, body: party.body })
}

fn ground(parser: &mut Parser, span: Span, entry: BagEntry) -> Parsed<BagEntry> {
    match [entry.context.variables(), entry.body.variables()].concat().first() {
        None => Ok(entry),
        Some(var) => parser.fail(
            Diagnostic::error("query", format!("a bag cannot hold the variable `{var}`"))
                .at(span, "")
                .help("a name in lower case is a variable; an atom starts with a capital"),
        ),
    }
}
