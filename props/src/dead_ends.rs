//! Telling a second answer from a link between dead ends.
//!
//! Take a rule that computes a value, and erases it on the way back. Given a wrong value to erase, it
//! stalls. But in the tables it can rerun the sub-rule, and mix the right value with the wrong one.
//! That may lead to another term of the same side, which stalls too. Neither term has an answer, so no
//! result is wrong, and many sound programs have such links.

use std::cell::LazyCell;
use std::ops::ControlFlow;

use aleph_eval::{Evaluator, Event, Options, Outcome};
use aleph_semantics::search::Exploration;
use aleph_syntax::{Atom, Query, Term};

/// Whether only reruns link the start of a search to these states, and all are dead ends on one side
/// of one relation.
pub(crate) fn are_dead_end_links(
    found: &Exploration,
    mut states: impl Iterator<Item = usize>,
    evaluator: &Evaluator,
    options: &Options,
) -> bool {
    let side = |state| {
        let body = found.state(state).body()?.clone();
        let (query, mut direction) = (Query::new(body.clone(), None), None);
        evaluator.observe(&query, options, &mut |event: Event<'_>| {
            let Event::Fire { direction: way, .. } = event else {
                return ControlFlow::Continue(());
            };
            direction = Some(way);
            ControlFlow::Break(())
        });
        let halts = matches!(evaluator.query(&query, options).outcome, Outcome::Halted(_));
        (!halts).then_some((direction?, outline(&body)))
    };
    let start = LazyCell::new(|| side(0));
    states.all(|state| found.needs_rerun(state) && start.is_some() && side(state) == *start)
}

/// A body's length, whether it starts with a unit as a right side does, and its name.
fn outline(body: &Term) -> Option<(usize, bool, Atom)> {
    let items = body.stored_items()?;
    Some((items.len(), items.first() == Some(&Term::UNIT), body.name()?))
}
