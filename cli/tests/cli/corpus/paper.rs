//! The results that the paper prints, and what it says about routes.

use std::ops::ControlFlow;

use aleph_eval::{Event, Options, Outcome};
use aleph_syntax::Query;

use super::Runner;
use crate::support::{aleph_in, workspace};

#[test]
fn addition_and_the_subtraction_that_stalls() {
    let add = Runner::paper("add.al");
    add.relates("4 3 + 4 7".into());
    let Outcome::Stalled(stall) = add.run("< a b + 5 2").outcome else { panic!("2 - 5 halts") };
    assert_eq!(stall.term.to_string(), "(() 3 0 +)");
}

#[test]
fn the_boxed_states_of_squaring() {
    let mut states = Vec::new();
    let mut observe = |event: Event<'_>| {
        if let Event::Fired { term, .. } = event {
            states.push(term.term().to_string());
        }
        ControlFlow::Continue(())
    };
    let query = Query::parse("| Sq 3 ()").unwrap();
    Runner::paper("square.al").0.observe(&query, &Options::default(), &mut observe);
    states.retain(|state| state.contains("Sq"));
    assert_eq!(states, ["(Sq 3 0 Sq)", "(Sq 2 5 Sq)", "(Sq 1 8 Sq)", "(Sq 0 9 Sq)", "(() 9 Sq)"]);
}

#[test]
fn the_boxed_sorts() {
    let (sort, xs) = (Runner::paper("sort.al"), "[3 2 0 7 6 4 5 1]");
    sort.relates(format!("{xs} `InsertionSort <` [1 4 3 3 3 0 0 0] [0 1 2 3 4 5 6 7]"));
    sort.relates(format!("{xs} `InsertionSort >=` [6 2 2 1 0 2 1 0] [7 6 5 4 3 2 1 0]"));
    Runner::paper("sort-permutation.al").relates(
        "[77 2 42 68 41 36 8 36] `InsertionSort <` [7 0 5 6 4 2 1 3] [2 8 36 36 41 42 68 77]"
            .into(),
    );
}

#[test]
fn the_factorial_of_seven() {
    let add = "(Rec (Proj 1) (Sub Succ [(Proj 2)]))";
    let mul = format!("(Rec (Const 0) (Sub {add} [(Proj 2) (Proj 3)]))");
    let fac = format!("(Rec (Const 1) (Sub {mul} [(Proj 2) (Sub Succ [(Proj 1)])]))");
    let query = format!("| (Mu {fac}) [7] ()");
    let ran = aleph_in(&workspace().join("corpus/paper"), &["run", "mu.al", "-e", &query], "");
    assert_eq!(ran.to_string(), format!("() 5040 {{~GARBAGE~}} (Mu {fac})\n[exit 0]"));
}

#[test]
fn the_costly_polish_conversion_recurses_once() {
    assert_eq!(route("polish-costly.al", "(Tree x ts) `Polish`"), ["1→", "2→", "3←"]);
    // Twice the depth would square the steps of a route that recursed twice.
    let polish = Runner::paper("polish-costly.al");
    let steps = |depth| {
        let tree = format!("{}(Tree A []){}", "(Tree A [".repeat(depth), "])".repeat(depth));
        let run = polish.run(&format!("> {tree} `Polish` p"));
        assert!(run.term().is_some());
        run.steps
    };
    assert!(steps(16) < 8 * steps(8));
}

#[test]
fn dots_change_the_route() {
    assert_eq!(route("cost-dots.al", "n `DoubleByAdding`"), ["1→"]);
    assert_eq!(route("cost-dots.al", "n `DoubleByCounting`"), ["2→"]);
}

#[test]
fn fraction_addition_clears_its_garbage_by_squaring() {
    assert!(route("fractions.al", "a/b `+").contains(&"4→".to_owned()));
}

/// The steps that `aleph plan` gives the rule whose head starts so.
fn route(name: &str, head: &str) -> Vec<String> {
    let mut args = vec!["plan", name, "--json"];
    args.extend(super::needs_implicit_dup(&format!("paper/{name}")).then_some("--implicit-dup"));
    let plan = aleph_in(&workspace().join("corpus/paper"), &args, "").json();
    let mut rules = plan["rules"].as_array().unwrap().iter();
    let rule = rules.find(|rule| rule["head"].as_str().unwrap().starts_with(head)).unwrap();
    let steps = rule["steps"].as_array().unwrap().iter();
    steps.map(|step| step["label"].as_str().unwrap().to_owned()).collect()
}
