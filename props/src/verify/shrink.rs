//! Smaller inputs of the same type.

use std::sync::atomic::{AtomicBool, Ordering};

use aleph_syntax::Term;
use aleph_typing::{Nonterminal, Production};
use proptest::strategy::ValueTree;

use super::Input;
use crate::generate::Shrinking;

/// The most inputs to try for one failure.
const MAX_TRIALS: usize = 1000;
/// The most parts of one term that are looked at, outermost first.
const MAX_PARTS: usize = 200;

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
    let firsts = (0..set.nonterminals()).filter_map(|n| set.productions(Nonterminal(n)).first());
    let mut leaves = Vec::new();
    for production in firsts {
        if let Production::Literal(leaf) = production
            && leaf.as_atom().is_some()
            && !leaves.contains(leaf)
        {
            leaves.push(leaf.clone());
        }
    }
    let bodies = (1..parts.0.len()).flat_map(move |place| {
        let simpler = simpler(&parts.0[place].0, &leaves).into_iter();
        simpler.map(|part| parts.replace(place, part)).collect::<Vec<_>>()
    });
    Box::new(
        bodies
            .filter_map(move |body| set.contains(&body).then(|| Input { body, set: set.clone() })),
    )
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

/// A term's outer parts, each with the place of the composite that holds it and its index there.
pub(super) struct Parts(Vec<(Term, usize, usize)>);

impl Parts {
    pub(super) fn of(term: &Term) -> Parts {
        let (mut parts, mut place) = (vec![(term.clone(), 0, 0)], 0);
        while place < parts.len() && parts.len() < MAX_PARTS {
            let holder = parts[place].0.clone();
            let items = holder.stored_items().unwrap_or_default().iter().cloned();
            parts.extend(items.zip(0..).map(|(item, index)| (item, place, index)));
            place += 1;
        }
        Parts(parts)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().map(|(term, ..)| term)
    }

    /// The whole term, with `new` at this place.
    pub(super) fn replace(&self, mut place: usize, mut new: Term) -> Term {
        while place > 0 {
            let (_, holder, index) = self.0[place];
            let mut items = self.0[holder].0.stored_items().unwrap_or_default().to_vec();
            items[index] = new;
            (place, new) = (holder, Term::composite(items));
        }
        new
    }
}
