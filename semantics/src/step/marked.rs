//! Terms whose composites are each marked as halting, `[…]`, or not, `(…)`.

use std::sync::LazyLock;

use aleph_syntax::{Term, Var};
use rustc_hash::FxHashMap;

/// A physical term with its halting marks.
///
/// A physical term has no variables, so one can serve as a tag: it stands first in each unmarked
/// composite. A term that is marked throughout is thus stored as itself, numbers included, and
/// passing between the two forms costs nothing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Marked(Term);

static UNMARKED: LazyLock<Term> = LazyLock::new(|| Var::new("unmarked:").into());

/// The outermost layer of a term: `t` in `x:t`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Focus {
    Atom(Marked),
    Composite(Composite),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Composite {
    pub(crate) marked: bool,
    pub(crate) items: Vec<Marked>,
}

impl Marked {
    /// Marks every composite of a ground term. The caller knows that they all halt.
    #[inline]
    pub(crate) fn throughout(term: Term) -> Marked {
        debug_assert!(term.is_ground());
        Marked(term)
    }

    #[inline]
    pub(crate) fn composite(marked: bool, items: impl IntoIterator<Item = Marked>) -> Marked {
        let items = items.into_iter().map(|item| item.0);
        Marked(match marked {
            true => Term::composite(items),
            false => Term::composite(std::iter::once(UNMARKED.clone()).chain(items)),
        })
    }

    /// A part of what [`Marked::stored`] gave, other than a tag.
    #[inline]
    pub(crate) fn from_stored(part: Term) -> Marked {
        Marked(part)
    }

    /// A term that only a variable matches. A pattern that takes it takes anything in its place.
    pub(crate) fn unknown() -> Marked {
        static UNKNOWN: LazyLock<Marked> = LazyLock::new(|| Marked::composite(false, []));
        UNKNOWN.clone()
    }

    /// Adds a composite's items to `out`, and tells whether it is marked.
    #[inline]
    pub(crate) fn open(&self, out: &mut Vec<Marked>) -> Option<bool> {
        let stored = self.0.items()?;
        let (marked, items) = untag(&stored);
        out.extend(items.iter().cloned().map(Marked));
        Some(marked)
    }

    /// The term, if it is marked throughout.
    #[inline]
    pub(crate) fn settled(&self) -> Option<&Term> {
        self.0.is_ground().then_some(&self.0)
    }

    /// The stored form, tags and all, for code that only walks it.
    #[inline]
    pub(crate) fn stored(&self) -> &Term {
        &self.0
    }

    /// The term without its marks. Only the unmarked part is copied.
    pub(crate) fn plain(&self) -> Term {
        rebuild(
            &self.0,
            |term| term.is_ground().then(|| term.clone()),
            |_, items| Term::composite(items),
        )
    }
}

/// Whether a stored composite is marked, and its items without the tag.
#[inline]
pub(crate) fn untag(stored: &[Term]) -> (bool, &[Term]) {
    match stored {
        [tag, items @ ..] if tag.as_var().is_some() => (false, items),
        items => (true, items),
    }
}

/// Folds a term from its leaves up, without recursion. `whole` answers for each term that is not to
/// be opened, which must include every atom and number. Tags are skipped.
pub(crate) fn rebuild<'a, T: Clone>(
    term: &'a Term,
    mut whole: impl FnMut(&'a Term) -> Option<T>,
    mut join: impl FnMut(&'a Term, Vec<T>) -> T,
) -> T {
    // Sharing can make a term exponentially larger than its storage, so a long walk remembers the
    // composites that it has met, by address.
    const REMEMBER_AFTER: usize = 4096;
    let address = |term: &Term| term.stored_items().map(<[Term]>::as_ptr);
    let (mut met, mut joined) = (FxHashMap::<_, T>::default(), 0);
    let mut open: Vec<(&Term, &[Term], Vec<T>)> = Vec::new();
    let mut next = term;
    loop {
        let mut done = whole(next).or_else(|| met.get(&address(next)).cloned());
        if done.is_none() {
            let (_, items) = untag(next.stored_items().unwrap_or_default());
            open.push((next, items, Vec::with_capacity(items.len())));
        }
        loop {
            let Some((composite, items, mut built)) = open.pop() else {
                return done.expect("the outermost term has been joined");
            };
            built.extend(done.take());
            if let Some(item) = items.get(built.len()) {
                next = item;
                open.push((composite, items, built));
                break;
            }
            let folded = done.insert(join(composite, built));
            joined += 1;
            if joined > REMEMBER_AFTER {
                met.insert(address(composite), folded.clone());
            }
        }
    }
}

impl Focus {
    pub(crate) fn on(term: Marked) -> Focus {
        let mut items = Vec::new();
        match term.open(&mut items) {
            Some(marked) => Focus::Composite(Composite { marked, items }),
            None => Focus::Atom(term),
        }
    }

    pub(crate) fn to_marked(&self) -> Marked {
        match self {
            Focus::Atom(atom) => atom.clone(),
            Focus::Composite(body) => Marked::composite(body.marked, body.items.iter().cloned()),
        }
    }

    pub(crate) fn plain(&self) -> Term {
        match self {
            Focus::Atom(atom) => atom.plain(),
            Focus::Composite(body) => Term::composite(body.items.iter().map(Marked::plain)),
        }
    }
}
