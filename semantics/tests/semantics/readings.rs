//! One test for each reading of the paper that `docs/semantics.md` lists.

use aleph_semantics::Action::{Dup, Inp, InstComp, InstHalt, Ohc1, Ohc2, Rev2, Sub1, Sub2, Term};
use aleph_semantics::Way::{Backward, Forward};
use aleph_semantics::{Builder, Checker, Derivation, Entry, Id, Tables, Unmet, micro};
use aleph_syntax::{DefId, Var};

use crate::by_hand::*;

const T: Id = Id(0);

#[test]
fn union_is_multiset_sum() {
    let program = load("{Free| A; Free| A} = {Free| B};");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("{3 * Free| A}")).unwrap();
    apply(&mut b, def(&program, "{Free| A"), &[Id(0), Id(2)]).unwrap();
    let mut derivation = b.into_derivation().unwrap();
    assert_eq!(ends(&derivation), ["Free| A", "Free| B"]);
    derivation.end = bag("{2 * Free| A; Free| B}");
    assert_eq!(unmet(tables.check(&derivation)), Unmet::WrongEnd);
}

#[test]
fn sub2_keeps_the_sub_rules() {
    let program = load("! Ask x; ! Told x;  Go x = Gone y:  Free| Ask x.  Free| Told y.");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("{Free| Go 1; Free| Told 2}")).unwrap();
    b.fire(def(&program, "Go x"), Forward, &[T], |b, m| {
        let ask = b.create(m, 0)?;
        b.release(m, ask)?;
        assert_eq!(unmet(b.consume(m, 1, Id(1))), Unmet::NotInGamma);
        b.absorb(m, Id(1))?;
        b.consume(m, 1, Id(1))
    })
    .unwrap();
    assert_eq!(ends(&b.into_derivation().unwrap()), ["Free| Ask 1", "Free| Gone 2"]);
}

#[test]
fn a_body_is_matched_unmarked_and_a_nested_composite_marked() {
    let program = load("! Open x; ! Box x;  Open (Box x) = Got x;  Open (Bag x) = Got x;");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("Open (Box 1)")).unwrap();
    let mediator = b.open(def(&program, "Open (Box"), Forward, None).unwrap();
    assert_eq!(unmet(b.step(forward(Inp { mediator, party: 0, term: T }))), Unmet::Marked);
    b.input(mediator, 0, T).unwrap();

    let mut b = Builder::new(&tables, &bag("Open (Bag 1)")).unwrap();
    assert_eq!(unmet(apply(&mut b, def(&program, "Open (Bag"), &[T])), Unmet::Mismatch);
}

#[test]
fn a_variable_takes_a_term_that_is_not_halting() {
    let program = load("A x = B x;");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("A (Busy 1)")).unwrap();
    apply(&mut b, def(&program, "A x"), &[T]).unwrap();
    assert_eq!(ends(&b.into_derivation().unwrap()), ["()| B (Busy 1)"]);
}

#[test]
fn inp_needs_gamma_empty() {
    let program = load("! Flag;  A = B:  d| Flag.");
    for (tables, allowed) in
        [(Tables::new(&program), false), (Tables::new(&program).as_printed(), true)]
    {
        let mut b = Builder::new(&tables, &bag("A")).unwrap();
        let mediator = b.begin(def(&program, "A = B"), Forward, &[T]).unwrap();
        b.create(mediator, 0).unwrap();
        let released = b.step(backward(Inp { mediator, party: 0, term: T }));
        assert_eq!(
            released.map_err(|r| r.unmet),
            if allowed { Ok(()) } else { Err(Unmet::GammaNotEmpty) }
        );
    }
}

#[test]
fn inp_needs_exactly_the_bindings_of_the_matched_parties() {
    let program = load_with_dup("{Free| A x; Free| B y} = {Free| C x y};");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("{Free| A 1; Free| B 2}")).unwrap();
    let mediator = b.begin(def(&program, "{Free| A"), Forward, &[T]).unwrap();
    b.copy(mediator, Var::new("x")).unwrap();
    assert_eq!(unmet(b.input(mediator, 1, Id(1))), Unmet::StrayBindings);
    assert_eq!(unmet(b.step(backward(Inp { mediator, party: 0, term: T }))), Unmet::StrayBindings);
    b.elide(mediator, Var::new("x")).unwrap();
    b.input(mediator, 1, Id(1)).unwrap();
}

#[test]
fn sub_rules_wait_for_every_party() {
    let program = load("! A x; ! B x;  G = H:  Free| A x.  Free| B x.");
    let without_g = |tables: &Tables| {
        let mut b = Builder::new(tables, &bag("{Free| A 1}"))?;
        let definition = def(&program, "G = H");
        let mediator = b.open(definition, Forward, None)?;
        b.absorb(mediator, T)?;
        b.consume(mediator, 0, T)?;
        let term = b.create(mediator, 1)?;
        b.release(mediator, term)?;
        b.step(backward(InstComp { definition, mediator, within: None }))?;
        b.into_derivation()
    };
    assert_eq!(ends(&without_g(&Tables::new(&program).as_printed()).unwrap()), ["Free| B 1"]);
    assert_eq!(unmet(without_g(&Tables::new(&program))), Unmet::InputsRemain);

    let program = load("! A;  G = H:  d| A.");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &[]).unwrap();
    let mediator = b.open(def(&program, "G = H"), Forward, None).unwrap();
    assert_eq!(unmet(b.create(mediator, 0)), Unmet::InputsRemain);
}

#[test]
fn only_halting_terms_are_created() {
    let program = load("! Sq Z;  Peek n = Hold (Sq n);  Call n = Called m:  Sq n = Sq m.");
    let (peek, calls) = (def(&program, "Peek n"), def(&program, "Call n"));
    let both = |tables: &Tables, n: u32| {
        let mut b = Builder::new(tables, &bag(&format!("{{()| Peek {n}; ()| Call {n}}}"))).unwrap();
        let by_inp = apply(&mut b, peek, &[T]).map(drop);
        let by_sub1 = b.begin(calls, Forward, &[Id(1)]).and_then(|m| b.create(m, 0)).map(drop);
        [by_inp, by_sub1].map(|created| created.map_err(|refusal| refusal.unmet))
    };
    let refused = Err(Unmet::NotHalting("(Sq 1)".parse().unwrap()));
    assert_eq!(both(&Tables::new(&program), 0), [Ok(()), Ok(())]);
    assert_eq!(both(&Tables::new(&program), 1), [refused.clone(), refused]);
    assert_eq!(both(&Tables::new(&program).as_printed(), 1), [Ok(()), Ok(())]);
}

#[test]
fn a_mark_does_not_outlive_its_reason() {
    let program = load("! Box (P Z); ! P x;  P Z = P (S Z);");
    let change_inside = |tables: &Tables| {
        let mut b = Builder::new(tables, &bag("Box (P 0)"))?;
        b.step(forward(Ohc2 { term: T, position: 1 }))?;
        apply(&mut b, def(&program, "P 0"), &[T])?;
        b.unfocus(T, 1)
    };
    assert!(change_inside(&Tables::new(&program).as_printed()).is_ok());
    let stale = Unmet::NotHalting("(Box (P 1))".parse().unwrap());
    assert_eq!(unmet(change_inside(&Tables::new(&program))), stale);
}

#[test]
fn each_layer_of_a_number_has_its_own_mark() {
    let program = load("S Z = One;  Pred (S (S n)) = Got n;");
    let tables = Tables::new(&program);
    let (one, pred) = (def(&program, "S 0"), def(&program, "Pred"));
    let mut b = Builder::new(&tables, &bag("Pred 2")).unwrap();
    b.focus(T, &[1, 1]).unwrap();
    b.unmark(T).unwrap();
    b.step(backward(Ohc2 { term: T, position: 1 })).unwrap();
    b.step(backward(Ohc1 { term: T, position: 1 })).unwrap();
    assert_eq!(b.body(T).unwrap().to_string(), "(Pred 2)");
    assert_eq!(unmet(apply(&mut b, pred, &[T])), Unmet::Mismatch);

    let mut b = Builder::new(&tables, &bag("Pred 3")).unwrap();
    b.focus(T, &[1, 1, 1]).unwrap();
    apply(&mut b, one, &[T]).unwrap();
    assert_eq!(ends(&b.into_derivation().unwrap()), ["()| Pred (S (S (One)))"]);
}

#[test]
fn the_start_is_marked_by_the_checker() {
    let program = load("! A (B x); ! C x;");
    let tables = Tables::new(&program);
    assert!(!tables.halts(&"(A (B 1))".parse().unwrap()));
    assert!(tables.halts(&"(C (B 1))".parse().unwrap()));
    let mut b = Builder::new(&tables, &bag("A (B 1)")).unwrap();
    assert_eq!(unmet(b.step(forward(Ohc2 { term: T, position: 1 }))), Unmet::Unmarked);
    let open = Entry::alone("(A (x B 1))".parse().unwrap());
    assert_eq!(unmet(Checker::new(&tables, &[open])), Unmet::NotGround);
    assert_eq!(unmet(Checker::new(&tables, &bag("{99999999999 * Free| A}"))), Unmet::TooManyTerms);
    let wide = format!("{{200000 * Free| {}}}", "A ".repeat(1000));
    assert_eq!(unmet(Checker::new(&tables, &bag(&wide))), Unmet::TooManyTerms);
}

#[test]
fn the_end_has_no_mediator_and_no_hole() {
    let program = load("");
    let halting = InstHalt { definition: def(&program, "! S x"), mediator: Id(1), within: None };
    for step in [forward(halting), forward(Ohc1 { term: T, position: 0 })] {
        let derivation = Derivation { start: bag("A"), steps: vec![step], end: bag("A") };
        assert_eq!(unmet(Tables::new(&program).check(&derivation)), Unmet::NotAtRest);
    }
}

#[test]
fn an_opaque_variable_of_a_sub_rule_names_its_own_slot() {
    let program = load("! P x;  A x y = B u v:  P x = P u.  P y = P v.");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("A (P 1) 2")).unwrap();
    let mediator = b.begin(def(&program, "A x"), Forward, &[T]).unwrap();
    let term = b.create(mediator, 0).unwrap();
    assert_eq!(unmet(b.consume(mediator, 3, term)), Unmet::ContextMismatch);
    assert_eq!(unmet(b.release(mediator, term)), Unmet::LocalContext);
    b.focus(term, &[1]).unwrap();
    assert_eq!(unmet(b.step(forward(Sub2 { mediator, term }))), Unmet::LocalContext);
}

#[test]
fn only_a_whole_term_crosses_by_sub2() {
    let program = load("A = B;");
    let cross = |tables: &Tables| {
        let mut b = Builder::new(tables, &bag("{Free| A; Free| Busy 3}"))?;
        let mediator = b.begin(def(&program, "A = B"), Forward, &[T])?;
        assert_eq!(unmet(b.absorb(mediator, Id(1))), Unmet::Unmarked);
        b.focus(Id(1), &[1])?;
        b.absorb(mediator, Id(1))
    };
    assert!(cross(&Tables::new(&program).as_printed()).is_ok());
    assert_eq!(unmet(cross(&Tables::new(&program))), Unmet::NotTopLevel);
}

#[test]
fn a_step_acts_within_one_bag() {
    let program = load("! P x;  A x = B y:  P x = P y.");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("A 1")).unwrap();
    let outer = b.begin(def(&program, "A x"), Forward, &[T]).unwrap();
    let term = b.create(outer, 0).unwrap();
    let (definition, mediator) = (def(&program, "! P x"), b.fresh());
    b.step(forward(InstHalt { definition, mediator, within: None })).unwrap();
    assert_eq!(unmet(b.step(backward(Term { term, mediator }))), Unmet::Apart);
}

#[test]
fn a_bare_atom_is_inert() {
    let program = load("Z = Done;");
    let tables = Tables::new(&program);
    for (start, moves) in [("Box Z", false), ("Box (Z)", true)] {
        let mut b = Builder::new(&tables, &bag(start)).unwrap();
        b.focus(T, &[1]).unwrap();
        let applied = apply(&mut b, def(&program, "0 = Done"), &[T]).map(drop).map_err(|r| r.unmet);
        assert_eq!(applied, if moves { Ok(()) } else { Err(Unmet::Atom) });
    }
}

#[test]
fn only_an_opaque_variable_matches_a_hole() {
    let program = load("{c| A} = {c| B};  {$c| A} = {Free| C c};  {(At x)| A} = {(At (S x))| A};");
    let tables = Tables::new(&program);
    let outcome = |start, path: &[usize], rule| {
        let mut b = Builder::new(&tables, &bag(start))?;
        b.focus(T, path)?;
        apply(&mut b, def(&program, rule), &[T])?;
        b.into_derivation().map(|derivation| ends(&derivation).concat())
    };
    assert_eq!(outcome("{(At 1)| Box (A)}", &[1], "{c| A").unwrap(), "(At 1)| Box (B)");
    assert_eq!(outcome("{(At 1)| A}", &[], "{$c| A").unwrap(), "Free| C (At 1)");
    assert_eq!(outcome("{(At 1)| A}", &[], "{(At x)").unwrap(), "(At 2)| A");
    for rule in ["{$c| A", "{(At x)"] {
        assert_eq!(unmet(outcome("{(At 1)| Box (A)}", &[1], rule)), Unmet::ContextMismatch);
    }
}

#[test]
fn a_context_matches_whatever_its_marks() {
    // A value, the path to a part of it that loses its mark, and a value that differs there.
    let cases: [(&str, &[usize], &str); 8] = [
        ("1", &[], "2"),
        ("3", &[1, 1], "2"),
        ("18446744073709551617", &[1], "18446744073709551616"),
        ("()", &[], "(A)"),
        ("\"ab\"", &[2], "\"ac\""),
        ("[1 2]", &[2, 1], "[1 3]"),
        ("[[] [2]]", &[2, 1, 1, 1], "[[] [1]]"),
        ("(S (S [1]))", &[1, 1, 1], "(S (S [0]))"),
    ];
    for (value, path, other) in cases {
        for (pattern, fits) in [(value, true), (other, false)] {
            let program = load(&format!(
                "! B;  {{Free| A x}} = {{(At x)| B}};  {{(At {pattern})| B}} = {{Free| C}};
                 G = H:  (At {pattern})| B."
            ));
            let tables = Tables::new(&program);
            let moved = || {
                let mut b = Builder::new(&tables, &bag(&format!("{{Free| A {value}; Free| G}}")))?;
                b.focus(T, &[&[1], path].concat())?;
                b.unmark(T)?;
                for &position in [&[1], path].concat().iter().rev() {
                    let (term, position) = (T, position as u32);
                    b.step(backward(Ohc1 { term, position }))
                        .or_else(|_| b.step(backward(Ohc2 { term, position })))?;
                }
                let term = apply(&mut b, def(&program, "{Free| A"), &[T])?[0];
                Ok((b, term))
            };
            let by_inp = moved().and_then(|(mut b, term): (Builder, Id)| {
                apply(&mut b, def(&program, "{(At"), &[term])?;
                b.into_derivation()
            });
            let by_sub1 = moved().and_then(|(mut b, term)| {
                b.fire(def(&program, "G = H"), Forward, &[Id(1)], |b, m| {
                    b.absorb(m, term)?;
                    b.consume(m, 0, term)
                })?;
                b.into_derivation()
            });
            for derived in [by_inp, by_sub1] {
                if !fits {
                    assert_eq!(unmet(derived), Unmet::ContextMismatch, "{value} ∼ {pattern}");
                    continue;
                }
                let derived = derived.unwrap_or_else(|refusal| panic!("{value}: {refusal}"));
                if value.len() < 20 {
                    let limits = micro::Limits::default();
                    let mut micro = micro::Expander::new(&tables, &derived.start, limits).unwrap();
                    derived.steps.iter().for_each(|step| micro.step(step).unwrap());
                    micro.finish().unwrap().check(&tables, limits).unwrap();
                }
            }
        }
    }
}

#[test]
fn mediators_and_repeated_sub_rules_are_unbounded() {
    let program = load("`Look x` x';  A x = B x y:  `Look x` y.  `Look x` Z;");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("A 1")).unwrap();
    let rule = def(&program, "A x");
    let mediator = b.begin(rule, Forward, &[T]).unwrap();
    for _ in 0..5 {
        b.open(rule, Backward, None).unwrap();
        call(&mut b, mediator, 0, |b, t| apply(b, def(&program, "`Look x` 0"), &[t])).unwrap();
    }
    assert_eq!(b.checker().state().canonical().matches("y↦0").count(), 5);
}

#[test]
fn a_repeated_variable_is_bound_twice_and_a_claim_chooses() {
    let program = load("! P x;  A x x = B:  d| P x.");
    let tables = Tables::new(&program);
    for value in ["1", "2", "3"] {
        let mut b = Builder::new(&tables, &bag("A 1 2")).unwrap();
        let mediator = b.begin(def(&program, "A x"), Forward, &[T]).unwrap();
        let step = binding(forward(Sub1 { mediator, sub_rule: 0, term: T }), &[("x", value)]);
        match b.step(step) {
            Ok(()) => assert_eq!(b.body(T).unwrap().to_string(), format!("(P {value})")),
            Err(refusal) => {
                assert_eq!((value, refusal.unmet), ("3", Unmet::FalseClaim(Var::new("x"))))
            }
        }
    }
}

#[test]
fn the_leftmost_value_is_the_latest_at_any_depth() {
    for depth in [1, 31, 32, 33, 70] {
        let wrapped = |x: &str| format!("{}{x}{}", "(W ".repeat(depth), ")".repeat(depth));
        let program = load(&format!("! W w;  A x {} = B x x;", wrapped("x")));
        let tables = Tables::new(&program);
        let mut b = Builder::new(&tables, &bag(&format!("A 1 {}", wrapped("2")))).unwrap();
        apply(&mut b, def(&program, "A x"), &[T]).unwrap();
        assert_eq!(ends(&b.into_derivation().unwrap()), ["()| B 1 2"], "at depth {depth}");
    }
}

#[test]
fn a_context_may_hold_what_does_not_halt() {
    let program =
        load("{Free| A x} = {(At (Mid x))| B};  {(At y)| B} = {Free| C y};  A x = D (Mid x);");
    let tables = Tables::new(&program);
    let start = || Builder::new(&tables, &bag("{Free| A 1}")).unwrap();
    assert!(apply(&mut start(), def(&program, "A x = D"), &[T]).is_err());
    let mut b = start();
    let moved = apply(&mut b, def(&program, "{Free| A"), &[T]).unwrap();
    apply(&mut b, def(&program, "{(At y"), &moved).unwrap();
    assert_eq!(ends(&b.into_derivation().unwrap()), ["Free| C (Mid 1)"]);
}

#[test]
fn dup_is_optional_and_elides_only_equals() {
    let (text, variable) = ("A x x = B x;", Var::new("x"));
    let elide = |program, start| {
        let tables = Tables::new(&program);
        let mut b = Builder::new(&tables, &bag(start))?;
        let mediator = b.begin(def(&program, "A x"), Forward, &[T])?;
        b.step(backward(Dup { mediator, variable }))
    };
    assert!(elide(load_with_dup(text), "A 1 1").is_ok());
    assert_eq!(unmet(elide(load_with_dup(text), "A 1 2")), Unmet::NoTwin(variable));
    assert_eq!(unmet(elide(load(text), "A 1 1")), Unmet::NoImplicitDup);
}

#[test]
fn a_primitive_takes_the_place_of_rev2_and_of_rules_on_dup() {
    let program = load("");
    let tables = Tables::new(&program);
    let mut b = Builder::new(&tables, &bag("(Dup 1) ()")).unwrap();
    let mut all = (0..).map(DefId).zip(program.definitions());
    let (replaced, _) =
        all.find(|(_, d)| d.as_rule().is_some_and(|r| r.is_replaced_by_dup())).unwrap();
    assert_eq!(unmet(b.open(replaced, Forward, None)), Unmet::NoSuchRule(replaced));
    let mediator = b.begin(def(&program, "magic"), Forward, &[T]).unwrap();
    assert_eq!(unmet(b.step(forward(Rev2 { mediator }))), Unmet::Magic);
    b.finish(mediator).unwrap();
    assert_eq!(ends(&b.into_derivation().unwrap()), ["()| () 1 (Dup 1)"]);
}
