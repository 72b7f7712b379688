//! Numbers of any size, and programs with rules on them.

use num_bigint::BigUint;

use crate::support::{ARITHMETIC, answer, check, evaluator};

#[test]
fn numbers_stay_exact_across_each_change_of_form() {
    let evaluator = evaluator(ARITHMETIC);
    for bits in [30, 31, 32, 63, 64, 96, 200] {
        for below in 0..8u8 {
            let n = (BigUint::from(1u8) << bits) - below;
            let sum = &n + 6u8;
            assert_eq!(answer(&evaluator, &format!("> 6 {n} + a b")), format!("() 6 {sum} +"));
            assert_eq!(answer(&evaluator, &format!("< a b + 6 {sum}")), format!("+ 6 {n} ()"));
        }
    }
}

#[test]
fn large_numbers_match_and_compare_by_value() {
    let program = "1000000000000000000000 `Is` Big;  (f x) `Split` f x;
n `Next` (S n);  n `Check` n': n `Next` m. `Dup m` 1000000000000000000000. n' `Next` m.";
    let cases = [
        ("> (S 999999999999999999999) `Is` y", "() Big Is"),
        ("> 1000000000000000000001 `Is` y", "not-halting"),
        ("< x `Is` Big", "Is 1000000000000000000000 ()"),
        ("> 1000000000000000000000 `Split` f x", "() S 999999999999999999999 Split"),
        ("< y `Split` S 1073741823", "Split 1073741824 ()"),
        ("< `Dup 4294967296` (S 4294967295)", "(Dup 4294967296) ()"),
        ("< `Dup 4294967296` 4294967297", "unequal"),
    ];
    check(program, &cases);
}

#[test]
fn a_table_may_be_keyed_by_large_numbers() {
    let facts: String = (0..500).map(|n| format!("{} `Key` {n};\n", (1u64 << 40) + n)).collect();
    let cases = [
        ("> 1099511627783 `Key` n", "() 7 Key"),
        ("> 2199023255552 `Key` n", "not-halting"),
        ("> 5 `Key` n", "not-halting"),
    ];
    check(&facts, &cases);
}

#[test]
fn a_rule_on_a_number_applies_inside_each_larger_one() {
    let program =
        "x `Id` x;  ! Three;  S 2 = Three;  n `Next` (S n); ! () m Next; ! A; ! B n;  A = B 4;";
    let cases = [
        ("> 2 `Id` y", "() 2 Id"),
        ("> 3 `Id` y", "() (Three) Id"),
        ("> 5 `Id` y", "() (S (S (Three))) Id"),
        ("> 2 `Next` y", "() (Three) Next"),
        ("| S 2", "Three"),
        ("| A", "B (S (Three))"),
        ("> 1000000000000000000000 `Id` y", "numeral"),
    ];
    check(program, &cases);
    check("! A; ! B n; ! One;  S Z = One;  A = B 99999999999;", &[("| A", "numeral")]);
}
