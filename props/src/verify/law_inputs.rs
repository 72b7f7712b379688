//! The types from which a law's inputs are drawn.

use aleph_checker::plain_matching::compatible;
use aleph_syntax::{Clause, ClauseKind, Law, Relation, Term, Var};
use aleph_typing::{GeneralTypes, Typing};
use rustc_hash::FxHashMap;

use super::constants::{self, is_loose};
use super::inputs::{INSTANCES, Input, Inputs};
use super::law_case::{Known, matches};
use super::session::Session;

/// How deep in a right side its constants are kept from typing the inputs.
const OPENED_DEPTH: usize = 16;
/// Equalities can double a term with each statement. Past this size they stop typing it.
const MAX_EQUATED_SIZE: u32 = 1000;

impl Session<'_> {
    /// Values for the inputs, as one composite.
    pub(super) fn law_inputs(&self, law: &Law) -> Option<Inputs> {
        let values = constants::of_law(law, self.program, self.typing);
        let inputs = typed(law, self.typing, |shape, statements| {
            let instances = self.typing.instances_holding(&values, (shape, statements), INSTANCES);
            let mut inputs = Inputs::of(&instances, 0, self.program, &[])?;
            let has_type = |it: &Relation| statements.iter().any(|typed| typed.span == it.span);
            let mut both = law.written.iter().zip(&law.statements);
            // Only some relations are tried for a parameter.
            inputs.is_whole = both
                .all(|(clause, it)| clause.kind != ClauseKind::Runs || has_type(it))
                && self
                    .typing
                    .general_types(shape, statements)
                    .is_some_and(|it| it.constraints.is_empty())
                && !self.may_nest_a_run(law);
            Some(inputs)
        })?;
        Some(inputs.around(law.statements.iter().flat_map(|it| [&it.left, &it.right])))
    }

    /// Whether a rule may move a term that the law builds around an input, as one on `Cons True []`
    /// may move `[x]`. Then numbers cannot stand for all values of a type variable.
    fn may_nest_a_run(&self, law: &Law) -> bool {
        let rules = || self.program.running().filter_map(|(_, it)| it.as_rule());
        let moves = |part| rules().flat_map(|it| it.sides()).any(|it| compatible(&it.body, part));
        let nested =
            law.written.iter().filter(|it| it.is_run()).flat_map(|it| it.from.parts().skip(1));
        nested.filter(|part| part.stored_items().is_some() && !part.is_ground()).any(moves)
    }
}

/// What `types` makes of the inputs, as `(() a b …)`, and of the statements that bear on their types.
/// The statements are typed together; if they cannot be, the law is likely false, and the first few
/// must do.
pub(crate) fn typed<T>(
    law: &Law,
    typing: &Typing,
    types: impl Fn(&Term, &[Relation]) -> Option<T>,
) -> Option<T> {
    let equated = Equated::of(law);
    let inputs = law.inputs.iter().map(|&var| equated.apply(&var.into()));
    let shape = Term::composite([Term::UNIT].into_iter().chain(inputs));
    let mut opened = 0;
    let mut of_kind = |kind| {
        let both = law.written.iter().zip(&law.statements).filter(|it| it.0.kind == kind);
        Vec::from_iter(both.map(|(clause, statement)| {
            let mut statement = statement.clone();
            statement.left = equated.apply(&clause.from);
            statement.right = equated.apply(&asked_of_result(law, clause, &mut opened));
            statement
        }))
    };
    let (mut runs, stalls) = (of_kind(ClauseKind::Runs), of_kind(ClauseKind::Stalls));
    let (count, mut found) =
        (0..=runs.len()).rev().find_map(|count| Some((count, types(&shape, &runs[..count])?)))?;
    runs.truncate(count);
    // A statement may well stall because it has no type.
    for statement in stalls {
        runs.push(statement);
        match types(&shape, &runs) {
            Some(better) => found = better,
            None => _ = runs.pop(),
        }
    }
    widened(typing, &shape, &runs).and_then(|wider| types(&shape, &wider)).or(Some(found))
}

/// The statements with variables for their loose constants, if that only makes the types more
/// general. In `[A . xs]`, the `A` must not make `xs` a list of nothing but `A`.
fn widened(typing: &Typing, shape: &Term, statements: &[Relation]) -> Option<Vec<Relation>> {
    let (mut opened, mut wider) = (0, statements.to_vec());
    for side in wider.iter_mut().flat_map(|it| [&mut it.left, &mut it.right]) {
        *side = loosened(typing, side, OPENED_DEPTH, &mut opened);
    }
    if opened == 0 {
        return None;
    }
    let (old, new) =
        (typing.general_types(shape, statements)?, typing.general_types(shape, &wider)?);
    let [instance, general] = [&old, &new].map(|it| Term::composite(it.types.clone()));
    let is_alike =
        (&old.definitions, old.constraints.len()) == (&new.definitions, new.constraints.len());
    (is_alike && matches(&general, &instance, &mut Known::default())).then_some(wider)
}

fn loosened(typing: &Typing, term: &Term, depth: usize, opened: &mut usize) -> Term {
    let Some(items) = term.stored_items().filter(|_| depth > 0) else { return term.clone() };
    Term::composite(items.iter().enumerate().map(|(index, item)| {
        if index == 0 || !is_loose(typing, item) {
            return loosened(typing, item, depth - 1, opened);
        }
        *opened += 1;
        Var::new(&format!("constant {opened}")).into()
    }))
}

/// Such as `xs in [a], n in Nat`, and then what each parameter must be.
pub(crate) fn described(law: &Law, types: &GeneralTypes) -> String {
    let is_called = |input: usize| types.parameters.iter().any(|it| it.0 == input);
    let data = law.inputs.iter().zip(&types.types).enumerate().filter(|it| !is_called(it.0));
    let data = data.map(|(_, (name, ty))| format!("{name} in {}", ty.show().hashed()));
    let constraints = types.constraints.iter().map(|it| it.to_string());
    Vec::from_iter(data.chain(constraints)).join(", ")
}

/// The value of each of a law's inputs, from a case of [`Session::law_inputs`].
pub(super) fn values(law: &Law, input: &Input) -> Vec<(Var, Term)> {
    let values = input.body.stored_items().unwrap_or_default().iter().skip(1).cloned();
    law.inputs.iter().copied().zip(values).collect()
}

pub(super) fn is_premise(law: &Law, statement: &Clause) -> bool {
    law.written.len() > 1 && law.premises.iter().any(|it| it.span == statement.span)
}

/// What of a statement's result may narrow the inputs.
fn asked_of_result(law: &Law, statement: &Clause, opened: &mut usize) -> Term {
    match statement.kind {
        // The constants of a premise are there to choose the inputs.
        ClauseKind::Runs if is_premise(law, statement) => statement.to.clone(),
        ClauseKind::Runs => opening(&statement.to, 0, opened, &Term::is_ground),
        // The inputs that give another result are those that stall.
        _ => opening(&statement.to, 0, opened, &|part| {
            part.as_var().is_none() && !part.variables().iter().any(|it| law.inputs.contains(it))
        }),
    }
}

/// A right side with variables for the chosen parts. A claim that the result is `X` must not narrow
/// the inputs to those that give `X`. The names of constructors and of the relation stay.
fn opening(term: &Term, depth: usize, opened: &mut usize, chosen: &dyn Fn(&Term) -> bool) -> Term {
    if depth > 0 && chosen(term) {
        *opened += 1;
        // No law has this variable, as its name has a space.
        return Var::new(&format!("item {opened}")).into();
    }
    let Some(items) = term.stored_items().filter(|_| depth < OPENED_DEPTH) else {
        return term.clone();
    };
    Term::composite(items.iter().enumerate().map(|(index, item)| {
        let is_name = index == 0 || (depth == 0 && index + 1 == items.len());
        if is_name { item.clone() } else { opening(item, depth + 1, opened, chosen) }
    }))
}

/// What comparisons say of types: for some variables, a term that has the same type.
#[derive(Default)]
struct Equated(FxHashMap<Var, Term>);

impl Equated {
    fn of(law: &Law) -> Equated {
        let mut equated = Equated::default();
        for comparison in law.written.iter().filter(|it| !it.is_run()) {
            // Only a premise may narrow an input to a shape. Elsewhere, the inputs that lack the
            // shape are the very ones to try.
            let narrows = comparison.kind == ClauseKind::Equal && is_premise(law, comparison);
            let mut pending = vec![(comparison.to.clone(), comparison.from.clone())];
            while let Some((a, b)) = pending.pop() {
                let (a, b) = (equated.apply(&a), equated.apply(&b));
                match (a.as_var(), b.as_var(), a.stored_items().zip(b.stored_items())) {
                    (Some(var), Some(_), _) => equated.add(var, b),
                    (Some(var), None, _) if narrows => equated.add(var, b),
                    (None, Some(var), _) if narrows => equated.add(var, a),
                    (.., Some((xs, ys))) if xs.len() == ys.len() && a != b => {
                        pending.extend(xs.iter().cloned().zip(ys.iter().cloned()));
                    }
                    _ => {}
                }
            }
        }
        equated
    }

    fn add(&mut self, var: Var, term: Term) {
        let with = |old: &Term| old.substitute(|it| (it == var).then(|| term.clone()));
        let updated = self.0.iter().map(|(var, old)| (*var, with(old)));
        let updated: FxHashMap<_, _> = updated.chain([(var, term.clone())]).collect();
        if updated.values().all(|it| it.size() <= MAX_EQUATED_SIZE)
            && !term.variables().contains(&var)
        {
            self.0 = updated;
        }
    }

    fn apply(&self, term: &Term) -> Term {
        term.substitute(|var| self.0.get(&var).cloned())
    }
}
