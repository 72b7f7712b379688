//! Changes an input as little as it can until it meets a law's premises.
//!
//! The holes are filled as the wished input has them, for as long as the premises allow. When one
//! fails, the latest choice is made another way. So a random list becomes a sorted one.

use aleph_syntax::Term;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::Refuter;
use super::family::{Family, Refinement};
use super::judge::{Judged, Role, Verdict};
use crate::symbolic::{Hole, Id, Need};

/// After this many choices in a row that nothing wished for, the fault is taken to lie before them.
const MAX_STRAYING: u32 = 24;

/// A family that is yet to be tried, with its choices since the last that was wished for.
type Alternative = (Family, Refinement, u32);

impl Refuter<'_> {
    /// An input that meets the premises and is like `wish`, which is of the grammar with this index.
    pub fn repair(
        &mut self,
        grammar: usize,
        wish: &Term,
        work: u64,
        rng: &mut ChaCha8Rng,
    ) -> Option<Term> {
        self.make_room();
        let deadline = self.work().saturating_add(work);
        let (mut family, mut straying) = (self.whole_family(grammar), 0);
        let wish = self.machine.terms().import(wish, |_| Id::ZERO);
        let mut wishes = FxHashMap::from_iter([(family.input.as_hole()?, wish)]);
        let mut alternatives: Vec<Alternative> = Vec::new();
        while self.work() < deadline {
            match self.judge_family(&family, deadline - self.work()) {
                Judged::Needs(need, Role::Premise) if straying < MAX_STRAYING => {
                    let mut ways = self.split(&family, need);
                    let wished =
                        self.find_wished(need, &ways, &mut wishes).map(|at| ways.remove(at));
                    ways.sort_by_cached_key(|way| {
                        std::cmp::Reverse((way.growth(), rng.random::<u32>()))
                    });
                    alternatives
                        .extend(ways.into_iter().map(|way| (family.clone(), way, straying + 1)));
                    alternatives.extend(wished.map(|way| (family, way, 0)));
                }
                Judged::Needs(_, Role::Conclusion)
                | Judged::Ends(Verdict::Holds | Verdict::False) => {
                    let input = self.grant_wishes(family, &wishes);
                    if let Some(input) = input.filter(|it| self.holes.types[grammar].contains(it)) {
                        return Some(input);
                    }
                }
                _ => {}
            }
            (family, straying) = loop {
                let (parent, way, straying) = alternatives.pop()?;
                if let Some(family) = parent.refined(way, self.machine.terms()) {
                    break (family, straying);
                }
            };
        }
        None
    }

    /// Which of these ways the wishes ask for. Its new holes get their wishes too.
    fn find_wished(
        &mut self,
        need: Need,
        ways: &[Refinement],
        wishes: &mut FxHashMap<Hole, Id>,
    ) -> Option<usize> {
        let store = self.machine.terms();
        let (Need::Shape(hole) | Need::Equality(hole, _)) = need;
        let wish = *wishes.get(&hole)?;
        if let Need::Equality(_, term) = need {
            let is_equal = term.as_hole().and_then(|it| wishes.get(&it)).unwrap_or(&term) == &wish;
            return ways.iter().position(|way| matches!(way, Refinement::Fill { .. }) == is_equal);
        }
        ways.iter().position(|way| {
            let (Refinement::Fill { value, .. } | Refinement::FillWithNewCharacter(_, value)) =
                *way
            else {
                return false;
            };
            let (items, mut wished) = (store.items(value).to_vec(), Vec::new());
            let fits = value == wish
                || (value.is_stored()
                    && store.open(wish, items.len(), &mut wished)
                    && items.iter().zip(&wished).all(|(a, b)| a == b || a.as_hole().is_some()));
            let inner = items.iter().zip(wished).filter_map(|(a, b)| Some((a.as_hole()?, b)));
            wishes.extend(inner.filter(|_| fits));
            fits
        })
    }

    /// Fills the holes that the premises have left, as wished where that is allowed.
    fn grant_wishes(&mut self, mut family: Family, wishes: &FxHashMap<Hole, Id>) -> Option<Term> {
        let store = self.machine.terms();
        for hole in store.holes(family.input) {
            let granted =
                wishes.get(&hole).map(|&value| Refinement::Fill { hole, value, growth: 0 });
            family = granted.and_then(|way| family.refined(way, store)).unwrap_or(family);
        }
        self.pick(&family).ok()
    }
}
