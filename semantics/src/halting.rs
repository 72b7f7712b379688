//! Which halting pattern, if any, matches a composite.

use aleph_syntax::{Atom, DefId, Program, Term};
use rustc_hash::FxHashMap;

use crate::marked::{Marked, rebuild};
use crate::pattern::Patterns;
use crate::unify::matches;

/// The program's `! τ`. The index only proposes candidates; unification decides.
pub(crate) struct HaltingPatterns {
    by_definition: Vec<Option<Patterns>>,
    by_shape: FxHashMap<(usize, Option<Atom>), Vec<DefId>>,
}

impl HaltingPatterns {
    pub(crate) fn new(program: &Program) -> HaltingPatterns {
        let mut by_definition = Vec::with_capacity(program.definitions().len());
        let mut by_shape: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, definition) in (0..).map(DefId).zip(program.definitions()) {
            by_definition.push(definition.as_halting().map(|halting| {
                let items = halting.pattern.items();
                let items = items.as_deref().unwrap_or_default();
                let name = name(items.first(), items.last());
                by_shape.entry((items.len(), name)).or_default().push(id);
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
        let among = |name| {
            let mut candidates = self.by_shape.get(&(items.len(), name))?.iter().copied();
            candidates.find(|&id| self.get(id).is_some_and(|tau| matches(items, tau)))
        };
        let name = name(items.first().map(Marked::stored), items.last().map(Marked::stored));
        name.and_then(|name| among(Some(name))).or_else(|| among(None))
    }

    /// Marks each composite of a ground term that halts, innermost first, as steps of (term) could.
    pub(crate) fn mark(&self, term: &Term) -> Marked {
        // Sharing can make a term exponentially larger than its storage, so a long walk remembers
        // the composites that it has met, by address.
        const REMEMBER_AFTER: usize = 4096;
        let met = std::cell::RefCell::new(FxHashMap::<*const Term, Marked>::default());
        let mut joined = 0;
        let whole = |term: &Term| match term.stored_items() {
            // The prelude's `! S x` matches every layer of a number.
            None => Some(Marked::throughout(term.clone())),
            Some(items) => met.borrow().get(&items.as_ptr()).cloned(),
        };
        rebuild(term, whole, |composite, items| {
            let halts = self.find(&items).is_some();
            let marked = match halts && items.iter().all(|item| item.settled().is_some()) {
                true => Marked::throughout(composite.clone()),
                false => Marked::composite(halts, items),
            };
            joined += 1;
            if let Some(items @ [_, ..]) = composite.stored_items()
                && joined > REMEMBER_AFTER
            {
                met.borrow_mut().insert(items.as_ptr(), marked.clone());
            }
            marked
        })
    }
}

/// The atom that a composite goes by: `F` in `F x ()`, `() y F`, `(F p) x ()` and `() y (F p)`.
/// A term that a pattern matches goes by the same one, if the pattern has one.
#[inline]
fn name(first: Option<&Term>, last: Option<&Term>) -> Option<Atom> {
    let item = if *first? == Term::UNIT { last? } else { first? };
    item.as_atom().or_else(|| item.items()?.first()?.as_atom())
}
