//! Relations. A phrase is read whole first, since a bare symbol in it is an infix or an atom
//! according to what else it holds.

use super::lexer::Kind;
use super::{Parsed, Parser};
use crate::{Diagnostic, Relation, Span, Term};

pub(super) struct Phrase {
    words: Vec<Word>,
    pub(super) span: Span,
}

struct Word {
    role: Role,
    term: Term,
    span: Span,
    starts_line: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Term,
    Symbol,
    Backticked,
    Equals,
}

/// The two sides of a relation, each with the span of its text.
pub(super) struct Sides {
    pub(super) left: (Term, Span),
    pub(super) right: (Term, Span),
    pub(super) infix: Option<(Term, Span)>,
}

impl Phrase {
    /// Whether backticks or `=` make this a relation.
    pub(super) fn is_explicit_relation(&self) -> bool {
        self.words.iter().any(|word| matches!(word.role, Role::Backticked | Role::Equals))
    }

    pub(super) fn into_body(self) -> Term {
        Term::composite(self.words.into_iter().map(|word| word.term))
    }
}

impl Parser {
    pub(crate) fn relation(&mut self) -> Parsed<Relation> {
        self.relation_up_to(&[])
    }

    /// A relation that ends at any of these bare symbols.
    pub(super) fn relation_up_to(&mut self, symbols: &[&str]) -> Parsed<Relation> {
        let phrase = self.phrase_up_to(symbols)?;
        let span = phrase.span;
        let Sides { left, right, .. } = self.sides(phrase)?;
        Ok(Relation { left: left.0, right: right.0, span })
    }

    pub(super) fn phrase(&mut self) -> Parsed<Phrase> {
        self.phrase_up_to(&[])
    }

    fn phrase_up_to(&mut self, symbols: &[&str]) -> Parsed<Phrase> {
        let (start, mut words) = (self.peek().span, Vec::new());
        while !self.symbol_ahead(0, symbols) {
            let (first, starts_line) = (self.peek().span, self.peek().starts_line);
            let (role, term) = if self.eat('=') {
                (Role::Equals, Term::UNIT)
            } else if self.eat('`') {
                (Role::Backticked, self.backticked(first)?)
            } else if self.at_operator() {
                (Role::Symbol, self.term()?)
            } else if self.at_term() {
                (Role::Term, self.term()?)
            } else if self.peek().kind == Kind::Invalid {
                return self.expected("a term");
            } else {
                break;
            };
            words.push(Word { role, term, span: first.to(self.previous_span()), starts_line });
        }
        let span = words.last().map_or(start, |last| start.to(last.span));
        Ok(Phrase { words, span })
    }

    fn backticked(&mut self, opened: Span) -> Parsed<Term> {
        let terms = self.terms()?;
        if !self.eat('`') {
            return self.expected_with("a closing backtick", |e| e.at(opened, "opened here"));
        }
        Ok(one_or_composite(terms))
    }

    pub(super) fn sides(&mut self, Phrase { words, span }: Phrase) -> Parsed<Sides> {
        let is_equation = words.iter().any(|word| word.role == Role::Equals);
        let mut middles = words.iter().enumerate().filter(|(_, word)| match word.role {
            Role::Term => false,
            Role::Symbol => !is_equation,
            Role::Backticked | Role::Equals => true,
        });
        let Some((at, middle)) = middles.next() else {
            return if words.is_empty() {
                self.expected("a relation")
            } else {
                self.no_middle(span)
            };
        };
        if let Some((again, _)) = middles.next() {
            return self.fail(two_middles(&words[at..=again]));
        }
        let terms = |words: &[Word]| words.iter().map(|w| w.term.clone()).collect::<Vec<_>>();
        let (before, after) = (terms(&words[..at]), terms(&words[at + 1..]));
        if is_equation {
            let extent = |words: &[Word]| match (words.first(), words.last()) {
                (Some(first), Some(last)) => first.span.to(last.span),
                _ => middle.span,
            };
            let left = (Term::composite(before), extent(&words[..at]));
            let right = (Term::composite(after), extent(&words[at + 1..]));
            return Ok(Sides { left, right, infix: None });
        }
        let (left, right) = around_infix(before, &middle.term, after);
        Ok(Sides {
            left: (left, span.to(middle.span)),
            right: (right, middle.span.to(span)),
            infix: Some((middle.term.clone(), middle.span)),
        })
    }

    fn no_middle(&mut self, span: Span) -> Parsed<Sides> {
        let mut error = Diagnostic::error("no-relation", "this is not a relation")
            .at(span, "no `=` and no infix")
            .help("write `left = right`, or put the relation's name in backticks: x `Name` y");
        if let Kind::Keyword(_) = self.peek().kind {
            error = error.at(self.peek().span, "this word is reserved");
        }
        self.fail(error)
    }
}

/// `f xs ()` and `() ys f`.
pub(super) fn around_infix(xs: Vec<Term>, infix: &Term, ys: Vec<Term>) -> (Term, Term) {
    let between =
        |first, items, last| Term::composite([first].into_iter().chain(items).chain([last]));
    (between(infix.clone(), xs, Term::UNIT), between(Term::UNIT, ys, infix.clone()))
}

pub(super) fn one_or_composite(terms: Vec<Term>) -> Term {
    <[Term; 1]>::try_from(terms).map_or_else(Term::composite, |[only]| only)
}

/// `words` runs from one `=` or infix to the next.
fn two_middles(words: &[Word]) -> Diagnostic {
    let (first, second) = (&words[0], &words[words.len() - 1]);
    let error =
        Diagnostic::error("syntax", "a relation has one `=` or one infix, and this has two")
            .at(second.span, "the second")
            .at(first.span, "the first");
    let is_slashes =
        |word: &Word| word.term.as_atom().is_some_and(|atom| ["//", "/*"].contains(&atom.name()));
    if is_slashes(first) {
        return error.help("a comment starts with `--`, or stands between `{-` and `-}`");
    }
    match words.windows(2).rfind(|pair| pair[1].starts_line) {
        Some(pair) => error
            .at(pair[0].span, "does a statement end here?")
            .help("a definition ends with `;`, and a sub-rule with `.`"),
        None if first.role == Role::Symbol || second.role == Role::Symbol => {
            error.help("to use a symbol as an atom here, write it with a hash: #+")
        }
        None => error,
    }
}
