//! Patterns in which no variable repeats, so that each variable is a wildcard.

use aleph_syntax::{Context, Party, Term};

/// A body in a context. Without a context pattern it matches in any context.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) context: Option<Term>,
    pub(crate) body: Term,
}

impl Pattern {
    pub(crate) fn anywhere(body: &Term) -> Pattern {
        Pattern { context: None, body: body.clone() }
    }

    pub(crate) fn of(party: &Party) -> Pattern {
        let context = match &party.context {
            Context::Opaque(_) => None,
            Context::Pattern(context) => Some(context.clone()),
        };
        Pattern { context, body: party.body.clone() }
    }

    /// Whether some term matches both.
    pub(crate) fn overlaps(&self, other: &Pattern) -> bool {
        let contexts = self.context.as_ref().zip(other.context.as_ref());
        overlap(&self.body, &other.body) && contexts.is_none_or(|(a, b)| overlap(a, b))
    }

    /// The pattern of the terms that match both of two overlapping patterns.
    pub(crate) fn meet(&self, other: &Pattern) -> Pattern {
        let context = match (&self.context, &other.context) {
            (Some(a), Some(b)) => Some(meet(a, b)),
            (a, b) => a.as_ref().or(b.as_ref()).cloned(),
        };
        Pattern { context, body: meet(&self.body, &other.body) }
    }
}

/// Whether some term matches both.
pub fn overlap(a: &Term, b: &Term) -> bool {
    let (mut next, mut pending) = (Some((a.clone(), b.clone())), Vec::new());
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        // Only the first pair may be other than two composites.
        let (Some(left), Some(right)) = (a.items(), b.items()) else {
            return plainly_overlap(&a, &b) == Some(true);
        };
        if left.len() != right.len() {
            return false;
        }
        for (a, b) in left.iter().zip(right.iter()) {
            match plainly_overlap(a, b) {
                Some(true) => {}
                Some(false) => return false,
                None => pending.push((a.clone(), b.clone())),
            }
        }
    }
    true
}

/// The answer, unless it takes a look inside two composites.
fn plainly_overlap(a: &Term, b: &Term) -> Option<bool> {
    if a.as_var().is_some() || b.as_var().is_some() {
        return Some(true);
    }
    let is_plain = a.as_atom().is_some() || b.as_atom().is_some() || a.is_ground() && b.is_ground();
    is_plain.then(|| a == b)
}

/// The pattern of the terms that match both of two overlapping patterns.
pub fn meet(a: &Term, b: &Term) -> Term {
    enum Task<'a> {
        Meet(&'a Term, &'a Term),
        Gather(usize),
    }
    let (mut tasks, mut built) = (vec![Task::Meet(a, b)], Vec::new());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Gather(count) => {
                let items = built.split_off(built.len() - count);
                built.push(Term::composite(items));
            }
            Task::Meet(a, b) => match (a.stored_items(), b.stored_items()) {
                (Some(left), Some(right)) if !a.is_ground() && !b.is_ground() => {
                    tasks.push(Task::Gather(left.len()));
                    tasks.extend(left.iter().zip(right).rev().map(|(a, b)| Task::Meet(a, b)));
                }
                _ if a.is_ground() || b.as_var().is_some() => built.push(a.clone()),
                _ => built.push(b.clone()),
            },
        }
    }
    built.swap_remove(0)
}
