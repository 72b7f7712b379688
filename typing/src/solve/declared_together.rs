//! Sorts the constructors of `data` statements into the types that their author had in mind.
//!
//! A run of statements may declare several types, as `data Tape l x r; data Sym x; data Blank;` does.
//! Constructors that share a place anywhere in the program are of one type. A *record* is a type by
//! itself. Any other constructor has been forgotten, and joins the nearest type in the text.

use aleph_syntax::{Definition, Origin, Span};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::state::engine::Engine;
use crate::state::settings::Settings;

struct Declared {
    constructor: Constructor,
    run: usize,
    paragraph: usize,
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

/// One constructor has another in a field, with no third between them. Both are positions.
#[derive(PartialEq, Eq, Hash)]
struct Holding {
    holder: usize,
    held: usize,
    /// Whether the place that is held has other constructors too.
    has_choice: bool,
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
    let use_of = |it: &Declared| match mentioned.contains(&it.constructor) {
        true => Use::Mentioned,
        false => Use::Never,
    };
    let uses = declared.iter().map(use_of).collect();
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
    /// Joins the constructors that share a place. Gives what the fields of each hold.
    fn join_alternatives(&mut self, engine: &Engine) -> FxHashSet<Holding> {
        let numbers: FxHashMap<_, _> =
            self.declared.iter().map(|it| it.constructor).zip(0..).collect();
        let mut own = engine.solutions();
        own.retain(|it| engine.has_written_rules(it.members[0].unit));
        let mut holdings = FxHashSet::default();
        for store in own.iter().map(|solution| &solution.store) {
            let declared_in = |ty| store.constructors(ty).filter_map(|c| numbers.get(&c).copied());
            for ty in store.roots().into_iter().filter(|&ty| !store.node(ty).marks.is_name) {
                if let several @ [first, _, ..] = &declared_in(ty).collect::<Vec<usize>>()[..] {
                    for &one in several {
                        self.groups.union(one, *first);
                        self.uses[one] = Use::Alternative;
                    }
                }
                for alternative in &store.node(ty).alternatives {
                    let Some(&holder) = numbers.get(&alternative.constructor) else { continue };
                    let is_plain = |part| declared_in(part).next().is_none();
                    let fields = alternative.fields.get(1..).unwrap_or_default();
                    for part in store.reachable_through(fields, is_plain) {
                        let has_choice = declared_in(part).nth(1).is_some();
                        let holding = |held| Holding { holder, held, has_choice };
                        holdings.extend(declared_in(part).map(holding));
                    }
                }
            }
        }
        holdings
    }

    /// A record is taken apart by some head. It holds a choice of constructors of its own run, or else
    /// it is set apart. One that may as well be a constructor of the type that it holds is no record,
    /// since that would hide a missing case.
    fn mark_records(
        &mut self,
        taken_apart: &FxHashSet<Constructor>,
        holdings: &FxHashSet<Holding>,
    ) {
        let recursive = self.recursive_groups(holdings);
        let placed = |at: usize| (self.declared[at].paragraph, self.groups.find(at));
        let groups_by_paragraph: FxHashSet<_> = (0..self.declared.len()).map(placed).collect();
        let (mut holders, mut doubtful) = (FxHashSet::default(), FxHashSet::default());
        for &Holding { holder, held, has_choice } in holdings {
            let group = self.groups.find(held);
            if self.uses[held] != Use::Alternative
                || self.declared[holder].run != self.declared[held].run
            {
                continue;
            }
            if recursive.contains(&group)
                && groups_by_paragraph.contains(&(self.declared[holder].paragraph, group))
            {
                doubtful.insert(holder);
            } else if has_choice {
                holders.insert(holder);
            }
        }
        for at in 0..self.declared.len() {
            if taken_apart.contains(&self.declared[at].constructor)
                && !doubtful.contains(&at)
                && !self.is_amid(at)
                && (holders.contains(&at) || self.is_set_apart(at))
            {
                self.uses[at] = self.uses[at].max(Use::Record);
            }
        }
    }

    /// The roots of the groups that hold themselves, directly or through others.
    fn recursive_groups(&self, holdings: &FxHashSet<Holding>) -> FxHashSet<usize> {
        let edges =
            holdings.iter().map(|it| (self.groups.find(it.holder), self.groups.find(it.held)));
        let graph = DiGraph::<(), (), usize>::from_edges(edges);
        let is_cycle =
            |all: &Vec<NodeIndex<usize>>| all.len() > 1 || graph.contains_edge(all[0], all[0]);
        kosaraju_scc(&graph).into_iter().filter(is_cycle).flatten().map(NodeIndex::index).collect()
    }

    /// Whether it is declared between two constructors of one type.
    fn is_amid(&self, at: usize) -> bool {
        let follows = |at: usize| self.declared.get(at).is_some_and(|it| it.gap.is_some());
        follows(at) && follows(at + 1) && self.groups.equiv(at - 1, at + 1)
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
        has_line(at) && !continues(at.saturating_sub(1)) && !continues(at + 1)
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

    /// A blank line is crossed only amid a type, or by a lone constructor that no rule mentions.
    fn is_stray(&self, at: usize, gap: Gap) -> bool {
        let is_joined = |other| self.groups.try_equiv(at, other) == Ok(true);
        match gap {
            Gap::BlankLine if !self.is_amid(at) => {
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
            let (run, paragraph) = declared.last().map_or((0, 0), |it| (it.run, it.paragraph));
            let run = run + usize::from(gap.is_none());
            let paragraph = paragraph + usize::from(matches!(gap, None | Some(Gap::BlankLine)));
            declared.push(Declared { constructor, run, paragraph, gap });
        }
    }
    declared
}

/// The constructors in the program's own rules, and those that some head has with a variable inside.
fn mentions(engine: &Engine) -> (FxHashSet<Constructor>, FxHashSet<Constructor>) {
    let (mut mentioned, mut taken_apart) = (FxHashSet::default(), FxHashSet::default());
    let rules = engine.program().definitions().iter().filter_map(Definition::as_rule);
    for rule in rules.filter(|rule| rule.origin == Origin::Written) {
        let heads = rule.sides().flat_map(|party| shape::nested(&party.body));
        taken_apart.extend(heads.filter(|term| !term.is_ground()).filter_map(Constructor::of));
        let inside = rule.parties().flat_map(|party| party.body.parts().skip(1));
        mentioned.extend(inside.filter_map(Constructor::of));
    }
    (mentioned, taken_apart)
}
