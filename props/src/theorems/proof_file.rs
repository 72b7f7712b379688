//! The format `aleph-proof`: writing it, and checking it against a program.

use std::collections::{BTreeMap, BTreeSet};

use aleph_checker::Checked;
use aleph_checker::smt::{Obligation, SolverError};
use aleph_prover::induction::{Reversal, routes, theory, write_proof};
use aleph_semantics::proof::{self, Lemma, Route, Sort, SortId, Sorts, Theory};
use aleph_syntax::{DefId, Rejection};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::report::{ClaimKind, Outcome, Standing, TheoremReport};
use super::rule_names::{RuleName, RuleNames, rescope};
use super::stated::{Stated, claims};

const FORMAT: &str = "aleph-proof";
const VERSION: u64 = 1;
/// Comparing sorts takes time that grows with the square of their number.
const MAX_SORTS: usize = 4000;

/// Proofs of claims about one program.
#[derive(Clone, Debug)]
pub struct ProofFile {
    body: Body,
    /// The rules that the proofs reach.
    rules: BTreeSet<DefId>,
    reversals: BTreeMap<DefId, Reversal>,
}

/// The part that holds terms.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Body {
    sorts: Vec<Sort>,
    claims: Vec<Proof>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    reversals: Vec<Reversal>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Proof {
    kind: ClaimKind,
    name: String,
    /// The sort of each of the claim's inputs.
    inputs: Vec<SortId>,
    lemmas: Vec<Lemma>,
}

/// The part that ties the proofs to a program.
#[derive(Serialize, Deserialize)]
struct Ties {
    /// In the file, a local atom's scope is a position in this list, from 1.
    scopes: Vec<RuleName>,
    routes: Vec<(RuleName, Route)>,
    /// The rule of each reversal.
    #[serde(default)]
    reversed: Vec<RuleName>,
}

/// The field of a file that holds its proofs of reversibility, in the format of a whole file.
pub(super) const REVERSIBILITY: &str = "reversibility";

/// What that field holds.
pub(super) struct Reversals {
    pub(super) theory: Theory,
    pub(super) routes: BTreeMap<DefId, Route>,
    /// The relations that are claimed to be reversible.
    pub(super) names: Vec<String>,
    pub(super) proofs: BTreeMap<DefId, Reversal>,
}

impl Reversals {
    pub(super) fn read(text: &str, checked: &Checked) -> Result<Option<Reversals>, Unreadable> {
        let json: Value = serde_json::from_str(text).map_err(malformed)?;
        let Some(json) = json.get(REVERSIBILITY) else { return Ok(None) };
        let (body, routes) = read(&json.to_string(), checked)?;
        let (ties, rules) =
            (Ties::deserialize(json).map_err(malformed)?, RuleNames::of(checked.program()).rules);
        let reversed = ties.reversed.iter().zip(body.reversals);
        let proofs = reversed.map(|(name, proof)| Ok((named(&rules, name)?, proof)));
        let sorts = Sorts::new(body.sorts).map_err(malformed)?;
        Ok(Some(Reversals {
            theory: theory(checked, &routes, sorts).map_err(malformed)?,
            routes,
            names: body.claims.into_iter().map(|claim| claim.name).collect(),
            proofs: proofs.collect::<Result<_, _>>()?,
        }))
    }
}

/// Why a proof file is not checked at all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unreadable {
    /// It is not in the format.
    #[error("not a proof: {0}")]
    Malformed(String),
    /// It uses a definition that the program lacks.
    #[error("a proof about another program, as this one lacks a definition: {0}")]
    OtherProgram(String),
    /// It reads a rule along another route than the evaluator's.
    #[error("a proof about another route than the evaluator takes through the rule at {0}")]
    OtherRoute(String),
    /// A `-- law` comment of the program cannot be read.
    #[error("about a program whose laws cannot be read")]
    Rejected(Rejection),
    /// It claims reversibility, and Z3 cannot do its part.
    #[error("not checked: {0}")]
    Solver(SolverError),
}

fn malformed(reason: impl ToString) -> Unreadable {
    Unreadable::Malformed(reason.to_string())
}

impl ProofFile {
    pub(super) fn new(sorts: &[Sort]) -> ProofFile {
        let body = Body { sorts: sorts.to_vec(), claims: Vec::new(), reversals: Vec::new() };
        ProofFile { body, rules: BTreeSet::new(), reversals: BTreeMap::new() }
    }

    pub(super) fn add_reversal(&mut self, of: &Obligation, proof: Reversal) {
        self.rules.extend(of.below.iter().flatten().filter(|_| !proof.lemmas.is_empty()));
        self.reversals.insert(of.rule, proof);
    }

    pub(super) fn keep_reversals(&mut self, is_wanted: impl Fn(DefId) -> bool) {
        self.reversals.retain(|&id, _| is_wanted(id));
        self.rules.extend(self.reversals.keys());
        self.body.reversals = self.reversals.values().cloned().collect();
    }

    pub(super) fn add(
        &mut self,
        claim: &Outcome,
        inputs: &[SortId],
        rules: &BTreeSet<DefId>,
        lemmas: Vec<Lemma>,
    ) {
        let (kind, name, inputs) = (claim.kind, claim.name.clone(), inputs.to_vec());
        self.body.claims.push(Proof { kind, name, inputs, lemmas });
        self.rules.extend(rules);
    }

    pub(super) fn to_json(&self, checked: &Checked) -> Value {
        let (names, mut used) = (RuleNames::of(checked.program()), Vec::new());
        let mut json = json!(self.body);
        rescope(&mut json, &mut |scope| {
            used.extend((!used.contains(&scope)).then_some(scope));
            used.iter().position(|&it| it == scope).map(|at| at as u32 + 1)
        });
        let routes = routes(checked).into_iter().filter(|(id, _)| self.rules.contains(id));
        json["routes"] = routes.map(|(id, route)| json!((&names.rules[&id], route))).collect();
        json["scopes"] = used.iter().map(|scope| json!(names.scopes.get(scope))).collect();
        if !self.reversals.is_empty() {
            json["reversed"] = self.reversals.keys().map(|id| json!(names.rules[id])).collect();
        }
        (json["format"], json["version"]) = (FORMAT.into(), VERSION.into());
        json
    }

    /// Checks each proof in a file against the claim of that name in the program. In the report,
    /// a proof that is refused is [`Standing::Refused`], with a reason.
    pub fn replay(
        text: &str,
        checked: &Checked,
        show_proofs: bool,
    ) -> Result<TheoremReport, Unreadable> {
        let (Body { sorts, claims: proofs, .. }, routes) = read(text, checked)?;
        let sorts = Sorts::new(sorts).map_err(malformed)?;
        let theory = theory(checked, &routes, sorts).map_err(malformed)?;
        let typing = crate::verify::infer(checked);
        let is_wanted = |kind| proofs.iter().any(|proof| proof.kind == kind);
        let stated = claims(checked.program(), &typing, &is_wanted);
        let mut stated = stated.map_err(Unreadable::Rejected)?;
        let mut outcomes = Vec::new();
        for proof in &proofs {
            let mut outcome =
                Outcome::open(proof.kind, proof.name.clone(), "not in the program".into());
            // Claims may share a name. Each is proved once at most.
            for at in 0..stated.len() {
                let claim = &stated[at];
                if (claim.outcome.kind, &claim.outcome.name) != (proof.kind, &proof.name) {
                    continue;
                }
                let checked = proof.check((&theory, checked), claim, show_proofs);
                outcome = checked.unwrap_or_else(|why| claim.outcome.clone().because(why));
                if outcome.standing == Standing::Proved {
                    stated.remove(at);
                    break;
                }
            }
            if outcome.standing != Standing::Proved {
                outcome.standing = Standing::Refused;
            }
            outcomes.push(outcome);
        }
        Ok(TheoremReport::new(outcomes))
    }
}

/// The proofs with this program's local atoms, and the routes along which they read its rules.
fn read(text: &str, checked: &Checked) -> Result<(Body, BTreeMap<DefId, Route>), Unreadable> {
    let mut json: Value = serde_json::from_str(text).map_err(malformed)?;
    if json["format"] != FORMAT {
        return Err(malformed(format!("its `format` is not `{FORMAT}`")));
    } else if json["version"] != VERSION {
        let version = &json["version"];
        return Err(malformed(format!(
            "its `version` is {version}, and this release reads {VERSION}"
        )));
    }
    // From the text, an error has a line and a column.
    let ties: Ties = serde_json::from_str(text).map_err(malformed)?;
    let body: Body = serde_json::from_str(text).map_err(malformed)?;
    if body.sorts.len() > MAX_SORTS {
        return Err(malformed(format!("it has more than {MAX_SORTS} sorts")));
    }
    let names = RuleNames::of(checked.program());
    let mut routes = routes(checked);
    for (name, route) in ties.routes {
        let (id, calls) = (named(&names.rules, &name)?, route.calls.clone());
        let is_evaluators = routes.insert(id, route).is_some_and(|own| own.calls == calls);
        // A law is about the evaluator's runs, and another route may give other answers, or fewer.
        if !is_evaluators {
            return Err(Unreadable::OtherRoute(checked.program().place_of(id)));
        }
    }
    let scopes = ties.scopes.iter().map(|name| named(&names.scopes, name));
    let scopes = scopes.collect::<Result<Vec<_>, _>>()?;
    for part in ["sorts", "claims", "reversals"] {
        let Some(part) = json.get_mut(part) else { continue };
        rescope(part, &mut |scope| scopes.get(scope as usize - 1).copied())
            .ok_or(malformed("a local atom has a scope that `scopes` does not list"))?;
    }
    Ok((serde_json::from_value(json).map_err(malformed)?, routes))
}

fn named<K: Copy>(names: &BTreeMap<K, RuleName>, name: &RuleName) -> Result<K, Unreadable> {
    let found = names.iter().find(|(_, it)| *it == name).map(|(key, _)| *key);
    found.ok_or_else(|| Unreadable::OtherProgram(name.text.clone()))
}

impl Proof {
    fn check(
        &self,
        (theory, checked): (&Theory, &Checked),
        stated: &Stated,
        show_proofs: bool,
    ) -> Result<Outcome, String> {
        let (problem, mut outcome) = (stated.problem.as_ref()?, stated.outcome.clone());
        if !problem.is_covered_by(theory.sorts(), &self.inputs) {
            return Err("its sorts do not hold all inputs of the claim's types".into());
        }
        let claim = problem.claim(theory, &self.inputs).map_err(|(reason, _)| reason)?;
        proof::check(theory, &claim, &self.lemmas).map_err(|refused| refused.to_string())?;
        outcome.prove(Some(&claim));
        let roots = (claim.cases().len(), &claim.names[..]);
        let text = || write_proof((theory, checked.program()), &self.lemmas, roots);
        outcome.proof = show_proofs.then(text);
        Ok(outcome)
    }
}
