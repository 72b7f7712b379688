//! Statements that start with `::`.

use super::lexer::Kind;
use super::{Parsed, Parser};
use crate::{Annotation, Span, Term};

impl Parser {
    pub(super) fn annotation(&mut self) -> Parsed<()> {
        let column = self.peek().column;
        let start = self.advance();
        let annotation = if self.eat_word("type") {
            self.named_type(start)?
        } else if self.eat_word("class") {
            let shape = self.relation()?;
            self.expect(';')?;
            Annotation::Class(shape)
        } else {
            self.isotype(column)?
        };
        self.out.annotations.push(annotation);
        Ok(())
    }

    fn leaf_as<T>(&mut self, read: fn(&Term) -> Option<T>) -> Option<T> {
        let Kind::Leaf(term) = &self.peek().kind else { return None };
        read(term).inspect(|_| _ = self.advance())
    }

    fn named_type(&mut self, start: Span) -> Parsed<Annotation> {
        let Some(name) = self.leaf_as(Term::as_atom) else {
            return self.expected("the type's name, starting with a capital");
        };
        let parameters = std::iter::from_fn(|| self.leaf_as(Term::as_var)).collect();
        self.expect('=')?;
        let mut alternatives = vec![self.term()?];
        while self.eat('|') {
            alternatives.push(self.term()?);
        }
        let span = start.to(self.previous_span());
        if !self.eat(';') {
            let help = "a shape with fields goes in brackets: (Node a b)";
            return self.expected_with("`|` or `;`", |error| error.help(help));
        }
        Ok(Annotation::Type { name, parameters, alternatives, span })
    }

    fn isotype(&mut self, column: u32) -> Parsed<Annotation> {
        let (relation, mut constraints) = (self.relation()?, Vec::new());
        if self.eat(':') {
            while self.at_constraint(column) {
                self.eat_token(&Kind::DoubleColon);
                constraints.push(self.relation()?);
                self.expect('.')?;
            }
        } else if !self.eat(';') {
            return self.expected("`;` or `:`");
        }
        Ok(Annotation::Isotype { relation, constraints })
    }

    /// A constraint is indented, or starts with its own `::` and ends with a dot.
    fn at_constraint(&self, column: u32) -> bool {
        if self.peek().kind != Kind::DoubleColon {
            return self.peek().column > column;
        }
        let mut depth = 0;
        let ending = self.tokens[self.next..].iter().find(|token| {
            depth +=
                i64::from(token.kind == Kind::Mark('[')) - i64::from(token.kind == Kind::Mark(']'));
            matches!(token.kind, Kind::Mark(';' | ':'))
                || (depth == 0 && token.kind == Kind::Mark('.'))
        });
        ending.is_some_and(|token| token.kind == Kind::Mark('.'))
    }
}
