//! Each direction of each rule as a list of steps, by the checker's plan.

use aleph_checker::plain_matching::Index;
use aleph_checker::{Checked, Move, PlanWay};
use aleph_syntax::{Atom, Context, Definition, Primitive, Rule, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pattern::{Pattern, Scope};
use super::store::Store;

pub(super) const CONCURRENT: &str = "it needs a concurrent rule";

/// A program, as the machine runs it.
pub(super) struct Compiled {
    /// The two directions of a rule are neighbours: their positions differ in the last bit.
    pub(super) ways: Vec<Way>,
    pub(super) halting: Vec<Pattern>,
    /// The parties of the rules that no run applies.
    pub(super) concurrent: Vec<Pattern>,
    /// The most slots that any of these needs.
    pub(super) most_slots: usize,
    pub(super) is_deterministic: bool,
    /// Whether a number may be other than a value.
    pub(super) moves_numbers: bool,
    pub(super) shapes: Shapes,
}

/// One direction of a rule.
pub(super) struct Way {
    pub(super) from: Pattern,
    pub(super) steps: Vec<Step>,
    pub(super) to: Pattern,
    pub(super) slots: usize,
    /// Whether all that matches `from` is halting.
    pub(super) starts_halting: bool,
}

/// Numbers are slots.
pub(super) enum Step {
    /// Builds a body, runs it, and keeps what it halts at.
    Call(Pattern, usize),
    Match(usize, Pattern),
    Copy {
        original: usize,
        copy: usize,
    },
    Compare {
        left: usize,
        right: usize,
        verdict: usize,
    },
    RequireEqual(usize, usize),
    Unsupported(&'static str),
}

/// What can be told of a pattern before its variables have values.
pub(super) struct Shapes {
    halting: Index<()>,
    moving: Index<()>,
}

impl Shapes {
    fn always_halts(&self, pattern: &Term) -> bool {
        // Only a variable matches an atom that no program can write.
        let stranger = Term::from(Atom::scoped(u32::MAX, "any"));
        self.halting.fits(&pattern.substitute(|_| Some(stranger.clone())))
    }

    /// Whether every composite of this length and first item is a value.
    pub(super) fn is_constructor(&self, items: &[Term]) -> bool {
        let any = Term::from(Var::new("any"));
        let head = items.first().map(|head| head.as_atom().map_or(any.clone(), Term::from));
        let outline =
            Term::composite(head.into_iter().chain(items.iter().skip(1).map(|_| any.clone())));
        !self.moving.fits(&outline) && self.always_halts(&outline)
    }
}

struct Compiler<'a> {
    store: &'a mut Store,
    shapes: &'a Shapes,
    constructors: FxHashMap<(Option<Atom>, usize), bool>,
}

impl Compiled {
    pub(super) fn new(checked: &Checked, store: &mut Store) -> Compiled {
        let (mut halting, mut sequential, mut concurrent) = (Vec::new(), Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        for (id, definition) in checked.program().running() {
            match definition {
                Definition::Halting(it) => {
                    halting.extend(seen.insert(&it.pattern).then_some(&it.pattern))
                }
                Definition::Rule(rule) => match rule.sequential().zip(checked.plan(id)) {
                    Some(((left, right), plan)) => sequential.push((rule, [left, right], plan)),
                    None => concurrent.extend(rule.sides().map(|party| &party.body)),
                },
            }
        }
        let sides = Vec::from_iter(sequential.iter().flat_map(|(_, sides, _)| *sides));
        let index = |all: &[&Term]| Index::new(all.iter().map(|&it| (it.clone(), ())).collect());
        let shapes = Shapes { halting: index(&halting), moving: index(&sides) };
        let successor = Term::composite([Atom::S.into(), Var::new("n").into()]);
        let moves_numbers =
            !shapes.always_halts(&successor) || sides.into_iter().any(fits_a_number);

        let mut compiler = Compiler { store, shapes: &shapes, constructors: FxHashMap::default() };
        let mut ways = Vec::new();
        for (rule, [left, right], plan) in sequential {
            ways.push(compiler.way(rule, [left, right], plan.moves(), PlanWay::Create));
            ways.push(compiler.way(rule, [right, left], plan.reversed().moves(), PlanWay::Consume));
        }
        let mut most_slots = ways.iter().map(|way| way.slots).max().unwrap_or(0);
        let [halting, concurrent] = [halting, concurrent].map(|patterns| {
            Vec::from_iter(patterns.into_iter().map(|pattern| {
                let mut scope = Scope::default();
                let pattern = compiler.matched(pattern, &mut scope);
                most_slots = most_slots.max(scope.slots());
                pattern
            }))
        });
        let is_deterministic = checked.is_deterministic();
        Compiled { ways, halting, concurrent, most_slots, is_deterministic, moves_numbers, shapes }
    }
}

impl Compiler<'_> {
    /// `result` says whether a primitive, in this direction, creates its result or consumes it.
    fn way(&mut self, rule: &Rule, [from, to]: [&Term; 2], moves: &[Move], result: PlanWay) -> Way {
        let (mut scope, mut steps) = (Scope::default(), Vec::new());
        let starts_halting = self.shapes.always_halts(from);
        let from = self.matched(from, &mut scope);
        if let Some(primitive) = &rule.primitive {
            steps.extend(primitive_steps(primitive, result, &mut scope));
        }
        let mut running = Vec::new();
        for Move { sub_rule, way, duplicated, .. } in moves {
            let party = &rule.sub_rules[*sub_rule].party;
            let held = running.iter().position(|(context, _)| *context == &party.context);
            steps.push(match (&party.context, way, held) {
                (Context::Opaque(_), PlanWay::Create, _) => {
                    let (body, end) = (self.built(&party.body, &mut scope), scope.spare());
                    let used = party.body.variables().into_iter();
                    used.filter(|it| !duplicated.contains(it)).for_each(|it| scope.forget(it));
                    running.push((&party.context, end));
                    Step::Call(body, end)
                }
                (_, PlanWay::Consume, Some(held)) => {
                    Step::Match(running.remove(held).1, self.matched(&party.body, &mut scope))
                }
                _ => Step::Unsupported(CONCURRENT),
            });
        }
        let to = self.built(to, &mut scope);
        Way { from, steps, to, slots: scope.slots(), starts_halting }
    }

    fn matched(&mut self, term: &Term, scope: &mut Scope) -> Pattern {
        self.pattern(term, |variable| scope.learn(variable))
    }

    fn built(&mut self, term: &Term, scope: &mut Scope) -> Pattern {
        self.pattern(term, |variable| (scope.slot(variable), None))
    }

    fn pattern(&mut self, term: &Term, slot: impl FnMut(Var) -> (usize, Option<usize>)) -> Pattern {
        let is_constructor = |items: &[Term]| {
            let outline = (items.first().and_then(Term::as_atom), items.len());
            *self.constructors.entry(outline).or_insert_with(|| self.shapes.is_constructor(items))
        };
        Pattern::new(term, self.store, is_constructor, slot)
    }
}

fn primitive_steps(primitive: &Primitive, result: PlanWay, scope: &mut Scope) -> Vec<Step> {
    let Some((kept, yielded)) = primitive.signature() else {
        return vec![Step::Unsupported("it needs a registered primitive")];
    };
    let kept = Vec::from_iter(kept.into_iter().map(|variable| scope.slot(variable)));
    let yielded = scope.slot(yielded);
    let computed = if result == PlanWay::Create { yielded } else { scope.spare() };
    let mut steps = vec![match (primitive, &kept[..]) {
        (Primitive::Dup, &[original]) => Step::Copy { original, copy: computed },
        (Primitive::Eq, &[left, right]) => Step::Compare { left, right, verdict: computed },
        _ => Step::Unsupported("it reads a file"),
    }];
    steps.extend((computed != yielded).then_some(Step::RequireEqual(computed, yielded)));
    steps
}

fn fits_a_number(mut pattern: &Term) -> bool {
    while let Some([head, rest]) = pattern.stored_items() {
        if head.as_var().is_none() && head.as_atom() != Some(Atom::S) {
            return false;
        }
        pattern = rest;
    }
    pattern.as_var().is_some() || pattern.is_nat()
}
