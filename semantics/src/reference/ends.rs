//! Ours: what it means that a derivation leads from one bag to another. A user writes no marks.

use super::Brackets::Round;
use super::Unmet::*;
use super::premises::{given, premise};
use super::{Bag, Calculus, Context, Member, Placed, Refused, Term, Transition};

/// Terms in top-level contexts, each as `(x, t)`.
pub(crate) type Written = Bag<(Term, Term)>;

impl Calculus<'_> {
    /// The verdict: `S ↔ T`, where `S` is `start` with all that halts marked, and `T` is `end`
    /// with any marks. So `T` holds no mediator and no open hole.
    pub(crate) fn connects(
        &self,
        st: &Transition,
        start: &Written,
        end: &Written,
    ) -> Result<(), Refused> {
        let s: Bag<Member> = start.iter().map(|(x, t)| self.starting_term(x, t)).collect();
        given([
            premise(*st.left() == s, WrongStart),
            premise(st.right().iter().all(|member| as_written(member).is_some()), NotAtRest),
            premise(*end == st.right().iter().filter_map(as_written).collect(), WrongEnd),
        ])
    }

    pub(crate) fn starting_term(&self, x: &Term, t: &Term) -> Member {
        let (x, t) = (self.mark_what_halts(x), self.mark_what_halts(t));
        Member::Term(Placed { x: Context::Top(x), t })
    }

    /// Marks each composite that halts, innermost first, as steps of (term) could in a body.
    pub(super) fn mark_what_halts(&self, t: &Term) -> Term {
        let Term::Composite(_, items) = t else { return t.clone() };
        let t = Term::Composite(Round, items.iter().map(|t| self.mark_what_halts(t)).collect());
        if self.halts(&t) { t.marked() } else { t }
    }
}

fn as_written(member: &Member) -> Option<(Term, Term)> {
    let Member::Term(Placed { x: Context::Top(x), t }) = member else { return None };
    Some((without_marks(x), without_marks(t)))
}

fn without_marks(t: &Term) -> Term {
    let Term::Composite(_, items) = t else { return t.clone() };
    Term::Composite(Round, items.iter().map(without_marks).collect())
}
