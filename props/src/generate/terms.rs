//! Small helpers on patterns. They recurse, so they are only for terms of modest depth.

use aleph_checker::plain_matching::compatible;
use aleph_syntax::{Atom, Term, Var};

pub(super) fn atom(name: &str) -> Term {
    Atom::new(name).into()
}

pub(super) fn var(name: &str) -> Term {
    Var::new(name).into()
}

/// `a`, `b`, …, `z`, `a'`, `b'`, …
pub(super) fn nth_var(n: usize) -> Term {
    var(&format!("{}{}", char::from(b'a' + (n % 26) as u8), "'".repeat(n / 26)))
}

pub(super) fn joined(parts: &[&[Term]]) -> Term {
    Term::composite(parts.concat())
}

pub(super) fn tagged(tag: &Term, fields: &[Term]) -> Term {
    Term::composite(std::iter::once(tag).chain(fields).cloned())
}

pub(super) fn successor(n: Term) -> Term {
    Term::composite([Atom::S.into(), n])
}

pub(super) fn cons(item: Term, rest: Term) -> Term {
    Term::list_onto([item], rest)
}

/// `f xs ()`
pub(super) fn call(infix: &Term, arguments: &[Term]) -> Term {
    joined(&[std::slice::from_ref(infix), arguments, &[Term::UNIT]])
}

/// `() ys f`
pub(super) fn answer(infix: &Term, results: &[Term]) -> Term {
    joined(&[&[Term::UNIT], results, std::slice::from_ref(infix)])
}

/// Rebuilds a term from the leaves up. A number is a leaf.
pub(crate) fn rewrite(term: &Term, change: &mut dyn FnMut(Term) -> Term) -> Term {
    let rebuilt = match term.stored_items() {
        Some(items) => Term::composite(items.iter().map(|item| rewrite(item, change))),
        None => term.clone(),
    };
    change(rebuilt)
}

/// The term and all within it, in the order that [`rewrite`] meets them.
pub(super) fn parts(term: &Term) -> Vec<&Term> {
    let mut found = Vec::from_iter(term.parts());
    found.reverse();
    found
}

/// Replaces one of the [`parts`].
pub(super) fn replace_part(term: &Term, position: usize, new: &Term) -> Term {
    let mut met = 0;
    rewrite(term, &mut |part| {
        met += 1;
        if met == position + 1 { new.clone() } else { part }
    })
}

pub(super) fn replace_var(term: &Term, variable: &Term, new: &Term) -> Term {
    term.substitute(|found| (variable.as_var() == Some(found)).then(|| new.clone()))
}

/// Whether some term matches two sides of rules and also a third side or a halting pattern.
pub(crate) fn has_triangle(sides: &[Term], halting: &[Term]) -> bool {
    let all = Vec::from_iter(sides.iter().chain(halting));
    let meet = |i: usize, j: usize| compatible(all[i], all[j]);
    (0..sides.len()).any(|i| {
        let mut seconds = (i + 1..sides.len()).filter(|&j| meet(i, j));
        seconds.any(|j| (j + 1..all.len()).any(|k| meet(i, k) && meet(j, k)))
    })
}
