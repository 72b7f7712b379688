//! Composites that become halting only once the computations nested in them have run.
//!
//! The evaluator builds from the inside out, and asks only then whether a composite is halting.
//! The rule tables create it as written. Where the two differ, a run has no derivation.

use std::ptr;

use aleph_syntax::{Atom, Diagnostic, Span, SubRule, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lints, any, outlines};
use crate::pattern::{Pattern, overlap};

/// How deep two patterns are compared, and with how much work. Beyond either, they may fit.
const MAX_DEPTH: usize = 64;
const MAX_WORK: usize = 100_000;
/// The most instances of a pattern to keep apart.
const MAX_INSTANCES: usize = 64;

impl Lints<'_> {
    /// Built-in modules are judged too, since a user's rule can make their composites run.
    pub(super) fn creations(&mut self) {
        let rules = Vec::from_iter(self.program.running().filter_map(|(_, it)| it.as_rule()));
        let sides = rules.iter().filter_map(|rule| rule.sequential());
        let sides = Vec::from_iter(sides.flat_map(|(left, right)| [left, right]));
        let halting = self.running.halting.index.patterns();
        let ends = ends(&sides);
        let watching = watching_runs(halting, &ends);
        if watching.is_empty() {
            return;
        }
        // The body of a side is never marked, so only what is nested in it must be halting.
        let mut created: Vec<(Span, &Term)> = Vec::new();
        for rule in rules.iter().filter(|rule| rule.sequential().is_some()) {
            for party in rule.sides() {
                created.extend(nested(&party.body).map(|term| (party.span, term)));
            }
            for SubRule { party, span, .. } in &rule.sub_rules {
                let all = [&party.body].into_iter().chain(nested(&party.body));
                created.extend(all.map(|term| (*span, term)));
            }
        }
        let mut witnesses = vec![None; created.len()];
        let terms = Vec::from_iter(created.iter().map(|it| it.1));
        have_partners(&terms, &watching, |term, pattern| {
            let mut comparison = Comparison { sides: &sides, ends: &ends, work: MAX_WORK };
            let instances = comparison.items(created[term].1, watching[pattern], 0);
            witnesses[term] = instances.into_iter().find(|it| !always_halts(it, halting));
            witnesses[term].is_some()
        });
        let faults = created.iter().zip(witnesses);
        let mut faults = Vec::from_iter(faults.filter_map(|(at, it)| Some((at.0, it?))));
        faults.dedup_by_key(|(span, _)| *span);
        self.found.extend(faults.iter().map(|(span, witness)| warning(witness).at(*span, "")));
    }
}

fn warning(witness: &Term) -> Diagnostic {
    let body = witness.show().body().hashed().brief();
    Diagnostic::warning("no-derivation", format!("`{body}` is built here, but is not halting"))
        .note("the evaluator first runs the computations nested in it, and may then go on")
        .note("the rule tables build only halting terms, so they do not allow such an answer")
        .help(format!("run the computation in a sub-rule of its own, or declare it: ! {body};"))
}

/// The halting patterns that ask for the end of a run in a nested place. Most programs have none.
fn watching_runs<'a>(halting: &'a [Pattern], ends: &[Pattern]) -> Vec<&'a Term> {
    let parts = halting.iter().flat_map(|it| nested(&it.body).map(move |part| (&it.body, part)));
    let (wholes, parts): (Vec<_>, Vec<_>) = parts.unzip();
    let ends = Vec::from_iter(ends.iter().map(|it| &it.body));
    let may_end = have_partners(&parts, &ends, |part, end| may_fit(parts[part], ends[end]));
    let mut watching =
        Vec::from_iter(wholes.into_iter().zip(may_end).filter_map(|(it, may)| may.then_some(it)));
    watching.dedup_by(|a, b| ptr::eq(*a, *b));
    watching
}

/// For the address of each composite that may change as it is built: whether it may itself run.
type Changes = FxHashMap<*const Term, bool>;

/// What a run can end in: the sides of rules, with any term where a nested computation may run.
fn ends(sides: &[&Term]) -> Vec<Pattern> {
    fn loosened(term: &Term, changes: &Changes, depth: usize) -> Term {
        match term.stored_items() {
            _ if depth > MAX_DEPTH || changes.get(&ptr::from_ref(term)) == Some(&true) => any(),
            Some(items) if has_changed(term, changes) => {
                Term::composite(items.iter().map(|it| loosened(it, changes, depth + 1)))
            }
            _ => term.clone(),
        }
    }
    let changes = changing_parts(sides);
    sides.iter().map(|side| Pattern::anywhere(&loosened(side, &changes, 0))).collect()
}

fn changing_parts(sides: &[&Term]) -> Changes {
    let parts = Vec::from_iter(sides.iter().flat_map(|side| nested(side)));
    let mut once_changed = vec![false; parts.len()];
    let as_written = have_partners(&parts, sides, |part, side| {
        once_changed[part] = true;
        may_fit(parts[part], sides[side])
    });
    let mut changes = Changes::default();
    // In this order a composite comes after its items.
    for (at, &part) in parts.iter().enumerate().rev() {
        let has_changed = has_changed(part, &changes);
        let may_run = as_written[at] || has_changed && once_changed[at];
        if may_run || has_changed {
            changes.insert(ptr::from_ref(part), may_run);
        }
    }
    changes
}

fn has_changed(term: &Term, changes: &Changes) -> bool {
    let items = term.stored_items().unwrap_or_default();
    items.iter().any(|item| changes.contains_key(&ptr::from_ref(item)))
}

fn may_fit(part: &Term, side: &Term) -> bool {
    part.is_nat() || overlap(part, side)
}

/// For each composite on the left, whether one on the right has a like [outline](outlines) and is
/// accepted. Nearly all are data, and are ruled out by their length and first item alone.
fn have_partners(
    left: &[&Term],
    right: &[&Term],
    mut accept: impl FnMut(usize, usize) -> bool,
) -> Vec<bool> {
    let lefts = starting_alike(left, right.iter().copied());
    let left_terms = lefts.iter().map(|&at| left[at]);
    let rights = starting_alike(right, left_terms.clone());
    let mut found = vec![false; left.len()];
    outlines(left_terms).partners(&outlines(rights.iter().map(|&at| right[at])), |a, b| {
        found[lefts[a]] = accept(lefts[a], rights[b]);
        found[lefts[a]]
    });
    found
}

/// The positions of the terms whose length and first item one of the others may share.
fn starting_alike<'a>(terms: &[&Term], others: impl Iterator<Item = &'a Term>) -> Vec<usize> {
    // Nothing for a variable, and no atom for a composite.
    let start = |term: &Term| match term.stored_items() {
        Some(all @ [first, ..]) => (all.len(), first.as_var().is_none().then(|| first.as_atom())),
        _ if term.items().is_some_and(|items| !items.is_empty()) => (2, Some(Some(Atom::S))),
        _ => (0, None),
    };
    let starts = FxHashSet::from_iter(others.map(start));
    let lengths = FxHashSet::from_iter(starts.iter().map(|it| it.0));
    let is_shared = |&at: &usize| match start(terms[at]) {
        (length, None) => lengths.contains(&length),
        start => starts.contains(&start) || starts.contains(&(start.0, None)),
    };
    (0..terms.len()).filter(is_shared).collect()
}

/// The composites within a term. A numeral counts as one, and stands for all its layers.
fn nested(term: &Term) -> impl Iterator<Item = &Term> {
    term.parts().skip(1).filter(|term| term.as_atom().is_none() && term.as_var().is_none())
}

/// Whether two composites could be one term, were those nested in them free to change.
fn alike(a: &Term, b: &Term) -> bool {
    let (Some(left), Some(right)) = (a.items(), b.items()) else { return false };
    let agree = |(a, b): (&Term, &Term)| {
        a.as_var().is_some() || b.as_var().is_some() || a.as_atom() == b.as_atom()
    };
    left.len() == right.len() && left.iter().zip(right.iter()).all(agree)
}

/// A variable may hold an atom that no pattern names, so one pattern must cover every instance.
fn always_halts(term: &Term, halting: &[Pattern]) -> bool {
    let stranger = Term::from(Atom::scoped(u32::MAX, ""));
    let instance = Pattern::anywhere(&term.substitute(|_| Some(stranger.clone())));
    halting.iter().any(|pattern| pattern.overlaps(&instance))
}

/// Finds the instances of a term, as it is written, that may fit a pattern once it has been built.
struct Comparison<'a> {
    sides: &'a [&'a Term],
    ends: &'a [Pattern],
    work: usize,
}

impl Comparison<'_> {
    /// For a composite that does not itself run.
    fn items(&mut self, term: &Term, pattern: &Term, depth: usize) -> Vec<Term> {
        let (Some(items), Some(patterns), true) =
            (term.items(), pattern.items(), alike(term, pattern))
        else {
            return Vec::new();
        };
        let mut rows = vec![Vec::new()];
        for (item, pattern) in items.iter().zip(patterns.iter()) {
            let mut choices = self.item(item, pattern, depth + 1);
            if rows.len() * choices.len() > MAX_INSTANCES {
                choices = vec![item.clone()];
            }
            let Some(last) = choices.pop() else { return Vec::new() };
            let others = choices.iter().flat_map(|choice| {
                rows.iter().map(|row| [row, std::slice::from_ref(choice)].concat())
            });
            let others = Vec::from_iter(others);
            rows.iter_mut().for_each(|row| row.push(last.clone()));
            rows.extend(others);
        }
        rows.into_iter().map(Term::composite).collect()
    }

    fn item(&mut self, term: &Term, pattern: &Term, depth: usize) -> Vec<Term> {
        if pattern.as_var().is_some() || term.as_atom().is_some() {
            return vec![term.clone()];
        }
        // A variable's value has run already.
        if term.as_var().is_some() {
            return vec![pattern.clone()];
        }
        self.work = self.work.saturating_sub(self.sides.len());
        if depth > MAX_DEPTH || self.work == 0 {
            return vec![term.clone()];
        }
        let mut instances = self.items(term, pattern, depth);
        // Two tuples of variables are taken for data, though some values would make them calls.
        let is_tuple = |it: &Term| {
            it.stored_items().is_some_and(|items| items.iter().all(|it| it.as_var().is_some()))
        };
        let (sides, wanted) = (self.sides, Pattern::anywhere(pattern));
        if !(is_tuple(term) && is_tuple(pattern)) && self.ends.iter().any(|it| it.overlaps(&wanted))
        {
            instances.extend(sides.iter().flat_map(|start| self.items(term, start, depth)));
        }
        instances
    }
}
