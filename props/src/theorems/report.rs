//! What came of each claim, as data and as text.

use std::fmt;

use aleph_semantics::proof::Claim;
use aleph_syntax::counted;
use serde::{Deserialize, Serialize};

use crate::batch::Summary;
use crate::verify::Failure;

/// What a proof assumes if the claim can call a variable.
const CALLS: &str = "each variable that is called names a relation that gives its infix back \
    unchanged, and has no overlap and no nested computation";

/// An outcome for each claim that was asked for. It prints as those, then the verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TheoremReport {
    /// Relations come before laws, and each kind is in the order of the program.
    pub claims: Vec<Outcome>,
    /// For reversibility, each rule whose routes [`prove`](crate::prove::prove) leaves in doubt. Its
    /// relation is among the claims, so it does not count for the verdict.
    pub rules: Vec<Outcome>,
    /// The proofs in the format `aleph-proof`, if they were to be kept.
    #[serde(skip)]
    pub proof_file: Option<serde_json::Value>,
    /// Why the checker refused proofs that the prover took for finished. Each is a bug in the prover.
    #[serde(skip)]
    pub(crate) refusals: Vec<String>,
}

/// One claim, and what came of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// What is claimed.
    pub kind: ClaimKind,
    /// The name of the law or of the relation.
    pub name: String,
    /// `FILE:LINE`.
    pub place: String,
    /// What came of it.
    pub standing: Standing,
    /// The inputs that it speaks of. It is empty if there are none, or if they are any values.
    pub types: String,
    /// A `:: type` statement for each inferred name in those.
    pub definitions: Vec<String>,
    /// What else a proof takes for granted.
    pub assumptions: Vec<String>,
    /// Why it is open.
    pub reason: Option<String>,
    /// A goal at which the proof stuck, as the text of a law.
    pub stuck: Option<String>,
    /// A law that passes its tests and would close a goal, but was not proved.
    pub hint: Option<String>,
    /// The confirmed witness that refutes it.
    pub failure: Option<Failure>,
    /// The proof for a person to read, if that was asked for.
    pub proof: Option<String>,
    #[serde(skip)]
    pub(super) position: usize,
}

/// What is claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ClaimKind {
    /// A law holds for all inputs of its types.
    Law,
    /// No input of a relation connects to more than one other halting term.
    Reversible,
    /// Every well-typed input on a relation's first side halts.
    #[serde(rename = "total-forward")]
    Forward,
    /// Every well-typed input on one of its other sides halts.
    #[serde(rename = "total-backward")]
    Backward,
}

/// What came of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Standing {
    /// The checker has accepted a proof.
    Proved,
    /// It is false.
    Refuted,
    /// In a replay, the checker does not accept its proof.
    Refused,
    /// Neither was shown.
    Open,
}

impl Outcome {
    pub(super) fn open(kind: ClaimKind, name: String, place: String) -> Outcome {
        let (types, definitions, assumptions, position) = Default::default();
        let (reason, stuck, hint, failure, proof) = Default::default();
        Outcome {
            kind,
            name,
            place,
            standing: Standing::Open,
            types,
            definitions,
            assumptions,
            reason,
            stuck,
            hint,
            failure,
            proof,
            position,
        }
    }

    pub(super) fn because(self, reason: String) -> Outcome {
        Outcome { reason: Some(reason), ..self }
    }

    pub(super) fn prove(&mut self, claim: Option<&Claim>) {
        self.settle(Standing::Proved);
        self.assumptions.extend(claim.filter(|it| it.calls_a_variable).map(|_| CALLS.into()));
    }

    pub(super) fn refute(&mut self, failure: Failure) {
        self.settle(Standing::Refuted);
        (self.failure, self.assumptions) = (Some(failure), Vec::new());
    }

    fn settle(&mut self, standing: Standing) {
        (self.standing, self.reason, self.stuck, self.hint) = (standing, None, None, None);
    }

    /// Whether this is its name or its place.
    pub fn is_called(&self, name_or_place: &str) -> bool {
        self.name == name_or_place
            || self.place.trim_start_matches("./") == name_or_place.trim_start_matches("./")
    }

    fn title(kind: ClaimKind, name: &str) -> String {
        match kind {
            ClaimKind::Law => format!("law {name}"),
            ClaimKind::Forward => format!("{name} is total forward"),
            ClaimKind::Backward => format!("{name} is total backward"),
            ClaimKind::Reversible => format!("{name} is reversible"),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = match self.standing {
            Standing::Proved => "proved",
            Standing::Refuted => "REFUTED",
            Standing::Refused => "REFUSED",
            Standing::Open => "open",
        };
        write!(f, "{word}: {} ({})", Outcome::title(self.kind, &self.name), self.place)?;
        if self.standing == Standing::Proved {
            if !self.types.is_empty() {
                write!(f, ", for all {}", self.types)?;
            }
            self.definitions.iter().try_for_each(|it| write!(f, "\n  {it}"))?;
        }
        let details = [
            ("", &self.reason),
            ("stuck at: ", &self.stuck),
            ("this would help, if it were proved:\n    -- law NAME: ", &self.hint),
        ];
        for (label, text) in details {
            text.iter().try_for_each(|text| write!(f, "\n  {label}{text}"))?;
        }
        if let Some(failure) = &self.failure {
            write!(f, "\n{}\nto reproduce: {}\n", failure.details, failure.command)?;
        }
        self.proof.iter().flat_map(|it| it.lines()).try_for_each(|line| write!(f, "\n  {line}"))
    }
}

impl TheoremReport {
    pub(super) fn new(claims: Vec<Outcome>) -> TheoremReport {
        TheoremReport { claims, rules: Vec::new(), proof_file: None, refusals: Vec::new() }
    }

    /// This report, after one on [reversibility](super::Theorems::reversibility).
    pub fn after(mut self, mut first: TheoremReport) -> TheoremReport {
        if let Some((file, part)) = self.proof_file.as_mut().zip(first.proof_file) {
            file[super::proof_file::REVERSIBILITY] = part;
        }
        first.claims.append(&mut self.claims);
        TheoremReport { claims: first.claims, rules: first.rules, ..self }
    }

    /// What it all comes to. It holds only if there is a claim, and each is proved.
    pub fn verdict(&self) -> Summary {
        let count = |standing| self.claims.iter().filter(|it| it.standing == standing).count();
        let [proved, refuted, open] =
            [Standing::Proved, Standing::Refuted, Standing::Open].map(count);
        let all = format!("{proved} proved, {refuted} refuted, {open} open");
        match (proved, refuted, open) {
            _ if count(Standing::Refused) > 0 => {
                Summary::fails(format!("{proved} proved, {} refused", count(Standing::Refused)))
            }
            (_, 1.., _) => Summary::fails(all),
            (_, _, 1..) => Summary::undecided(all),
            (0, ..) => Summary::undecided("there is nothing to prove"),
            _ => Summary::holds(format!("proved {}", counted(proved, "claim")), []),
        }
    }
}

impl fmt::Display for TheoremReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.claims.iter().try_for_each(|claim| writeln!(f, "{claim}"))?;
        let mut said = Vec::new();
        for assumption in self.claims.iter().flat_map(|claim| &claim.assumptions) {
            if !said.contains(&assumption) {
                said.push(assumption);
                writeln!(f, "note: it is assumed that {assumption}")?;
            }
        }
        self.verdict().fmt(f)
    }
}
