//! Parties, `context| terms` or `context: terms`, and bags of them.

use super::lexer::Kind;
use super::{Parsed, Parser};
use crate::{Context, Diagnostic, Party, Term};

impl Parser {
    /// Whether a party or a bag of parties starts here.
    pub(super) fn at_parties(&self) -> bool {
        self.at('{') || self.at_party()
    }

    pub(crate) fn at_party(&self) -> bool {
        let divides = |distance| matches!(self.ahead(distance).kind, Kind::Mark('|' | ':'));
        if self.at_ordinary_variable() {
            return divides(2);
        }
        self.at('|') || (self.at_term() && !self.at_operator() && divides(self.term_length()))
    }

    fn at_ordinary_variable(&self) -> bool {
        self.at('$') && matches!(&self.ahead(1).kind, Kind::Leaf(term) if term.as_var().is_some())
    }

    /// How many tokens the term that starts here takes.
    fn term_length(&self) -> usize {
        let (mut length, mut depth) = (0, 0);
        loop {
            match self.ahead(length).kind {
                Kind::Mark('(' | '[') => depth += 1,
                Kind::Mark(')' | ']') => depth -= 1,
                Kind::Mark(';' | ':' | '`') | Kind::End => return 0,
                _ => {}
            }
            length += 1;
            if depth <= 0 {
                return length;
            }
        }
    }

    pub(super) fn parties(&mut self) -> Parsed<Vec<Party>> {
        if self.at('{') { self.braced(Parser::party) } else { Ok(vec![self.party()?]) }
    }

    /// `{a; b; c}`.
    pub(crate) fn braced<T>(&mut self, item: fn(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (opened, mut items) = (self.advance(), Vec::new());
        while !self.eat('}') {
            items.push(item(self)?);
            if !self.eat(';') && !self.at('}') {
                return self.expected_with("`;` or `}`", |error| error.at(opened, "opened here"));
            }
        }
        Ok(items)
    }

    pub(crate) fn party(&mut self) -> Parsed<Party> {
        let start = self.peek().span;
        if !self.at_party() && self.at_term() {
            return self.fail(no_context(start));
        } else if !self.at_party() {
            return self.expected("a party");
        }
        let (context, body) = (self.context()?, Term::composite(self.terms()?));
        Ok(Party { context, body, span: start.to(self.previous_span()) })
    }

    /// The start of a party, with the mark that ends it.
    pub(super) fn context(&mut self) -> Parsed<Context> {
        let context = if self.at('|') {
            Context::Pattern(Term::UNIT)
        } else if self.at_ordinary_variable() {
            self.advance();
            Context::Pattern(self.term()?)
        } else {
            let term = self.term()?;
            term.as_var().map_or(Context::Pattern(term), Context::Opaque)
        };
        self.advance();
        Ok(context)
    }
}

fn no_context(start: crate::Span) -> Diagnostic {
    Diagnostic::error("syntax", "this party has no context")
        .at(start, "")
        .help("say where the term sits, as in `Free| Alice xs`, or `c| Alice xs` for any place")
}
