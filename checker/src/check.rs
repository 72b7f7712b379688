//! All the static checks, in one pass.

use std::sync::Arc;

use aleph_syntax::{DefId, Definition, Diagnostic, Program, Rejection, Rule, setters};

use crate::route::{self, NoPlan, Plan, TransitionGraph};
use crate::{lint, overlap, variables};

/// Planning ends once this many searches have reached the limit, so that a refusal is quick.
const MAX_UNDECIDED_RULES: usize = 5;

/// Checks a program with the default options.
pub fn check(program: impl Into<Arc<Program>>) -> Result<Checked, Refusal> {
    StaticChecker::new().check(program)
}

/// The static checks, with their options.
#[derive(Clone, Debug)]
pub struct StaticChecker {
    allow_ambiguity: bool,
    warnings: bool,
    route_limit: u64,
}

/// A program that passed, with a plan for each rule. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Checked {
    program: Arc<Program>,
    plans: Arc<[Option<Plan>]>,
    warnings: Arc<[Diagnostic]>,
    deterministic: bool,
}

/// Why a program did not pass. Prints as the rendered diagnostics.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{rejection}")]
#[non_exhaustive]
pub struct Refusal {
    /// The errors, then the warnings.
    pub rejection: Rejection,
    /// Whether the only errors are searches that reached the limit, so that no fault is known.
    pub undecided: bool,
}

impl StaticChecker {
    /// The steps that the search for one rule's route may take, unless told otherwise.
    pub const DEFAULT_ROUTE_LIMIT: u64 = 50_000_000;

    /// Refuses ambiguity and gives warnings.
    pub fn new() -> StaticChecker {
        let route_limit = StaticChecker::DEFAULT_ROUTE_LIMIT;
        StaticChecker { allow_ambiguity: false, warnings: true, route_limit }
    }

    setters! {
        /// Lets a program pass that fails only the triangle check. See [`Checked::is_deterministic`].
        allow_ambiguity: bool,
        /// Whether to look for warnings. They never change the verdict.
        warnings: bool,
        /// Sets the steps that the search for one rule's route may take.
        route_limit: u64,
    }

    /// Checks variables and overlaps, and plans each rule.
    pub fn check(&self, program: impl Into<Arc<Program>>) -> Result<Checked, Refusal> {
        let program = program.into();
        let mut errors = Vec::new();
        let well_formed = variables::check(&program, &mut errors);
        let deterministic = overlap::is_deterministic(&program, &well_formed);
        if !deterministic && !self.allow_ambiguity {
            overlap::report(&program, &well_formed, &mut errors);
        }
        let (plans, undecided_rules) = self.plan_all(&program, &well_formed, &mut errors);
        let mut warnings = Vec::new();
        if self.warnings {
            warnings = [program.warnings().to_vec(), lint::warnings(&program, &plans)].concat();
        }
        for diagnostics in [&mut errors, &mut warnings] {
            diagnostics.sort_by_key(|found| found.labels.first().map(|&(span, _)| span));
        }
        if errors.is_empty() {
            let (plans, warnings) = (plans.into(), warnings.into());
            return Ok(Checked { program, plans, warnings, deterministic });
        }
        let undecided = errors.len() == undecided_rules;
        errors.append(&mut warnings);
        Err(Refusal { rejection: Rejection::new(program.sources().clone(), errors), undecided })
    }

    /// The plans by definition, and how many searches reached the limit.
    fn plan_all(
        &self,
        program: &Program,
        well_formed: &[bool],
        errors: &mut Vec<Diagnostic>,
    ) -> (Vec<Option<Plan>>, usize) {
        let mut plans = vec![None; well_formed.len()];
        let (mut undecided, mut explainer) = (0, route::Explainer::new(program));
        for (index, definition) in program.definitions().iter().enumerate() {
            let Definition::Rule(rule) = definition else { continue };
            if !well_formed[index] || undecided == MAX_UNDECIDED_RULES {
                continue;
            }
            match route::plan(rule, program.implicit_dup(), self.route_limit) {
                Ok(plan) => plans[index] = Some(plan),
                Err(NoPlan::NoRoute(gap)) => errors.push(explainer.no_route(index, rule, &gap)),
                Err(NoPlan::Limit) => {
                    undecided += 1;
                    errors.push(route::Explainer::limit(rule, self.route_limit));
                }
            }
        }
        (plans, undecided)
    }
}

impl Default for StaticChecker {
    fn default() -> StaticChecker {
        StaticChecker::new()
    }
}

impl Checked {
    /// The program.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The plan of a rule. A halting pattern has none.
    pub fn plan(&self, id: DefId) -> Option<&Plan> {
        self.plans.get(id.0 as usize)?.as_ref()
    }

    /// Every rule with its plan, in the order of [`Program::definitions`].
    pub fn plans(&self) -> impl Iterator<Item = (DefId, &Rule, &Plan)> {
        self.program.numbered().filter_map(|(id, it)| Some((id, it.as_rule()?, self.plan(id)?)))
    }

    /// This program once for each other route through a sequential rule, with that as its plan.
    #[doc(hidden)]
    pub fn rerouted(&self, id: DefId) -> Vec<Checked> {
        let rule = self.program.rule(id);
        let rule = rule.filter(|rule| rule.sequential().is_some() && rule.primitive.is_none());
        let Some((rule, plan)) = rule.zip(self.plan(id)) else { return Vec::new() };
        let with_plan = |plan| {
            let mut plans = self.plans.to_vec();
            plans[id.0 as usize] = Some(plan);
            Checked { plans: plans.into(), ..self.clone() }
        };
        let routes = route::other_routes(rule, plan, self.program.implicit_dup());
        routes.into_iter().map(with_plan).collect()
    }

    /// What loading and checking found suspect, in source order.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether the program has no triangle at all, not even one that is allowed or marked.
    pub fn is_deterministic(&self) -> bool {
        self.deterministic
    }
}

impl TransitionGraph {
    /// The graph of a rule, cut short at `max_nodes`, though never short of the plan's own nodes.
    /// A halting pattern has none.
    pub fn of(checked: &Checked, id: DefId, max_nodes: usize) -> Option<TransitionGraph> {
        let program = checked.program();
        Some(TransitionGraph::new(program, program.rule(id)?, checked.plan(id)?, max_nodes))
    }
}
