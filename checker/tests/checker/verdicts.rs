//! Which programs pass, and with which diagnostics.

use aleph_checker::{Checker, check, triangles};

use crate::support::{codes, load, load_with_dup};

#[test]
fn a_repeat_is_one_error_wherever_it_stands() {
    for text in [
        "x x `F` x;",
        "x `F x` Z;",
        "! P x x;",
        "data P x x;",
        "x `F` y: ! P x x = Q y. P a b = Q [a b];",
        "{(At x)| A x} = {Free| B x};",
        "{Free| A x; Free| B x} = {Free| C x};",
    ] {
        let errors = check(load(text)).unwrap_err().rejection.diagnostics;
        let errors: Vec<_> = errors.iter().filter(|d| d.is_error()).map(|d| d.code).collect();
        assert_eq!(errors, ["repeated-variable"], "{text}");
    }
}

#[test]
fn implicit_duplication_lets_parties_share_a_variable_but_no_pattern_repeat_one() {
    assert!(check(load_with_dup("{Free| A x; Free| B x} = {Free| C x};")).is_ok());
    assert!(check(load_with_dup("x x `F` x;")).is_err());
}

#[test]
fn misuse_of_opaque_variables_is_refused() {
    for text in [
        "{c| A} = {d| B};",
        "{c| A} = {c| B; c| C};",
        "{c| A; c| B} = {c| C};",
        "{c| A c} = {c| B c};",
        "{c| A; (At c)| B} = {c| C};",
        "{c| A x} = {c| B y}: c| P x. c| Q y.",
        "x `F` x: d| P.",
        "x `F` y: d| P x d. d| Q y.",
    ] {
        assert!(codes(text).contains(&"opaque-variable"), "{text}");
    }
    for text in
        ["{c| A x} = {c| B; Junk| C x};", "{c| A; d| B} = {d| C; c| D};", "{$c| A} = {Free| B c};"]
    {
        assert_eq!(codes(text), [""; 0], "{text}");
    }
}

#[test]
fn a_mark_excuses_the_overlaps_of_its_own_rule_alone() {
    let coin = "`Coin` Tails;\n-- overlap intended\n`Coin` Heads;\n";
    assert!(!check(load(coin)).unwrap().is_deterministic());
    let found = triangles(&load(coin), 10).found;
    assert!(!found.is_empty() && found.iter().all(|triangle| triangle.intended));
    assert_eq!(codes(&format!("{coin}`Coin` Edge;")), ["ambiguous"]);
    assert_eq!(codes(&format!("{coin}`Die` 1; `Die` 2;")), ["ambiguous"]);
}

#[test]
fn allowing_ambiguity_allows_nothing_else() {
    let lenient = Checker::new().allow_ambiguity(true);
    assert!(!lenient.check(load("`Coin` Tails; `Coin` Heads;")).unwrap().is_deterministic());
    assert!(lenient.check(load("`Coin` Tails;")).unwrap().is_deterministic());
    assert!(lenient.check(load("x y `First` x;")).is_err());
}

#[test]
fn different_contexts_do_not_overlap() {
    assert_eq!(codes("! A; {Left| A} = {Left| B}; {Right| A} = {Right| C};"), [""; 0]);
    assert_eq!(codes("! A; {Left| A} = {Left| B}; {$c| A} = {$c| C};"), ["ambiguous"]);
}

#[test]
fn sound_idioms_earn_no_warning() {
    for text in [
        // A relation that is a parameter, with no rule in sight for it.
        "x `Test p` x b: `p x` b.",
        // `_` as the end of an equation, and in a string.
        "! Inc n _; ! _ n Inc; Inc n _ = _ (S n) Inc; `Text` \"a _ b\";",
        // A nested term that runs between two rules.
        "n `Inc` (S n); ! A x; ! C y; A x = B (Inc x ()); B (() y Inc) = C y;",
        "n `Inc` (S n); (() n Inc) `Open` n; x `F` y: (Inc x ()) `Open` y.",
        // Two ways to one variable.
        "n `Inc` (S n); (S n) `Dec` n; x `F` y: x `Inc` y. y `Dec` x.",
    ] {
        assert_eq!(codes(text), [""; 0], "{text}");
    }
}

#[test]
fn a_sub_rule_that_leads_nowhere_is_unused() {
    assert_eq!(codes("n `Inc` (S n); x `F` y: x `Inc` y. y `Inc` z."), ["unused-sub-rule"]);
}

#[test]
fn warnings_include_those_of_loading_and_can_be_turned_off() {
    let text = "`Dup Leaf` Leaf; `Sign` $;";
    assert_eq!(check(load(text)).unwrap().warnings().len(), 2);
    assert!(Checker::new().warnings(false).check(load(text)).unwrap().warnings().is_empty());
}
