//! Warnings: programs that pass, yet are unlikely to do what their author meant.

mod claims;
mod creation;
mod heads;
mod names;
mod stalling_calls;

use aleph_syntax::{Diagnostic, Program, Span, Term, Var};

use crate::overlap::Patterns;
use crate::pattern::{Index, Pattern};
use crate::route::Plan;
use crate::wording::name_of;

/// `plans` is by definition. A rule that was refused has none.
pub(crate) fn warnings(program: &Program, plans: &[Option<Plan>]) -> Vec<Diagnostic> {
    let running = Patterns::new(program, &mut program.running());
    let shapes = names::Shapes::of(running.sides.index.patterns());
    let mut lints = Lints { program, running, shapes, found: Vec::new() };
    lints.calls(plans);
    lints.heads();
    lints.creations();
    lints.claims();
    lints.found
}

struct Lints<'a> {
    program: &'a Program,
    running: Patterns<'a>,
    shapes: names::Shapes,
    found: Vec<Diagnostic>,
}

/// Finding advice can take a pass over the program, so only the first warnings get it.
const MAX_ADVISED: usize = 50;

impl Lints<'_> {
    /// The first `_` that stands alone within a span.
    fn blank(&self, span: Span) -> Option<Span> {
        let text = self.program.sources().text(span);
        let is_gap = |c: Option<char>| c.is_none_or(|c| c.is_whitespace() || "()[]`.!".contains(c));
        let stands_alone = |&at: &usize| {
            is_gap(text[..at].chars().next_back()) && is_gap(text[at + 1..].chars().next())
        };
        let at = text.match_indices('_').map(|(at, _)| at).find(stands_alone)?;
        Some(span.part(at..at + 1))
    }

    /// Adds advice to a warning that no halting pattern matches `body`.
    fn advise_halting(&self, warning: Diagnostic, body: &Term) -> Diagnostic {
        let wanted = Pattern::anywhere(body);
        let nearly = self.program.definitions().iter().filter(|_| self.found.len() < MAX_ADVISED);
        let blank = nearly.filter_map(|definition| definition.as_halting()).find_map(|halting| {
            let blank = self.blank(halting.span)?;
            let items = halting.pattern.stored_items()?;
            let loosened = items.iter().map(|i| if *i == Term::UNIT { any() } else { i.clone() });
            let is_near = name_of(&halting.pattern) == name_of(body);
            (is_near && Pattern::anywhere(&Term::composite(loosened)).overlaps(&wanted))
                .then_some(blank)
        });
        if let Some(blank) = blank {
            return warning.at(blank, "this matches only `()`").help(NO_WILDCARD);
        }
        let how = match name_of(body).is_some_and(|name| name.scope() != 0) {
            true => " with `!`, which can also precede a sub-rule",
            false => &format!(": ! {};", body.show().body().hashed().brief()),
        };
        warning.help(format!("if a run may start or end there, declare it{how}"))
    }
}

/// An index of composites by what no nested run changes: their atoms, and where they hold
/// composites. A numeral stands for all its layers.
fn outlines<'a>(terms: impl Iterator<Item = &'a Term>) -> Index {
    let outline = |term: &Term| {
        let items = term.items().map(|items| items.to_vec()).unwrap_or_default();
        let items = items.into_iter().map(|item| match item.items() {
            _ if term.is_nat() && item.is_nat() => any(),
            Some(_) => Term::UNIT,
            None => item.clone(),
        });
        // The index takes whatever could be a number for a wildcard, and would try it with all.
        Pattern::anywhere(&Term::composite([Term::UNIT].into_iter().chain(items)))
    };
    Index::new(terms.map(outline).collect())
}

fn any() -> Term {
    Var::new("any").into()
}

const NO_WILDCARD: &str =
    "`_` is the unit, not a wildcard: write a variable to match any term, or `()` for the unit";
