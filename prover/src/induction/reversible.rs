//! Looks for the moves that close every world of a rule's mediator.
//!
//! Most mediators need only to be explored. Where that fails, the first tokens that have [`rivals`]
//! on the way there suggest a remedy: a lemma that their run never happens or that the two are equal,
//! setting aside the inputs on which they differ, or cases on what steers a sub-rule. The exploration
//! then goes back to the first world that the remedy bears on.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use aleph_checker::Checked;
use aleph_semantics::proof::{
    End, Fact, Inference, Lemma, Mediator, Move, Reason, Run, Statement, Step, Term, World,
};
use aleph_syntax::{ClauseKind, DefId, SubRule};
use aleph_typing::Typing;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::likely::Likely;
use super::rivals::{Rivals, equation, instance, rivals};
use super::summary::absurd;
use super::{Problem, Prover, Session, Status};

/// The most moves from one side, and the most worlds that they may set aside.
const MAX_MOVES: usize = 50_000;
const MAX_ASIDE: usize = 4;
/// A world with more runs than this is taken to grow without end.
const MAX_RUNS: usize = 24;
/// A remedy is sought among this many of the first runs.
const MAX_PREMISES: usize = 12;
/// How many times one world may be split by what steers a sub-rule.
const MAX_SPLITS: usize = 2;
const MAX_UNFOLDED: usize = 12;
const DRAWS: usize = 400;

/// What [`Mediator::check`] has accepted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reversal {
    pub moves: Vec<Move>,
    pub lemmas: Vec<Lemma>,
}

/// Why no proof was found.
#[derive(Clone, Debug)]
pub struct Unreversed {
    pub reason: Reason,
    /// An equation between tokens that passed its tests, and was not proved.
    pub wanted: Option<Statement>,
}

struct Walk<'a> {
    prover: &'a mut Prover,
    mediator: &'a Mediator,
    level: Option<usize>,
    /// The lemmas that merge tokens, wherever their premises are known.
    equations: Vec<usize>,
    /// A side, and an equation. The worlds of that side in which it fails are set aside.
    aside: Option<(usize, Statement)>,
    /// A run is split into cases if its call and its fixed tokens are one of these.
    splits: Vec<(usize, Term)>,
    /// The conjectures that are not worth another test.
    refuted: FxHashSet<Statement>,
    wanted: Option<Statement>,
}

/// A world that is yet to be closed.
#[derive(Clone)]
struct Open {
    world: World,
    /// Each world on the way here that had just gained a run.
    path: Vec<Rc<Waypoint>>,
    splits: usize,
    /// Whether no [`Move::Explore`] has been made since the last run was gained.
    is_new: bool,
}

/// The moves from one side so far, the worlds that they set aside, and those that they leave open.
struct Progress {
    moves: Vec<Move>,
    aside: Vec<World>,
    open: Vec<Open>,
}

/// A world to come back to, with the lengths that the lists of the [`Progress`] had there.
struct Waypoint {
    here: Open,
    lengths: [usize; 3],
}

impl Progress {
    fn waypoint(&self, here: &Open) -> Rc<Waypoint> {
        let lengths = [self.moves.len(), self.aside.len(), self.open.len()];
        Rc::new(Waypoint { here: here.clone(), lengths })
    }

    /// The worlds that were closed before that one stay closed.
    fn go_back(&mut self, Waypoint { here, lengths: [moves, aside, open] }: &Waypoint) {
        self.moves.truncate(*moves);
        self.aside.truncate(*aside);
        self.open.truncate(*open);
        self.open.push(here.clone());
    }
}

impl Session {
    /// A session with no problems, which has the sorts of all that these rules call.
    pub fn about(checked: &Checked, typing: &Typing, rules: &[DefId]) -> Result<Session, Reason> {
        let sub_rules =
            rules.iter().filter_map(|&id| checked.program().rule(id)).flat_map(|it| &it.sub_rules);
        let mention =
            |it: &SubRule| (ClauseKind::Stalls, it.party.body.clone(), it.party.body.clone());
        let (inputs, sets, parameters, relations, conclusions) = Default::default();
        let premises = sub_rules.map(mention).collect();
        Session::new(
            checked,
            typing,
            &[Problem { inputs, sets, parameters, relations, premises, conclusions }],
        )
    }

    /// Tries one rule at one level of effort, with at most about this much work. With no level, it
    /// only explores.
    pub fn reverse(
        &mut self,
        (rule, mediator): (&aleph_syntax::Rule, &Mediator),
        level: Option<usize>,
        work: u64,
    ) -> Result<Reversal, Unreversed> {
        let prover = &mut self.prover;
        prover.last_deadline = prover.spent().saturating_add(work);
        prover.deadline = prover.last_deadline;
        prover.statuses.retain(|_, status| !matches!(status, Status::Open(..)));
        prover.attend_to(rule);
        let (equations, aside, splits, refuted, wanted) = Default::default();
        let mut walk = Walk { prover, mediator, level, equations, aside, splits, refuted, wanted };
        walk.both_sides().map_err(|reason| Unreversed { reason, wanted: walk.wanted })
    }
}

impl Prover {
    /// Gets ready for statements about a rule's sub-rules.
    fn attend_to(&mut self, rule: &aleph_syntax::Rule) {
        let bodies =
            rule.sub_rules.iter().filter_map(|it| Term::import(&it.party.body, &mut |_| 0).ok());
        let bodies = Vec::from_iter(bodies);
        let reached = self.theory.reach(bodies.iter().collect());
        self.in_reach = reached.iter().filter_map(|it| it.first.name()).collect();
        self.tester.likely.get_or_insert_with(|| Likely::new(self.theory.sorts()));
    }
}

impl Walk<'_> {
    fn both_sides(&mut self) -> Result<Reversal, Reason> {
        let (mut moves, mut roots) = (Vec::new(), Vec::new());
        for side in 0..2 {
            let Progress { moves: more, aside, .. } = self.close(side)?;
            moves.extend(more);
            for (at, one) in aside.iter().enumerate() {
                for other in &aside[at..] {
                    let lemma = self.prove(&self.mediator.uniqueness(one, other)?);
                    roots.push(lemma.ok_or("inputs on which its route fails may be connected")?);
                }
            }
        }
        for taken in &mut moves {
            if let Move::Infer(Step { inference: Inference::Use { lemma, .. }, .. }) = taken {
                roots.extend((!roots.contains(lemma)).then_some(*lemma));
                *lemma = roots.iter().take_while(|&it| it != lemma).count();
            }
        }
        let (theory, count) = (&self.prover.theory, roots.len());
        let lemmas = super::trimmed(theory, self.prover.gather(roots), count);
        if let Err(refused) = self.mediator.check(theory, &moves, &lemmas) {
            self.prover.refusals.push(refused.to_string());
            return Err(refused.reason);
        }
        Ok(Reversal { moves, lemmas })
    }

    /// Closes every world of one side.
    fn close(&mut self, side: usize) -> Result<Progress, Reason> {
        let world = self.mediator.entered(side)?;
        let root = Open { world, path: Vec::new(), splits: 0, is_new: false };
        let mut progress = Progress { moves: Vec::new(), aside: Vec::new(), open: Vec::new() };
        let start = progress.waypoint(&root);
        progress.open.push(root);
        while let Err((reason, stuck)) = self.go_on(side, &mut progress) {
            let back = stuck.and_then(|stuck| self.remedy(side, &stuck, &start));
            progress.go_back(&*back.ok_or(reason)?);
        }
        Ok(progress)
    }

    /// Goes as far as the remedies at hand allow.
    fn go_on(
        &mut self,
        side: usize,
        progress: &mut Progress,
    ) -> Result<(), (Reason, Option<Box<Open>>)> {
        while let Some(mut here) = progress.open.pop() {
            self.prover.work += 10 + 4 * here.world.runs().len().pow(2) as u64;
            if progress.moves.len() > MAX_MOVES
                || progress.aside.len() > MAX_ASIDE
                || !self.prover.has_work()
            {
                return Err(("its mediator has too many cases", None));
            } else if here.world.runs().len() > MAX_RUNS {
                return Err(("its mediator keeps learning new values", Some(here.into())));
            }
            let chosen = self.choose(side, &mut here, progress);
            let mut cases = vec![here.world.clone()];
            for taken in chosen {
                // Only the last of them is meant to have cases.
                let [world] = &cases[..] else { break };
                cases = self
                    .take(world, &taken)
                    .map_err(|reason| (reason, Some(here.clone().into())))?;
                progress.aside.extend((taken == Move::SetAside).then(|| here.world.clone()));
                here.is_new &= taken != Move::Explore;
                progress.moves.push(taken);
            }
            progress.open.extend(cases.into_iter().rev().map(|world| {
                let is_new = here.is_new || world.runs().len() > here.world.runs().len();
                Open { world, path: here.path.clone(), splits: here.splits, is_new }
            }));
        }
        Ok(())
    }

    fn take(&self, world: &World, taken: &Move) -> Result<Vec<World>, Reason> {
        self.mediator.take(&self.prover.theory, world, taken, &self.prover.statements)
    }

    fn choose(&mut self, side: usize, here: &mut Open, progress: &Progress) -> Vec<Move> {
        let goal = here.world.goal();
        let infer = |inference| vec![Move::Infer(Step { fresh: goal.fresh(), inference })];
        let merging = self.equations.iter().find_map(|&lemma| {
            let values = instance(&self.prover.statements[lemma], goal.facts())?;
            Some(Inference::Use { lemma, values })
        });
        if let Some(inference) = merging {
            return infer(inference);
        }
        if let Some((_, equation)) = self.aside.as_ref().filter(|it| it.0 == side)
            && let Some(values) = instance(equation, goal.facts())
            && let Fact::Equal(left, right) = equation.conclusions[0].with(&values)
        {
            let differ =
                goal.holds(&self.prover.theory, &Fact::Differ(left.clone(), right.clone()));
            return if differ {
                vec![Move::SetAside]
            } else {
                infer(Inference::Compare { left, right })
            };
        }
        if here.is_new {
            let run = here.world.runs().last().expect("it has just gained one");
            if self.splits.contains(&self.steering(run))
                && let Some(steps) = self.split(&here.world, run)
            {
                here.splits += 1;
                return steps.into_iter().map(Move::Infer).collect();
            }
            here.path.push(progress.waypoint(here));
        }
        vec![Move::Explore]
    }

    /// Finds something to do otherwise on the way to a world that is not closed, and says where.
    fn remedy(&mut self, side: usize, stuck: &Open, start: &Rc<Waypoint>) -> Option<Rc<Waypoint>> {
        let level = self.level?;
        let mut steering = Vec::new();
        for run in stuck.world.runs().iter().filter(|_| stuck.splits < MAX_SPLITS) {
            let key = self.steering(run);
            if !self.splits.contains(&key)
                && !steering.contains(&key)
                && self.split(&stuck.world, run).is_some()
            {
                steering.push(key);
            }
        }
        // An equation may well be false for some of the cases.
        let level = if steering.is_empty() { level } else { level.saturating_sub(1) };
        let pairs = stuck
            .path
            .iter()
            .take(MAX_PREMISES)
            .flat_map(|it| rivals(&it.here.world).into_iter().map(move |pair| (it, pair)));
        let mut is_first = self.aside.is_none();
        for (waypoint, pair) in pairs {
            let world = &waypoint.here.world;
            if self.rule_out(world, &pair) {
                return Some(waypoint.clone());
            }
            match self.likely_equation(world, &pair) {
                Some(equation) if self.merge(world, &equation, level) => {
                    return Some(waypoint.clone());
                }
                Some(_) => break,
                None if std::mem::take(&mut is_first) && self.set_aside(side, world, &pair) => {
                    return Some(start.clone());
                }
                None => {}
            }
        }
        self.splits.extend_from_slice(&steering);
        let is_split = |it: &&Rc<Waypoint>| {
            it.here.world.runs().last().is_some_and(|run| steering.contains(&self.steering(run)))
        };
        (!steering.is_empty()).then(|| stuck.path.iter().find(is_split).unwrap_or(start).clone())
    }

    /// Whether the last run is proved never to happen.
    fn rule_out(&mut self, world: &World, pair: &Rivals) -> bool {
        let last = &world.runs()[world.runs().len() - 1..];
        let stated = equation((&self.prover.theory, self.mediator), last, pair);
        let never = Statement { conclusions: absurd(), ..stated };
        let is_likely = !never.premises.is_empty()
            && self.refuted.insert(never.clone())
            && self.prover.test(&never, DRAWS).is_some();
        let lemma =
            is_likely.then(|| self.prover.prove_case(&never, never.universals, 0)).flatten();
        self.equations.extend(lemma);
        lemma.is_some()
    }

    /// That two tokens are equal, from as few runs as will do, unless a test refutes it.
    fn likely_equation(&mut self, world: &World, pair: &Rivals) -> Option<Statement> {
        let stated =
            |walk: &Walk, runs: &[Run]| equation((&walk.prover.theory, walk.mediator), runs, pair);
        let mut runs = world.runs().to_vec();
        let whole = stated(self, &runs);
        if whole.premises.is_empty() || !self.prover.has_work() || self.refuted.contains(&whole) {
            return None;
        }
        let met = self.prover.test(&whole, DRAWS);
        let Some(met) = met else {
            self.refuted.insert(whole);
            return None;
        };
        for at in (0..runs.len()).rev() {
            let fewer = [&runs[..at], &runs[at + 1..]].concat();
            // Where no test meets the premises, only those that hold the two tokens are kept.
            let holds_one =
                runs[at].1.iter().any(|it| it.get(&pair.0).is_some_and(|it| pair.1.contains(it)));
            let passes = self.prover.test(&stated(self, &fewer), DRAWS);
            if passes.is_some_and(|now| now > 0 || met == 0 && !holds_one) {
                runs = fewer;
            }
        }
        Some(stated(self, &runs))
    }

    /// Whether the equation is proved, and tells this world something.
    fn merge(&mut self, world: &World, equation: &Statement, level: usize) -> bool {
        let counters = self.prover.prove_counters(equation);
        let is_news = |statement: &Statement| instance(statement, world.goal().facts()).is_some();
        let counter = counters.into_iter().find(|&it| is_news(&self.prover.statements[it]));
        let lemma = counter
            .or_else(|| is_news(equation).then(|| self.prover.prove_in_step(equation, level))?);
        self.equations.extend(lemma);
        self.wanted = lemma.is_none().then(|| equation.clone());
        lemma.is_some()
    }

    /// Whether an input on which two tokens differ is the only one of its kind.
    fn set_aside(&mut self, side: usize, world: &World, pair: &Rivals) -> bool {
        let [left, right] = pair.1.clone();
        let step =
            Step { fresh: world.goal().fresh(), inference: Inference::Compare { left, right } };
        let differing = self.take(world, &Move::Infer(step)).ok().and_then(|mut cases| cases.pop());
        let Some(differing) = differing else { return false };
        let unique = self.mediator.uniqueness(&differing, &differing).ok();
        let Some(unique) = unique.filter(|it| self.prover.test(it, DRAWS).is_some()) else {
            return false;
        };
        self.pin_down(&differing);
        if self.prove(&unique).is_some() {
            self.aside =
                Some((side, equation((&self.prover.theory, self.mediator), world.runs(), pair)));
        }
        self.aside.is_some()
    }

    /// Proves that a token of the input is one of the fixed ones, where it is. That takes half the
    /// runs that a lemma on two inputs does.
    fn pin_down(&mut self, world: &World) {
        let (fixed, others): (Vec<_>, Vec<_>) =
            world.start().iter().partition(|it| self.mediator.is_fixed(*it.0));
        for (one, other) in others.iter().flat_map(|a| fixed.iter().map(move |b| (a.1, b.1))) {
            let equation = Statement {
                universals: world.goal().fresh(),
                premises: world.goal().facts().to_vec(),
                conclusions: vec![Fact::Equal(one.clone(), other.clone())],
            };
            if self.prover.test(&equation, DRAWS).is_some_and(|met| met > 0) {
                self.prove(&equation);
            }
        }
    }

    fn prove(&mut self, statement: &Statement) -> Option<usize> {
        self.prover.prove_case(statement, statement.universals, self.level?)
    }

    /// The call of a run, and the shape of its tokens that no firing changes.
    fn steering(&self, run: &Run) -> (usize, Term) {
        (run.0, self.fixed(run).map(&mut |_| Term::Var(0)))
    }

    fn fixed(&self, (_, ends): &Run) -> Term {
        let fixed = ends[0].iter().filter(|(place, _)| self.mediator.is_fixed(**place));
        Term::composite(fixed.map(|(_, token)| token.clone()))
    }

    /// Steps that unfold a run until it has cases, in which its fixed tokens have different shapes.
    fn split(&self, world: &World, run: &Run) -> Option<Vec<Step>> {
        let (theory, mut goal) = (&self.prover.theory, world.goal().clone());
        let statement = Statement { universals: 0, premises: Vec::new(), conclusions: absurd() };
        let own = self.mediator.fact(theory, run)?;
        let mut pending = VecDeque::from([goal.facts().iter().position(|it| *it == own)?]);
        let (mut fixed, mut steps) = (self.fixed(run), Vec::new());
        while let Some(at) = pending.pop_front().filter(|_| steps.len() < MAX_UNFOLDED) {
            let Fact::Runs(first, last) = goal.facts()[at].clone() else { continue };
            let inference = Inference::Unfold { run: (first, last), end: End::First };
            let step = Step { fresh: goal.fresh(), inference };
            let Ok(mut cases) = goal.take(&step, theory, &statement, &[]) else { continue };
            let shapes =
                cases.iter().map(|it| fixed.substitute(it.solved()).map(&mut |_| Term::Var(0)));
            if BTreeSet::from_iter(shapes).len() > 1 {
                return Some([steps, vec![step]].concat());
            } else if cases.len() == 1 {
                pending.extend(goal.facts().len()..cases[0].facts().len());
                goal = cases.remove(0);
                fixed = fixed.substitute(goal.solved());
                steps.push(step);
            }
        }
        None
    }
}
