//! The standard library against Rust, on seeded random inputs. Each relation runs both ways.

use std::cmp::Ordering;
use std::fmt::Display;

use num_bigint::BigUint;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Runner;

fn setup() -> (Runner, ChaCha8Rng) {
    (Runner::new("import \"std\";"), ChaCha8Rng::seed_from_u64(1))
}

#[test]
fn unary_naturals() {
    let (std, mut rng) = setup();
    for _ in 0..40 {
        let (a, b) = (rng.random_range(0..30), rng.random_range(0..30));
        std.relates(format!("{a} `Add {b}` {}", a + b));
        std.relates(format!("`Product {a} {b}` {}", a * b));
        std.relates(format!("{a} `Square` {}", a * a));
        std.relates(format!("`Gcd {a} {b}` {}", gcd(a, b)));
        std.relates(format!("`Compare {a} {b}` {}", order(a.cmp(&b))));
        std.relates(format!("{a} `Mul {}` {}", b + 1, a * (b + 1)));
        let (n, d) = (rng.random_range(0..300u32), b as u32 + 1);
        std.relates(format!("{n} `DivMod {d}` {} {}", n / d, n % d));
        std.relates(format!("{n} `Decimal` \"{n}\""));
        std.relates(format!("{n} `Binary` {}", binary(&n.into())));
    }
}

#[test]
fn binary_naturals() {
    let (std, mut rng) = setup();
    let small = (0..40).map(|i| (i % 13, i % 7));
    for (a_bits, b_bits) in small.chain([(200, 200), (200, 70)]) {
        let (a, b) = (random_bits(&mut rng, a_bits), random_bits(&mut rng, b_bits));
        let (x, y) = (binary(&a), binary(&b));
        std.relates(format!("{x} `BinAdd {y}` {}", binary(&(&a + &b))));
        std.relates(format!("`BinCompare {x} {y}` {}", order(a.cmp(&b))));
        std.relates(format!("{x} `BinDigits` \"{a:b}\""));
        if b_bits > 0 {
            std.relates(format!("{x} `BinMul {y}` {}", binary(&(&a * &b))));
            let (q, r) = (binary(&(&a / &b)), binary(&(&a % &b)));
            std.relates(format!("{x} `BinDivMod {y}` {q} {r}"));
        }
        if a_bits < 200 {
            std.relates(format!("`BinProduct {x} {y}` {}", binary(&(&a * &b))));
            std.relates(format!("{x} `BinDecimal` \"{a}\""));
        }
    }
}

#[test]
fn a_carry_runs_through_200_bits() {
    let (std, _) = setup();
    let power = BigUint::from(1u8) << 200;
    let ones = binary(&(&power - 1u8));
    std.relates(format!("{ones} `BinSucc` {}", binary(&power)));
    std.relates(format!("{ones} `BinAdd {ones}` {}", binary(&(&power * 2u8 - 2u8))));
}

#[test]
fn integers() {
    let (std, mut rng) = setup();
    for _ in 0..60 {
        let (a, b) = (rng.random_range(-12..13), rng.random_range(-12..13));
        let (x, y) = (integer(a), integer(b));
        std.relates(format!("{x} `IntAdd {y}` {}", integer(a + b)));
        std.relates(format!("`IntProduct {x} {y}` {}", integer(a * b)));
        std.relates(format!("`IntCompare {x} {y}` {}", order(a.cmp(&b))));
        std.relates(format!("{x} `IntDecimal` \"{a:+}\""));
        if b != 0 {
            std.relates(format!("{x} `IntMul {y}` {}", integer(a * b)));
        }
    }
}

#[test]
fn fractions() {
    let (std, mut rng) = setup();
    let fraction = |n, d| {
        let (n, d) = lowest_terms(n, d);
        format!("(Frac {} {d})", integer(n))
    };
    for _ in 0..25 {
        let [(a, b), (c, d)] = random_fractions(&mut rng);
        let (x, y) = (fraction(a, b), fraction(c, d));
        std.relates(format!("{x} `FracAdd {y}` {}", fraction(a * d + c * b, b * d)));
        std.relates(format!("`FracCompare {x} {y}` {}", order((a * d).cmp(&(c * b)))));
        if c != 0 {
            std.relates(format!("{x} `FracMul {y}` {}", fraction(a * c, b * d)));
        }
    }
}

#[test]
fn the_papers_fractions() {
    let (paper, mut rng) = (Runner::paper("fractions.al"), ChaCha8Rng::seed_from_u64(1));
    let fraction = |n, d| match lowest_terms(n, d) {
        (n @ 0.., d) => format!("(Frac (Plus {n}) {})", d - 1),
        (n, d) => format!("(Frac (Minus {}) {})", -n - 1, d - 1),
    };
    for _ in 0..25 {
        let [(a, b), (c, d)] = random_fractions(&mut rng);
        let sum = fraction(a * d + c * b, b * d);
        paper.relates(format!("{} `+ {}` {sum}", fraction(a, b), fraction(c, d)));
    }
}

#[test]
fn merge_sort_is_rusts_stable_sort() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let std = Runner::new("import \"std\"; `ByKey (Pair a x) (Pair b y)` p: `Less a b` p.");
    let pairs =
        |items: &[(u8, usize)]| list(items.iter().map(|(k, at)| format!("(Pair {k} {at})")));
    for length in 0..24 {
        let mut items: Vec<_> = (0..length).map(|at| (rng.random_range(0..6), at)).collect();
        let before = pairs(&items);
        items.sort_by_key(|&(key, _)| key);
        std.relates(format!("{before} `Bennett (MergeSort ByKey)` {before} {}", pairs(&items)));
    }
}

fn random_bits(rng: &mut ChaCha8Rng, bits: u32) -> BigUint {
    (0..bits).fold(BigUint::ZERO, |n, at| n * 2u8 + u8::from(at == 0 || rng.random()))
}

fn random_fractions(rng: &mut ChaCha8Rng) -> [(i32, i32); 2] {
    [(); 2].map(|()| (rng.random_range(-6..7), rng.random_range(1..7)))
}

fn binary(n: &BigUint) -> String {
    let Some(below_the_top) = n.bits().checked_sub(1) else { return "Zero".into() };
    format!("(Pos {})", list((0..below_the_top).map(|at| if n.bit(at) { "I" } else { "O" })))
}

fn integer(n: i32) -> String {
    format!("({} {})", if n < 0 { "Minus" } else { "Plus" }, n.abs())
}

fn list(items: impl Iterator<Item = impl Display>) -> String {
    format!("[{}]", items.map(|item| item.to_string()).collect::<Vec<_>>().join(" "))
}

fn order(ordering: Ordering) -> &'static str {
    match ordering {
        Ordering::Less => "LT",
        Ordering::Equal => "EQ",
        Ordering::Greater => "GT",
    }
}

fn lowest_terms(n: i32, d: i32) -> (i32, i32) {
    let common = gcd(n.abs(), d.abs()) * d.signum();
    (n / common, d / common)
}

fn gcd(a: i32, b: i32) -> i32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
