//! Terms, read with an explicit stack so that any depth is safe.

use super::lexer::Kind;
use super::{Parsed, Parser};
use crate::{Atom, Diagnostic, Span, Term};

struct Bracket {
    opened: Span,
    closer: char,
    items: Vec<Term>,
    /// How many items stood before the `.` of a list or the `!` of `(a ! b)`.
    divided_at: Option<usize>,
}

impl Parser {
    /// Whether a term starts here. A bare symbol counts.
    pub(crate) fn at_term(&self) -> bool {
        matches!(
            self.peek().kind,
            Kind::Leaf(_)
                | Kind::Operator(_)
                | Kind::Scoped { .. }
                | Kind::Text(_)
                | Kind::Mark('(' | '[' | '$')
        )
    }

    pub(super) fn at_operator(&self) -> bool {
        matches!(self.peek().kind, Kind::Operator(_) | Kind::Scoped { operator: true, .. })
    }

    /// As many terms as follow, with bare symbols as atoms.
    pub(crate) fn terms(&mut self) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        while self.at_term() {
            terms.push(self.term()?);
        }
        Ok(terms)
    }

    pub(crate) fn term(&mut self) -> Parsed<Term> {
        let mut open: Vec<Bracket> = Vec::new();
        loop {
            if let Some(bracket) = open.last_mut() {
                match bracket.divided_at {
                    None if self.at_divider(bracket) => {
                        bracket.divided_at = Some(bracket.items.len());
                        self.advance();
                        if !self.at_term() {
                            return self.expected("a term");
                        }
                    }
                    Some(at) if bracket.items.len() > at && !self.at(bracket.closer) => {
                        return self.unclosed(bracket);
                    }
                    _ if !self.at(bracket.closer) && !self.at_term() => {
                        return self.unclosed(bracket);
                    }
                    _ => {}
                }
            }
            let term = if let Some(bracket) = open.pop_if(|bracket| self.at(bracket.closer)) {
                self.close(bracket)
            } else if self.at('(') || self.at('[') {
                let closer = if self.at('(') { ')' } else { ']' };
                let opened = self.advance();
                open.push(Bracket { opened, closer, items: Vec::new(), divided_at: None });
                continue;
            } else {
                self.leaf()?
            };
            match open.last_mut() {
                Some(bracket) => bracket.items.push(term),
                None => return Ok(term),
            }
        }
    }

    fn at_divider(&self, bracket: &Bracket) -> bool {
        match self.peek().kind {
            Kind::Mark('!') => bracket.closer == ')' && bracket.items.len() == 1,
            Kind::Mark('.') => bracket.closer == ']',
            Kind::Operator(atom) => bracket.closer == ']' && atom.name() == "·",
            _ => false,
        }
    }

    fn unclosed(&mut self, bracket: &Bracket) -> Parsed<Term> {
        let wanted = format!("`{}`", bracket.closer);
        self.expected_with(&wanted, |error| error.at(bracket.opened, "opened here"))
    }

    fn close(&mut self, Bracket { opened, closer, mut items, divided_at }: Bracket) -> Term {
        let span = opened.to(self.advance());
        match (closer, divided_at) {
            (']', None) => Term::list(items),
            (']', Some(at)) => {
                let tail = items.swap_remove(at);
                Term::list_onto(items, tail)
            }
            (_, None) => Term::composite(items),
            (_, Some(_)) => self.asymmetric(span, items.swap_remove(0)),
        }
    }

    fn asymmetric(&mut self, span: Span, first: Term) -> Term {
        self.out.diagnostics.push(
            Diagnostic::warning("asymmetric", format!("this acts as `{}`", first.show().brief()))
                .at(span, "")
                .note("`(a ! b)` chooses by the direction of a run, and the calculus has none"),
        );
        first
    }

    fn leaf(&mut self) -> Parsed<Term> {
        let span = self.peek().span;
        let term = match &self.peek().kind {
            Kind::Leaf(term) => term.clone(),
            Kind::Operator(atom) => (*atom).into(),
            Kind::Text(text) => Term::string(text),
            Kind::Mark('$') => self.asymmetric(span, Atom::new("Plus").into()),
            Kind::Scoped { level, name, .. } => match self.scopes.iter().rev().nth(*level as usize)
            {
                Some(&scope) => Atom::scoped(scope, name).into(),
                None => return self.fail(beyond_scope(span, self.scopes.len())),
            },
            _ => return self.expected("a term"),
        };
        self.advance();
        Ok(term)
    }
}

fn beyond_scope(span: Span, open_scopes: usize) -> Diagnostic {
    let help = match open_scopes {
        0 | 1 => "a local name can only stand among the declarations of a rule".to_owned(),
        2 => "only one tilde fits here".to_owned(),
        _ => format!("at most {} tildes fit here", open_scopes - 1),
    };
    Diagnostic::error("scope", "this name reaches past the outermost scope").at(span, "").help(help)
}
