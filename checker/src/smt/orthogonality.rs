//! The paper's ambiguity condition, put to the solver as it stands: is there a term that matches
//! three patterns, with all the halting ones counted as one? It needs no graph and no lemma.

use std::collections::{BTreeMap, BTreeSet};

use aleph_syntax::{Context, DefId, Definition, Program, Term};

use super::groups::groups;
use super::script::{Script, all, any};
use super::solver::{Answer, Solver, SolverError};
use crate::plain_matching::subsumes;
use crate::{Corner, Place};

/// A term that too many patterns match.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overlap {
    /// Three sides of rules, or two, in which case the witness is halting too. Three are left out
    /// if one of them matches only halting terms, since its pairs then say it all.
    pub sides: Vec<Corner>,
    /// A body from the solver's model.
    pub witness: Term,
    /// A context for the witness, unless any will do.
    pub context: Option<Term>,
    /// Whether one of the rules is marked `-- overlap intended`, and none is exclusive.
    pub intended: bool,
    /// Whether one of the rules is marked `-- overlap exclusive`.
    pub exclusive: bool,
}

/// The overlaps of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overlaps {
    /// How many patterns were compared.
    pub patterns: usize,
    /// In the order of their sides.
    pub found: Vec<Overlap>,
    /// Why there may be more that are not intended.
    pub undecided: Option<String>,
    /// Whether there are more intended ones than the limit.
    pub more_intended: bool,
}

/// Decides whether the patterns of the program as written are orthogonal, with no use of the
/// triangle check. It lists up to `limit` overlaps, and as many intended ones.
pub fn overlaps(
    program: &Program,
    solver: &mut Solver,
    limit: usize,
) -> Result<Overlaps, SolverError> {
    search(&nodes(&mut program.written()), |_| true, &|_, _| true, solver, limit)
}

/// One pattern.
pub(super) struct Node {
    pub(super) corner: Corner,
    pub(super) body: Term,
    context: Option<Term>,
    intended: bool,
    exclusive: bool,
}

pub(super) fn nodes(definitions: &mut dyn Iterator<Item = (DefId, &Definition)>) -> Vec<Node> {
    let mut nodes = Vec::new();
    for (definition, written) in definitions {
        let exclusive = written.as_rule().is_some_and(|rule| rule.overlap_exclusive);
        let intended = !exclusive && written.as_rule().is_some_and(|rule| rule.overlap_intended);
        let mut add = |place, body: &Term, context| {
            let corner = Corner { definition, place };
            nodes.push(Node { corner, body: body.clone(), context, intended, exclusive });
        };
        match written {
            Definition::Halting(halting) => add(Place::Halting, &halting.pattern, None),
            Definition::Rule(rule) => {
                let inputs = (0..).map(Place::Input).zip(&rule.inputs);
                for (place, party) in inputs.chain((0..).map(Place::Output).zip(&rule.outputs)) {
                    match &party.context {
                        Context::Opaque(_) => add(place, &party.body, None),
                        Context::Pattern(context) => add(place, &party.body, Some(context.clone())),
                    }
                }
            }
        }
    }
    nodes
}

/// Looks at every group of rivals that holds a pattern `of_interest`. Two sides are in an overlap
/// only if they `may_meet`.
pub(super) fn search(
    nodes: &[Node],
    of_interest: impl Fn(&Node) -> bool,
    may_meet: &dyn Fn(Corner, Corner) -> bool,
    solver: &mut Solver,
    limit: usize,
) -> Result<Overlaps, SolverError> {
    let bodies: Vec<&Term> = nodes.iter().map(|node| &node.body).collect();
    let matters = |members: &[usize]| {
        members.len() >= 3
            && members.iter().filter(|&&at| nodes[at].is_side()).count() >= 2
            && members.iter().any(|&at| of_interest(&nodes[at]))
    };
    let mut search = Search { found: BTreeMap::new(), room: [limit; 2], more: [false; 2] };
    let mut undecided = None;
    for group in groups(&bodies, matters) {
        let group: Vec<&Node> = group.iter().map(|&at| &nodes[at]).collect();
        undecided = search.exhaust(&Group::new(&group, may_meet), solver)?.or(undecided);
        // Past their limit the intended rules are left out, which could hide an exclusive rival.
        let hides = group.iter().any(|it| it.intended) && group.iter().any(|it| it.exclusive);
        if search.more[0] || search.more[1] && hides {
            undecided = Some(format!("the search stopped after {limit} overlaps"));
            break;
        }
    }
    let found = search.found.into_values().collect();
    Ok(Overlaps { patterns: nodes.len(), found, undecided, more_intended: search.more[1] })
}

/// The arrays are indexed by whether an overlap is intended.
struct Search {
    found: BTreeMap<Vec<Corner>, Overlap>,
    room: [usize; 2],
    more: [bool; 2],
}

struct Group<'a> {
    sides: Vec<&'a Node>,
    halting: Vec<&'a Node>,
    /// For each side, whether a halting pattern covers it.
    covered: Vec<bool>,
    /// Pairs of sides that are known never to meet, in order.
    apart: BTreeSet<[Corner; 2]>,
}

impl Search {
    /// Asks for models until none is left. Returns the limit that cut this short, if one did.
    fn exhaust(
        &mut self,
        group: &Group,
        solver: &mut Solver,
    ) -> Result<Option<String>, SolverError> {
        while !self.more[0] {
            let question = "Does a term match three sides of rules, or two and a halting pattern?";
            let mut script = Script::new("orthogonality", question.into());
            let [body, context] = [script.fresh(), script.fresh()];
            let goal = self.goal(group, &mut script, &body, &context);
            match solver.ask(&script, &goal)? {
                Answer::Unsat => break,
                Answer::Unknown(limit) => return Ok(Some(limit)),
                Answer::Sat(model) => {
                    let before = (self.found.len(), self.more);
                    self.harvest(group, &model.value(&body), &model.value(&context));
                    if before == (self.found.len(), self.more) {
                        return Err(SolverError::Broken("its model is not an overlap".into()));
                    }
                }
            }
        }
        Ok(None)
    }

    fn goal(&self, group: &Group, script: &mut Script, body: &Term, context: &Term) -> String {
        script.want(body);
        script.want(context);
        let choose = |script: &mut Script, node: &Node| {
            let in_context = node.context.as_ref().map(|pattern| script.matches(context, pattern));
            let matches = all(in_context.into_iter().chain([script.matches(body, &node.body)]));
            let chosen = script.flag();
            let allowed = if node.intended && self.more[1] { "false" } else { &matches };
            script.assert(&format!("(=> {chosen} {allowed})"));
            chosen
        };
        let chosen: Vec<String> = group.sides.iter().map(|side| choose(script, side)).collect();
        let halting = any(group.halting.iter().map(|pattern| choose(script, pattern)));
        let halting = script.define(&halting);
        let flag = |corner: &Corner| {
            Some(chosen[group.sides.iter().position(|side| side.corner == *corner)?].clone())
        };
        for pair in &group.apart {
            script.assert(&format!("(not {})", all(pair.iter().filter_map(flag))));
        }
        let mut pairs_left = vec![at_least(2, &chosen, script), halting];
        let uncovered = chosen.iter().zip(&group.covered).filter(|(_, covered)| !**covered);
        let uncovered: Vec<String> = uncovered.map(|(flag, _)| flag.clone()).collect();
        let mut triples_left = vec![at_least(3, &uncovered, script)];
        for sides in self.found.keys() {
            if let Some(flags) = sides.iter().map(flag).collect::<Option<Vec<_>>>() {
                let left = if sides.len() == 2 { &mut pairs_left } else { &mut triples_left };
                left.push(format!("(not {})", all(flags)));
            }
        }
        any([all(pairs_left), all(triples_left)])
    }

    /// Records every overlap that one term shows.
    fn harvest(&mut self, group: &Group, body: &Term, context: &Term) {
        let matches = |node: &Node| {
            subsumes(&node.body, body) && node.context.iter().all(|it| subsumes(it, context))
        };
        let halting = group.halting.iter().any(|pattern| matches(pattern));
        let sides = group.sides.iter().copied().zip(group.covered.iter().copied());
        let sides: Vec<(&Node, bool)> = sides.filter(|(side, _)| matches(side)).collect();
        for (i, &(a, a_covered)) in sides.iter().enumerate() {
            for (j, &(b, b_covered)) in sides.iter().enumerate().skip(i + 1) {
                if group.keeps_apart(a, b) {
                    continue;
                }
                if halting {
                    self.record(&[a, b], body, context);
                }
                let thirds = if a_covered || b_covered { &[] } else { &sides[j + 1..] };
                for &(c, _) in thirds.iter().filter(|(_, covered)| !covered) {
                    if !group.keeps_apart(a, c) && !group.keeps_apart(b, c) {
                        self.record(&[a, b, c], body, context);
                    }
                }
                if self.more[0] {
                    return;
                }
            }
        }
    }

    fn record(&mut self, nodes: &[&Node], body: &Term, context: &Term) {
        let sides: Vec<Corner> = nodes.iter().map(|node| node.corner).collect();
        if self.found.contains_key(&sides) {
            return;
        }
        let exclusive = nodes.iter().any(|node| node.exclusive);
        let intended = !exclusive && nodes.iter().any(|node| node.intended);
        let Some(room) = self.room[usize::from(intended)].checked_sub(1) else {
            self.more[usize::from(intended)] = true;
            return;
        };
        self.room[usize::from(intended)] = room;
        let context = nodes.iter().any(|node| node.context.is_some()).then(|| context.clone());
        let witness = body.clone();
        self.found.insert(sides.clone(), Overlap { sides, witness, context, intended, exclusive });
    }
}

impl<'a> Group<'a> {
    fn new(nodes: &[&'a Node], may_meet: &dyn Fn(Corner, Corner) -> bool) -> Group<'a> {
        let (sides, halting): (Vec<&Node>, Vec<&Node>) = nodes.iter().partition(|it| it.is_side());
        let covers = |side: &&Node| halting.iter().any(|it| subsumes(&it.body, &side.body));
        let mut apart = BTreeSet::new();
        for (at, a) in sides.iter().enumerate() {
            let strangers = sides[at + 1..].iter().filter(|b| !may_meet(a.corner, b.corner));
            apart.extend(strangers.map(|b| [a.corner, b.corner]));
        }
        Group { covered: sides.iter().map(covers).collect(), sides, halting, apart }
    }

    fn keeps_apart(&self, earlier: &Node, later: &Node) -> bool {
        self.apart.contains(&[earlier.corner, later.corner])
    }
}

impl Node {
    fn is_side(&self) -> bool {
        self.corner.place != Place::Halting
    }
}

/// A counter in Boolean terms, as standard SMT-LIB has no cardinality constraint.
fn at_least(count: usize, flags: &[String], script: &mut Script) -> String {
    let mut reached = vec![String::from("false"); count + 1];
    reached[0] = "true".into();
    for flag in flags {
        for n in (1..=count).rev() {
            let now = any([reached[n].clone(), all([reached[n - 1].clone(), flag.clone()])]);
            reached[n] = if now.starts_with('(') { script.define(&now) } else { now };
        }
    }
    reached.swap_remove(count)
}
