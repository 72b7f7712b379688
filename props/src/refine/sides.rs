//! Which rules could move a term.
//!
//! A run that stops early is still a derivation, so the step checker cannot object to it. This is
//! the second opinion on where a run must go on.

use std::sync::LazyLock;

use aleph_checker::plain_matching::Index;
use aleph_semantics::Way;
use aleph_syntax::{Atom, DefId, Program, Term, Var};

/// The sides of the rules that rewrite a term in place.
pub(super) struct Sides(Index<(DefId, Way)>);

impl Sides {
    pub(super) fn new(program: &Program) -> Sides {
        let rules =
            program.running().filter_map(|(id, it)| Some((id, it.as_rule()?.sequential()?)));
        let sides = rules.flat_map(|(id, (left, right))| {
            [(left.clone(), (id, Way::Forward)), (right.clone(), (id, Way::Backward))]
        });
        Sides(Index::new(sides.collect()))
    }

    /// The rules that match this ground composite, each with the direction that it would take.
    pub(super) fn movers(&self, term: &Term) -> impl Iterator<Item = (DefId, Way)> {
        self.0.fitting(term).map(|(_, way_on)| *way_on)
    }

    /// Whether a rule may move any composite that is nested in a body, once that is built.
    pub(super) fn may_move_inside(&self, body: &Term) -> bool {
        let mut inside = body.parts().skip(usize::from(body.stored_items().is_some()));
        inside.any(|term| match term.stored_items() {
            Some(_) => self.0.fits(term),
            None => term.items().is_some() && self.may_move_numbers(),
        })
    }

    pub(super) fn may_move_numbers(&self) -> bool {
        static SUCCESSOR: LazyLock<Term> =
            LazyLock::new(|| Term::composite([Atom::S.into(), Var::new("n").into()]));
        self.0.fits(&SUCCESSOR)
    }
}
