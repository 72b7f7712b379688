//! The paper's worked addition, and the wrong sort that its printed (inp) allows.

use aleph_semantics::Action::{Inp, InstComp, InstHalt, Rev1, Rev2, Sub1, Term};
use aleph_semantics::{
    Action, Builder, Checker, Derivation, Firings, Id, RuleName, Step, Tables, Transcript, Unmet,
    Way,
};
use aleph_syntax::Program;

use crate::by_hand::*;

pub(crate) const ADDITION: &str = "\
! + a b ();
! () a b +;
{α: + Z b ()} = {α: () Z b +};
{α: + (S a) b ()} = {α: () (S a) (S b') +}:
    β: + a b ().
    β: () a b' +.
";

pub(crate) fn three_plus_four(program: &Program) -> Derivation {
    let steps = addition(program, 3, 0, None);
    Derivation { start: bag("+ 3 4 ()"), steps, end: bag("() 3 7 +") }
}

/// The paper's listing, line by line, for `a + 4`. The premise of its (sub₃) is the same listing
/// for `a - 1`.
fn addition(program: &Program, a: u32, depth: u32, within: Option<Id>) -> Vec<Step> {
    let (term, mediator, inner) = (Id(2 * depth), Id(2 * depth + 1), Id(2 * depth + 2));
    let rule = def(program, if a == 0 { "{α| #+ 0" } else { "{α| #+ (S a)" });
    let starts = InstHalt { definition: def(program, "! #+ a b ()"), mediator, within };
    let ends = InstHalt { definition: def(program, "! () a b #+"), mediator, within };
    let computes = InstComp { definition: rule, mediator, within };
    let (head, sub) =
        (Inp { mediator, party: 0, term }, |sub_rule| Sub1 { mediator, sub_rule, term: inner });
    let (less, sum) = (a.saturating_sub(1).to_string(), (a + 3).to_string());
    let (given, found) = ([("a", &*less), ("b", "4")], [("a", &*less), ("b'", &*sum)]);
    let (given, found) = if a == 0 { (&given[1..], &given[1..]) } else { (&given[..], &found[..]) };

    let mut steps = vec![
        forward(starts),
        backward(Term { term, mediator }),
        backward(starts),
        forward(computes),
        binding(forward(head), given),
    ];
    if a > 0 {
        steps.push(binding(forward(sub(0)), given));
        steps.extend(addition(program, a - 1, depth + 1, Some(mediator)));
        steps.push(binding(backward(sub(1)), found));
    }
    steps.extend([
        forward(Rev2 { mediator }),
        binding(backward(head), found),
        backward(Rev1 { mediator }),
        backward(computes),
        forward(ends),
        forward(Term { term, mediator }),
        backward(ends),
    ]);
    steps
}

#[test]
fn the_worked_addition_is_accepted() {
    let program = load(ADDITION);
    let derivation = three_plus_four(&program);
    for tables in [Tables::new(&program), Tables::new(&program).as_printed()] {
        let firings = tables.check(&derivation).unwrap();
        assert_eq!((firings.steps(), firings.applications()), (54, 4));
        assert_eq!((firings.of(RuleName::Sub1), firings.of(RuleName::Sub3)), (6, 40));
        assert_eq!(firings.of_definition(def(&program, "{α| #+ (S a)"), Way::Forward), 3);
    }
}

#[test]
fn a_rule_is_counted_only_when_it_is_used() {
    use RuleName::{Refl, Trans, UnifAtom, UnifCtxt1, UnifCtxt2, UnifSlot, UnifSub, UnifVar};
    let program = load("! P x; {c| A x 2 (); (At y)| B} = {}: d| P x.");
    let (tables, start) = (Tables::new(&program), bag("{Free| A 7 2 (); (At 0)| B}"));
    let mut checker = Checker::new(&tables, &start).unwrap();
    assert_eq!(*checker.firings(), Firings::default());

    let (definition, mediator) = (def(&program, "{c| A"), Id(2));
    let inp = |party, term| forward(Inp { mediator, party, term: Id(term) });
    let rules = [Refl, Trans, UnifAtom, UnifVar, UnifSub, UnifCtxt1, UnifCtxt2, UnifSlot];
    let sub1 = Sub1 { mediator, sub_rule: 0, term: Id(0) };
    for (step, counts) in [
        (forward(InstComp { definition, mediator, within: None }), [0; 8]),
        // This one is refused part of the way through.
        (inp(0, 1), [0; 8]),
        (inp(0, 0), [0, 1, 4, 1, 4, 1, 0, 0]),
        (inp(1, 1), [0, 2, 6, 2, 6, 1, 1, 0]),
        (forward(sub1), [0, 3, 7, 3, 7, 1, 1, 1]),
        (backward(sub1), [0, 4, 8, 4, 8, 1, 1, 2]),
        (forward(Action::Refl), [1, 5, 8, 4, 8, 1, 1, 2]),
    ] {
        assert_eq!(checker.step(&step).is_ok(), step != inp(0, 1));
        assert_eq!(rules.map(|rule| checker.firings().of(rule)), counts, "{step:?}");
    }
    let mut sum = Firings::default();
    [checker.firings(), &Firings::default(), checker.firings()].iter().for_each(|it| sum.add(it));
    assert_eq!((sum.steps(), rules.map(|rule| sum.of(rule))), (12, [2, 10, 16, 8, 16, 2, 2, 4]));
}

#[test]
fn the_worked_addition_is_accepted_backward() {
    let program = load(ADDITION);
    let Derivation { start, steps, end } = three_plus_four(&program);
    let steps = steps.iter().rev().map(Step::reversed).collect();
    let firings =
        Tables::new(&program).check(&Derivation { start: end, steps, end: start }).unwrap();
    assert_eq!(firings.of_definition(def(&program, "{α| #+ (S a)"), Way::Backward), 3);
}

#[test]
fn the_worked_addition_prints_as_in_the_paper() {
    let program = load(ADDITION);
    let (tables, derivation, mut text) =
        (Tables::new(&program), three_plus_four(&program), Vec::new());
    let mut transcript = Transcript::text(&tables, &derivation.start, &mut text).unwrap();
    derivation.steps.iter().for_each(|step| transcript.step(step).unwrap());
    transcript.finish().unwrap();
    insta::assert_snapshot!(String::from_utf8(text).unwrap());
}

const SORT: &str = "\
`< m Z` False;
`< Z (S n)` True;
`< (S m) (S n)` b: `< m n` b.

! InsertionSort p; ! (InsertionSort p) xs (); ! () ns ys (InsertionSort p);
(InsertionSort p) xs () = IS p xs [] [] IS;
IS p [x . xs] ns ys IS = IS p xs [n . ns] zs IS:
    x ys `Insert p` n zs.
IS p [] ns ys IS = () ns ys (InsertionSort p);

x [] `Insert p` Z [x];
x [y . ys] `Insert p` n [z z' . zs]:
    `p x y` b.
    x [y . ys] b `Insert' p` n [z z' . zs].

x [y . ys] True `Insert' p` Z [x y . ys];
x [y . ys] False `Insert' p` (S n) [y . zs]:
    x ys `Insert p` n zs.
";

fn wrong_sort(program: &Program, b: &mut Builder) -> Built {
    let rule = |start| def(program, start);
    let (next, compare) = (rule("IS p [x . xs]"), rule("x [y . ys] `Insert p`"));
    let zero_is_less = |b: &mut Builder, t| apply(b, rule("`< 0 (S n)`"), &[t]);
    let put_first = |b: &mut Builder, t| apply(b, rule("x [y . ys] True"), &[t]);
    let let_go = |b: &mut Builder, mediator| {
        let term = b.fresh();
        b.step(backward(Inp { mediator, party: 0, term })).map(|()| term)
    };

    let sort = apply(b, rule("(InsertionSort p) xs () ="), &[Id(0)])?;
    let sort = b.fire(next, Way::Forward, &sort, |b, m| {
        call(b, m, 0, |b, t| apply(b, rule("x [] `Insert p`"), &[t]))
    })?;

    // One mediator learns b = True from 0 < 1 and lets go of its input. So does the one around it.
    let outer = b.begin(next, Way::Forward, &sort)?;
    let insert = b.create(outer, 0)?;
    let cheat = b.begin(compare, Way::Forward, &[insert])?;
    call(b, cheat, 0, zero_is_less)?;
    let insert = let_go(b, cheat)?;
    b.consume(outer, 0, insert)?;
    let sort = let_go(b, outer)?;

    // Others insert the 0 honestly.
    let sort = b.fire(next, Way::Forward, &[sort], |b, m| {
        call(b, m, 0, |b, t| {
            b.fire(compare, Way::Forward, &[t], |b, m| {
                call(b, m, 0, zero_is_less)?;
                call(b, m, 1, put_first)
            })
        })
    })?;

    // The first two take the 2, and spend that b on 2 < 0.
    b.input(outer, 0, sort[0])?;
    call(b, outer, 0, |b, t| {
        b.input(cheat, 0, t)?;
        call(b, cheat, 1, put_first)?;
        b.finish(cheat)
    })?;
    let sort = b.finish(outer)?;
    apply(b, rule("IS p [] ns"), &sort).map(drop)
}

#[test]
fn the_wrong_sort_is_accepted_as_printed_and_refused_by_default() {
    let program = load(SORT);
    let printed = Tables::new(&program).as_printed();
    let mut builder = Builder::new(&printed, &bag("(InsertionSort <) [1 0 2] ()")).unwrap();
    wrong_sort(&program, &mut builder).unwrap();
    let derivation = builder.into_derivation().unwrap();
    assert_eq!(ends(&derivation), ["()| () [0 0 0] [2 0 1] (InsertionSort <)"]);
    assert!(printed.check(&derivation).is_ok());

    let refusal = Tables::new(&program).check(&derivation).unwrap_err();
    assert_eq!(refusal.rule, Some((RuleName::Inp, Way::Backward)));
    assert_eq!(refusal.unmet, Unmet::StrayBindings);
    insta::assert_snapshot!(refusal);
}
