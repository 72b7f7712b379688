//! The checker of proofs, on small proofs that are written by hand: above all, on what it must refuse.

use aleph_semantics::proof::{
    Claim, End, Fact, Goal, Inference, Lemma, Route, Signature, Sort, Sorts, Statement, Step, Term,
    Theory, check, check_lemmas,
};
use aleph_syntax::{ClauseKind, Loader, Program, Var};

const PROGRAM: &str = r#"
Z `Double` Z;
(S n) `Double` (S (S m)): n `Double` m.
! Go a b;
x `Count` y: Turn x Z = Turn Z y.
! Turn a Z; ! Turn Z b;
Turn (S a) b = Turn a (S b);
x `Box` (Undeclared x);
x `Twice f` z: x `f` y. y `f` z.
magic "data.any.eq" `Equal x y` p;
x `Either` (S x); x `Either` [x];
x `Later` (Double x ());
x `Wrap f` (y x ()): `Dup f` y.
x `Copy` x x;
! Start; ! Middle; ! Finish; Start = Middle; Middle = Finish;
{a| Ping} = {a| Pong; b| Pong};
"#;

const NAT: u32 = 1;
const BOOL: u32 = 2;
const MAP: u32 = 3;
const FRESH: u32 = 10;

fn program() -> Program {
    Loader::new().load_text("test.al", PROGRAM).unwrap()
}

fn sorts() -> Sorts {
    let map = Signature { kept: vec![], inputs: vec![NAT], outputs: vec![BOOL] };
    let data = |forms: &str| Sort::Data(term(forms).items().to_vec());
    Sorts::new(vec![Sort::Value, data("(Z (S v1))"), data("(True False)"), Sort::Relation(map)])
        .unwrap()
}

/// Each rule runs its sub-rules in the order written.
fn theory() -> Theory {
    let program = program();
    let route = |id| {
        let calls = (0..program.rule(id)?.sub_rules.len() / 2).map(|at| [2 * at, 2 * at + 1]);
        Some(Route { is_flipped: false, calls: calls.collect() })
    };
    Theory::new(&program, &route, sorts()).unwrap()
}

fn term(text: &str) -> Term {
    text.parse::<aleph_syntax::Term>().unwrap().try_into().unwrap()
}

fn terms(text: &str) -> Vec<Term> {
    term(&format!("({text})")).items().to_vec()
}

fn run(text: &str) -> (Term, Term) {
    let (first, last) = text.split_once("->").unwrap();
    (term(&format!("({first})")), term(&format!("({last})")))
}

/// Facts such as `F v0 () -> () v1 F, v0 == Z, v0 != v1, v0 in 1`.
fn facts(text: &str) -> Vec<Fact> {
    let fact = |text: &str| match ["==", "!=", " in "].map(|sign| text.split_once(sign)) {
        [Some((a, b)), ..] => Fact::Equal(term(a.trim()), term(b.trim())),
        [_, Some((a, b)), _] => Fact::Differ(term(a.trim()), term(b.trim())),
        [.., Some((a, sort))] => Fact::Sorted(term(a.trim()), sort.trim().parse().unwrap()),
        _ => Fact::Runs(run(text).0, run(text).1),
    };
    text.split(',').filter(|it| !it.trim().is_empty()).map(fact).collect()
}

fn statement(universals: u32, text: &str) -> Statement {
    let (premises, conclusions) = text.split_once("=>").unwrap();
    Statement { universals, premises: facts(premises), conclusions: facts(conclusions) }
}

/// The new facts and solutions of each case after one step, in a lemma with four universals.
fn take(lemma: &str, inference: Inference) -> Result<Vec<Vec<Fact>>, &'static str> {
    let (own, other) =
        (statement(4, lemma), statement(1, "v0 in 1 => Double v0 () -> () v1 Double"));
    let goal = Goal::assuming(&own).unwrap().unwrap();
    let cases = goal.take(&Step { fresh: FRESH, inference }, &theory(), &own, &[other])?;
    let news = |case: &Goal| {
        let solved = case.solved().iter().filter(|(var, _)| **var < FRESH);
        let solved = solved.map(|(&var, value)| Fact::Equal(Term::Var(var), value.clone()));
        solved.chain(case.facts()[goal.facts().len()..].iter().cloned()).collect()
    };
    Ok(cases.iter().map(news).collect())
}

fn unfold(text: &str, end: End) -> Inference {
    Inference::Unfold { run: run(text), end }
}

fn same(part: &str, whole: &str, end: End) -> Inference {
    Inference::Same { part: run(part), whole: run(whole), end }
}

fn call(text: &str, end: End) -> Inference {
    Inference::Call { run: run(text), end }
}

fn apply(body: &str, values: &str) -> Inference {
    Inference::Apply { body: term(&format!("({body})")), values: terms(values) }
}

fn join(bodies: &str) -> Inference {
    let [first, middle, last] = terms(bodies).try_into().unwrap();
    Inference::Join { first, middle, last }
}

fn use_lemma(lemma: usize, values: &str) -> Inference {
    Inference::Use { lemma, values: terms(values) }
}

fn done(witnesses: &str) -> Inference {
    Inference::Done { witnesses: terms(witnesses) }
}

const DOUBLES: &str = "Double v0 () -> () v1 Double";
const TURNS: &str = "Turn v0 v1 -> Turn v2 v3";
const CALLS: &str = "v0 v1 () -> () v2 v3";

#[test]
fn each_step_gives_just_its_cases() {
    let (split, compare) = (
        Inference::Split { term: term("v0"), sort: NAT },
        Inference::Compare { left: term("v0"), right: term("v1") },
    );
    let equal = "(Equal v0 v1) () -> () v2 v3";
    for (premises, step, cases) in [
        ("v0 in 1", split, &["v0 == Z", "v0 == (S v10), v10 in 1"][..]),
        ("", compare, &["v1 == v0", "v0 != v1"]),
        (
            DOUBLES,
            unfold(DOUBLES, End::First),
            &[
                "v0 == Z, v1 == Z",
                "v0 == (S v10), v1 == (S (S v11)), Double v10 () -> () v11 Double",
            ],
        ),
        (
            TURNS,
            unfold(TURNS, End::Last),
            &["v2 == v0, v3 == v1", "v3 == (S v11), Turn v0 v1 -> Turn (S v2) v11"],
        ),
        (
            equal,
            unfold(equal, End::First),
            &[
                "v1 == v0, v2 == True, v3 == (Equal v0 v0)",
                "v2 == False, v3 == (Equal v0 v1), v0 != v1",
            ],
        ),
        (
            "Double v0 () -> () v1 Double, Double v2 () -> () v1 Double",
            same(DOUBLES, "Double v2 () -> () v1 Double", End::Last),
            &["v2 == v0"],
        ),
        (
            "Turn v0 v1 -> Turn v2 v3, Turn v0 v1 -> Turn Z v0",
            same(TURNS, "Turn v0 v1 -> Turn Z v0", End::First),
            &["Turn v2 v3 -> Turn Z v0"],
        ),
        ("v0 v1 () -> () v2 v3, v0 in 3, v1 in 1", call(CALLS, End::First), &["v3 == v0, v2 in 2"]),
        (
            DOUBLES,
            apply("Double (S v0) ()", "v0 v1"),
            &["Double (S v0) () -> () (S (S v1)) Double"],
        ),
        (
            "v0 v1 () -> () v1 v0, v0 in 3",
            apply("(Twice v0) v1 ()", "v0 v1 v1 v0 v1 v0"),
            &["(Twice v0) v1 () -> () v1 (Twice v0)"],
        ),
        (
            "Go v0 v0 -> Go v1 v1, Go v1 v1 -> Go v2 v2",
            join("(Go v0 v0) (Go v1 v1) (Go v2 v2)"),
            &["Go v0 v0 -> Go v2 v2"],
        ),
        ("v1 in 1", use_lemma(0, "(S v1)"), &["Double (S v1) () -> () v10 Double"]),
        ("Double 0 () -> () 1 Double", unfold("Double 0 () -> () 1 Double", End::First), &[]),
    ] {
        let expected = Vec::from_iter(cases.iter().map(|it| facts(it)));
        assert_eq!(take(&format!("{premises} =>"), step.clone()), Ok(expected), "{step:?}");
    }
}

#[test]
fn each_condition_of_a_step_is_needed() {
    const UNKNOWN: &str = "it needs a fact that is not known";
    const NOT_NEW: &str = "its new variables are not new";
    const NO_VALUE: &str = "a term may not be a value";
    const NO_SUB_RULE: &str = "a sub-rule is not known to run";
    let split = |text, sort| Inference::Split { term: term(text), sort };
    let other = "Double v2 () -> () v3 Double";
    let stretch = "Turn v0 v1 -> Turn v3 v3";
    let either = "Either v0 () -> () v1 Either";
    for (lemma, step, reason) in [
        ("v0 in 2 =>", split("v0", NAT), UNKNOWN),
        ("v0 in 0 =>", split("v0", NAT), UNKNOWN),
        ("v0 in 3 =>", split("v0", MAP), "the sort has no forms"),
        ("=>", Inference::Compare { left: term("v0"), right: term("v10") }, NOT_NEW),
        ("=>", unfold(DOUBLES, End::First), UNKNOWN),
        (&format!("{CALLS} =>"), unfold(CALLS, End::First), "the run is of an unknown relation"),
        (&format!("{either} =>"), unfold(either, End::First), "it has a rival"),
        (&format!("{DOUBLES} =>"), same(DOUBLES, other, End::First), UNKNOWN),
        (&format!("{other} =>"), same(DOUBLES, other, End::First), UNKNOWN),
        (
            &format!("{DOUBLES}, {other} =>"),
            same(DOUBLES, other, End::First),
            "the runs do not share that end",
        ),
        (
            &format!("{TURNS}, {stretch} =>"),
            same(TURNS, stretch, End::First),
            "the longer run may go on",
        ),
        ("v0 in 3, v1 in 1 =>", call(CALLS, End::First), UNKNOWN),
        (&format!("{CALLS}, v0 in 3 =>"), call(CALLS, End::First), UNKNOWN),
        (&format!("{CALLS}, v1 in 1 =>"), call(CALLS, End::First), "it calls no parameter"),
        (
            "v0 v1 () -> () v2 v2 v0, v0 in 3, v1 in 1 =>",
            call("v0 v1 () -> () v2 v2 v0", End::First),
            "its result has another shape",
        ),
        ("=>", apply("Double v0 ()", ""), "no rule leads on from it"),
        ("=>", apply("Double (S v0) ()", "v0 v1"), NO_SUB_RULE),
        ("=>", apply("Double (S v0) ()", "v0"), "the rule has other variables"),
        ("=>", apply("Double (S v0) ()", "v0 (Undeclared v0)"), NO_VALUE),
        ("=>", apply("Box v0 ()", "v0"), "the rule builds a term that may not be a value"),
        ("=>", apply("Either v0 ()", "v0"), "it has a rival"),
        ("=>", apply("(Equal v0 v1) ()", "v0 v1 False"), NO_SUB_RULE),
        ("=>", apply("(Equal v0 v1) ()", "v0 v1 True"), NO_SUB_RULE),
        // Without its sort, `v0` may be no relation at all.
        ("v0 v1 () -> () v1 v0 =>", apply("(Twice v0) v1 ()", "v0 v1 v1 v0 v1 v0"), NO_SUB_RULE),
        ("Go v0 v0 -> Go v1 v1 =>", join("(Go v0 v0) (Go v1 v1) (Go v2 v2)"), UNKNOWN),
        ("Go v1 v1 -> Go v2 v2 =>", join("(Go v0 v0) (Go v1 v1) (Go v2 v2)"), UNKNOWN),
        ("=>", use_lemma(0, "v0"), UNKNOWN),
        ("=>", use_lemma(1, "Z"), "there is no such lemma"),
        ("=>", use_lemma(0, "Z Z"), "the lemma has other variables"),
        ("=>", use_lemma(0, "(Double Z ())"), NO_VALUE),
        ("=> v0 == v1", done(""), UNKNOWN),
        ("=> v0 != v1", done(""), UNKNOWN),
        ("=> (S v0) != (S v1)", done(""), UNKNOWN),
        ("v0 in 2 => (S v0) in 1", done(""), UNKNOWN),
        ("=> (Undeclared v0) in 0", done(""), UNKNOWN),
        ("=> Go v0 (Undeclared v0) -> Go v0 (Undeclared v0)", done(""), UNKNOWN),
        ("=> v4 == v0", done(""), "the lemma has other variables"),
        ("=> v4 == v4", done("(Undeclared v0)"), NO_VALUE),
        ("=> v4 == v4", done("v10"), NOT_NEW),
    ] {
        assert_eq!(take(lemma, step.clone()), Err(reason), "{lemma} {step:?}");
    }
    let own = statement(4, "=>");
    let (goal, inference) = (Goal::assuming(&own).unwrap().unwrap(), done(""));
    assert_eq!(goal.take(&Step { fresh: 3, inference }, &theory(), &own, &[]).err(), Some(NOT_NEW));
}

fn lemma(universals: u32, text: &str, steps: Vec<Inference>) -> Lemma {
    let step = |(inference, at)| Step { fresh: FRESH * at, inference };
    Lemma {
        statement: statement(universals, text),
        steps: steps.into_iter().zip(1..).map(step).collect(),
    }
}

/// That `Double` is total, by induction on its input, with the hypothesis used at this value.
fn totality(hypothesis_at: &str) -> Lemma {
    lemma(
        1,
        "v0 in 1 => Double v0 () -> () v1 Double",
        vec![
            Inference::Split { term: term("v0"), sort: NAT },
            apply("Double 0 ()", ""),
            done("0"),
            use_lemma(0, hypothesis_at),
            apply("Double (S v10) ()", "v10 v40"),
            done("(S (S v40))"),
        ],
    )
}

fn reason(lemmas: &[Lemma]) -> Option<&'static str> {
    check_lemmas(&theory(), lemmas).err().map(|refused| refused.reason)
}

#[test]
fn a_circle_is_accepted_only_if_something_shrinks() {
    const CIRCLE: Option<&str> = Some("nothing is shown to shrink round a circle of lemmas");
    assert_eq!(reason(&[totality("v10")]), None);
    let by = |other, values| vec![use_lemma(other, values), done("")];
    assert_eq!(reason(&[lemma(1, "=> v0 == Z", by(0, "v0"))]), CIRCLE);
    assert_eq!(reason(&[lemma(1, "=> v0 != v0", vec![use_lemma(0, "(S v0)")])]), CIRCLE);
    assert_eq!(
        reason(&[lemma(1, "=> v0 == Z", by(1, "v0")), lemma(1, "=> v0 == Z", by(0, "v0"))]),
        CIRCLE
    );
    // Each use shrinks one variable, and lets the other grow.
    let absurd = |values| use_lemma(0, values);
    let split = |var| Inference::Split { term: term(var), sort: NAT };
    let seesaw =
        vec![split("v0"), split("v1"), absurd("1 1"), absurd("1 v20"), absurd("v10 (S v1)")];
    assert_eq!(reason(&[lemma(2, "v0 in 1, v1 in 1 => Z != Z", seesaw)]), CIRCLE);
    // An induction on the run, which is shorter only after it has been unfolded.
    let typed = format!("{DOUBLES} => v1 in 1");
    let on_the_run = vec![unfold(DOUBLES, End::First), done(""), use_lemma(0, "v10 v11"), done("")];
    assert_eq!(reason(&[lemma(2, &typed, on_the_run)]), None);
    assert_eq!(reason(&[lemma(2, &typed, by(0, "v0 v1"))]), CIRCLE);
}

#[test]
fn a_proof_closes_each_goal_once() {
    let (mut short, mut long) = (totality("v10"), totality("v10"));
    long.steps.extend(short.steps.pop());
    assert_eq!(reason(&[short]), Some("a goal is left open"));
    assert_eq!(reason(&[long]), Some("no goal is left"));
    let free = "a premise has a variable that is not universal";
    assert_eq!(reason(&[lemma(1, "v1 == v0 =>", vec![done("")])]), Some(free));
    let unsorted = "a lemma names a sort that does not exist";
    assert_eq!(reason(&[lemma(1, "v0 in 9 =>", vec![done("")])]), Some(unsorted));
    // No value holds itself, so this lemma has no goal.
    assert_eq!(reason(&[lemma(1, "v0 == (S v0) => Z != Z", vec![])]), None);
}

fn claim(kind: ClauseKind, from: &str, to: &str) -> Result<Claim, &'static str> {
    let [from, to] = [from, to].map(|it| it.parse().unwrap());
    Claim::new(&theory(), &[(Var::new("x"), NAT)], &[], &[(kind, &from, &to)]).map_err(|it| it.0)
}

#[test]
fn a_proof_must_state_the_claim() {
    let total = claim(ClauseKind::Runs, "(Double x ())", "(() y Double)").unwrap();
    assert_eq!(check(&theory(), &total, &[totality("v10")]), Ok(()));
    let fixed = claim(ClauseKind::Runs, "(Double x ())", "(() x Double)").unwrap();
    let refused = check(&theory(), &fixed, &[totality("v10")]).unwrap_err();
    assert_eq!(refused.reason, "no lemma states the claim");
}

#[test]
fn a_claim_that_can_reach_a_flawed_rule_is_beyond_the_logic() {
    const NESTED: &str = "it holds a nested computation";
    for (from, to, reason) in [
        ("(Later x ())", "(() y Later)", NESTED),
        ("((Wrap Double) x ())", "(() y (Wrap Double))", NESTED),
        ("(Double (Double x ()) ())", "(() y Double)", NESTED),
        ("(Copy x ())", "(() y z Copy)", "it copies or drops a variable without `Dup`"),
        ("(Start)", "(Finish)", "it shares a halting body with another rule"),
        ("(Turn x x)", "(Turn x y)", "it has a run whose direction depends on the values"),
        ("(Turn x 0)", "(Turn y z)", "a conclusion is not plainly a whole run"),
    ] {
        assert_eq!(claim(ClauseKind::Runs, from, to).err(), Some(reason), "{from}");
    }
    let stalls = claim(ClauseKind::Stalls, "(Box x)", "(Box y)");
    assert_eq!(stalls.err(), Some("the logic cannot say that a run stalls"));
    let theory = theory();
    let ping = term("(Ping)");
    assert_eq!(theory.rules_at(End::First, &ping).next().unwrap().flaw, Some("it is concurrent"));
}

#[test]
fn a_sort_is_within_another_only_if_all_its_values_are() {
    let data = |forms: &str| Sort::Data(terms(forms));
    let [nat, even, odd] = ["Z (S v1)", "Z (S v3)", "(S v2)"].map(data);
    let sorts = Sorts::new(vec![Sort::Value, nat, even, odd]).unwrap();
    let within = |part| Vec::from_iter((0..4).filter(|&whole| sorts.is_subset(part, whole)));
    assert_eq!([0, 1, 2, 3].map(within), [vec![0], vec![0, 1], vec![0, 1, 2], vec![0, 1, 3]]);
    assert!(Sorts::new(vec![data("v0")]).is_err() && Sorts::new(vec![data("(S v1)")]).is_err());
}
