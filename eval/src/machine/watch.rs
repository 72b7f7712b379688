//! Turns the notes on an op into events.

use crate::compile::{Code, Note, NoteKind, Place};
use crate::observer::{Nesting, View};
use crate::{Bindings, Event, Host, Observer, Seen, Site};

/// Tells the notes on the op at `at`, and returns the one at which the observer breaks off.
#[inline(never)]
pub(super) fn tell(
    observer: &mut dyn Observer,
    code: &Code,
    at: usize,
    view: &View,
    query_path: &[usize],
) -> Option<usize> {
    code.notes_on(at)
        .find(|&note| observer.observe(event(&code.notes[note], code, view, query_path)).is_break())
}

fn event<'a>(note: &'a Note, code: &'a Code, view: &'a View, query_path: &'a [usize]) -> Event<'a> {
    let term = Seen { term: &note.term, view };
    let site = |body: u32, Place { host, nested }| match host {
        Host::Query => Site { host, nesting: Nesting::Query(query_path) },
        _ => Site { host, nesting: Nesting::Rule(&code.bodies[body as usize], nested) },
    };
    match &note.kind {
        NoteKind::Enter(body, place) => Event::Enter { site: site(*body, *place), term },
        NoteKind::Fire(side, variables, values) => {
            let bindings = Bindings { variables, values, view };
            Event::Fire { rule: side.rule, direction: side.direction, term, bindings }
        }
        NoteKind::Consume { step, sub_rule, variables, values } => {
            let bindings = Bindings { variables, values, view };
            Event::Consume { step: *step, sub_rule: *sub_rule, term, bindings }
        }
        NoteKind::Fired(side) => Event::Fired { rule: side.rule, direction: side.direction, term },
        NoteKind::Exit(body, place) => Event::Exit { site: site(*body, *place), term },
    }
}
