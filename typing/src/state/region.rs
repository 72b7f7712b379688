//! The program's patterns, and the regions into which (reach) groups them.

use aleph_syntax::{DefId, Definition, Diagnostic, Program, Rule, Span, Term, Var};
use rustc_hash::FxHashSet;

use crate::graph::shape::{self, ShapeTable};

/// A program's patterns, ready for looking up.
pub(crate) struct Patterns {
    pub(crate) halting: ShapeTable<()>,
    /// Halting patterns, with all those on one side of an infix taken as one.
    pub(crate) shapes: ShapeTable<Span>,
    /// The sides of sequential rules: 0 is the left.
    pub(crate) sides: ShapeTable<(DefId, usize)>,
    /// The parties of all other rules.
    pub(crate) parties: ShapeTable<Span>,
    /// The skeletons of halting patterns that no rule moves. Nearly every nested term has one.
    inert: FxHashSet<Term>,
}

impl Patterns {
    pub(crate) fn new(program: &Program) -> Patterns {
        let (mut halting, mut shapes, mut sides, mut parties) = (vec![], vec![], vec![], vec![]);
        for (id, definition) in program.running() {
            match definition {
                Definition::Halting(pattern) => {
                    let body = shape::blank(&pattern.pattern);
                    let is_infix = shape::is_infix_side(&body);
                    let shape = if is_infix { shape::skeleton(&body) } else { body.clone() };
                    shapes.push((shape, pattern.span));
                    halting.push((body, ()));
                }
                Definition::Rule(rule) => match sequential(rule) {
                    Some(ends) => {
                        sides.extend([0, 1].map(|end| (shape::blank(ends[end]), (id, end))))
                    }
                    None => {
                        // `Junk| x` holds any term, but as data.
                        let is_holder = |body: &Term| matches!(body.stored_items(), Some([only]) if only.as_var().is_some());
                        let bodies = rule.sides().map(|it| &it.body).filter(|it| !is_holder(it));
                        parties.extend(bodies.map(|body| (shape::blank(body), rule.span)));
                    }
                },
            }
        }
        let sides = ShapeTable::new(sides);
        let mut inert: FxHashSet<Term> =
            halting.iter().map(|(body, ())| shape::skeleton(body)).collect();
        inert.retain(|skeleton| sides.overlapping(skeleton).is_empty());
        Patterns {
            inert,
            halting: ShapeTable::distinct(halting),
            shapes: ShapeTable::distinct(shapes),
            sides,
            parties: ShapeTable::new(parties),
        }
    }

    /// The body with a hole for each computation nested in it, as that may rest at any of its ends.
    pub(crate) fn loosen(&self, body: &Term) -> Term {
        fn down(patterns: &Patterns, term: &Term, depth: usize) -> Term {
            match term.stored_items() {
                None | Some([]) => term.clone(),
                Some(_) if depth > 32 || (depth > 0 && patterns.nests(term)) => shape::hole(),
                Some(items) => {
                    Term::composite(items.iter().map(|item| down(patterns, item, depth + 1)))
                }
            }
        }
        let nests = shape::nested(body).any(|term| self.nests(term));
        if nests { down(self, body, 0) } else { body.clone() }
    }

    fn nests(&self, composite: &Term) -> bool {
        shape::name(composite).is_some() && self.may_move(composite)
    }

    /// Whether a rule may move a composite with this head.
    pub(crate) fn may_move(&self, composite: &Term) -> bool {
        let skeleton = shape::skeleton(composite);
        !self.inert.contains(&skeleton) && !self.sides.overlapping(&skeleton).is_empty()
    }
}

/// The sides of a rule that rewrites one term in place, and whose sub-rules touch no other.
pub(crate) fn sequential(rule: &Rule) -> Option<[&Term; 2]> {
    let stays_inside =
        |sub: &aleph_syntax::SubRule| matches!(sub.party.context, aleph_syntax::Context::Opaque(_));
    rule.sequential().filter(|_| rule.sub_rules.iter().all(stays_inside)).map(<[_; 2]>::from)
}

/// All that is connected to one halting shape.
#[derive(Default)]
pub(crate) struct Region {
    pub(crate) sides: Vec<(Term, Span)>,
    pub(crate) steps: Vec<Step>,
    /// `p ⇝ q`: a term that has come to the first place may match the second.
    pub(crate) links: Vec<(Place, Place)>,
    pub(crate) obstacle: Option<Obstacle>,
}

/// A rule in one scope.
pub(crate) struct Step {
    pub(crate) rule: DefId,
    /// Its two sides, with the scope's continuations filled in.
    pub(crate) ends: [Term; 2],
    pub(crate) scope: Scope,
}

/// What is known of the variables that a rule only carries across.
pub(crate) type Scope = Vec<(Var, Term)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Side(usize),
    /// A step, and one of its two ends.
    End(usize, usize),
}

impl Region {
    pub(crate) fn shapes(&self) -> impl Iterator<Item = &Term> {
        self.sides.iter().map(|(shape, _)| shape)
    }

    pub(crate) fn pattern(&self, place: Place) -> &Term {
        match place {
            Place::Side(side) => &self.sides[side].0,
            Place::End(step, end) => &self.steps[step].ends[end],
        }
    }
}

/// Why a relation has no isotype.
#[derive(Clone)]
pub(crate) enum Obstacle {
    Error(Box<Diagnostic>),
    Concurrent(Span),
    Unsupported(Span, &'static str),
    Depends(usize),
    Limit,
}
