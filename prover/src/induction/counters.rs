//! Lemmas on a loop that counts one item down while it counts another up.
//!
//! That the second ends where the first began is a fact about a sum, and the program may have no
//! addition. The loop itself serves instead: from one less, it runs just the same to one less.

use aleph_semantics::proof::{Fact, Statement, Term};

use super::Prover;
use super::framed::framed;

impl Prover {
    /// Such lemmas for each loop among the premises.
    pub(super) fn prove_counters(&mut self, statement: &Statement) -> Vec<usize> {
        let mut proved = Vec::new();
        for fact in &statement.premises {
            let Fact::Runs(first, last) = fact else { continue };
            for (shift, transfer) in self.counters(first, last) {
                let Some(shift) = self.prove_statement(shift, 0) else { continue };
                // In other proofs it would only add run after run.
                self.add_to_library(shift);
                proved.extend(self.prove_statement(transfer, 0));
                self.library.retain(|&it| it != shift);
            }
        }
        proved
    }

    fn counters(&self, first: &Term, last: &Term) -> Vec<(Statement, Statement)> {
        let (Some(name), width) = (first.name(), first.items().len()) else { return Vec::new() };
        let is_a_turn =
            |body: &Term| body.items().len() == width && body.items()[0] == Term::Atom(name);
        let turns = self
            .theory
            .rules_named(name)
            .filter(|it| [&it.first, &it.last, last].into_iter().all(is_a_turn));
        // A counter may pass through the infix of a sub-rule.
        let turns = Vec::from_iter(turns.map(framed));
        let mut found = Vec::new();
        for rule in turns.iter().flat_map(|ways| ways.first()) {
            let (before, after) = (rule.first.items(), rule.last.items());
            for (down, up) in (1..width).flat_map(|down| (1..width).map(move |up| (down, up))) {
                let zero = &first.items()[up];
                if let Some(successor) = wrapper(&before[up], &after[up])
                    && wrapper(&after[down], &before[down]) == Some(successor)
                    && matches!(zero, Term::Atom(_))
                    && *zero == last.items()[down]
                {
                    found.push(lemmas(&rule.first, [down, up], zero, successor));
                }
            }
        }
        found
    }
}

/// The constructor by which `outer` is one more than the variable `inner`.
fn wrapper<'a>(inner: &Term, outer: &'a Term) -> Option<&'a Term> {
    match (inner, outer.items()) {
        (Term::Var(_), [successor @ Term::Atom(_), rest]) if rest == inner => Some(successor),
        _ => None,
    }
}

/// That a run from one more is a run to one more, and that the item `up` ends where `down` began.
fn lemmas(
    body: &Term,
    [down, up]: [usize; 2],
    zero: &Term,
    successor: &Term,
) -> (Statement, Statement) {
    let items = body.items().len() as u32 - 1;
    // The variables of the first body come first, then those of the last.
    let variable = |end: u32, at: usize| Term::Var(end * items + at as u32 - 1);
    let with = |end: u32, changed: usize, value: &Term| {
        let item = |at| match at {
            0 => body.items()[0].clone(),
            _ if at == changed => value.clone(),
            _ => variable(end, at),
        };
        Term::composite((0..body.items().len()).map(item))
    };
    let more = |term: &Term| Term::composite([successor.clone(), term.clone()]);
    let (from, to, less) = (variable(0, up), variable(1, up), Term::Var(2 * items));
    let shift = Statement {
        universals: 2 * items,
        premises: vec![Fact::Runs(with(0, up, &more(&from)), with(1, up, &to))],
        conclusions: vec![
            Fact::Equal(to.clone(), more(&less)),
            Fact::Runs(with(0, up, &from), with(1, up, &less)),
        ],
    };
    let transfer = Statement {
        universals: 2 * items,
        premises: vec![Fact::Runs(with(0, up, zero), with(1, down, zero))],
        conclusions: vec![Fact::Equal(variable(0, down), to)],
    };
    (shift, transfer)
}
