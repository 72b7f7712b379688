//! Large programs. The route limit counts steps, so these need no clock.

use aleph_checker::{StaticChecker, check};

use crate::support::{codes, load, load_with_dup, route};

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn names(letter: char) -> String {
    each(64, |n| format!(" {letter}{n}"))
}

fn calls_within(limit: u64, text: &str) -> [usize; 2] {
    [load(text), load_with_dup(text)].map(|program| {
        route(&StaticChecker::new().route_limit(limit).check(program).unwrap()).split(' ').count()
    })
}

#[test]
fn independent_sub_rules_do_not_multiply() {
    assert_eq!(calls_within(20_000, &format!("data T{};", names('x'))), [64; 2]);
}

#[test]
fn nor_do_those_that_share_a_parameter() {
    let calls = each(64, |n| format!("  x{n} `F p` y{n}.\n"));
    let text = format!("q{} `G` q{}:\n  `Dup q` p.\n{calls}", names('x'), names('y'));
    assert_eq!(calls_within(500_000, &text), [66; 2]);
}

#[test]
fn nor_do_those_that_are_run_and_then_undone() {
    let calls = each(64, |n| format!("  x{n} `F` y{n}.\n"));
    let text = format!("{0} `G` z{0}:\n  `Dup (T{1})` z.\n{calls}", names('x'), names('y'));
    assert_eq!(calls_within(1_000_000, &text), [129; 2]);
}

#[test]
fn a_search_that_explodes_is_undecided_and_names_its_rule() {
    // Each sub-rule converts two variables, so no route converts an odd number of them.
    let pair = |a: usize, b: usize| format!("  x{a} x{b} `F` y{a} y{b}.\n");
    let calls = each(63, |n| pair(n, (n + 1) % 63) + &pair(n, (n + 7) % 63));
    let [xs, ys] = ['x', 'y'].map(|letter| each(63, |n| format!(" {letter}{n}")));
    let text = format!("Tangle{xs} = Done{ys}:\n{calls}");
    let checker = StaticChecker::new().route_limit(200_000);
    let refusal = checker.check(load(&text)).unwrap_err();
    assert!(refusal.undecided);
    assert!(refusal.rejection.diagnostics[0].message.contains("Tangle"));
    assert!(!checker.check(load(&format!("{text}x y `First` x;"))).unwrap_err().undecided);
}

#[test]
fn depth_is_data() {
    let deep = |inner: &str| format!("{}{inner}{}", "(P ".repeat(20_000), ")".repeat(20_000));
    let text = format!("{} `F` A x;\n{} `F` B x;", deep("x"), deep("(Q x)"));
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    assert_eq!(small_stack.spawn(move || codes(&text)).unwrap().join().unwrap(), ["ambiguous"]);
}

#[test]
fn huge_numbers_are_not_unfolded() {
    assert_eq!(codes("1000000000000000000000 `F` A; 1000000000000000000001 `F` B;"), [""; 0]);
    assert_eq!(codes("1000000000000000000000 `F` A; (S (S n)) `F` B n;"), ["ambiguous"]);
}

#[test]
fn a_flood_of_overlaps_is_cut_short() {
    let refusal = check(load(&"x `F` x;\n".repeat(2000))).unwrap_err();
    assert_eq!(refusal.rejection.diagnostics.len(), 100);
    assert!(refusal.to_string().contains("stopped after 100"));
}

#[test]
fn a_rule_whose_parties_all_overlap_is_blamed_once_and_soon() {
    let side = "Free| A; ".repeat(600);
    let refusal = check(load(&format!("{{{side}}} = {{{side}}};"))).unwrap_err();
    let errors = refusal.rejection.diagnostics.iter().filter(|d| d.is_error());
    let messages: Vec<_> = errors.map(|d| d.message.as_str()).collect();
    assert_eq!(messages, ["`Free| A` has three ways to go on"]);
}
