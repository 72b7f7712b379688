//! The faults and disagreements that refinement finds, in words.

use std::fmt;

use aleph_eval::{Outcome, Run};
use aleph_semantics::{Refusal, Unmet};
use aleph_syntax::{Diagnostic, Span, Term};

use super::RunVerdict;

/// Why a query does not pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding(Box<Diagnostic>);

impl Finding {
    /// A stable name. Faults are `not-halting`, `ambiguous-ends` and `no-round-trip`. Disagreements
    /// are `refused-step`, `wrong-result`, `stopped-early`, `false-stall`, `bad-trace` and
    /// `observer-matters`.
    pub fn name(&self) -> &'static str {
        self.0.code
    }

    /// The finding with its place in the program.
    pub fn diagnostic(&self) -> Diagnostic {
        (*self.0).clone()
    }

    fn at(self, span: Span, remark: &str) -> Finding {
        Finding(Box::new(self.0.at(span, remark)))
    }
}

/// Why the tables follow a run no further.
pub(super) enum Objection {
    Refused(Box<Refusal>),
    /// A composite cannot be created. The evaluator is `excused` for going on if it runs a nested
    /// composite first: it builds from the inside out, so that can make the rest halt.
    NotHalting {
        term: Term,
        excused: bool,
    },
    Disagreement(Finding),
    TooLarge(Finding),
    /// The receiver of the steps has had enough.
    Abandoned,
}

pub(super) type Going<T = ()> = Result<T, Objection>;

impl From<Refusal> for Objection {
    #[cold]
    fn from(refusal: Refusal) -> Objection {
        match &refusal.unmet {
            Unmet::Stopped => Objection::Abandoned,
            Unmet::NotHalting(term) => Objection::NotHalting { term: term.clone(), excused: false },
            limit if limit.is_limit() => too_large(limit),
            _ => Objection::Refused(Box::new(refusal)),
        }
    }
}

impl Objection {
    pub(super) fn into_verdict(self, rule: Option<Span>) -> RunVerdict {
        let placed = |finding: Finding| match rule {
            Some(span) => finding.at(span, "while this rule is applied"),
            None => finding,
        };
        match self {
            Objection::Refused(refusal) => {
                disagreement("refused-step", format!("the tables refuse {refusal}"))
                    .into_verdict(rule)
            }
            Objection::NotHalting { term, excused: true } => {
                RunVerdict::Fault(placed(not_halting(&term)))
            }
            Objection::NotHalting { term, .. } => {
                bad_trace(&format!("builds `{}`, which is not halting", body(&term)))
                    .into_verdict(rule)
            }
            Objection::Disagreement(finding) => RunVerdict::Disagreement(placed(finding)),
            Objection::TooLarge(finding) => RunVerdict::TooLarge(placed(finding)),
            Objection::Abandoned => bad_trace("goes on when it is told to stop").into_verdict(rule),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        self.0.notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}

fn body(term: &Term) -> impl fmt::Display {
    term.show().body().brief()
}

pub(super) fn not_halting(term: &Term) -> Finding {
    let message = format!("a rule builds `{}`, which is not halting", body(term));
    Finding(Box::new(Diagnostic::error("not-halting", message).note(
        "a composite may be created only in a halting state, as it is written and before anything in it runs",
    )))
}

pub(super) fn ambiguous_ends([start, end]: [&Term; 2], span: Span) -> Finding {
    let note = "the rule tables may take either end, so they connect more than two halting states";
    let error = Diagnostic::error("ambiguous-ends", "a pattern fits both ends of a run")
        .at(span, format!("fits both `{}` and `{}`", body(start), body(end)))
        .note(note)
        .help("give the two ends different shapes, as in `F x ()` and `() y F`");
    Finding(Box::new(error))
}

pub(super) fn no_round_trip(start: &Term, result: &Term, back: &Run) -> Finding {
    let ending = match &back.outcome {
        Outcome::Halted(halted) => format!("runs back to `{}`", body(&halted.term())),
        Outcome::Stalled(stall) => format!("stalls on the way back, at `{}`", body(&stall.term)),
        Outcome::Stopped(_) => "reaches a limit on the way back".to_owned(),
    };
    let message = format!("`{}` runs to `{}`, which {ending}", body(start), body(result));
    Finding(Box::new(Diagnostic::error("no-round-trip", message).note(
        "the rule tables accept both runs, so the fault is the program's: look at how it matches nested computations",
    )))
}

/// For what `needs` more memory than the limit allows.
pub(super) fn out_of_memory(needs: impl fmt::Display) -> Objection {
    too_large(format_args!("{needs} needs a higher limit on memory"))
}

fn too_large(why: impl fmt::Display) -> Objection {
    let error = Diagnostic::error("too-large", format!("undecided: {why}"));
    Objection::TooLarge(Finding(Box::new(error)))
}

fn blame_aleph(name: &'static str, message: String) -> Finding {
    let blame = "the evaluator and the rule tables disagree, which is a bug in aleph and not in the program";
    Finding(Box::new(Diagnostic::error(name, message).help(blame)))
}

pub(super) fn disagreement(name: &'static str, message: impl Into<String>) -> Objection {
    Objection::Disagreement(blame_aleph(name, message.into()))
}

pub(super) fn wrong_result(evaluated: &Term, derived: &Term) -> Objection {
    let message =
        format!("the evaluator gives `{}`, and the tables `{}`", body(evaluated), body(derived));
    disagreement("wrong-result", message)
}

pub(super) fn stopped_early(term: &Term, rule: Span) -> Objection {
    let message = format!("the evaluator leaves `{}` alone, though a rule moves it", body(term));
    Objection::Disagreement(blame_aleph("stopped-early", message).at(rule, "this one"))
}

pub(super) fn false_stall(term: &Term, reason: &str) -> Objection {
    let message =
        format!("the evaluator stalls at `{}` ({reason}), where the tables go on", body(term));
    disagreement("false-stall", message)
}

pub(super) fn bad_trace(why: &str) -> Objection {
    disagreement("bad-trace", format!("the evaluator {why}"))
}
