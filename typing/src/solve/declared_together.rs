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

pub(super) fn declared_together(engine: &Engine) -> Vec<Group> {
    let (mentioned, taken_apart) = mentions(engine);
    let declared = declarations(engine, &mentioned);
    let numbers: FxHashMap<_, _> = declared.iter().map(|it| it.constructor).zip(0..).collect();
    let mut groups = UnionFind::<usize>::new(declared.len());
    let is_mentioned = |it: &Declared| mentioned.contains(&it.constructor);
    let mut uses: Vec<Use> = declared
        .iter()
        .map(|it| if is_mentioned(it) { Use::Mentioned } else { Use::Never })
        .collect();

    // Each lone constructor, with each one that its fields hold.
    let mut holds = FxHashSet::default();
    let own =
        engine.solutions().into_iter().filter(|it| engine.has_written_rules(it.members[0].unit));
    for store in own.map(|solution| &solution.store) {
        let declared_in = |ty| store.constructors(ty).filter_map(|c| numbers.get(&c).copied());
        for ty in store.roots().into_iter().filter(|&ty| !store.node(ty).marks.is_name) {
            match declared_in(ty).collect::<Vec<usize>>()[..] {
                [] => {}
                [one] => {
                    let inside = store.reachable_through(&[ty], |part| {
                        part == ty || declared_in(part).next().is_none()
                    });
                    holds.extend(inside.into_iter().flat_map(declared_in).map(|held| (one, held)));
                }
                ref several => {
                    for &one in several {
                        groups.union(one, several[0]);
                        uses[one] = Use::Alternative;
                    }
                }
            }
        }
    }
    let holders: FxHashSet<usize> = holds
        .into_iter()
        .filter(|&(one, held)| {
            uses[held] == Use::Alternative && declared[one].run == declared[held].run
        })
        .map(|(one, _)| one)
        .collect();
    for (at, it) in declared.iter().enumerate() {
        let gaps = [it.gap, declared.get(at + 1).and_then(|next| next.gap)];
        let is_amid_a_type = !gaps.contains(&None) && groups.equiv(at - 1, at + 1);
        let stands_alone = !gaps.contains(&Some(Gap::SameLine)) && !is_amid_a_type;
        if taken_apart.contains(&it.constructor) && (stands_alone || holders.contains(&at)) {
            uses[at] = uses[at].max(Use::Record);
        }
    }

    // From here on, a group's use is kept at its root.
    for gap in [Gap::SameLine, Gap::SameParagraph, Gap::BlankLine] {
        let is_stray =
            |it: Use| it == Use::Never || (it == Use::Mentioned && gap != Gap::BlankLine);
        // A record is the last place to put one.
        for shunned in [Some(Use::Record), None] {
            for at in (0..declared.len()).filter(|&at| declared[at].gap == Some(gap)) {
                let [a, b] = [at - 1, at].map(|at| uses[groups.find(at)]);
                let is_alone = |at: usize| {
                    [at.wrapping_sub(1), at + 1]
                        .iter()
                        .all(|&other| other >= declared.len() || !groups.equiv(at, other))
                };
                let may_move = |it, at| is_stray(it) && (gap != Gap::BlankLine || is_alone(at));
                let joins = (may_move(a, at - 1) || may_move(b, at)) && Some(a.max(b)) != shunned;
                if joins || engine.settings.takes_whole_runs {
                    groups.union(at - 1, at);
                    uses[groups.find(at)] = a.max(b);
                }
            }
        }
    }

    let mut types = vec![Group::default(); declared.len()];
    for (at, it) in declared.iter().enumerate() {
        let group = &mut types[groups.find(at)];
        group.constructors.push(it.constructor);
        group.run = it.run;
    }
    types.retain(|group| !group.constructors.is_empty());
    types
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
