//! Keeps states within the reference's limits. One step at most doubles a state's depth.

use crate::reference::{Bag, Binding, Context, Member, Size, Term, Unmet};

type Fits = Result<(), Unmet>;

pub(super) fn within_limits(state: &Bag<Member>) -> Fits {
    bag(state, 0, &mut Size::default())
}

fn bag(members: &Bag<Member>, depth: usize, size: &mut Size) -> Fits {
    members.iter().try_for_each(|member| match member {
        Member::Term(xt) => context(&xt.x, depth, size).and(term(&xt.t, depth, size)),
        Member::Halting(_) => size.add_one(depth),
        Member::Mediator(m) => {
            size.add_one(depth)?;
            m.bindings.iter().try_for_each(|binding| match binding {
                Binding::Ordinary(_, t) => term(t, depth, size),
                Binding::Opaque(_, gamma) => context(gamma, depth, size),
            })?;
            bag(&m.gamma, depth + 1, size)
        }
    })
}

fn context(x: &Context, depth: usize, size: &mut Size) -> Fits {
    match x {
        Context::Top(t) => term(t, depth, size),
        Context::Slot(_) => size.add_one(depth),
        Context::Hole { c, l, r, .. } => {
            size.add_one(depth)?;
            l.iter().chain(r.iter()).try_for_each(|t| term(t, depth, size))?;
            context(c, depth + 1, size)
        }
    }
}

fn term(t: &Term, depth: usize, size: &mut Size) -> Fits {
    size.add_one(depth)?;
    t.items().iter().try_for_each(|item| term(item, depth + 1, size))
}
