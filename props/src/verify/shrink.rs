//! Smaller inputs of the same type.

use std::sync::atomic::{AtomicBool, Ordering};

use aleph_syntax::Term;
use aleph_typing::{Nonterminal, Production};

use super::Input;
use crate::generate::{Parts, Shrinking};

/// The place before it is the whole body.
const FIRST_PLACE: usize = 1;
/// The most inputs to run in the evaluator for one failure.
pub(super) const TRIALS: usize = 1000;

/// The smallest input found in so many trials that still fails, with what `fails` said of it.
pub(super) fn minimise<T>(
    input: Input,
    failure: T,
    trials: usize,
    interrupt: &AtomicBool,
    mut fails: impl FnMut(&Input) -> Option<T>,
) -> (Input, T) {
    let (mut best, mut left, mut place) = ((input, failure), 0..trials, FIRST_PLACE);
    // It goes on from the place of each success, and then round again.
    loop {
        let may_go_on = |_: &_| left.next().is_some() && !interrupt.load(Ordering::Relaxed);
        let mut trials = smaller(&best.0, place).take_while(may_go_on);
        match trials.find_map(|(at, trial)| Some((at, fails(&trial)?, trial))) {
            Some((at, failure, trial)) => (best, place) = ((trial, failure), at),
            None if place == FIRST_PLACE => return best,
            None => place = FIRST_PLACE,
        }
    }
}

pub(super) fn tree(input: Input) -> Shrinking<Input> {
    Shrinking::new(input, |input| Box::new(smaller(input, FIRST_PLACE).map(|(_, input)| input)))
}

/// Inputs that differ at a place from `first` on, each with that place. Each has fewer composites or
/// a smaller number, so shrinking ends.
fn smaller(input: &Input, first: usize) -> impl Iterator<Item = (usize, Input)> + use<> {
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
    let terms = Vec::from_iter(parts.terms().cloned());
    let bodies = (first..terms.len()).flat_map(move |place| {
        let (old, news) = (&terms[place], simpler(&terms[place], &leaves));
        let mut bodies = Vec::from_iter(news.iter().map(|new| parts.replace(place, new.clone())));
        // A failure may need a part to stay equal to its copies.
        if !news.is_empty() && !terms[..place].contains(old) && terms[place + 1..].contains(old) {
            bodies.extend(news.iter().map(|new| parts.replace_all(old, new)));
        }
        bodies.into_iter().map(move |body| (place, body))
    });
    let typed = bodies.filter({
        let set = set.clone();
        move |(_, body)| set.grammar.contains(body)
    });
    typed.map(move |(place, body)| (place, Input { body, set: set.clone() }))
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
