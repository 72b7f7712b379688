//! The steps of a proof. Each one adds to what is known of a goal, perhaps by cases, or closes it.

use serde::{Deserialize, Serialize};

use super::{
    Change, End, Fact, Goal, Origin, Reason, Sort, SortId, Statement, Term, Theory, require,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// The number of the first variable that the step may introduce. None of the goal's is as high.
    pub fresh: u32,
    pub inference: Inference,
}

/// A pair of terms is a known [`Fact::Runs`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Inference {
    /// A term of a data sort has one of its forms.
    Split { term: Term, sort: SortId },
    /// Two terms are equal, or they differ.
    Compare { left: Term, right: Term },
    /// A run is empty, or some rule is applied at this end of it.
    Unfold { run: (Term, Term), end: End },
    /// Two runs share this end, and `whole` goes as far as its chain does. So `part` is part of it.
    Same { part: (Term, Term), whole: (Term, Term), end: End },
    /// A run of a parameter, from this end, keeps to the parameter's signature.
    Call { run: (Term, Term), end: End },
    /// The rule that leads on from this body does so, with these values for its variables.
    Apply { body: Term, values: Vec<Term> },
    /// One run after another is a run.
    Join { first: Term, middle: Term, last: Term },
    /// A lemma's premises hold for these values, so its conclusions do.
    Use { lemma: usize, values: Vec<Term> },
    /// The conclusions hold, with these values for the variables that are not universal.
    Done { witnesses: Vec<Term> },
}

/// The most that a proof may number its variables.
const MAX_FRESH: u32 = 1 << 24;

impl Goal {
    /// The cases that are left after a step in the proof of `statement`.
    pub fn take(
        &self,
        step: &Step,
        theory: &Theory,
        statement: &Statement,
        lemmas: &[Statement],
    ) -> Result<Vec<Goal>, Reason> {
        require((self.fresh()..MAX_FRESH).contains(&step.fresh), "its new variables are not new")?;
        let at = Context { goal: self, theory, fresh: step.fresh };
        let cases = match &step.inference {
            Inference::Split { term, sort } => at.split(term, *sort)?,
            Inference::Compare { left, right } => at.compare(left, right)?,
            Inference::Unfold { run, end } => at.unfold(run, *end)?,
            Inference::Same { part, whole, end } => vec![at.same(part, whole, *end)?],
            Inference::Call { run, end } => vec![at.call(run, *end)?],
            Inference::Apply { body, values } => vec![at.apply(body, values)?],
            Inference::Join { first, middle, last } => vec![at.join(first, middle, last)?],
            Inference::Use { lemma, values } => {
                vec![at.use_lemma(lemmas.get(*lemma).ok_or("there is no such lemma")?, values)?]
            }
            Inference::Done { witnesses } => {
                return at.done(statement, witnesses).map(|()| Vec::new());
            }
        };
        cases.into_iter().filter_map(|case| self.clone().learn(case).transpose()).collect()
    }
}

/// What is learned in one case.
type Case = Vec<(Fact, Origin)>;

fn plainly(facts: impl IntoIterator<Item = Fact>) -> Case {
    facts.into_iter().map(|fact| (fact, Origin::new())).collect()
}

struct Context<'a> {
    goal: &'a Goal,
    theory: &'a Theory,
    fresh: u32,
}

impl Context<'_> {
    fn split(&self, term: &Term, sort: SortId) -> Result<Vec<Case>, Reason> {
        self.known(&Fact::Sorted(term.clone(), sort))?;
        let Some(Sort::Data(forms)) = self.theory.sorts().get(sort) else {
            return Err("the sort has no forms");
        };
        let case = |form: &Term| {
            let mut facts = Vec::new();
            let value = form.map(&mut |sort| {
                let part = Term::Var(self.fresh + facts.len() as u32);
                facts.push(Fact::Sorted(part.clone(), sort));
                part
            });
            plainly(facts.into_iter().chain([Fact::Equal(term.clone(), value)]))
        };
        Ok(forms.iter().filter(|form| form.overlaps(term)).map(case).collect())
    }

    fn compare(&self, left: &Term, right: &Term) -> Result<Vec<Case>, Reason> {
        self.old([left, right])?;
        let cases =
            [Fact::Equal, Fact::Differ].map(|fact| plainly([fact(left.clone(), right.clone())]));
        Ok(cases.into())
    }

    fn unfold(&self, (first, last): &(Term, Term), end: End) -> Result<Vec<Case>, Reason> {
        let run = self.run(first, last)?;
        let within = Origin::from_iter(
            self.goal.origin(&run).into_iter().map(|(premise, _)| (premise, Change::Smaller)),
        );
        let (near, far) = end.ordered(first, last);
        require(near.name().is_some(), "the run is of an unknown relation")?;
        let mut cases = Vec::new();
        if first.overlaps(last) {
            cases.push(plainly([Fact::Equal(first.clone(), last.clone())]));
        }
        for rule in self.theory.rules_at(end, near) {
            rule.flaw.map_or(Ok(()), Err)?;
            let renamed = |term: &Term| term.map(&mut |var| Term::Var(self.fresh + var));
            let applied = Fact::Equal(near.clone(), renamed(rule.end(end)));
            let rest = self.rest(end, renamed(rule.end(end.other())), far.clone());
            for way in &rule.ways {
                let facts =
                    way.iter().map(|fact| fact.map(renamed)).chain([applied.clone(), rest.clone()]);
                cases.push(facts.map(|fact| (fact, within.clone())).collect());
            }
        }
        Ok(cases)
    }

    /// That a run goes on from `near`, away from `end`, to `far`. It is empty if it cannot go on.
    fn rest(&self, end: End, near: Term, far: Term) -> Fact {
        let is_empty = self.goal.is_at(self.theory, end.other(), &near);
        let (first, last) = end.ordered(near, far);
        if is_empty { Fact::Equal(first, last) } else { Fact::Runs(first, last) }
    }

    fn same(&self, part: &(Term, Term), whole: &(Term, Term), end: End) -> Result<Case, Reason> {
        self.run(&part.0, &part.1)?;
        let origin = self.goal.origin(&self.run(&whole.0, &whole.1)?);
        let ((near, middle), (also_near, far)) =
            (end.ordered(&part.0, &part.1), end.ordered(&whole.0, &whole.1));
        require(near == also_near, "the runs do not share that end")?;
        require(self.goal.is_at(self.theory, end.other(), far), "the longer run may go on")?;
        Ok(vec![(self.rest(end, middle.clone(), far.clone()), origin)])
    }

    fn call(&self, (first, last): &(Term, Term), end: End) -> Result<Case, Reason> {
        self.run(first, last)?;
        let (near, far) = end.ordered(first, last);
        let signature =
            self.goal.signature(self.theory, end, near).ok_or("it calls no parameter")?;
        let (infix, given) =
            signature.places(near.head(), end, near).ok_or("it calls no parameter")?;
        given.iter().try_for_each(|fact| self.known(fact))?;
        let (again, results) =
            signature.ends(end.other(), far).ok_or("its result has another shape")?;
        Ok(plainly(results.into_iter().chain([Fact::Equal(infix, again)])))
    }

    fn apply(&self, body: &Term, values: &[Term]) -> Result<Case, Reason> {
        self.values(values)?;
        let mut rules = self.theory.rules_at(End::First, body);
        let rule = rules
            .find(|rule| body.is_instance_of(&rule.first))
            .ok_or("no rule leads on from it")?;
        rule.flaw.map_or(Ok(()), Err)?;
        require(values.len() == rule.variables as usize, "the rule has other variables")?;
        let is_met = |fact: &Fact| {
            let fact = fact.with(values);
            self.known(&fact).is_ok()
                && !matches!(&fact, Fact::Runs(a, b) if !self.goal.is_whole(self.theory, a, b))
        };
        require(
            rule.ways.iter().any(|way| way.iter().all(is_met)),
            "a sub-rule is not known to run",
        )?;
        let run = Fact::Runs(rule.first.clone(), rule.last.clone()).with(values);
        run.terms().try_for_each(Term::check_size)?;
        let has_values = run.terms().all(|body| self.goal.has_value_items(self.theory, body));
        require(has_values, "the rule builds a term that may not be a value")?;
        Ok(plainly([run]))
    }

    fn join(&self, first: &Term, middle: &Term, last: &Term) -> Result<Case, Reason> {
        self.run(first, middle).and(self.run(middle, last))?;
        Ok(plainly([Fact::Runs(first.clone(), last.clone())]))
    }

    fn use_lemma(&self, lemma: &Statement, values: &[Term]) -> Result<Case, Reason> {
        self.values(values)?;
        require(values.len() == lemma.universals as usize, "the lemma has other variables")?;
        lemma.premises.iter().try_for_each(|premise| self.known(&premise.with(values)))?;
        let witnesses =
            (0..lemma.variables() - lemma.universals).map(|var| Term::Var(self.fresh + var));
        let values = Vec::from_iter(values.iter().cloned().chain(witnesses));
        Ok(plainly(lemma.conclusions.iter().map(|fact| fact.with(&values))))
    }

    fn done(&self, statement: &Statement, witnesses: &[Term]) -> Result<(), Reason> {
        self.values(witnesses)?;
        let values = [self.goal.universals(), witnesses].concat();
        require(values.len() == statement.variables() as usize, "the lemma has other variables")?;
        statement.conclusions.iter().try_for_each(|fact| self.known(&fact.with(&values)))
    }

    fn run(&self, first: &Term, last: &Term) -> Result<Fact, Reason> {
        let run = Fact::Runs(first.clone(), last.clone());
        self.known(&run).map(|()| run)
    }

    fn known(&self, fact: &Fact) -> Result<(), Reason> {
        self.old(fact.terms())?;
        require(self.goal.holds(self.theory, fact), "it needs a fact that is not known")
    }

    fn values(&self, terms: &[Term]) -> Result<(), Reason> {
        self.old(terms)?;
        require(
            terms.iter().all(|it| self.goal.is_value(self.theory, it)),
            "a term may not be a value",
        )
    }

    /// That the terms hold no variable which the step might introduce.
    fn old<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Result<(), Reason> {
        terms.into_iter().try_for_each(|term| {
            term.check_size()?;
            let is_new = term.any(&mut |part| matches!(part, Term::Var(var) if *var >= self.fresh));
            require(!is_new, "its new variables are not new")
        })
    }
}
