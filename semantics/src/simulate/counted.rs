//! Patterns that pick out the terms to count.

use std::fmt;

use aleph_syntax::{Bag, Rejection, Term};
use smallvec::SmallVec;

use super::walk::Change;
use crate::search::{Pattern, Placed, Reactor};

/// A pattern over top-level terms: `() side Coin` in any context, or `Free| Courier x` in one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Watch {
    pub(super) context: Option<Term>,
    pub(super) body: Term,
}

impl Watch {
    /// Reads one. A variable that repeats must match equal terms.
    pub fn parse(text: &str) -> Result<Watch, Rejection> {
        let in_context = text
            .match_indices('|')
            .find_map(|(at, _)| Some((text[..at].parse::<Term>().ok()?, &text[at + 1..])));
        Ok(match in_context {
            Some((context, body)) => {
                Watch { context: Some(context), body: Term::parse_body(body)? }
            }
            None => Watch { context: None, body: Term::parse_body(text)? },
        })
    }

    /// Reads what a walk is to reach, as the least count for each of some patterns: a pattern that
    /// one term must match, or a bag in braces that must be part of the walk's.
    pub fn parse_target(text: &str) -> Result<Vec<(u64, Watch)>, Rejection> {
        if !text.trim_start().starts_with('{') {
            return Ok(vec![(1, Watch::parse(text)?)]);
        }
        let mut target: Vec<(u64, Watch)> = Vec::new();
        for entry in Bag::parse(text)?.entries {
            let watch = Watch { context: Some(entry.context), body: entry.body };
            match target.iter_mut().find(|(_, other)| *other == watch) {
                Some((count, _)) => *count = count.saturating_add(entry.count),
                None => target.push((entry.count, watch)),
            }
        }
        Ok(target)
    }

    pub(super) fn exactly(term: &Placed) -> Watch {
        Watch { context: Some(term.context.clone()), body: term.body.clone() }
    }
}

/// With `{:#}`, a long term is cut short and the context `()` is left out.
impl fmt::Display for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = self.body.show().body();
        match &self.context {
            Some(context) if !f.alternate() => write!(f, "{}| {body}", context.show().hashed()),
            None if !f.alternate() => write!(f, "{body}"),
            Some(context) if *context != Term::UNIT || self.body == Term::UNIT => {
                write!(f, "{}| {}", context.show().hashed().brief(), body.brief())
            }
            _ => write!(f, "{}", body.brief()),
        }
    }
}

/// Keeps count of the terms that match each of some watches.
pub(super) struct Meters {
    pub(super) counts: Vec<u64>,
    patterns: Vec<(Pattern, Vec<aleph_syntax::Var>, bool)>,
    /// By species, the watches that it matches.
    matches: Vec<SmallVec<[usize; 2]>>,
}

impl Meters {
    pub(super) fn new<'a>(watches: impl Iterator<Item = &'a Watch>) -> Meters {
        let compile = |watch: &Watch| {
            let whole = pair(watch.context.as_ref(), &watch.body);
            (Pattern::new(&whole), whole.variables(), watch.context.is_some())
        };
        let patterns: Vec<_> = watches.map(compile).collect();
        Meters { counts: vec![0; patterns.len()], patterns, matches: Vec::new() }
    }

    /// Takes in a change, and reports each watch that it touches with its old and new count.
    pub(super) fn update(
        &mut self,
        reactor: &Reactor,
        change: &Change,
        mut touched: impl FnMut(usize, u64, u64),
    ) {
        if self.patterns.is_empty() {
            return;
        }
        for species in self.matches.len()..=change.species {
            let term = reactor.term(species);
            let watches =
                (0..self.patterns.len()).filter(|&at| term.is_some_and(|it| self.fits(at, it)));
            self.matches.push(watches.collect());
        }
        for &watch in &self.matches[change.species] {
            let old = self.counts[watch];
            self.counts[watch] = old + change.new - change.old;
            touched(watch, old, self.counts[watch]);
        }
    }

    fn fits(&self, watch: usize, term: &Placed) -> bool {
        let (pattern, variables, has_context) = &self.patterns[watch];
        let (whole, mut values) =
            (pair(has_context.then_some(&term.context), &term.body), Default::default());
        let first = |variable| variables.iter().position(|it| it == variable);
        pattern.matches(&whole, &mut values, &mut Default::default())
            && variables
                .iter()
                .zip(0..)
                .all(|(it, at)| first(it).is_some_and(|first| values[first] == values[at]))
    }
}

fn pair(context: Option<&Term>, body: &Term) -> Term {
    Term::composite([body].into_iter().chain(context).cloned())
}
