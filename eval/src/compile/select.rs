//! Decides what happens to a term next, or which test would tell.

use aleph_syntax::{Atom, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::facts::{Facts, Fit, Test};
use super::index::Index;
use super::split::{Key, Name};
use super::{Moving, Reg, Sym};
use crate::Reason;
use crate::matchable::{Pattern, Rules, Side};

#[derive(Default)]
pub(crate) struct Selector {
    index: Index,
    constructors: FxHashMap<(Atom, usize), bool>,
}

pub(super) type Tests = SmallVec<[Test; 4]>;

pub(super) enum Choice<'a> {
    Halt,
    Fire(Side, &'a Pattern),
    Stall(Reason),
    /// The distinct tests that the patterns still in the running ask of one register.
    Test(Reg, Tests),
    Walk(&'a Pattern),
    /// It depends on whether this rule completes.
    Try(Side, &'a Pattern),
    /// This register has the term's name. A guess at it saves weighing every pattern.
    Guess(Reg),
}

impl Selector {
    /// Chooses for a term, and notes in it which heads are left.
    pub(super) fn choose<'a>(
        &mut self,
        rules: &'a Rules,
        moving: &mut Moving,
        facts: &Facts,
    ) -> Choice<'a> {
        let (term, last) = (&moving.term, moving.last);
        if moving.guesses < rules.tuning.guesses
            && let Name::Hidden(reg) = Key::of_name(term, facts)
        {
            return Choice::Guess(reg);
        }
        let undoing = last.map(Side::reversed);
        let mut fitting = SmallVec::<[_; 2]>::new();
        let (mut halting, mut open) = (false, SmallVec::<[_; 16]>::new());
        let mut undone = None;
        let mut left = SmallVec::<[u32; 16]>::new();
        let (candidates, few) = (moving.candidates.as_deref(), rules.tuning.few_heads);
        for &number in
            candidates.unwrap_or_else(|| self.index.candidates(&rules.heads, few, term, facts))
        {
            let head = &rules.heads[number as usize];
            match head.side {
                None if halting => continue,
                Some(side) if Some(side) == undoing => undone = Some(&head.pattern),
                side => match (facts.fit(&head.pattern, term), side) {
                    (Fit::No, _) => continue,
                    (Fit::Yes, None) => halting = true,
                    (Fit::Yes, Some(side)) => fitting.push((side, &head.pattern)),
                    (fit, _) => open.push((head, fit)),
                },
            }
            left.push(number);
        }
        if !open.is_empty() && left.len() <= rules.tuning.carried_heads {
            moving.candidates = Some(left[..].into());
        }
        let open = open.iter().filter(|(head, _)| head.side.is_some() || !halting);
        match open.clone().next() {
            Some((_, Fit::Depends(reg, _))) => {
                let tests = open.filter_map(|(_, fit)| match fit {
                    Fit::Depends(other, test) if other == reg => Some(test),
                    _ => None,
                });
                return Choice::Test(*reg, distinct(tests, rules.tuning.tests_listed));
            }
            Some((head, _)) => return Choice::Walk(&head.pattern),
            None => {}
        }
        let mut rivals =
            fitting.iter().map(|fit| fit.0).chain(undoing.filter(|_| undone.is_some()));
        let exclusive = rivals.find(|side| rules.exclusive.contains(&side.rule));
        let may_halt = halting && last.is_some();
        let outcome = |side| moving.tried.iter().find(|it| it.0 == side).map(|it| it.1);
        if exclusive.is_some() && fitting.len() > 1 && (halting || last.is_some()) {
            if let Some(&(side, pattern)) = fitting.iter().find(|fit| outcome(fit.0).is_none()) {
                return Choice::Try(side, pattern);
            }
            let first = fitting[0];
            fitting.retain(|fit| outcome(fit.0) == Some(true));
            // With no way on, the first rule is left to stall, and say why.
            fitting.extend((fitting.is_empty() && !may_halt).then_some(first));
        }
        // Once a nested composite has run, the last rule may no longer fit. Then a halting term
        // with one other rule has no choice to make, and stopping there could not be undone.
        if let (true, &[(other, its)], Some(pattern)) = (halting, &fitting[..], undone) {
            match (facts.fit(pattern, term), exclusive.map(|_| outcome(other))) {
                (Fit::Depends(reg, test), _) => return Choice::Test(reg, smallvec![test]),
                (Fit::Walk, _) => return Choice::Walk(pattern),
                (Fit::Yes, Some(None)) => return Choice::Try(other, its),
                (Fit::Yes, Some(Some(false))) => fitting.clear(),
                (Fit::Yes, _) => fitting.extend(undoing.map(|side| (side, pattern))),
                (Fit::No, _) => {}
            }
        }
        match (last, halting, &fitting[..]) {
            (None, false, _) => Choice::Stall(Reason::NotHalting),
            (_, true, []) => Choice::Halt,
            (Some(_), false, []) => Choice::Stall(Reason::NoRule),
            (_, _, &[(side, pattern)]) => Choice::Fire(side, pattern),
            _ => {
                let mut ways: Vec<_> = fitting.iter().map(|fit| fit.0.rule).collect();
                let came_by = exclusive.filter(|&side| Some(side) == undoing);
                ways.extend(came_by.map(|side| side.rule).filter(|rule| !ways.contains(rule)));
                Choice::Stall(Reason::Ambiguous(ways))
            }
        }
    }

    /// Whether a composite is a value whatever its registers hold: halting, and moved by no rule.
    pub(super) fn is_value(&mut self, rules: &Rules, term: &Sym) -> bool {
        let (facts, few, mut halting) = (&Facts::default(), rules.tuning.few_heads, false);
        for &number in self.index.candidates(&rules.heads, few, term, facts) {
            let head = &rules.heads[number as usize];
            match head.side {
                None => halting = halting || matches!(facts.fit(&head.pattern, term), Fit::Yes),
                Some(_) if matches!(facts.fit(&head.pattern, term), Fit::No) => {}
                Some(_) => return false,
            }
        }
        halting
    }

    /// Whether every composite of this length and first item is a value.
    pub(crate) fn is_constructor(&mut self, rules: &Rules, head: Atom, length: usize) -> bool {
        if let Some(&known) = self.constructors.get(&(head, length)) {
            return known;
        }
        let fields = (1..length as Reg).map(Sym::Reg);
        let term = Sym::composite([Sym::Const(Term::from(head))].into_iter().chain(fields));
        let answer = self.is_value(rules, &term);
        self.constructors.insert((head, length), answer);
        answer
    }
}

fn distinct<'a>(tests: impl Iterator<Item = &'a Test>, most_listed: usize) -> Tests {
    let (mut distinct, mut later) = (Tests::new(), FxHashSet::default());
    for test in tests {
        let few = distinct.len().min(most_listed);
        if !distinct[..few].contains(test) && (few < most_listed || later.insert(test)) {
            distinct.push(test.clone());
        }
    }
    distinct
}
