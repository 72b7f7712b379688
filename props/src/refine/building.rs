//! A body that has been built, while the composites nested in it run.

use aleph_semantics::{Builder, Id};
use aleph_syntax::Term;
use rustc_hash::FxHashSet;

use super::facts::{Facts, PartyFacts};
use super::finding::{Going, bad_trace};

/// How many outer layers of a numeral are searched for one that should have run.
const MAX_NUMERAL_LAYERS: usize = 64;

/// A larger part of a pattern is checked once, however often it stands there.
const MAX_REVISITED: u32 = 16;

pub(super) struct Building<'a> {
    /// How many rules were open when it was built.
    pub(super) depth: usize,
    pub(super) term: Id,
    pattern: &'a Term,
    /// None for the query.
    pub(super) party: Option<&'a PartyFacts>,
    /// None until something in it needs a look, which is mostly never.
    progress: Option<Box<Progress>>,
}

#[derive(Default)]
struct Progress {
    /// The path to the focus.
    focus: Vec<usize>,
    /// The paths to the outermost composites that have run, from left to right.
    ran: Vec<Vec<usize>>,
}

impl<'a> Building<'a> {
    pub(super) fn query(start: &'a Term) -> Building<'a> {
        Building { depth: 0, term: Id(0), pattern: start, party: None, progress: None }
    }

    #[inline]
    pub(super) fn party(depth: usize, term: Id, facts: &'a PartyFacts) -> Building<'a> {
        Building { depth, term, party: Some(facts), ..Building::query(&facts.party.body) }
    }

    /// Moves the focus to a composite whose items have all had their turn to run.
    #[inline(always)]
    pub(super) fn arrive(&mut self, builder: &mut Builder, facts: &Facts, path: &[usize]) -> Going {
        if path.is_empty()
            && self.progress.is_none()
            && self.party.is_some_and(|p| !p.may_move_inside)
        {
            return Ok(());
        }
        self.move_focus(builder, facts, path)
    }

    /// Notes that the composite at the focus has begun to run.
    pub(super) fn run_nested(&mut self, path: Vec<usize>) {
        self.progress.get_or_insert_default().ran.push(path);
    }

    fn move_focus(&mut self, builder: &mut Builder, facts: &Facts, path: &[usize]) -> Going {
        let Progress { focus, ran } = &mut **self.progress.get_or_insert_default();
        let shared = focus.iter().zip(path).take_while(|(a, b)| a == b).count();
        builder.unfocus(self.term, focus.len() - shared)?;
        builder.focus(self.term, &path[shared..])?;
        *focus = path.to_vec();

        let outside = ran.iter().rposition(|ran| !ran.starts_with(path)).map_or(0, |at| at + 1);
        let inside = ran.split_off(outside);
        let ran = inside.iter().map(|ran| &ran[path.len()..]);
        the_rest_must_rest(facts, &self.pattern_at(path)?, &builder.body(self.term)?, ran)
    }

    pub(super) fn pattern_at(&self, path: &[usize]) -> Going<Term> {
        let item = |pattern: Term, &position: &usize| pattern.items()?.get(position).cloned();
        let found = path.iter().try_fold(self.pattern.clone(), item);
        found.ok_or_else(|| bad_trace("runs a composite that it has not built"))
    }
}

/// Checks each composite that `pattern` spells within `built`, but for those that `ran`.
fn the_rest_must_rest<'p>(
    facts: &Facts,
    pattern: &Term,
    built: &Term,
    ran: impl Iterator<Item = &'p [usize]>,
) -> Going {
    let address = |term: &Term| term.stored_items().map(<[Term]>::as_ptr);
    let (mut ran, mut path) = (ran.peekable(), Vec::new());
    let most_layers = if facts.sides.may_move_numbers() { MAX_NUMERAL_LAYERS } else { 0 };
    let (mut pending, mut met) =
        (vec![(pattern.clone(), built.clone(), None, 0)], FxHashSet::default());
    while let Some((pattern, built, place, layers)) = pending.pop() {
        if let Some((depth, position)) = place {
            path.truncate(depth);
            path.push(position);
            if ran.next_if(|ran| **ran == path[..]).is_some() {
                continue;
            }
            facts.must_rest(&built, None)?;
        }
        // A query can share its parts exponentially.
        let has_run_inside = ran.peek().is_some_and(|ran| ran.starts_with(&path));
        if pattern.size() > MAX_REVISITED
            && !has_run_inside
            && !met.insert([&pattern, &built].map(address))
        {
            continue;
        }
        let layers = layers + usize::from(pattern.is_nat());
        let (Some(patterns), Some(items)) = (pattern.items(), built.items()) else { continue };
        if layers > most_layers {
            while ran.next_if(|ran| ran.starts_with(&path)).is_some() {}
            continue;
        }
        for (position, (pattern, item)) in patterns.iter().zip(items.iter()).enumerate().rev() {
            if pattern.items().is_some() {
                pending.push((pattern.clone(), item.clone(), Some((path.len(), position)), layers));
            }
        }
    }
    Ok(())
}
