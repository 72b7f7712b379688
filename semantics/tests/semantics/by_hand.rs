//! Helpers for derivations that are written out by hand.

use aleph_semantics::{Action, Builder, Derivation, Entry, Id, Refusal, Step, Unmet, Way};
use aleph_syntax::{Bag, DefId, Loader, Program};

pub(crate) type Built<T = ()> = Result<T, Refusal>;

pub(crate) fn load(text: &str) -> Program {
    Loader::new().primitive("lattice.walk").load_text("test.al", text).unwrap()
}

pub(crate) fn load_with_dup(text: &str) -> Program {
    Loader::new().implicit_dup(true).load_text("test.al", text).unwrap()
}

/// The first definition that prints with this at its start.
pub(crate) fn def(program: &Program, start: &str) -> DefId {
    let found = program.running().find(|(_, it)| it.to_string().starts_with(start));
    found.unwrap_or_else(|| panic!("no definition starts with {start:?} in\n{program}")).0
}

pub(crate) fn bag(text: &str) -> Vec<Entry> {
    Entry::of_bag(&Bag::parse(text).unwrap())
}

pub(crate) fn forward(action: Action) -> Step {
    Step::new(action, Way::Forward)
}

pub(crate) fn backward(action: Action) -> Step {
    Step::new(action, Way::Backward)
}

/// A step with claims about `b`.
pub(crate) fn binding(mut step: Step, claims: &[(&str, &str)]) -> Step {
    let claim =
        |(name, value): &(&str, &str)| (aleph_syntax::Var::new(name), value.parse().unwrap());
    step.bindings = claims.iter().map(claim).collect();
    step
}

/// Applies a rule that has no sub-rules, forward.
pub(crate) fn apply(builder: &mut Builder, rule: DefId, terms: &[Id]) -> Built<Vec<Id>> {
    builder.fire(rule, Way::Forward, terms, |_, _| Ok(()))
}

/// Runs a mediator's sub-rule `s = t.`, counted from 0, forward.
pub(crate) fn call(
    builder: &mut Builder,
    mediator: Id,
    statement: usize,
    run: impl FnOnce(&mut Builder, Id) -> Built<Vec<Id>>,
) -> Built {
    let term = builder.create(mediator, 2 * statement)?;
    let ended = run(builder, term)?;
    builder.consume(mediator, 2 * statement + 1, ended[0])
}

pub(crate) fn unmet<T>(refused: Built<T>) -> Unmet {
    refused.err().expect("the tables should refuse this").unmet
}

pub(crate) fn ends(derivation: &Derivation) -> Vec<String> {
    let mut ends: Vec<_> = derivation.end.iter().map(Entry::to_string).collect();
    ends.sort();
    ends
}
