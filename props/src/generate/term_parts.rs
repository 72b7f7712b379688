//! Shrinking a term, one part at a time.

use aleph_syntax::Term;

/// The most parts of one term that are looked at, outermost first.
const MAX_PARTS: usize = 200;

/// A term's outer parts, each with the place of the composite that holds it and its index there.
pub(crate) struct Parts(Vec<(Term, usize, usize)>);

impl Parts {
    pub(crate) fn of(term: &Term) -> Parts {
        let (mut parts, mut place) = (vec![(term.clone(), 0, 0)], 0);
        while place < parts.len() && parts.len() < MAX_PARTS {
            let holder = parts[place].0.clone();
            let items = holder.stored_items().unwrap_or_default().iter().cloned();
            parts.extend(items.zip(0..).map(|(item, index)| (item, place, index)));
            place += 1;
        }
        Parts(parts)
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().map(|(term, ..)| term)
    }

    /// The whole term with one part made simpler, in each way, for the places from `first` on.
    pub(crate) fn shrunk(
        self,
        first: usize,
        simpler: impl Fn(&Term) -> Vec<Term>,
    ) -> impl Iterator<Item = Term> {
        (first..self.0.len()).flat_map(move |place| {
            let each = simpler(&self.0[place].0).into_iter();
            Vec::from_iter(each.map(|new| self.replace(place, new)))
        })
    }

    /// The whole term, with `new` at each place that has `old`.
    pub(crate) fn replace_all(&self, old: &Term, new: &Term) -> Term {
        let mut terms = Vec::from_iter(self.terms().cloned());
        let mut is_changed = vec![false; terms.len()];
        for (place, (term, holder, index)) in self.0.iter().enumerate().skip(1).rev() {
            if term == old || is_changed[place] {
                let mut items = terms[*holder].stored_items().unwrap_or_default().to_vec();
                let Some(item) = items.get_mut(*index) else { continue };
                *item = if term == old { new } else { &terms[place] }.clone();
                (terms[*holder], is_changed[*holder]) = (Term::composite(items), true);
            }
        }
        terms.swap_remove(0)
    }

    /// The whole term, with `new` at this place.
    pub(crate) fn replace(&self, mut place: usize, mut new: Term) -> Term {
        while place > 0 {
            let (_, holder, index) = self.0[place];
            let mut items = self.0[holder].0.stored_items().unwrap_or_default().to_vec();
            items[index] = new;
            (place, new) = (holder, Term::composite(items));
        }
        new
    }
}
