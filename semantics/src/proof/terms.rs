//! Plain terms, in which a number is a chain of `S`, and their unification.

use std::collections::BTreeMap;
use std::rc::Rc;

use aleph_syntax::{self as syntax, Atom, Var, View};
use serde::{Deserialize, Serialize};

use super::{Reason, require};

/// The most parts that a term may have. It bounds the checker's time and stack.
const MAX_SIZE: usize = 600;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "syntax::Term", try_from = "syntax::Term")]
pub enum Term {
    Var(u32),
    Atom(Atom),
    Composite(Rc<[Term]>),
}

pub type Substitution = BTreeMap<u32, Term>;

impl Term {
    pub fn composite(items: impl IntoIterator<Item = Term>) -> Term {
        Term::Composite(items.into_iter().collect())
    }

    /// A term of a program, with `number` asked about each variable from left to right.
    pub fn import(term: &syntax::Term, number: &mut dyn FnMut(Var) -> u32) -> Result<Term, Reason> {
        fn within(
            room: &mut usize,
            term: &syntax::Term,
            number: &mut dyn FnMut(Var) -> u32,
        ) -> Option<Term> {
            *room = room.checked_sub(1)?;
            Some(match term.view() {
                View::Atom(atom) => Term::Atom(atom),
                View::Var(var) => Term::Var(number(var)),
                View::Composite(items) => Term::Composite(
                    items.iter().map(|item| within(room, item, number)).collect::<Option<_>>()?,
                ),
            })
        }
        within(&mut { MAX_SIZE }, term, number).ok_or(TOO_LARGE)
    }

    /// None for an atom or a variable.
    pub fn items(&self) -> &[Term] {
        if let Term::Composite(items) = self { items } else { &[] }
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Term::Composite(items) if items.is_empty())
    }

    pub fn starts_with_unit(&self) -> bool {
        self.items().first().is_some_and(Term::is_unit)
    }

    /// Whether the test holds of this term or of any term within it.
    pub fn any(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        test(self) || self.items().iter().any(|item| item.any(test))
    }

    /// This term and each one within it, outermost first.
    pub fn parts(&self) -> Vec<&Term> {
        let (mut parts, mut pending) = (Vec::new(), vec![self]);
        while let Some(part) = pending.pop() {
            parts.push(part);
            pending.extend(part.items().iter().rev());
        }
        parts
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> Vec<u32> {
        let variable = |part: &Term| if let Term::Var(var) = part { Some(*var) } else { None };
        self.parts().into_iter().filter_map(variable).collect()
    }

    pub fn check_size(&self) -> Result<(), Reason> {
        let mut size = 0;
        let is_too_large = self.any(&mut |_| {
            size += 1;
            size > MAX_SIZE
        });
        require(!is_too_large, TOO_LARGE)
    }

    /// The atom or variable that a body starts with, as in `(Map f) xs ()`, or that ends it if it
    /// starts with a unit. Two bodies with different atoms there have no common instance.
    pub fn head(&self) -> &Term {
        let mut head = match self.items() {
            [first, .., last] if first.is_unit() => last,
            _ => self,
        };
        while let [first, ..] = head.items() {
            head = first;
        }
        head
    }

    pub fn name(&self) -> Option<Atom> {
        if let Term::Atom(atom) = self.head() { Some(*atom) } else { None }
    }

    /// This term, with each variable replaced.
    pub fn map(&self, value: &mut impl FnMut(u32) -> Term) -> Term {
        match self {
            Term::Var(var) => value(*var),
            Term::Atom(_) => self.clone(),
            Term::Composite(items) => Term::composite(items.iter().map(|item| item.map(value))),
        }
    }

    pub fn substitute(&self, values: &Substitution) -> Term {
        if !self.any(&mut |part| matches!(part, Term::Var(var) if values.contains_key(var))) {
            return self.clone();
        }
        self.map(&mut |var| values.get(&var).cloned().unwrap_or(Term::Var(var)))
    }

    /// Whether the two may have a common instance. Each variable counts as a wildcard.
    pub fn overlaps(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Var(_), _) | (_, Term::Var(_)) => true,
            (Term::Composite(these), Term::Composite(those)) => {
                these.len() == those.len()
                    && these.iter().zip(those.iter()).all(|(a, b)| a.overlaps(b))
            }
            _ => self == other,
        }
    }

    /// Whether `values` can be extended to turn this pattern into `term`. It is, if so.
    pub fn matches(&self, term: &Term, values: &mut Substitution) -> bool {
        match (self, term) {
            (Term::Var(var), _) => values.entry(*var).or_insert_with(|| term.clone()) == term,
            (Term::Composite(patterns), Term::Composite(items)) => {
                patterns.len() == items.len()
                    && patterns
                        .iter()
                        .zip(items.iter())
                        .all(|(pattern, item)| pattern.matches(item, values))
            }
            _ => self == term,
        }
    }

    pub fn is_instance_of(&self, pattern: &Term) -> bool {
        pattern.matches(self, &mut Substitution::new())
    }
}

/// A pattern that matches whatever this one does: its top, with wildcards for the rest.
pub(super) fn outline(pattern: &syntax::Term) -> Term {
    fn top(term: &syntax::Term, depth: usize) -> Term {
        match term.view() {
            View::Atom(atom) => Term::Atom(atom),
            View::Composite(items) if depth > 0 => {
                Term::composite(items.iter().map(|item| top(item, depth - 1)))
            }
            _ => Term::Var(0),
        }
    }
    Term::import(pattern, &mut |_| 0).unwrap_or_else(|_| top(pattern, 3))
}

const TOO_LARGE: Reason = "a term is too large for the checker of proofs";

/// The most general substitution that makes each pair equal, if there is one. Of two variables, it
/// keeps the one with the lower number.
pub fn unify(mut pairs: Vec<(Term, Term)>) -> Result<Option<Substitution>, Reason> {
    let mut values = Substitution::new();
    while let Some((left, right)) = pairs.pop() {
        let (var, value) = match (left.substitute(&values), right.substitute(&values)) {
            (left, right) if left == right => continue,
            (Term::Var(a), Term::Var(b)) => (a.max(b), Term::Var(a.min(b))),
            (Term::Var(var), value) | (value, Term::Var(var)) => (var, value),
            (Term::Composite(these), Term::Composite(those)) if these.len() == those.len() => {
                pairs.extend(these.iter().cloned().zip(those.iter().cloned()));
                continue;
            }
            _ => return Ok(None),
        };
        value.check_size()?;
        if value.any(&mut |part| *part == Term::Var(var)) {
            return Ok(None);
        }
        let binding = Substitution::from([(var, value)]);
        for earlier in values.values_mut() {
            *earlier = earlier.substitute(&binding);
            earlier.check_size()?;
        }
        values.extend(binding);
    }
    Ok(Some(values))
}
