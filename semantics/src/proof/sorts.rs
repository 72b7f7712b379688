//! The types that a proof states: sets of values.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{End, Fact, Reason, Term, require};

/// A position in [`Sorts`].
pub type SortId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sort {
    /// Every value. It stands for a type variable.
    Value,
    /// The values that fit one of these forms, in which `Var(n)` is any value of the sort `n`.
    Data(Vec<Term>),
    /// The names of relations with this signature. `()` is not one.
    Relation(Signature),
}

/// The sorts in ``inputs `f kept` outputs``, or in ``inputs `f` outputs`` if none is kept.
///
/// `f` has the signature if each run from either side, on values of its sorts, that ends in the
/// shape of the other side, ends there on values of that side's sorts and with the same infix. Also
/// no rule leads into the left side or out of the right, and a side that a rule moves is halting.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    pub kept: Vec<SortId>,
    pub inputs: Vec<SortId>,
    pub outputs: Vec<SortId>,
}

#[derive(Clone, Debug)]
pub struct Sorts {
    all: Vec<Sort>,
    /// The pairs of which the first is a subset of the second.
    subsets: BTreeSet<(SortId, SortId)>,
}

impl Sorts {
    pub fn new(all: Vec<Sort>) -> Result<Sorts, Reason> {
        let ids = 0..all.len() as SortId;
        let is_well_formed = |sort: &Sort| match sort {
            Sort::Value => true,
            Sort::Data(forms) => forms.iter().all(|form| {
                form.check_size().is_ok()
                    && !matches!(form, Term::Var(_))
                    && form.variables().iter().all(|id| ids.contains(id))
            }),
            Sort::Relation(Signature { kept, inputs, outputs }) => {
                [kept, inputs, outputs].into_iter().flatten().all(|id| ids.contains(id))
            }
        };
        require(all.iter().all(is_well_formed), "a sort is not well formed")?;
        // Values are finite, so the largest relation that supports itself is one of subsets.
        let subsets = ids.clone().flat_map(|a| ids.clone().map(move |b| (a, b))).collect();
        let mut sorts = Sorts { all, subsets };
        loop {
            let supported = sorts.subsets.iter().copied().filter(|&(a, b)| sorts.supports(a, b));
            let supported = BTreeSet::from_iter(supported);
            if supported == sorts.subsets {
                return Ok(sorts);
            }
            sorts.subsets = supported;
        }
    }

    fn supports(&self, part: SortId, whole: SortId) -> bool {
        match (&self.all[part as usize], &self.all[whole as usize]) {
            (_, Sort::Value) => true,
            (Sort::Data(forms), Sort::Data(_)) => {
                forms.iter().all(|form| self.admits(whole, form, &|a, b| self.is_subset(a, b)))
            }
            (part, whole) => part == whole,
        }
    }

    pub fn all(&self) -> &[Sort] {
        &self.all
    }

    pub fn get(&self, id: SortId) -> Option<&Sort> {
        self.all.get(id as usize)
    }

    /// The forms of these sorts, and of all that those refer to.
    pub fn forms_within(&self, mut pending: Vec<SortId>) -> Vec<&Term> {
        let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
        while let Some(sort) = pending.pop() {
            if let Some(Sort::Data(forms)) = self.get(sort).filter(|_| seen.insert(sort)) {
                pending.extend(forms.iter().flat_map(Term::variables));
                found.extend(forms);
            }
        }
        found
    }

    pub fn is_subset(&self, part: SortId, whole: SortId) -> bool {
        self.subsets.contains(&(part, whole))
    }

    /// Whether a value is of the sort, given which variables are of which sorts.
    pub fn admits(
        &self,
        sort: SortId,
        value: &Term,
        has_sort: &dyn Fn(u32, SortId) -> bool,
    ) -> bool {
        match (self.get(sort), value) {
            (Some(Sort::Value), _) => true,
            (Some(_), Term::Var(var)) => has_sort(*var, sort),
            (Some(Sort::Data(forms)), _) => {
                forms.iter().any(|form| self.fits(form, value, has_sort))
            }
            _ => false,
        }
    }

    fn fits(&self, form: &Term, value: &Term, has_sort: &dyn Fn(u32, SortId) -> bool) -> bool {
        match (form, value) {
            (Term::Var(sort), _) => self.admits(*sort, value, has_sort),
            (Term::Composite(forms), Term::Composite(items)) => {
                forms.len() == items.len()
                    && forms
                        .iter()
                        .zip(items.iter())
                        .all(|(form, item)| self.fits(form, item, has_sort))
            }
            _ => form == value,
        }
    }
}

impl Signature {
    /// If the body has the shape of that end of a call: its infix, and the sorts of its other items.
    pub fn ends(&self, end: End, body: &Term) -> Option<(Term, Vec<Fact>)> {
        let (infix, items, unit, sorts) = match (end, body.items()) {
            (End::First, [infix, items @ .., unit]) => (infix, items, unit, &self.inputs),
            (End::Last, [unit, items @ .., infix]) => (infix, items, unit, &self.outputs),
            _ => return None,
        };
        unit.is_unit().then_some(infix.clone()).zip(sorted(items, sorts))
    }

    /// The same for a call of this relation, with the sorts of what the infix keeps.
    pub fn places(&self, relation: &Term, end: End, body: &Term) -> Option<(Term, Vec<Fact>)> {
        let (infix, facts) = self.ends(end, body)?;
        let kept = match infix.items() {
            [] if infix == *relation => &[],
            [called, kept @ ..] if called == relation && !kept.is_empty() => kept,
            _ => return None,
        };
        let facts = [facts, sorted(kept, &self.kept)?].concat();
        Some((infix, facts))
    }
}

fn sorted(terms: &[Term], sorts: &[SortId]) -> Option<Vec<Fact>> {
    let facts = terms.iter().zip(sorts).map(|(term, &sort)| Fact::Sorted(term.clone(), sort));
    (terms.len() == sorts.len()).then(|| facts.collect())
}
