//! From claims about a program to checked proofs of them.

use std::collections::BTreeMap;

use aleph_checker::Checked;
use aleph_semantics::proof::{
    self, Beyond, Claim, Fact, Goal, Lemma, Reason, Route, SortId, Sorts, Statement, Step, Term,
    Theory,
};
use aleph_syntax::{self as syntax, ClauseKind, DefId, Var};
use aleph_typing::{Grammar, Typing};

use super::attempts::{ALLOWANCES, Status};
use super::branch::{Branch, Note};
use super::discovery::size;
use super::generalise::Draft;
use super::instances::Reach;
use super::sort_table::{Gathered, VALUE};
use super::testing::Tester;
use super::wanted::{Resolution, Supply};
use super::{Prover, routes};
use crate::symbolic::Machine;

/// A premise or conclusion, as in [`syntax::Clause`].
pub type Clause = (ClauseKind, syntax::Term, syntax::Term);

/// The most sorts that are taken from the isotypes of relations.
const MAX_SORTS: usize = 3000;

/// How many relations that a claim does not reach may appear in its lemmas.
const MAX_OTHER_FUNCTIONS: usize = 12;

/// A longer lemma helps no reader.
const MAX_HINT_SIZE: usize = 90;

/// For all inputs of these types that meet the premises, the conclusions hold.
#[derive(Clone, Debug)]
pub struct Problem {
    pub inputs: Vec<Var>,
    /// The values of each input.
    pub sets: Vec<Grammar>,
    /// An input that is called, and the two sides of the call.
    pub parameters: Vec<(usize, [Grammar; 2])>,
    /// For inputs that are parameters, relations to test conjectures with.
    pub relations: Vec<(usize, syntax::Term)>,
    pub premises: Vec<Clause>,
    pub conclusions: Vec<Clause>,
}

/// What has come of a problem.
#[derive(Clone, Debug)]
pub enum Attempt {
    /// The checker has accepted these lemmas.
    Proved(Vec<Lemma>),
    Open {
        /// A goal that could not be closed.
        stuck: Option<Statement>,
        /// A statement that passes its tests and would close a goal, but was not proved.
        hint: Option<Statement>,
    },
    /// The logic cannot state it.
    Beyond(Beyond),
}

/// Proves problems about one program. Each that it proves serves as a lemma for the others.
pub struct Session {
    pub(super) prover: Prover,
    claims: Vec<Result<Claim, Beyond>>,
    /// The sort of each input of each problem.
    inputs: Vec<Vec<SortId>>,
}

impl Session {
    /// How many levels of effort there are.
    pub const LEVELS: usize = ALLOWANCES.len();

    pub fn new(
        checked: &Checked,
        typing: &Typing,
        problems: &[Problem],
    ) -> Result<Session, Reason> {
        let routes = routes(checked);
        let mut gathered = Gathered::new();
        let inputs = Vec::from_iter(problems.iter().map(|it| it.sorts(&mut gathered)));
        let untyped = theory(checked, &routes, Sorts::new(Vec::new())?)?;
        let terms = problems.iter().flat_map(|it| it.premises.iter().chain(&it.conclusions));
        let terms = terms.flat_map(|(_, from, to)| [from, to]);
        let terms = Vec::from_iter(terms.filter_map(|it| Term::import(it, &mut |_| 0).ok()));
        let reached = std::collections::BTreeSet::from_iter(
            untyped.reach(terms.iter().collect()).iter().map(|rule| rule.id),
        );
        for isotype in
            typing.isotypes().iter().filter(|it| it.rules.iter().any(|id| reached.contains(id)))
        {
            for side in &isotype.sides {
                if gathered.len() < MAX_SORTS {
                    gathered.add_items(&side.grammar());
                }
            }
        }
        let (sorts, ids) = gathered.merged();
        let inputs = Vec::from_iter(
            inputs.iter().map(|sorts| Vec::from_iter(sorts.iter().map(|&it| ids[it as usize]))),
        );
        let theory = theory(checked, &routes, Sorts::new(sorts)?)?;
        let claims = problems
            .iter()
            .zip(&inputs)
            .map(|(problem, sorts)| problem.claim(&theory, sorts))
            .collect();
        let relations = problems.iter().zip(&inputs).flat_map(|(problem, sorts)| {
            problem.relations.iter().map(|(input, name)| (sorts[*input], name.clone()))
        });
        let tester = Tester::new(Machine::new(checked), &Vec::from_iter(relations));
        Ok(Session { prover: Prover::new(theory, tester), claims, inputs })
    }

    pub fn theory(&self) -> &Theory {
        &self.prover.theory
    }

    pub fn claim(&self, problem: usize) -> Option<&Claim> {
        self.claims[problem].as_ref().ok()
    }

    /// The sort of each of a problem's inputs.
    pub fn input_sorts(&self, problem: usize) -> &[SortId] {
        &self.inputs[problem]
    }

    /// All the work so far. A unit is about a microsecond.
    pub fn work(&self) -> u64 {
        self.prover.spent()
    }

    /// Why the checker has refused each proof that the search took for finished. That is a bug in the
    /// search, which costs a proof and no more.
    pub fn refusals(&self) -> &[String] {
        &self.prover.refusals
    }

    /// How many lemmas are at hand. An open problem is worth another attempt if that has grown.
    pub fn lemmas(&self) -> usize {
        self.prover.library.len()
    }

    /// Tries a problem afresh at one level of effort, with at most about this much work.
    pub fn attempt(&mut self, problem: usize, level: usize, work: u64) -> Attempt {
        let claim = match &self.claims[problem] {
            Ok(claim) => claim,
            Err(beyond) => return Attempt::Beyond(*beyond),
        };
        let prover = &mut self.prover;
        prover.last_deadline = prover.spent().saturating_add(work);
        prover.deadline = prover.last_deadline;
        prover.scale = (work / ALLOWANCES.iter().sum::<u64>()).clamp(1, 1000);
        prover.reopen();
        let terms = claim
            .cases()
            .iter()
            .flat_map(|it| it.premises.iter().chain(&it.conclusions))
            .flat_map(Fact::terms);
        prover.in_reach =
            prover.theory.reach(terms.collect()).iter().filter_map(|it| it.first.name()).collect();
        if level >= 2 {
            prover.in_reach.extend(
                prover.functions.iter().filter_map(|it| it.near.name()).take(MAX_OTHER_FUNCTIONS),
            );
        }
        prover.equations.clear();
        (prover.stuck, prover.hint) = (None, None);
        let typed = self.inputs[problem].len() as u32;
        let roots: Option<Vec<usize>> =
            claim.cases().iter().map(|case| prover.prove_case(case, typed, level)).collect();
        let lemmas = roots.map(|roots| prover.gather(roots));
        match lemmas.map(|lemmas| proof::check(&prover.theory, claim, &lemmas).map(|()| lemmas)) {
            Some(Ok(lemmas)) => Attempt::Proved(lemmas),
            refused => {
                debug_assert!(refused.is_none(), "the checker refuses a proof: {refused:?}");
                prover.refusals.extend(refused.and_then(Result::err).map(|it| it.to_string()));
                Attempt::Open {
                    stuck: prover.stuck.take().map(|it| it.1).filter(|it| it.universals > 0),
                    hint: prover
                        .hint
                        .take()
                        .filter(|it| prover.tester.holds_for_larger_values(&prover.theory, it)),
                }
            }
        }
    }
}

/// The logic's reading of a program, along these routes.
pub fn theory(
    checked: &Checked,
    routes: &BTreeMap<DefId, Route>,
    sorts: Sorts,
) -> Result<Theory, Reason> {
    Theory::new(checked.program(), &|id| routes.get(&id).cloned(), sorts)
}

impl Problem {
    fn sorts(&self, gathered: &mut Gathered) -> Vec<SortId> {
        let mut sorts = Vec::from_iter(self.sets.iter().map(|it| gathered.add(it)));
        for (input, sides) in self.parameters.iter().rev() {
            sorts[*input] = gathered.add_relation(sides).unwrap_or(VALUE);
        }
        sorts
    }

    /// Whether these sorts of a table hold all the values of the inputs.
    pub fn is_covered_by(&self, table: &Sorts, stated: &[SortId]) -> bool {
        let mut gathered = Gathered::new();
        let first = gathered.add_all(table.all());
        let own = self.sorts(&mut gathered);
        let (merged, ids) = gathered.merged();
        let Ok(merged) = Sorts::new(merged) else { return false };
        let is_within = |(&own, &stated): (&SortId, &SortId)| {
            table.get(stated).is_some()
                && merged.is_subset(ids[own as usize], ids[(first + stated) as usize])
        };
        own.len() == stated.len() && own.iter().zip(stated).all(is_within)
    }

    /// What the checker must see proved, if the inputs have these sorts.
    pub fn claim(&self, theory: &Theory, sorts: &[SortId]) -> Result<Claim, Beyond> {
        let inputs = Vec::from_iter(self.inputs.iter().copied().zip(sorts.iter().copied()));
        let [premises, mut conclusions] = [&self.premises, &self.conclusions].map(|clauses| {
            Vec::from_iter(clauses.iter().map(|(kind, from, to)| (*kind, from, to)))
        });
        let claim = Claim::new(theory, &inputs, &premises, &conclusions)?;
        let may_be_empty = |fact: &Fact| matches!(fact, Fact::Runs(a, b) if a.overlaps(b));
        match (&conclusions[..], claim.cases()) {
            // This is totality, which a body that no rule moves does not meet.
            (&[(ClauseKind::Runs, from, result)], [case])
                if result.as_var().is_some() && case.conclusions.iter().any(may_be_empty) =>
            {
                conclusions.push((ClauseKind::Differ, from, result));
                Claim::new(theory, &inputs, &premises, &conclusions)
            }
            _ => Ok(claim),
        }
    }
}

impl Prover {
    /// Proves a claim's statement by way of a plainer one. In the first that is tried, runs that are
    /// total are premises. In the second they are wanted, which suits a loop that undoes another.
    pub(super) fn prove_case(
        &mut self,
        case: &Statement,
        typed: u32,
        level: usize,
    ) -> Option<usize> {
        let lemma = self.new_lemma(case.clone());
        let Some(goal) = Goal::assuming(case).ok()? else { return Some(lemma) };
        let mut stated = Branch::new(lemma, goal, typed);
        self.normalise(&mut stated);
        let mut supplied = stated.clone();
        let wanted = self.finish(&mut supplied);
        let mut closed = self.close_by_plain_lemma(supplied, &wanted, level);
        if closed.is_none() && level > 0 {
            let wanted = self.work_toward_conclusions(&mut stated, Supply::None);
            if wanted.wants_a_loop() {
                closed = self.close_by_plain_lemma(stated, &wanted, level.min(1));
            }
        }
        self.proofs[lemma] = closed?.steps;
        Some(lemma)
    }

    fn close_by_plain_lemma(
        &mut self,
        mut branch: Branch,
        wanted: &Resolution,
        level: usize,
    ) -> Option<Branch> {
        if !branch.is_closed {
            let plain = self.conjecture(&branch, &Draft::of(&branch, &wanted.residue));
            let proved = self.prove_statement(plain.statement, level)?;
            self.add_to_library(proved);
            self.use_lemma(&mut branch, proved, plain.values, Note::default());
            self.finish(&mut branch);
        }
        branch.is_closed.then_some(branch)
    }

    /// Whether an equation follows at once from the rules and the lemmas at hand.
    pub(super) fn is_redundant(&mut self, statement: &Statement) -> bool {
        if let Some(status) = self.statuses.get(statement) {
            return !matches!(status, Status::Open(..));
        }
        let Ok(Some(goal)) = Goal::assuming(statement) else { return true };
        let mut branch = Branch::new(self.new_lemma(statement.clone()), goal, 0);
        self.normalise(&mut branch);
        self.saturate(&mut branch, Reach::Known);
        if branch.is_closed {
            self.proofs[branch.lemma] = branch.steps;
            self.statuses.insert(statement.clone(), Status::Proved(branch.lemma));
        }
        branch.is_closed
    }

    /// Keeps the first goal of the claim itself that is left after a split.
    pub(super) fn note_stuck(&mut self, branch: &Branch, wanted: &Resolution, splits: u32) {
        let is_better = self
            .stuck
            .as_ref()
            .is_none_or(|(before, _)| splits == 1 || (*before == 0 && splits > 0));
        if self.active.len() == 1 && !self.is_within_totality() && is_better {
            self.stuck = Some((
                splits,
                self.conjecture(branch, &Draft::of(branch, &wanted.residue)).statement,
            ));
        }
    }

    /// Keeps the shortest conjecture that would have closed a goal of the claim itself.
    pub(super) fn note_hint(&mut self, statement: Statement) {
        let is_open = !matches!(self.statuses.get(&statement), Some(Status::Refuted))
            && !self.is_being_proved(&statement);
        if self.active.len() == 1
            && is_open
            && self.can_be_a_law(&statement)
            && size(&statement) <= MAX_HINT_SIZE
            && self.hint.as_ref().is_none_or(|it| size(&statement) < size(it))
        {
            self.hint = Some(statement);
        }
    }

    /// Whether a user could state it: it has no local name, and concludes only whole runs of
    /// named relations, as a parameter need not halt.
    fn can_be_a_law(&self, statement: &Statement) -> bool {
        let Ok(Some(goal)) = Goal::assuming(statement) else { return false };
        let is_partial = |fact: &Fact| matches!(fact, Fact::Runs(a, b) if a.name().is_none() || !goal.is_whole(&self.theory, a, b));
        let mut terms =
            statement.premises.iter().chain(&statement.conclusions).flat_map(Fact::terms);
        let mut is_local = |part: &Term| matches!(part, Term::Atom(atom) if atom.scope() != 0);
        !statement.conclusions.iter().any(is_partial) && !terms.any(|it| it.any(&mut is_local))
    }

    /// These lemmas and all that they use, numbered from 0.
    pub(super) fn gather(&self, roots: Vec<usize>) -> Vec<Lemma> {
        super::trim::gather(roots, |lemma| Lemma {
            statement: self.statements[lemma].clone(),
            steps: self.proofs[lemma].iter().map(|step| Step::clone(step)).collect(),
        })
    }
}
