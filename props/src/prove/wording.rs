//! Claims in words.

use aleph_checker::smt::{
    Assumption, Basis, Claim, ClaimVerdict, Doubt, Kind, Placed, Proof, Witness,
};
use aleph_syntax::{Diagnostic, Sources, Term};

/// The verdict, the subject and the reason.
pub(super) fn line(claim: &Claim, sources: &Sources) -> String {
    let triangle = matches!(claim.kind, Kind::Triangle | Kind::NestedTriangle);
    let (verdict, reason) = match &claim.verdict {
        ClaimVerdict::Proved(proof) => {
            (if triangle { "spurious" } else { "harmless" }, proof_of(claim, proof))
        }
        ClaimVerdict::Refuted(witness) => {
            (if triangle { "real" } else { "faulty" }, fault(claim, witness))
        }
        ClaimVerdict::Unknown(doubt) => ("unknown", doubt_about(doubt, sources)),
    };
    let mark = match (claim.intended, claim.exclusive) {
        (true, _) => " (intended)",
        (_, true) => " (marked exclusive)",
        _ => "",
    };
    // A real triangle has a better witness than its patterns gave.
    match (claim.kind, &claim.verdict) {
        (Kind::Triangle, ClaimVerdict::Refuted(_)) => {
            format!("{verdict}{mark}: triangle: {reason}")
        }
        (Kind::SecondAnswer, _) => format!("{verdict}: rule: {reason}"),
        _ => format!("{verdict}{mark}: {}: {reason}", subject(claim)),
    }
}

pub(super) fn diagnostic(claim: &Claim, sources: &Sources) -> Option<Diagnostic> {
    let (code, remark, help) = match claim.kind {
        Kind::Triangle if claim.exclusive => (
            "real-triangle",
            "this rule completes",
            "the overlap is marked exclusive, so make the rules' sub-rules exclude each other",
        ),
        Kind::SecondAnswer => {
            ("second-answer", "this rule is not reversible", "`aleph explore` shows the ways there")
        }
        Kind::Triangle => (
            "real-triangle",
            "this rule completes",
            "make the rules exclude each other, or mark one `-- overlap intended`",
        ),
        Kind::TwoWay => (
            "two-way",
            "a term that can move fits both sides",
            "give the two sides shapes that no term shares",
        ),
        Kind::NestedTriangle => (
            "nested-triangle",
            "this rule completes",
            "let only one rule take up each nested computation",
        ),
        Kind::SubRuleSide => (
            "sub-rule-side",
            "one side fits both ends of a run",
            "narrow the pattern until it fits one end only",
        ),
        _ => (
            "nested",
            "a nested pattern fits both ends of a run",
            "narrow the pattern until it fits one end only",
        ),
    };
    let (diagnostic, remark) = match &claim.verdict {
        ClaimVerdict::Proved(_) => return None,
        ClaimVerdict::Refuted(witness) => {
            let error = Diagnostic::error(code, fault(claim, witness));
            let note = match claim.kind {
                Kind::SecondAnswer => "the rule tables have a derivation of each",
                _ => "Z3 found this, and the rule tables confirm it",
            };
            (error.note(note).help(help), remark)
        }
        ClaimVerdict::Unknown(doubt) => {
            let message = format!("the {} may give a second answer", subject(claim));
            let warning =
                Diagnostic::warning("undecided", message).note(doubt_about(doubt, sources));
            match doubt {
                Doubt::Bounded(_) => (warning.help("`aleph prove --unfold` raises the bound"), ""),
                _ => (warning, ""),
            }
        }
    };
    Some(claim.spans.iter().fold(diagnostic, |diagnostic, &span| diagnostic.at(span, remark)))
}

fn subject(claim: &Claim) -> String {
    let body = quoted(&claim.term);
    match claim.kind {
        Kind::Triangle => format!("triangle at {body}"),
        Kind::NestedTriangle => format!("nested triangle at {body}"),
        Kind::TwoWay => format!("overlapping sub-rule on {body}"),
        Kind::SubRuleSide => format!("sub-rule side {body}"),
        _ => format!("nested pattern `{}`", claim.term.show().brief()),
    }
}

fn proof_of(claim: &Claim, proof: &Proof) -> String {
    let argument = match (claim.kind, proof.basis) {
        (Kind::TwoWay, Basis::Immobile) => "no halting term that fits both sides can move",
        (Kind::Triangle | Kind::NestedTriangle, _) => "the rules exclude each other",
        (Kind::TwoWay, _) => "a term that fits both sides reaches no other that fits one",
        _ => "it fits only one end of any run",
    };
    format!("proved{} that {argument}", assuming(&proof.assumptions))
}

/// What follows "proved".
pub(super) fn assuming(assumptions: &[Assumption]) -> String {
    let phrases = assumptions.iter().map(|assumption| match assumption {
        Assumption::WellTyped => " for well-typed inputs",
        Assumption::FilesUnchanged => " while no file changes",
        _ => " for inputs that hold no nested computation",
    });
    phrases.collect::<Vec<_>>().join(" and")
}

fn fault(claim: &Claim, witness: &Witness) -> String {
    let input = bag(std::slice::from_ref(&witness.input));
    let results = witness.applications.iter().map(|application| match &application.from[1..] {
        [] => bag(&application.to),
        others => format!("{} (with {})", bag(&application.to), bag(others)),
    });
    let mut results: Vec<String> = results.collect();
    let repeats = |at: usize| results[..at].contains(&results[at]);
    if let Some(repeated) = (0..results.len()).rfind(|&at| repeats(at)) {
        results[repeated] += " again, by another way";
    }
    let last = results.pop().unwrap_or_default();
    let results =
        if results.is_empty() { last } else { format!("{} and {last}", results.join(", ")) };
    match claim.kind {
        Kind::SubRuleSide => {
            format!("{input} can turn into {results}, on the same side of its rule")
        }
        Kind::TwoWay | Kind::Nested => format!("{input} has two answers, {results}"),
        Kind::SecondAnswer => format!("{input} reaches both {results}"),
        _ if witness.halting => format!("{input} is halting, yet leads to both {results}"),
        _ => format!("{input} leads to all of {results}"),
    }
}

pub(super) fn doubt_about(doubt: &Doubt, sources: &Sources) -> String {
    match doubt {
        Doubt::Bounded(terms) => {
            format!("no witness among {terms} unfolded terms, which is a bounded result only")
        }
        Doubt::Limit(limit) => limit.clone(),
        Doubt::Rests(span, reason) => format!(
            "an argument needs the rule at {} to be a partial bijection, but {reason}",
            sources.locate(*span)
        ),
        Doubt::Unconfirmed(reason) => format!("Z3's witness was not confirmed: {reason}"),
        _ => "unfolding gives no witness, yet does not rule one out".into(),
    }
}

fn bag(terms: &[Placed]) -> String {
    match terms {
        [only] if only.context == Term::UNIT => quoted(&only.body),
        _ => {
            let party = |it: &Placed| {
                format!("{}| {}", it.context.show().brief(), it.body.show().body().brief())
            };
            format!("`{{{}}}`", terms.iter().map(party).collect::<Vec<_>>().join("; "))
        }
    }
}

fn quoted(body: &Term) -> String {
    format!("`{}`", body.show().body().brief())
}
