//! Shortens a proof for a reader, by leaving out each step that the checker does not miss.

use aleph_semantics::proof::{Goal, Inference, Lemma, Statement, Step, Theory, check_lemmas};

/// The most steps that are taken again for one lemma.
const MAX_RETAKEN: usize = 20_000;

/// The first `roots` lemmas and those that they still use, with fewer steps.
pub fn trimmed(theory: &Theory, whole: Vec<Lemma>, roots: usize) -> Vec<Lemma> {
    let mut lemmas = whole.clone();
    let statements = Vec::from_iter(lemmas.iter().map(|it| it.statement.clone()));
    for Lemma { statement, steps } in &mut lemmas {
        let Ok(Some(goal)) = Goal::assuming(statement) else { continue };
        let mut trimmer = Trimmer { theory, statement, statements: &statements, room: MAX_RETAKEN };
        *steps = trimmer.trim(goal, &mut steps.iter());
    }
    let lemmas = gather(Vec::from_iter(0..roots), |lemma| lemmas[lemma].clone());
    // A step may have served only to show that something shrinks.
    if check_lemmas(theory, &lemmas).is_ok() { lemmas } else { whole }
}

struct Trimmer<'a> {
    theory: &'a Theory,
    statement: &'a Statement,
    statements: &'a [Statement],
    room: usize,
}

impl Trimmer<'_> {
    /// Reads the steps that close a goal, and gives those that are needed.
    fn trim(&mut self, mut goal: Goal, steps: &mut std::slice::Iter<'_, Step>) -> Vec<Step> {
        let (mut straight, mut kept) = (Vec::new(), Vec::new());
        while let Some(step) = steps.next() {
            let mut cases = self.take(&goal, step).unwrap_or_default();
            if cases.len() == 1 {
                straight.push((std::mem::replace(&mut goal, cases.remove(0)), step));
                continue;
            }
            kept.push(step.clone());
            cases.into_iter().for_each(|case| kept.extend(self.trim(case, steps)));
            break;
        }
        for (goal, step) in straight.into_iter().rev() {
            if !self.closes(goal, &kept) {
                kept.insert(0, step.clone());
            }
        }
        kept
    }

    fn closes(&mut self, goal: Goal, steps: &[Step]) -> bool {
        let mut open = vec![goal];
        steps.iter().all(|step| {
            self.room = self.room.saturating_sub(1);
            let goal = open.pop().filter(|_| self.room > 0);
            let cases = goal.and_then(|goal| self.take(&goal, step));
            cases.map(|cases| open.extend(cases.into_iter().rev())).is_some()
        }) && open.is_empty()
    }

    fn take(&self, goal: &Goal, step: &Step) -> Option<Vec<Goal>> {
        goal.take(step, self.theory, self.statement, self.statements).ok()
    }
}

/// These lemmas and all that they use, numbered from 0.
pub(super) fn gather(mut order: Vec<usize>, lemma: impl Fn(usize) -> Lemma) -> Vec<Lemma> {
    let mut lemmas = Vec::new();
    while let Some(mut next) = order.get(lemmas.len()).map(|&old| lemma(old)) {
        for step in &mut next.steps {
            if let Inference::Use { lemma, .. } = &mut step.inference {
                *lemma = order.iter().position(|it| it == lemma).unwrap_or_else(|| {
                    order.push(*lemma);
                    order.len() - 1
                });
            }
        }
        lemmas.push(next);
    }
    lemmas
}
