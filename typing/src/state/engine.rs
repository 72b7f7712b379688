//! What is known of the whole program: its regions, their units, and the types found so far.

use aleph_checker::Checked;
use aleph_syntax::{Atom, DefId, Diagnostic, Origin, Program, Rule, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::{Constructor, Families};
use crate::graph::named_types::DataTypes;
use crate::graph::printer::{Inferred, Printer, Style};
use crate::graph::shape::{self, ShapeTable};
use crate::graph::store::{Store, Type};
use crate::state::region::{Obstacle, Patterns, Region};
use crate::state::settings::Settings;
use crate::state::solution::{Scheme, Solution};

pub(crate) struct Engine {
    pub(crate) checked: Checked,
    pub(crate) settings: Settings,
    pub(crate) patterns: Patterns,
    pub(crate) data: DataTypes,
    pub(crate) regions: Vec<Region>,
    /// Each halting shape, with its region.
    pub(crate) shapes: ShapeTable<usize>,
    pub(crate) units: Vec<Unit>,
    /// The units of each region.
    pub(crate) overloads: Vec<Vec<usize>>,
    pub(crate) implied: ImpliedTypes,
    /// The rules of every region in which some overlap.
    pub(crate) ambiguous: FxHashSet<DefId>,
    pub(crate) errors: Vec<Diagnostic>,
    /// Whether some check ran out of work.
    pub(crate) unfinished: bool,
}

/// A unit of inference: the part of a region that gets one isotype, which is one overload.
#[derive(Default)]
pub(crate) struct Unit {
    pub(crate) region: usize,
    pub(crate) steps: Vec<usize>,
    /// Positions in `Program::annotations`. The first becomes its type.
    pub(crate) annotations: Vec<usize>,
    /// Among several overloads, the type that its rules' heads give it.
    pub(crate) outline: Option<Scheme>,
    /// The type that its callers use.
    pub(crate) outcome: Option<Result<Scheme, Obstacle>>,
    /// That type after (family), if it is any different.
    pub(crate) completed: Option<Scheme>,
}

/// How finely a region is split into overloads, from the finest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Split {
    ByFamilies,
    ByNamedTypes,
    Never,
}

/// A call that fits no overload of its region, but might fit fewer and larger ones.
#[derive(Clone, Copy)]
pub(crate) struct Misfit {
    pub(crate) region: usize,
    pub(crate) span: Span,
    pub(crate) coarsest: Split,
}

/// The types that `data` statements imply, where no `:: type` names them.
#[derive(Default)]
pub(crate) struct ImpliedTypes {
    pub(crate) types: Vec<ImpliedType>,
    pub(crate) of: FxHashMap<Constructor, usize>,
    /// The named types, and each of these as a run of its own.
    pub(crate) families: Families,
}

pub(crate) struct ImpliedType {
    pub(crate) store: Store,
    /// It has a variable for each field that holds nothing from its own `data` statements.
    pub(crate) root: Type,
    /// What the program's fullest use of the type has for some of those variables.
    pub(crate) defaults: Vec<(Type, Type)>,
    pub(crate) is_recursive: bool,
}

impl Engine {
    pub(crate) fn program(&self) -> &Program {
        self.checked.program()
    }

    pub(crate) fn rule(&self, id: DefId) -> &Rule {
        self.program().rule(id).expect("a step is a rule of the program")
    }

    /// Whether `Dup` does nothing but copy.
    pub(crate) fn dup_is_plain(&self) -> bool {
        self.ambiguous.iter().all(|&id| self.rule(id).origin != Origin::DupPrimitive)
    }

    pub(crate) fn region_of(&self, unit: usize) -> &Region {
        &self.regions[self.units[unit].region]
    }

    /// The regions that have a side for each end.
    pub(crate) fn regions_for(&self, patterns: &[Term; 2]) -> Vec<usize> {
        let regions = |end| self.shapes.overlapping(end).iter().map(|entry| entry.1).collect();
        let [mut left, right]: [Vec<usize>; 2] = patterns.each_ref().map(regions);
        left.dedup();
        left.retain(|region| right.binary_search(region).is_ok());
        left
    }

    /// The type that a unit's callers use.
    pub(crate) fn scheme(&self, unit: usize) -> Option<&Scheme> {
        self.units[unit].outcome.as_ref()?.as_ref().ok()
    }

    /// The best type known for a unit that is not being inferred.
    pub(crate) fn known_scheme(&self, unit: usize) -> Option<&Scheme> {
        self.scheme(unit).or(self.units[unit].outline.as_ref())
    }

    /// The type that is reported for a unit.
    pub(crate) fn reported(&self, unit: usize) -> Option<&Scheme> {
        self.units[unit].completed.as_ref().or(self.scheme(unit))
    }

    /// The atom that a unit goes by, if its first shape has one.
    pub(crate) fn name(&self, unit: usize) -> Option<Atom> {
        self.region_of(unit).shapes().find_map(shape::name)
    }

    /// Its first rule, or else its first halting pattern.
    pub(crate) fn span(&self, unit: usize) -> Span {
        let region = self.region_of(unit);
        let first = self.units[unit].steps.iter().map(|&step| region.steps[step].rule).min();
        first.map_or(region.sides[0].1, |rule| self.rule(rule).span)
    }

    /// The program's own rules that no halting shape leads to.
    pub(crate) fn unreached_rules(&self) -> impl Iterator<Item = (DefId, &Rule)> {
        let steps = self.regions.iter().flat_map(|region| &region.steps);
        let reached: FxHashSet<DefId> = steps.map(|step| step.rule).collect();
        let rules = self.program().running().filter_map(|(id, it)| Some((id, it.as_rule()?)));
        rules.filter(move |(id, rule)| rule.origin == Origin::Written && !reached.contains(id))
    }

    /// Whether any of a unit's rules is the program's own. Data, and `Dup` on it, have none.
    pub(crate) fn has_written_rules(&self, unit: usize) -> bool {
        let rule = |&step: &usize| self.rule(self.region_of(unit).steps[step].rule);
        self.units[unit].steps.iter().any(|step| rule(step).origin == Origin::Written)
    }

    /// The solution of each group of units, callees first.
    pub(crate) fn solutions(&self) -> Vec<&Solution> {
        let schemes = (0..self.units.len()).filter_map(|unit| self.scheme(unit));
        let mut all: Vec<_> = schemes.filter(|it| it.member == 0).map(|it| &*it.solution).collect();
        all.sort_by_key(|solution| solution.number);
        all
    }

    pub(crate) fn printer(&self, inferred: Inferred) -> Printer<'_> {
        let style = if self.settings.shows_garbage { Style::WithGarbage } else { Style::Plain };
        Printer::new(&self.data, self.program().sources(), style, inferred)
    }
}
