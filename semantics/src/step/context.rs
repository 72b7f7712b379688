//! Where a term sits: `x` in `x:t`.

use std::mem;
use std::sync::Arc;

use aleph_syntax::{Term, Var};

use super::marked::Marked;

#[derive(Clone)]
pub(crate) enum Context {
    /// A top-level context, such as `Free`.
    Top(Marked),
    /// The slot in Γ that a sub-rule's opaque variable names.
    Slot(Var),
    /// `c:(l • r)` or `c:[l • r]`.
    Hole(Arc<Hole>),
}

pub(crate) struct Hole {
    pub(crate) outer: Context,
    pub(crate) marked: bool,
    /// `l` and then `r`.
    pub(crate) rest: Vec<Marked>,
    /// The length of `l`.
    pub(crate) position: usize,
    /// [`Context::is_local`] of `outer`, kept so that depth costs nothing.
    local: bool,
}

impl Context {
    pub(crate) fn hole(
        outer: Context,
        marked: bool,
        rest: Vec<Marked>,
        position: usize,
    ) -> Context {
        Context::Hole(Arc::new(Hole { local: outer.is_local(), outer, marked, rest, position }))
    }

    /// Whether this is a slot, or a hole in a term that sits in one.
    pub(crate) fn is_local(&self) -> bool {
        match self {
            Context::Top(_) => false,
            Context::Slot(_) => true,
            Context::Hole(hole) => hole.local,
        }
    }

    pub(crate) fn top_level(&self) -> Option<&Marked> {
        if let Context::Top(label) = self { Some(label) } else { None }
    }
}

impl PartialEq for Context {
    fn eq(&self, other: &Context) -> bool {
        let mut pair = (self, other);
        loop {
            match pair {
                (Context::Top(a), Context::Top(b)) => return a == b,
                (Context::Slot(a), Context::Slot(b)) => return a == b,
                (Context::Hole(a), Context::Hole(b)) if Arc::ptr_eq(a, b) => return true,
                (Context::Hole(a), Context::Hole(b))
                    if (a.marked, a.position, &a.rest) == (b.marked, b.position, &b.rest) =>
                {
                    pair = (&a.outer, &b.outer);
                }
                _ => return false,
            }
        }
    }
}

/// A chain of holes is as long as a term is deep, so it is freed in a loop.
impl Drop for Hole {
    fn drop(&mut self) {
        let detach = |hole: &mut Hole| {
            mem::replace(&mut hole.outer, Context::Top(Marked::throughout(Term::UNIT)))
        };
        let mut outer = detach(self);
        while let Context::Hole(shared) = outer
            && let Some(mut hole) = Arc::into_inner(shared)
        {
            outer = detach(&mut hole);
        }
    }
}
