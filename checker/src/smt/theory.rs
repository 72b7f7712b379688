//! A program as the proofs see it: its patterns, and where in them a computation may be nested.
//!
//! A nested composite that can be halting and can move is *live*. It may rest at either end, so a
//! pattern is compared with others only after it is *blurred*: each live part gives way to a
//! variable, its *hole*. No blurred pattern can tell whether a nested computation has moved.

use aleph_syntax::{Atom, Context, DefId, Definition, Party, Program, Rule, Span, Term, Var};
use rustc_hash::FxHashMap;

use super::pattern::{Index, subsumes};
use super::script::{Renaming, Script, all, any};
use super::solver::{Answer, Solver, SolverError};
use crate::{Corner, Place};

/// Where rules move `(S n)`, a larger number in a pattern is one hole about which nothing is known.
const LARGEST_OPENED: u64 = 16;

pub(super) struct Theory<'a> {
    pub(super) program: &'a Program,
    /// The blurred sides that can match a term in any context, and so a nested or a local one.
    pub(super) movers: Index<Corner>,
    /// The blurred halting patterns.
    pub(super) halting: Index<Corner>,
    /// Only the patterns that have a hole.
    pub(super) blurred: FxHashMap<Site, Shape>,
}

/// One pattern of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Site {
    Head(Corner),
    SubRule(DefId, usize),
}

/// A blurred pattern.
#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    pub(super) term: Term,
    /// Innermost first.
    pub(super) holes: Vec<Hole>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Hole {
    pub(super) var: Var,
    /// What stood here, with its own live parts blurred.
    pub(super) pattern: Term,
    /// What stood here.
    pub(super) written: Term,
    /// Whether it is a large number, any part of which may move.
    pub(super) unopened: bool,
}

impl<'a> Theory<'a> {
    /// Blurring one pattern can make another live, so this goes on until nothing changes.
    pub(super) fn new(program: &'a Program, solver: &mut Solver) -> Result<Self, SolverError> {
        let mut theory = Theory::with(program, FxHashMap::default());
        loop {
            let mut blurred = theory.blurred.clone();
            for site in (0..).map(DefId).zip(program.definitions()).flat_map(sites) {
                let shape = theory.blur(site, solver)?;
                if !shape.holes.is_empty() {
                    blurred.insert(site, shape);
                }
            }
            if blurred == theory.blurred {
                return Ok(theory);
            }
            theory = Theory::with(program, blurred);
        }
    }

    fn with(program: &'a Program, blurred: FxHashMap<Site, Shape>) -> Self {
        let empty = || Index::new(Vec::new());
        let theory = Theory { program, movers: empty(), halting: empty(), blurred };
        let (mut movers, mut halting) = (Vec::new(), Vec::new());
        for site in program.running().flat_map(sites) {
            let Site::Head(corner) = site else { continue };
            match theory.party(site).map(|party| &party.context) {
                None => halting.push((theory.pattern(site).clone(), corner)),
                Some(Context::Opaque(_)) => movers.push((theory.pattern(site).clone(), corner)),
                Some(Context::Pattern(_)) => {}
            }
        }
        Theory { movers: Index::new(movers), halting: Index::new(halting), ..theory }
    }

    fn blur(&self, site: Site, solver: &mut Solver) -> Result<Shape, SolverError> {
        let numbers_move = self.numbers_move();
        let opened = |term: &Term| match term.as_u64() {
            Some(n) => numbers_move && (1..=LARGEST_OPENED).contains(&n),
            None => term.stored_items().is_some(),
        };
        let mut holes: Vec<Hole> = Vec::new();
        let mut open = vec![(self.written(site).clone(), Vec::new())];
        loop {
            let (written, mut items) = open.pop().expect("the body is the last to be closed");
            let next = written.items().and_then(|all| all.get(items.len()).cloned());
            let (written, pattern, unopened) = match next {
                Some(item) if opened(&item) => {
                    open.extend([(written, items), (item, Vec::new())]);
                    continue;
                }
                Some(item) => {
                    open.push((written, items));
                    let unopened = numbers_move && item.items().is_some();
                    (item.clone(), item, unopened)
                }
                None if open.is_empty() => {
                    return Ok(Shape { term: Term::composite(items), holes });
                }
                None => (written, Term::composite(items.drain(..)), false),
            };
            let live =
                unopened || opened(&written) && self.is_live(site, &written, &pattern, solver)?;
            let (_, siblings) = open.last_mut().expect("a nested term has a parent");
            if live {
                let var = Var::new(&format!("#{}#{}", site.name(), holes.len()));
                siblings.push(var.into());
                holes.push(Hole { var, pattern, written, unopened });
            } else {
                siblings.push(pattern);
            }
        }
    }

    /// The term of a sub-rule is halting as a whole, which often rules out what `(p x y)` could be.
    fn is_live(
        &self,
        site: Site,
        written: &Term,
        pattern: &Term,
        solver: &mut Solver,
    ) -> Result<bool, SolverError> {
        if !self.movers.fits(pattern) || !self.halting.fits(pattern) {
            return Ok(false);
        }
        if self.holes(site).iter().any(|hole| hole.written == *written) {
            return Ok(true);
        }
        let question =
            format!("Can {} be halting and move, {}?", written.show().brief(), self.at(site));
        let (mut script, mut renaming) = (Script::new("nested", question), Renaming::default());
        let nested = script.rename(pattern, &mut renaming);
        let mut facts = vec![self.halts(&nested, &mut script), self.moves(&nested, &mut script)];
        if let Site::SubRule(..) = site {
            let body = script.rename(self.written(site), &mut renaming);
            facts.push(self.halts(&body, &mut script));
        }
        Ok(!matches!(solver.ask(&script, &all(facts))?, Answer::Unsat))
    }

    pub(super) fn numbers_move(&self) -> bool {
        self.movers.fits(&Term::composite([Atom::S.into(), Var::new("n").into()]))
    }

    /// A formula that holds if the composite is halting.
    pub(super) fn halts(&self, term: &Term, script: &mut Script) -> String {
        if self.always_halts(term) {
            return "true".into();
        }
        any(self.halting.fitting(term).map(|(pattern, _)| script.matches(term, pattern)))
    }

    /// A formula that holds if some rule can move the composite.
    pub(super) fn moves(&self, term: &Term, script: &mut Script) -> String {
        any(self.movers.fitting(term).map(|(pattern, _)| script.matches(term, pattern)))
    }

    /// Whether one halting pattern matches every instance.
    pub(super) fn always_halts(&self, term: &Term) -> bool {
        self.halting.fitting(term).any(|(_, corner)| subsumes(corner.body(self.program), term))
    }

    /// The blurred pattern.
    pub(super) fn pattern(&self, site: Site) -> &Term {
        self.blurred.get(&site).map_or_else(|| self.written(site), |shape| &shape.term)
    }

    pub(super) fn holes(&self, site: Site) -> &[Hole] {
        self.blurred.get(&site).map_or(&[], |shape| &shape.holes)
    }

    pub(super) fn written(&self, site: Site) -> &'a Term {
        match site {
            Site::Head(corner) => corner.body(self.program),
            Site::SubRule(id, at) => &self.rule(id).sub_rules[at].party.body,
        }
    }

    pub(super) fn span(&self, site: Site) -> Span {
        match site {
            Site::Head(corner) => corner.span(self.program),
            Site::SubRule(id, at) => self.rule(id).sub_rules[at].span,
        }
    }

    /// `at file:line:column`.
    pub(super) fn at(&self, site: Site) -> String {
        format!("at {}", self.program.sources().locate(self.span(site)))
    }

    /// None for a halting pattern.
    pub(super) fn party(&self, site: Site) -> Option<&'a Party> {
        let rule = self.program.definition(site.definition())?.as_rule()?;
        match site {
            Site::Head(Corner { place: Place::Input(at), .. }) => rule.inputs.get(at),
            Site::Head(Corner { place: Place::Output(at), .. }) => rule.outputs.get(at),
            Site::Head(_) => None,
            Site::SubRule(_, at) => Some(&rule.sub_rules[at].party),
        }
    }

    pub(super) fn rule(&self, id: DefId) -> &'a Rule {
        self.program.definition(id).and_then(Definition::as_rule).expect("the id of a rule")
    }

    /// The parties on the side of this one, and those on the other side.
    pub(super) fn sides(&self, corner: Corner) -> [Vec<Corner>; 2] {
        let (definition, rule) = (corner.definition, self.rule(corner.definition));
        let side = |count, place: fn(usize) -> Place| {
            (0..count).map(|at| Corner { definition, place: place(at) }).collect()
        };
        let inputs = side(rule.inputs.len(), Place::Input);
        let outputs = side(rule.outputs.len(), Place::Output);
        if matches!(corner.place, Place::Input(_)) { [inputs, outputs] } else { [outputs, inputs] }
    }

    /// The party that takes this one's place when its rule applies.
    pub(super) fn successor(&self, corner: Corner) -> Option<Corner> {
        let context = |corner| self.party(Site::Head(corner)).map(|party| &party.context);
        let [_, others] = self.sides(corner);
        others.into_iter().find(|&other| context(other) == context(corner))
    }
}

impl Site {
    pub(super) fn definition(self) -> DefId {
        match self {
            Site::Head(corner) => corner.definition,
            Site::SubRule(id, _) => id,
        }
    }

    /// Tells it from the other sites of its definition.
    fn name(self) -> String {
        match self {
            Site::Head(corner) => format!("{:?}", corner.place),
            Site::SubRule(_, at) => at.to_string(),
        }
    }
}

/// Every pattern of a definition.
pub(super) fn sites((definition, written): (DefId, &Definition)) -> Vec<Site> {
    let head = |place| Site::Head(Corner { definition, place });
    let Definition::Rule(rule) = written else { return vec![head(Place::Halting)] };
    let inputs = (0..rule.inputs.len()).map(Place::Input);
    let heads = inputs.chain((0..rule.outputs.len()).map(Place::Output)).map(head);
    heads.chain((0..rule.sub_rules.len()).map(|at| Site::SubRule(definition, at))).collect()
}
