//! The outcome of `prove`, as a verdict, as diagnostics and as text.

use std::collections::BTreeSet;
use std::fmt;

use aleph_checker::Checked;
use aleph_checker::smt::{Claim, ClaimVerdict, Findings, Kind};
use aleph_syntax::{DefId, Diagnostic, Location, SourceKind, Sources, Span, counted};
use serde::Serialize;

use super::wording;
use crate::batch::Summary;

/// The most rules that a note names.
const PLACES_SHOWN: usize = 3;

/// What was proved, refuted or left open. Prints as a line for each claim, then the counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Each overlap and each claim.
    pub findings: Findings,
    /// The version of Z3.
    pub solver: String,
    checked: Checked,
}

/// The verdict on a whole program. Overlaps that are marked as intended do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Every claim is proved. [`Report::verdict`] says whether that shows reversibility.
    Proved,
    /// Some claim has a confirmed witness against it.
    Refuted,
    /// None has, but not all are proved.
    Undecided,
}

/// How the claims of one row of the table came out.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Counts {
    proved: usize,
    refuted: usize,
    unknown: usize,
}

const ROWS: [(Kind, &str); 6] = [
    (Kind::Triangle, "triangles"),
    (Kind::TwoWay, "overlapping sub-rules"),
    (Kind::SubRuleSide, "sides of sub-rules"),
    (Kind::Nested, "nested patterns"),
    (Kind::NestedTriangle, "nested triangles"),
    (Kind::SecondAnswer, "other second answers"),
];

impl Report {
    pub(super) fn new(checked: Checked, findings: Findings, solver: &str) -> Report {
        Report { findings, solver: solver.into(), checked }
    }

    /// The verdict.
    pub fn status(&self) -> Status {
        let total = tally(self.binding());
        if total.refuted > 0 {
            Status::Refuted
        } else if total.unknown > 0 || self.findings.overlaps.undecided.is_some() {
            Status::Undecided
        } else {
            Status::Proved
        }
    }

    /// An error for each fault, and a warning for each thing that is undecided. They point into
    /// the program's sources.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let unlisted = self.findings.overlaps.undecided.iter().map(|reason| {
            Diagnostic::warning("undecided", format!("there may be further overlaps: {reason}"))
                .help("`aleph prove` takes --max-overlaps and --timeout")
        });
        let claims = self.binding().filter_map(|claim| wording::diagnostic(claim, self.sources()));
        claims.chain(unlisted).collect()
    }

    /// A claim's line, and its error if it is refuted.
    pub(crate) fn describe(&self, claim: &Claim) -> (String, Option<Diagnostic>) {
        let fault = wording::diagnostic(claim, self.sources()).filter(Diagnostic::is_error);
        (wording::line(claim, self.sources()), fault)
    }

    /// [`Report::verdict`] in one line.
    pub fn summary(&self) -> String {
        self.verdict().to_string()
    }

    /// What it all comes to. It is plainly ok only if every hypothesis of the theorem is met.
    pub fn verdict(&self) -> Summary {
        let (total, overlaps) = (tally(self.binding()), &self.findings.overlaps);
        let undecided = total.unknown + usize::from(overlaps.undecided.is_some());
        let faults = counted(total.refuted, "fault");
        match (self.status(), self.gaps()) {
            (Status::Refuted, _) if undecided == 0 => {
                Summary::fails(format!("refuted, with {faults}"))
            }
            (Status::Refuted, _) => {
                Summary::fails(format!("refuted, with {faults}, and {undecided} undecided"))
            }
            (Status::Undecided, _) => {
                Summary::undecided(format!("{} left open", counted(undecided, "question")))
            }
            (Status::Proved, gaps) if gaps.is_empty() => {
                let scope = if self.findings.narrowed { " to the chosen relations" } else { "" };
                Summary::holds(format!("proved that no input{scope} has a second answer"), gaps)
            }
            (Status::Proved, gaps) => Summary::holds("no claim fails", gaps),
        }
    }

    /// The hypotheses that are not met, or only assumed.
    fn gaps(&self) -> Vec<String> {
        let Findings { uncovered, assumptions, .. } = &self.findings;
        let unproved = (!uncovered.is_empty()).then(|| {
            format!("reversibility is not proved for {}", counted(uncovered.len(), "rule"))
        });
        let assumed = (!assumptions.is_empty())
            .then(|| format!("the proof holds only{}", wording::assuming(assumptions)));
        self.intended_gaps().into_iter().chain(unproved).chain(assumed).collect()
    }

    /// What intended overlaps leave open. No amount of testing makes up for these.
    pub(crate) fn intended_gaps(&self) -> Vec<String> {
        let Findings { overlaps, claims, .. } = &self.findings;
        let Counts { refuted, unknown, .. } = tally(claims.iter().filter(|claim| claim.intended));
        let gaps = [(refuted, "comes"), (unknown, "may come")].into_iter().filter(|it| it.0 > 0);
        let gaps = gaps.map(|(number, verb)| {
            format!("a second answer {verb} from {}", counted(number, "intended overlap"))
        });
        let unlisted =
            overlaps.more_intended.then(|| "not all intended overlaps are listed".into());
        gaps.chain(unlisted).collect()
    }

    /// The last row is no claim that could be proved, so it shows only with a fault.
    pub(super) fn rows(&self) -> impl Iterator<Item = (Kind, &'static str)> {
        let shows = |kind| kind != Kind::SecondAnswer || self.counts(kind).refuted > 0;
        ROWS.into_iter().filter(move |&(kind, _)| shows(kind))
    }

    pub(super) fn counts(&self, kind: Kind) -> Counts {
        let counts = tally(self.findings.claims.iter().filter(|claim| claim.kind == kind));
        let clear = if kind == Kind::SubRuleSide { self.findings.clear_sides } else { 0 };
        Counts { proved: counts.proved + clear, ..counts }
    }

    pub(super) fn sources(&self) -> &Sources {
        self.checked.program().sources()
    }

    pub(super) fn checked(&self) -> &Checked {
        &self.checked
    }

    pub(super) fn locate(&self, span: Span) -> Location {
        self.sources().locate(span)
    }

    pub(super) fn locate_rule(&self, rule: DefId) -> Location {
        self.locate(self.span(rule))
    }

    fn span(&self, rule: DefId) -> Span {
        self.checked.program().definitions()[rule.0 as usize].span()
    }

    /// The first few, with those in the files that the user named before any imported one.
    fn places(&self, rules: impl Iterator<Item = DefId>) -> String {
        let mut spans: Vec<Span> = rules.map(|rule| self.span(rule)).collect();
        spans.sort_by_key(|&span| self.sources().kind(span) != SourceKind::Given);
        let shown = spans.iter().take(PLACES_SHOWN).map(|&span| self.locate(span).to_string());
        let shown = shown.collect::<Vec<_>>().join(", ");
        match spans.len().saturating_sub(PLACES_SHOWN) {
            0 => shown,
            more => format!("{shown} and {more} more"),
        }
    }

    fn binding(&self) -> impl Iterator<Item = &Claim> {
        self.findings.claims.iter().filter(|claim| !claim.intended)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Findings { overlaps, claims, uncovered, .. } = &self.findings;
        for claim in claims {
            writeln!(
                f,
                "{}: {}",
                self.locate(claim.spans[0]),
                wording::line(claim, self.sources())
            )?;
        }
        if !claims.is_empty() {
            writeln!(f)?;
        }
        let patterns = counted(overlaps.patterns, "pattern");
        match (overlaps.found.len(), overlaps.undecided.is_some() || overlaps.more_intended) {
            (0, false) => writeln!(f, "{patterns}, all orthogonal")?,
            (0, true) => writeln!(f, "{patterns}, whose orthogonality is undecided")?,
            (found, false) => writeln!(f, "{patterns}, with {}", counted(found, "overlap"))?,
            (found, true) => {
                writeln!(f, "{patterns}, with at least {}", counted(found, "overlap"))?
            }
        }
        writeln!(f, "{:22} proved  refuted  unknown", "")?;
        for (kind, name) in self.rows() {
            let Counts { proved, refuted, unknown } = self.counts(kind);
            writeln!(f, "{name:22} {proved:6}  {refuted:7}  {unknown:7}")?;
        }
        for reason in BTreeSet::from_iter(uncovered.iter().map(|&(_, reason)| reason)) {
            let rules = uncovered.iter().filter(|it| it.1 == reason).map(|it| it.0);
            writeln!(
                f,
                "note: a rule is not proved reversible if {reason}: {}",
                self.places(rules)
            )?;
        }
        let is_spurious = |claim: &Claim| {
            claim.kind == Kind::Triangle && matches!(claim.verdict, ClaimVerdict::Proved(_))
        };
        if claims.iter().any(|claim| is_spurious(claim) && !claim.exclusive) {
            let advice = "mark a spurious overlap `-- overlap exclusive`";
            writeln!(f, "help: {advice}: it then runs, and is a fault if it ever becomes real")?;
        }
        if !uncovered.is_empty() {
            writeln!(
                f,
                "help: `--reversible` tries to prove such rules; for concurrent ones, use `aleph explore`"
            )?;
        }
        self.verdict().fmt(f)
    }
}

fn tally<'a>(claims: impl Iterator<Item = &'a Claim>) -> Counts {
    let mut counts = Counts::default();
    for claim in claims {
        match claim.verdict {
            ClaimVerdict::Proved(_) => counts.proved += 1,
            ClaimVerdict::Refuted(_) => counts.refuted += 1,
            ClaimVerdict::Unknown(_) => counts.unknown += 1,
        }
    }
    counts
}
