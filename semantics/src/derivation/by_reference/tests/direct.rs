//! What no generated step reaches: instances of rules that no stored step means, and the limits.

use aleph_syntax::{Atom, Bag as BagText, DefId, Loader, Program, Var};

use crate::Way::{Backward, Forward};
use crate::derivation::by_reference::{ByReference, calculus};
use crate::reference::Brackets::{Round, Square};
use crate::reference::Unmet::{self, *};
use crate::reference::{
    Bag, Binding, Context, ContextPattern, MAX_DEPTH, Party, Pattern, Placed, Refused, Term, refl,
};
use crate::{Action, Derivation, Entry, Id, Step, Tables};

fn load(text: &str) -> Program {
    Loader::new().primitive("f").implicit_dup(true).load_text("", text).unwrap()
}

fn last_rule(program: &Program) -> DefId {
    program.running().filter(|(_, it)| it.as_rule().is_some()).last().unwrap().0
}

fn bag(text: &str) -> Vec<Entry> {
    Entry::of_bag(&BagText::parse(text).unwrap())
}

fn assert_only<T>(premise: Unmet, result: Result<T, Refused>) {
    let refused = Some(Refused(vec![premise]));
    assert_eq!(result.err(), refused, "the reference accepts a forgery");
}

/// The reference does not trust its caller, so it must refuse these too.
#[test]
fn forgeries_are_refused() {
    let program = load("{} = {(At x)| A}: Free| A. ! A;");
    let tables = Tables::new(&program);
    let calculus = calculus(&tables);
    let mut checker = ByReference::new(&tables, &[]).unwrap();
    let make = Action::InstComp { definition: last_rule(&program), mediator: Id(0), within: None };
    checker.step(&Step::new(make, Forward)).unwrap();
    let (m, _) = checker.mediator(Id(0)).unwrap();
    let atom = |name| Term::Atom(Atom::new(name));
    let single = |name| Pattern::Composite([Pattern::Atom(Atom::new(name))].into());
    let a = |brackets| Term::Composite(brackets, [atom("A")].into());

    assert!(calculus.inst_halt(&single("A")).is_ok());
    assert_only(NotInProgram, calculus.inst_halt(&single("B")));

    let slot = Var::new("d");
    let stranger = Party { context: ContextPattern::Slot(slot), body: single("A") };
    let xt = Placed { x: Context::Slot(slot), t: a(Square) };
    assert_only(NotASubRule, calculus.sub1(m, &stranger, &xt));

    let mut turned = m.clone();
    std::mem::swap(&mut turned.unmatched, &mut turned.outputs);
    let pi = turned.unmatched.iter().next().unwrap();
    let at = |brackets| Context::Top(Term::Composite(brackets, [atom("At"), atom("Z")].into()));
    assert!(calculus.inp(&Placed { x: at(Round), t: a(Round) }, &turned, pi).is_ok());
    assert_only(FalseMark, calculus.inp(&Placed { x: at(Square), t: a(Round) }, &turned, pi));
    assert_only(Unbound, calculus.dup(m, &Binding::Ordinary(slot, atom("A"))));

    let written = Bag::from_iter([(atom("Free"), Term::Composite(Round, [atom("B")].into()))]);
    let falsely_marked = Term::Composite(Square, [atom("B")].into());
    let start = Placed { x: Context::Top(atom("Free")), t: falsely_marked };
    let stays = refl(&Bag::from_iter([(&start).into()]));
    assert_only(WrongStart, calculus.connects(&stays, &written, &written));
}

#[test]
fn large_inputs_are_undecided() {
    let deep = format!("{}A{}", "(W ".repeat(100_000), ")".repeat(100_000));
    let program = load(&format!("! {deep}; A = B {deep};"));
    let tables = Tables::new(&program);
    let check = |start: &str, end: &str, steps| {
        tables.check_by_reference(&Derivation { start: bag(start), steps, end: bag(end) })
    };
    let largest = format!("A {}", MAX_DEPTH - 1);
    assert!(check(&largest, &largest, vec![]).is_ok());
    let make = Action::InstComp { definition: last_rule(&program), mediator: Id(1), within: None };
    let mut refused = vec![check("A", "A", vec![Step::new(make, Forward)])];
    for large in [&format!("A {MAX_DEPTH}"), "A 18446744073709551616", &deep, "{99999999999 * | A}"]
    {
        refused.extend([check(large, "A", vec![]), check("A", large, vec![])]);
    }
    for refusal in refused.into_iter().map(Result::unwrap_err) {
        assert!(refusal.unmet.is_limit() && refusal.to_string().contains("at most"), "{refusal}");
    }
}

/// On a test's small stack, in a debug build.
#[test]
fn a_state_that_grows_meets_the_limit_and_not_the_end_of_the_stack() {
    let (term, mediator) = (Id(0), Id(1));
    let wrapped = format!("{}x{}", "(S ".repeat(MAX_DEPTH - 1), ")".repeat(MAX_DEPTH - 1));
    let program = load(&format!("A x = A {wrapped};"));
    let tables = Tables::new(&program);
    let definition = last_rule(&program);
    let wrap = [
        Step::new(Action::InstComp { definition, mediator, within: None }, Forward),
        Step::new(Action::Inp { mediator, party: 0, term }, Forward),
        Step::new(Action::Rev2 { mediator }, Forward),
        Step::new(Action::Inp { mediator, party: 0, term }, Backward),
    ];
    let start = bag(&format!("A {}", MAX_DEPTH - 1));
    let derivation = Derivation { start, steps: wrap.into(), end: vec![] };
    let refusal = tables.check_by_reference(&derivation).unwrap_err();
    assert!(refusal.unmet.is_limit() && refusal.step == 3, "{refusal}");

    let program = load("{} = {};");
    let (tables, definition) = (Tables::new(&program), last_rule(&program));
    let nest = (0..1000u32).map(|n| {
        let within = n.checked_sub(1).map(Id);
        Step::new(Action::InstComp { definition, mediator: Id(n), within }, Forward)
    });
    let derivation = Derivation { start: vec![], steps: nest.collect(), end: vec![] };
    let refusal = tables.check_by_reference(&derivation).unwrap_err();
    assert!(refusal.unmet.is_limit() && refusal.step == MAX_DEPTH as u64 + 1, "{refusal}");
}

#[test]
fn a_registered_primitive_is_undecided() {
    let program = load("magic \"f\" {} = {};");
    let (definition, mediator) = (last_rule(&program), Id(0));
    let steps =
        [Action::InstComp { definition, mediator, within: None }, Action::Prim { mediator }];
    let steps = steps.map(|action| Step::new(action, Forward)).into();
    let derivation = Derivation { start: vec![], steps, end: vec![] };
    assert!(Tables::new(&program).check_by_reference(&derivation).unwrap_err().unmet.is_limit());
}
