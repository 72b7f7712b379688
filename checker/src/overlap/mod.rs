//! The paper's ambiguity check: no term may match two rule sides and any third pattern.

mod report;

use std::ops::ControlFlow;

use aleph_syntax::{DefId, Definition, Party, Program, Span, Term};

pub(crate) use self::report::report;
use crate::pattern::{Index, Pattern, Then};

/// Three patterns that one term matches, at least two of them sides of rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Triangle {
    /// Two sides of rules, then a third side or a halting pattern.
    pub corners: [Corner; 3],
    /// The pattern of the bodies that match all three. Each variable is a wildcard, even where
    /// two have one name.
    pub overlap: Term,
    /// One such body, with no variables.
    pub witness: Term,
    /// A context for the witness, unless any will do.
    pub context: Option<Term>,
    /// Whether one of the rules is marked `-- overlap intended`, and none is exclusive.
    pub intended: bool,
}

/// One pattern of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Corner {
    /// The definition that holds it.
    pub definition: DefId,
    /// Where it stands in that definition.
    pub place: Place,
}

/// Where a pattern stands in its definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// It is a halting pattern.
    Halting,
    /// This party of the left side.
    Input(usize),
    /// This party of the right side.
    Output(usize),
}

/// The triangles of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Triangles {
    /// In the order of their corners.
    pub found: Vec<Triangle>,
    /// Whether these are all of them.
    pub complete: bool,
}

/// Up to `limit` triangles of the program as written, the marked ones included.
///
/// A variable that repeats in a pattern, which [`check`](crate::check) refuses, is read as two.
pub fn triangles(program: &Program, limit: usize) -> Triangles {
    Patterns::written(program, |_, _| true).triangles(limit)
}

pub(crate) fn is_deterministic(program: &Program, well_formed: &[bool]) -> bool {
    Patterns::written(program, |id, _| well_formed[id.0 as usize]).triangles(0).complete
}

impl Corner {
    /// The pattern of the body.
    ///
    /// # Panics
    /// If the corner belongs to another program.
    pub fn body(self, program: &Program) -> &Term {
        self.locate(program).0
    }

    /// Where the pattern was written or implied.
    ///
    /// # Panics
    /// If the corner belongs to another program.
    pub fn span(self, program: &Program) -> Span {
        self.locate(program).1
    }

    fn locate(self, program: &Program) -> (&Term, Span) {
        let party = match (self.definition(program), self.place) {
            (Definition::Halting(halting), _) => return (&halting.pattern, halting.span),
            (Definition::Rule(rule), Place::Input(party)) => &rule.inputs[party],
            (Definition::Rule(rule), Place::Output(party)) => &rule.outputs[party],
            (Definition::Rule(_), Place::Halting) => panic!("a corner of another program"),
        };
        (&party.body, party.span)
    }

    fn definition(self, program: &Program) -> &Definition {
        &program.definitions()[self.definition.0 as usize]
    }
}

/// The paper's white nodes, which are sides of rules, and its black ones, which are halting.
pub(crate) struct Patterns<'a> {
    program: &'a Program,
    pub(crate) sides: Nodes,
    pub(crate) halting: Nodes,
}

pub(crate) struct Nodes {
    pub(crate) corners: Vec<Corner>,
    pub(crate) index: Index,
}

impl<'a> Patterns<'a> {
    fn written(program: &'a Program, keep: impl Fn(DefId, &Definition) -> bool) -> Patterns<'a> {
        Patterns::new(program, &mut program.written().filter(|(id, def)| keep(*id, def)))
    }

    pub(crate) fn new(
        program: &'a Program,
        definitions: &mut dyn Iterator<Item = (DefId, &Definition)>,
    ) -> Patterns<'a> {
        let (mut sides, mut halting) = (Vec::new(), Vec::new());
        for (definition, written) in definitions {
            let mut add_side = |parties: &[Party], place: fn(usize) -> Place| {
                sides.extend(parties.iter().enumerate().map(|(position, party)| {
                    (Corner { definition, place: place(position) }, Pattern::of(party))
                }));
            };
            match written {
                Definition::Halting(written) => halting.push((
                    Corner { definition, place: Place::Halting },
                    Pattern::anywhere(&written.pattern),
                )),
                Definition::Rule(rule) => {
                    add_side(&rule.inputs, Place::Input);
                    add_side(&rule.outputs, Place::Output);
                }
            }
        }
        let [sides, halting] = [sides, halting].map(|nodes| {
            let (corners, patterns) = nodes.into_iter().unzip();
            Nodes { corners, index: Index::new(patterns) }
        });
        Patterns { program, sides, halting }
    }

    fn triangles(&self, limit: usize) -> Triangles {
        let mut found = Vec::new();
        let ended = self.search(&|_| true, &mut |corners, pair, third| {
            if found.len() == limit {
                return Then::Stop;
            }
            found.push(self.triangle(corners, &pair.meet(third)));
            Then::Continue
        });
        found.sort_by_key(|triangle| triangle.corners);
        Triangles { found, complete: ended.is_continue() }
    }

    /// Calls `found` with each triangle, the meet of its first two corners and its third pattern.
    /// After [`Then::NextLeft`] it may skip other triangles on those two corners. It may
    /// also skip those whose second corner is no longer `wanted`.
    fn search(&self, wanted: &dyn Fn(Corner) -> bool, found: &mut Found) -> ControlFlow<()> {
        // Even an unambiguous program can have quadratically many edges, so they go in batches.
        let batch = (self.sides.corners.len() + self.halting.corners.len()).max(1024);
        let mut edges = Vec::new();
        self.sides.index.join(&self.sides.index, &mut |a, b| {
            if a < b && wanted(self.sides.corners[b]) {
                edges.push((a, b));
            }
            if edges.len() == batch && self.close(&std::mem::take(&mut edges), found).is_break() {
                return Then::Stop;
            }
            Then::Continue
        })?;
        self.close(&edges, found)
    }

    /// Looks for a third corner to each edge between two sides.
    fn close(&self, edges: &[(usize, usize)], found: &mut Found) -> ControlFlow<()> {
        let (sides, corners) = (self.sides.index.patterns(), &self.sides.corners);
        let meets = Index::new(edges.iter().map(|&(a, b)| sides[a].meet(&sides[b])).collect());
        for nodes in [&self.halting, &self.sides] {
            meets.join(&nodes.index, &mut |edge, node| {
                let ((a, b), third) = (edges[edge], nodes.corners[node]);
                if third.place != Place::Halting && node <= b {
                    return Then::Continue;
                }
                let triangle = [corners[a], corners[b], third];
                found(triangle, &meets.patterns()[edge], &nodes.index.patterns()[node])
            })?;
        }
        ControlFlow::Continue(())
    }

    fn triangle(&self, corners: [Corner; 3], meet: &Pattern) -> Triangle {
        let ground = |pattern: &Term| pattern.substitute(|_| Some(Term::from(0)));
        let rules = corners.iter().filter_map(|corner| corner.definition(self.program).as_rule());
        Triangle {
            corners,
            overlap: meet.body.clone(),
            witness: ground(&meet.body),
            context: meet.context.as_ref().map(ground),
            intended: rules.clone().any(|rule| rule.overlap_intended)
                && !rules.clone().any(|rule| rule.overlap_exclusive),
        }
    }
}

type Found<'a> = dyn FnMut([Corner; 3], &Pattern, &Pattern) -> Then + 'a;

fn is_marked(definition: &Definition) -> bool {
    definition.as_rule().is_some_and(|rule| rule.overlap_intended || rule.overlap_exclusive)
}
