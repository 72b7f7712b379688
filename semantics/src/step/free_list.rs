//! The storage of terms and mediators that have left a bag, kept for the next to come.

use aleph_syntax::{DefId, Term};

use super::context::Context;
use super::marked::{Composite, Focus, Marked};
use super::state::{Mediator, Member, Placed};
use crate::Way;

#[derive(Default)]
#[allow(clippy::vec_box, reason = "the boxes are what is kept")]
pub(crate) struct FreeList {
    /// Each is a composite of no items.
    terms: Vec<Box<Placed>>,
    /// Each is empty.
    mediators: Vec<Box<Mediator>>,
}

impl FreeList {
    /// A composite of no items, for the caller to fill in and place.
    #[inline(always)]
    pub(crate) fn term(&mut self) -> Box<Placed> {
        self.terms.pop().unwrap_or_else(new_term)
    }

    /// `⟨I ∅ ∅ R ∅ O⟩`
    #[inline(always)]
    pub(crate) fn mediator(&mut self, definition: DefId) -> Box<Mediator> {
        let mut m = self.mediators.pop().unwrap_or_else(new_mediator);
        (m.definition, m.facing) = (definition, Way::Forward);
        m
    }

    #[inline(always)]
    pub(crate) fn keep(&mut self, member: Member) {
        match member {
            Member::Term(mut xt) => {
                if let Focus::Composite(t) = &mut xt.focus {
                    t.items.clear();
                    self.terms.push(xt);
                }
            }
            Member::Mediator(m) if m.is_empty() => self.mediators.push(m),
            Member::Mediator(_) | Member::Halting(_) => {}
        }
    }
}

/// They are no part of the state.
impl Clone for FreeList {
    fn clone(&self) -> FreeList {
        FreeList::default()
    }
}

#[cold]
fn new_term() -> Box<Placed> {
    let focus = Focus::Composite(Composite { marked: false, items: Vec::with_capacity(8) });
    Box::new(Placed { context: Context::Top(Marked::throughout(Term::UNIT)), focus })
}

#[cold]
fn new_mediator() -> Box<Mediator> {
    let (matched, gamma) = Default::default();
    let (definition, bindings) = (DefId(0), Vec::with_capacity(8));
    Box::new(Mediator { definition, facing: Way::Forward, matched, bindings, gamma })
}
