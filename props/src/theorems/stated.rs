//! A program's laws and relations, as problems for the prover.

use aleph_prover::induction::Problem;
use aleph_syntax::{Clause, ClauseKind, Law, Program, Rejection, Term, Var};
use aleph_typing::{Grammar, Isotype, Typing};

use super::report::{ClaimKind, Outcome};
use crate::verify::{About, described, subjects, typed};

/// How many relations of the program stand for a parameter when a conjecture is tested.
const RELATIONS: usize = 6;

const NO_VALUE: &str = "one of its types has no finite value";

/// A claim, and what would prove it, or why nothing can.
pub(super) struct Stated {
    pub(super) outcome: Outcome,
    pub(super) problem: Result<Problem, String>,
}

/// The laws, and the totality of each relation from each side, of the kinds that are wanted.
pub(super) fn claims(
    program: &Program,
    typing: &Typing,
    is_wanted: &dyn Fn(ClaimKind) -> bool,
) -> Result<Vec<Stated>, Rejection> {
    let (written, mut stated) = (program.claims()?, Vec::new());
    for subject in subjects(program, typing, &written).0 {
        let place = program.sources().file_and_line(subject.span);
        let blank = |kind, name: &str| Outcome::open(kind, name.into(), place.clone());
        match subject.about {
            About::Law(law) if is_wanted(ClaimKind::Law) => {
                let mut outcome = blank(ClaimKind::Law, &law.name);
                stated.push(Stated { problem: of_law(law, typing, &mut outcome), outcome });
            }
            About::Relation(isotype) if isotype.sides.len() > 1 => {
                for side in 0..isotype.sides.len() {
                    let kind = if side == 0 { ClaimKind::Forward } else { ClaimKind::Backward };
                    let mut outcome = blank(kind, &isotype.name);
                    outcome.types = isotype.sides[side].ty.show().body().hashed().to_string();
                    outcome.definitions = isotype.definitions.clone();
                    let problem = || of_side(isotype, side);
                    stated.extend(is_wanted(kind).then(|| Stated { outcome, problem: problem() }));
                }
            }
            About::Untyped(untyped) => {
                let kinds = [ClaimKind::Forward, ClaimKind::Backward].into_iter();
                stated.extend(kinds.filter(|&kind| is_wanted(kind)).map(|kind| Stated {
                    outcome: blank(kind, &untyped.name),
                    problem: Err(format!("it has no isotype: {}", untyped.reason)),
                }));
            }
            _ => {}
        }
    }
    Ok(stated)
}

fn of_law(law: &Law, typing: &Typing, outcome: &mut Outcome) -> Result<Problem, String> {
    let found = typed(law, typing, |shape, statements| {
        let types = typing.general_types(shape, statements)?;
        let instances = match types.parameters.is_empty() {
            true => Vec::new(),
            false => typing.instances_of(shape, statements, RELATIONS),
        };
        Some((types, instances))
    });
    let (types, instances) = found.ok_or("its inputs have no type")?;
    outcome.types = described(law, &types);
    outcome.definitions = types.definitions;
    let examples = instances.iter().filter_map(|it| it.sides.first()?.sample(0, &mut |_| 0));
    let relations = examples.flat_map(|inputs| {
        let value = |input: usize| Some((input, inputs.stored_items()?.get(input + 1)?.clone()));
        Vec::from_iter(types.parameters.iter().filter_map(|it| value(it.0)))
    });
    let clauses = |all: &[Clause]| {
        Vec::from_iter(all.iter().map(|it| (it.kind, it.from.clone(), it.to.clone())))
    };
    Ok(Problem {
        inputs: law.inputs.clone(),
        sets: inhabited(types.sets)?,
        relations: relations.collect(),
        parameters: types.parameters,
        premises: clauses(&law.premises),
        conclusions: clauses(&law.conclusions),
    })
}

fn of_side(isotype: &Isotype, side: usize) -> Result<Problem, String> {
    if let Some(call) = isotype.constraints.first() {
        return Err(format!("it needs {call}, which may be any relation, and so may not halt"));
    }
    let (side, result) = (&isotype.sides[side], Term::from(Var::new("the result")));
    Ok(Problem {
        inputs: side.pattern.variables(),
        sets: inhabited(side.variable_grammars().ok_or(NO_VALUE)?)?,
        parameters: Vec::new(),
        relations: Vec::new(),
        premises: Vec::new(),
        conclusions: vec![(ClauseKind::Runs, side.pattern.clone(), result)],
    })
}

/// A claim about no inputs would be proved, and say nothing.
fn inhabited(sets: Vec<Grammar>) -> Result<Vec<Grammar>, String> {
    let is_empty = |set: &Grammar| set.productions(set.start()).is_empty();
    if sets.iter().any(is_empty) { Err(NO_VALUE.into()) } else { Ok(sets) }
}
