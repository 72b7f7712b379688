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

    pub(crate) fn reads(&self, reg: Reg) -> bool {
        match self {
            Sym::Reg(read) => *read == reg,
            Sym::Const(_) => false,
            Sym::Composite(items) => items.iter().any(|item| item.reads(reg)),
        }
    }

    pub(crate) fn registers(&self) -> Vec<Reg> {
        let mut found = Vec::new();
        self.visit(&mut |part| {
            found.extend(if let Sym::Reg(reg) = part { Some(*reg) } else { None })
        });
        found
    }

    /// The number of its parts.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    fn visit(&self, see: &mut dyn FnMut(&Sym)) {
        see(self);
        if let Sym::Composite(items) = self {
            items.iter().for_each(|item| item.visit(see));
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
