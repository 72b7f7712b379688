//! What is known at one point of a proof, and what plainly follows from that.

use std::collections::BTreeMap;

use super::{
    Change, Descent, End, Fact, Reason, Signature, Sort, SortId, Statement, Substitution, Term,
    Theory, unify,
};

/// One case of a lemma, and what is known in it.
#[derive(Clone, Debug)]
pub struct Goal {
    /// What each universal variable of the lemma is in this case.
    universals: Vec<Term>,
    /// Facts keep their positions from step to step. None is an equation, as those are solved.
    facts: Vec<Fact>,
    origins: Vec<Origin>,
    /// What the last step found variables to be.
    solved: Substitution,
    /// One more than the highest variable.
    fresh: u32,
}

/// The premises whose runs hold a fact's run, each with how the lengths compare.
pub type Origin = Vec<(usize, Change)>;

impl Goal {
    /// The goal that a lemma's proof starts from, unless its premises plainly cannot hold.
    pub fn assuming(statement: &Statement) -> Result<Option<Goal>, Reason> {
        let fresh = statement.universals;
        let universals = (0..fresh).map(Term::Var).collect();
        let premises = statement.premises.iter().cloned().enumerate();
        let premises = premises.map(|(at, fact)| (fact, vec![(at, Change::NoLarger)]));
        let (facts, origins, solved) = Default::default();
        Goal { universals, facts, origins, solved, fresh }.learn(premises)
    }

    pub fn universals(&self) -> &[Term] {
        &self.universals
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    pub fn solved(&self) -> &Substitution {
        &self.solved
    }

    /// Drops a fact. No step does, but whatever proves the goal without it proves it with it.
    pub fn forget(&mut self, position: usize) {
        self.facts.remove(position);
        self.origins.remove(position);
    }

    pub fn fresh(&self) -> u32 {
        self.fresh
    }

    /// Where a known run comes from.
    pub(super) fn origin(&self, run: &Fact) -> Origin {
        let known = self.facts.iter().zip(&self.origins).filter(|(fact, _)| *fact == run);
        known.flat_map(|(_, origin)| origin.clone()).collect()
    }

    /// This goal with more facts, unless they contradict it.
    pub(super) fn learn(
        mut self,
        facts: impl IntoIterator<Item = (Fact, Origin)>,
    ) -> Result<Option<Goal>, Reason> {
        let mut equations = Vec::new();
        for (fact, origin) in facts {
            fact.terms().try_for_each(Term::check_size)?;
            self.fresh =
                fact.variables().into_iter().fold(self.fresh, |fresh, var| fresh.max(var + 1));
            if let Fact::Equal(left, right) = fact {
                equations.push((left, right));
            } else {
                self.facts.push(fact);
                self.origins.push(origin);
            }
        }
        let Some(values) = unify(equations)? else { return Ok(None) };
        if !values.is_empty() {
            self.universals.iter_mut().for_each(|term| *term = term.substitute(&values));
            self.facts
                .iter_mut()
                .for_each(|fact| *fact = fact.map(|term| term.substitute(&values)));
            let mut terms = self.facts.iter().flat_map(Fact::terms).chain(&self.universals);
            terms.try_for_each(Term::check_size)?;
        }
        self.solved = values;
        let is_absurd = self.facts.iter().any(|fact| matches!(fact, Fact::Differ(a, b) if a == b));
        Ok((!is_absurd).then_some(self))
    }

    /// Whether the fact is known, or plain from what is.
    pub fn holds(&self, theory: &Theory, fact: &Fact) -> bool {
        self.facts.contains(fact)
            || match fact {
                Fact::Runs(first, last) => first == last && self.has_value_items(theory, first),
                Fact::Equal(left, right) => left == right,
                Fact::Differ(left, right) => {
                    self.facts.contains(&Fact::Differ(right.clone(), left.clone()))
                        || unify(vec![(left.clone(), right.clone())]) == Ok(None)
                }
                Fact::Sorted(term, sort) => {
                    let sorts = theory.sorts();
                    let has_sort =
                        |var, sort| self.sorts_of(var).any(|it| sorts.is_subset(it, sort));
                    sorts.admits(*sort, term, &has_sort) && self.is_value(theory, term)
                }
            }
    }

    pub fn sorts_of(&self, var: u32) -> impl Iterator<Item = SortId> {
        self.facts.iter().filter_map(move |fact| match fact {
            Fact::Sorted(Term::Var(it), sort) if *it == var => Some(*sort),
            _ => None,
        })
    }

    pub fn is_value(&self, theory: &Theory, term: &Term) -> bool {
        let is_in_a_run = || {
            let runs = self.facts.iter().filter(|fact| matches!(fact, Fact::Runs(..)));
            runs.flat_map(Fact::terms)
                .flat_map(Term::items)
                .any(|item| item.any(&mut |it| it == term))
        };
        term.items().is_empty()
            || (theory.is_inert(term) && self.has_value_items(theory, term))
            || is_in_a_run()
    }

    pub(super) fn has_value_items(&self, theory: &Theory, body: &Term) -> bool {
        !body.items().is_empty() && body.items().iter().all(|item| self.is_value(theory, item))
    }

    /// The signature by which this body is that end of a call of a parameter.
    pub fn signature<'t>(
        &self,
        theory: &'t Theory,
        end: End,
        body: &Term,
    ) -> Option<&'t Signature> {
        let relation @ Term::Var(var) = body.head() else { return None };
        self.sorts_of(*var).find_map(|sort| match theory.sorts().get(sort) {
            Some(Sort::Relation(signature)) => {
                signature.places(relation, end, body).map(|_| signature)
            }
            _ => None,
        })
    }

    /// Whether the body is that end of its chain.
    pub fn is_at(&self, theory: &Theory, end: End, body: &Term) -> bool {
        match body.name() {
            Some(_) => theory.is_at(end, body),
            None => self.signature(theory, end, body).is_some(),
        }
    }

    /// Whether a run from `first` to `last` is the whole of a chain, between two halting bodies.
    /// Then it is what the evaluator does from either.
    pub fn is_whole(&self, theory: &Theory, first: &Term, last: &Term) -> bool {
        // The ends of a run that is not empty match the ends of rules.
        let calls = last.starts_with_unit() && self.signature(theory, End::First, first).is_some();
        let moves = calls || !first.overlaps(last);
        let is_halting = |end, body: &Term| match body.name() {
            Some(_) if theory.is_halting(body) => true,
            Some(_) => {
                moves && theory.rules_at(end, body).all(|rule| theory.is_halting(rule.end(end)))
            }
            None => moves,
        };
        [(End::First, first), (End::Last, last)]
            .into_iter()
            .all(|(end, body)| self.is_at(theory, end, body) && is_halting(end, body))
    }

    /// How the measures change, if lemma `user` has this goal and uses the statement of lemma `used`.
    pub fn descent(
        &self,
        user: usize,
        used: usize,
        statement: &Statement,
        values: &[Term],
    ) -> Descent {
        let mut changes = BTreeMap::new();
        for (before, term) in self.universals.iter().enumerate() {
            for (after, value) in values.iter().enumerate() {
                changes
                    .extend(Change::of_size(term, value).map(|change| ((before, after), change)));
            }
        }
        for (after, premise) in statement.premises.iter().enumerate() {
            let premise @ Fact::Runs(..) = premise.with(values) else { continue };
            for (before, change) in self.origin(&premise) {
                let measures = (self.universals.len() + before, values.len() + after);
                let best = changes.entry(measures).or_insert(change);
                *best = change.max(*best);
            }
        }
        Descent { user, used, changes }
    }
}
