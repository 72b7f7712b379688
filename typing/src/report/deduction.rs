//! The derivation of an isotype: its firings, each under the one that led to it.

use std::sync::Arc;

use aleph_syntax::{Relation, Sources, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::printer::{Inferred, Names, Printer, signature};
use crate::graph::shape;
use crate::graph::store::{Store, Type};
use crate::state::call::{Call, CallKind, Source, names_for};
use crate::state::engine::Engine;
use crate::state::region::{Place, Region};
use crate::state::solution::{Firing, Link, Member, Subject};

/// What would lie deeper than this is listed beside its parent instead.
const MAX_DEPTH: usize = 24;
/// The most constructors shown of what a type was before a rule fired on it.
const MAX_SHOWN: usize = 4;

/// One firing of a rule, with those that follow from it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deduction {
    /// The rule's name, as in `docs/isotypes.md`: `sub`.
    pub rule: &'static str,
    /// The text that it fired on, if there is any.
    pub span: Option<Span>,
    /// What it concluded, with the types as they were in the end.
    pub conclusion: String,
    /// The rules and halting shapes that it reached, and the calls that it made.
    pub children: Vec<Deduction>,
}

struct Builder<'a> {
    engine: &'a Engine,
    region: &'a Region,
    member: &'a Member,
    store: &'a Arc<Store>,
    printer: Printer<'a>,
    names: Names,
    /// Each with its parent and its depth. A parent comes before its children.
    nodes: Vec<(Deduction, Option<usize>, usize)>,
    /// The node that first reached each side and each step.
    of_side: FxHashMap<usize, usize>,
    of_step: FxHashMap<usize, usize>,
}

/// The trees, and the definitions of the names in them.
pub(super) fn derivation(
    engine: &Engine,
    inferred: Inferred,
    unit: usize,
) -> (Vec<Deduction>, Vec<String>) {
    let Some(scheme) = engine.reported(unit) else { return Default::default() };
    let (store, member) = (scheme.store(), &scheme.solution.members[scheme.member]);
    let (region, mut printer) = (engine.region_of(unit), engine.printer(inferred));
    printer.subject = engine.name(unit);
    let (names, (nodes, of_side, of_step)) =
        (names_for(store, scheme.constraints()), Default::default());
    let mut it = Builder { engine, region, member, store, printer, names, nodes, of_side, of_step };
    let whole = it.printer.signature(store, &mut it.names, region.shapes(), &member.sides);
    if let count @ 2.. = engine.overloads[engine.units[unit].region].len() {
        it.add(None, "split", Some(engine.span(unit)), format!("one of {count} overloads"));
    }
    let parts = member.rules.iter().flat_map(|rule| rule.ends.iter().chain(&rule.parties));
    let parts: Vec<Type> = parts.chain(&member.sides).copied().collect();
    let own_types = FxHashSet::from_iter(store.reachable(&parts));
    let (mut of_firing, mut said) = (FxHashMap::default(), FxHashSet::default());
    for (number, &Firing { rule, ref on }) in scheme.solution.firings.iter().enumerate() {
        let node = match *on {
            Subject::Shape(member, side) if member == scheme.member => Some(it.shape(rule, side)),
            Subject::Link(link) if link.member == scheme.member => Some(it.link(rule, link)),
            Subject::Member(member) if member == scheme.member => {
                Some(it.add(None, rule, None, whole.clone()))
            }
            Subject::Call(ref call) => match call.source {
                Source::Step(member, step) if member == scheme.member => {
                    Some(it.of_step.get(&step).copied())
                }
                Source::Firing(earlier) => of_firing.get(&earlier).copied().map(Some),
                _ => None,
            }
            .map(|parent| it.call(parent, rule, call)),
            Subject::Type(ty, count) if own_types.contains(&store.find(ty)) => {
                let (span, conclusion) = it.growth(ty, count);
                said.insert((rule, conclusion.clone()))
                    .then(|| it.add(None, rule, span, conclusion))
            }
            _ => None,
        };
        of_firing.extend(node.map(|node| (number, node)));
    }
    let definitions = it.printer.definitions(&it.names);
    let (mut nodes, mut trees) = (it.nodes, Vec::new());
    while let Some((mut node, parent, _)) = nodes.pop() {
        node.children.reverse();
        parent.map_or(&mut trees, |parent| &mut nodes[parent].0.children).push(node);
    }
    trees.reverse();
    (trees, definitions)
}

impl Builder<'_> {
    fn add(
        &mut self,
        parent: Option<usize>,
        rule: &'static str,
        span: Option<Span>,
        conclusion: String,
    ) -> usize {
        let parent = parent
            .and_then(|at| if self.nodes[at].2 < MAX_DEPTH { Some(at) } else { self.nodes[at].1 });
        let depth = parent.map_or(0, |at| self.nodes[at].2 + 1);
        let deduction = Deduction { rule, span, conclusion, children: Vec::new() };
        self.nodes.push((deduction, parent, depth));
        self.nodes.len() - 1
    }

    fn body(&mut self, shape: &Term, ty: Type) -> Term {
        self.printer.body(self.store, &mut self.names, shape, ty)
    }

    fn side(&mut self, parent: Option<usize>, rule: &'static str, side: usize) -> usize {
        let (shape, span) = &self.region.sides[side];
        let conclusion = self.body(shape, self.member.sides[side]).show().body().to_string();
        self.add(parent, rule, Some(*span), conclusion)
    }

    fn shape(&mut self, rule: &'static str, side: usize) -> usize {
        let node = self.side(None, rule, side);
        self.of_side.insert(side, node);
        node
    }

    fn link(&mut self, rule: &'static str, link: Link) -> usize {
        let parent = match link.from {
            Place::Side(side) => self.of_side.get(&side).copied(),
            Place::End(step, _) => self.of_step.get(&step).copied(),
        };
        let (number, end) = match link.to {
            Place::Side(side) => return self.side(parent, rule, side),
            Place::End(step, end) => (step, end),
        };
        let (step, steps) =
            (&self.region.steps[number], &self.engine.units[self.member.unit].steps);
        let typed = &self.member.rules[steps.partition_point(|&other| other < number)];
        let span = Some(self.engine.rule(step.rule).span);
        let [left, right] =
            [0, 1].map(|end| self.body(&shape::skeleton(&step.ends[end]), typed.ends[end]));
        if self.of_step.contains_key(&number) {
            let entered = [left, right][end].show().body().to_string();
            return self.add(parent, rule, span, format!("again, at {entered}"));
        }
        let each = typed.variables.iter().map(|&(var, ty)| {
            format!("{var} : {}", self.printer.ty(self.store, &mut self.names, ty))
        });
        let mut variables: Vec<String> = each.collect();
        variables.dedup();
        let with = if variables.is_empty() { "" } else { "  with " };
        let conclusion = format!("{}{with}{}", Relation::show(&left, &right), variables.join(", "));
        let node = self.add(parent, rule, span, conclusion);
        for (var, continuation) in &step.scope {
            self.add(Some(node), "scope", span, format!("{var} is {continuation}"));
        }
        self.of_step.insert(number, node);
        node
    }

    fn call(&mut self, parent: Option<usize>, rule: &'static str, call: &Call) -> usize {
        let bodies = call.typed(&mut self.printer, self.store, &mut self.names);
        let conclusion = match call.kind {
            CallKind::SubRule => signature(&bodies),
            CallKind::Nested | CallKind::Asked => bodies[0].to_string(),
        };
        self.add(parent, rule, Some(call.span), conclusion)
    }

    /// A node keeps the alternatives that it had at the front of its own list, whatever it has joined.
    fn growth(&mut self, ty: Type, count: usize) -> (Option<Span>, String) {
        let before = &self.store.nodes[ty.0 as usize].alternatives[..count];
        let mut shown: Vec<String> =
            before.iter().filter_map(|a| Some(a.constructor.pattern()?.to_string())).collect();
        shown.dedup();
        if shown.len() > MAX_SHOWN {
            shown.splice(MAX_SHOWN.., ["…".into()]);
        }
        let before_text = if shown.is_empty() { "a variable".into() } else { shown.join(" | ") };
        let after = self.printer.ty(self.store, &mut self.names, ty);
        (before.iter().find_map(|a| a.origin), format!("{before_text}  is in  {after}"))
    }
}

/// The lines of the trees.
pub(super) fn draw(trees: &[Deduction], sources: &Sources) -> Vec<String> {
    let mut pending: Vec<_> =
        trees.iter().rev().map(|tree| (tree, String::new(), String::new())).collect();
    let mut lines = Vec::new();
    while let Some((Deduction { rule, span, conclusion, children }, branch, margin)) = pending.pop()
    {
        let place = span.map(|span| format!("  ({})", sources.locate(span))).unwrap_or_default();
        lines.push(format!("{branch}({rule}) {conclusion}{place}"));
        for (from_last, child) in children.iter().rev().enumerate() {
            let [branch, below] =
                if from_last == 0 { ["└─ ", "   "] } else { ["├─ ", "│  "] };
            pending.push((child, format!("{margin}{branch}"), format!("{margin}{below}")));
        }
    }
    lines
}
