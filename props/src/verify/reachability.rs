//! Deciding claims about the states that a bag can reach, by searching the rule tables.

use aleph_semantics::search::{Exploration, Limit, Search, Unwritten};
use aleph_semantics::{Entry, Tables};
use aleph_syntax::{
    Atom, Context, DefId, Diagnostic, Primitive, ReachClaim, ReachKind, Rule, Term, counted,
};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::law_case::may_be_alike;
use super::report::{Failure, Row};
use super::session::Session;
use super::state_pattern::Matcher;
use crate::refine::readable_files;

/// A search cannot stop at a pattern, and there may be no end of states. So it starts with room for
/// this many, and starts again with [`GROWTH`] times more until it finds a match.
const FIRST_STATES: usize = 64;
const GROWTH: usize = 8;
/// A longer path is given by its two ends.
const MAX_PATH: usize = 20;

/// What the search for a claim about a bag found.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explored {
    /// The resting states that were compared with the pattern.
    pub states: u64,
    /// The way to the nearest that matches, if one does.
    pub witness: Option<Witness>,
}

/// A derivation that the rule tables have accepted, from a claim's bag to a state that matches.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// The resting states on the way, with both ends. `…` stands for what is too long to give.
    pub path: Vec<String>,
    /// How many times it goes from one resting state to another.
    pub moves: u64,
    /// Its steps in the rule tables.
    pub steps: u64,
    /// A command for a POSIX shell that prints it, unless the bags are too long for one.
    pub command: Option<String>,
}

impl Session<'_> {
    pub(super) fn test_reach_claim(&self, claim: &ReachClaim, row: &mut Row) {
        row.counts.cases += 1;
        let explored = match self.explore(claim) {
            Ok(explored) => explored,
            Err(why) => {
                row.explain(&why);
                return row.counts.over_limit += 1;
            }
        };
        let states = counted(explored.states as usize, "resting state");
        let error = |message| Diagnostic::error("reach", message).at(claim.span, "");
        // Every move can be undone, so each state can go back to the start, and on from there. One
        // witness thus shows that all of them can reach a match.
        let failure = match (&explored.witness, claim.kind == ReachKind::NeverReaches) {
            (Some(_), false) => None,
            (Some(witness), true) => {
                let error = error("the bag does reach a state that matches");
                let steps = witness.path.iter().enumerate().map(|(at, state)| {
                    format!("{} {state}", if at == 0 { "from" } else { "  to" })
                });
                let mut error = steps.fold(error, Diagnostic::note);
                error.help.extend(witness.command.iter().map(|it| format!("for each step: {it}")));
                Some(error)
            }
            (None, false) => {
                let mut error = error("the bag reaches no state that matches")
                    .note(format!("the search is complete, and found {states}"));
                error.help.extend(self.why_nothing_matches(claim));
                Some(error)
            }
            (None, true) => {
                if let Some(why) = self.why_nothing_matches(claim) {
                    row.explain(&why);
                    return row.counts.unrunnable += 1;
                }
                None
            }
        };
        row.explored = Some(explored);
        let Some(failure) = failure else { return row.counts.halted += 1 };
        let command = self.settings.command_for_row(&row.place);
        row.counts.failed += 1;
        row.failures.push(Failure::new(self.program, &failure, Vec::new(), command));
    }

    /// Finds a match, or sees every state. Otherwise it says what stood in the way.
    fn explore(&self, claim: &ReachClaim) -> Result<Explored, String> {
        let tables = Tables::new(self.program).files(readable_files(&self.settings.options));
        let (search, start) = (Search::new(&tables), Entry::of_bag(&claim.start));
        let limits = self.settings.limits;
        let mut room = FIRST_STATES.min(limits.states);
        loop {
            let mut found = search.explore(&start, limits.states(room));
            let mut matcher = Matcher::new(&claim.goal, limits.work);
            for number in 0..found.count() {
                if matcher.matches(&found.state(number).terms).map_err(|it| self.stopped_at(it))? {
                    let witness = Some(self.witness(&tables, &mut found, number)?);
                    return Ok(Explored { states: number as u64 + 1, witness });
                }
            }
            let states = counted(found.count(), "resting state");
            let why = match (found.limit(), self.file_reader(claim)) {
                (None, None) => {
                    return Ok(Explored { states: found.count() as u64, witness: None });
                }
                (None, Some(name)) => {
                    format!("{name} may have been refused a file; --allow-read lets it read any")
                }
                (Some(_), _) if self.settings.batch.is_interrupted() => {
                    "the run was stopped".into()
                }
                (Some(Limit::States(_)), _) if room < limits.states => {
                    room = room.saturating_mul(GROWTH).min(limits.states);
                    continue;
                }
                (Some(limit), _) => self.stopped_at(limit),
            };
            return Err(format!("no match in {states}, but {why}"));
        }
    }

    fn witness(
        &self,
        tables: &Tables,
        found: &mut Exploration,
        end: usize,
    ) -> Result<Witness, String> {
        let unchecked =
            |why: String| format!("a state matches, but the way there is unchecked: {why}");
        let derivation = found.derivation(end).map_err(|unwritten| match unwritten {
            Unwritten::Limit(limit) => unchecked(self.stopped_at(limit)),
            other => unchecked(other.to_string()),
        })?;
        tables.check(&derivation).map_err(|refusal| unchecked(refusal.to_string()))?;
        if found.find(&derivation.end) != Some(end) {
            return Err(unchecked("it ends elsewhere, which is a bug in aleph".into()));
        }
        let states = path_to(found, end);
        let shown = |numbers: &[usize]| {
            Vec::from_iter(numbers.iter().map(|&number| format!("{:#}", found.state(number))))
        };
        let path = match states.len() {
            ..=MAX_PATH => shown(&states),
            all => {
                let (first, last) = (&states[..MAX_PATH / 2], &states[all - MAX_PATH / 2..]);
                [shown(first), vec!["…".to_owned()], shown(last)].concat()
            }
        };
        Ok(Witness {
            path,
            moves: states.len() as u64 - 1,
            steps: derivation.steps.len() as u64,
            command: self.settings.command_for_path(&found.state(0), &found.state(end)),
        })
    }

    fn stopped_at(&self, limit: Limit) -> String {
        let advice = match limit {
            Limit::States(_) => "; see --max-states".to_owned(),
            Limit::Work(_) => "; see --max-work".to_owned(),
            Limit::PartialSide(rule) | Limit::Rerun(rule) => {
                format!(", at {}", self.program.place_of(DefId(rule)))
            }
            _ => String::new(),
        };
        format!("the search stopped at {limit}{advice}")
    }

    /// A rule that reads files, if the search may have met it. A file that it is refused gives no
    /// move, and so may hide a state.
    fn file_reader(&self, claim: &ReachClaim) -> Option<String> {
        if matches!(self.settings.options.readable(), aleph_eval::Files::Anywhere) {
            return None;
        }
        let reads = |rule: &&Rule| rule.primitive == Some(Primitive::ReadFile);
        let others = self.rules().filter(|rule| !reads(rule));
        let mentioned = atoms(claim, others);
        self.rules().filter(reads).flat_map(Rule::sides).find_map(|side| match side.body.name() {
            Some(name) => mentioned.contains(&name).then(|| format!("`{name}`")),
            None => Some("a rule".to_owned()),
        })
    }

    /// A misspelt pattern matches no state either, which shows nothing about the right one.
    fn why_nothing_matches(&self, claim: &ReachClaim) -> Option<String> {
        let mut known = atoms(claim, self.rules());
        let halting = self.program.running().filter_map(|(_, it)| Some(&it.as_halting()?.pattern));
        let halting = Vec::from_iter(halting);
        known.extend(halting.iter().flat_map(|it| it.parts()).filter_map(Term::as_atom));
        let mut named = claim
            .goal
            .entries
            .iter()
            .flat_map(|it| [&it.context, &it.body])
            .chain(claim.goal.conditions.iter().flat_map(|it| [&it.from, &it.to]));
        let is_unknown = |atom: &Atom| !known.contains(atom) && atom.as_character().is_none();
        let unknown = named.find_map(|it| it.parts().filter_map(Term::as_atom).find(is_unknown));
        if let Some(atom) = unknown {
            return Some(format!("`{atom}` is in neither the bag nor the program"));
        }
        let parties = self.rules().flat_map(Rule::parties).map(|party| &party.body);
        let bodies = Vec::from_iter(parties.chain(claim.start.entries.iter().map(|it| &it.body)));
        let mut wanted = claim.goal.entries.iter().map(|it| &it.body);
        let odd = wanted.find(|wanted| !bodies.iter().any(|body| may_be_alike(body, wanted)))?;
        Some(format!("no rule makes a term like `{}`", odd.show().body().brief()))
    }

    fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.program.running().filter_map(|(_, it)| it.as_rule())
    }
}

/// The atoms of a claim's bag, and of these rules.
fn atoms<'a>(claim: &'a ReachClaim, rules: impl Iterator<Item = &'a Rule>) -> FxHashSet<Atom> {
    let of_rules = rules.flat_map(Rule::parties).flat_map(|party| match &party.context {
        Context::Pattern(context) => [context, &party.body],
        Context::Opaque(_) => [&party.body; 2],
    });
    let terms = claim.start.entries.iter().flat_map(|it| [&it.context, &it.body]).chain(of_rules);
    terms.flat_map(Term::parts).filter_map(Term::as_atom).collect()
}

/// The resting states from the start to this one. The first edge of each is the one that found it.
fn path_to(found: &Exploration, end: usize) -> Vec<usize> {
    let mut origins = vec![0; end + 1];
    for edge in found.edges().iter().rev() {
        if let Some(origin) = origins.get_mut(edge.from.max(edge.to)) {
            *origin = edge.from.min(edge.to);
        }
    }
    let back = std::iter::successors(Some(end), |&state| (state > 0).then(|| origins[state]));
    let mut path = Vec::from_iter(back);
    path.reverse();
    path
}
