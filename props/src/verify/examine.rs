//! The checks on one run: refinement both ways, the round trip and, on request, totality.

use aleph_eval::{Evaluator, Options, Outcome, Reason, Stall};
use aleph_semantics::search::Settled;
use aleph_syntax::{DefId, Diagnostic, Query, Term};

use super::answers::{Answers, Finder, Searched, result};
use crate::refine::{Refiner, RunVerdict, Verified};

/// The most further answers that a message lists.
const ANSWERS_SHOWN: usize = 3;

pub(super) const CONCURRENT: &str = "it needs a concurrent rule; see `aleph explore`";

/// What the checks on one query found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Examined {
    /// The run, its derivation and its way back.
    pub verified: Verified,
    /// How the search for a second answer went.
    pub searched: Searched,
    /// The property that fails, if any does. Its code names the property.
    pub failure: Option<Diagnostic>,
    /// If the query stalls, but the tables link it to another term that stalls: which, in words.
    pub dead_end_link: Option<String>,
    /// The rules that the run enters and that may have a second answer, unless a search has finished.
    pub in_doubt: Vec<DefId>,
    /// Those of them whose other routes were run instead, and gave no other answer.
    pub(super) compared: Vec<DefId>,
    /// Whether a search with more work might remove the doubt.
    may_be_settled: bool,
}

pub(super) struct Examiner<'a> {
    pub(super) evaluator: &'a Evaluator,
    refiner: &'a Refiner<'a>,
    pub(super) finder: Finder<'a>,
}

impl<'a> Examiner<'a> {
    /// The options are the refiner's.
    pub(super) fn new(
        evaluator: &'a Evaluator,
        refiner: &'a Refiner<'a>,
        options: Options,
        work: u64,
    ) -> Examiner<'a> {
        Examiner { evaluator, refiner, finder: Finder::new(evaluator, refiner, options, work) }
    }

    pub(super) fn examine(&self, query: &Query, total: bool, settled: &mut Settled) -> Examined {
        let (start, verified) = (&query.start, self.refiner.verify(query));
        let answers = match &verified.run.outcome {
            Outcome::Halted(result) if !result.fits_as_term() => Answers::none(Searched::OverLimit),
            Outcome::Stopped(_) => Answers::none(Searched::NotTried),
            Outcome::Stalled(stall) if !self.has_no_answer(start, stall) => {
                Answers::none(Searched::NotTried)
            }
            _ => self.finder.find(start, &verified, settled),
        };
        self.judge(start, total, verified, answers)
    }

    /// With more work where that is needed, and no help from other cases.
    pub(super) fn examine_fully(&self, query: &Query, total: bool) -> Examined {
        let settled = &mut Settled::default();
        self.search_further(&query.start, total, self.examine(query, total, settled), settled)
    }

    /// For a query that is the only one, so that nothing is worked out for rules that it leaves alone.
    pub(super) fn examine_alone(mut self, query: &Query, total: bool) -> Examined {
        self.finder.is_for_one_run = true;
        self.examine_fully(query, total)
    }

    /// Gives the search more work, if the usual amount has left a doubt that it might remove.
    pub(super) fn search_further(
        &self,
        start: &Term,
        total: bool,
        examined: Examined,
        settled: &mut Settled,
    ) -> Examined {
        if !examined.may_be_settled {
            return examined;
        }
        let Examined { verified, in_doubt, compared, .. } = examined;
        let mut answers = self.finder.search_further(start, &verified, settled);
        if answers.is_open() {
            (answers.in_doubt, answers.compared) = (in_doubt, compared);
        }
        self.judge(start, total, verified, answers)
    }

    fn judge(&self, start: &Term, total: bool, verified: Verified, answers: Answers) -> Examined {
        let may_be_settled = answers.is_open() && !answers.in_doubt.is_empty();
        let Answers { searched, others, dead_end, detour, in_doubt, compared } = answers;
        let message = || second_answer(start, result(&verified).as_ref(), &listed(&others));
        let failure = match &verified.verdict {
            RunVerdict::Fault(finding) if !others.is_empty() => {
                Some(finding.diagnostic().note(message()))
            }
            RunVerdict::Fault(finding) | RunVerdict::Disagreement(finding) => {
                Some(finding.diagnostic())
            }
            _ if !others.is_empty() => {
                let error = Diagnostic::error("second-answer", message());
                Some(match detour.and_then(|rule| self.evaluator.program().definition(rule)) {
                    Some(rule) => error
                        .at(rule.span(), "another route through this rule leads there")
                        .help("`aleph plan` shows the route that runs"),
                    None => error.help("`aleph explore` shows the way there"),
                })
            }
            RunVerdict::Stalled(stall) if self.why_unrunnable(stall).is_some() => None,
            RunVerdict::Stalled(stall) if matches!(stall.reason, Reason::Ambiguous(_)) => {
                Some(self.stalled("ambiguous", stall))
            }
            RunVerdict::Stalled(stall) if total => Some(self.stalled("not-total", stall)),
            RunVerdict::Holds if total && verified.run.steps == 0 => {
                Some(Diagnostic::error("not-total", format!("no rule moves {}", quoted(start))))
            }
            _ => None,
        };
        let dead_end_link = dead_end.map(|other| {
            let (start, other) = (quoted(start), quoted(&other));
            format!("{start} has no answer, but a rerun links it to {other}, which has none either")
        });
        Examined { verified, searched, failure, dead_end_link, in_doubt, compared, may_be_settled }
    }

    /// Why this stall says nothing about the program, if it does not.
    pub(super) fn why_unrunnable(&self, stall: &Stall) -> Option<&'static str> {
        let is_exclusive = |&rule: &DefId| {
            let rule = self.evaluator.program().rule(rule);
            rule.is_some_and(|rule| rule.overlap_exclusive)
        };
        match stall.reason {
            Reason::FileRefused(_) => Some("it reads a file that it may not read here"),
            Reason::NotSequential => Some(CONCURRENT),
            Reason::Ambiguous(ref rules) if rules.iter().any(is_exclusive) => None,
            Reason::Ambiguous(_) if !self.evaluator.checked().is_deterministic() => {
                Some("it meets an intended overlap; see `aleph explore`")
            }
            _ => None,
        }
    }

    fn stalled(&self, code: &'static str, stall: &Stall) -> Diagnostic {
        let mut diagnostic = stall.diagnostic(self.evaluator.program());
        diagnostic.code = code;
        diagnostic
    }

    /// Whether a stall says that a proper input has no answer, which the tables could contradict.
    fn has_no_answer(&self, start: &Term, stall: &Stall) -> bool {
        !matches!(stall.reason, Reason::QueryMismatch { .. } | Reason::Ambiguous(_))
            && self.why_unrunnable(stall).is_none()
            && self.refiner.tables().halts(start)
            && self.finder.can_build(start)
    }
}

fn second_answer(start: &Term, result: Option<&Term>, answers: &str) -> String {
    let start = quoted(start);
    match result.map(quoted) {
        Some(result) => format!(
            "a second answer: {start} runs to {result}, but the rule tables also connect it to {answers}"
        ),
        None => format!("{start} stalls, but the rule tables connect it to {answers}"),
    }
}

fn listed(answers: &[Term]) -> String {
    let mut shown: Vec<_> = answers.iter().take(ANSWERS_SHOWN).map(quoted).collect();
    if answers.len() > ANSWERS_SHOWN {
        shown.push("and more".into());
    }
    shown.join(", ")
}

fn quoted(body: &Term) -> String {
    format!("`{}`", body.show().body().brief())
}
