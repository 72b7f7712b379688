//! Bags: multisets, in which `∪` adds the numbers of copies.

use imbl::OrdMap;

/// How many copies there are of each element. No count is zero.
#[derive(Clone, Debug, Eq, PartialOrd, Ord)]
pub(crate) struct Bag<T: Ord>(OrdMap<T, usize>);

impl<T: Ord + Clone> Bag<T> {
    /// `∅`
    pub(crate) fn empty() -> Bag<T> {
        Bag(OrdMap::new())
    }

    /// `self ∪ {x}`
    pub(crate) fn with(&self, x: &T) -> Bag<T> {
        Bag(self.0.update(x.clone(), self.count(x) + 1))
    }

    /// The bag with one copy fewer of `x`, if it has any.
    pub(crate) fn without(&self, x: &T) -> Bag<T> {
        match self.count(x) {
            0 | 1 => Bag(self.0.without(x)),
            n => Bag(self.0.update(x.clone(), n - 1)),
        }
    }

    /// `self ∪ other`
    pub(crate) fn union(&self, other: &Bag<T>) -> Bag<T> {
        other.iter().fold(self.clone(), |bag, x| bag.with(x))
    }

    /// The `B` for which `self` is `B ∪ other`, if it [includes](Bag::includes) `other`.
    pub(crate) fn minus(&self, other: &Bag<T>) -> Bag<T> {
        other.iter().fold(self.clone(), |bag, x| bag.without(x))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, x: &T) -> bool {
        self.count(x) > 0
    }

    pub(crate) fn includes(&self, other: &Bag<T>) -> bool {
        other.iter().all(|x| self.count(x) >= other.count(x))
    }

    /// Each copy of each element.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flat_map(|(x, &count)| std::iter::repeat_n(x, count))
    }

    fn count(&self, x: &T) -> usize {
        self.0.get(x).copied().unwrap_or(0)
    }
}

impl<T: Ord> PartialEq for Bag<T> {
    fn eq(&self, other: &Bag<T>) -> bool {
        self.0.iter().eq(&other.0)
    }
}

impl<T: Ord + Clone> FromIterator<T> for Bag<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Bag<T> {
        elements.into_iter().fold(Bag::empty(), |bag, x| bag.with(&x))
    }
}
