//! Families of inputs: how one splits, and how a member is picked.

use std::collections::VecDeque;

use aleph_syntax::{Term, Var};

use super::Refuter;
use super::judge::{Judged, Role};
use crate::symbolic::{Answer, Hole, Id, Need, Store};

/// The inputs that fill the holes of a term, and keep some pairs of terms different.
#[derive(Clone)]
pub(super) struct Family {
    pub(super) grammar: usize,
    pub(super) input: Id,
    pub(super) apart: Vec<(Id, Id)>,
    /// No member is smaller.
    pub(super) size: u64,
    /// How many characters it has that nothing mentions. Any one more stands for all the rest.
    other_characters: usize,
}

/// What makes a family narrower.
#[derive(Clone, Copy)]
pub(super) enum Refinement {
    Fill { hole: Hole, value: Id, growth: u64 },
    FillWithNewCharacter(Hole, Id),
    KeepApart(Hole, Id),
}

impl Refinement {
    pub(super) fn growth(self) -> u64 {
        if let Refinement::Fill { growth, .. } = self { growth } else { 0 }
    }
}

impl Family {
    /// None if that leaves no member.
    pub(super) fn refined(&self, by: Refinement, store: &mut Store) -> Option<Family> {
        let mut family = Family { size: self.size.saturating_add(by.growth()), ..self.clone() };
        store.work += 1 + family.apart.len() as u64 / 4;
        let (hole, value) = match by {
            Refinement::KeepApart(hole, term) => {
                family.apart.push((hole.into(), term));
                return Some(family);
            }
            Refinement::FillWithNewCharacter(hole, value) => {
                family.other_characters += 1;
                (hole, value)
            }
            Refinement::Fill { hole, value, .. } => (hole, value),
        };
        family.input = store.fill(family.input, hole, value);
        for (a, b) in &mut family.apart {
            (*a, *b) = (store.fill(*a, hole, value), store.fill(*b, hole, value));
            if a == b {
                return None;
            }
        }
        family.apart.retain(|&(a, b)| !(store.is_ground(a) && store.is_ground(b)));
        Some(family)
    }
}

impl Refuter<'_> {
    /// All the inputs of one grammar.
    pub(super) fn whole_family(&self, grammar: usize) -> Family {
        let (root, size) = self.holes.root(grammar);
        // The composite that holds the inputs does not count.
        let size = size.saturating_sub(1);
        Family { grammar, input: root.into(), apart: Vec::new(), size, other_characters: 0 }
    }

    pub(super) fn judge_family(&mut self, family: &Family, work: u64) -> Judged {
        if let Some(root) = family.input.as_hole() {
            return Judged::Needs(Need::Shape(root), Role::Premise);
        }
        self.machine.assume_apart(&family.apart);
        self.judge.judge(&mut self.machine, family.input, work)
    }

    /// Ways to meet a need that between them keep every member, up to a renaming of characters.
    pub(super) fn split(&mut self, family: &Family, need: Need) -> Vec<Refinement> {
        let hole = match need {
            Need::Shape(hole) => hole,
            Need::Equality(hole, value) => {
                let same = Refinement::Fill { hole, value, growth: 0 };
                return vec![Refinement::KeepApart(hole, value), same];
            }
        };
        let store = self.machine.terms();
        let layers = self.holes.layers(hole, store);
        let fill = |value, growth| Refinement::Fill { hole, value, growth };
        let mut ways = Vec::from_iter(layers.listed.iter().map(|it| fill(it.value, it.growth)));
        if layers.has_other_characters {
            let mut others = self.holes.other_characters().map(|it| store.leaf(&it));
            ways.extend(others.by_ref().take(family.other_characters).map(|it| fill(it, 0)));
            ways.extend(others.next().map(|new| Refinement::FillWithNewCharacter(hole, new)));
        }
        ways
    }

    /// A small member, by a greedy choice for each hole. Otherwise the hole for which that failed.
    pub(super) fn pick(&mut self, family: &Family) -> Result<Term, Hole> {
        let mut family = family.clone();
        for hole in self.machine.terms().holes(family.input) {
            family = self.fill_with_small_value(&family, hole).ok_or(hole)?;
        }
        Ok(self.export(family.input))
    }

    fn fill_with_small_value(&mut self, family: &Family, hole: Hole) -> Option<Family> {
        // Each pair rules out one value at most, though the same value may be tried several times.
        let mut outlines = VecDeque::from([Id::from(hole)]);
        for _ in 0..4 * (family.apart.len() + 1) {
            let (outline, store) = (outlines.pop_front()?, self.machine.terms());
            let (inner, mut value) = (store.holes(outline), outline);
            for &hole in &inner {
                let least = self.holes.least_value(hole, store);
                value = store.fill(value, hole, least);
            }
            let filled = family.refined(Refinement::Fill { hole, value, growth: 0 }, store);
            if filled.is_some() {
                return filled;
            }
            let any_character = Family { other_characters: family.apart.len(), ..family.clone() };
            for way in
                inner.first().map_or(Vec::new(), |&it| self.split(&any_character, Need::Shape(it)))
            {
                if let Refinement::Fill { hole, value, .. }
                | Refinement::FillWithNewCharacter(hole, value) = way
                {
                    outlines.push_back(self.machine.terms().fill(outline, hole, value));
                }
            }
        }
        None
    }

    /// Drops the pairs that differ however their holes are filled.
    pub(super) fn forget_settled_pairs(&mut self, family: &mut Family) {
        self.machine.assume_apart(&[]);
        family.apart.retain(|&(a, b)| self.machine.equal(a, b) != Answer::No);
    }

    /// With a variable for each hole.
    pub(super) fn export(&mut self, term: Id) -> Term {
        self.machine.terms().export(term, |_| Var::new("hole").into())
    }
}
