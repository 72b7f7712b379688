//! The tests that look inside a microscopic state, and the derivations that they share.

mod properties;
mod readings;

use aleph_syntax::{Bag, Loader, Program};

use super::{Derivation, Expander, Failure, Limits};
use crate::search::{self, Search};
use crate::{Entry, Tables};

const ADDITION: &str = "Z b + Z b;  (S a) b + (S a) (S c):  a b + a c.";
const EQUALITY: &str = "magic \"data.any.eq\" `Same x y` p;";

/// A program, a start and an end. Between them they use every rule of the tables.
const CASES: &[[&str; 3]] = &[
    [ADDITION, "+ 1 1 ()", "() 1 2 +"],
    ["! P x; ! Go x;  P Z = P (S Z);", "Go (P 0)", "Go (P 1)"],
    ["! P x; ! Go;  Go = In (P 0);  In (P 1) = Out;  P Z = P (S Z);", "Go", "Out"],
    ["x `Twice` x y:  x `Id` y.  a `Id` a;", "Twice [1] ()", "() [1] [1] Twice"],
    ["", "(Dup [1]) ()", "() [1] (Dup [1])"],
    [EQUALITY, "(Same [1] [1]) ()", "() True (Same [1] [1])"],
    [EQUALITY, "(Same [1] [2]) ()", "() False (Same [1] [2])"],
    ["! Ask x;  Go x = Gone:  Free| Ask x.", "Go 1", "{()| Gone; Free| Ask 1}"],
    [
        "{(At p)| A x; c| P y} = {(At x)| B p; c| P y};",
        "{Free| P 0; Free| Idle; (At 0)| A 1}",
        "{Free| P 0; Free| Idle; (At 1)| B 0}",
    ],
    [
        "magic \"lattice.walk\" {(Latt here)| Walk to} = {(Latt there)| Walked from};",
        "{(Latt 1)| Walk 2}",
        "{(Latt 2)| Walked 1}",
    ],
];

fn load(text: &str) -> Program {
    Loader::new().implicit_dup(true).primitive("lattice.walk").load_text("test.al", text).unwrap()
}

fn bag(text: &str) -> Vec<Entry> {
    Entry::of_bag(&Bag::parse(text).unwrap())
}

fn connect(tables: &Tables, start: &str, end: &str) -> crate::Derivation {
    let found = Search::new(tables).connect(&bag(start), &bag(end), search::Limits::default());
    found.unwrap().unwrap_or_else(|| panic!("`{start}` does not reach `{end}`"))
}

fn expand(
    tables: &Tables,
    coarse: &crate::Derivation,
    limits: Limits,
) -> Result<Derivation, Failure> {
    let mut expander = Expander::new(tables, &coarse.start, limits)?;
    coarse.steps.iter().try_for_each(|step| expander.step(step))?;
    expander.finish()
}
