//! Counterexamples to a law, by narrowing: its inputs start as holes, and a hole is filled in each
//! way that its type allows only when a rule looks at it. So one run judges a whole family of inputs.
//!
//! An input is the composite `() x y …` of the law's inputs. Nothing here is to be believed until the
//! evaluator has run the counterexample.

mod exhaust;
mod family;
mod holes;
mod judge;
mod repair;
mod size;

use aleph_checker::Checked;
use aleph_syntax::{Law, Term};
use aleph_typing::Grammar;

use crate::symbolic::{Hole, Machine};
pub use exhaust::{Covered, Exhausted};
use holes::Holes;
pub use judge::Verdict;
use judge::{Judge, Judged};
pub use size::{input_size, least_size_of, least_sizes, size};

/// Past this many composites, the memos of earlier cases are dropped, to keep within the caches.
const MOST_REMEMBERED: usize = 1 << 16;

/// A program, made ready for the searches of all its laws.
pub struct Narrowing(Machine);

/// The searches for one law. Their work is counted in units of about a tenth of a rule application.
#[derive(Clone)]
pub struct Refuter<'a> {
    /// What `machine` goes back to.
    fresh: Machine,
    machine: Machine,
    /// The work of the machines that were dropped.
    earlier_work: u64,
    judge: Judge,
    holes: Holes<'a>,
}

impl Narrowing {
    /// Compiles the program.
    pub fn new(checked: &Checked) -> Narrowing {
        Narrowing(Machine::new(checked))
    }

    /// Searches among the inputs that one of these grammars has.
    pub fn refuter<'a>(&self, law: &Law, types: Vec<&'a Grammar>) -> Refuter<'a> {
        let mut fresh = self.0.clone();
        let judge = Judge::new(law, &mut fresh);
        let holes = Holes::new(types, &mut fresh);
        Refuter { machine: fresh.clone(), fresh, earlier_work: 0, judge, holes }
    }
}

impl Refuter<'_> {
    /// All the work so far.
    pub fn work(&self) -> u64 {
        self.earlier_work + self.machine.work()
    }

    /// Judges one input, with about this much work at most.
    pub fn judge(&mut self, input: &Term, work: u64) -> Verdict {
        self.make_room();
        let input = self.machine.terms().import(input, |_| Hole(0).into());
        self.machine.assume_apart(&[]);
        match self.judge.judge(&mut self.machine, input, work) {
            Judged::Ends(verdict) => verdict,
            Judged::Needs(..) => Verdict::Unsupported("the input has a variable"),
        }
    }

    /// How many premises the latest input that was judged has met.
    pub fn premises_met(&self) -> usize {
        self.judge.premises_met
    }

    fn make_room(&mut self) {
        if self.machine.terms().composites() > MOST_REMEMBERED {
            self.earlier_work += self.machine.work() - self.fresh.work();
            self.machine = self.fresh.clone();
            self.holes.clear();
        }
    }
}
