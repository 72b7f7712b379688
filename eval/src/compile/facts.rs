//! What the tests passed and failed so far say about a term, and so whether a pattern fits it.

use std::iter::zip;
use std::sync::Arc;

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashSet;

use super::{Reg, Sym};
use crate::matchable::Pattern;

/// How far into a large pattern the compiler looks for a reason to rule it out.
const OUTLINE_DEPTH: usize = 4;

#[derive(Clone, Default)]
pub(super) struct Facts {
    known: Vec<(Reg, Sym)>,
    failed: Vec<(Reg, Test)>,
    /// The constants that a register is none of.
    excluded: Vec<(Reg, Arc<FxHashSet<Term>>)>,
    /// The large patterns tried on the current term, with where a match left its variables.
    pub(super) walked: Vec<(Term, Option<Reg>)>,
}

/// A question about the outermost layer of a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Test {
    /// An atom, the unit or a number.
    Is(Term),
    Successor,
    Composite {
        length: usize,
        head: Option<Atom>,
    },
}

pub(super) enum Fit {
    No,
    Yes,
    Depends(Reg, Test),
    /// A large pattern must be walked.
    Walk,
}

/// A register that is still to be tested, and the pattern that it must fit.
type Open = Option<(Reg, Term)>;

impl Facts {
    pub(super) fn fit(&self, pattern: &Pattern, term: &Sym) -> Fit {
        if !pattern.large {
            return self.compare(&pattern.term, term, usize::MAX);
        }
        match self.walk_of(&pattern.term) {
            Some(Some(_)) => Fit::Yes,
            Some(None) => Fit::No,
            None => match self.compare(&pattern.term, term, OUTLINE_DEPTH) {
                Fit::No => Fit::No,
                _ => Fit::Walk,
            },
        }
    }

    /// The values of the variables of a pattern that fits, from left to right.
    pub(super) fn bindings(&self, pattern: &Pattern, term: &Sym) -> Vec<Sym> {
        if let Some(Some(first)) = self.walk_of(&pattern.term) {
            return (first..).take(pattern.term.variables().len()).map(Sym::Reg).collect();
        }
        let mut values = Vec::with_capacity(8);
        self.bind(&pattern.term, term, &mut values);
        values
    }

    pub(super) fn resolve<'a>(&'a self, term: &'a Sym) -> &'a Sym {
        let Sym::Reg(reg) = term else { return term };
        self.known.iter().find(|(known, _)| known == reg).map_or(term, |(_, shape)| shape)
    }

    /// A register that was taken apart into just this, and so saves building it again.
    pub(super) fn holder(&self, term: &Sym) -> Option<Reg> {
        self.known.iter().find(|(_, shape)| shape == term).map(|(reg, _)| *reg)
    }

    /// The registers that these facts could lead code to read.
    pub(super) fn each_register(&self, see: &mut impl FnMut(Reg)) {
        for (reg, shape) in &self.known {
            see(*reg);
            shape.each_register(see);
        }
    }

    pub(super) fn learn(&mut self, reg: Reg, shape: Sym) {
        self.known.push((reg, shape));
    }

    pub(super) fn fail(&mut self, reg: Reg, test: Test) {
        self.failed.push((reg, test));
    }

    pub(super) fn exclude(&mut self, reg: Reg, constants: FxHashSet<Term>) {
        self.excluded.push((reg, Arc::new(constants)));
    }

    fn walk_of(&self, pattern: &Term) -> Option<Option<Reg>> {
        self.walked.iter().find(|(walked, _)| walked == pattern).map(|(_, first)| *first)
    }

    fn compare(&self, pattern: &Term, term: &Sym, depth: usize) -> Fit {
        let mut first = None;
        if !self.may_fit(pattern, term, depth, &mut first) {
            return Fit::No;
        }
        first.map_or(Fit::Yes, |(reg, part)| Fit::Depends(reg, Test::of(&part)))
    }

    /// Also finds the `first` test that it depends on.
    #[inline(always)]
    fn may_fit(&self, pattern: &Term, term: &Sym, depth: usize, first: &mut Open) -> bool {
        if depth == 0 || pattern.as_var().is_some() {
            return true;
        }
        match self.resolve(term) {
            Sym::Reg(reg) => self.may_pass(*reg, pattern, first),
            Sym::Const(value) if pattern.is_ground() => value == pattern,
            Sym::Const(value) => may_match(pattern, value, depth),
            Sym::Composite(items) => match pattern.stored_items() {
                Some(patterns) => self.may_all_fit(patterns, items, depth, first),
                None => pattern.items().is_some_and(|n| self.may_all_fit(&n, items, depth, first)),
            },
        }
    }

    fn may_all_fit(
        &self,
        patterns: &[Term],
        items: &[Sym],
        depth: usize,
        first: &mut Open,
    ) -> bool {
        patterns.len() == items.len()
            && zip(patterns, items)
                .all(|(pattern, item)| self.may_fit(pattern, item, depth - 1, first))
    }

    #[inline]
    fn may_pass(&self, reg: Reg, pattern: &Term, first: &mut Open) -> bool {
        let is_tested = self.failed.iter().any(|(tested, _)| *tested == reg)
            || self.excluded.iter().any(|(tested, _)| *tested == reg);
        if is_tested && self.rules_out(reg, &Test::of(pattern)) {
            return false;
        }
        first.get_or_insert_with(|| (reg, pattern.clone()));
        true
    }

    fn rules_out(&self, reg: Reg, test: &Test) -> bool {
        let failed = |(tested, failed): &(Reg, Test)| {
            *tested == reg && (failed == test || *failed == test.headless())
        };
        let excluded = |(tested, constants): &(Reg, Arc<FxHashSet<Term>>)| {
            *tested == reg && matches!(test, Test::Is(constant) if constants.contains(constant))
        };
        self.failed.iter().any(failed) || self.excluded.iter().any(excluded)
    }

    fn bind(&self, pattern: &Term, term: &Sym, values: &mut Vec<Sym>) {
        if pattern.as_var().is_some() {
            let constant = Some(self.resolve(term)).filter(|known| matches!(known, Sym::Const(_)));
            return values.push(constant.unwrap_or(term).clone());
        }
        let Some(patterns) = pattern.stored_items().filter(|_| !pattern.is_ground()) else {
            return;
        };
        match self.resolve(term) {
            Sym::Composite(items) => {
                zip(patterns, &**items)
                    .for_each(|(pattern, item)| self.bind(pattern, item, values));
            }
            Sym::Const(value) => {
                for (pattern, item) in zip(patterns, &*value.items().expect("the pattern fits")) {
                    self.bind(pattern, &Sym::Const(item.clone()), values);
                }
            }
            Sym::Reg(_) => unreachable!("the pattern fits"),
        }
    }
}

/// Whether a value matches a pattern, down to this depth.
fn may_match(pattern: &Term, value: &Term, depth: usize) -> bool {
    if depth == 0 || pattern.as_var().is_some() {
        return true;
    }
    let Some(patterns) = pattern.stored_items().filter(|_| !pattern.is_ground()) else {
        return value == pattern;
    };
    value.items().is_some_and(|items| {
        patterns.len() == items.len()
            && zip(patterns, &*items).all(|(pattern, item)| may_match(pattern, item, depth - 1))
    })
}

impl Test {
    fn of(pattern: &Term) -> Test {
        match pattern.stored_items() {
            Some([head, _]) if head.as_atom() == Some(Atom::S) => Test::Successor,
            Some(items @ [head, ..]) => {
                Test::Composite { length: items.len(), head: head.as_atom() }
            }
            _ => Test::Is(pattern.clone()),
        }
    }

    /// The same question, with nothing asked of a composite's first item.
    pub(super) fn headless(&self) -> Test {
        match self {
            Test::Composite { length, .. } => Test::Composite { length: *length, head: None },
            _ => self.clone(),
        }
    }
}
