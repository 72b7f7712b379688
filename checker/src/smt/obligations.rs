//! The rules whose routes are in doubt, and what a proof that they agree may take for granted.
//!
//! Such a proof is one step of an induction on the depth of nesting. So it may use what the
//! hypotheses give for the runs of sub-rules, even where those are runs of the rule itself.

use std::collections::BTreeSet;

use aleph_syntax::{DefId, Program, Var};

use super::Reach;
use super::equations::Calls;
use super::hypotheses::Hypotheses;
use super::theory::{Site, Theory};

/// To be shown of a rule: its mediator can leave only as it came, or as its route does, with one
/// value for each variable.
#[derive(Clone, Debug)]
pub struct Obligation {
    /// The rule.
    pub rule: DefId,
    /// The variables that a sub-rule leaves alone, each with the position of its first side.
    pub kept: BTreeSet<(usize, Var)>,
    /// The rules that its sub-rules can lead to, unless one of them can do without a call of its route.
    pub below: Option<BTreeSet<DefId>>,
}

/// One for each rule within reach that fails hypothesis 3 or 4 alone. It needs no solver. `route`
/// gives the positions of the sub-rules that a rule's route takes.
pub fn obligations(
    program: &Program,
    reach: &Reach,
    route: &dyn Fn(DefId) -> Vec<usize>,
) -> Vec<Obligation> {
    // With (dup), a mediator can copy and drop its bindings, so it is no Petri net of its sub-rules.
    if program.implicit_dup() {
        return Vec::new();
    }
    let theory = &Theory::new(program, reach);
    let doubted = Hypotheses::check(theory).doubted_routes();
    let keeps_to_its_route =
        |id: &DefId| doubted.contains(id) || are_needed(theory, *id, &route(*id));
    let obligation = |&rule: &DefId| {
        let below = Some(below(theory, rule)).filter(|it| it.iter().all(keeps_to_its_route));
        Obligation { rule, kept: kept(theory, rule), below }
    };
    doubted.iter().map(obligation).collect()
}

fn kept(theory: &Theory, id: DefId) -> BTreeSet<(usize, Var)> {
    let mut kept = BTreeSet::new();
    for call in Calls::of(theory.rule(id)).calls {
        let [from, to] = call.ends.map(|at| theory.pattern(Site::SubRule(id, at)));
        let unchanged = call.kept().filter(|&var| theory.keeps(var, from, to));
        kept.extend(unchanged.map(|var| (call.ends[0], var)));
    }
    kept
}

fn below(theory: &Theory, id: DefId) -> BTreeSet<DefId> {
    let calls = theory.sites_of(id).into_iter().filter(|site| matches!(site, Site::SubRule(..)));
    let called = calls.flat_map(|site| theory.movers.fitting(theory.pattern(site)));
    let mut found = BTreeSet::from_iter(called.map(|(_, side)| side.definition));
    let mut pending = Vec::from_iter(found.clone());
    while let Some(id) = pending.pop() {
        pending.extend(theory.callees(id).into_iter().filter(|&it| found.insert(it)));
    }
    found
}

fn are_needed(theory: &Theory, id: DefId, sub_rules: &[usize]) -> bool {
    let calls = Calls::of(theory.rule(id)).calls;
    sub_rules.iter().all(|at| calls.iter().any(|call| call.needed && call.ends.contains(at)))
}
