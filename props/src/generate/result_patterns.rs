//! Patterns for the other side of a query.

use aleph_syntax::Term;

use super::dice::Dice;
use super::terms::{atom, nth_var, successor};

/// A pattern that this result matches, or nearly does. Its variables may repeat.
pub(crate) fn result_pattern(dice: &mut Dice, result: &Term) -> Term {
    outline(dice, result, 4, &mut Vec::new())
}

/// `named` holds the part that each variable so far stands for.
fn outline(dice: &mut Dice, term: &Term, depth: usize, named: &mut Vec<Term>) -> Term {
    let Some(items) = term.items() else { return term.clone() };
    Term::composite(items.iter().map(|item| match dice.below(40) {
        0 => dice.pick(&[successor(item.clone()), Term::UNIT, atom("Odd"), nth_var(0)]),
        1..6 if item.size() < 100 => item.clone(),
        6..26 if depth > 0 => outline(dice, item, depth - 1, named),
        _ => nth_var(named.iter().position(|part| part == item).unwrap_or_else(|| {
            named.push(item.clone());
            named.len() - 1
        })),
    }))
}
