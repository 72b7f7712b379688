//! Terms as the compiler knows them.

use std::sync::Arc;

use aleph_syntax::Term;

use super::Reg;

/// A term whose unknown parts are in registers. A `Composite` is not stored until it must be.
///
/// Its depth is bounded by the compiler's size limits, so these functions may recurse.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sym {
    Reg(Reg),
    /// A value, of any size.
    Const(Term),
    /// Never empty.
    Composite(Arc<[Sym]>),
}

impl Sym {
    pub(crate) fn composite(items: impl IntoIterator<Item = Sym>) -> Sym {
        let items: Arc<[Sym]> = items.into_iter().collect();
        if items.is_empty() { Sym::Const(Term::UNIT) } else { Sym::Composite(items) }
    }

    pub(crate) fn map(&self, replace: &impl Fn(Reg) -> Sym) -> Sym {
        match self {
            Sym::Reg(reg) => replace(*reg),
            Sym::Const(_) => self.clone(),
            Sym::Composite(items) => Sym::composite(items.iter().map(|item| item.map(replace))),
        }
    }

    pub(crate) fn each_register(&self, see: &mut impl FnMut(Reg)) {
        match self {
            Sym::Reg(reg) => see(*reg),
            Sym::Const(_) => {}
            Sym::Composite(items) => items.iter().for_each(|item| item.each_register(see)),
        }
    }

    /// The number of its parts.
    pub(crate) fn size(&self) -> usize {
        match self {
            Sym::Composite(items) => 1 + items.iter().map(Sym::size).sum::<usize>(),
            _ => 1,
        }
    }

    /// One more than its highest register.
    pub(crate) fn extent(&self) -> Reg {
        match self {
            Sym::Reg(reg) => reg + 1,
            Sym::Const(_) => 0,
            Sym::Composite(items) => items.iter().map(Sym::extent).max().unwrap_or(0),
        }
    }

    pub(crate) fn to_term(&self, value: &mut dyn FnMut(Reg) -> Term) -> Term {
        match self {
            Sym::Reg(reg) => value(*reg),
            Sym::Const(term) => term.clone(),
            Sym::Composite(items) => Term::composite(items.iter().map(|item| item.to_term(value))),
        }
    }
}
