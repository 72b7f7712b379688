//! Which programs pass, and with which diagnostics.

use aleph_checker::{StaticChecker, check, triangles};

use crate::support::{codes, load, load_with_dup};

#[test]
fn a_repeat_is_one_error_wherever_it_stands() {
    for text in [
        "x x `F` x;",
        "x `F x` Z;",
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
    let lenient = StaticChecker::new().allow_ambiguity(true);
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
        "n `Inc` (S n); (() n Inc) `Open` n; x `F` y: ! (Inc x ()) `Open` y.",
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
    assert!(StaticChecker::new().warnings(false).check(load(text)).unwrap().warnings().is_empty());
}

#[test]
fn a_repeat_in_a_halting_pattern_is_read_as_two_variables() {
    for (text, read) in [("! P a a;", "(P a a2)"), ("! P a [a a2] a;", "(P a [a3 a2] a4)")] {
        let checked = check(load(text)).unwrap();
        let halting = checked.program().definitions().last().unwrap().as_halting().unwrap();
        assert_eq!(halting.pattern.to_string(), read);
        assert_eq!(codes(text), ["repeated-variable"]);
    }
    assert!(check(load("! a a `F` b; A = B: ! ~Q b b;")).is_ok());
}

#[test]
fn a_composite_that_halts_only_after_its_nested_runs_earns_a_warning() {
    let warns = |text: &str| {
        let program = format!("n `Inc` (S n); ! P x; P 0 = P 1; {text}");
        check(load(&program)).unwrap().warnings().iter().any(|it| it.code == "no-derivation")
    };
    for text in [
        "1 `G` 0; S 0 = K; ! K; `F` g: (K) `G` g.",
        "(K) `G` 0; S 0 = K; ! K; `F` g: 1 `G` g.",
        "(() n Inc) `G` n; x `F` y: (Inc x ()) `G` y.",
        "n `G` (() n Inc); x `F` y: x `G` (Inc y ()).",
        "(() n Inc) `G` n; x f `F` y: (f x ()) `G` y.",
        "[(() n Inc)] `G` n; x `F` y: [(Inc x ())] `G` y.",
        "! Box (() n Inc); x `F` [(Box (Inc x ()))];",
        "(P 0) `G` A; x `F` y: (P x) `G` y.",
        "(() n Inc) `G` n; ! G (Inc 0 ()) (); x `F` y: (Inc x ()) `G` y.",
    ] {
        assert!(warns(text), "{text}");
    }
    for text in [
        "n `G` n; x `F` y: (Inc x ()) `G` y.",
        "(() n Inc) `G` n; x `F` y: x `G` y.",
        "(() n Inc) `G` n; ! G (Inc n ()) (); ! G (() n Inc) (); x `F` y: (Inc x ()) `G` y.",
        "(P 0) `G` A; (P 1) `G` B; x `F` y: (P x) `G` y.",
        "! a b; ! a b c; (a b) `G` (b a); x y z `F f` r: (x y z) `f` r.",
        "! Less a; `(Less a) b` True; x `F p` x b: `p x` b.",
        "! Box x; x `F` (Box (Inc x ()));",
    ] {
        assert!(!warns(text), "{text}");
    }
}

#[test]
fn slips_in_claims_earn_advice() {
    let advice = |claim: &str| {
        let program = format!("n `Inc` (S n); x `Map f` y: x `f` y.\na b `Swap` b a;\n-- {claim}");
        let warnings = check(load(&program)).unwrap().warnings().to_vec();
        Vec::from_iter(warnings.iter().map(|it| format!("{}; {}", it.message, it.help[0])))
    };
    for claim in [
        "law up: a `Icn` b. a `Inc` b.",
        "law up: a `Inc` b. a `Map Icn` b.",
        "expect > 1 `Icn` 2",
        "expect stall < n `Icn` 0",
        "expect | Icn 1 ()",
    ] {
        assert_eq!(advice(claim), ["no rule is named `Icn`; did you mean `Inc`?"], "{claim}");
    }
    for (claim, unused, meant) in [
        ("law a: xs `Inc` ys. ys `Inc` xz.", "xz", "xs"),
        ("law a: a `Inc` b. b `Inc` c.", "c", "a"),
        ("law a: n xs `Swap` ys m. ys m `Swap` n xz.", "xz", "xs"),
        ("law a: xs `Inc` yz. ys `Inc` xs.", "yz", "ys"),
    ] {
        assert_eq!(advice(claim), [format!("`{unused}` is never used; did you mean `{meant}`?")]);
    }
    for claim in [
        "law a: xs `Inc` ys. ys `Inc` _any.",
        "law a: a b `Swap` c garbage. b a `Swap` other c.",
        "law a: xs ys `Swap` xs' ys.",
        "law a: a `Map Tag` b. a `Inc` b.",
        "expect > 1 `Inc` m",
    ] {
        assert_eq!(advice(claim), [""; 0], "{claim}");
    }
}
