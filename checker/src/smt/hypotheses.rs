//! The hypotheses of the theorem in `docs/proofs.md` that are not claims, checked for every rule
//! that is judged, whatever proves its claims and whether or not it has any. No solver is needed.

use std::collections::{BTreeMap, BTreeSet};

use aleph_syntax::{Atom, DefId, Origin, Primitive, Term, Var};

use super::equations::Calls;
use super::theory::{Site, Theory};
use super::{Assumption, Reach};
use crate::Checked;

/// The rules within reach that may have a second answer even if every claim is proved, each with
/// the reason, as a clause. It needs no solver.
pub fn uncovered(checked: &Checked, reach: &Reach) -> Vec<(DefId, &'static str)> {
    Hypotheses::check(&Theory::new(checked.program(), reach)).failing().collect()
}

/// The [`uncovered`] rules of the whole program that are wanted, and perhaps some others. It leaves
/// no rule out of reach, as a parameter may be given any relation.
#[doc(hidden)]
pub fn uncovered_among(
    checked: &Checked,
    is_wanted: &dyn Fn(DefId) -> bool,
) -> impl Iterator<Item = DefId> + use<> {
    let reach = Reach::everything(checked.program());
    Hypotheses::check_for(&Theory::new(checked.program(), &reach), is_wanted).flaws.into_keys()
}

pub(super) const EXPOSED: &str = "`data.any.eq` may tell apart the ends of a nested computation";
const TWO_WAYS: &str = "its sub-rules can learn a variable in two ways";
const CHANGES: &str = "a sub-rule may change a variable that stands on both of its sides";
const NESTS: &str = "a nested computation may reach a rule whose routes agree only on values";

pub(super) struct Hypotheses {
    /// The rules that fail one, with the reason.
    flaws: BTreeMap<DefId, &'static str>,
    /// Those that fail for the reason [`EXPOSED`], whatever others they have.
    pub(super) exposed: BTreeSet<DefId>,
    /// Those whose routes are shown to agree by another proof, for values.
    pub(super) discharged: BTreeSet<DefId>,
    /// What no check of the program can show.
    pub(super) assumptions: Vec<Assumption>,
}

impl Hypotheses {
    pub(super) fn check(theory: &Theory) -> Hypotheses {
        Hypotheses::check_for(theory, &|_| true)
    }

    fn check_for(theory: &Theory, is_wanted: &dyn Fn(DefId) -> bool) -> Hypotheses {
        let rules = rules(theory);
        let bound_to = |primitive: Primitive| -> Vec<DefId> {
            let is_bound = |id: &DefId| theory.rule(*id).primitive.as_ref() == Some(&primitive);
            rules.iter().copied().filter(is_bound).collect()
        };
        let (comparing, reading) = (bound_to(Primitive::Eq), bound_to(Primitive::ReadFile));
        let exposed = exposed(theory, &rules, &comparing);
        let mut flaws = BTreeMap::from_iter(exposed.iter().map(|&id| (id, EXPOSED)));
        let list =
            Term::composite([Atom::CONS.into(), Var::new("x").into(), Var::new("xs").into()]);
        if theory.movers.fits(&list) {
            flaws.extend(reading.iter().map(|&id| (id, "it reads a file, and rules move strings")));
        }
        let wanted = rules.iter().filter(|&&id| is_wanted(id));
        flaws.extend(wanted.filter_map(|&id| Some((id, written_flaw(theory, id)?))));
        let needs = [(comparing, Assumption::NoNestedInput), (reading, Assumption::FilesUnchanged)];
        let made = needs.into_iter().filter(|(rules, _)| !rules.is_empty());
        let assumptions = made.map(|(_, assumption)| assumption).collect();
        Hypotheses { flaws, exposed, discharged: BTreeSet::new(), assumptions }
    }

    /// Takes it that the routes of these rules agree, as long as their variables hold values.
    pub(super) fn discharging(mut self, theory: &Theory, proved: &BTreeSet<DefId>) -> Hypotheses {
        let routed = self.doubted_routes();
        self.discharged = routed.into_iter().filter(|id| proved.contains(id)).collect();
        self.flaws.retain(|id, _| !self.discharged.contains(id));
        for id in exposed(theory, &rules(theory), &Vec::from_iter(self.discharged.clone())) {
            self.flaws.entry(id).or_insert(NESTS);
        }
        self
    }

    /// The rules that fail hypothesis 3 or 4, and no other.
    pub(super) fn doubted_routes(&self) -> Vec<DefId> {
        let routed = self.failing().filter(|(_, reason)| [TWO_WAYS, CHANGES].contains(reason));
        routed.map(|(id, _)| id).filter(|id| !self.exposed.contains(id)).collect()
    }

    /// Why this rule may have a second answer that no claim is about.
    pub(super) fn flaw(&self, theory: &Theory, id: DefId) -> Option<&'static str> {
        match theory.rule(id).is_replaced_by_dup() {
            true => written_flaw(theory, id),
            false => self.flaws.get(&id).copied(),
        }
    }

    pub(super) fn failing(&self) -> impl Iterator<Item = (DefId, &'static str)> {
        self.flaws.iter().map(|(&id, &reason)| (id, reason))
    }
}

fn rules(theory: &Theory) -> Vec<DefId> {
    let rules = theory.running().filter(|(_, definition)| definition.as_rule().is_some());
    rules.map(|(id, _)| id).collect()
}

/// What the text of one rule shows.
fn written_flaw(theory: &Theory, id: DefId) -> Option<&'static str> {
    let rule = theory.rule(id);
    let calls = Calls::of(rule);
    let keeps = || {
        calls.calls.iter().all(|call| {
            let [from, to] = call.ends.map(|at| theory.pattern(Site::SubRule(id, at)));
            call.kept().all(|var| theory.keeps(var, from, to))
        })
    };
    if rule.sequential().is_none() || !calls.paired {
        Some("it is concurrent")
    } else if matches!(rule.primitive, Some(Primitive::Registered(_))) {
        Some("it is a registered primitive")
    } else if theory.holes_of(id).any(|hole| hole.unopened) {
        Some("it holds a large number, and rules move numbers")
    } else if !calls.agree() {
        Some(TWO_WAYS)
    } else if !keeps() {
        Some(CHANGES)
    } else {
        None
    }
}

/// The rules under which a nested computation may be made, and handed to one that needs values. A
/// term passes from one rule to another only under a rule that leads to both.
fn exposed(theory: &Theory, rules: &[DefId], need_values: &[DefId]) -> BTreeSet<DefId> {
    if need_values.is_empty() {
        return BTreeSet::new();
    }
    let mut callers = BTreeMap::<DefId, Vec<DefId>>::new();
    for &id in rules {
        theory.callees(id).into_iter().for_each(|to| callers.entry(to).or_default().push(id));
    }
    let leading_to = |mut pending: Vec<DefId>| {
        let mut found = BTreeSet::from_iter(pending.iter().copied());
        while let Some(id) = pending.pop() {
            pending.extend(callers.get(&id).into_iter().flatten().filter(|&&it| found.insert(it)));
        }
        found
    };
    // Where rules move numbers, lists or other data, the plainest input is a computation.
    let data = theory.running().filter_map(|(_, definition)| definition.as_halting());
    let data_moves =
        data.filter(|it| it.origin == Origin::Data).any(|it| theory.movers.fits(&it.pattern));
    let nests = |id: &DefId| data_moves || theory.holes_of(*id).next().is_some();
    &leading_to(need_values.to_vec()) & &leading_to(rules.iter().copied().filter(nests).collect())
}
