//! Sub-rules that never run, or that can only stall.

use std::cmp::Reverse;

use aleph_syntax::{Atom, Context, Diagnostic, Origin, Party, Rule, SubRule};
use rustc_hash::FxHashSet;

use super::names;
use super::{Lints, MAX_ADVISED, NO_WILDCARD};
use crate::pattern::{Index, Pattern};
use crate::route::{self, Plan};
use crate::wording::{name_of, shown};

/// A sub-rule as written.
struct Call<'a> {
    /// The position of its rule among the definitions.
    position: usize,
    sides: &'a [SubRule],
    /// Whether its rule has a route, and none that was found uses it.
    unused: bool,
    /// A side that no rule matches.
    unmatched: Option<&'a Party>,
    /// A side that no halting pattern matches.
    not_halting: Option<&'a Party>,
}

impl<'a> Lints<'a> {
    pub(super) fn calls(&mut self, plans: &[Option<Plan>]) {
        let calls = self.examine(plans);
        for call in &calls {
            let warning = if call.unused {
                unused(call)
            } else if let Some(side) = call.unmatched {
                self.unmatched(call, side, &calls)
            } else if let Some(side) = call.not_halting {
                self.not_halting(side)
            } else {
                continue;
            };
            self.found.push(warning);
        }
    }

    fn examine(&self, plans: &[Option<Plan>]) -> Vec<Call<'a>> {
        let mut calls = Vec::new();
        for (position, definition) in self.program.definitions().iter().enumerate() {
            let Some(rule) = definition.as_rule() else { continue };
            if rule.origin != Origin::Written || !self.program.sources().is_users(rule.span) {
                continue;
            }
            let plan = plans[position].as_ref();
            let used = plan.map(|plan| on_some_route(rule, plan, self.program.implicit_dup()));
            calls.extend(rule.sub_rules.chunk_by(|a, b| a.statement == b.statement).map(|sides| {
                let unused = used.as_ref().is_some_and(|used| !used.contains(&sides[0].statement));
                Call { position, sides, unused, unmatched: None, not_halting: None }
            }));
        }
        // A relation that is a parameter may well be defined by the program that imports this one.
        let is_judged = |party: &&Party| {
            matches!(party.context, Context::Opaque(_))
                && name_of(&party.body).is_some()
                && !self.shapes.may_run_within(&party.body)
        };
        let sides = calls.iter().enumerate().flat_map(|(at, call)| {
            call.sides.iter().map(|side| &side.party).filter(is_judged).map(move |side| (at, side))
        });
        let sides: Vec<_> = sides.collect();
        let index = Index::new(sides.iter().map(|(_, side)| Pattern::of(side)).collect());
        let rules = index.partners(&self.running.sides.index, |_, _| true);
        let halting = index.partners(&self.running.halting.index, |_, _| true);
        for (((at, side), rule), halting) in sides.into_iter().zip(rules).zip(halting) {
            let call = &mut calls[at];
            call.unmatched = call.unmatched.or(rule.is_none().then_some(side));
            call.not_halting = call.not_halting.or(halting.is_none().then_some(side));
        }
        calls
    }

    fn unmatched(&self, call: &Call, side: &Party, calls: &[Call]) -> Diagnostic {
        let warning = Diagnostic::warning("unmatched-sub-rule", "no rule can match this sub-rule")
            .at(side.span, "");
        let name = name_of(&side.body).filter(|_| self.found.len() < MAX_ADVISED);
        let Some(name) = name else { return warning };
        let defined = names::defined(self.program, call.position);
        if let Some(&(_, span)) = defined.iter().find(|&&(other, _)| other == name) {
            let remark = format!("a rule for `{}`, whose patterns do not fit", shown(name));
            let warning = warning.at(span, remark);
            let has_blank = [side.span, span].iter().any(|&span| {
                self.blank(span).is_some() && !self.program.sources().text(span).contains('=')
            });
            return if has_blank { warning.help(NO_WILDCARD) } else { warning };
        }
        let warning = warning.note(format!("no rule is named `{}`", shown(name)));
        match calls.iter().find(|other| other.is_meant_to_define(name)) {
            Some(other) => warning
                .at(other.sides[0].span, "this ends with `.`, so it is a sub-rule too")
                .help("to define a rule, end it with `;`"),
            None => names::advise(warning, name, &defined),
        }
    }

    fn not_halting(&self, side: &Party) -> Diagnostic {
        let warning = Diagnostic::warning("not-halting", "no halting pattern matches this side")
            .at(side.span, "")
            .note("a sub-rule runs from one halting term to another");
        self.advise_halting(warning, &side.body)
    }
}

impl Call<'_> {
    fn is_meant_to_define(&self, name: Atom) -> bool {
        self.unused && name.scope() != 0 && name_of(&self.sides[0].party.body) == Some(name)
    }
}

/// The sub-rules of the plan, and those that could stand in for one of them. The paper invites
/// authors to relate variables in more ways than one and leave the choice to the serialiser.
fn on_some_route(rule: &Rule, plan: &Plan, implicit_dup: bool) -> FxHashSet<u32> {
    const MAX_SEARCHES: usize = 32;
    const STEPS_PER_SEARCH: u64 = 100_000;
    let statements = |rule: &Rule, plan: &Plan| -> FxHashSet<u32> {
        plan.moves().iter().map(|step| rule.sub_rules[step.sub_rule].statement).collect()
    };
    let planned = statements(rule, plan);
    let (mut used, count) = (planned.clone(), rule.sub_rules.last().map_or(0, |sub| sub.statement));
    let Some(spare) = (1..=count).find(|number| !planned.contains(number)) else { return used };
    // Alternatives tend to be written side by side.
    let mut candidates: Vec<_> = planned.into_iter().collect();
    candidates.sort_by_key(|&number| (number.abs_diff(spare), Reverse(number)));
    for omitted in candidates.into_iter().take(MAX_SEARCHES) {
        if used.len() == count as usize {
            break;
        }
        let mut smaller = rule.clone();
        smaller.sub_rules.retain(|sub| sub.statement != omitted);
        if let Ok(other) = route::plan(&smaller, implicit_dup, STEPS_PER_SEARCH) {
            used.extend(statements(&smaller, &other));
        }
    }
    used
}

fn unused(call: &Call) -> Diagnostic {
    let span = call.sides[0].span;
    let warning = Diagnostic::warning("unused-sub-rule", "this sub-rule never runs");
    if call.unmatched.is_some() {
        return warning
            .at(span, "the route does not use it, and no rule matches it")
            .help("it ends with `.`; to define a rule, end it with `;`");
    }
    let variables = |side: &SubRule| {
        let mut variables = side.party.variables();
        variables.sort_unstable();
        variables
    };
    match call.sides {
        [left, right] if variables(left) == variables(right) => warning
            .at(span, "it teaches no variable, so it guards nothing")
            .help("to guard a rule, make the sub-rule yield a variable that the rule needs"),
        _ => warning
            .at(span, "the route does without it, so it guards nothing")
            .help("`aleph plan` shows the route"),
    }
}
