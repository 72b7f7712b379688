//! Laws that are guessed from single runs. Many are false, and none of those may be proved.

use aleph_checker::Checked;
use aleph_checker::plain_matching::bind;
use aleph_eval::{Evaluator, Outcome};
use aleph_syntax::{Atom, ClauseKind, Law, Relation, Term, Var};
use aleph_typing::Typing;
use rustc_hash::FxHashMap;

use super::exam::{Checks, Exam, Wrong, holds_values, is_global, is_value};
use super::proofs::{proved, theorems};
use crate::soundness;
use crate::verify::{infer, typed};

/// How many laws are stated about one program.
const LAWS: usize = 6;
/// The most parts in the terms of a run that a law is guessed from.
const MAX_SIZE: u32 = 30;
/// The most cases for one law.
const MAX_CASES: usize = 200;

/// A program with laws about it. Each is named by its position.
pub(super) struct Conjectures {
    pub(super) checked: Checked,
    pub(super) typing: Typing,
    laws: Vec<Law>,
    /// The statements of each, and the start of the run that it was guessed from.
    guesses: Vec<(String, Term)>,
}

impl Exam<'_> {
    pub(super) fn laws(&mut self, evaluator: &Evaluator) -> Checks {
        let Some(stated) = self.conjectures(evaluator) else { return Ok(()) };
        let report = theorems().laws(true).run_typed(&stated.checked, &stated.typing);
        let Ok(report) = report else { return Ok(()) };
        let proved = proved(&report).map_err(|wrong| stated.all_in(wrong))?;
        self.count_many("laws not proved", (report.claims.len() - proved.len()) as u64);
        for claim in proved.into_iter().filter(|it| it.assumptions.is_empty()) {
            self.count("laws proved");
            self.try_law(evaluator, &stated, (&claim.name, "proved"), |_| true)?;
        }
        Ok(())
    }

    pub(super) fn conjectures(&mut self, evaluator: &Evaluator) -> Option<Conjectures> {
        let mut guesses = Vec::new();
        let is_plain =
            |it: &Term| it.size() < MAX_SIZE && is_global(it) && holds_values(evaluator, it);
        for start in self.inputs(Some(evaluator)).into_iter().filter(is_plain) {
            if let Some(end) =
                self.run(evaluator, &start).term().filter(|it| *it != start && is_plain(it))
            {
                guesses.extend(guess(&start, &end).into_iter().map(|law| (law, start.clone())));
            }
        }
        let guesses = self.some(LAWS, guesses);
        let comments =
            guesses.iter().enumerate().map(|(at, it)| format!("-- law l{at}: {}\n", it.0));
        let checked = self.extended(&String::from_iter(comments))?;
        let laws = checked.program().claims().ok()?.laws;
        Some(Conjectures { typing: infer(&checked), checked, laws, guesses })
    }

    /// Runs a law, of which something is `said`, on values of its types. They come as `(() a b …)`
    /// to `is_covered`.
    pub(super) fn try_law(
        &mut self,
        evaluator: &Evaluator,
        stated: &Conjectures,
        (name, said): (&str, &str),
        is_covered: impl Fn(&Term) -> bool,
    ) -> Checks {
        let mut all = stated.laws.iter().zip(&stated.guesses);
        let Some((law, (text, start))) = all.find(|it| it.0.name == name) else { return Ok(()) };
        let typing = &stated.typing;
        let types = typed(law, typing, |shape, runs| typing.general_types(shape, runs));
        let Some(types) = types.filter(|it| it.constraints.is_empty()) else { return Ok(()) };
        // A type variable is drawn as a number, but stands for other values too.
        let others =
            [Atom::NIL.into(), Atom::new("True").into(), Term::list([0.into()]), 40.into()];
        let mut cases = vec![vec![Term::UNIT]];
        for set in &types.sets {
            let mut values = soundness::values(set, self.campaign.batch.seed);
            values.extend(start.parts().chain(&others).filter(|it| set.contains(it)).cloned());
            values.retain(|it| is_value(evaluator, it));
            values.sort();
            values.dedup();
            let longer = values
                .iter()
                .flat_map(|it| cases.iter().map(|case| [case, &[it.clone()][..]].concat()));
            cases = longer.take(MAX_CASES).collect();
        }
        for case in cases.into_iter().filter(|it| is_covered(&Term::composite(it.clone()))) {
            match self.holds(evaluator, law, &case[1..]) {
                Some(true) => self.count("cases in which a law holds"),
                Some(false) => {
                    let values =
                        law.inputs.iter().zip(&case[1..]).map(|(x, it)| format!(", {x} = {it}"));
                    let what = format!("this is {said}, but false{}", String::from_iter(values));
                    return Err(Wrong::new("law", what)
                        .given(&format!("law guess: {text}"))
                        .from(start));
                }
                None => {}
            }
        }
        Ok(())
    }

    /// None if a premise fails, or a run reaches the limit. It shares nothing with `verify`, which it judges.
    fn holds(&self, evaluator: &Evaluator, law: &Law, values: &[Term]) -> Option<bool> {
        let mut known =
            FxHashMap::from_iter(law.inputs.iter().copied().zip(values.iter().cloned()));
        for (at, clause) in law.premises.iter().chain(&law.conclusions).enumerate() {
            let from = clause.from.substitute(|var| known.get(&var).cloned());
            let end = match clause.is_run().then(|| self.run(evaluator, &from).outcome) {
                None => Some(from),
                Some(Outcome::Halted(end)) => Some(end.term()),
                Some(Outcome::Stalled(_)) => None,
                Some(Outcome::Stopped(_)) => return None,
            };
            let learn = |var, part: &Term| known.entry(var).or_insert_with(|| part.clone()) == part;
            let fits = end.is_some_and(|end| bind(&clause.to, &end, learn));
            if fits != matches!(clause.kind, ClauseKind::Runs | ClauseKind::Equal) {
                return (at >= law.premises.len()).then_some(false);
            }
        }
        Some(true)
    }
}

impl Conjectures {
    fn all_in(&self, wrong: Wrong) -> Wrong {
        let laws = self.guesses.iter().enumerate().map(|(at, it)| format!("law l{at}: {}\n", it.0));
        let wrong = wrong.given(&String::from_iter(laws));
        self.guesses.first().into_iter().fold(wrong, |wrong, it| wrong.from(&it.1))
    }
}

/// Laws that hold of this run at least, with `x` for a part of its start.
fn guess(start: &Term, end: &Term) -> Vec<String> {
    let [x, y, z] = ["x", "y", "z"].map(|name| Term::from(Var::new(name)));
    let mut parts = data(start);
    parts.retain(|it| it.as_atom() != start.name());
    parts.sort();
    parts.dedup();
    let mut laws = Vec::new();
    for part in &parts {
        let [from, to, other] =
            [(start, &x), (end, &x), (start, &z)].map(|(it, new)| replaced(it, part, new));
        laws.push(format!("halt > {}.", Relation::show(&from, &to)));
        let items = to.stored_items().unwrap_or_default();
        let last = items.len() - usize::from(items.first() == Some(&Term::UNIT));
        let results = Vec::from_iter((1..last).filter(|&at| items[at] != Term::UNIT));
        for &chosen in &results {
            let open = items.iter().enumerate().map(|(at, item)| match results.contains(&at) {
                true if at == chosen => y.clone(),
                true => Var::new(&format!("_{at}")).into(),
                false => item.clone(),
            });
            let open = Term::composite(open);
            let (run, seen) = (Relation::show(&from, &open), items[chosen].show().hashed());
            laws.push(format!("> {run}. => y == {seen}."));
            laws.extend(["x", "0", "[]"].map(|it| format!("> {run}. => y != {it}.")));
            let again = open.substitute(|it| {
                it.name().strip_prefix('_').map(|at| Var::new(&format!("_z{at}")).into())
            });
            let again = again.substitute(|it| (Some(it) == x.as_var()).then(|| z.clone()));
            laws.push(format!("> {run}. > {}. => x == z.", Relation::show(&other, &again)));
        }
    }
    laws
}

/// The terms within a body, but for the heads of composites and for units.
fn data(term: &Term) -> Vec<&Term> {
    let items = term.stored_items().unwrap_or_default();
    let held = items.iter().skip(1).filter(|it| **it != Term::UNIT);
    held.chain(items.iter().flat_map(data)).collect()
}

fn replaced(term: &Term, part: &Term, new: &Term) -> Term {
    let Some(items) = term.stored_items() else { return term.clone() };
    Term::composite(items.iter().enumerate().map(|(at, item)| match at > 0 && item == part {
        true => new.clone(),
        false => replaced(item, part, new),
    }))
}
