//! Small helpers on patterns. They recurse, so they are only for terms of modest depth.

use std::hash::BuildHasher;

use aleph_syntax::{Atom, Term, Var};
use rustc_hash::FxBuildHasher;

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
pub(super) fn rewrite(term: &Term, change: &mut dyn FnMut(Term) -> Term) -> Term {
    let rebuilt = match term.stored_items() {
        Some(items) => Term::composite(items.iter().map(|item| rewrite(item, change))),
        None => term.clone(),
    };
    change(rebuilt)
}

/// The term and all within it, in the order that [`rewrite`] meets them.
pub(super) fn parts(term: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        found.push(term);
        pending.extend(term.stored_items().unwrap_or_default());
    }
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

/// Whether some term matches both patterns, given that no variable repeats. Safe at any depth.
pub(crate) fn compatible(a: &Term, b: &Term) -> bool {
    let mut postponed = Vec::new();
    let mut holds = compatible_above(a, b, 16, &mut postponed);
    while holds && let Some((a, b)) = postponed.pop() {
        holds = compatible_above(&a, &b, 16, &mut postponed);
    }
    holds
}

fn compatible_above(a: &Term, b: &Term, depth: u8, postponed: &mut Vec<(Term, Term)>) -> bool {
    if a.is_ground() && b.is_ground() {
        return a == b;
    }
    match (a.items(), b.items()) {
        (Some(_), Some(_)) if depth == 0 => {
            postponed.push((a.clone(), b.clone()));
            true
        }
        (Some(xs), Some(ys)) => {
            let mut pairs = xs.iter().zip(ys.iter());
            xs.len() == ys.len() && pairs.all(|(x, y)| compatible_above(x, y, depth - 1, postponed))
        }
        _ => a.as_var().is_some() || b.as_var().is_some(),
    }
}

/// A summary of a body. Most pairs that are not [`compatible`] are told apart by it alone.
#[derive(Clone, Copy)]
pub(crate) struct Outline([u64; 3]);

impl Outline {
    /// Stands for a variable.
    const ANY: u64 = 0;

    pub(crate) fn of(body: &Term) -> Outline {
        let items = body.items();
        let items = items.as_deref().unwrap_or_default();
        let name = |item: Option<&Term>| {
            let item = item?;
            let head =
                item.items().map_or(item.clone(), |i| i.first().cloned().unwrap_or(Term::UNIT));
            let hash = FxBuildHasher.hash_one((item.as_atom().is_some(), head.as_atom()));
            head.as_var().is_none().then_some(hash)
        };
        let [first, last] = [items.first(), items.last()].map(|i| name(i).unwrap_or(Outline::ANY));
        Outline([items.len() as u64 + 1, first, last])
    }

    pub(crate) fn may_meet(self, other: Outline) -> bool {
        (0..3).all(|i| self.0[i] == other.0[i] || self.0[i].min(other.0[i]) == Outline::ANY)
    }
}

/// Whether some term matches two sides of rules and also a third side or a halting pattern.
pub(crate) fn has_triangle(sides: &[Term], halting: &[Term]) -> bool {
    let all = Vec::from_iter(sides.iter().chain(halting).map(|body| (Outline::of(body), body)));
    let meet = |i: usize, j: usize| all[i].0.may_meet(all[j].0) && compatible(all[i].1, all[j].1);
    (0..sides.len()).any(|i| {
        let mut seconds = (i + 1..sides.len()).filter(|&j| meet(i, j));
        seconds.any(|j| (j + 1..all.len()).any(|k| meet(i, k) && meet(j, k)))
    })
}
