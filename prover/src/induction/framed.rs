//! A rule as its author reads it, with each call's infix unchanged and each undoing left out.
//!
//! That is only a guess at how the rule will apply. The checker holds it to the rule as it is.

use std::rc::Rc;

use aleph_semantics::proof::{Fact, Rule, Term, unify};

pub(super) struct Framed {
    /// A term for each of the rule's variables.
    pub(super) values: Vec<Term>,
    pub(super) first: Term,
    pub(super) last: Term,
    pub(super) needs: Vec<Fact>,
}

/// One for each of the rule's ways.
pub(super) fn framed(rule: &Rule) -> Rc<[Framed]> {
    rule.ways.iter().filter_map(|way| frame(rule, way)).collect()
}

fn frame(rule: &Rule, way: &[Fact]) -> Option<Framed> {
    let mut values = Vec::from_iter((0..rule.variables).map(Term::Var));
    loop {
        let mut needs = Vec::from_iter(way.iter().map(|fact| fact.with(&values)));
        let mut pairs = Vec::new();
        for (at, fact) in needs.iter().enumerate() {
            match fact {
                Fact::Equal(a, b) => pairs.push((a.clone(), b.clone())),
                Fact::Runs(first, last) => {
                    pairs.extend(infixes(first, last).map(|(a, b)| (a.clone(), b.clone())));
                    for other in &needs[..at] {
                        if let Fact::Runs(a, b) = other
                            && (a == first || b == last)
                        {
                            pairs.extend([(a.clone(), first.clone()), (b.clone(), last.clone())]);
                        }
                    }
                }
                _ => {}
            }
        }
        let solved = unify(pairs).ok()??;
        if solved.is_empty() {
            let all = needs.clone();
            let mut positions = 0..;
            needs.retain(|fact| {
                !all[..positions.next().unwrap_or(0)].contains(fact)
                    && !matches!(fact, Fact::Equal(..))
            });
            let [first, last] =
                [&rule.first, &rule.last].map(|it| it.map(&mut |var| values[var as usize].clone()));
            return Some(Framed { values, first, last, needs });
        }
        values.iter_mut().for_each(|value| *value = value.substitute(&solved));
    }
}

/// The two infixes of `f xs () = () ys f`.
pub(super) fn infixes<'a>(first: &'a Term, last: &'a Term) -> Option<(&'a Term, &'a Term)> {
    match (first.items(), last.items()) {
        ([before, .., end], [start, .., after]) if end.is_unit() && start.is_unit() => {
            Some((before, after))
        }
        _ => None,
    }
}
