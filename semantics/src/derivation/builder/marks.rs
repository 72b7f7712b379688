//! Halting marks and the focus.

use aleph_syntax::DefId;

use super::{Builder, Built};
use crate::Way::{Backward, Forward};
use crate::step::context::Context;
use crate::step::marked::{Focus, Marked};
use crate::{Action, Id, Unmet, Way};

impl Builder<'_> {
    /// Moves a term's focus down a path of item positions. The id stays.
    pub fn focus(&mut self, term: Id, path: &[usize]) -> Built {
        for &index in path {
            let position = u32::try_from(index).unwrap_or(u32::MAX);
            if self.halts_whatever_is_at(term, index) {
                self.act(Action::Ohc2 { term, position }, Forward)?;
            } else {
                self.unmark(term)?;
                self.act(Action::Ohc1 { term, position }, Forward)?;
            }
        }
        Ok(())
    }

    /// Moves a term's focus up, and marks each part that it leaves, if that halts.
    pub fn unfocus(&mut self, term: Id, levels: usize) -> Built {
        for _ in 0..levels {
            self.mark(term)?;
            let close = self.read(|state| match &state.term(term)?.context {
                Context::Hole(hole) => Ok(match (hole.marked, hole.position as u32) {
                    (true, position) => Action::Ohc2 { term, position },
                    (false, position) => Action::Ohc1 { term, position },
                }),
                _ => Err(Unmet::NoSuchHole),
            })?;
            self.act(close, Backward)?;
        }
        Ok(())
    }

    /// Marks a term's focus, if a halting pattern matches it. Tells whether it is now halting.
    #[inline]
    pub fn mark(&mut self, term: Id) -> Built<bool> {
        let now = self.checker.firings().steps();
        let by = self.latest_output.filter(|&(when, id, _)| (when, id) == (now, term));
        self.set_mark(term, true, by.map(|(.., definition)| definition))
    }

    /// Takes the mark off a term's focus, if it has one.
    #[inline]
    pub fn unmark(&mut self, term: Id) -> Built {
        self.set_mark(term, false, None).map(drop)
    }

    /// Tells whether the focus ends up as wanted. An atom is as good as marked. `by` saves the
    /// search for a halting pattern.
    #[inline(always)]
    pub(super) fn set_mark(&mut self, term: Id, marked: bool, by: Option<DefId>) -> Built<bool> {
        let (xt, within) = self.read(|state| Ok((state.term(term)?, state.get(term)?.within)))?;
        let body = match &xt.focus {
            Focus::Composite(body) if body.marked != marked => body,
            _ => return Ok(true),
        };
        let Some(definition) = by.or_else(|| self.checker.tables.halting.find(&body.items)) else {
            return Ok(false);
        };
        self.flip_mark(term, within, definition, if marked { Forward } else { Backward })?;
        Ok(true)
    }

    /// (term), with a halting pattern's mediator that is there just for it.
    fn flip_mark(&mut self, term: Id, within: Option<Id>, definition: DefId, way: Way) -> Built {
        let mediator = self.fresh();
        let lend = Action::InstHalt { definition, mediator, within };
        self.act(lend, Forward)?;
        self.act(Action::Term { term, mediator }, way)?;
        self.act(lend, Backward)?;
        self.free.push(mediator);
        Ok(())
    }

    /// Whether the focus is marked, and may stay so while one item runs.
    fn halts_whatever_is_at(&self, term: Id, position: usize) -> bool {
        let Ok((_, items)) = self.state().term(term).and_then(|xt| xt.parts(true)) else {
            return false;
        };
        let mut items = items.to_vec();
        let Some(item) = items.get_mut(position) else { return false };
        *item = Marked::unknown();
        self.checker.tables.halting.find(&items).is_some()
    }
}
