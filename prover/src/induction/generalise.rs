//! Makes lemmas of a stuck goal, by leaving out whatever tests show that it does not need.

use std::collections::BTreeMap;

use aleph_semantics::proof::{Fact, SortId, Statement, Term};

use super::Prover;
use super::branch::Branch;
use super::framed::infixes;
use super::schedule::results;
use super::sort_table::{VALUE, is_enumeration, is_single, least};
use super::standard_form::standard_form;
use super::summary::absurd;
use super::wanted::UNKNOWN;

/// Variables from here, up to the unknown ones, stand for terms that are generalised.
const GENERAL: u32 = 1 << 25;
/// The draws for each test on the way. A finished conjecture gets more.
const DRAWS: usize = 120;
const MAX_PREMISES: usize = 24;
const MAX_OCCURRENCES: usize = 6;

/// A statement, and the values that make it an instance that bears on the goal.
pub(super) struct Conjecture {
    pub(super) statement: Statement,
    pub(super) values: Vec<Term>,
}

/// A conjecture in the goal's own variables.
#[derive(Clone, PartialEq)]
pub(super) struct Draft {
    premises: Vec<Fact>,
    conclusions: Vec<Fact>,
    /// What each variable from [`GENERAL`] stands for.
    general: Vec<(Term, SortId)>,
}

impl Draft {
    /// All that is known in a goal, and is not implied by its unfolding.
    pub(super) fn of(branch: &Branch, conclusions: &[Fact]) -> Draft {
        let facts = branch.goal.facts().iter().zip(&branch.notes);
        let open =
            facts.filter(|(fact, note)| !note.is_unfolded && !matches!(fact, Fact::Sorted(..)));
        let mut premises = Vec::new();
        for (fact, _) in open {
            if !premises.contains(fact) {
                premises.push(fact.clone());
            }
        }
        Draft { premises, conclusions: conclusions.to_vec(), general: Vec::new() }
    }

    /// This draft with each argument and result changed. An infix that comes back counts once.
    fn map_data(&self, change: &mut impl FnMut(&Term) -> Term) -> Draft {
        let mut fact = |fact: &Fact| match fact {
            Fact::Runs(first, last) => {
                let changed = body(first, change);
                match infixes(first, last) {
                    Some((before, after)) if before == after => {
                        let items = &last.items()[1..last.items().len() - 1];
                        let (unit, infix) = (last.items()[0].clone(), changed.items()[0].clone());
                        let items = Vec::from_iter(items.iter().map(&mut *change));
                        Fact::Runs(
                            changed,
                            Term::composite([vec![unit], items, vec![infix]].concat()),
                        )
                    }
                    _ => Fact::Runs(changed, body(last, change)),
                }
            }
            _ => fact.map(&mut *change),
        };
        let premises = self.premises.iter().map(&mut fact).collect();
        Draft {
            premises,
            conclusions: self.conclusions.iter().map(fact).collect(),
            general: self.general.clone(),
        }
    }

    /// This draft with a new variable for some occurrences of a term, which are numbered from 0.
    fn replacing(&self, term: &Term, sort: SortId, is_chosen: impl Fn(usize) -> bool) -> Draft {
        fn replace(within: &Term, term: &Term, new: &mut impl FnMut() -> Term) -> Term {
            match within.items() {
                _ if within == term => new(),
                [head, rest @ ..] => {
                    let rest = Vec::from_iter(rest.iter().map(|it| replace(it, term, new)));
                    Term::composite([head.clone()].into_iter().chain(rest))
                }
                [] => within.clone(),
            }
        }
        let (variable, mut seen) = (Term::Var(GENERAL + self.general.len() as u32), 0..);
        let mut new =
            || if seen.next().is_some_and(&is_chosen) { variable.clone() } else { term.clone() };
        let mut draft = self.map_data(&mut |data| replace(data, term, &mut new));
        draft.general.push((self.instance(term), sort));
        draft
    }

    fn instance(&self, term: &Term) -> Term {
        let meant = |var: u32| self.general.get(var.checked_sub(GENERAL)? as usize);
        term.map(&mut |var| meant(var).map_or(Term::Var(var), |it| it.0.clone()))
    }

    /// Each occurrence of a term within the arguments and results.
    fn data(&self) -> Vec<Term> {
        let mut found = Vec::new();
        self.map_data(&mut |data| {
            let mut pending = vec![data];
            while let Some(part) = pending.pop() {
                found.push(part.clone());
                pending.extend(part.items().iter().skip(1));
            }
            data.clone()
        });
        found
    }
}

/// A body with each item changed, but for its units and its name, and each argument of its infix.
fn body(body: &Term, change: &mut impl FnMut(&Term) -> Term) -> Term {
    let named = if body.starts_with_unit() { body.items().len() - 1 } else { 0 };
    Term::composite(body.items().iter().enumerate().map(|(at, item)| match item.items() {
        [head, kept @ ..] if at == named => {
            Term::composite([head.clone()].into_iter().chain(kept.iter().map(&mut *change)))
        }
        _ if at == named || item.is_unit() || item == body.head() => item.clone(),
        _ => change(item),
    }))
}

impl Prover {
    /// Statements that would close the goal, and that pass their tests.
    pub(super) fn generalisations(&mut self, branch: &Branch, residue: &[Fact]) -> Vec<Conjecture> {
        let mut whole = Draft::of(branch, residue);
        if whole.premises.len() > MAX_PREMISES {
            return Vec::new();
        }
        let contradiction = Draft { conclusions: absurd(), ..whole.clone() };
        if self.passes(branch, &contradiction, 4 * DRAWS) {
            whole = contradiction;
        } else if !self.passes(branch, &whole, DRAWS) {
            return Vec::new();
        }
        let mut drafts = Vec::new();
        // What the hypothesis has added is the newest, and is what should stay.
        for order in [Order::OldestFirst, Order::NewestFirst] {
            let fewer = self.with_fewer_premises(branch, whole.clone(), order);
            let general = self.with_variables_for_terms(branch, fewer.clone());
            let apart = self.with_occurrences_apart(branch, general.clone());
            for draft in [apart, general, fewer] {
                let is_worth_trying = draft != whole || draft.premises.len() <= 3;
                if is_worth_trying && !drafts.contains(&draft) {
                    drafts.push(draft);
                }
            }
        }
        drafts.iter().map(|draft| self.conjecture(branch, draft)).collect()
    }

    /// Equations between results that tests bear out, each with the premises that it needs.
    pub(super) fn hidden_equations(
        &mut self,
        branch: &Branch,
        residue: &[Fact],
    ) -> Vec<Conjecture> {
        let whole = Draft::of(branch, &[]);
        let Conjecture { statement, values } = self.conjecture(branch, &whole);
        let samples = self.tester.samples(&self.theory, &statement, 30);
        if samples.len() < 10 || whole.premises.len() > MAX_PREMISES {
            return Vec::new();
        }
        let mut equations = Vec::new();
        for (at, value) in values.iter().enumerate() {
            let same = (0..at).rev().find(|&other| samples.iter().all(|it| it[other] == it[at]));
            let sort = self.sort_of(branch, value);
            let constants = self
                .theory
                .sorts()
                .forms_within(vec![sort])
                .into_iter()
                .filter(|it| matches!(it, Term::Atom(_)));
            let mut constants = Vec::from_iter(constants.cloned()).into_iter();
            let constant = constants
                .find(|it| samples.iter().all(|sample| self.tester.build(it, &[]) == sample[at]));
            let other = constant.or(same.map(|other| values[other].clone()));
            equations.extend(other.map(|other| [value.clone(), other]));
        }
        let is_wanted = |[a, b]: &[Term; 2]| {
            [(a, b), (b, a)].iter().any(|&(a, b)| *residue == [Fact::Equal(a.clone(), b.clone())])
        };
        let mut drafts = Vec::new();
        for [a, b] in equations.into_iter().filter(|it| !is_wanted(it)).take(6) {
            let draft = Draft { conclusions: vec![Fact::Equal(a, b)], ..whole.clone() };
            if self.passes(branch, &draft, 3 * DRAWS) {
                let fewer = self.with_fewer_premises(branch, draft, Order::NewestFirst);
                let general = self.with_variables_for_terms(branch, fewer);
                drafts.push(self.with_occurrences_apart(branch, general));
            }
        }
        drafts.sort_by_key(|draft| draft.premises.len());
        drafts.iter().take(3).map(|draft| self.conjecture(branch, draft)).collect()
    }

    fn with_fewer_premises(&mut self, branch: &Branch, mut draft: Draft, order: Order) -> Draft {
        let mut candidates = draft.premises.clone();
        if order == Order::NewestFirst {
            candidates.reverse();
        }
        // A premise that was needed by another may not be once that has gone.
        for _ in 0..2 {
            let before = draft.premises.len();
            for fact in &candidates {
                let mut fewer = draft.clone();
                fewer.premises.retain(|it| it != fact);
                if fewer.premises.len() < draft.premises.len() && self.passes(branch, &fewer, DRAWS)
                {
                    draft = fewer;
                }
            }
            let unused = |fact: &Fact| {
                let others =
                    draft.premises.iter().chain(&draft.conclusions).filter(|it| *it != fact);
                let used = Vec::from_iter(others.flat_map(Fact::variables));
                results(fact).iter().any(|var| !used.contains(var))
            };
            candidates.retain(|fact| draft.premises.len() < before && unused(fact));
        }
        draft
    }

    fn with_variables_for_terms(&mut self, branch: &Branch, mut draft: Draft) -> Draft {
        let mut terms = draft.data();
        terms.retain(|it| !matches!(it, Term::Var(_)));
        terms.sort_by_key(|it| (std::cmp::Reverse(it.parts().len()), it.clone()));
        terms.dedup();
        for term in terms {
            if let Some(sort) = self
                .sort_to_generalise(branch, &draft, &term)
                .filter(|_| draft.data().contains(&term))
            {
                let general = draft.replacing(&term, sort, |_| true);
                if self.passes(branch, &general, DRAWS) {
                    draft = general;
                }
            }
        }
        draft
    }

    /// Gives a variable of their own to some occurrences of a term, as in `x + x`.
    fn with_occurrences_apart(&mut self, branch: &Branch, mut draft: Draft) -> Draft {
        let mut counts = BTreeMap::<Term, usize>::new();
        draft
            .data()
            .into_iter()
            .filter(|it| it.items().is_empty())
            .for_each(|it| *counts.entry(it).or_default() += 1);
        let before = draft.clone();
        for (term, count) in
            counts.into_iter().filter(|(_, count)| (2..=MAX_OCCURRENCES).contains(count))
        {
            let Some(sort) = self.sort_to_generalise(branch, &draft, &term) else { continue };
            // The occurrences that are left of a variable make the same split.
            let subsets = 1..if matches!(term, Term::Var(_)) {
                1u32 << (count - 1)
            } else {
                (1 << count) - 1
            };
            let mut subsets = Vec::from_iter(subsets);
            subsets.sort_by_key(|subset| subset.count_ones());
            let mut splits = subsets
                .into_iter()
                .map(|subset| draft.replacing(&term, sort, |at| subset >> at & 1 == 1));
            if let Some(apart) = splits.find(|it| self.passes(branch, it, DRAWS)) {
                draft = apart;
            }
        }
        if draft == before {
            draft
        } else {
            self.with_fewer_premises(branch, draft, Order::OldestFirst)
        }
    }

    /// A sort for a variable in a term's place: the narrowest that the draft's variables have, or any has.
    fn sort_to_generalise(&self, branch: &Branch, draft: &Draft, term: &Term) -> Option<SortId> {
        let sorts = self.theory.sorts();
        let instance = draft.instance(term);
        if instance.variables().iter().any(|&var| var >= UNKNOWN)
            || instance.name().is_some_and(|name| self.theory.rules_named(name).next().is_some())
        {
            return None;
        } else if matches!(instance, Term::Var(_)) {
            return Some(self.sort_of(branch, &instance));
        }
        let mut fitting = self.sorts_of(branch, &instance);
        fitting.retain(|&sort| sort != VALUE && !is_single(sorts, sort));
        let variables = draft.premises.iter().chain(&draft.conclusions).flat_map(Fact::variables);
        let used = Vec::from_iter(
            variables.flat_map(|var| branch.goal.sorts_of(var)).filter(|it| fitting.contains(it)),
        );
        let sort = least(sorts, if used.is_empty() { &fitting } else { &used });
        (sort != VALUE && !is_enumeration(sorts, sort)).then_some(sort)
    }

    fn passes(&mut self, branch: &Branch, draft: &Draft, draws: usize) -> bool {
        let statement = self.conjecture(branch, draft).statement;
        // A test that no case reaches shows only that the premises contradict each other.
        self.has_work()
            && self
                .test(&statement, draws)
                .is_some_and(|met| met > 0 || draft.conclusions == absurd())
    }

    pub(super) fn conjecture(&self, branch: &Branch, draft: &Draft) -> Conjecture {
        let (statement, variables) = standard_form(&draft.premises, &draft.conclusions, |var| {
            let general = var.checked_sub(GENERAL).map(|at| draft.general[at as usize].1);
            general.unwrap_or_else(|| self.sort_of(branch, &Term::Var(var)))
        });
        let values = variables.into_iter().map(|var| draft.instance(&Term::Var(var))).collect();
        Conjecture { statement, values }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    OldestFirst,
    NewestFirst,
}
