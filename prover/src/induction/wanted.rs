//! Works toward facts that are wanted, by running them on symbolic values.
//!
//! A wanted run is looked up among the known ones. Failing that it is supplied by a lemma that its
//! relation is total, or replaced by the sub-rules of the rule that applies.

use aleph_semantics::proof::{End, Fact, Inference, Statement, Substitution, Term};

use super::Prover;
use super::branch::{Branch, Note};
use super::framed::{framed, infixes};
use super::summary::{Call, absurd};

/// Variables from here on are results that are still to be found. No goal has such a variable.
pub(super) const UNKNOWN: u32 = 1 << 26;
/// The most rules that one search applies, and the most runs that it asks lemmas for.
const MAX_EXPANSIONS: usize = 120;
const MAX_SUPPLIED: usize = 40;

pub(super) fn unknown(var: u32) -> Term {
    Term::Var(UNKNOWN + var)
}

pub(super) fn is_known(term: &Term) -> bool {
    !term.any(&mut |part| matches!(part, Term::Var(var) if *var >= UNKNOWN))
}

/// How far the wanted facts have come.
#[derive(Default)]
pub(super) struct Resolution {
    /// What the values that were given have become.
    pub(super) values: Vec<Term>,
    /// Facts from which the wanted ones would follow.
    pub(super) residue: Vec<Fact>,
    /// The runs that were replaced by their sub-rules.
    pub(super) expanded: Vec<Fact>,
    /// The steps from the residue to the wanted facts, last first.
    inferences: Vec<Inference>,
    found: Substitution,
    next_unknown: u32,
}

/// Whether lemmas on totality may add runs to the goal, and with what note.
#[derive(Clone, Copy)]
pub(super) enum Supply {
    None,
    Runs(Note),
}

enum Move {
    Stuck,
    /// The fact is met, if these are.
    Replaced(Vec<Fact>),
    Impossible,
    Supply(Inference),
}

impl Resolution {
    /// Whether some turns of a loop are still wanted.
    pub(super) fn wants_a_loop(&self) -> bool {
        self.residue.iter().any(|it| matches!(it, Fact::Runs(a, b) if infixes(a, b).is_none()))
    }

    fn current(&self, fact: &Fact) -> Fact {
        fact.map(|term| term.substitute(&self.found))
    }

    fn find(&mut self, var: u32, value: Term) {
        let binding = Substitution::from([(var, value)]);
        self.found.values_mut().for_each(|it| *it = it.substitute(&binding));
        self.found.extend(binding);
    }
}

impl Prover {
    /// Works toward `facts.with(values)`, in which some values may be [`unknown`].
    pub(super) fn establish(
        &mut self,
        branch: &mut Branch,
        facts: &[Fact],
        values: Vec<Term>,
        supply: Supply,
    ) -> Resolution {
        let start = branch.held.len();
        branch.held.extend(values);
        let mut supplied = 0;
        let resolution = loop {
            let supply =
                if supplied < MAX_SUPPLIED && self.has_work() { supply } else { Supply::None };
            match (self.resolve(branch, facts, branch.held[start..].to_vec(), supply), supply) {
                (Err(inference), Supply::Runs(note)) => {
                    supplied +=
                        if self.advance(branch, inference, note) { 1 } else { MAX_SUPPLIED };
                    self.normalise(branch);
                    if branch.is_closed {
                        break Resolution::default();
                    }
                }
                (resolution, _) => break resolution.unwrap_or_default(),
            }
        };
        branch.held.truncate(start);
        resolution
    }

    /// Takes the steps of a resolution that has no residue.
    pub(super) fn commit(&mut self, branch: &mut Branch, resolution: &Resolution) -> bool {
        let settled = |term: &Term| term.substitute(&resolution.found);
        let note = Note { is_summarised: true, is_unfolded: true, ..Note::default() };
        resolution.inferences.iter().rev().all(|inference| {
            let inference = match inference {
                Inference::Apply { body, values } => Inference::Apply {
                    body: settled(body),
                    values: values.iter().map(settled).collect(),
                },
                Inference::Join { first, middle, last } => Inference::Join {
                    first: settled(first),
                    middle: settled(middle),
                    last: settled(last),
                },
                other => other.clone(),
            };
            self.advance(branch, inference, note)
        })
    }

    /// The resolution, or a use of a lemma that must come first.
    fn resolve(
        &mut self,
        branch: &Branch,
        facts: &[Fact],
        values: Vec<Term>,
        supply: Supply,
    ) -> Result<Resolution, Inference> {
        let mut agenda = Vec::from_iter(facts.iter().map(|fact| fact.with(&values)));
        let mut state = Resolution { next_unknown: 2 * UNKNOWN, ..Resolution::default() };
        let mut at = 0;
        while at < agenda.len() {
            self.work += 1 + branch.notes.len() as u64 / 30;
            let fact = state.current(&agenda[at]);
            match self.work_on(branch, &fact, &agenda[..at], &mut state, supply) {
                Move::Stuck => {
                    agenda[at] = fact;
                    at += 1;
                }
                Move::Replaced(needs) => {
                    let unblocks = !state.found.is_empty()
                        && agenda[..at].iter().any(|it| state.current(it) != *it);
                    agenda.splice(at..=at, needs);
                    at = if unblocks { 0 } else { at };
                }
                Move::Impossible => (agenda, at) = (absurd(), 1),
                Move::Supply(inference) => return Err(inference),
            }
        }
        state.values = values.iter().map(|value| value.substitute(&state.found)).collect();
        state.expanded = state.expanded.iter().map(|fact| state.current(fact)).collect();
        for fact in agenda {
            if !state.residue.contains(&fact) {
                state.residue.push(fact);
            }
        }
        Ok(state)
    }

    fn work_on(
        &mut self,
        branch: &Branch,
        fact: &Fact,
        stuck: &[Fact],
        state: &mut Resolution,
        supply: Supply,
    ) -> Move {
        let equal = |a: &Term, b: &Term| Fact::Equal(a.clone(), b.clone());
        match fact {
            Fact::Equal(a, b) if a == b => Move::Replaced(Vec::new()),
            Fact::Equal(Term::Var(var), value) | Fact::Equal(value, Term::Var(var))
                if *var >= UNKNOWN && !value.variables().contains(var) =>
            {
                state.find(*var, value.clone());
                Move::Replaced(Vec::new())
            }
            Fact::Equal(Term::Composite(these), Term::Composite(those))
                if these.len() == those.len() =>
            {
                Move::Replaced(these.iter().zip(those.iter()).map(|(a, b)| equal(a, b)).collect())
            }
            Fact::Equal(a, b) if !a.overlaps(b) => Move::Impossible,
            Fact::Differ(a, b) if a == b => Move::Impossible,
            _ if fact.terms().all(is_known) && branch.goal.holds(&self.theory, fact) => {
                Move::Replaced(Vec::new())
            }
            Fact::Runs(first, last) => {
                self.work_on_run(branch, (first, last), stuck, state, supply)
            }
            _ => Move::Stuck,
        }
    }

    fn work_on_run(
        &mut self,
        branch: &Branch,
        (first, last): (&Term, &Term),
        stuck: &[Fact],
        state: &mut Resolution,
        supply: Supply,
    ) -> Move {
        let is_at = |prover: &Prover, end, body| branch.goal.is_at(&prover.theory, end, body);
        let equal = |a: &Term, b: &Term| Move::Replaced(vec![Fact::Equal(a.clone(), b.clone())]);
        if is_at(self, End::Last, first) || is_at(self, End::First, last) {
            return equal(first, last);
        }
        // The ends from which the run is a function.
        let ends = End::BOTH.map(|end| (end, end.ordered(first, last)));
        let ends = Vec::from_iter(
            ends.into_iter().filter(|(end, (_, far))| is_at(self, end.other(), far)),
        );
        for &(end, (near, far)) in &ends {
            let others = branch.goal.facts().iter().chain(stuck).filter_map(|fact| match fact {
                Fact::Runs(a, b) => Some(end.ordered(a, b)),
                _ => None,
            });
            let mut others = others.filter(|(its_near, _)| *its_near == near);
            if let Some((_, found)) = others.find(|(_, its_far)| is_at(self, end.other(), its_far))
            {
                return equal(far, found);
            }
        }
        let given = ends.iter().find(|(_, (near, _))| is_known(near) && near.name().is_some());
        let given = given.filter(|_| matches!(supply, Supply::Runs(_)));
        if let Some(&(end, (near, far))) = given {
            let (call, values) = self.call(branch, end, near, far);
            if let Some(lemma) = self.totality(call) {
                return Move::Supply(Inference::Use { lemma, values });
            }
        }
        if state.inferences.len() < MAX_EXPANSIONS {
            for end in End::BOTH {
                if let Some(needs) = self.expand(branch, end, (first, last), state) {
                    state.expanded.push(Fact::Runs(first.clone(), last.clone()));
                    return Move::Replaced(needs);
                }
            }
        }
        if let Some(&(end, (near, far))) = given {
            let (call, values) = self.shaped_call(branch, end, near, far);
            if let Some(lemma) = self.totality(call) {
                return Move::Supply(Inference::Use { lemma, values });
            }
        }
        Move::Stuck
    }

    /// What a run comes to after the rule that applies at this end, or a known stretch from there.
    fn expand(
        &mut self,
        branch: &Branch,
        end: End,
        (first, last): (&Term, &Term),
        state: &mut Resolution,
    ) -> Option<Vec<Fact>> {
        let (near, far) = end.ordered(first, last);
        if near.name().is_none() || (end == End::Last && !is_known(near)) {
            return None;
        }
        let stretch = branch
            .runs()
            .map(|(_, a, b)| end.ordered(a, b))
            .filter(|(a, b)| *a == near && a != b)
            .last();
        let (next, mut needs, step) = match stretch {
            Some((_, next)) => (next.clone(), Vec::new(), None),
            None => {
                let rule = self
                    .theory
                    .rules_at(end, near)
                    .find(|rule| near.is_instance_of(rule.end(end)))?;
                let ways = self.framed.entry(rule.id).or_insert_with(|| framed(rule)).clone();
                let offset = state.next_unknown;
                state.next_unknown += rule.variables;
                ways.iter().find_map(|way| {
                    let mut values = Substitution::new();
                    let (its_near, next) = end.ordered(&way.first, &way.last);
                    // From the last end, a repeated variable is a copy that must be shown equal.
                    let is_matched = its_near.matches(near, &mut values);
                    if !is_matched && ways.len() > 1 {
                        return None;
                    }
                    let values = if is_matched { values } else { Substitution::new() };
                    let filled = |term: &Term| {
                        term.map(&mut |var| {
                            values.get(&var).cloned().unwrap_or(Term::Var(offset + var))
                        })
                    };
                    let mut needs = Vec::from_iter(way.needs.iter().map(|fact| fact.map(filled)));
                    if ways.len() > 1
                        && !needs.iter().all(|fact| branch.goal.holds(&self.theory, fact))
                    {
                        return None;
                    }
                    needs.insert(0, Fact::Equal(filled(its_near), near.clone()));
                    let step = Inference::Apply {
                        body: filled(&way.first),
                        values: way.values.iter().map(filled).collect(),
                    };
                    Some((filled(next), needs, Some(step)))
                })?
            }
        };
        if branch.goal.is_at(&self.theory, end.other(), &next) {
            needs.push(Fact::Equal(far.clone(), next));
        } else {
            state.inferences.push(Inference::Join {
                first: first.clone(),
                middle: next.clone(),
                last: last.clone(),
            });
            let (first, last) = end.ordered(next, far.clone());
            needs.push(Fact::Runs(first, last));
        }
        state.inferences.extend(step);
        Some(needs)
    }

    /// The family of runs from bodies with just the constructors that this one has.
    fn shaped_call(&self, branch: &Branch, end: End, near: &Term, far: &Term) -> (Call, Vec<Term>) {
        let (general, parts) = self.call(branch, end, near, far);
        let mut values = Vec::new();
        let mut top = |part: &Term| {
            let mut inner = |it: &Term| {
                values.push(it.clone());
                Term::Var(values.len() as u32 - 1)
            };
            match part {
                Term::Var(_) => inner(part),
                Term::Atom(_) => part.clone(),
                Term::Composite(items) => {
                    Term::composite(items.iter().enumerate().map(|(at, it)| {
                        if at == 0 && part.name().is_some() { it.clone() } else { inner(it) }
                    }))
                }
            }
        };
        let near = general.near.map(&mut |var| top(&parts[var as usize]));
        let shift = |var: u32| Term::Var(var - parts.len() as u32 + values.len() as u32);
        let sorts = values.iter().map(|value| self.sort_of(branch, value)).collect();
        (Call { end, near, far: general.far.map(&mut |var| shift(var)), sorts }, values)
    }

    /// A lemma that each of these runs halts.
    pub(super) fn totality(&mut self, call: Call) -> Option<usize> {
        if let Some(&known) = self.totals.get(&call) {
            return known;
        }
        let statement = Statement {
            universals: call.sorts.len() as u32,
            premises: call.sorted(),
            conclusions: vec![call.run()],
        };
        if self.is_being_proved(&statement) {
            return None;
        }
        let lemma = self.prove_apart(statement);
        // A failure may be for want of a lemma that is still being proved.
        if lemma.is_some() || !self.is_within_totality() {
            self.totals.insert(call.clone(), lemma);
        }
        self.functions.extend(lemma.map(|_| call));
        lemma
    }
}
