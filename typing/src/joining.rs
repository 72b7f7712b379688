//! Takes back a split into overloads, where it is all that makes a call ill-typed.
//!
//! The split is a guess from how constructors are declared, so it should not refuse a program.

use aleph_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::Call;
use crate::engine::Engine;
use crate::solver::Solver;
use crate::store::Ty;

/// How finely a region is split into overloads, from the finest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Split {
    ByFamilies,
    ByNamedTypes,
    Never,
}

impl Split {
    pub(crate) fn coarser(self) -> Split {
        if self == Split::ByFamilies { Split::ByNamedTypes } else { Split::Never }
    }
}

/// A call that fits no overload of its region, but might fit fewer and larger ones.
#[derive(Clone, Copy)]
pub(crate) struct Misfit {
    region: usize,
    span: Span,
    coarsest: Split,
}

impl Engine {
    /// Keeps each coarser split that mends a misfit and leaves no more errors than there were.
    pub(crate) fn join_overloads(&mut self, declaration_errors: &[Diagnostic]) {
        let mut tried = FxHashSet::default();
        loop {
            let mut options = self.misfits.iter().flat_map(|&misfit| {
                [Split::ByNamedTypes, Split::Never].map(|split| (misfit, split))
            });
            let untried = options.find(|&(Misfit { region, coarsest, .. }, split)| {
                self.splits[region] < split && split <= coarsest && tried.insert((region, split))
            });
            let Some((misfit, split)) = untried else { return };
            let (splits, misfits) = (self.splits.clone(), self.misfits.clone());
            let (units, overloads) = (std::mem::take(&mut self.units), self.overloads.clone());
            let (errors, unfinished) = (self.errors.clone(), self.unfinished);
            self.splits[misfit.region] = split;
            self.infer_all(declaration_errors);
            let mut labels = self.errors.iter().flat_map(|error| error.labels.first());
            if labels.any(|(span, _)| *span == misfit.span)
                || self.errors.len() > errors.len()
                || self.unfinished != unfinished
            {
                (self.splits, self.misfits, self.units) = (splits, misfits, units);
                (self.overloads, self.errors, self.unfinished) = (overloads, errors, unfinished);
            }
        }
    }
}

impl Solver<'_> {
    /// The overloads of named types are joined only for a caller that mixes those types itself.
    pub(crate) fn misfit(&mut self, call: &Call, region: usize) -> Misfit {
        let coarsest =
            if self.straddles(call, region) { Split::Never } else { Split::ByNamedTypes };
        Misfit { region, span: call.span, coarsest }
    }

    /// Whether one type of the call has a constructor of one overload, and a constructor of another.
    fn straddles(&mut self, call: &Call, region: usize) -> bool {
        let before = self.store.snapshot();
        let mut shares: FxHashMap<Ty, Vec<(usize, Vec<usize>)>> = FxHashMap::default();
        for &unit in &self.engine.overloads[region] {
            let Some(sides) = self.trial_sides(call, unit) else { continue };
            let (mut pending, mut seen) = (self.matching(call, unit, &sides), FxHashSet::default());
            while let Some((ours, theirs)) = pending.pop() {
                let (ours, theirs) = (self.store.find(ours), self.store.find(theirs));
                if !seen.insert((ours, theirs)) {
                    continue;
                }
                let mut share = Vec::new();
                for (at, a) in self.store.node(ours).alternatives.iter().enumerate() {
                    let others = self.store.node(theirs).alternatives.iter();
                    for b in others.filter(|b| self.store.collide(a, b)) {
                        share.push(at);
                        pending.extend(a.fields.iter().copied().zip(b.fields.iter().copied()));
                    }
                }
                shares.entry(ours).or_default().push((unit, share));
            }
        }
        self.store.roll_back(before);
        let exceeds = |a: &[usize], b: &[usize]| a.iter().any(|at| !b.contains(at));
        shares.values().any(|all| {
            all.iter()
                .any(|(u, a)| all.iter().any(|(v, b)| u != v && exceeds(a, b) && exceeds(b, a)))
        })
    }
}
