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

/// Copies of one term. In a [`Bag`], neither part holds a variable.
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
                if parser.at('{') {
                    return parser.bag();
                }
                let entry = if parser.at_party() {
                    parser.bag_entry()?
                } else if parser.at_term() {
                    let body = Term::composite(parser.terms()?);
                    parser.ground(span, BagEntry { count: 1, context: Term::UNIT, body })?
                } else {
                    return parser.expected("a term or a bag such as {Free| A 1; Free| B}");
                };
                Ok(Bag { entries: vec![entry] })
            })
        })
    }
}

impl Parser {
    /// A bag in braces.
    pub(super) fn bag(&mut self) -> Parsed<Bag> {
        Ok(Bag { entries: self.braced(Parser::bag_entry)? })
    }

    fn bag_entry(&mut self) -> Parsed<BagEntry> {
        let (count, party) = (self.copies()?, self.party()?);
        let context = match party.context {
            Context::Opaque(var) => var.into(),
            Context::Pattern(context) => context,
        };
        self.ground(party.span, BagEntry { count, context, body: party.body })
    }

    /// The `100 *` before a party, or else 1.
    pub(super) fn copies(&mut self) -> Parsed<u64> {
        let Kind::Leaf(count) = &self.peek().kind else { return Ok(1) };
        if !self.symbol_ahead(1, &["*", "×"]) {
            return Ok(1);
        }
        let Some(count) = count.as_u64() else { return self.expected("a count below 2^64") };
        self.advance();
        self.advance();
        Ok(count)
    }

    pub(super) fn ground(&mut self, span: Span, entry: BagEntry) -> Parsed<BagEntry> {
        match [entry.context.variables(), entry.body.variables()].concat().first() {
            None => Ok(entry),
            Some(var) => self.fail(
                Diagnostic::error("query", format!("a bag cannot hold the variable `{var}`"))
                    .at(span, "")
                    .help("a name in lower case is a variable; an atom starts with a capital"),
            ),
        }
    }
}
