//! What a proof can say. Variables range over values: terms in which each composite is halting
//! and matches no rule.

use serde::{Deserialize, Serialize};

use super::{Reason, SortId, Sorts, Term, require};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fact {
    /// Rules lead forward from the first body to the second, in no steps or more. The items of
    /// every body on the way are values.
    Runs(Term, Term),
    Equal(Term, Term),
    Differ(Term, Term),
    /// The term is a value of this sort.
    Sorted(Term, SortId),
}

/// For all values of the variables below `universals`, if the premises hold, then there are values
/// of the other variables for which the conclusions do.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Statement {
    pub universals: u32,
    pub premises: Vec<Fact>,
    pub conclusions: Vec<Fact>,
}

/// The most variables that a statement may have.
const MAX_VARIABLES: u32 = 1000;

impl Fact {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second) = match self {
            Fact::Runs(a, b) | Fact::Equal(a, b) | Fact::Differ(a, b) => (a, Some(b)),
            Fact::Sorted(term, _) => (term, None),
        };
        [first].into_iter().chain(second)
    }

    pub fn variables(&self) -> Vec<u32> {
        self.terms().flat_map(Term::variables).collect()
    }

    /// This fact, with each of its terms replaced.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Fact {
        match self {
            Fact::Runs(a, b) => Fact::Runs(change(a), change(b)),
            Fact::Equal(a, b) => Fact::Equal(change(a), change(b)),
            Fact::Differ(a, b) => Fact::Differ(change(a), change(b)),
            Fact::Sorted(term, sort) => Fact::Sorted(change(term), *sort),
        }
    }

    /// This fact, with `values[n]` for each variable `n`.
    pub fn with(&self, values: &[Term]) -> Fact {
        self.map(|term| term.map(&mut |var| values[var as usize].clone()))
    }
}

impl Statement {
    /// How many variables it has, of both kinds.
    pub fn variables(&self) -> u32 {
        let numbers = self.conclusions.iter().flat_map(Fact::variables);
        numbers.map(|var| var.saturating_add(1)).fold(self.universals, u32::max)
    }

    pub(super) fn check_form(&self, sorts: &Sorts) -> Result<(), Reason> {
        for fact in self.premises.iter().chain(&self.conclusions) {
            fact.terms().try_for_each(Term::check_size)?;
            let lacks_sort = matches!(fact, Fact::Sorted(_, sort) if sorts.get(*sort).is_none());
            require(!lacks_sort, "a lemma names a sort that does not exist")?;
        }
        require(self.variables() <= MAX_VARIABLES, "a lemma has too many variables")?;
        let mut assumed = self.premises.iter().flat_map(Fact::variables);
        require(
            assumed.all(|var| var < self.universals),
            "a premise has a variable that is not universal",
        )
    }
}
