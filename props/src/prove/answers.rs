//! Searches the rule tables for two answers to one input.

use aleph_eval::{Evaluator, Files, Options};
use aleph_semantics::search::{Limits, Search};
use aleph_syntax::Term;

use crate::dead_ends::are_dead_end_links;

/// A fault often connects endlessly many terms, and the nearest are enough.
const MAX_STATES: usize = 200;
/// Far more than a run can have that a search has got through.
const MAX_STEPS: u64 = 100_000;

/// Two halting terms that `input` is connected to, at ends other than its own.
pub(super) fn two(
    search: &Search,
    evaluator: &Evaluator,
    input: &Term,
    work: u64,
) -> Option<[Term; 2]> {
    let limits = || Limits::default().work(work).states(MAX_STATES);
    let found = search.explore_term(input, limits());
    let (start, ends) = (found.find_term(input)?, found.ends());
    if ends.len() < 3 || !ends.iter().any(|end| end.contains(&start)) {
        return None;
    }
    // A search that was cut short may not have joined the states of a nested computation.
    let holds_still = |body: &Term| {
        let items = body.items().map(|items| items.to_vec()).unwrap_or_default();
        items.iter().filter(|item| item.items().is_some()).all(|item| {
            let found = search.explore_term(item, limits());
            found.count() == 1 && found.limit().is_none()
        })
    };
    let options = Options::default().steps(MAX_STEPS).files(Files::Denied);
    let others = ends.iter().filter(|end| !end.contains(&start));
    if are_dead_end_links(&found, others.clone().map(|end| end[0]), evaluator, &options) {
        return None;
    }
    let others = others.filter_map(|end| found.state(end[0]).body().cloned());
    let mut others: Vec<_> =
        others.filter(|body| found.limit().is_none() || holds_still(body)).collect();
    // Two results are easier to understand than a result and another input.
    let first = |body: &Term| body.stored_items().and_then(<[Term]>::first).cloned();
    others.sort_by_key(|body| first(body) == first(input));
    others.first_chunk().cloned()
}
