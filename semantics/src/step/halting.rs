//! Which halting pattern, if any, matches a composite.

use aleph_syntax::{Atom, DefId, Program, Term};
use rustc_hash::FxHashMap;

use super::firings::Unifications;
use super::marked::{Marked, rebuild};
use super::prepared::Patterns;
use super::unify::matches;

/// The program's `! τ`. The index only proposes candidates; unification decides.
pub(crate) struct HaltingPatterns {
    by_definition: Vec<Option<Patterns>>,
    by_shape: FxHashMap<(usize, Option<Atom>), Vec<Candidate>>,
}

/// A halting pattern, with the second of its [`names`].
type Candidate = (DefId, Option<Atom>);

impl HaltingPatterns {
    pub(crate) fn new(program: &Program) -> HaltingPatterns {
        let mut by_definition = Vec::with_capacity(program.definitions().len());
        let mut by_shape: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, definition) in program.numbered() {
            by_definition.push(definition.as_halting().map(|halting| {
                let items = halting.pattern.items();
                let items = items.as_deref().unwrap_or_default();
                let [name, argument] = names(items.first(), items.last());
                by_shape.entry((items.len(), name)).or_default().push((id, argument));
                Patterns::of_body(&halting.pattern)
            }));
        }
        HaltingPatterns { by_definition, by_shape }
    }

    /// `τ`, if `P ⊢ (! τ)`.
    #[inline]
    pub(crate) fn get(&self, definition: DefId) -> Option<&Patterns> {
        self.by_definition.get(definition.0 as usize)?.as_ref()
    }

    /// A halting pattern that matches the composite of these items.
    pub(crate) fn find(&self, items: &[Marked]) -> Option<DefId> {
        let [name, argument] =
            names(items.first().map(Marked::stored), items.last().map(Marked::stored));
        let among = |name| {
            // A side condition is no step of the tables.
            let uncounted = &mut Unifications::default();
            let candidates = self.by_shape.get(&(items.len(), name))?.iter();
            let mut likely =
                candidates.filter(|(_, wanted)| wanted.is_none() || *wanted == argument);
            likely
                .find(|(id, _)| self.get(*id).is_some_and(|tau| matches(items, tau, uncounted)))
                .map(|found| found.0)
        };
        name.and_then(|name| among(Some(name))).or_else(|| among(None))
    }

    /// Marks each composite of a ground term that halts, innermost first, as steps of (term) could.
    pub(crate) fn mark(&self, term: &Term) -> Marked {
        // The prelude's `! S x` matches every layer of a number.
        let whole =
            |term: &Term| term.stored_items().is_none().then(|| Marked::throughout(term.clone()));
        rebuild(term, whole, |composite, items| {
            let halts = self.find(&items).is_some();
            match halts && items.iter().all(|item| item.settled().is_some()) {
                true => Marked::throughout(composite.clone()),
                false => Marked::composite(halts, items),
            }
        })
    }
}

/// The atoms that a composite goes by: `F` in `F x ()` and `() y F`, and also the head of `p` in
/// `(F p) x ()` and `() y (F p)`. A term that a pattern matches has each that the pattern has.
#[inline]
fn names(first: Option<&Term>, last: Option<&Term>) -> [Option<Atom>; 2] {
    let is_unit = |item: &&Term| matches!(item.stored_items(), Some([]));
    let item = first.filter(|first| !is_unit(first)).or(last);
    let name = item.and_then(head);
    // A number hides its argument.
    let items =
        item.filter(|_| name.is_some_and(|name| name != Atom::S)).and_then(Term::stored_items);
    [name, items.and_then(|items| head(items.get(1)?))]
}

#[inline]
fn head(term: &Term) -> Option<Atom> {
    match term.stored_items() {
        Some(items) => items.first()?.as_atom(),
        None => term.as_atom().or_else(|| term.is_nat().then_some(Atom::S)),
    }
}
