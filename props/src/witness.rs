//! Witnesses for missing cases: well-typed terms on which the evaluator does stall.

use aleph_eval::{Evaluator, Options, Outcome};
use aleph_syntax::{Query, Term, infix_parts};
use aleph_typing::{Grammar, Isotype, MissingCase, Typing};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

/// How many ways to fill an isotype's parameters are tried.
const INSTANCES: usize = 6;
/// Terms are drawn at each size below this one.
const SIZES: usize = 7;

/// Looks for a stall in each missing case of an isotype. The search is the same every time.
///
/// ```
/// use aleph_eval::{Evaluator, Options};
///
/// let program = aleph_syntax::Loader::new().load_text("inc.al", "n `Inc` (S n);")?;
/// let checked = aleph_checker::check(program)?;
/// let typing = aleph_typing::infer(&checked, &Default::default());
///
/// let (evaluator, inc) = (Evaluator::new(&checked), &typing.isotypes()[0]);
/// let found = aleph_props::witness::search(&typing, inc, &evaluator, &Options::default(), 10);
/// assert_eq!(found[1][0].as_ref().unwrap().to_string(), "< n `Inc` 0");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The result has an entry for each side, and in it one for each missing case: a query that
/// stalls, or `None` if `tries` terms gave none. `limits` bounds each run.
pub fn search(
    typing: &Typing,
    isotype: &Isotype,
    evaluator: &Evaluator,
    limits: &Options,
    tries: usize,
) -> Vec<Vec<Option<Query>>> {
    let is_total = isotype.sides.iter().all(|side| side.missing.is_empty());
    let instances = if is_total { Vec::new() } else { typing.instances(isotype, INSTANCES) };
    let witness = |side: usize, case: &MissingCase| {
        let grammars: Vec<_> =
            instances.iter().map(|instance| instance.sides[side].matching(&case.pattern)).collect();
        candidates(&grammars, tries).into_iter().find_map(|start| {
            let query = query(isotype, side, start);
            let is_witness =
                stalls(evaluator, &query, limits) && holds_values(evaluator, &query.start, limits);
            is_witness.then_some(query)
        })
    };
    let sides = isotype.sides.iter().enumerate();
    sides
        .map(|(index, side)| side.missing.iter().map(|case| witness(index, case)).collect())
        .collect()
}

/// A larger witness would help no reader.
const MAX_PARTS: u32 = 5000;

/// Distinct terms from the grammars in turn, the shortest first.
fn candidates(grammars: &[Grammar], tries: usize) -> Vec<Term> {
    let (mut random, mut seen) = (ChaCha8Rng::seed_from_u64(0), FxHashSet::default());
    let drawn = (0..tries).zip(grammars.iter().cycle()).filter_map(move |(turn, grammar)| {
        let size =
            if turn < grammars.len() { 0 } else { 1 + turn.saturating_mul(SIZES - 1) / tries };
        grammar.sample(size, &mut |count| random.random_range(0..count))
    });
    let mut terms: Vec<Term> =
        drawn.filter(|term| term.size() <= MAX_PARTS && seen.insert(term.clone())).collect();
    terms.sort_by_cached_key(|term| term.show().brief().to_string().len());
    terms
}

/// With two sides, the query asks for the other one: a term that no rule moves then stalls too.
fn query(isotype: &Isotype, side: usize, start: Term) -> Query {
    let [left, right] = &isotype.sides[..] else { return Query::new(start, None) };
    let mut expected = [right, left][side].pattern.stored_items().unwrap_or_default().to_vec();
    let items = start.stored_items().unwrap_or_default();
    let has_infix = infix_parts(&left.ty, &right.ty).is_some();
    if let (true, Some(first), Some(last)) = (has_infix, items.first(), items.last()) {
        let (at, infix) = if side == 0 { (expected.len() - 1, first) } else { (0, last) };
        expected[at] = infix.clone();
    }
    Query::new(start, Some(Term::composite(expected)))
}

/// A body with an argument that cannot be built stalls before it reaches the relation.
fn holds_values(evaluator: &Evaluator, body: &Term, limits: &Options) -> bool {
    arguments(body).into_iter().all(|item| evaluator.run(item, limits).term().is_some())
}

/// The composite items of a body, but for its infix, whose own items are taken instead. Only
/// rules make an infix halting, so `(Exec Dec)` is no value just when its rule is missing.
pub(crate) fn arguments(body: &Term) -> Vec<&Term> {
    let mut all: Vec<&Term> = match body.stored_items().unwrap_or_default() {
        [unit, others @ .., infix] | [infix, others @ .., unit] if *unit == Term::UNIT => {
            others.iter().chain(infix.stored_items().unwrap_or_default()).collect()
        }
        items => items.iter().collect(),
    };
    all.retain(|item| item.items().is_some());
    all
}

fn stalls(evaluator: &Evaluator, query: &Query, limits: &Options) -> bool {
    use aleph_eval::Reason::{FileRefused, NotSequential};
    match evaluator.query(query, limits).outcome {
        // These two say what the evaluator will not do, and nothing about the program.
        Outcome::Stalled(stall) => !matches!(stall.reason, FileRefused(_) | NotSequential),
        Outcome::Halted(_) | Outcome::Stopped(_) => false,
    }
}
