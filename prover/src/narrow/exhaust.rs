//! The search through all inputs, smallest first.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use aleph_syntax::Term;

use super::family::{Family, Refinement};
use super::judge::{Judged, Verdict};
use super::{Refuter, input_size};
use crate::symbolic::Need;

/// The search keeps all its terms, so it stops at about this many, in half a gigabyte.
const MAX_COMPOSITES: usize = 1 << 23;
/// One run may have this share of the work, so that a costly family does not starve the rest.
const RUNS_AT_LEAST: u64 = 16;

/// What the search through all inputs came to.
#[derive(Clone, Debug)]
pub struct Exhausted {
    /// The first input found for which the law is false.
    pub counterexample: Option<Term>,
    /// The inputs that have no counterexample among them.
    pub covered: Covered,
}

/// The inputs that were all judged. Sizes are those of [`input_size`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Covered {
    /// Not even the smallest.
    Nothing,
    /// Those of at most this size.
    UpTo(u64),
    /// Those of every size.
    Everything,
}

/// Families that wait, by size. Each is made only when its turn comes, as most never are.
type Agenda = BTreeMap<u64, Vec<(Rc<Family>, Option<Refinement>)>>;

impl Refuter<'_> {
    /// Judges all inputs up to `max_size` in order of size, until the work is spent.
    pub fn exhaust(&mut self, work: u64, max_size: u64, interrupt: &AtomicBool) -> Exhausted {
        let (deadline, mut agenda) = (self.work().saturating_add(work), Agenda::new());
        for grammar in (0..self.holes.types.len()).rev() {
            let family = self.whole_family(grammar);
            agenda.entry(family.size).or_default().push((Rc::new(family), None));
        }
        let smallest = agenda.keys().next().copied();
        // The least size at which an input may have been left unjudged.
        let mut open_from: Option<u64> = None;
        let mut leave_open =
            |size: u64| open_from = Some(open_from.map_or(size, |it| it.min(size)));
        let mut counterexample = None;
        while let Some(mut level) = agenda.first_entry() {
            let is_spent =
                self.work() >= deadline || self.machine.terms().composites() > MAX_COMPOSITES;
            let Some((parent, refinement)) = level.get_mut().pop() else {
                level.remove();
                continue;
            };
            if is_spent || *level.key() > max_size || interrupt.load(Ordering::Relaxed) {
                leave_open(*level.key());
                break;
            }
            let refined = |by| parent.refined(by, self.machine.terms());
            let Some(mut family) = refinement.map_or_else(|| Some((*parent).clone()), refined)
            else {
                continue;
            };
            self.forget_settled_pairs(&mut family);
            let need = match self.judge_family(&family, work / RUNS_AT_LEAST) {
                Judged::Needs(need, _) => need,
                Judged::Ends(Verdict::Holds | Verdict::Discarded) => {
                    let store = self.machine.terms();
                    match self.holes.doubtful_hole(family.grammar, family.input, store) {
                        Some(hole) => Need::Shape(hole),
                        None => continue,
                    }
                }
                Judged::Ends(_) if !self.may_be_well_typed(&family) => continue,
                Judged::Ends(Verdict::Limit | Verdict::Unsupported(_)) => {
                    leave_open(self.least_size(&family));
                    continue;
                }
                Judged::Ends(Verdict::False) => match self.pick(&family) {
                    Err(hole) => Need::Shape(hole),
                    Ok(input) => {
                        leave_open(self.least_size(&family));
                        if input_size(&input) <= max_size
                            && self.holes.types[family.grammar].contains(&input)
                        {
                            leave_open(family.size);
                            counterexample = Some(input);
                            break;
                        }
                        continue;
                    }
                },
            };
            let family = Rc::new(family);
            for way in self.split(&family, need).into_iter().rev() {
                let size = family.size.saturating_add(way.growth());
                agenda.entry(size).or_default().push((family.clone(), Some(way)));
            }
        }
        let covered = match open_from {
            None => Covered::Everything,
            Some(size) if Some(size) == smallest => Covered::Nothing,
            Some(size) => Covered::UpTo(size - 1),
        };
        Exhausted { counterexample, covered }
    }

    /// An equality may have filled a hole with a term of another type.
    fn may_be_well_typed(&mut self, family: &Family) -> bool {
        /// A larger outline is not worth the check.
        const LARGEST: u32 = 1000;
        let (grammar, outline) = (self.holes.types[family.grammar], self.export(family.input));
        if outline.size() > LARGEST {
            return true;
        }
        self.machine.terms().work +=
            8 * (grammar.nonterminals() as u64 + u64::from(outline.size()));
        let members = grammar.matching(&outline);
        !members.productions(members.start()).is_empty()
    }

    /// What an equality has filled in does not count towards a family's turn, but does here.
    fn least_size(&mut self, family: &Family) -> u64 {
        family.size.max(input_size(&self.export(family.input)))
    }
}
