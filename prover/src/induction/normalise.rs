//! The steps that need no choice: they leave one case, and lose nothing.

use aleph_semantics::proof::{End, Fact, Inference, Term};
use aleph_syntax::Atom;
use rustc_hash::FxHashMap;

use super::Prover;
use super::branch::{Branch, Note};

/// How deep the unfolding of runs may go. Some runs could be unfolded for ever.
const MAX_DEPTH: u8 = 90;
/// What it adds to that depth when an unfolding tells the shape of a variable.
const GUESSING_DEPTH: u8 = 25;

impl Prover {
    /// Unfolds each run that can go only one way, and draws what follows from that.
    pub(super) fn normalise(&mut self, branch: &mut Branch) {
        self.simplify(branch);
        while !branch.is_closed && self.has_work() && self.unfold_determined(branch) {
            self.simplify(branch);
        }
    }

    /// Gives each result its sort, and makes one run of any two that must be the same.
    pub(super) fn simplify(&mut self, branch: &mut Branch) {
        while !branch.is_closed {
            if !(self.split_sorted(branch) || self.summarise_next(branch)) {
                forget_repeats(branch);
                self.work += branch.notes.len() as u64 / 2;
                if !self.merge_runs(branch) {
                    return;
                }
            }
        }
    }

    /// Passes the sort of a composite on to its parts.
    fn split_sorted(&mut self, branch: &mut Branch) -> bool {
        let mut facts = branch.goal.facts().iter().enumerate();
        let found = facts.find_map(|(at, fact)| match fact {
            Fact::Sorted(Term::Var(_), _) => None,
            Fact::Sorted(term, sort) if !branch.notes[at].is_unfolded => {
                Some((at, term.clone(), *sort))
            }
            _ => None,
        });
        let Some((at, term, sort)) = found else { return false };
        let sorts = self.theory.sorts();
        let has_sort = |var, sort| branch.goal.sorts_of(var).any(|it| sorts.is_subset(it, sort));
        if sorts.admits(sort, &term, &has_sort)
            || self.advance(branch, Inference::Split { term, sort }, Note::default())
        {
            branch.forget(at);
        } else {
            branch.notes[at].is_unfolded = true;
        }
        true
    }

    /// A run is a partial bijection, so two that share one end share the other.
    fn merge_runs(&mut self, branch: &mut Branch) -> bool {
        let mut found = Vec::new();
        for end in End::BOTH {
            let mut by_end = FxHashMap::<&Term, Vec<(usize, &Term, &Term)>>::default();
            for run @ (_, first, last) in branch.runs() {
                let sharing = by_end.entry(end.ordered(first, last).0).or_default();
                found.extend(
                    sharing.iter().flat_map(|&other| [(end, run, other), (end, other, run)]),
                );
                sharing.push(run);
            }
        }
        let is_final = |end: End, first, last| {
            branch.goal.is_at(&self.theory, end.other(), end.ordered(first, last).1)
        };
        let useful = found.into_iter().find(|&(end, (at, a, b), (_, c, d))| {
            let (middle, far) = (end.ordered(a, b).1, end.ordered(c, d).1);
            let (first, last) = end.ordered(middle.clone(), far.clone());
            middle != far
                && is_final(end, c, d)
                && (is_final(end, a, b)
                    || (a != b
                        && branch.notes[at].depth < GUESSING_DEPTH
                        && !branch.goal.facts().contains(&Fact::Runs(first, last))))
        });
        let Some((end, (at, a, b), (_, c, d))) = useful else { return false };
        let (part, whole) = ((a.clone(), b.clone()), (c.clone(), d.clone()));
        let note = branch.notes[at].inherited(GUESSING_DEPTH);
        self.advance(branch, Inference::Same { part, whole, end }, note)
    }

    fn unfold_determined(&mut self, branch: &mut Branch) -> bool {
        let mut determined = Vec::new();
        for (at, first, last) in
            branch.open_runs().filter(|run| branch.notes[run.0].depth < MAX_DEPTH)
        {
            let only = |end| Some((end, self.only_way(branch, end, first, last)?));
            if let Some((end, depth)) = End::BOTH.into_iter().filter_map(only).min_by_key(|it| it.1)
            {
                determined.push((depth, at, end, (first.clone(), last.clone())));
            }
        }
        self.work += branch.notes.len() as u64 / 2;
        determined.sort_by_key(|it| it.0);
        determined.into_iter().any(|(depth, at, end, run)| {
            let is_taken = self.advance(
                branch,
                Inference::Unfold { run, end },
                branch.notes[at].inherited(depth),
            );
            branch.notes[at].is_unfolded = is_taken;
            is_taken
        })
    }

    /// If at most one rule fits this end of the run, what unfolding it adds to the depth.
    fn only_way(&self, branch: &Branch, end: End, first: &Term, last: &Term) -> Option<u8> {
        let (near, far) = end.ordered(first, last);
        near.name()?;
        let mut rules = self.theory.rules_at(end, near).filter(|rule| {
            let next = rule.end(end.other());
            next.overlaps(far) || !self.theory.is_at(end.other(), next)
        });
        match (rules.next(), rules.next()) {
            (None, _) => Some(0),
            (Some(rule), None) if !first.overlaps(last) => {
                // A comparison has two ways, and the checker tells whether both are possible.
                let is_plain = |fact: &Fact| branch.goal.holds(&self.theory, fact);
                let is_compared = rule.ways.len() == 1
                    || far.items().iter().any(|it| matches!(it, Term::Atom(_)))
                    || matches!(near.items()[0].items(), [_, x, y] if x == y || is_plain(&Fact::Differ(x.clone(), y.clone())));
                if near.is_instance_of(rule.end(end)) {
                    return is_compared.then_some(2);
                }
                let is_last = rule
                    .ways
                    .iter()
                    .flatten()
                    .all(|it| !matches!(it, Fact::Runs(a, _) if a.name() != Some(Atom::DUP)));
                (is_compared && (branch.guesses || is_last)).then_some(GUESSING_DEPTH)
            }
            _ => None,
        }
    }
}

/// Steps name facts by what they say, so a second copy adds nothing, unless it has other origins.
fn forget_repeats(branch: &mut Branch) {
    for (fact, note) in branch.goal.facts().iter().zip(&mut branch.notes) {
        note.is_unfolded |= matches!(fact, Fact::Runs(first, last) if first == last);
    }
    let mut first_seen = FxHashMap::<&Fact, usize>::default();
    let mut repeats = Vec::new();
    for (at, fact) in branch.goal.facts().iter().enumerate() {
        let earlier = *first_seen.entry(fact).or_insert(at);
        if earlier != at {
            repeats.push((earlier, at));
        }
    }
    for &(earlier, at) in repeats.iter().rev() {
        let (copy, kept) = (branch.notes[at], &mut branch.notes[earlier]);
        let origins = branch.goal.origins();
        if origins[at].iter().all(|origin| origins[earlier].contains(origin)) {
            kept.rewrites = kept.rewrites.min(copy.rewrites);
            branch.forget(at);
        } else {
            branch.notes[at].is_unfolded = true;
        }
    }
}
