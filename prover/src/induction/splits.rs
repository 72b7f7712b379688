//! Chooses the case splits that may let a stuck goal go on.

use aleph_semantics::proof::{End, Fact, Inference, Term};

use super::Prover;
use super::branch::Branch;
use super::schedule::results;
use super::sort_table::is_enumeration;
use super::wanted::{UNKNOWN, is_known};

#[derive(Clone)]
pub(super) struct Split {
    pub(super) inference: Inference,
    /// The run that it unfolds.
    pub(super) run: Option<usize>,
    /// Whether it is on a test's result, and so takes no recursion apart.
    pub(super) is_finite: bool,
    /// The variable whose shape is needed.
    on: Option<u32>,
}

impl Prover {
    /// The splits that evaluation waits for, the most awaited first.
    pub(super) fn splits(&self, branch: &Branch, residue: &[Fact]) -> Vec<Split> {
        let mut found = Vec::new();
        for fact in residue {
            match fact {
                Fact::Runs(first, last) => {
                    found.extend(self.splits_for_wanted(branch, first, last))
                }
                Fact::Differ(left, right) if left != right && is_known(left) && is_known(right) => {
                    found.push(comparison(left, right));
                }
                _ => {}
            }
            for var in fact.variables().into_iter().filter(|&var| var < UNKNOWN) {
                found.extend(self.producer(branch, var).and_then(|at| self.unblock(branch, at, 0)));
            }
        }
        let wanted = found.len();
        found.extend(branch.open_runs().filter_map(|(at, ..)| self.unblock(branch, at, 0)));
        let mut votes: Vec<(usize, Split)> = Vec::new();
        for (at, split) in found.into_iter().enumerate() {
            let weight = if at < wanted { 2 } else { 1 };
            match votes.iter_mut().find(|(_, it)| {
                it.inference == split.inference || (it.on.is_some() && it.on == split.on)
            }) {
                Some((count, _)) => *count += weight,
                None => votes.push((weight, split)),
            }
        }
        votes.sort_by_key(|(count, split)| (!split.is_finite, std::cmp::Reverse(*count)));
        let compared =
            residue.iter().filter(|it| matches!(it, Fact::Equal(..))).flat_map(Fact::variables);
        let bare = compared.filter(|&var| var < UNKNOWN && self.producer(branch, var).is_none());
        let bare = bare
            .filter_map(|var| self.split_variable(branch, var))
            .filter(|it| it.is_finite || votes.is_empty());
        let bare = Vec::from_iter(bare);
        votes.into_iter().map(|it| it.1).chain(bare).collect()
    }

    fn splits_for_wanted(&self, branch: &Branch, first: &Term, last: &Term) -> Option<Split> {
        let (end, near) = if is_known(first) || !is_known(last) {
            (End::First, first)
        } else {
            (End::Last, last)
        };
        if let [rule] = Vec::from_iter(self.theory.rules_at(end, near))[..]
            && let (true, [_, left, right]) =
                (rule.ways.len() > 1 && is_known(near), first.items()[0].items())
        {
            return Some(comparison(left, right));
        }
        self.blockers(end, near).into_iter().filter(|&var| var < UNKNOWN).find_map(|var| {
            let split = self.split_variable(branch, var);
            match self.producer(branch, var) {
                Some(at) if !split.as_ref().is_some_and(|it| it.is_finite) => {
                    self.unblock(branch, at, 0).or(split)
                }
                _ => split,
            }
        })
    }

    /// The split that a known run waits for, which may be in a run that it takes a result from.
    fn unblock(&self, branch: &Branch, at: usize, depth: usize) -> Option<Split> {
        let Fact::Runs(first, last) = &branch.goal.facts()[at] else { return None };
        first.name()?;
        let end = if self.is_within_totality() { End::First } else { self.lead };
        let on = self.blockers(end, end.ordered(first, last).0).first().copied();
        let is_finite = on.is_none_or(|var| {
            is_enumeration(self.theory.sorts(), self.sort_of(branch, &Term::Var(var)))
        });
        let producer =
            on.and_then(|var| self.producer(branch, var)).filter(|_| !is_finite && depth < 8);
        let inference = Inference::Unfold { run: (first.clone(), last.clone()), end };
        // A loop that waits for nothing may go round for ever.
        let is_finite = is_finite && !first.overlaps(last);
        let own = Split { inference, run: Some(at), is_finite, on };
        Some(producer.and_then(|at| self.unblock(branch, at, depth + 1)).unwrap_or(own))
    }

    fn split_variable(&self, branch: &Branch, var: u32) -> Option<Split> {
        let term = Term::Var(var);
        let sort = Some(self.sort_of(branch, &term)).filter(|&sort| self.is_data(sort))?;
        let is_finite = is_enumeration(self.theory.sorts(), sort);
        Some(Split {
            inference: Inference::Split { term, sort },
            run: None,
            is_finite,
            on: Some(var),
        })
    }

    /// The oldest run that gives this variable and is not unfolded.
    pub(super) fn producer(&self, branch: &Branch, var: u32) -> Option<usize> {
        branch
            .open_runs()
            .map(|it| it.0)
            .find(|&at| results(&branch.goal.facts()[at]).contains(&var))
    }

    /// The variables of a body at which rules have constructors, those that most rules look at first.
    fn blockers(&self, end: End, body: &Term) -> Vec<u32> {
        fn collect(pattern: &Term, term: &Term, found: &mut Vec<u32>) {
            match (pattern, term) {
                (Term::Var(_), _) => {}
                (_, Term::Var(var)) => found.push(*var),
                _ => {
                    pattern.items().iter().zip(term.items()).for_each(|(a, b)| collect(a, b, found))
                }
            }
        }
        let mut found = Vec::new();
        if body.name().is_some() {
            self.theory
                .rules_at(end, body)
                .for_each(|rule| collect(rule.end(end), body, &mut found));
        }
        let all = found.clone();
        found.sort_by_key(|var| std::cmp::Reverse(all.iter().filter(|it| *it == var).count()));
        found
    }
}

fn comparison(left: &Term, right: &Term) -> Split {
    let inference = Inference::Compare { left: left.clone(), right: right.clone() };
    Split { inference, run: None, is_finite: true, on: None }
}
