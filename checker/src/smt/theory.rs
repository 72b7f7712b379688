//! A program as the proofs see it: its patterns, and where in them a computation may be nested.
//!
//! A nested composite that can be halting and can move is *live*. It may rest at either end, so a
//! pattern is compared with others only after it is *blurred*: each live part gives way to a
//! variable, its *hole*. No blurred pattern can tell whether a nested computation has moved.

use std::collections::BTreeSet;

use aleph_syntax::{Atom, Context, DefId, Definition, Party, Program, Rule, Span, Term, Var};
use rustc_hash::FxHashMap;

use super::Reach;
use super::script::{Script, any};
use crate::plain_matching::{Index, compatible, subsumes};
use crate::{Corner, Place};

/// Where rules move `(S n)`, a larger number in a pattern is one hole about which nothing is known.
const LARGEST_OPENED: u64 = 16;

pub(super) struct Theory<'a> {
    pub(super) program: &'a Program,
    reach: &'a Reach,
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
    pub(super) fn new(program: &'a Program, reach: &'a Reach) -> Self {
        let mut theory = Theory::with(program, reach, FxHashMap::default());
        loop {
            let mut blurred = theory.blurred.clone();
            for site in program.numbered().filter(|&it| theory.counts(it)).flat_map(sites) {
                let shape = theory.blur(theory.written(site), Some(site));
                if !shape.holes.is_empty() {
                    blurred.insert(site, shape);
                }
            }
            if blurred == theory.blurred {
                return theory;
            }
            theory = Theory::with(program, reach, blurred);
        }
    }

    fn with(program: &'a Program, reach: &'a Reach, blurred: FxHashMap<Site, Shape>) -> Self {
        let empty = || Index::new(Vec::new());
        let theory = Theory { program, reach, movers: empty(), halting: empty(), blurred };
        let (mut movers, mut halting) = (Vec::new(), Vec::new());
        for site in theory.running().flat_map(sites) {
            let Site::Head(corner) = site else { continue };
            match theory.party(site).map(|party| &party.context) {
                None => halting.push((theory.pattern(site).clone(), corner)),
                Some(Context::Opaque(_)) => movers.push((theory.pattern(site).clone(), corner)),
                Some(Context::Pattern(_)) => {}
            }
        }
        Theory { movers: Index::new(movers), halting: Index::new(halting), ..theory }
    }

    /// The rules within reach that run, and every halting pattern.
    pub(super) fn running(&self) -> impl Iterator<Item = (DefId, &'a Definition)> {
        self.program.running().filter(|&it| self.counts(it))
    }

    /// An input may hold any data, so no halting pattern is left out.
    fn counts(&self, (id, definition): (DefId, &Definition)) -> bool {
        self.reach.contains(id) || definition.as_halting().is_some()
    }

    /// A body that is no part of the program has no site.
    pub(super) fn blur(&self, body: &Term, site: Option<Site>) -> Shape {
        let numbers_move = self.numbers_move();
        let opened = |term: &Term| match term.as_u64() {
            Some(n) => numbers_move && (1..=LARGEST_OPENED).contains(&n),
            None => term.stored_items().is_some(),
        };
        let mut holes: Vec<Hole> = Vec::new();
        let mut open = vec![(body.clone(), Vec::new())];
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
                    return Shape { term: Term::composite(items), holes };
                }
                None => (written, Term::composite(items.drain(..)), false),
            };
            let path = open.iter().map(|(_, before)| before.len());
            let live = unopened || opened(&written) && self.is_live(site, path, &written, &pattern);
            let (_, siblings) = open.last_mut().expect("a nested term has a parent");
            if live {
                let name = site.map(Site::name).unwrap_or_default();
                let var = Var::new(&format!("#{name}#{}", holes.len()));
                siblings.push(var.into());
                holes.push(Hole { var, pattern, written, unopened });
            } else {
                siblings.push(pattern);
            }
        }
    }

    /// Whether the composite at `path` can be halting and move. Patterns in which no variable
    /// repeats share a term if each two of them do.
    fn is_live(
        &self,
        site: Option<Site>,
        path: impl Iterator<Item = usize> + Clone,
        written: &Term,
        pattern: &Term,
    ) -> bool {
        if !self.movers.fits(pattern) || !self.halting.fits(pattern) {
            return false;
        }
        if site.is_some_and(|site| self.holes(site).iter().any(|hole| hole.written == *written)) {
            return true;
        }
        let moves_within = |bound: &Term| {
            let mut movers = self.movers.fitting(pattern).filter(|(it, _)| compatible(it, bound));
            movers.any(|(mover, _)| {
                let mut halting = self.halting.fitting(mover);
                halting.any(|(it, _)| compatible(it, pattern) && compatible(it, bound))
            })
        };
        // The term of a sub-rule is halting as a whole, which often rules out what `(p x y)` is.
        let Some(site @ Site::SubRule(..)) = site else { return moves_within(pattern) };
        self.halting.fitting(self.written(site)).any(|(whole, _)| {
            let item = |part: Term, at| part.items().and_then(|items| items.get(at).cloned());
            moves_within(path.clone().try_fold(whole.clone(), item).as_ref().unwrap_or(pattern))
        })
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

    pub(super) fn sites_of(&self, id: DefId) -> Vec<Site> {
        self.program.definition(id).map(|it| sites((id, it))).unwrap_or_default()
    }

    pub(super) fn holes_of(&self, id: DefId) -> impl Iterator<Item = &Hole> {
        self.sites_of(id).into_iter().flat_map(|site| self.holes(site))
    }

    /// The rules that can move a term which this rule creates or leaves behind.
    pub(super) fn callees(&self, id: DefId) -> BTreeSet<DefId> {
        let bodies = self.sites_of(id).into_iter().map(|site| self.pattern(site));
        let patterns = bodies.chain(self.holes_of(id).map(|hole| &hole.pattern));
        patterns.flat_map(|it| self.movers.fitting(it)).map(|(_, side)| side.definition).collect()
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
        self.program.rule(id).expect("the id of a rule")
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
