//! One case of a proof in the making: the checker's goal, and what the prover notes about it.

use std::rc::Rc;

use aleph_semantics::proof::{Descent, Fact, Goal, Inference, Sort, SortId, Statement, Step, Term};

use super::Prover;
use super::schedule::results;
use super::sort_table::{VALUE, least};

#[derive(Clone)]
pub(super) struct Branch {
    /// The lemma that it is a case of.
    pub(super) lemma: usize,
    pub(super) goal: Goal,
    /// One for each of the goal's facts.
    pub(super) notes: Vec<Note>,
    /// The steps since the last split into cases.
    pub(super) steps: Vec<Rc<Step>>,
    /// Each use of the lemma itself, here or in a case that is already proved.
    pub(super) descents: Vec<Descent>,
    /// Terms that must follow the goal's variables through later steps.
    pub(super) held: Vec<Term>,
    /// By number, the variables whose sorts are as well known as they will be.
    pub(super) typed: Vec<bool>,
    /// Whether a run is unfolded where that only tells the shape of a variable, and leads to more runs.
    pub(super) guesses: bool,
    /// Whether it is proved. Then the goal is stale.
    pub(super) is_closed: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Note {
    /// Whether the run's summary has been used.
    pub(super) is_summarised: bool,
    /// Whether later facts say all that this one does.
    pub(super) is_unfolded: bool,
    /// Grows with each unfolding that led to it, so that unfolding ends.
    pub(super) depth: u8,
    /// How many uses of lemmas led to it.
    pub(super) rewrites: u8,
}

impl Note {
    /// The note for a fact that comes of this one.
    pub(super) fn inherited(self, depth: u8) -> Note {
        Note { depth: self.depth.saturating_add(depth), rewrites: self.rewrites, ..Note::default() }
    }
}

impl Branch {
    /// The start of a lemma, in which only the first `typed` variables have their sorts stated.
    pub(super) fn new(lemma: usize, goal: Goal, typed: u32) -> Branch {
        let notes = vec![Note::default(); goal.facts().len()];
        let (steps, descents, held, none) = Default::default();
        let mut branch = Branch {
            lemma,
            goal,
            notes,
            steps,
            descents,
            held,
            typed: none,
            guesses: super::param("GUESS", 0) == 1,
            is_closed: false,
        };
        let stated = branch.goal.universals()[..typed as usize].to_vec();
        stated.iter().for_each(|term| branch.mark_typed(term));
        branch
    }

    /// Each run, with its position.
    pub(super) fn runs(&self) -> impl Iterator<Item = (usize, &Term, &Term)> {
        self.goal.facts().iter().enumerate().filter_map(|(at, fact)| match fact {
            Fact::Runs(first, last) => Some((at, first, last)),
            _ => None,
        })
    }

    /// The runs that have not been unfolded.
    pub(super) fn open_runs(&self) -> impl Iterator<Item = (usize, &Term, &Term)> {
        self.runs().filter(|&(at, ..)| !self.notes[at].is_unfolded)
    }

    pub(super) fn is_typed(&self, term: &Term) -> bool {
        !term.any(&mut |part| matches!(part, Term::Var(var) if self.typed.get(*var as usize) != Some(&true)))
    }

    pub(super) fn mark_typed(&mut self, term: &Term) {
        for var in term.variables() {
            self.typed.resize(self.typed.len().max(var as usize + 1), false);
            self.typed[var as usize] = true;
        }
    }

    /// Marks each variable of a lemma that has a stated sort, or that no run gives.
    pub(super) fn mark_stated(&mut self, statement: &Statement) {
        let given = Vec::from_iter(statement.premises.iter().flat_map(results));
        for var in 0..statement.universals {
            let is_sorted =
                |fact: &Fact| matches!(fact, Fact::Sorted(Term::Var(it), _) if *it == var);
            if !given.contains(&var) || statement.premises.iter().any(is_sorted) {
                self.mark_typed(&self.goal.universals()[var as usize].clone());
            }
        }
    }

    pub(super) fn forget(&mut self, position: usize) {
        self.goal.forget(position);
        self.notes.remove(position);
    }

    fn become_case(&mut self, goal: Goal, note: Note) {
        self.notes.resize(goal.facts().len(), note);
        for (&var, value) in goal.solved() {
            if self.is_typed(&Term::Var(var)) {
                self.mark_typed(value);
            }
        }
        if !goal.solved().is_empty() {
            self.held.iter_mut().for_each(|term| *term = term.substitute(goal.solved()));
        }
        self.goal = goal;
    }
}

impl Prover {
    /// The step, and the goals that the checker leaves after it, unless it refuses.
    pub(super) fn try_step(
        &mut self,
        branch: &Branch,
        inference: Inference,
    ) -> Option<(Step, Vec<Goal>)> {
        let step = Step { fresh: branch.goal.fresh(), inference };
        let statement = &self.statements[branch.lemma];
        let cases = branch
            .goal
            .take(&step, &self.theory, statement, &self.statements)
            .inspect_err(|it| {
                if std::env::var_os("TRACE2").is_some() {
                    eprintln!("refused {it}: {step:?}")
                }
            })
            .ok()?;
        self.work += (4 + branch.notes.len() as u64 / 3) * cases.len().max(1) as u64;
        Some((step, cases))
    }

    /// Takes a step if it leaves at most one case. New facts get the note.
    pub(super) fn advance(
        &mut self,
        branch: &mut Branch,
        inference: Inference,
        note: Note,
    ) -> bool {
        if branch.is_closed {
            return true;
        }
        let Some((step, mut cases)) = self.try_step(branch, inference).filter(|it| it.1.len() <= 1)
        else {
            return false;
        };
        branch.steps.push(Rc::new(step));
        match cases.pop() {
            Some(goal) => branch.become_case(goal, note),
            None => branch.is_closed = true,
        }
        true
    }

    /// Takes a step, and gives its cases. The step joins the branch's own, and theirs start empty.
    pub(super) fn fork(
        &mut self,
        branch: &mut Branch,
        inference: Inference,
        note: Note,
    ) -> Option<Vec<Branch>> {
        let (step, goals) = self.try_step(branch, inference)?;
        let steps = std::mem::take(&mut branch.steps);
        let case = |goal| {
            let mut case = branch.clone();
            case.become_case(goal, note);
            case
        };
        let cases = goals.into_iter().map(case).collect();
        branch.steps = steps;
        branch.steps.push(Rc::new(step));
        Some(cases)
    }

    /// Every sort that a value is known to have.
    pub(super) fn sorts_of(&self, branch: &Branch, term: &Term) -> Vec<SortId> {
        let sorts = self.theory.sorts();
        let known = Vec::from_iter(
            term.variables()
                .into_iter()
                .map(|var| (var, Vec::from_iter(branch.goal.sorts_of(var)))),
        );
        let has_sort = |var, sort| {
            let own = known.iter().filter(|it| it.0 == var).flat_map(|it| &it.1);
            own.into_iter().any(|&it| sorts.is_subset(it, sort))
        };
        (0..sorts.all().len() as SortId)
            .filter(|&sort| sorts.admits(sort, term, &has_sort))
            .collect()
    }

    /// The narrowest sort that a value is known to have.
    pub(super) fn sort_of(&self, branch: &Branch, term: &Term) -> SortId {
        let known = match term {
            Term::Var(var) => branch.goal.sorts_of(*var).collect(),
            _ => self.sorts_of(branch, term),
        };
        least(self.theory.sorts(), &known)
    }

    pub(super) fn is_data(&self, sort: SortId) -> bool {
        sort != VALUE && matches!(self.theory.sorts().get(sort), Some(Sort::Data(_)))
    }
}
