//! Decides what happens to a term next, or which hole would tell.

use rustc_hash::FxHashMap;

use super::compare::{Answer, Need};
use super::compile::Compiled;
use super::pattern::{Matcher, Part, Pattern};
use super::store::{Id, Store};

/// The patterns that a term matches.
pub(super) enum Choice {
    /// A halting pattern, and no rule.
    Rest,
    /// One way, whose slots are filled, and a halting pattern just if the run starts here.
    Fire(usize),
    Stall,
    Overlap,
    Needs(Need),
}

/// Remembers which patterns can match the terms of each outline.
#[derive(Clone, Default)]
pub(super) struct Selector {
    candidates: FxHashMap<Outline, Candidates>,
}

#[derive(Clone)]
struct Candidates {
    ways: Vec<usize>,
    halting: Vec<usize>,
}

/// A composite's length, and what its first and last items are like.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Outline(usize, Key, Key);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Any,
    /// An atom, or the unit.
    Is(Id),
    /// A composite that starts with this atom.
    Headed(Id),
}

impl Selector {
    /// `undoing` is the way back, unless the run starts here.
    pub(super) fn choose(
        &mut self,
        program: &Compiled,
        matcher: &mut Matcher,
        (term, undoing): (Id, Option<usize>),
        slots: &mut [Id],
    ) -> Choice {
        let outline = Outline::of_term(&matcher.store, term);
        let candidates = self.candidates.entry(outline).or_insert_with(|| {
            let fits = |pattern| outline.may_fit(Outline::of_pattern(&matcher.store, pattern));
            Candidates {
                ways: (0..program.ways.len()).filter(|&at| fits(&program.ways[at].from)).collect(),
                halting: (0..program.halting.len())
                    .filter(|&at| fits(&program.halting[at]))
                    .collect(),
            }
        });
        // Most relations have a few rules, but a table may have thousands.
        matcher.store.work += 1 + (candidates.ways.len() + candidates.halting.len()) as u64 / 8;
        matcher.needs.clear();
        let (mut fitting, mut count) = (None, 0);
        for &at in &candidates.ways {
            let way = &program.ways[at];
            if Some(at) != undoing && matcher.fit(&way.from, term, slots) == Answer::Yes {
                // With no triangle, no third pattern can match.
                if program.is_deterministic && (undoing.is_some() || way.starts_halting) {
                    return Choice::Fire(at);
                }
                (fitting, count) = (Some(at), count + 1);
            }
        }
        let (needed_by_rules, mut is_halting) = (matcher.needs.len(), false);
        for &at in &candidates.halting {
            if matcher.fit(&program.halting[at], term, slots) == Answer::Yes {
                matcher.needs.truncate(needed_by_rules);
                is_halting = true;
                break;
            }
        }
        if let Some(need) = most_asked(&matcher.needs) {
            return Choice::Needs(need);
        }
        match (fitting, is_halting, undoing) {
            (None, true, _) => Choice::Rest,
            (None, false, _) | (_, false, None) => Choice::Stall,
            (Some(at), true, None) | (Some(at), false, Some(_)) if count == 1 => {
                matcher.fit(&program.ways[at].from, term, slots);
                Choice::Fire(at)
            }
            _ => Choice::Overlap,
        }
    }
}

/// The need that most patterns share, as it is the likeliest to be unavoidable.
fn most_asked(needs: &[Need]) -> Option<Need> {
    const MOST_WEIGHED: usize = 16;
    let needs = &needs[needs.len().saturating_sub(MOST_WEIGHED)..];
    needs.iter().copied().max_by_key(|need| needs.iter().filter(|&other| other == need).count())
}

impl Outline {
    fn of_term(store: &Store, term: Id) -> Outline {
        match *store.items(term) {
            [] if term.is_stored() => Outline(0, Key::Any, Key::Any),
            [] => Outline(2, Key::Is(Id::S), Key::Any),
            ref items => Outline(
                items.len(),
                Key::of(store, items[0]),
                Key::of(store, items[items.len() - 1]),
            ),
        }
    }

    fn of_pattern(store: &Store, pattern: &Pattern) -> Outline {
        let (parts, root) = (&pattern.parts, pattern.parts.len() - 1);
        let first_item = |whole: usize, start: usize| {
            let mut item = whole - 1;
            loop {
                match parts[item] {
                    Part::Composite { start: own, .. } if own > start => item = own - 1,
                    Part::Slot(_) | Part::Constant(_) if item > start => item -= 1,
                    _ => return item,
                }
            }
        };
        let key = |at: usize| match parts[at] {
            Part::Constant(constant) => Key::of(store, constant),
            Part::Composite { length: 1.., start, .. } => match parts[first_item(at, start)] {
                Part::Constant(head) => Key::headed(store, head),
                _ => Key::Any,
            },
            _ => Key::Any,
        };
        match parts[root] {
            Part::Constant(constant) => Outline::of_term(store, constant),
            Part::Composite { length: length @ 1.., .. } => {
                Outline(length, key(first_item(root, 0)), key(root - 1))
            }
            _ => Outline(0, Key::Any, Key::Any),
        }
    }

    fn may_fit(self, other: Outline) -> bool {
        let agree = |a, b| a == Key::Any || b == Key::Any || a == b;
        self.0 == other.0 && agree(self.1, other.1) && agree(self.2, other.2)
    }
}

impl Key {
    fn of(store: &Store, term: Id) -> Key {
        match store.items(term).first() {
            Some(&head) => Key::headed(store, head),
            None if term.as_hole().is_some() => Key::Any,
            None if term != Id::ZERO && store.is_number(term) => Key::Headed(Id::S),
            None => Key::Is(term),
        }
    }

    fn headed(store: &Store, head: Id) -> Key {
        let is_atom = !head.is_stored() && head.as_hole().is_none() && !store.is_number(head);
        if is_atom { Key::Headed(head) } else { Key::Any }
    }
}
