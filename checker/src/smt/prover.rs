//! Lists the goals of a program, settles each, and strikes out the proofs that do not stand.

use std::collections::BTreeSet;

use aleph_syntax::{DefId, Origin, Program, Term, setters};

use super::goal::Goal;
use super::hypotheses::Hypotheses;
use super::orthogonality::{Node, nodes, search};
use super::settle::Settler;
use super::theory::{Site, Theory};
use super::trials::Trials;
use super::trust::Trust;
use super::{Assumption, ClaimVerdict, Reach, Witness};
use super::{Basis, Claim, Isotypes, Kind, Overlap, Overlaps, Solver, SolverError};
use crate::Checked;

/// The bounds of a proof attempt.
#[derive(Clone, Debug)]
pub struct Prover {
    unfold: usize,
    max_overlaps: usize,
    reach: Option<Reach>,
    discharged: BTreeSet<DefId>,
}

/// What a [`Prover`] needs from the rest of the toolkit.
pub trait Oracle {
    /// Checks a witness by other means, or says what is wrong with it.
    fn confirm(&self, witness: &Witness) -> Result<(), String>;

    /// The isotypes that are declared for a rule, if any are.
    fn isotypes(&self, rule: DefId) -> Option<Isotypes>;

    /// Two other halting terms that an input of this rule is connected to, if a search with this much
    /// work finds two. No two of the three may differ only in how far their nested computations have run.
    fn two_answers(&self, _rule: DefId, _input: &Term, _work: u64) -> Option<[Term; 2]> {
        None
    }
}

/// What a [`Prover`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The overlaps of the program as written.
    pub overlaps: Overlaps,
    /// In source order.
    pub claims: Vec<Claim>,
    /// How many sides of sub-rules were cleared by their patterns alone, and so have no claim.
    pub clear_sides: usize,
    /// The rules that may have a second answer for a reason that no claim is about, with that reason.
    pub uncovered: Vec<(DefId, &'static str)>,
    /// What the proofs, and the theorem that joins them, take for granted.
    pub assumptions: Vec<Assumption>,
    /// Whether some rules of the user's own files were [left out](Prover::within).
    pub narrowed: bool,
}

impl Prover {
    /// How many terms may be unfolded for one claim, unless told otherwise.
    pub const DEFAULT_UNFOLD: usize = 128;
    /// How many overlaps are listed, unless told otherwise.
    pub const DEFAULT_MAX_OVERLAPS: usize = 100;

    /// With the default bounds.
    pub fn new() -> Prover {
        let (unfold, max_overlaps) = (Prover::DEFAULT_UNFOLD, Prover::DEFAULT_MAX_OVERLAPS);
        Prover { unfold, max_overlaps, reach: None, discharged: BTreeSet::new() }
    }

    setters! {
        /// Sets how many terms may be unfolded for one claim.
        unfold: usize,
        /// Sets how many overlaps are listed.
        max_overlaps: usize,
    }

    /// Judges this part of the program, and not [all that its own files reach](Reach::of).
    pub fn within(self, reach: Reach) -> Prover {
        Prover { reach: Some(reach), ..self }
    }

    /// Takes it that these rules have met their [`Obligation`](super::Obligation). The findings
    /// then speak only of inputs whose items are values.
    #[doc(hidden)]
    pub fn discharging(self, discharged: BTreeSet<DefId>) -> Prover {
        Prover { discharged, ..self }
    }

    /// Settles every claim.
    pub fn prove(
        &self,
        checked: &Checked,
        solver: &mut Solver,
        oracle: &dyn Oracle,
    ) -> Result<Findings, SolverError> {
        let program = checked.program();
        let reach = &self.reach.clone().unwrap_or_else(|| Reach::of(program));
        let written = nodes(&mut program.written().filter(|(id, _)| reach.contains(*id)));
        let mut overlaps = search(&written, |_| true, &|_, _| true, solver, self.max_overlaps)?;
        let theory = &Theory::new(program, reach);
        let hidden = self.hidden_overlaps(theory, &mut overlaps, solver)?;
        let listed = [overlaps.undecided.is_none(), !overlaps.more_intended];
        let mut settler = Settler { theory, solver, oracle, unfold: self.unfold };
        let (mut settled, mut clear_sides) = (Vec::<(Goal, Claim)>::new(), 0);
        let triangles = overlaps.found.iter().map(|overlap| (overlap, Kind::Triangle));
        for (overlap, kind) in triangles.chain(hidden.iter().map(|(it, kind)| (it, *kind))) {
            let goal = Goal::Triangle(overlap.sides.clone());
            let verdict = settler.settle(&goal)?;
            let term = match kind {
                Kind::Triangle => overlap.witness.clone(),
                _ => overlap.sides[0].body(program).clone(),
            };
            let claim = claim(theory, &goal, kind, term, verdict);
            let Overlap { intended, exclusive, .. } = *overlap;
            settled.push((goal, Claim { intended, exclusive, ..claim }));
        }
        let mut two_way_faults = Vec::new();
        for goal in theory.goals() {
            let (kind, term) = match goal {
                Goal::Side(site) if two_way_faults.contains(&site) => continue,
                Goal::Side(_) if goal.has_no_run(theory) => {
                    clear_sides += 1;
                    continue;
                }
                Goal::Side(site) => (Kind::SubRuleSide, theory.written(site)),
                Goal::Nested(site, hole) => (Kind::Nested, &theory.holes(site)[hole].written),
                _ => (Kind::TwoWay, theory.written(goal.sites()[0])),
            };
            let verdict = settler.settle(&goal)?;
            if kind == Kind::TwoWay && matches!(verdict, ClaimVerdict::Refuted(_)) {
                two_way_faults.extend(goal.sites());
            }
            let claim = claim(theory, &goal, kind, term.clone(), verdict);
            settled.push((goal, claim));
        }
        let hypotheses = Hypotheses::check(theory).discharging(theory, &self.discharged);
        strike_out(&mut settled, Trust::new(theory, &hypotheses, listed), &mut settler)?;
        let mut claims: Vec<Claim> = settled.into_iter().map(|(_, claim)| claim).collect();
        if listed == [true; 2] {
            claims.extend(Trials::new(theory, oracle, &claims).run(&hypotheses));
        }
        claims.sort_by_key(|claim| (claim.spans.clone(), claim.kind));
        let uncovered = hypotheses.failing().collect();
        let mut assumptions = BTreeSet::from_iter(hypotheses.assumptions);
        for claim in &claims {
            if let ClaimVerdict::Proved(proof) = &claim.verdict {
                assumptions.extend(&proof.assumptions);
            }
        }
        let assumptions = Vec::from_iter(assumptions);
        let narrowed = reach.leaves_out_own_rules(program);
        Ok(Findings { overlaps, claims, clear_sides, uncovered, assumptions, narrowed })
    }

    /// The overlaps that the written patterns do not show: those with the `Dup` primitive, and
    /// those that may appear when nested computations move.
    fn hidden_overlaps(
        &self,
        theory: &Theory,
        written: &mut Overlaps,
        solver: &mut Solver,
    ) -> Result<Vec<(Overlap, Kind)>, SolverError> {
        let program = theory.program;
        let mut nodes = nodes(&mut theory.running());
        for node in &mut nodes {
            node.body = theory.pattern(Site::Head(node.corner)).clone();
        }
        let is_new = |node: &Node| {
            is_primitive(program, node) || theory.blurred.contains_key(&Site::Head(node.corner))
        };
        let may_meet = |a, b| theory.may_meet(Site::Head(a), Site::Head(b));
        let running = search(&nodes, is_new, &may_meet, solver, self.max_overlaps)?;
        written.undecided = written.undecided.take().or(running.undecided);
        written.more_intended |= running.more_intended;
        let kind = |overlap: &Overlap| {
            let nests = |&side| theory.blurred.contains_key(&Site::Head(side));
            let halting = theory.halting.fitting(&overlap.witness).map(|(_, corner)| corner);
            let halting = halting.filter(|_| overlap.sides.len() == 2);
            let nested = overlap.sides.iter().chain(halting).any(nests);
            if nested { Kind::NestedTriangle } else { Kind::Triangle }
        };
        let hidden = running.found.into_iter();
        let hidden = hidden.filter(|new| written.found.iter().all(|old| old.sides != new.sides));
        Ok(hidden.map(|overlap| (overlap.clone(), kind(&overlap))).collect())
    }
}

impl Default for Prover {
    fn default() -> Prover {
        Prover::new()
    }
}

/// A proof that falls may take others with it. Its claim may then turn out to be false.
fn strike_out(
    settled: &mut [(Goal, Claim)],
    mut trust: Trust,
    settler: &mut Settler,
) -> Result<(), SolverError> {
    settled.iter().for_each(|(goal, claim)| trust.note(goal, &claim.verdict));
    let mut standing = false;
    while !std::mem::replace(&mut standing, true) {
        for (goal, claim) in &mut *settled {
            let ClaimVerdict::Proved(proof) = &mut claim.verdict else { continue };
            if proof.basis != Basis::Bijection {
                continue;
            }
            match trust.support(goal, proof) {
                Ok(more) => {
                    let more = more.filter(|it| !proof.assumptions.contains(it));
                    proof.assumptions.extend(more);
                }
                Err(doubt) => {
                    claim.verdict = match settler.deepen(goal, false)? {
                        ClaimVerdict::Unknown(_) => ClaimVerdict::Unknown(doubt),
                        refuted => refuted,
                    };
                    trust.note(goal, &claim.verdict);
                    standing = false;
                }
            }
        }
    }
    Ok(())
}

fn claim(theory: &Theory, goal: &Goal, kind: Kind, term: Term, verdict: ClaimVerdict) -> Claim {
    let (rules, spans) = (goal.rules(), goal.spans(theory));
    Claim { kind, rules, spans, term, intended: false, exclusive: false, verdict }
}

fn is_primitive(program: &Program, node: &Node) -> bool {
    program.definition(node.corner.definition).is_some_and(|it| it.origin() == Origin::DupPrimitive)
}
