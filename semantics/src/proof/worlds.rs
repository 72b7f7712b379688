//! Proofs that a rule's mediator can leave only as it came, or as its route does, whatever
//! sub-rules it reruns. `docs/reversibility.md` says why they are sound.
//!
//! A *world* stands for the inputs on which some sub-rules run and some others stall. Its tokens are
//! terms of the logic. Two tokens that are written differently may still be equal.

use std::collections::BTreeSet;

use aleph_syntax::{self as syntax, DefId, Var};
use serde::{Deserialize, Serialize};

use super::net::{Explored, Firing, Net, Reply, Tokens};
use super::{
    Fact, Goal, Lemma, Origin, Reason, Refused, Route, Statement, Step, Term, Theory, check_lemmas,
    require,
};

/// The most firings that one world may know of.
const MAX_FIRINGS: usize = 200;

/// Each move takes the first world that is still open, and puts its cases in that world's place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Move {
    /// If the mediator can fire in a way that is new, that runs or it stalls. If it cannot, the
    /// world is closed, provided that each way out is the start or the route's result.
    Explore,
    /// A step of the logic, on what is known in the world.
    Infer(Step),
    /// Lemmas show that no two inputs of such worlds can be connected.
    SetAside,
}

/// One rule, and what may be taken for granted about its sub-rules.
pub struct Mediator {
    net: Net,
    /// Whether each run of a sub-rule is a [`Fact::Runs`].
    is_in_logic: bool,
}

/// A call that runs, and the tokens of its two sides.
pub type Run = (usize, [Tokens; 2]);

#[derive(Clone, Debug)]
pub struct World {
    goal: Goal,
    /// The side of the head by which the mediator was entered, and its tokens.
    side: usize,
    start: Tokens,
    runs: Vec<Run>,
    stalls: Vec<Firing>,
}

impl Mediator {
    /// `kept` has the variables that a sub-rule is known to leave alone, each with the position of
    /// its first side. `below` has every rule that the sub-rules can lead to, unless
    /// one of them may take a step that its route does not.
    pub fn new(
        theory: &Theory,
        (rule, route): (&syntax::Rule, &Route),
        kept: &BTreeSet<(usize, Var)>,
        below: Option<&BTreeSet<DefId>>,
    ) -> Result<Mediator, Reason> {
        let is_in_logic = below.is_some_and(|below| theory.flawed().all(|id| !below.contains(&id)));
        Ok(Mediator { net: Net::new(rule, route, kept)?, is_in_logic })
    }

    /// Whether no firing changes what is in this place.
    pub fn is_fixed(&self, place: u32) -> bool {
        self.net.calls.iter().all(|call| {
            call.kept.contains(&place)
                || call.sides.iter().all(|side| !side.variables().contains(&place))
        })
    }

    /// What a run shows in the logic, if it shows anything.
    pub fn fact(&self, theory: &Theory, (call, ends): &Run) -> Option<Fact> {
        let [first, second] =
            [0, 1].map(|at| self.net.calls[*call].sides[at].substitute(&ends[at]));
        theory.run_between(&first, &second).ok().filter(|_| self.is_in_logic)
    }

    /// Whether the moves leave no world open, from the left side and then from the right.
    pub fn check(&self, theory: &Theory, moves: &[Move], lemmas: &[Lemma]) -> Result<(), Refused> {
        check_lemmas(theory, lemmas)?;
        let statements = Vec::from_iter(lemmas.iter().map(|lemma| lemma.statement.clone()));
        self.check_moves(theory, moves, &statements).map_err(|reason| Refused { reason, at: None })
    }

    fn check_moves(
        &self,
        theory: &Theory,
        moves: &[Move],
        proved: &[Statement],
    ) -> Result<(), Reason> {
        let (mut open, mut aside) = (vec![self.entered(1)?, self.entered(0)?], Vec::new());
        for taken in moves {
            let world = open.pop().ok_or("no world is left")?;
            open.extend(self.take(theory, &world, taken, proved)?.into_iter().rev());
            aside.extend((*taken == Move::SetAside).then_some(world));
        }
        require(open.is_empty(), "a world is left open")?;
        for (at, one) in aside.iter().enumerate() {
            for other in &aside[at..] {
                let is_proved = proved.contains(&self.uniqueness(one, other)?);
                require(is_proved, "no lemma keeps apart the inputs that are set aside")?;
            }
        }
        Ok(())
    }

    /// The world of all inputs on one side of the head.
    pub fn entered(&self, side: usize) -> Result<World, Reason> {
        let places = self.net.head[side].variables();
        let (universals, (premises, conclusions)) = (places.len() as u32, Default::default());
        let goal = Goal::assuming(&Statement { universals, premises, conclusions })?;
        let start = places.into_iter().zip((0..).map(Term::Var)).collect();
        let goal = goal.ok_or("no premises contradict each other")?;
        Ok(World { goal, side, start, runs: Vec::new(), stalls: Vec::new() })
    }

    /// The cases that are left after a move.
    pub fn take(
        &self,
        theory: &Theory,
        world: &World,
        taken: &Move,
        proved: &[Statement],
    ) -> Result<Vec<World>, Reason> {
        let cases = match taken {
            Move::Explore => match self.net.explore(&world.start, |it| world.reply(it))? {
                Explored::Asks(firing) => self.fire(theory, world, firing)?,
                Explored::Exits(exits) => {
                    let ends = [Some((world.side, world.start.clone())), self.result(world)];
                    let is_fine = exits.into_iter().all(|exit| ends.contains(&Some(exit)));
                    require(is_fine, "its mediator may leave with a result that its route lacks")?;
                    Vec::new()
                }
            },
            Move::Infer(step) => {
                // No `Done` can meet this, so only a contradiction closes a world.
                let unit = Term::composite([]);
                let conclusions = vec![Fact::Differ(unit.clone(), unit)];
                let universals = world.goal.universals().len() as u32;
                let absurd = Statement { universals, premises: Vec::new(), conclusions };
                let goals = world.goal.take(step, theory, &absurd, proved)?;
                goals.into_iter().map(|goal| world.with(goal)).collect::<Result<_, _>>()?
            }
            Move::SetAside => Vec::new(),
        };
        cases.into_iter().filter_map(|case| case.merged().transpose()).collect()
    }

    /// The world in which the firing runs, and the one in which it stalls.
    fn fire(&self, theory: &Theory, world: &World, firing: Firing) -> Result<Vec<World>, Reason> {
        let is_small = world.runs.len() + world.stalls.len() < MAX_FIRINGS;
        require(is_small, "its mediator keeps learning new values")?;
        let (call, near) = (&self.net.calls[firing.call], &firing.tokens);
        let token = |(place, fresh)| match call.kept.contains(&place) {
            true => (place, near[&place].clone()),
            false => (place, Term::Var(fresh)),
        };
        let places = call.sides[1 - firing.side].variables().into_iter();
        let far = Tokens::from_iter(places.zip(world.goal.fresh()..).map(token));
        // These say nothing, but the goal then knows that the new variables are taken.
        let mut facts = Vec::from_iter(far.values().map(|it| Fact::Equal(it.clone(), it.clone())));
        let mut ends = [near.clone(), far];
        ends.rotate_left(firing.side);
        let run = (firing.call, ends);
        facts.extend(self.fact(theory, &run));
        let (mut running, mut stalling) = (world.clone(), world.clone());
        running.runs.push(run);
        stalling.stalls.push(firing);
        Ok(running.learn(facts)?.into_iter().chain([stalling]).collect())
    }

    /// Where the route leads from the start, if each of its calls is known to run, and no variable
    /// has two values on the way.
    fn result(&self, world: &World) -> Option<(usize, Tokens)> {
        let (mut values, mut route) = (world.start.clone(), self.net.route.clone());
        let drawn = |pattern: &Term, values: &Tokens| -> Option<Tokens> {
            pattern.variables().into_iter().map(|it| Some((it, values.get(&it)?.clone()))).collect()
        };
        if world.side == 1 {
            route = route.into_iter().rev().map(|(call, side)| (call, 1 - side)).collect();
        }
        for (call, side) in route {
            let tokens = drawn(&self.net.calls[call].sides[side], &values)?;
            let Reply::Gives(results) = world.reply(&Firing { call, side, tokens }) else {
                return None;
            };
            for (&place, token) in results {
                if values.entry(place).or_insert_with(|| token.clone()) != token {
                    return None;
                }
            }
        }
        Some((1 - world.side, drawn(&self.net.head[1 - world.side], &values)?))
    }

    /// That an input of one world is the input of the other, if they agree where no firing
    /// changes anything.
    pub fn uniqueness(&self, one: &World, other: &World) -> Result<Statement, Reason> {
        require(one.side == other.side, "inputs of both sides are set aside")?;
        let apart = |term: &Term| term.map(&mut |var| Term::Var(one.goal.fresh() + var));
        let mut premises = one.goal.facts().to_vec();
        premises.extend(other.goal.facts().iter().map(|fact| fact.map(apart)));
        let mut conclusions = Vec::new();
        for (&place, token) in &one.start {
            let facts = if self.is_fixed(place) { &mut premises } else { &mut conclusions };
            facts.push(Fact::Equal(token.clone(), apart(&other.start[&place])));
        }
        Ok(Statement { universals: one.goal.fresh() + other.goal.fresh(), premises, conclusions })
    }
}

impl World {
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    pub fn start(&self) -> &Tokens {
        &self.start
    }

    /// In the order of their firing.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    fn reply(&self, firing: &Firing) -> Reply<'_> {
        let mut runs = self.runs.iter().filter(|(call, _)| *call == firing.call);
        match runs.find(|(_, ends)| ends[firing.side] == firing.tokens) {
            Some((_, ends)) => Reply::Gives(&ends[1 - firing.side]),
            None if self.stalls.contains(firing) => Reply::Stalls,
            None => Reply::Unknown,
        }
    }

    /// This world with more facts, unless they contradict it.
    fn learn(&self, facts: Vec<Fact>) -> Result<Option<World>, Reason> {
        let facts = facts.into_iter().map(|fact| (fact, Origin::new()));
        self.goal.clone().learn(facts)?.map(|goal| self.with(goal)).transpose()
    }

    /// This world, once one step has led to the goal.
    fn with(&self, goal: Goal) -> Result<World, Reason> {
        let mut world = World { goal, ..self.clone() };
        let ends = world.runs.iter_mut().flat_map(|(_, ends)| ends);
        let stalled = world.stalls.iter_mut().map(|firing| &mut firing.tokens);
        for token in ends.chain(stalled).chain([&mut world.start]).flat_map(Tokens::values_mut) {
            *token = token.substitute(world.goal.solved());
            token.check_size()?;
        }
        Ok(world)
    }

    /// A call is a partial bijection. So two of its runs that share one side share the other, and
    /// there is no world in which a firing both runs and stalls.
    fn merged(mut self) -> Result<Option<World>, Reason> {
        loop {
            let pairs = self.runs.iter().flat_map(|a| self.runs.iter().map(move |b| (a, b)));
            let mut of_one_call = pairs.filter(|(a, b)| a.0 == b.0).map(|(a, b)| (&a.1, &b.1));
            let Some((a, b)) = of_one_call.find(|(a, b)| (a[0] == b[0]) != (a[1] == b[1])) else {
                let is_absurd =
                    self.stalls.iter().any(|it| matches!(self.reply(it), Reply::Gives(_)));
                return Ok((!is_absurd).then_some(self));
            };
            let tokens =
                |ends: &[Tokens; 2]| Term::composite(ends.iter().flat_map(Tokens::values).cloned());
            match self.learn(vec![Fact::Equal(tokens(a), tokens(b))])? {
                Some(world) => self = world,
                None => return Ok(None),
            }
        }
    }
}
