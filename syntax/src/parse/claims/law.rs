//! What a law means: for all inputs that meet its premises, its conclusions hold.

use rustc_hash::FxHashSet;

use super::statement::{Statement, Statements};
use crate::{Diagnostic, Relation, Span, Term, Var};

/// ``-- law involution: xs `Reverse` ys. ys `Reverse` xs.``
///
/// With no `=>`, a first statement that runs gives premises and may give conclusions too. Where no
/// rule moves that statement, `verify` takes all of it as a premise, so it accepts some inputs that
/// the clauses refute, and never the reverse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Law {
    /// What stands before the colon.
    pub name: String,
    /// At least one. The side that runs is on the left, and a comparison is the infix `==` or `!=`.
    pub statements: Vec<Relation>,
    /// One clause for each statement, whole, for what reports on the text.
    #[doc(hidden)]
    pub written: Vec<Clause>,
    /// The comment.
    pub span: Span,
    /// The variables that no clause gives a value, in the order first seen.
    pub inputs: Vec<Var>,
    /// Taken in order. The law says nothing of inputs that fail one.
    pub premises: Vec<Clause>,
    /// Taken in order, after the premises. Inputs that fail one refute the law.
    pub conclusions: Vec<Clause>,
}

/// One premise or conclusion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clause {
    /// What it says of the two terms.
    pub kind: ClauseKind,
    /// Each of its variables is an input, or has its value from an earlier clause.
    pub from: Term,
    /// A pattern. [`ClauseKind::Runs`] and [`ClauseKind::Equal`] give its new variables their values.
    pub to: Term,
    /// The statement that it comes from.
    pub span: Span,
}

/// What a [`Clause`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClauseKind {
    /// The body `from` is halting, and its run halts at a body that matches `to`.
    Runs,
    /// The run of the body `from` stalls, or halts at a body that does not match `to`.
    Stalls,
    /// `from` matches `to`.
    Equal,
    /// `from` is not `to`, which has no new variable.
    Differ,
}

impl Clause {
    /// Whether it runs a body, rather than compares two terms.
    #[doc(hidden)]
    pub fn is_run(&self) -> bool {
        matches!(self.kind, ClauseKind::Runs | ClauseKind::Stalls)
    }

    /// Turns an equality round, if only its right side has a value.
    pub(super) fn start_from_known(&mut self, is_known: impl Fn(&Var) -> bool) {
        let has_value = |term: &Term| term.variables().iter().all(&is_known);
        if self.kind == ClauseKind::Equal && !has_value(&self.from) && has_value(&self.to) {
            std::mem::swap(&mut self.from, &mut self.to);
        }
    }
}

impl Law {
    pub(super) fn new(name: &str, statements: Statements, span: Span) -> Result<Law, Diagnostic> {
        let Statements { all, before_arrow } = statements;
        let statements = all.iter().map(Statement::relation).collect();
        if let Some(early) = all[..before_arrow.unwrap_or(0)].iter().find(|it| it.must_halt) {
            return Err(Diagnostic::error(
                "law",
                "`halt` makes a conclusion, but this is a premise",
            )
            .at(early.clause.span, "")
            .help("move it after the `=>`, or drop `halt` to discard the cases that stall"));
        }
        let first_must_halt = all[0].must_halt;
        let mut written: Vec<Clause> = all.into_iter().map(|it| it.clause).collect();
        let inputs = inputs(&mut written)?;
        let (first, rest) = (&written[0], &written[1..]);
        let split = |at: usize| (written[..at].to_vec(), written[at..].to_vec());
        let (premises, conclusions) = match (before_arrow, first.kind) {
            (Some(count), _) => split(count),
            (None, ClauseKind::Runs) if !first_must_halt => divide_first(first, rest),
            (None, ClauseKind::Runs | ClauseKind::Stalls) => split(0),
            (None, ClauseKind::Equal | ClauseKind::Differ) => split(rest.len().min(1)),
        };
        let name = name.to_owned();
        let law = Law { name, statements, written, span, inputs, premises, conclusions };
        law.idle_equality().map_or(Ok(law), Err)
    }

    /// The conclusion `ys == zs` would hold whatever the program does, if it gave `zs` its value.
    fn idle_equality(&self) -> Option<Diagnostic> {
        let mut known = FxHashSet::from_iter(self.inputs.iter().copied());
        for (index, clause) in self.premises.iter().chain(&self.conclusions).enumerate() {
            let is_claim = clause.kind == ClauseKind::Equal && index >= self.premises.len();
            if let Some(var) = clause.to.as_var().filter(|var| is_claim && !known.contains(var)) {
                return Some(no_value(var, clause));
            }
            if clause.kind != ClauseKind::Stalls {
                known.extend(clause.to.variables());
            }
        }
        None
    }
}

/// The premises and conclusions of a law whose first statement chooses the cases.
fn divide_first(first: &Clause, rest: &[Clause]) -> (Vec<Clause>, Vec<Clause>) {
    let Clause { from: left, to: right, span, .. } = first;
    let clause = |kind, from: &Term, to: &Term| Clause {
        kind,
        from: from.clone(),
        to: to.clone(),
        span: *span,
    };
    if rest.is_empty() {
        // Nothing follows from a lone statement, so it claims the result of any run that moves.
        let runs = clause(ClauseKind::Runs, left, &result(0));
        let moves = clause(ClauseKind::Differ, &result(0), left);
        return (vec![runs, moves], vec![clause(ClauseKind::Equal, &result(0), right)]);
    }
    // An item with a known variable is a claim. The others only choose the cases.
    let (known, mut conclusions) = (FxHashSet::from_iter(left.variables()), Vec::new());
    let items = right.items().map(|items| items.to_vec()).unwrap_or_default();
    let chosen = Term::composite(items.into_iter().enumerate().map(|(index, item)| {
        if !item.variables().iter().any(|var| known.contains(var)) {
            return item;
        }
        conclusions.push(clause(ClauseKind::Equal, &result(index), &item));
        result(index)
    }));
    conclusions.extend_from_slice(rest);
    (vec![clause(ClauseKind::Runs, left, &chosen)], conclusions)
}

/// The variables that are needed before a clause gives them a value. It turns each equality to start
/// from the side that has one.
fn inputs(clauses: &mut [Clause]) -> Result<Vec<Var>, Diagnostic> {
    let variables = |clause: &Clause| [&clause.from, &clause.to].map(Term::variables).concat();
    let others = clauses.iter().filter(|clause| clause.kind != ClauseKind::Differ);
    let used: FxHashSet<Var> = others.flat_map(variables).collect();
    let (mut known, mut inputs) = (FxHashSet::default(), Vec::new());
    let mut stalled = FxHashSet::default();
    for clause in clauses {
        clause.start_from_known(|var| known.contains(var));
        let is_differ = clause.kind == ClauseKind::Differ;
        for var in if is_differ { variables(clause) } else { clause.from.variables() } {
            if known.contains(&var) {
                continue;
            } else if stalled.contains(&var) {
                return Err(no_value(var, clause).note("the statement that names it stalls"));
            } else if !used.contains(&var) {
                return Err(
                    no_value(var, clause).note("`!=` compares values, and matches no pattern")
                );
            }
            known.insert(var);
            inputs.push(var);
        }
        let named = if clause.kind == ClauseKind::Stalls { &mut stalled } else { &mut known };
        named.extend(clause.to.variables());
    }
    Ok(inputs)
}

fn no_value(var: Var, clause: &Clause) -> Diagnostic {
    Diagnostic::error("law", format!("`{var}` has no value here"))
        .at(clause.span, "")
        .help("a variable is an input of a statement that runs, or a result of an earlier one")
}

/// A variable that no law has, as its name has a space.
fn result(number: usize) -> Term {
    Var::new(&format!("result {number}")).into()
}
