//! One form for statements that differ only in order and in the numbers of variables.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use aleph_semantics::proof::{Fact, SortId, Statement, Term};
use rustc_hash::FxBuildHasher;

use super::schedule::{Action, schedule};
use super::sort_table::VALUE;
use super::wanted::UNKNOWN;

/// How many times the colour of a variable takes in those of its neighbours.
const ROUNDS: usize = 3;

/// The statement, and the old number of each universal variable. Unknown ones are not universal.
pub(super) fn standard_form(
    premises: &[Fact],
    conclusions: &[Fact],
    sort_of: impl Fn(u32) -> SortId,
) -> (Statement, Vec<u32>) {
    let [premises, conclusions] = in_standard_order(premises, conclusions);
    let mut variables = Vec::new();
    for var in premises.iter().chain(&conclusions).flat_map(Fact::variables) {
        variables.extend((!variables.contains(&var)).then_some(var));
    }
    variables.sort_by_key(|&var| var >= UNKNOWN);
    let number = |var| Term::Var(variables.iter().position(|&it| it == var).unwrap_or(0) as u32);
    let numbered = |fact: &Fact| fact.map(|term| term.map(&mut |var| number(var)));
    let universals = Vec::from_iter(variables.iter().copied().filter(|&var| var < UNKNOWN));
    // The sorts of results follow from the summaries of their runs.
    let mut known = BTreeSet::new();
    let chosen = schedule(&premises, &mut known).into_iter();
    chosen.for_each(|action| if let Action::Choose(var) = action { known.remove(&var); });
    let sorted = universals.iter().filter(|var| !known.contains(var)).map(|&var| (var, sort_of(var))).filter(|it| it.1 != VALUE);
    let sorted = sorted.map(|(var, sort)| Fact::Sorted(number(var), sort));
    let statement = Statement {
        universals: universals.len() as u32,
        premises: premises.iter().map(numbered).chain(sorted).collect(),
        conclusions: conclusions.iter().map(numbered).collect(),
    };
    (statement, universals)
}

/// The premises sorted, and each comparison turned, by the parts that their variables play.
fn in_standard_order(premises: &[Fact], conclusions: &[Fact]) -> [Vec<Fact>; 2] {
    let mut colours = BTreeMap::<u32, u32>::new();
    let coloured = |term: &Term, colours: &BTreeMap<u32, u32>| {
        term.map(&mut |var| Term::Var(colours.get(&var).copied().unwrap_or(0)))
    };
    for _ in 0..ROUNDS {
        let mut next = BTreeMap::<u32, u32>::new();
        for (part, facts) in [premises, conclusions].into_iter().enumerate() {
            for fact in facts {
                // The two sides of a comparison play the same part.
                let wholes = match fact {
                    Fact::Runs(first, last) => vec![Term::composite([first.clone(), last.clone()])],
                    _ => fact.terms().cloned().collect(),
                };
                for whole in wholes {
                    let pattern = FxBuildHasher.hash_one((part, coloured(&whole, &colours)));
                    for (position, var) in whole.variables().into_iter().enumerate() {
                        let colour = next.entry(var).or_default();
                        *colour =
                            colour.wrapping_add(FxBuildHasher.hash_one((pattern, position)) as u32);
                    }
                }
            }
        }
        colours = next;
    }
    let turned = |fact: &Fact| match fact.clone() {
        Fact::Equal(a, b) if coloured(&a, &colours) > coloured(&b, &colours) => Fact::Equal(b, a),
        Fact::Differ(a, b) if coloured(&a, &colours) > coloured(&b, &colours) => Fact::Differ(b, a),
        fact => fact,
    };
    let mut premises = Vec::from_iter(premises.iter().map(turned));
    premises.sort_by_cached_key(|fact| {
        [&BTreeMap::new(), &colours].map(|colours| fact.map(|term| coloured(term, colours)))
    });
    [premises, conclusions.iter().map(turned).collect()]
}
