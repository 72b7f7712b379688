//! The report as data, with each span turned into a file, line and column.

use aleph_checker::smt::{Claim, ClaimVerdict, Doubt, Overlap};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::report::Report;
use super::wording;

/// The fields that `docs/proofs.md` lists.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let findings = &self.findings;
        let counts =
            self.rows().map(|(kind, _)| json!({ "kind": kind, "claims": self.counts(kind) }));
        let uncovered = findings.uncovered.iter();
        let uncovered =
            uncovered.map(|&(rule, why)| json!({ "place": self.locate_rule(rule), "reason": why }));
        let report = json!({
            "status": self.status(),
            "solver": self.solver,
            "patterns": findings.overlaps.patterns,
            "overlaps": Value::from_iter(findings.overlaps.found.iter().map(|it| overlap(self, it))),
            "overlaps_undecided": findings.overlaps.undecided,
            "claims": Value::from_iter(findings.claims.iter().map(|it| claim(self, it))),
            "counts": Value::from_iter(counts),
            "assumptions": findings.assumptions,
            "narrowed": findings.narrowed,
            "uncovered": Value::from_iter(uncovered),
        });
        report.serialize(serializer)
    }
}

fn overlap(report: &Report, overlap: &Overlap) -> Value {
    let places =
        overlap.sides.iter().map(|side| report.locate(side.span(report.checked().program())));
    json!({
        "places": Vec::from_iter(places),
        "halting": overlap.sides.len() == 2,
        "witness": overlap.witness,
        "context": overlap.context,
        "intended": overlap.intended,
        "exclusive": overlap.exclusive,
    })
}

fn claim(report: &Report, claim: &Claim) -> Value {
    let (verdict, field, details) = match &claim.verdict {
        ClaimVerdict::Proved(proof) => ("proved", "proof", json!(proof)),
        ClaimVerdict::Refuted(witness) => ("refuted", "witness", json!(witness)),
        ClaimVerdict::Unknown(doubt) => {
            let bound = if let Doubt::Bounded(terms) = doubt { Some(terms) } else { None };
            let reason = wording::doubt_about(doubt, report.sources());
            ("unknown", "doubt", json!({ "reason": reason, "bound": bound }))
        }
    };
    json!({
        "kind": claim.kind,
        "places": Vec::from_iter(claim.spans.iter().map(|&span| report.locate(span))),
        "term": claim.term,
        "intended": claim.intended,
        "exclusive": claim.exclusive,
        "verdict": verdict,
        field: details,
    })
}
