//! Reversibility: the claims of [`prove`], and a checked proof for each rule whose routes are in doubt.
//!
//! `docs/reversibility.md` says why those two together are enough.

use std::collections::{BTreeMap, BTreeSet};

use aleph_checker::Checked;
use aleph_checker::smt::{Assumption, Basis, ClaimVerdict, Kind, Obligation, obligations};
use aleph_prover::induction::{Reversal, Session, routes, write_law, write_proof};
use aleph_semantics::proof::{Mediator, Move, Reason, Route, Theory};
use aleph_syntax::{Claims, DefId, Program, Term};
use aleph_typing::{Isotype, Typing};

use super::proof_file::Reversals;
use super::report::{ClaimKind, Outcome, Standing, TheoremReport};
use super::{ProofFile, Theorems, Unreadable};
use crate::prove::{Prover, Reach, Report, Solver, SolverError, prove};
use crate::verify::{About, Failure, Thorough, Verifier, find_link, infer, subjects};

const Z3: &str = "Z3 is right about which patterns overlap, and which can fit both ends of a run";
const CALLS: &str =
    "each variable that is called names a relation that is judged here, and is itself proved";
const TYPED: &str = "each input has the type that a `::` statement declares, if one does";
const FILES: &str = "no file changes while it is read";

const HANDS_ON: &str = "it may hand any value to a rule that is proved only for its types";
const TWO_WAY: &str = "it leads to a sub-rule whose two sides share a term that can move";

type Search<'a> = dyn Fn(&Row, Thorough, &[Term]) -> Option<Failure> + 'a;
type Routes = BTreeMap<DefId, Route>;

/// A relation, or a rule that belongs to none.
struct Row<'a> {
    outcome: Outcome,
    /// With those of its local helpers.
    rules: Vec<DefId>,
    isotype: Option<&'a Isotype>,
}

/// The relations that are judged, and the rules whose routes must be shown to agree.
struct Task<'a> {
    checked: &'a Checked,
    rows: Vec<Row<'a>>,
    reach: Reach,
    routes: Routes,
    obligations: Vec<Obligation>,
    /// For each of those, what came of that rule alone, if all that it calls is reversible.
    outcomes: BTreeMap<DefId, Outcome>,
    refusals: Vec<String>,
}

impl Theorems {
    /// Settles whether each relation is reversible. `prover` has the bounds for Z3.
    pub fn reversibility(
        &self,
        checked: &Checked,
        solver: &mut Solver,
        prover: &Prover,
    ) -> Result<TheoremReport, SolverError> {
        Ok(self.reversibility_within(None, (checked, &infer(checked)), solver, prover)?.0)
    }

    /// The same, with Z3's part apart. Z3 judges `reach`, or else what the chosen relations reach.
    pub(crate) fn reversibility_within(
        &self,
        reach: Option<Reach>,
        (checked, typing): (&Checked, &Typing),
        solver: &mut Solver,
        prover: &Prover,
    ) -> Result<(TheoremReport, Report), SolverError> {
        let no_claims = Claims::default();
        let mut rows = rows(checked.program(), typing, &no_claims);
        rows.retain(|row| self.chooses(&row.outcome));
        let reach = reach.unwrap_or_else(|| match self.only.is_empty() {
            true => Reach::of(checked.program()),
            false => reach_of(checked.program(), &rows),
        });
        rows.retain(|row| row.rules.iter().all(|&id| reach.contains(id)));
        let mut task = Task::new(checked, rows, reach, routes(checked));
        let search = |row: &Row, thorough, leads: &[Term]| {
            let (refuter, isotype) = (self.refuter.as_ref()?, row.isotype?);
            // Where a mediator has endless states, only a run by another route finds an answer.
            find_link(refuter, checked, (typing, isotype), thorough, leads).or_else(|| {
                let place = vec![row.outcome.place.clone()];
                let tested = refuter.clone().proofs(false).only(place).run(checked).ok()?;
                let rows = tested.rows.into_iter().filter(|it| it.name == row.outcome.name);
                rows.flat_map(|it| it.failures).find(|it| it.property == "second-answer")
            })
        };
        let mut file = task.find_proofs(self, typing, &search);
        let (mut report, by_z3) =
            task.conclude(solver, prover, (self.refuter.as_ref(), &search))?;
        if self.keep_proofs {
            let is_proved = |id| {
                report.rules.iter().any(|it| it.position == id && it.standing == Standing::Proved)
            };
            file.keep_reversals(|id| is_proved(id.0 as usize));
            let proved = report.claims.iter().filter(|it| it.standing == Standing::Proved);
            proved.for_each(|claim| file.add(claim, &[], &BTreeSet::new(), Vec::new()));
            report.proof_file = Some(file.to_json(checked));
        }
        Ok((report, by_z3))
    }
}

impl ProofFile {
    /// Checks the proofs of reversibility in a file, if it has any. Z3 is asked its part again.
    pub fn replay_reversibility(
        text: &str,
        checked: &Checked,
        show_proofs: bool,
    ) -> Result<Option<TheoremReport>, Unreadable> {
        let Some(Reversals { theory, routes, names, proofs }) = Reversals::read(text, checked)?
        else {
            return Ok(None);
        };
        let (program, typing, no_claims) = (checked.program(), infer(checked), Claims::default());
        let mut rows = rows(program, &typing, &no_claims);
        rows.retain(|row| names.contains(&row.outcome.name));
        let reach = reach_of(program, &rows);
        let mut task = Task::new(checked, rows, reach, routes);
        for obligation in task.obligations.clone() {
            let verdict =
                task.mediator(&theory, &obligation).map_err(String::from).and_then(|mediator| {
                    let proof =
                        proofs.get(&obligation.rule).ok_or("the file has no proof for it")?;
                    mediator
                        .check(&theory, &proof.moves, &proof.lemmas)
                        .map_err(|it| it.to_string())?;
                    Ok(show_proofs.then(|| written(&theory, program, proof)))
                });
            let outcome = task.outcomes.get_mut(&obligation.rule).expect("each rule has one");
            match verdict {
                Ok(text) => (outcome.standing, outcome.proof) = (Standing::Proved, text),
                Err(reason) => outcome.reason = Some(reason),
            }
        }
        let judged = Solver::find()
            .and_then(|mut it| task.conclude(&mut it, &Prover::new(), (None, &|_, _, _| None)));
        let mut judged = judged.map_err(Unreadable::Solver)?.0.claims;
        // Relations may share a name. Each is proved once at most.
        judged.sort_by_key(|it| it.standing != Standing::Proved);
        let claim = |name: String| {
            let found = judged.iter().position(|it| it.name == name).map(|at| judged.remove(at));
            let absent = || Outcome::open(ClaimKind::Reversible, name, "not in the program".into());
            match found.unwrap_or_else(absent) {
                proved @ Outcome { standing: Standing::Proved, .. } => proved,
                other => {
                    let reason = other.failure.map(|it| it.message).or(other.reason);
                    Outcome { standing: Standing::Refused, reason, failure: None, ..other }
                }
            }
        };
        Ok(Some(TheoremReport::new(names.into_iter().map(claim).collect())))
    }
}

fn rows<'a>(program: &Program, typing: &'a Typing, claims: &'a Claims) -> Vec<Row<'a>> {
    let (subjects, loose) = subjects(program, typing, claims);
    let named = |name, span| {
        Outcome::open(ClaimKind::Reversible, name, program.sources().file_and_line(span))
    };
    let relations = subjects.into_iter().filter_map(|subject| {
        let (name, isotype) = match subject.about {
            About::Relation(isotype) => (isotype.name.clone(), Some(isotype)),
            About::Untyped(untyped) => (untyped.name.clone(), None),
            _ => return None,
        };
        Some(Row { outcome: named(name, subject.span), rules: subject.rules, isotype })
    });
    let rules =
        program.running().filter(|(_, it)| it.as_rule().is_some() && loose.contains(&it.span()));
    let rules =
        rules.map(|(id, _)| Row { outcome: blank(program, id), rules: vec![id], isotype: None });
    relations.chain(rules).collect()
}

/// An open outcome for one rule.
fn blank(program: &Program, id: DefId) -> Outcome {
    let name = program.rule(id).and_then(|rule| rule.sides().find_map(|side| side.body.name()));
    let name = name.map_or("a rule", |it| it.name()).into();
    let outcome = Outcome::open(ClaimKind::Reversible, name, program.place_of(id));
    Outcome { position: id.0 as usize, ..outcome }
}

fn reach_of(program: &Program, rows: &[Row]) -> Reach {
    Reach::from_roots(program, &Vec::from_iter(rows.iter().flat_map(|it| it.rules.clone())), &[])
}

impl<'a> Task<'a> {
    fn new(checked: &'a Checked, rows: Vec<Row<'a>>, reach: Reach, routes: Routes) -> Task<'a> {
        let program = checked.program();
        let taken = |id| routes.get(&id).map_or(Vec::new(), |route| route.calls.concat());
        let obligations = obligations(program, &reach, &taken);
        let outcomes = obligations.iter().map(|it| (it.rule, blank(program, it.rule))).collect();
        Task { checked, rows, reach, routes, obligations, outcomes, refusals: Vec::new() }
    }

    fn mediator(&self, theory: &Theory, of: &Obligation) -> Result<Mediator, Reason> {
        let read = self.checked.program().rule(of.rule).zip(self.routes.get(&of.rule));
        let read = read.ok_or("it has no route that runs one sub-rule at a time")?;
        Mediator::new(theory, read, &of.kept, of.below.as_ref())
    }

    /// Tries each rule with no lemma, and then with growing effort.
    fn find_proofs(&mut self, settings: &Theorems, typing: &Typing, search: &Search) -> ProofFile {
        let (checked, rules) = (self.checked, Vec::from_iter(self.outcomes.keys().copied()));
        let session = (!rules.is_empty()).then(|| Session::about(checked, typing, &rules));
        let Some(Ok(mut session)) = session else { return ProofFile::new(&[]) };
        let mut file = ProofFile::new(session.theory().sorts().all());
        let work = settings.work_for_each(rules.len());
        let mut open = Vec::from_iter(self.obligations.iter().map(|it| (it.clone(), work)));
        for level in [None].into_iter().chain((0..Session::LEVELS).map(Some)) {
            open.retain_mut(|(obligation, work)| {
                let (mediator, before) =
                    (self.mediator(session.theory(), obligation), session.work());
                let rule = checked.program().rule(obligation.rule).expect("it is a rule");
                let found = mediator.map(|it| session.reverse((rule, &it), level, *work));
                *work = work.saturating_sub(session.work() - before);
                let outcome = self.outcomes.get_mut(&obligation.rule).expect("each rule has one");
                match found {
                    Ok(Ok(proof)) => {
                        outcome.prove(None);
                        outcome.proof = settings
                            .show_proofs
                            .then(|| written(session.theory(), checked.program(), &proof));
                        file.add_reversal(obligation, proof);
                    }
                    Ok(Err(stuck)) => {
                        outcome.reason = Some(stuck.reason.into());
                        let wanted = stuck.wanted.map(|it| write_law(session.theory(), &it));
                        outcome.stuck = wanted.or(outcome.stuck.take());
                        return *work > 0;
                    }
                    Err(reason) => outcome.reason = Some(reason.into()),
                }
                false
            });
            if level == Some(0) {
                self.refute_open(search);
                open.retain(|(it, _)| self.outcomes[&it.rule].standing == Standing::Open);
            }
        }
        self.refusals = session.refusals().to_vec();
        file
    }

    /// Asks Z3, and gives each row the standing of all that it reaches.
    fn conclude(
        self,
        solver: &mut Solver,
        prover: &Prover,
        (refuter, search): (Option<&Verifier>, &Search),
    ) -> Result<(TheoremReport, Report), SolverError> {
        let (checked, program) = (self.checked, self.checked.program());
        let proved = self.outcomes.iter().filter(|(_, it)| it.standing == Standing::Proved);
        let prover =
            prover.clone().within(self.reach.clone()).discharging(proved.map(|it| *it.0).collect());
        let found = prove(checked, solver, &prover)?;
        let mut doubts = self.doubts(&found, refuter);
        let reaches = Vec::from_iter(
            self.rows.iter().map(|row| reach_of(program, std::slice::from_ref(row))),
        );
        self.refute_callers(&mut doubts, &reaches, search);
        let mut claims = Vec::new();
        for (row, reach) in self.rows.iter().zip(&reaches) {
            claims.push(self.judge(row, reach, &doubts, &found));
        }
        // A parameter can join two relations to a third, which neither reaches alone.
        let unmet = doubts.keys().filter(|&&id| reaches.iter().all(|reach| !reach.contains(id)));
        let alone = |id: DefId| {
            let row = Row { outcome: blank(program, id), rules: vec![id], isotype: None };
            self.judge(&row, &reach_of(program, std::slice::from_ref(&row)), &doubts, &found)
        };
        claims.extend(unmet.copied().map(alone));
        let mut report = TheoremReport::new(claims);
        report.rules = self.outcomes.keys().copied().map(alone).collect();
        report.refusals = self.refusals;
        Ok((report, found))
    }

    /// Each rule that is not known to be a partial bijection, even if all that it calls is one.
    fn doubts(&self, found: &Report, settings: Option<&Verifier>) -> BTreeMap<DefId, Outcome> {
        let (program, findings) = (self.checked.program(), &found.findings);
        let blank = |id| blank(program, id);
        let mut doubts = BTreeMap::new();
        for &(id, reason) in &findings.uncovered {
            let tried =
                self.outcomes.get(&id).filter(|it| it.reason.is_some() || it.failure.is_some());
            doubts.insert(id, tried.cloned().unwrap_or_else(|| blank(id).because(reason.into())));
        }
        for claim in &findings.claims {
            let is_sequential =
                |id: &DefId| program.rule(*id).is_some_and(|it| it.sequential().is_some());
            let (reason, fault) = found.describe(claim);
            let fault = fault.filter(|_| claim.rules.iter().all(is_sequential));
            let failure = fault.map(|it| Failure::of_proof(program, &it, settings));
            match &claim.verdict {
                ClaimVerdict::Proved(proof) => {
                    let leads_there =
                        |below: &BTreeSet<DefId>| claim.rules.iter().any(|it| below.contains(it));
                    let is_typed = proof.assumptions.contains(&Assumption::WellTyped);
                    // Such a proof is by the depth of runs, and a lemma may build deeper ones.
                    let is_by_depth = (claim.kind, proof.basis) == (Kind::TwoWay, Basis::Bijection);
                    for above in &self.obligations {
                        let reason = match above.below.as_ref().map(leads_there) {
                            None | Some(true) if is_typed => HANDS_ON,
                            Some(true) if is_by_depth => TWO_WAY,
                            _ => continue,
                        };
                        let doubt = || blank(above.rule).because(reason.into());
                        doubts.entry(above.rule).or_insert_with(doubt);
                    }
                }
                _ => claim.rules.iter().for_each(|&id| {
                    let doubt =
                        doubts.entry(id).or_insert_with(|| blank(id).because(reason.clone()));
                    failure.iter().for_each(|failure| doubt.refute(failure.clone()));
                }),
            }
        }
        doubts
    }

    /// Searches each relation that has a rule whose routes may not agree.
    fn refute_open(&mut self, search: &Search) {
        for row in &self.rows {
            let is_open =
                |id: &&DefId| self.outcomes.get(id).is_some_and(|it| it.standing == Standing::Open);
            if let Some(id) = row.rules.iter().find(is_open)
                && let Some(failure) = search(row, Thorough::Very, &[])
            {
                self.outcomes.entry(*id).and_modify(|it| it.refute(failure));
            }
        }
    }

    /// Searches each other relation that rests on a refuted one.
    fn refute_callers(
        &self,
        doubts: &mut BTreeMap<DefId, Outcome>,
        reaches: &[Reach],
        search: &Search,
    ) {
        for (row, reach) in self.rows.iter().zip(reaches) {
            let reached = doubts.iter().filter(|(id, _)| reach.contains(**id));
            let failures = Vec::from_iter(reached.filter_map(|(_, it)| it.failure.as_ref()));
            let leads = failures.iter().filter_map(|it| Some(it.query.as_ref()?.start.clone()));
            let first = row.rules.iter().find(|id| self.outcomes.contains_key(id));
            if !failures.is_empty()
                && row.rules.iter().all(|id| !doubts.contains_key(id))
                && let Some((&id, failure)) = first.or(row.rules.first()).zip(search(
                    row,
                    Thorough::Fairly,
                    &Vec::from_iter(leads),
                ))
            {
                doubts.entry(id).or_insert(blank(self.checked.program(), id)).refute(failure);
            }
        }
    }

    fn judge(
        &self,
        row: &Row,
        reach: &Reach,
        doubts: &BTreeMap<DefId, Outcome>,
        found: &Report,
    ) -> Outcome {
        let (program, findings, mut outcome) =
            (self.checked.program(), &found.findings, row.outcome.clone());
        let mut reached = Vec::from_iter(doubts.iter().filter(|(id, _)| reach.contains(**id)));
        reached.sort_by_key(|(id, it)| (!row.rules.contains(id), it.standing != Standing::Refuted));
        if let Some((id, doubt)) = reached.first() {
            let (place, reason) =
                (&doubt.place, doubt.reason.as_deref().unwrap_or("it is not reversible"));
            match (&doubt.failure, row.rules.contains(id)) {
                (Some(failure), true) => outcome.refute(failure.clone()),
                (_, true) => {
                    outcome.reason = Some(format!("the rule at {place} is in doubt: {reason}"));
                    outcome.stuck = doubt.stuck.clone();
                }
                _ => outcome.reason = Some(format!("it rests on the rule at {place}: {reason}")),
            }
            return outcome;
        } else if findings.overlaps.undecided.is_some() || findings.overlaps.more_intended {
            return outcome
                .because("not all overlaps are known; see --max-overlaps and --timeout".into());
        }
        outcome.prove(None);
        let rules = program
            .running()
            .filter(|(id, _)| reach.contains(*id))
            .filter_map(|(_, it)| it.as_rule());
        let rules = Vec::from_iter(rules);
        let calls_a_variable =
            rules.iter().flat_map(|it| &it.sub_rules).any(|it| it.party.body.name().is_none());
        let reads = rules.iter().any(|it| it.primitive == Some(aleph_syntax::Primitive::ReadFile));
        let is_typed = findings.claims.iter().any(|claim| {
            matches!(&claim.verdict, ClaimVerdict::Proved(it) if it.assumptions.contains(&Assumption::WellTyped))
                && claim.rules.iter().any(|&id| reach.contains(id))
        });
        let assumed = [(true, Z3), (calls_a_variable, CALLS), (is_typed, TYPED), (reads, FILES)];
        outcome.assumptions = assumed.iter().filter(|it| it.0).map(|it| it.1.into()).collect();
        outcome.types = if is_typed { "well-typed inputs".into() } else { String::new() };
        let explored = row.rules.iter().filter_map(|id| self.outcomes.get(id));
        let proofs = explored
            .filter_map(|it| Some(format!("the rule at {}: {}", it.place, it.proof.as_ref()?)));
        outcome.proof = Some(Vec::from_iter(proofs).join("\n")).filter(|it| !it.is_empty());
        outcome
    }
}

/// A proof about one rule, for a person.
fn written(theory: &Theory, program: &Program, proof: &Reversal) -> String {
    let count = |wanted: Move| proof.moves.iter().filter(|&it| *it == wanted).count();
    let mut text = format!(
        "after {} explorations, its reruns lead nowhere but along its route",
        count(Move::Explore)
    );
    if count(Move::SetAside) > 0 {
        text += ", or start from an input that is the only one of its kind";
    }
    if !proof.lemmas.is_empty() {
        text += &format!("\n{}", write_proof((theory, program), &proof.lemmas, (0, &[])));
    }
    text
}
