//! States in the paper's notation, as text or as LaTeX.

use std::fmt::{self, Display};

use aleph_syntax::{DefId, Party, Term, Var};

use super::bindings::Value;
use super::context::Context;
use super::marked::{Focus, Marked};
use super::state::{Mediator, Member};
use crate::{Id, State, Tables, Way};

/// The most members of a bag, and the most holes round a focus, that are shown.
const MAX_SHOWN: usize = 8;

/// One member with its id, for a message.
pub(crate) fn labelled(tables: &Tables, state: &State, id: Id) -> String {
    let mut pen = Pen::new(tables, Markup::PLAIN);
    pen.member(state, id, true);
    format!("{id} = {}", pen.text)
}

/// How a format adds each kind of text. Our symbols are kept apart from the user's text, which
/// LaTeX must escape.
#[derive(Clone, Copy)]
pub(crate) struct Markup {
    pub(crate) symbols: fn(&mut String, &str),
    pub(crate) quoted: fn(&mut String, &str),
    pub(crate) subscript: fn(&mut String, &str),
}

impl Markup {
    pub(crate) const PLAIN: Markup =
        Markup { symbols: String::push_str, quoted: String::push_str, subscript: lower };
}

fn lower(out: &mut String, digits: &str) {
    out.extend(digits.bytes().filter_map(|it| char::from_u32('₀' as u32 + u32::from(it - b'0'))));
}

/// Writes notation.
pub(crate) struct Pen<'a> {
    tables: &'a Tables<'a>,
    markup: Markup,
    pub(crate) text: String,
}

impl<'a> Pen<'a> {
    pub(crate) fn new(tables: &'a Tables<'a>, markup: Markup) -> Pen<'a> {
        Pen { tables, markup, text: String::new() }
    }

    pub(crate) fn symbols(&mut self, symbols: &str) -> &mut Self {
        (self.markup.symbols)(&mut self.text, symbols);
        self
    }

    pub(crate) fn quote(&mut self, text: impl Display) -> &mut Self {
        (self.markup.quoted)(&mut self.text, &text.to_string());
        self
    }

    /// `I₄`: one of a definition's three bags of parties.
    pub(crate) fn part(&mut self, letter: &str, definition: DefId) -> &mut Self {
        self.text.push_str(letter);
        (self.markup.subscript)(&mut self.text, &definition.0.to_string());
        self
    }

    /// The top-level bag, or a mediator's Γ. Mediators come first, as in the paper.
    pub(crate) fn bag(&mut self, state: &State, mut members: Vec<Id>, open_gamma: bool) {
        members.sort_by_key(|&id| (state.term(id).is_ok(), id));
        self.listed(&members, MAX_SHOWN, |pen, &id| pen.member(state, id, open_gamma));
    }

    pub(crate) fn parties<'p>(&mut self, all: impl IntoIterator<Item = &'p Party>) -> &mut Self {
        self.set(&Vec::from_iter(all), |pen, party| _ = pen.party(party))
    }

    pub(crate) fn party(&mut self, party: &Party) -> &mut Self {
        self.quote(&party.context).symbols(":").body(&party.body)
    }

    pub(crate) fn body(&mut self, body: &Term) -> &mut Self {
        self.quote(body.show().body().brief())
    }

    fn member(&mut self, state: &State, id: Id, open_gamma: bool) {
        match state.get(id).map(|resident| &resident.member) {
            Ok(Member::Term(xt)) => {
                self.context(&xt.context, MAX_SHOWN).symbols(":");
                match &xt.focus {
                    Focus::Atom(atom) => _ = self.value(atom),
                    Focus::Composite(t) => self.composite(t.marked, &t.items, None),
                }
            }
            Ok(Member::Halting(definition)) => {
                let halting =
                    self.tables.program.definition(*definition).and_then(|d| d.as_halting());
                self.symbols("⟨").body(halting.map_or(&Term::UNIT, |h| &h.pattern)).symbols("⟩");
            }
            Ok(Member::Mediator(m)) => self.mediator(state, m, open_gamma),
            Err(_) => {}
        }
    }

    fn mediator(&mut self, state: &State, m: &Mediator, open_gamma: bool) {
        let Some(rule) = self.tables.program.rule(m.definition) else {
            return;
        };
        let (near, far, side) = match m.facing {
            Way::Forward => ("I", "O", &rule.inputs),
            Way::Backward => ("O", "I", &rule.outputs),
        };
        self.symbols("⟨");
        for matched in [false, true] {
            match m.matched.pick(side, matched).collect::<Vec<_>>() {
                all if all.len() == side.len() && !all.is_empty() => self.part(near, m.definition),
                some => self.parties(some),
            };
            self.symbols(" ");
        }
        let mut bindings: Vec<_> = m.bindings.iter().collect();
        bindings.sort_by_key(|bound| (!bound.key().1, bound.variable));
        self.set(&bindings, |pen, bound| pen.binding(bound.variable, &bound.value));
        self.symbols(" ").part("R", m.definition).symbols(" ");
        match (m.gamma.is_empty(), open_gamma) {
            (true, _) => _ = self.symbols("∅"),
            (false, true) => self.bag(state, m.gamma.to_vec(), false),
            (false, false) => _ = self.symbols("{…}"),
        }
        self.symbols(" ").part(far, m.definition).symbols("⟩");
    }

    fn binding(&mut self, variable: Var, value: &Value) {
        self.quote(variable).symbols("↦");
        match value {
            Value::Term(term) => self.value(term),
            Value::Context(context) => self.context(context, MAX_SHOWN),
        };
    }

    fn context(&mut self, context: &Context, room: usize) -> &mut Self {
        match context {
            Context::Top(label) => self.quote(label.plain().show().brief()),
            Context::Slot(variable) => self.quote(variable),
            Context::Hole(_) if room == 0 => self.symbols("…"),
            Context::Hole(hole) => {
                self.symbols("(").context(&hole.outer, room - 1).symbols(":");
                self.composite(hole.marked, &hole.rest, Some(hole.position));
                self.symbols(")")
            }
        }
    }

    fn composite(&mut self, marked: bool, items: &[Marked], hole: Option<usize>) {
        let mut items: Vec<_> = items.iter().map(Some).collect();
        if let Some(position) = hole {
            items.insert(position, None);
        }
        self.symbols(if marked { "[" } else { "(" });
        for (index, item) in items.into_iter().enumerate() {
            self.symbols(if index == 0 { "" } else { " " });
            match item {
                Some(item) => self.value(item),
                None => self.symbols("•"),
            };
        }
        self.symbols(if marked { "]" } else { ")" });
    }

    /// A nested term, as alethe spells it. Any composite of it that lacks its mark says so.
    fn value(&mut self, value: &Marked) -> &mut Self {
        self.quote(value.stored().show().brief())
    }

    fn set<T>(&mut self, items: &[T], each: impl Fn(&mut Self, &T)) -> &mut Self {
        if items.is_empty() { self.symbols("∅") } else { self.listed(items, items.len(), each) }
    }

    fn listed<T>(&mut self, items: &[T], most: usize, each: impl Fn(&mut Self, &T)) -> &mut Self {
        self.symbols("{");
        for (index, item) in items.iter().take(most).enumerate() {
            each(self.symbols(if index == 0 { "" } else { ", " }), item);
        }
        self.symbols(if items.len() > most { ", …}" } else { "}" })
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.canonical())
    }
}
