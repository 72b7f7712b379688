//! Searches the rule tables for two answers to one input.

use aleph_semantics::search::{Limits, Search};
use aleph_syntax::Term;

/// A fault often connects endlessly many terms, and the nearest are enough.
const MAX_STATES: usize = 200;

/// Two halting terms that `input` is connected to, at ends other than its own.
pub(super) fn two(search: &Search, input: &Term, work: u64) -> Option<[Term; 2]> {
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
    let others = ends.iter().filter(|end| !end.contains(&start));
    let others = others.filter_map(|end| found.state(end[0]).body().cloned());
    let mut others = others.filter(|body| found.limit().is_none() || holds_still(body));
    Some([others.next()?, others.next()?])
}
