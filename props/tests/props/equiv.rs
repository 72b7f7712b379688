//! Equivalence by e-graph, on chosen questions.

use aleph_props::equiv::{EquivVerdict, Limits, equiv};
use aleph_semantics::{Derivation, Entry, Files, Tables};
use aleph_syntax::{Atom, Loader, Program, Term};

const ARITH: &str = "
    ! #+ a b (); ! () a b #+;
    #+ Z b () = () Z b #+;
    #+ (S a) b () = () (S a) (S b') #+:  #+ a b () = () a b' #+.
    ! Sq n (); ! () m Sq;
    Sq n () = Sq n Z Sq;
    Sq Z m Sq = () m Sq;
    Sq (S n) m Sq = Sq n (S m'') Sq:  n m + n m'.  n m' + n m''.
    n `Twice` n' m:  `Dup n` n2.  n2 n + n' m.
";
const COIN: &str = "`Coin` Heads; `Coin` Tails;\n";

fn load(source: &str) -> Program {
    let loader = Loader::new().implicit_dup(source.contains("-- implicit"));
    loader.load_text("test.al", source).unwrap()
}

fn body(text: &str) -> Term {
    Term::parse_body(text).unwrap()
}

/// `yes`, `no`, or the name of the reason. A derivation must be one for this very question.
fn answer(tables: &Tables, left: &Term, right: &Term, limits: Limits) -> &'static str {
    let report = equiv(tables, left, right, limits);
    let entry = |term: &Term| {
        let stand_in = |var| report.stand_ins.iter().find(|it| it.0 == var).map(|it| it.1.into());
        vec![Entry::alone(term.substitute(stand_in))]
    };
    match &report.verdict {
        EquivVerdict::Connected(derivation, _) => {
            assert_eq!((&derivation.start, &derivation.end), (&entry(left), &entry(right)));
            "yes"
        }
        EquivVerdict::NotConnected => "no",
        EquivVerdict::Undecided(reason) => reason.name(),
        other => panic!("{left} and {right}: {other:?} in\n{}", tables.program()),
    }
}

/// Each line is `TERM ~ TERM ? ANSWER`, and is asked both ways round.
fn check(source: &str, questions: &str) {
    let program = load(source);
    let tables = Tables::new(&program).files(Files::Denied);
    for line in questions.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (terms, expected) = line.rsplit_once(" ? ").unwrap();
        let (left, right) = terms.split_once(" ~ ").unwrap();
        for [left, right] in [[left, right], [right, left]] {
            let found = answer(&tables, &body(left), &body(right), Limits::default().nodes(2000));
            assert_eq!(found, expected, "{left} ~ {right}");
        }
    }
}

#[test]
fn arithmetic_with_variables_and_intermediate_states() {
    check(
        ARITH,
        "+ 2 b () ~ () 2 (S (S b)) + ? yes
         + 2 b () ~ () 2 (S b) + ? no
         + 2 b () ~ () 2 (S (S c)) + ? no
         + a 0 () ~ () a a + ? no
         Sq 3 () ~ () 9 Sq ? yes
         Sq 3 () ~ () 8 Sq ? no
         Sq 2 5 Sq ~ Sq 0 9 Sq ? yes
         Sq 2 m Sq ~ () (S (S (S (S m)))) Sq ? yes
         Sq 3 () ~ Sq 3 () ? yes
         Pair (Sq 2 ()) [(() 9 Sq)] ~ Pair (Sq 1 3 Sq) [(Sq 3 ())] ? yes
         + 1 (Sq 2 ()) () ~ () 1 (S (() 4 Sq)) + ? yes
         + 1 18446744073709551616 () ~ () 1 18446744073709551617 + ? yes
         Twice 2 () ~ () 2 4 Twice ? yes
         Twice 2 () ~ () 2 5 Twice ? no",
    );
}

#[test]
fn ambiguous_rules_and_sub_rules_that_run_both_ways() {
    check(COIN, "() Heads Coin ~ () Tails Coin ? yes\n () Heads Coin ~ () Edge Coin ? no");
    check("x `F` y: ! P x = P y.\nP Z = P (S Z);", "F 0 () ~ F 1 () ? yes\n F 0 () ~ F 2 () ? no");
    // The mediator cannot reach its right side, and lets out another left side.
    check("! P x; P A = P B;\nF x = G x y: P x = Q x y.", "F A ~ F B ? yes\n F A ~ F C ? no");
}

#[test]
fn computations_that_never_halt() {
    let source = "Up n = Up (S n); Down A n = Down A (S n); Tick = Tock; Tock = Tick;";
    check(source, "Up n ~ Up (S (S n)) ? yes\n Up 0 ~ Tick ? no\n Up 0 ~ Down A 0 ? nodes");
    // The class is infinite, and its graph is not.
    check("! A; ! W x; A = W (A);", "A ~ W (W (W (A))) ? yes\n A ~ W (B) ? no");
}

#[test]
fn nested_patterns_and_sub_rules_need_halting_terms() {
    let peek = "Peek n m = Hold (Sq n m Sq); Run n = Wait (Sq n ()); Wait (() m Sq) = Ran m;";
    check(
        &format!("{ARITH}\n{peek}"),
        "Peek 3 0 ~ Hold (Sq 3 0 Sq) ? no
         Run 3 ~ Ran 9 ? yes
         Run 3 ~ Wait (Sq 2 5 Sq) ? yes",
    );
    let call = "P x = Q x; ! Q x;\nF x = G y: P x = Q y.";
    check(call, "F 1 ~ G 1 ? no");
    check(&format!("! P x; {call}"), "F 1 ~ G 1 ? yes");
}

#[test]
fn a_value_cannot_run_while_a_mediator_holds_it() {
    // `(A)` and `(B)` are connected, but `In` halts only around one, and `Out` around the other.
    let source = "! A; ! B; A = B; ! In (A); ! Out (B); F (In x) = G (Out x);";
    check(source, "F (In (A)) ~ G (Out (B)) ? no\n F (In (A)) ~ F (In (B)) ? yes");
    check(&format!("{source} ! In (B);"), "F (In (A)) ~ G (Out (A)) ? yes");
}

#[test]
fn rules_on_numbers() {
    check("S (S (S n)) = S n;", "Box 7 ~ Box 1 ? yes\n Box 7 ~ Box 2 ? no");
    check("S 1 = Two;", "Box 3 ~ Box (S (Two)) ? yes\n Box 2 ~ Box 1 ? no");
}

#[test]
fn primitives() {
    let source = "magic \"data.any.eq\" `Eq x y` p; magic \"io.file.read\" `Read path` contents;";
    check(
        &format!("{COIN}{source}"),
        "(Dup x) () ~ () x (Dup x) ? yes
         (Dup x) () ~ () y (Dup x) ? no
         (Dup (Coin ())) () ~ () (() Heads Coin) (Dup (() Tails Coin)) ? yes
         (Dup (Stuck)) () ~ () (Stuck) (Dup (Stuck)) ? no
         (Eq 1 2) () ~ () False (Eq 1 2) ? yes
         (Eq 1 2) () ~ () True (Eq 1 2) ? no
         (Eq x 2) () ~ () False (Eq x 2) ? primitive-on-variable
         (Eq (Coin ()) (Coin ())) () ~ () False (Eq (Coin ()) (Coin ())) ? primitive-on-computation
         (Read \"a\") () ~ () [] (Read \"a\") ? primitive-failed",
    );
}

#[test]
fn implicit_duplication() {
    let source = "x `Inc` (S x);\nx `Both` x y: x `Inc` y.";
    check(&format!("-- implicit\n{source}"), "Both n () ~ () n (S n) Both ? yes");
    check(source, "Both n () ~ () n (S n) Both ? no");
}

#[test]
fn what_the_graph_does_not_follow_is_undecided() {
    let pair = "! A; ! B; {c| A; Free| K} = {c| B; Free| K}; {Free| C} = {Free| D};";
    check(pair, "A ~ B ? concurrent\n A ~ C ? no\n C ~ D ? no");
    check("F x x = G x x;", "F 1 2 ~ G 2 1 ? repeated-variable");
    // The tables connect these: `Split` runs twice, so that `x` is bound twice before it is spent.
    let twice = "! Split n; ! Part n x; ! Need n x; ! Got n;
Split A = Part B X; Split B = Part C X; Need C X = Got D; Need D X = Got E;
F n = G n: Split n = Part n x. Need n x = Got n.";
    check(twice, "F A ~ G E ? relearning");
}

#[test]
fn a_stand_in_is_fresh_and_any_value_can_take_its_place() {
    check("F #\"?x\" = G;", "F x ~ G ? no");
    let program = load(ARITH);
    let tables = Tables::new(&program);
    let report = equiv(&tables, &body("+ 2 b ()"), &body("() 2 (S (S b)) +"), Limits::default());
    assert_eq!(report.stand_ins[0].1, Atom::new("?b"));
    let EquivVerdict::Connected(mut derivation, _) = report.verdict else { panic!("{report:?}") };
    derivation.steps.iter_mut().for_each(|step| step.bindings.clear());
    for b in ["0", "7", "[A [B]]", "(Sq 3 ())"] {
        let [start, end] = [format!("+ 2 {b} ()"), format!("() 2 (S (S {b})) +")]
            .map(|text| vec![Entry::alone(body(&text))]);
        tables.check(&Derivation { start, steps: derivation.steps.clone(), end }).unwrap();
    }
}

#[test]
fn each_limit_is_named_and_depth_is_no_obstacle() {
    let program = load(ARITH);
    let (tables, limits) = (Tables::new(&program), Limits::default());
    let ask = |left: &Term, right: &Term, limits| answer(&tables, left, right, limits);
    let (start, end) = (body("Sq 3 ()"), body("() 9 Sq"));
    assert_eq!(ask(&start, &end, limits.nodes(20)), "nodes");
    assert_eq!(ask(&start, &end, limits.work(100)), "work");
    assert_eq!(ask(&start, &end, limits.steps(10)), "steps");
    assert_eq!(ask(&start, &end, limits.nodes(usize::MAX)), "stack");

    let wrap = |term: &Term| (0..4000).fold(term.clone(), |inner, _| Term::composite([inner]));
    assert_eq!(ask(&wrap(&start), &wrap(&end), limits.nodes(8200)), "yes");
    assert_eq!(ask(&wrap(&start), &wrap(&end), limits.nodes(3000)), "nodes");
}
