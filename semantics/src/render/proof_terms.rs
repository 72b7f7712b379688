//! The terms of proofs as alethe terms, in which the variable 3 is `v3`.

use aleph_syntax::{self as syntax, Var};

use crate::proof::{Reason, Term};

/// So that no sum of two numbers overflows.
const MAX_NUMBER: u32 = 1 << 30;

impl Term {
    /// The alethe term with these names for the variables.
    pub fn export(&self, name: &mut impl FnMut(u32) -> Var) -> syntax::Term {
        match self {
            Term::Var(var) => name(*var).into(),
            Term::Atom(atom) => (*atom).into(),
            Term::Composite(items) => {
                syntax::Term::composite(Vec::from_iter(items.iter().map(|it| it.export(name))))
            }
        }
    }
}

impl From<Term> for syntax::Term {
    fn from(term: Term) -> syntax::Term {
        term.export(&mut |var| Var::new(&format!("v{var}")))
    }
}

impl TryFrom<syntax::Term> for Term {
    type Error = Reason;

    fn try_from(term: syntax::Term) -> Result<Term, Reason> {
        let mut is_numbered = true;
        let term = Term::import(&term, &mut |var| {
            let number = var.name().strip_prefix('v').and_then(|it| it.parse().ok());
            let number = number.filter(|&it| it < MAX_NUMBER);
            is_numbered &= number.is_some();
            number.unwrap_or_default()
        })?;
        if is_numbered { Ok(term) } else { Err("a variable is not `v` and a number") }
    }
}
