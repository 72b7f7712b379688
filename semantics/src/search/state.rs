//! Bags, in the form that a search keeps and the form that users see.

use std::fmt;
use std::hash::{Hash, Hasher};

use aleph_syntax::Term;
use imbl::OrdMap;

use super::reactor::SpeciesId;
use crate::Entry;

/// A bag of terms, up to halting marks and focus. It prints as a bag that parses again, and with
/// `{:#}` it cuts long terms short.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// In a fixed order, with equal terms counted together.
    pub terms: Vec<Entry>,
    /// Whether it rests, and every term in it halts. A computation nested in one may be under way.
    pub halts: bool,
    /// How many mediators are live. Only a walk can end with any.
    pub mediators: u64,
}

impl State {
    /// The body, if this is one term in the context `()`.
    pub fn body(&self) -> Option<&Term> {
        let [term] = &self.terms[..] else { return None };
        (term.count == 1 && term.context == Term::UNIT && self.mediators == 0).then_some(&term.body)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let brief = f.alternate();
        fn show(term: &Term, brief: bool) -> aleph_syntax::Shown<'_> {
            if brief { term.show().brief() } else { term.show() }
        }
        if let Some(body) = self.body().filter(|&body| *body != Term::UNIT) {
            return write!(f, "{}", show(body, brief).body());
        }
        f.write_str("{")?;
        for (position, Entry { count, context, body }) in self.terms.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { "; " })?;
            if *count > 1 {
                write!(f, "{count} * ")?;
            }
            write!(f, "{}| {}", show(context, brief).hashed(), show(body, brief).body())?;
        }
        f.write_str("}")
    }
}

/// The canonical form of a bag: a count for each species. It is persistent, so a state shares all
/// but its changes with the one that it came from, and its hash is kept up as it changes.
#[derive(Clone, Default)]
pub(crate) struct Mixture {
    counts: OrdMap<SpeciesId, u64>,
    hash: u64,
}

impl Mixture {
    pub(crate) fn add(&mut self, species: SpeciesId, count: u64) {
        self.hash = self.hash.wrapping_add(scramble(species).wrapping_mul(count));
        match self.counts.get_mut(&species) {
            Some(present) => *present += count,
            None => _ = self.counts.insert(species, count),
        }
    }

    /// Takes out one of each of `reactants`, which must be there, and puts in `products`.
    pub(crate) fn react(
        &mut self,
        reactants: impl Iterator<Item = SpeciesId>,
        products: &[SpeciesId],
    ) {
        for species in reactants {
            self.hash = self.hash.wrapping_sub(scramble(species));
            match self.counts.get_mut(&species) {
                Some(count @ 2..) => *count -= 1,
                _ => _ = self.counts.remove(&species),
            }
        }
        products.iter().for_each(|&species| self.add(species, 1));
    }

    /// `ln (∏ n! / ∏ m!)`, for a mixture whose counts `m` are near these.
    pub(crate) fn log_factorials_over(&self, other: &Mixture) -> f64 {
        let excess = |a: &Mixture, b: &Mixture| -> f64 {
            let above = |(species, count)| b.counts.get(&species).map_or(1, |n| n + 1)..=count;
            a.counts().flat_map(above).map(|factor| (factor as f64).ln()).sum()
        };
        excess(self, other) - excess(other, self)
    }

    pub(crate) fn counts(&self) -> impl Iterator<Item = (SpeciesId, u64)> {
        self.counts.iter().map(|(&species, &count)| (species, count))
    }
}

/// The finaliser of SplitMix64.
fn scramble(species: SpeciesId) -> u64 {
    let x = (species as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl PartialEq for Mixture {
    fn eq(&self, other: &Mixture) -> bool {
        self.hash == other.hash && self.counts().eq(other.counts())
    }
}

impl Eq for Mixture {}

impl Hash for Mixture {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
