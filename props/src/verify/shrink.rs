//! Smaller inputs of the same type.

use std::sync::atomic::{AtomicBool, Ordering};

use aleph_syntax::Term;
use aleph_typing::{Nonterminal, Production};
use proptest::strategy::ValueTree;

use super::Input;
use crate::generate::{Parts, Shrinking};

/// The most inputs to try for one failure.
const MAX_TRIALS: usize = 1000;

/// The smallest input found that still fails, with what `fails` said of it.
pub(super) fn minimise<T>(
    input: Input,
    failure: T,
    interrupt: &AtomicBool,
    mut fails: impl FnMut(&Input) -> Option<T>,
) -> (Input, T) {
    let (mut tree, mut best) = (tree(input.clone()), (input, failure));
    let mut has_trial = tree.simplify();
    for _ in 0..MAX_TRIALS {
        if !has_trial || interrupt.load(Ordering::Relaxed) {
            break;
        }
        let trial = tree.current();
        has_trial = match fails(&trial) {
            Some(failure) => {
                best = (trial, failure);
                tree.simplify()
            }
            None => tree.complicate(),
        };
    }
    best
}

pub(super) fn tree(input: Input) -> Shrinking<Input> {
    Shrinking::new(input, smaller)
}

/// Each has fewer composites or a smaller number, so shrinking ends.
fn smaller(input: &Input) -> Box<dyn Iterator<Item = Input>> {
    let (parts, set) = (Parts::of(&input.body), input.set.clone());
    let sets = (0..set.grammar.nonterminals()).map(Nonterminal);
    let firsts = sets.filter_map(|it| set.grammar.productions(it).first());
    let mut leaves = Vec::new();
    for production in firsts {
        if let Production::Literal(leaf) = production
            && leaf.as_atom().is_some()
            && !leaves.contains(leaf)
        {
            leaves.push(leaf.clone());
        }
    }
    let together = simpler_together(&input.body, leaves.clone());
    let bodies = parts.shrunk(1, move |part| simpler(part, &leaves)).chain(together);
    let typed = move |body| set.grammar.contains(&body).then(|| Input { body, set: set.clone() });
    Box::new(bodies.filter_map(typed))
}

/// Makes a part simpler in all its places at once, since a failure may need them to stay equal.
fn simpler_together(body: &Term, leaves: Vec<Term>) -> impl Iterator<Item = Term> + use<> {
    let (body, parts) = (body.clone(), Vec::from_iter(Parts::of(body).terms().cloned()));
    let is_second = |at: &usize| parts[..*at].iter().filter(|&it| *it == parts[*at]).count() == 1;
    let repeated = Vec::from_iter((0..parts.len()).filter(is_second).map(|at| parts[at].clone()));
    repeated.into_iter().flat_map(move |old| {
        let everywhere = |new: Term| {
            let mut whole = body.clone();
            // A replacement is smaller than the part, so it cannot hold it.
            loop {
                let parts = Parts::of(&whole);
                let Some(place) = parts.terms().position(|it| *it == old) else { return whole };
                whole = parts.replace(place, new.clone());
            }
        };
        Vec::from_iter(simpler(&old, &leaves).into_iter().map(everywhere))
    })
}

fn simpler(term: &Term, leaves: &[Term]) -> Vec<Term> {
    if let Some(number) = term.as_u64() {
        let steps = (0..u64::BITS).map(|shift| number >> shift).take_while(|&step| step > 0);
        return steps.map(|step| Term::from(number - step)).collect();
    }
    let Some(items @ [_, ..]) = term.stored_items() else { return Vec::new() };
    let inner = items.iter().flat_map(|item| item.stored_items().unwrap_or_default());
    leaves.iter().chain(items).chain(inner).cloned().collect()
}
