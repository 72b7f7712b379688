//! Which terms halt, and which of two connected terms is of more use to a pattern.

use aleph_syntax::{Program, Term, Var};
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::plain_matching::Index;

pub(super) struct Halting {
    patterns: Index<()>,
    /// The composites nested in those patterns: all that they can ask of a variable's value.
    probes: FxHashSet<Term>,
    /// A numeral among them asks for each smaller number too.
    largest_numeral: BigUint,
    known: FxHashSet<Term>,
}

impl Halting {
    pub(super) fn new(program: &Program) -> Halting {
        let (mut patterns, mut probes) = (Vec::new(), FxHashSet::default());
        let mut largest_numeral = BigUint::ZERO;
        let wildcard = Term::from(Var::new("_"));
        for halting in program.running().filter_map(|(_, definition)| definition.as_halting()) {
            let pattern = halting.pattern.substitute(|_| Some(wildcard.clone()));
            let mut pending = pattern.items().map(|items| items.to_vec()).unwrap_or_default();
            while let Some(part) = pending.pop() {
                if let Some(numeral) = part.as_nat() {
                    largest_numeral = largest_numeral.max(numeral);
                } else if let Some(items) = part.stored_items()
                    && probes.insert(part.clone())
                {
                    pending.extend_from_slice(items);
                }
            }
            patterns.push((pattern, ()));
        }
        let (patterns, known) = (Index::new(patterns), FxHashSet::default());
        Halting { patterns, probes, largest_numeral, known }
    }

    /// Whether a term halts. Its items must have been judged.
    pub(super) fn judge(&mut self, term: &Term) -> bool {
        if self.halts(term) {
            return true;
        }
        let halts = self.patterns.fitting(term).any(|(tau, ())| self.fits(term, tau));
        halts && self.known.insert(term.clone())
    }

    /// Whether a term that has been judged halts. The prelude's `! S x` covers the numbers.
    pub(super) fn halts(&self, term: &Term) -> bool {
        term.stored_items().is_none() || self.known.contains(term)
    }

    /// Whether a composite that halts with `other` somewhere in it also halts with `term` there.
    pub(super) fn covers(&self, term: &Term, other: &Term) -> bool {
        if term == other || !self.halts(other) {
            return true;
        }
        self.halts(term)
            && other.as_nat().is_none_or(|n| n > self.largest_numeral)
            && self.probes.iter().all(|probe| !self.fits(other, probe) || self.fits(term, probe))
    }

    /// The work that [`Halting::covers`] may take.
    pub(super) fn cost(&self) -> usize {
        self.probes.len()
    }

    /// Whether a pattern matches. Each composite that it opens, but the outermost, must halt.
    fn fits(&self, term: &Term, pattern: &Term) -> bool {
        let mut pending = vec![(term.clone(), pattern.clone())];
        while let Some((term, pattern)) = pending.pop() {
            let (Some(items), Some(patterns)) = (term.items(), pattern.items()) else {
                return false;
            };
            if items.len() != patterns.len() {
                return false;
            }
            for (item, pattern) in items.iter().zip(patterns.iter()) {
                match pattern.stored_items() {
                    Some(_) if self.halts(item) => pending.push((item.clone(), pattern.clone())),
                    None if pattern.as_var().is_some() || item == pattern => {}
                    _ => return false,
                }
            }
        }
        true
    }
}
