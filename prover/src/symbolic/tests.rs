//! The machine against the evaluator, on whole terms and on terms that are uncovered as it asks.

use aleph_checker::Checked;
use aleph_eval::{Evaluator, Options, Outcome};
use aleph_syntax::{Loader, Query, Term, Var};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{End, Hole, Id, Machine, Need};

const WORK: u64 = 200_000;

fn checked(loader: Loader, text: &str) -> Checked {
    let program = loader.library(aleph_corpus::MODULES).load_text("test.al", text).unwrap();
    aleph_checker::check(program).unwrap_or_else(|refusal| panic!("{refusal}"))
}

/// How the run of a body ends, in words. Its variables are holes.
fn end(text: &str, body: &str) -> String {
    let mut machine = Machine::new(&checked(Loader::new(), text));
    let body = Query::parse(&format!("> Start = {body}")).unwrap().expected.unwrap();
    let variables = body.variables();
    let hole = |var| Hole(variables.iter().position(|&it| it == var).unwrap() as u32).into();
    let body = machine.terms().import(&body, hole);
    let end = machine.run(body, WORK);
    let mut show = |id| machine.terms().export(id, |hole| variables[hole.0 as usize].into());
    match end {
        End::Halts(end) => show(end).show().body().to_string(),
        End::Needs(Need::Shape(hole)) => format!("needs {}", show(hole.into())),
        End::Needs(Need::Equality(hole, term)) => {
            format!("is {} {}?", show(hole.into()), show(term))
        }
        End::Stalls => "stalls".into(),
        End::Limit => "limit".into(),
        End::Unsupported(why) => why.into(),
    }
}

/// Runs a body whose items start as holes, and tells the machine only what it asks.
fn run_uncovering(machine: &mut Machine, body: &Term) -> End {
    fn layer(machine: &mut Machine, term: &Term, hidden: &mut Vec<Term>) -> Id {
        let Some(items) = term.items() else { return machine.terms().leaf(term) };
        let holes = items.iter().map(|item| {
            hidden.push(item.clone());
            Hole(hidden.len() as u32 - 1).into()
        });
        machine.terms().composite(&Vec::from_iter(holes))
    }
    let (mut hidden, mut apart) = (Vec::new(), Vec::new());
    let mut body = layer(machine, body, &mut hidden);
    loop {
        machine.assume_apart(&apart);
        let end = machine.run(body, WORK);
        let mut whole = |term| machine.terms().export(term, |it| hidden[it.0 as usize].clone());
        let (hole, value) = match end {
            End::Halts(end) => {
                let end = whole(end);
                return End::Halts(machine.terms().import(&end, no_variable));
            }
            End::Needs(Need::Equality(hole, term)) if whole(hole.into()) != whole(term) => {
                apart.push((hole.into(), term));
                continue;
            }
            End::Needs(Need::Equality(hole, term)) => (hole, term),
            End::Needs(Need::Shape(hole)) => {
                let term = whole(hole.into());
                (hole, layer(machine, &term, &mut hidden))
            }
            end => return end,
        };
        for term in apart.iter_mut().flat_map(|(a, b)| [a, b]).chain([&mut body]) {
            *term = machine.terms().fill(*term, hole, value);
        }
    }
}

fn no_variable(variable: Var) -> Id {
    panic!("`{variable}` is in a ground term")
}

/// Compares runs from each side of each relation, and gives how many halted and how many stalled.
fn compare(checked: &Checked, draws: usize) -> (usize, usize) {
    let (evaluator, mut machine) = (Evaluator::new(checked), Machine::new(checked));
    let typing = aleph_typing::infer(checked, &aleph_typing::Options::default());
    let (mut rng, mut halted, mut stalled) = (ChaCha8Rng::seed_from_u64(1), 0, 0);
    let instances = typing.isotypes().iter().flat_map(|isotype| typing.instances(isotype, 2));
    for side in instances.flat_map(|instance| instance.sides) {
        for _ in 0..draws {
            let mut choose = |ways| rng.random_range(0..ways as u32) as usize;
            let Some(body) = side.sample(3, &mut choose) else { break };
            let expected = match evaluator.run(&body, &Options::default().steps(1000)).outcome {
                Outcome::Halted(end) => {
                    End::Halts(machine.terms().import(&end.term(), no_variable))
                }
                Outcome::Stalled(_) => End::Stalls,
                Outcome::Stopped(_) => continue,
            };
            assert_eq!(run_uncovering(&mut machine, &body), expected, "uncovering {body}");
            let whole = machine.terms().import(&body, no_variable);
            assert_eq!(machine.run(whole, WORK), expected, "{body}");
            *if expected == End::Stalls { &mut stalled } else { &mut halted } += 1;
        }
    }
    (halted, stalled)
}

#[test]
fn it_agrees_with_the_evaluator_on_the_library() {
    let (halted, stalled) = compare(&checked(Loader::new(), "import \"std\";"), 4);
    assert!(halted > 400 && stalled > 150, "{halted} halted, {stalled} stalled");
}

#[test]
fn it_agrees_with_the_evaluator_under_implicit_duplication() {
    let text = "
x `Same` y: x `Id` y. y `Id` x.
x `Id` x;
b `Add Z` b;
b `Add (S a)` (S c): b `Add a` c.
a b `Keep` a b c: a `Add b` c.
a b `Sum` a b c: a `Add b` c. b `Add a` c.";
    let (halted, stalled) = compare(&checked(Loader::new().implicit_dup(true), text), 60);
    assert!(halted > 200 && stalled > 50, "{halted} halted, {stalled} stalled");
}

#[test]
fn a_hole_is_looked_at_only_when_a_rule_must() {
    let std = "import \"std\";";
    assert_eq!(end(std, "Reverse [a b] ()"), "() [b a] Reverse");
    assert_eq!(end(std, "Reverse [a . rest] ()"), "needs rest");
    assert_eq!(end(std, "(Less a b) ()"), "needs b");
    assert_eq!(end(std, "(Less a 0) ()"), "() False (Less a 0)");
    assert_eq!(end(std, "(Equal [a 1] [b 2]) ()"), "() False (Equal [a 1] [b 2])");
    assert_eq!(end(std, "(Equal a (S a)) ()"), "() False (Equal a (S a))");
    assert_eq!(end(std, "(Equal [a] [3]) ()"), "is a 3?");
    assert_eq!(end(std, "() (S a) (Dup 0)"), "stalls");
    assert_eq!(end("1000000 `Pin` Z;", "Pin (S n) ()"), "is n 999999?");
}

#[test]
fn numbers_have_any_size() {
    for number in [(1 << 30) - 1, 1 << 30, u128::from(u64::MAX)] {
        let (text, next) = ("n `Inc` (S n);", number + 1);
        assert_eq!(end(text, &format!("Inc {number} ()")), format!("() {next} Inc"));
        assert_eq!(end(text, &format!("() {next} Inc")), format!("Inc {number} ()"));
    }
}

#[test]
fn a_call_that_is_undone_is_run_once_at_any_depth() {
    let text = "`Id Z` Z;\n`Id (S n)` (S k): `Id n` m. `Dup m` k.";
    assert_eq!(end(text, "(Id 8000) ()"), "() 8000 (Id 8000)");
}

#[test]
fn it_says_what_it_cannot_model() {
    let ends = [
        end("n `Inc` (S n);\nn `Later` (Inc n ());", "Later 1 ()"),
        end("! A; ! B; ! C;\n-- overlap intended\nA = B;\n-- overlap intended\nA = C;", "A"),
        end("! A; ! B; ! C;\n{Free| A} = {Free| B; Free| C};", "A"),
        end("magic \"io.file.read\" `Read path` contents;", "(Read \"a\") ()"),
        end("! Three;\nS 2 = Three;", "Three"),
        end("! Go;\nGo = Up Z;\nUp n = Up (S n);", "Go"),
    ];
    insta::assert_snapshot!(ends.join("\n"), @r"
    it needs a computation that is nested in a term
    it meets an overlap of rules
    it needs a concurrent rule
    it reads a file
    the program has rules on numbers
    limit
    ");
}
