//! Every resting state that the rule tables connect to a bag, found with no plan and no evaluator.
//!
//! The search takes big steps on terms without marks. It is not trusted: each way that it finds can
//! be written out as a [`Derivation`]. `docs/explore.md` lists its reductions.
//!
//! ```
//! use aleph_semantics::Tables;
//! use aleph_semantics::search::{Limits, Search};
//! use aleph_syntax::{Loader, Term};
//!
//! let program = Loader::new().load_text("coin.al", "`Coin` Heads; `Coin` Tails;")?;
//! let tables = Tables::new(&program);
//! let search = Search::new(&tables);
//!
//! let mut found = search.explore_term(&Term::parse_body("() Heads Coin")?, Limits::default());
//! assert_eq!((found.count(), found.limit()), (3, None));
//!
//! let tails = found.find_term(&Term::parse_body("() Tails Coin")?).unwrap();
//! assert!(tables.check(&found.derivation(tails)?).is_ok());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arranged;
mod classes;
mod closed;
mod completion;
pub(crate) mod expand;
mod explore;
mod knowledge;
mod limits;
mod offers;
mod reactions;
mod reactor;
mod reruns;
mod state;
mod step_writer;
mod survey;
mod trace;
mod unmarked;

use aleph_syntax::Term;

pub(crate) use self::arranged::Rules;
pub use self::closed::Settled;
pub use self::expand::Unwritten;
pub use self::explore::{Edge, Exploration};
pub use self::limits::{Limit, Limits};
pub(crate) use self::reactor::{Encounter, Move, Outcome, Reactor, SOLVENT, SpeciesId};
pub(crate) use self::state::Mixture;
pub use self::state::State;
pub(crate) use self::survey::Placed;
pub(crate) use self::unmarked::Pattern;
use crate::{Derivation, Entry, Tables};

/// One program, made ready for any number of searches. It keeps nothing that they find.
pub struct Search<'t> {
    rules: Rules<'t>,
}

impl<'t> Search<'t> {
    /// Searches these tables with their side conditions on.
    pub fn new(tables: &'t Tables<'t>) -> Search<'t> {
        Search { rules: Rules::new(tables) }
    }

    /// A quicker search, for callers that ask for no derivation. The checker would refuse it.
    #[doc(hidden)]
    pub fn without_derivations(tables: &'t Tables<'t>) -> Search<'t> {
        let mut rules = Rules::new(tables);
        rules.keeps_routes = false;
        Search { rules }
    }

    /// Explores from a bag of terms, which hold no variables.
    pub fn explore(&self, start: &[Entry], limits: Limits) -> Exploration<'_> {
        self.explore_with_progress(start, limits, &mut |_| {})
    }

    /// The same, and now and then tells `progress` how many resting states it has.
    pub fn explore_with_progress(
        &self,
        start: &[Entry],
        limits: Limits,
        progress: &mut dyn FnMut(usize),
    ) -> Exploration<'_> {
        Exploration::run(&self.rules, start, None, limits, Settled::default(), progress)
    }

    /// Explores from one body, in the context `()`.
    pub fn explore_term(&self, body: &Term, limits: Limits) -> Exploration<'_> {
        self.explore(&[Entry::alone(body.clone())], limits)
    }

    /// The same, at no cost for what earlier searches by this `Search` have settled.
    #[doc(hidden)]
    pub fn explore_term_after(
        &self,
        settled: Settled,
        body: &Term,
        limits: Limits,
    ) -> Exploration<'_> {
        let start = [Entry::alone(body.clone())];
        Exploration::run(&self.rules, &start, None, limits, settled, &mut |_| {})
    }

    /// A checked derivation from one bag to another, or nothing if `↔` does not connect them. The
    /// search stops as soon as it has one.
    pub fn connect(
        &self,
        start: &[Entry],
        goal: &[Entry],
        limits: Limits,
    ) -> Result<Option<Derivation>, Unwritten> {
        let mut found = Exploration::run(
            &self.rules,
            start,
            Some(goal),
            limits,
            Settled::default(),
            &mut |_| {},
        );
        match (found.find(goal), found.limit()) {
            (Some(state), _) => found.derivation(state).map(Some),
            (None, Some(limit)) => Err(limit.into()),
            (None, None) => Ok(None),
        }
    }

    /// The halting terms that `↔` connects to a body, grouped as by [`Exploration::ends`]. States
    /// that are not one term in the context `()` are left out.
    pub fn halting_terms(&self, body: &Term, limits: Limits) -> Result<Vec<Vec<Term>>, Limit> {
        let found = self.explore_term(body, limits);
        if let Some(limit) = found.limit() {
            return Err(limit);
        }
        let bodies = |end: Vec<usize>| -> Vec<Term> {
            end.into_iter().filter_map(|state| found.state(state).body().cloned()).collect()
        };
        Ok(found.ends().into_iter().map(bodies).filter(|end| !end.is_empty()).collect())
    }
}
