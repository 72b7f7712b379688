//! Searches the rule tables for an input that is connected to two other halting terms.
//!
//! Links between dead ends count here. They start from garbage that no run leaves, but that has the
//! right shape. So inputs are also made by swapping two parts of a result, and from the links of
//! the relations that are called.

use aleph_checker::Checked;
use aleph_eval::{Evaluator, Files, Options, Outcome};
use aleph_semantics::Tables;
use aleph_semantics::search::{Exploration, Limits, Search};
use aleph_syntax::{Diagnostic, Query, Rule, Term};
use aleph_typing::{Isotype, Typing};
use indexmap::IndexSet;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::inputs::{INSTANCES, Inputs};
use super::law_case::{Known, matches};
use super::{Failure, Verifier};
use crate::generate::Parts;

/// How many inputs of each side are enumerated, and how many more are drawn.
const SMALLEST: usize = 150;
const DRAWN: usize = 600;
/// The most parts of an input, and the most rule applications of a run whose result is used.
const MAX_PARTS: u32 = 80;
const MAX_STEPS: u64 = 2000;
/// For each round: the work for one search, how many may reach that, and how many are made.
const ROUNDS: [(u64, usize, usize); 2] = [(100_000, 60, MAX_INPUTS), (DEEP, 8, 60)];
const DEEP: u64 = 3_000_000;
const MAX_LIFTED: usize = 8;
const MAX_INPUTS: usize = 3000;
const MAX_STATES: usize = 200;

/// How many of those rounds there are.
#[derive(Clone, Copy)]
pub(crate) enum Thorough {
    Fairly = 1,
    Very = 2,
}

/// An input of the relation and two other halting terms, all with values for items, once the tables
/// have accepted a derivation of each. `leads` are such inputs of other relations.
pub(crate) fn find_link(
    settings: &Verifier,
    checked: &Checked,
    (typing, isotype): (&Typing, &Isotype),
    thorough: Thorough,
    leads: &[Term],
) -> Option<Failure> {
    let (program, instances) = (checked.program(), typing.instances(isotype, INSTANCES));
    let sides = (0..isotype.sides.len())
        .filter_map(|side| Inputs::of(&instances, side, program, &isotype.rules));
    let evaluator = Evaluator::new(checked);
    let sides = Vec::from_iter(sides);
    let mut inputs = candidates(&sides, &evaluator);
    let tables = Tables::new(program).files(aleph_semantics::Files::Denied);
    let search = Search::new(&tables);
    let explore = |input: &Term, work| {
        search.explore_term(input, Limits::default().work(work).states(MAX_STATES))
    };
    let link = |input: &Term, found: &mut Exploration| {
        let (diagnostic, command) =
            confirm(settings, three_ends(found, input, &evaluator)?, found)?;
        let diagnostic = diagnostic.at(isotype.span, "in this relation");
        Some(Failure::new(program, &diagnostic, vec![Query::new(input.clone(), None)], command))
    };
    let rules = isotype.rules.iter().filter_map(|&id| program.rule(id));
    let lifted = rules.flat_map(|rule| lifted(rule, leads, &inputs));
    let mut lifted = lifted.filter(|it| is_typed(&sides, it)).take(MAX_LIFTED);
    if let Some(failure) = lifted.find_map(|it| link(&it, &mut explore(&it, DEEP))) {
        return Some(failure);
    }
    for (work, patience, count) in ROUNDS.into_iter().take(thorough as usize) {
        let mut unfinished = Vec::new();
        for input in inputs.into_iter().take(count) {
            let mut found = explore(&input, work);
            if let Some(failure) = link(&input, &mut found) {
                return Some(failure);
            }
            // One that has led somewhere already is the likelier to lead further.
            unfinished.extend(found.limit().map(|_| (found.count() < 2, input)));
            if unfinished.len() == patience {
                break;
            }
        }
        unfinished.sort_by_key(|it| it.0);
        inputs = unfinished.into_iter().map(|it| it.1).collect();
    }
    None
}

/// The smallest come first.
fn candidates(sides: &[Inputs], evaluator: &Evaluator) -> Vec<Term> {
    let (mut rng, mut bodies) = (ChaCha8Rng::seed_from_u64(0), IndexSet::new());
    for side in sides {
        let drawn = Vec::from_iter((0..DRAWN).map(|_| side.draw(&mut rng)));
        bodies.extend(side.smallest(SMALLEST).0.into_iter().chain(drawn).map(|input| input.body));
    }
    bodies.retain(|body: &Term| size(body) <= MAX_PARTS as usize);
    let options = Options::default().steps(MAX_STEPS).files(Files::Denied);
    let (mut kept, mut results) = (IndexSet::new(), IndexSet::new());
    for (at, body) in bodies.into_iter().enumerate() {
        let result = evaluator.run(&body, &options).term();
        results.extend(result.filter(|it| size(it) <= MAX_PARTS as usize));
        kept.extend((at < SMALLEST || results.is_empty()).then_some(body));
    }
    let mut results = Vec::from_iter(results);
    results.sort_by_cached_key(size);
    let swapped = results.iter().flat_map(swaps).take(20 * MAX_INPUTS);
    kept.extend(swapped.filter(|it| is_typed(sides, it)).take(MAX_INPUTS));
    let mut kept = Vec::from_iter(kept);
    kept.sort_by_cached_key(size);
    kept
}

fn is_typed(sides: &[Inputs], body: &Term) -> bool {
    sides.iter().any(|side| side.admit(body.clone()).is_some())
}

/// Inputs on which a sub-rule of this rule may be one of the leads. The first of `inputs` that fits
/// a side gives the values that the lead does not.
fn lifted(rule: &Rule, leads: &[Term], inputs: &[Term]) -> Vec<Term> {
    let values = |pattern: &Term, term: &Term| {
        let mut known = Known::default();
        matches(pattern, term, &mut known).then_some(known)
    };
    let called = rule.sub_rules.iter().map(|it| &it.party.body);
    let given =
        Vec::from_iter(called.flat_map(|it| leads.iter().filter_map(|lead| values(it, lead))));
    let mut found = Vec::new();
    for side in rule.sides().map(|it| &it.body) {
        let Some(rest) = inputs.iter().find_map(|input| values(side, input)) else { continue };
        let with = |own: &Known| side.substitute(|var| own.get(&var).or(rest.get(&var)).cloned());
        found.extend(given.iter().map(with));
    }
    found
}

/// A number counts for its value, as it does in the work of a run.
fn size(body: &Term) -> usize {
    match body.size() <= MAX_PARTS {
        true => {
            body.parts().map(|it| 1 + it.as_u64().unwrap_or(0).min(MAX_PARTS.into()) as usize).sum()
        }
        false => usize::MAX,
    }
}

/// The body with each two of its atoms and numbers in each other's places.
fn swaps(body: &Term) -> Vec<Term> {
    let parts = Parts::of(body);
    let leaves =
        Vec::from_iter((0..).zip(parts.terms()).filter(|(_, it)| it.stored_items().is_none()));
    let pairs = leaves.iter().flat_map(|a| leaves.iter().map(move |b| (a, b)));
    let swapped = pairs
        .filter(|(a, b)| a.0 < b.0 && a.1 != b.1)
        .map(|(a, b)| Parts::of(&parts.replace(b.0, a.1.clone())).replace(a.0, b.1.clone()));
    swapped.collect()
}

/// The states of the input and of two other halting terms. None holds a nested computation, so no
/// two are alike.
fn three_ends(found: &Exploration, input: &Term, evaluator: &Evaluator) -> Option<[usize; 3]> {
    let options = Options::default().steps(0).files(Files::Denied);
    let is_value = |item: &Term| {
        item.items().is_none()
            || matches!(evaluator.run(item, &options).outcome, Outcome::Halted(_))
    };
    let has_values = |&state: &usize| {
        let state = found.state(state);
        state.body().and_then(Term::stored_items).is_some_and(|items| items.iter().all(is_value))
    };
    let start = found.find_term(input).filter(|_| found.count() > 2)?;
    let (own, others): (Vec<_>, _) =
        found.ends().concat().into_iter().filter(has_values).partition(|&it| it == start);
    Some([*own.first()?, *others.first()?, *others.get(1)?])
}

/// The fault, and the commands that print its two derivations, if the tables accept those.
fn confirm(
    settings: &Verifier,
    ends: [usize; 3],
    found: &mut Exploration,
) -> Option<(Diagnostic, String)> {
    let steps =
        [found.derivation(ends[1]).ok()?, found.derivation(ends[2]).ok()?].map(|it| it.steps.len());
    let states = ends.map(|end| found.state(end));
    let [input, first, second] = &states;
    let message = format!("`{input}` reaches both `{first}` and `{second}`");
    let note = format!(
        "the rule tables accept a derivation of each, of {} and {} steps",
        steps[0], steps[1]
    );
    let mut diagnostic = Diagnostic::error("second-answer", message).note(note);
    if ends[1..].iter().any(|&end| found.needs_rerun(end)) {
        diagnostic =
            diagnostic.note("it takes a rerun of a sub-rule, which the evaluator never makes");
    }
    let commands = [first, second].map(|to| settings.command_for_path(input, to));
    let commands = commands.into_iter().collect::<Option<Vec<_>>>();
    Some((
        diagnostic,
        commands.map_or_else(|| settings.command_for("explore"), |it| it.join(" && ")),
    ))
}
