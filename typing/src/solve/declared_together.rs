//! Sorts the constructors of `data` statements into the types that their author had in mind.
//!
//! A run of statements may declare several types, as `data Tape l x r; data Sym x; data Blank;` does.
//! Constructors that share a place anywhere in the program are of one type. A *record* is a type by
//! itself. Any other constructor has been forgotten, and joins the nearest type in the text.

use aleph_syntax::{Definition, Origin, Span, Term};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::state::engine::Engine;
use crate::state::settings::Settings;

struct Declared {
    constructor: Constructor,
    run: usize,
    /// How near the statement before it is. None if that is of another run.
    gap: Option<Gap>,
}

#[derive(Clone, Copy, PartialEq)]
enum Gap {
    SameLine,
    SameParagraph,
    BlankLine,
}

/// What the program shows of a constructor, or of the best known in a group.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Never,
    Mentioned,
    Record,
    /// It shares a place with another.
    Alternative,
}

/// The constructors of one implied type.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) constructors: Vec<Constructor>,
    /// The run of statements that declares the last of them.
    pub(super) run: usize,
}

/// The declared constructors, by their positions, as they are being sorted.
struct Sorting {
    declared: Vec<Declared>,
    groups: UnionFind<usize>,
    /// That of a group is kept at its root.
    uses: Vec<Use>,
}

pub(super) fn declared_together(engine: &Engine) -> Vec<Group> {
    let (mentioned, taken_apart) = mentions(engine);
    let declared = declarations(engine, &mentioned);
    let is_mentioned = |it: &Declared| mentioned.contains(&it.constructor);
    let uses = declared
        .iter()
        .map(|it| if is_mentioned(it) { Use::Mentioned } else { Use::Never })
        .collect();
    let mut sorting = Sorting { groups: UnionFind::new(declared.len()), declared, uses };
    let holdings = sorting.join_alternatives(engine);
    sorting.mark_records(&taken_apart, &holdings);
    for gap in [Gap::SameLine, Gap::SameParagraph, Gap::BlankLine] {
        sorting.join_strays(gap, &engine.settings);
    }

    let mut types = vec![Group::default(); sorting.declared.len()];
    for (at, it) in sorting.declared.iter().enumerate() {
        let group = &mut types[sorting.groups.find(at)];
        group.constructors.push(it.constructor);
        group.run = it.run;
    }
    types.retain(|group| !group.constructors.is_empty());
    types
}

impl Sorting {
    /// Joins the constructors that share a place. Gives each that is alone in some place, with each
    /// that its fields hold there.
    fn join_alternatives(&mut self, engine: &Engine) -> FxHashSet<(usize, usize)> {
        let numbers: FxHashMap<_, _> =
            self.declared.iter().map(|it| it.constructor).zip(0..).collect();
        let own = engine
            .solutions()
            .into_iter()
            .filter(|it| engine.has_written_rules(it.members[0].unit));
        let mut holdings = FxHashSet::default();
        for store in own.map(|solution| &solution.store) {
            let declared_in = |ty| store.constructors(ty).filter_map(|c| numbers.get(&c).copied());
            for ty in store.roots().into_iter().filter(|&ty| !store.node(ty).marks.is_name) {
                match declared_in(ty).collect::<Vec<usize>>()[..] {
                    [] => {}
                    [one] => {
                        let inside = store.reachable_through(&[ty], |part| {
                            part == ty || declared_in(part).next().is_none()
                        });
                        holdings.extend(
                            inside.into_iter().flat_map(declared_in).map(|held| (one, held)),
                        );
                    }
                    ref several => {
                        for &one in several {
                            self.groups.union(one, several[0]);
                            self.uses[one] = Use::Alternative;
                        }
                    }
                }
            }
        }
        holdings
    }

    /// A record is taken apart by some head. It holds a type of its own run, or else it is set apart.
    fn mark_records(
        &mut self,
        taken_apart: &FxHashSet<Constructor>,
        holdings: &FxHashSet<(usize, usize)>,
    ) {
        let is_neighbour = |&&(one, held): &&(usize, usize)| {
            self.uses[held] == Use::Alternative && self.declared[one].run == self.declared[held].run
        };
        let holders: FxHashSet<usize> =
            holdings.iter().filter(is_neighbour).map(|&(one, _)| one).collect();
        for at in 0..self.declared.len() {
            if taken_apart.contains(&self.declared[at].constructor)
                && (holders.contains(&at) || self.is_set_apart(at))
            {
                self.uses[at] = self.uses[at].max(Use::Record);
            }
        }
    }

    /// Whether it has a line to itself, and does not look like one more line of a type.
    fn is_set_apart(&self, at: usize) -> bool {
        let gap = |at: usize| self.declared.get(at).and_then(|it| it.gap);
        let has_line = |at| ![gap(at), gap(at + 1)].contains(&Some(Gap::SameLine));
        let continues = |other: usize| {
            gap(other.max(at)) == Some(Gap::SameParagraph)
                && has_line(other)
                && self.uses[other] == Use::Alternative
        };
        let is_amid =
            gap(at).is_some() && gap(at + 1).is_some() && self.groups.equiv(at - 1, at + 1);
        has_line(at) && !is_amid && !continues(at.saturating_sub(1)) && !continues(at + 1)
    }

    /// Joins neighbours across gaps of one kind, where one of them belongs to no type yet.
    fn join_strays(&mut self, gap: Gap, settings: &Settings) {
        let places: Vec<usize> =
            (0..self.declared.len()).filter(|&at| self.declared[at].gap == Some(gap)).collect();
        // A record is the last place to put one.
        for shunned in [Some(Use::Record), None] {
            for &at in &places {
                let best = self.use_of(at - 1).max(self.use_of(at));
                let has_stray = self.is_stray(at - 1, gap) || self.is_stray(at, gap);
                if settings.takes_whole_runs || (has_stray && Some(best) != shunned) {
                    self.groups.union(at - 1, at);
                    self.uses[self.groups.find(at)] = best;
                }
            }
        }
    }

    /// Only a lone constructor that no rule mentions crosses a blank line.
    fn is_stray(&self, at: usize, gap: Gap) -> bool {
        let is_joined = |other| self.groups.try_equiv(at, other) == Ok(true);
        match gap {
            Gap::BlankLine => {
                self.use_of(at) == Use::Never
                    && !is_joined(at.wrapping_sub(1))
                    && !is_joined(at + 1)
            }
            _ => self.use_of(at) <= Use::Mentioned,
        }
    }

    fn use_of(&self, at: usize) -> Use {
        self.uses[self.groups.find(at)]
    }
}

/// The constructors that no named type has, in order. `! Node l r;` declares one as `data` does.
/// Tuples and garbage belong to no one type.
fn declarations(engine: &Engine, mentioned: &FxHashSet<Constructor>) -> Vec<Declared> {
    let (mut declared, mut seen) = (Vec::<Declared>::new(), FxHashSet::default());
    let (sources, mut previous) = (engine.program().sources(), None::<Span>);
    for definition in engine.program().definitions() {
        let halting = match definition {
            Definition::Halting(it) if matches!(it.origin, Origin::Data | Origin::Written) => it,
            Definition::Rule(rule) if rule.origin == Origin::Written => {
                previous = None;
                continue;
            }
            _ => continue,
        };
        let (whole, items) = (&halting.pattern, halting.pattern.stored_items().unwrap_or_default());
        // `data Leaf;` declares `(Leaf)`, though programs write `Leaf`.
        let pattern = match items {
            [atom] if Constructor::of(whole).is_some_and(|c| !mentioned.contains(&c)) => atom,
            _ => whole,
        };
        if let Some(constructor) = Constructor::of(pattern)
            && constructor.name().is_some_and(|name| name.name() != ",")
            && !constructor.is_garbage()
            && engine.data.owner(constructor).is_none()
            && items.iter().skip(1).all(|item| item.as_var().is_some())
            && !engine.patterns.may_move(whole)
            && seen.insert(constructor)
        {
            let is_in_this_file =
                |&span: &Span| sources.locate(span).file == sources.locate(halting.span).file;
            let gap = previous.replace(halting.span).filter(is_in_this_file).map(|span| {
                let text = sources.text(span.min(halting.span).to(span.max(halting.span)));
                match text.lines().any(|line| line.trim().is_empty()) {
                    true => Gap::BlankLine,
                    false if text.contains('\n') => Gap::SameParagraph,
                    false => Gap::SameLine,
                }
            });
            let run = declared.last().map_or(0, |last| last.run + usize::from(gap.is_none()));
            declared.push(Declared { constructor, run, gap });
        }
    }
    declared
}

/// The constructors in the program's own rules, and those that some head has with a variable inside.
fn mentions(engine: &Engine) -> (FxHashSet<Constructor>, FxHashSet<Constructor>) {
    let (mut mentioned, mut taken_apart) = (FxHashSet::default(), FxHashSet::default());
    let rules = engine.program().definitions().iter().filter_map(Definition::as_rule);
    for rule in rules.filter(|rule| rule.origin == Origin::Written) {
        let heads = || rule.inputs.iter().chain(&rule.outputs).map(|party| &party.body);
        let open = heads().flat_map(shape::nested).filter(|term| !term.is_ground());
        taken_apart.extend(open.filter_map(Constructor::of));
        for body in heads().chain(rule.sub_rules.iter().map(|sub| &sub.party.body)) {
            let composites = shape::nested(body).into_iter().chain([body]);
            let items = composites.flat_map(|term: &Term| term.stored_items().unwrap_or_default());
            mentioned.extend(items.filter_map(Constructor::of));
        }
    }
    (mentioned, taken_apart)
}
