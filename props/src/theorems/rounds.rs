//! Tries the claims in rounds of growing effort, so that each that is proved helps with the others.

use aleph_checker::Checked;
use aleph_prover::induction::{Attempt, Problem, Session, trimmed, write_law, write_proof};
use aleph_semantics::proof::Lemma;
use aleph_syntax::Rejection;
use aleph_typing::Typing;

use super::report::{ClaimKind, Outcome, Standing, TheoremReport};
use super::stated::{Stated, claims};
use super::{ProofFile, Theorems};
use crate::verify::{Totality, Verifier};

/// A claim that the logic may be able to state. Its position is its number in the session.
struct Task {
    outcome: Outcome,
    /// Whether the user asked for it. If not, it is a law that may serve as a lemma.
    is_chosen: bool,
    /// Whether another attempt can change the outcome.
    is_pending: bool,
    spent: u64,
    /// The level of its last attempt, and how many claims were proved before that.
    last_attempt: Option<(usize, usize)>,
    lemmas: Vec<Lemma>,
}

struct Rounds<'a> {
    settings: &'a Theorems,
    checked: &'a Checked,
    session: Session,
    tasks: Vec<Task>,
    /// The most for one claim.
    work: u64,
}

pub(super) fn run(
    settings: &Theorems,
    checked: &Checked,
    typing: &Typing,
) -> Result<TheoremReport, Rejection> {
    let is_asked = |kind| match kind {
        ClaimKind::Law => settings.laws,
        ClaimKind::Forward => settings.total.is_some_and(|it| it.covers(0)),
        ClaimKind::Backward => settings.total.is_some_and(|it| it.covers(1)),
        ClaimKind::Reversible => false,
    };
    let stated = claims(checked.program(), typing, &|it| it == ClaimKind::Law || is_asked(it))?;
    let (mut settled, mut tasks, mut problems) = (Vec::new(), Vec::new(), Vec::<Problem>::new());
    for (position, Stated { mut outcome, problem }) in stated.into_iter().enumerate() {
        outcome.position = position;
        let is_chosen = is_asked(outcome.kind) && settings.chooses(&outcome);
        match problem {
            Ok(problem) => {
                problems.push(problem);
                let (spent, last_attempt, lemmas) = Default::default();
                tasks.push(Task {
                    outcome,
                    is_chosen,
                    is_pending: true,
                    spent,
                    last_attempt,
                    lemmas,
                });
            }
            Err(reason) => settled.extend(is_chosen.then(|| outcome.because(reason))),
        }
    }
    let chosen = tasks.iter().filter(|task| task.is_chosen);
    let mut report = TheoremReport::new(Vec::new());
    report.proof_file = settings.keep_proofs.then(|| ProofFile::new(&[]).to_json(checked));
    let work = settings.work_for_each(chosen.clone().count());
    match chosen.clone().next().map(|_| Session::new(checked, typing, &problems)) {
        Some(Ok(session)) => report = Rounds { settings, checked, session, tasks, work }.run()?,
        Some(Err(reason)) => {
            settled.extend(chosen.map(|task| task.outcome.clone().because(reason.into())));
        }
        None => {}
    }
    report.claims.append(&mut settled);
    report.claims.sort_by_key(|outcome| outcome.position);
    Ok(report)
}

impl Rounds<'_> {
    fn run(mut self) -> Result<TheoremReport, Rejection> {
        for level in 0..Session::LEVELS {
            while self.round(level) {}
            if let (0, Some(refuter)) = (level, &self.settings.refuter) {
                self.refute(refuter)?;
            }
        }
        Ok(self.report())
    }

    /// Tries each claim that may have a new chance, and says whether there was one.
    fn round(&mut self, level: usize) -> bool {
        let mut order = Vec::from_iter(0..self.tasks.len());
        order.sort_by_key(|&number| !self.tasks[number].is_chosen);
        let mut has_tried = false;
        for number in order {
            let task = &self.tasks[number];
            let proved = self.tasks.iter().filter(|it| it.outcome.standing == Standing::Proved);
            let now = Some((level, proved.count()));
            let work = self.work.saturating_sub(task.spent);
            if task.is_pending && work > 0 && task.last_attempt != now && self.is_needed(number) {
                let before = self.session.work();
                let attempt = self.session.attempt(number, level, work);
                self.tasks[number].spent += self.session.work() - before;
                self.tasks[number].last_attempt = now;
                self.record(number, attempt);
                has_tried = true;
            }
        }
        has_tried
    }

    /// Whether it is chosen, or is a law about rules that a chosen claim still needs.
    fn is_needed(&self, number: usize) -> bool {
        let rules = |number| self.session.claim(number).map(|claim| &claim.rules);
        let mut waiting =
            self.tasks.iter().enumerate().filter(|(_, it)| it.is_chosen && it.is_pending);
        self.tasks[number].is_chosen
            || waiting.any(|(other, _)| {
                rules(number).zip(rules(other)).is_some_and(|(own, needed)| own.is_subset(needed))
            })
    }

    fn record(&mut self, number: usize, attempt: Attempt) {
        let (task, theory) = (&mut self.tasks[number], self.session.theory());
        task.is_pending = matches!(attempt, Attempt::Open { .. });
        match attempt {
            Attempt::Proved(lemmas) => {
                task.outcome.prove(self.session.claim(number));
                task.lemmas = lemmas;
            }
            Attempt::Open { stuck, hint } => {
                let [stuck, hint] = [stuck, hint].map(|it| Some(write_law(theory, &it?)));
                task.outcome.stuck = stuck.or(task.outcome.stuck.take());
                task.outcome.hint = hint.or(task.outcome.hint.take());
            }
            Attempt::Beyond((reason, rule)) => {
                task.outcome.reason =
                    Some(match rule.map(|it| self.checked.program().place_of(it)) {
                        Some(place) => {
                            format!("the logic cannot speak of the rule at {place}: {reason}")
                        }
                        None => reason.into(),
                    });
            }
        }
    }

    /// Tests the chosen claims that are not proved, or only for relations that the logic knows.
    fn refute(&mut self, refuter: &Verifier) -> Result<(), Rejection> {
        for (kind, total, property) in [
            (ClaimKind::Law, None, "law"),
            (ClaimKind::Forward, Some(Totality::Forward), "not-total"),
            (ClaimKind::Backward, Some(Totality::Backward), "not-total"),
        ] {
            let open = self.tasks.iter_mut().filter(|task| {
                task.is_chosen
                    && task.outcome.kind == kind
                    && (task.outcome.standing == Standing::Open
                        || !task.outcome.assumptions.is_empty())
            });
            let open = Vec::from_iter(open);
            if open.is_empty() {
                continue;
            }
            let places = open.iter().map(|task| task.outcome.place.clone()).collect();
            let tested =
                refuter.clone().proofs(false).total(total).only(places).run(self.checked)?;
            for task in open {
                let Outcome { name, place, .. } = &task.outcome;
                let rows = tested.rows.iter().filter(|it| it.name == *name && it.place == *place);
                let mut failures = rows.flat_map(|row| &row.failures);
                if let Some(failure) = failures.find(|it| it.property == property) {
                    task.outcome.refute(failure.clone());
                    (task.is_pending, task.lemmas) = (false, Vec::new());
                }
            }
        }
        Ok(())
    }

    fn report(self) -> TheoremReport {
        let Rounds { settings, checked, session, tasks, .. } = self;
        let (theory, mut outcomes) = (session.theory(), Vec::new());
        let mut file = settings.keep_proofs.then(|| ProofFile::new(theory.sorts().all()));
        let chosen = tasks.into_iter().enumerate().filter(|(_, task)| task.is_chosen);
        for (number, Task { mut outcome, lemmas, is_pending, .. }) in chosen {
            if is_pending {
                outcome.reason = Some("no proof was found; see --max-work".into());
            }
            let is_wanted = settings.show_proofs || settings.keep_proofs;
            if let Some(claim) = session.claim(number).filter(|_| is_wanted && !lemmas.is_empty()) {
                let roots = claim.cases().len();
                let lemmas = trimmed(theory, lemmas, roots);
                let text =
                    || write_proof((theory, checked.program()), &lemmas, (roots, &claim.names));
                outcome.proof = settings.show_proofs.then(text);
                if let Some(file) = &mut file {
                    file.add(&outcome, session.input_sorts(number), &claim.rules, lemmas);
                }
            }
            outcomes.push(outcome);
        }
        let mut report = TheoremReport::new(outcomes);
        report.refusals = session.refusals().to_vec();
        report.proof_file = file.map(|file| file.to_json(checked));
        report
    }
}
