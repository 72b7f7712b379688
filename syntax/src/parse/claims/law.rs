//! What a law means: for all inputs that meet its premises, its conclusions hold.

use crate::{Relation, Span, Term, Var};

/// ``-- law involution: xs `Reverse` ys. ys `Reverse` xs.``
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Law {
    /// What stands before the colon.
    pub name: String,
    /// At least one.
    pub statements: Vec<Relation>,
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

impl Law {
    /// A law of plain statements, of which the first chooses the cases and the others must hold.
    pub(super) fn of_statements(name: &str, statements: Vec<Relation>, span: Span) -> Law {
        let Relation { left, right, span: first } = &statements[0];
        let clause = |kind, from: &Term, to: &Term| Clause {
            kind,
            from: from.clone(),
            to: to.clone(),
            span: *first,
        };
        let (mut premises, mut conclusions) = (Vec::new(), Vec::new());
        if statements.len() == 1 {
            // Nothing follows from a lone statement, so it claims the result of any run that moves.
            premises.push(clause(ClauseKind::Runs, left, &result(0)));
            premises.push(clause(ClauseKind::Differ, &result(0), left));
            conclusions.push(clause(ClauseKind::Equal, &result(0), right));
        } else {
            // An item with a known variable is a claim. The others only choose the cases.
            let known = left.variables();
            let items = right.stored_items().unwrap_or_default().iter().enumerate();
            let chosen = Term::composite(items.map(|(index, item)| {
                if !item.variables().iter().any(|var| known.contains(var)) {
                    return item.clone();
                }
                conclusions.push(clause(ClauseKind::Equal, &result(index), item));
                result(index)
            }));
            premises.push(clause(ClauseKind::Runs, left, &chosen));
        }
        conclusions.extend(statements[1..].iter().map(|it| Clause {
            kind: ClauseKind::Runs,
            from: it.left.clone(),
            to: it.right.clone(),
            span: it.span,
        }));
        let inputs = inputs(premises.iter().chain(&conclusions));
        Law { name: name.to_owned(), statements, span, inputs, premises, conclusions }
    }
}

fn inputs<'a>(clauses: impl Iterator<Item = &'a Clause>) -> Vec<Var> {
    let (mut known, mut inputs) = (Vec::new(), Vec::new());
    for clause in clauses {
        for var in clause.from.variables() {
            if !known.contains(&var) {
                known.push(var);
                inputs.push(var);
            }
        }
        known.extend(clause.to.variables());
    }
    inputs
}

/// A variable that no law has, as its name has a space.
fn result(number: usize) -> Term {
    Var::new(&format!("result {number}")).into()
}
