//! A program with its queries.

use std::collections::BTreeSet;
use std::fmt;

use aleph_syntax::{Loader, Program, Query, Rejection, Term, infix_parts};

use super::sketch::{self, Form, Statement};
use super::terms::{atom, rewrite};
use super::{Feature, Kind, render};

/// The deepest pattern that a sample may hold, since editing recurses.
const MAX_DEPTH: usize = 400;

/// A program with queries for it. Prints as an `.al` file that has the queries in comments.
#[derive(Clone)]
pub struct Sample {
    pub(super) statements: Vec<Statement>,
    pub(super) queries: Vec<Query>,
    pub(super) implicit_dup: bool,
    pub(super) features: BTreeSet<Feature>,
    pub(super) kind: Option<Kind>,
}

impl Sample {
    /// The program's text.
    pub fn source(&self) -> String {
        render::source(&self.statements)
    }

    /// Parses the program. This fails for a few near misses, and for some shrunk samples.
    pub fn load(&self) -> Result<Program, Rejection> {
        Loader::new().implicit_dup(self.implicit_dup).load_text("generated.al", &self.source())
    }

    /// Bodies to run. Some stall, and a few never end, so run them under a limit.
    pub fn queries(&self) -> &[Query] {
        &self.queries
    }

    /// Whether the program is to be loaded with implicit duplication.
    pub fn implicit_dup(&self) -> bool {
        self.implicit_dup
    }

    /// How it was made. A shrunk sample has no kind, as it keeps none of a kind's promises.
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// What the generator put into it. A shrunk sample lists nothing.
    pub fn features(&self) -> impl Iterator<Item = Feature> {
        self.features.iter().copied()
    }

    /// The number of definitions as written, local ones included.
    pub fn definitions(&self) -> usize {
        sketch::places(&self.statements).len()
    }

    /// The same program with other queries.
    pub fn with_queries(&self, queries: Vec<Query>) -> Sample {
        Sample { queries, ..self.clone() }
    }

    /// A loaded program as a sample, so that it can be shrunk. Imports are written out, local
    /// atoms get global names, and rules with several parties are left out.
    ///
    /// Gives `None` if a term is nested more than 400 deep.
    pub fn from_program(program: &Program, queries: Vec<Query>) -> Option<Sample> {
        let mut sample = Sample::new(sketch::from_program(program), queries);
        sample.implicit_dup = program.implicit_dup();
        sample.terms_mut().iter().all(|term| is_shallow(term)).then(|| sample.without_scopes())
    }

    pub(super) fn new(statements: Vec<Statement>, queries: Vec<Query>) -> Sample {
        Sample { statements, queries, implicit_dup: false, features: BTreeSet::new(), kind: None }
    }

    /// The same program with every definition at the top level, and a global name for each local atom.
    pub(super) fn without_scopes(&self) -> Sample {
        let mut flat = Sample { statements: Vec::new(), ..self.clone() };
        for (_, statement) in sketch::places(&self.statements) {
            flat.statements.push(statement.clone());
            if let Some(Statement::Rule(rule)) = flat.statements.last_mut() {
                rule.locals.clear();
            }
        }
        for term in flat.terms_mut() {
            *term = rewrite(term, &mut |part| match part.as_atom().filter(|a| a.scope() != 0) {
                Some(local) => atom(&format!("L{}'{}", local.scope(), local.name())),
                None => part,
            });
        }
        flat
    }

    /// The same program with no scopes, no infixes in its heads, and every halting pattern written out.
    pub(crate) fn without_sugar(&self) -> Sample {
        let (mut plain, mut halting) = (self.without_scopes(), Vec::new());
        for statement in &mut plain.statements {
            let Statement::Rule(rule) = statement else { continue };
            if let (Form::Infix, Some((_, infix, _))) =
                (rule.form, infix_parts(&rule.left, &rule.right))
            {
                halting.extend([rule.left.clone(), rule.right.clone()]);
                halting.extend(infix.items().map(|_| infix.clone()));
            }
            rule.form = Form::Equation;
            for sub in &mut rule.subs {
                if std::mem::take(&mut sub.halting) {
                    halting.extend([sub.left.clone(), sub.right.clone()]);
                }
                sub.form = Form::Parties;
            }
        }
        plain.statements.extend(halting.into_iter().map(Statement::Halting));
        plain
    }

    /// The patterns, then the queries.
    pub(super) fn terms_mut(&mut self) -> Vec<&mut Term> {
        let mut terms = sketch::patterns_mut(&mut self.statements);
        terms.extend(self.queries.iter_mut().map(|query| &mut query.start));
        terms
    }
}

pub(super) fn is_shallow(term: &Term) -> bool {
    let mut pending = vec![(term, 0)];
    while let Some((term, depth)) = pending.pop() {
        if depth > MAX_DEPTH {
            return false;
        }
        pending.extend(term.stored_items().unwrap_or_default().iter().map(|t| (t, depth + 1)));
    }
    true
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.implicit_dup {
            writeln!(f, "-- needs --implicit-dup")?;
        }
        self.queries.iter().try_for_each(|query| writeln!(f, "-- query: {query}"))?;
        f.write_str(&self.source())
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
