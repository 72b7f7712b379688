//! Says why a run stalled, or where it stopped.

mod hints;
mod nearest;

use std::cell::LazyCell;
use std::fmt::Write;

use aleph_syntax::{DefId, Definition, Diagnostic, Program, Span, Term};

use crate::matchable::Side;
use crate::{Call, Chain, Direction, Halted, Host, Limit, Reason, Stall, Stopped};
use nearest::{Miss, Wanted};

impl Stall {
    /// The stuck term, the sub-rules that led to it, and why the nearest rule does not match.
    /// Its code is [`Reason::name`].
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let term = body(&self.term);
        let error = |message: String| Diagnostic::error(self.reason.name(), message);
        let in_rule = |error: Diagnostic| match self.rule {
            Some(side) => error.at(matched_span(program, side), format!("applied to {term}")),
            None => error,
        };
        let diagnostic = match &self.reason {
            Reason::NotHalting => {
                let error = error(format!("stalled: {term} was built, but it is not halting"));
                let error = self.at_call(program, error, "built here");
                self.with_nearest(program, error, Wanted::Halting)
            }
            Reason::NoRule => {
                let mut error =
                    error(format!("stalled: no rule goes on from {term}, and it is not halting"));
                if let Some(side) = self.rule {
                    error = error.at(matched_span(program, side.reversed()), "this made it");
                }
                let but = self.rule.map(Side::reversed);
                self.with_nearest(program, error, Wanted::Any { but })
            }
            Reason::Ambiguous(rules) => {
                let error = error(format!("stalled: {term} can go on in more than one way"));
                let error =
                    rules.iter().fold(error, |e, &rule| e.at(span(program, rule), "this matches"));
                let mut rules = rules.iter().filter_map(|&it| program.rule(it));
                let error = if rules.clone().any(|rule| rule.overlap_exclusive) {
                    error.note("the overlap is marked exclusive, yet these rules complete")
                } else if rules.any(|rule| !rule.sub_rules.is_empty()) {
                    error.note("if sub-rules keep them apart, mark one `-- overlap exclusive`")
                } else {
                    error
                };
                error.help("`aleph explore` follows every way")
            }
            Reason::SubRuleMismatch { .. } | Reason::QueryMismatch { .. }
                if self.never_moved(program) =>
            {
                let error = error(format!("stalled: no rule matches {term}"));
                let error = self.at_call(program, error, "built here");
                self.with_nearest(program, error, Wanted::Rule)
            }
            Reason::SubRuleMismatch { expected } => {
                let (miss, expected) = (Miss::between(expected, &self.term), body(expected));
                let message =
                    format!("stalled: a sub-rule ended in {term}, which is not {expected}");
                self.at_call(program, error(message), &miss.to_string())
            }
            Reason::QueryMismatch { expected } => {
                error(format!("the run ended in {term}, which is not {}", body(expected)))
                    .note(Miss::between(expected, &self.term).to_string())
            }
            Reason::Unequal { variable, values: [due, found] } => in_rule(error(format!(
                "stalled: `{variable}` can be given up only if it is {}, but it is {}",
                quoted(due),
                quoted(found)
            ))),
            Reason::Primitive(why) | Reason::FileRefused(why) => {
                in_rule(error(format!("stalled: {why}")))
            }
            Reason::NotSequential => {
                in_rule(error("stalled: a sub-rule releases or absorbs a top-level term".into()))
                    .help("`aleph explore` and `aleph simulate` run such rules")
            }
        };
        let mut diagnostic = self.chain.add_to(diagnostic, program);
        diagnostic.help.extend(hints::for_stall(self, program));
        diagnostic
    }

    /// Whether a result does not fit only because it is still the term that was built.
    fn never_moved(&self, program: &Program) -> bool {
        let built = self.chain.calls.first().map(|call| &call.term).or(self.start.as_ref());
        built == Some(&self.term) && !nearest::a_rule_fits(program, &self.term)
    }

    /// Points at what the innermost waiting rule built.
    fn at_call(&self, program: &Program, error: Diagnostic, remark: &str) -> Diagnostic {
        match self.chain.calls.first() {
            Some(call) => error.at(call.span(program), remark),
            None => error,
        }
    }

    fn with_nearest(&self, program: &Program, error: Diagnostic, wanted: Wanted) -> Diagnostic {
        nearest::find(program, &self.term, wanted).into_iter().fold(error, |error, near| {
            let kind = if near.is_rule { "rule" } else { "halting pattern" };
            error.at(near.span, format!("the nearest {kind}: {}", near.miss))
        })
    }
}

impl Halted {
    /// A warning, if a rule that no run applies matches the result, which may then not be the end.
    #[doc(hidden)]
    pub fn concurrency(&self, program: &Program) -> Option<Diagnostic> {
        let rules = program.running().filter_map(|(_, definition)| definition.as_rule());
        let concurrent = rules.filter(|rule| rule.sequential().is_none());
        let mut parties = concurrent.flat_map(|rule| rule.sides());
        let term = LazyCell::new(|| self.term());
        // A lone variable takes any term, so it says nothing about this one.
        let party =
            parties.find(|it| it.body.as_var().is_none() && nearest::fits(&it.body, &term))?;
        let message = "a concurrent rule matches this term, but a run never applies one";
        let warning = Diagnostic::warning("concurrent", message).at(party.span, "this matches");
        Some(warning.help("`aleph explore` follows every way"))
    }
}

impl Stopped {
    /// The limit, and where the run was. Its code is `limit`.
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let message = match self.limit {
            Limit::Steps(steps) => format!("the run reached its limit of {steps} steps"),
            Limit::Memory(bytes) => {
                format!("the run reached its limit of {} of memory", size(bytes))
            }
            Limit::Numeral => "a numeral is too large to run one `S` at a time".into(),
            Limit::Interrupted => "the run was interrupted".into(),
        };
        let error = Diagnostic::error("limit", message);
        let remark = format!("it was at {}", body(&self.term));
        let mut error = match (self.rule, self.chain.calls.first()) {
            (Some(side), _) => error.at(matched_span(program, side), remark),
            (None, Some(call)) => error.at(call.span(program), remark),
            (None, None) => error.note(remark),
        };
        if self.limit == Limit::Numeral {
            error =
                error.note("a rule of this program matches a number, so each `S` must be tried");
        }
        self.chain.add_to(error, program)
    }
}

impl Chain {
    fn add_to(&self, diagnostic: Diagnostic, program: &Program) -> Diagnostic {
        if self.calls.is_empty() {
            return diagnostic;
        }
        let (mut text, mut inner) =
            (String::from("reached through, innermost first:"), self.depth + 1);
        let mut last_span = None;
        for call in &self.calls {
            if let skipped @ 1.. = inner - call.depth - 1 {
                _ = write!(text, "\n    … {skipped} more");
                last_span = None;
            }
            inner = call.depth;
            let span = call.span(program);
            if last_span.replace(span) != Some(span) {
                let written: Vec<_> = program.sources().text(span).split_whitespace().collect();
                let written: String = written.join(" ").chars().take(100).collect();
                _ = write!(text, "\n{}: {written}", program.sources().locate(span));
            }
            _ = write!(text, "\n    on {}", call.term.show().body().brief());
        }
        diagnostic.note(text)
    }
}

impl Call {
    /// The sub-rule, or the side of the rule, that built the composite.
    pub fn span(&self, program: &Program) -> Span {
        let side = Side { rule: self.rule, direction: self.direction };
        match self.host {
            Host::SubRule { sub_rule, .. } => side.definition(program).sub_rules[sub_rule].span,
            Host::Output | Host::Query => matched_span(program, side.reversed()),
        }
    }
}

fn matched_span(program: &Program, side: Side) -> Span {
    let rule = side.definition(program);
    let parties = if side.direction == Direction::Forward { &rule.inputs } else { &rule.outputs };
    parties.first().map_or(rule.span, |party| party.span)
}

fn span(program: &Program, rule: DefId) -> Span {
    program.definition(rule).map(Definition::span).expect("the rule is of this program")
}

fn body(term: &Term) -> String {
    if *term == Term::UNIT { quoted(term) } else { format!("`{}`", term.show().body().brief()) }
}

fn quoted(term: &Term) -> String {
    format!("`{}`", term.show().brief())
}

fn size(bytes: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.into_iter().find(|(shift, _)| bytes > 0 && bytes.trailing_zeros() >= *shift) {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}
