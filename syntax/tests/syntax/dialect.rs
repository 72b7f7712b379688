//! What each form of the language means.

use aleph_syntax::{Annotation, Bag, Context, Loader, Query, Term};

use crate::support::{core, load, term};

#[track_caller]
fn means(text: &str, expected: &[&str]) {
    assert_eq!(core(&load(text)), expected);
}

#[track_caller]
fn same(one: &str, other: &str) {
    assert_eq!(core(&load(one)), core(&load(other)));
}

#[test]
fn an_infix_declares_both_sides_and_a_composite_infix() {
    means("x `F` y;", &["! F x ()", "! () y F", "α| F x () = α| () y F"]);
    means("`F a`;", &["! F a", "! (F a) ()", "! () (F a)", "α| (F a) () = α| () (F a)"]);
    same("a + b;", "a `+` b;");
    same("a 1/ b;", "a 1 `/` b;");
}

#[test]
fn a_sub_rule_declares_nothing_unless_it_has_a_bang() {
    means("A x = B y: x `F` y..", &["α| A x = α| B y <β| F x ()..> <β| () y F..>"]);
    means("A = B: ! P = Q.", &["α| A = α| B <β| P.> <β| Q.>", "! P", "! Q"]);
    same("A = B: ! x + y.", "A = B: x + y.\n! + x (); ! () y +;");
}

#[test]
fn the_papers_spellings_load() {
    same("+ Z b () = () Z b +;", "#+ Z b _ = _ Z b #+;");
    same("{α: + a} = {α: a +}:\n  β: - a.", "α| #+ a = α| a #+:\n  β| #- a.");
    same("[x · xs] □ y;", "(Cons x xs) `□` y;");
    means("! + a b ();", &["! + a b ()"]);
    means("! a `+` b;", &["! + a ()", "! () b +"]);
    means("! A x = B x;", &["! A x", "! B x"]);
}

#[test]
fn fresh_variables_avoid_written_ones() {
    means("A α = B γ: α = γ.", &["β| A α = β| B γ <δ| α.> <δ| γ.>"]);
    let copy = "α| (Dup (P a a')) () = α| () (P a'' a''') (Dup (P a a'))";
    assert!(core(&load("data P a a';"))[4].starts_with(copy));
}

#[test]
fn copies_of_a_repeated_field_have_short_names() {
    let copy = "α| (Dup (P x x x_2)) () = α| () (P x' x_2' x_2'') (Dup (P x x x_2))";
    assert!(core(&load("data P x x x_2;"))[4].starts_with(copy));
    assert!(core(&load(&format!("data P {};", "x ".repeat(2000))))[4].contains(" x_2000')"));
}

#[test]
fn data_declares_a_pattern_and_its_dup() {
    means(
        "data T n;",
        &[
            "! T n",
            "! Dup (T n)",
            "! (Dup (T n)) ()",
            "! () copy' (Dup (T n))",
            "α| (Dup (T n)) () = α| () (T n') (Dup (T n)) <β| (Dup n) ().> <β| () n' (Dup n).>",
        ],
    );
}

#[test]
fn the_dup_primitive_replaces_dup_rules_in_a_run_only() {
    let program = load("`Dup A` A;");
    let primitives = |rules: Vec<_>| -> Vec<bool> {
        let rules = rules.into_iter().filter_map(|(_, d)| aleph_syntax::Definition::as_rule(d));
        rules.map(|rule| rule.primitive.is_some()).collect()
    };
    assert_eq!(primitives(program.running().collect()), [true]);
    assert_eq!(primitives(program.written().collect()), [false; 8]);
}

#[test]
fn scopes_are_numbered_by_statement() {
    means(
        "! A;\nA = @M:\n  ~X = @Y:\n    ~~X = ~Y;",
        &["! A", "α| A = α| #~2:M", "α| #~2:X = α| #~3:Y", "α| #~2:X = α| #~3:Y"],
    );
    same(":: A = B;\nA = @M;", "A = #~1:M;");
}

#[test]
fn the_off_side_rule_counts_from_the_start_of_the_head() {
    same("  A x\n= B y:\n   x = y.\n  C = D;", "A x = B y: x = y.\nC = D;");
    same("A = B:\n       C = D:\n\tE = F.", "A = B:\n  C = D:\n    E = F.");
    same("A = B:\n\tC = D:\n        E = F.", "A = B:\n  C = D;\n  E = F.");
    same("A = B:\n  data T;", "A = B;\ndata T;");
}

#[test]
fn contexts_are_opaque_unless_they_are_patterns() {
    let program = load("{c| A; $d| B; (At x)| C; | D} = {};");
    let rule = program.definitions().last().unwrap().as_rule().unwrap();
    let contexts: Vec<_> = rule.inputs.iter().map(|party| party.context.clone()).collect();
    assert_eq!(contexts[0], Context::Opaque(term("c").as_var().unwrap()));
    assert_eq!(contexts[1..], ["d", "(At x)", "()"].map(|text| Context::Pattern(term(text))));
}

#[test]
fn an_overlap_marker_marks_one_rule() {
    means(
        "-- overlap intended: a coin\nA = B;\nA = C; -- overlap exclusive\nA = D;",
        &["α| A = α| B intended", "α| A = α| C exclusive", "α| A = α| D"],
    );
}

#[test]
fn magic_runs_forward_from_the_side_that_lacks_its_result() {
    same(
        "magic \"data.any.dup\" B orig copy = A orig;",
        "magic \"data.any.dup\" A orig = B orig copy;",
    );
    let text = "magic \"mine\" A x = B y;";
    assert!(Loader::new().load_text("test.al", text).is_err());
    let program = Loader::new().primitive("mine").load_text("test.al", text).unwrap();
    assert_eq!(core(&program), ["α| A x = α| B y Registered(\"mine\")"]);
}

#[test]
fn an_asymmetric_term_acts_as_its_first_half_and_warns() {
    same("(A ! B) $ = C;", "A Plus = C;");
    assert_eq!(load("(A ! B) $ = C;").warnings().len(), 2);
}

#[test]
fn comments_start_tokens_and_blocks_nest() {
    same("a--b {- x {- y -} z -} = B; -- C = D;", "a--b = B;");
    assert_eq!(core(&load("a--b = B;")), ["α| a--b = α| B"]);
}

#[test]
fn annotations_take_constraints_in_either_layout() {
    let papers = load(":: [a] `Map f` [b]:\n::   a `f` b.\n:: A = B;");
    let indented = load(":: [a] `Map f` [b]: a `f` b.\n:: A = B;");
    assert_eq!(papers.to_string(), indented.to_string());
    let [Annotation::Isotype { constraints, .. }, _] = papers.annotations() else { panic!() };
    assert_eq!(constraints[0].to_string(), "a `f` b");
}

#[test]
fn a_query_starts_from_the_side_that_its_arrow_leaves() {
    let query = Query::parse("< a b + 4 7").unwrap();
    assert_eq!((&query.start, &query.expected), (&term("(() 4 7 +)"), &Some(term("(+ a b ())"))));
    assert_eq!(query.to_string(), "< a b `+` 4 7");
    assert_eq!(Query::parse("|+ 1 _").unwrap(), Query::new(term("(+ 1 ())"), None));
    let known = Query::parse_with("> n `F` n", |_| Some(Term::from(3))).unwrap();
    assert_eq!(known.to_string(), "> 3 `F` n");
}

#[test]
fn a_bag_has_counts_and_contexts() {
    let entries = |text| -> Vec<_> {
        let bag = Bag::parse(text).unwrap();
        bag.entries.iter().map(|e| format!("{} {} {}", e.count, e.context, e.body)).collect()
    };
    assert_eq!(
        entries("{Free| A 1; 100 * Free: ⊕; 2| B}"),
        ["1 Free (A 1)", "100 Free (⊕)", "1 2 (B)"]
    );
    assert_eq!(entries("Coin ()"), ["1 () (Coin ())"]);
    assert_eq!(entries("3 * 4"), ["1 () (3 * 4)"]);
}
