//! Reads the statements of a law.
//!
//! A program may name a relation `==`, `=>`, `<` or `>`. Such a symbol is a word of the law only
//! where the program could not run the statement as it stands.

use super::law::{Clause, ClauseKind};
use crate::parse::lexer::Kind;
use crate::parse::phrase::around_infix;
use crate::parse::{Parsed, Parser};
use crate::{Atom, Diagnostic, Program, Relation, Span, Term};

const ARROWS: [&str; 2] = ["=>", "==>"];
const EQUALS: [&str; 2] = ["==", "==="];
const DIRECTIONS: [&str; 2] = [">", "<"];

/// A law as it is written.
pub(super) struct Statements {
    /// At least one.
    pub(super) all: Vec<Statement>,
    /// How many stand before the `=>`, if there is one.
    pub(super) before_arrow: Option<usize>,
}

pub(super) struct Statement {
    pub(super) clause: Clause,
    /// Whether it starts with `halt`.
    pub(super) must_halt: bool,
}

impl Statement {
    fn new(kind: ClauseKind, Relation { left, right, span }: Relation) -> Statement {
        Statement { clause: Clause { kind, from: left, to: right, span }, must_halt: false }
    }

    /// Its two bodies, with the one that runs on the left. A comparison is an infix.
    pub(super) fn relation(&self) -> Relation {
        let Clause { kind, from, to, span } = self.clause.clone();
        let symbol = match kind {
            ClauseKind::Runs | ClauseKind::Stalls => {
                return Relation { left: from, right: to, span };
            }
            ClauseKind::Equal => "==",
            ClauseKind::Differ => "!=",
        };
        let (left, right) = around_infix(vec![from], &Atom::new(symbol).into(), vec![to]);
        Relation { left, right, span }
    }
}

impl Parser {
    pub(super) fn law_statements(&mut self, program: &Program) -> Parsed<Statements> {
        let (mut all, mut arrow) = (Vec::new(), None::<(usize, Span)>);
        while all.is_empty() || !self.at_end() {
            if let Some(relation) = self.whole_relation(program) {
                all.push(Statement::new(ClauseKind::Runs, relation));
                self.advance();
            } else if self.symbol_ahead(0, &ARROWS) {
                let span = self.advance();
                if let Some((_, first)) = arrow.replace((all.len(), span)) {
                    return self.fail(second_arrow(first, span));
                }
                if self.at_end() {
                    return self.fail(no_conclusion(span));
                }
            } else {
                all.push(self.worded_statement(program)?);
                if !self.symbol_ahead(0, &ARROWS) {
                    self.expect('.')?;
                }
            }
        }
        Ok(Statements { all, before_arrow: arrow.map(|(count, _)| count) })
    }

    /// A relation that goes up to a dot, and holds no word of the law. Otherwise nothing is read.
    fn whole_relation(&mut self, program: &Program) -> Option<Relation> {
        let word = if self.symbol_ahead(0, &ARROWS) || self.symbol_ahead(0, &DIRECTIONS) {
            Some(0)
        } else {
            self.outcome_word().map(|_| 1)
        };
        let may_compare = self.comparison_ahead();
        self.attempt(|parser| {
            let relation = parser.relation().ok().filter(|_| parser.at('.'))?;
            let word = word.or(may_compare.then_some(0));
            word.is_none_or(|at| could_run(program, &relation.left, at)).then_some(relation)
        })
    }

    fn worded_statement(&mut self, program: &Program) -> Parsed<Statement> {
        let (start, outcome) = (self.peek().span, self.outcome_word());
        if outcome.is_some() {
            self.advance();
        }
        let is_backward = self.symbol_ahead(0, &["<"]);
        let is_run = self.symbol_ahead(0, &DIRECTIONS);
        if is_run {
            self.advance();
        }
        let mut relation = match self.whole_relation(program) {
            Some(relation) => relation,
            None if !self.comparison_ahead() => self.relation_up_to(&ARROWS)?,
            None if is_run => return self.fail(comparison_does_not_run(start)),
            None => return Ok(Statement { clause: self.comparison()?, must_halt: false }),
        };
        if is_backward {
            std::mem::swap(&mut relation.left, &mut relation.right);
        }
        relation.span = start.to(relation.span);
        let kind = if outcome == Some("stall") { ClauseKind::Stalls } else { ClauseKind::Runs };
        Ok(Statement { must_halt: outcome == Some("halt"), ..Statement::new(kind, relation) })
    }

    /// `a == b` or `a != b`.
    pub(super) fn comparison(&mut self) -> Parsed<Clause> {
        let start = self.peek().span;
        let from = self.compared_term()?;
        let kind = if self.symbol_ahead(0, &EQUALS) {
            ClauseKind::Equal
        } else if self.differs_ahead(0) {
            self.advance();
            ClauseKind::Differ
        } else {
            return self.expected_with("`==` or `!=`", one_term_a_side);
        };
        self.advance();
        let to = self.compared_term()?;
        Ok(Clause { kind, from, to, span: start.to(self.previous_span()) })
    }

    fn compared_term(&mut self) -> Parsed<Term> {
        if !self.at_term() || self.symbol_ahead(0, &EQUALS) {
            return self.expected_with("a term", one_term_a_side);
        }
        self.term()
    }

    /// Whether `==` or `!=` stands outside brackets and backticks in a statement that has no `=`.
    fn comparison_ahead(&self) -> bool {
        let (mut depth, mut in_backticks, mut found) = (0usize, false, false);
        for distance in 0.. {
            let is_outside = depth == 0 && !in_backticks;
            match self.ahead(distance).kind {
                Kind::End => break,
                Kind::Mark('(' | '[') => depth += 1,
                Kind::Mark(')' | ']') => depth = depth.saturating_sub(1),
                Kind::Mark('`') => in_backticks = !in_backticks,
                _ if !is_outside => {}
                Kind::Mark('.') => break,
                Kind::Mark('=') => return false,
                _ if self.differs_ahead(distance) => return true,
                _ if self.symbol_ahead(distance, &ARROWS) => break,
                _ => found |= self.symbol_ahead(distance, &EQUALS),
            }
        }
        found
    }

    fn differs_ahead(&self, distance: usize) -> bool {
        self.ahead(distance).kind == Kind::Mark('!')
            && self.ahead(distance + 1).kind == Kind::Mark('=')
    }

    /// `halt` or `stall`, which without a direction after it is a variable.
    fn outcome_word(&self) -> Option<&'static str> {
        let word = self.word_ahead(0).filter(|word| ["halt", "stall"].contains(word));
        word.filter(|_| self.symbol_ahead(1, &DIRECTIONS))
    }

    /// The name of a variable, which is how a plain word is read.
    pub(super) fn word_ahead(&self, distance: usize) -> Option<&'static str> {
        let Kind::Leaf(term) = &self.ahead(distance).kind else { return None };
        term.as_var().map(|var| var.name())
    }
}

/// Whether a halting pattern fits a body that has a symbol at this position. Composites are not
/// compared, since they run first.
fn could_run(program: &Program, body: &Term, symbol: usize) -> bool {
    let items = body.stored_items().unwrap_or_default();
    let fits = |pattern: &[Term]| {
        let clash = |(a, b): (&Term, &Term)| {
            let is_open = a.as_var().is_some() || b.as_var().is_some();
            !is_open && a.as_atom() != b.as_atom()
        };
        pattern.len() == items.len()
            && !pattern.iter().zip(items).any(clash)
            && match symbol {
                // `a == b => F = G` is not a call of whatever relation has as many terms.
                0 => pattern
                    .first()
                    .zip(items.first())
                    .is_some_and(|(a, b)| a.as_var().is_some() || a == b),
                _ => pattern.get(symbol) == items.get(symbol),
            }
    };
    let halting = program.definitions().iter().filter_map(|it| it.as_halting());
    halting.filter_map(|it| it.pattern.stored_items()).any(fits)
}

fn second_arrow(first: Span, second: Span) -> Diagnostic {
    Diagnostic::error("law", "a law has one `=>`, and this has two")
        .at(second, "the second")
        .at(first, "the first")
        .help("write all the premises before it, each with its dot")
}

fn no_conclusion(arrow: Span) -> Diagnostic {
    Diagnostic::error("law", "this law has no conclusion")
        .at(arrow, "nothing follows this")
        .help("to go on in the next comment, put three spaces after its dashes")
}

fn comparison_does_not_run(word: Span) -> Diagnostic {
    Diagnostic::error("law", "a comparison does not run, so it cannot halt, stall or go backward")
        .at(word, "")
        .help("write `a == b.` or `a != b.` alone")
}

fn one_term_a_side(error: Diagnostic) -> Diagnostic {
    error
        .help("a comparison has one term on each side, as in `n == (S m).`")
        .help("it runs nothing, so name a result first: xs `Reverse` ys. ys == xs.")
}
