//! Ours: the functions `f` of (prim). Each is injective, and none is written in reverse.

use aleph_syntax::{self as syntax, Atom, Var};

use super::Brackets::Round;
use super::Unmet::*;
use super::import::import_term;
use super::premises::{Met, premise};
use super::{Bag, Binding, Calculus, Term};

type Bindings = Bag<Binding>;

impl Calculus<'_> {
    /// `b` and `f(b)`.
    pub(super) fn apply(&self, f: &str, arguments: &[Term]) -> Met<(Bindings, Bindings)> {
        premise(arguments.iter().all(is_marked_throughout), StillRunning)?;
        match (f, arguments) {
            ("data.any.dup", [t]) => Ok((bind([("orig", t)]), bind([("orig", t), ("copy", t)]))),
            ("data.any.eq", [x, y]) => {
                let p = &Term::Atom(if x == y { Atom::TRUE } else { Atom::FALSE });
                Ok((bind([("x", x), ("y", y)]), bind([("x", x), ("y", y), ("p", p)])))
            }
            ("io.file.read", [path]) => {
                let text = (self.read_file)(&as_string(path).ok_or(OutsideDomain)?)?;
                let contents = &self.mark_what_halts(&import_term(&syntax::Term::string(&text))?);
                Ok((bind([("path", path)]), bind([("path", path), ("contents", contents)])))
            }
            ("lattice.walk", [here, to]) => {
                premise(are_points_of_one_lattice(here, to), OutsideDomain)?;
                Ok((bind([("here", here), ("to", to)]), bind([("there", to), ("from", here)])))
            }
            _ => Err(UnknownPrimitive),
        }
    }
}

fn bind<const N: usize>(values: [(&str, &Term); N]) -> Bindings {
    values.into_iter().map(|(v, t)| Binding::Ordinary(Var::new(v), t.clone())).collect()
}

pub(crate) fn is_marked_throughout(t: &Term) -> bool {
    t.brackets() != Some(Round) && t.items().iter().all(is_marked_throughout)
}

/// Two numbers, or two lists of as many numbers.
fn are_points_of_one_lattice(p: &Term, q: &Term) -> bool {
    match (as_list(p), as_list(q)) {
        (Some(p), Some(q)) => p.len() == q.len() && p.into_iter().chain(q).all(is_number),
        _ => is_number(p) && is_number(q),
    }
}

fn is_number(t: &Term) -> bool {
    match t.items() {
        [Term::Atom(s), n] if *s == Atom::S => is_number(n),
        _ => *t == Term::Atom(Atom::Z),
    }
}

fn as_list(t: &Term) -> Option<Vec<&Term>> {
    match t.items() {
        [Term::Atom(cons), x, xs] if *cons == Atom::CONS => Some([vec![x], as_list(xs)?].concat()),
        _ => (*t == Term::Atom(Atom::NIL)).then(Vec::new),
    }
}

fn as_string(t: &Term) -> Option<String> {
    let character = |t: &Term| if let Term::Atom(atom) = t { atom.as_character() } else { None };
    as_list(t)?.into_iter().map(character).collect()
}
