//! The programs that verdicts are asked of. Most have a fault, or nearly so.

use std::collections::BTreeSet;

use aleph_checker::smt::{Reach, uncovered};
use aleph_syntax::{Loader, Query, Term};

use super::Verdict;
use crate::generate::{Dice, Generator, Kind, Sample};

const VALUES: [&str; 3] = ["A", "B", "C"];

pub(super) fn sample(verdict: Verdict, seed: u64, index: u64) -> Sample {
    let (kind, is_finite) = match (index % 8, verdict) {
        (0 | 4 | 6, Verdict::Check | Verdict::Overlaps) => (Kind::Ambiguous, false),
        (3 | 7, Verdict::Check | Verdict::Overlaps) => (Kind::NearMiss, false),
        (0 | 4, _) => (Kind::Faulty, false),
        (1 | 5, _) => (Kind::Wild, verdict == Verdict::Reversible && index % 8 == 5),
        (2, _) => (Kind::Structured, false),
        (6, _) => (Kind::Ambiguous, false),
        (turn, _) => (Kind::NearMiss, turn == 7),
    };
    let finite = is_finite.then(|| finite_tables(&mut Dice::new(seed, index))).flatten();
    finite.unwrap_or_else(|| Generator::new().only(kind).queries(6).sample(seed, index))
}

/// A program of [`finite_program`] whose routes are in doubt, if one of a few is such.
fn finite_tables(dice: &mut Dice) -> Option<Sample> {
    (0..40).find_map(|_| {
        let (text, inputs) = finite_program(dice);
        let checked =
            aleph_checker::check(Loader::new().load_text("finite.al", &text).ok()?).ok()?;
        uncovered(&checked, &Reach::of(checked.program())).first()?;
        let query = |body: &String| Some(Query::new(Term::parse_body(body).ok()?, None));
        Sample::from_program(checked.program(), inputs.iter().filter_map(query).collect())
    })
}

/// Random partial bijections on three values, and a rule `Top` that calls them in a random order, so
/// that reruns often give it a second answer. Also the inputs of `Top`.
fn finite_program(dice: &mut Dice) -> (String, Vec<String>) {
    // How many terms a relation keeps, takes and gives.
    const SHAPES: [[usize; 3]; 6] =
        [[0, 1, 1], [1, 0, 1], [1, 0, 1], [1, 1, 1], [0, 0, 1], [0, 2, 2]];
    let (mut text, shapes) = (String::new(), [(); 3].map(|()| dice.pick(&SHAPES)));
    for (name, [kept, taken, given]) in shapes.into_iter().enumerate() {
        for infix in tuples(kept) {
            let mut results = tuples(given);
            dice.shuffle(&mut results);
            for (at, (from, to)) in tuples(taken).iter().zip(results).enumerate() {
                if at == 0 || dice.chance(85) {
                    text += &format!("{from} `R{name}{infix}`{to};\n");
                }
            }
        }
    }
    let mut known = ["u", "v"][..dice.between(1, 2)].to_vec();
    let (start, mut calls) = (known.clone(), BTreeSet::new());
    for _ in 0..dice.between(3, 6) {
        let (name, is_undone) = (dice.below(3), dice.chance(50));
        let [kept, taken, given] = shapes[name];
        let (spent, learned) = if is_undone { (given, taken) } else { (taken, given) };
        dice.shuffle(&mut known);
        let Some(left) = known.len().checked_sub(spent).filter(|&left| left >= kept) else {
            continue;
        };
        let from = known.split_off(left).join(" ");
        let mut to = vec!["u", "v", "w", "x", "y"];
        to.retain(|it| !known.contains(it));
        dice.shuffle(&mut to);
        to.truncate(learned);
        let (infix, ends) = (known[..kept].join(" "), [from, to.join(" ")]);
        let [first, last] = [is_undone, !is_undone].map(|it| &ends[usize::from(it)]);
        calls.insert(format!("{first} `R{name} {infix}` {last}."));
        known.extend(to);
    }
    let calls = Vec::from_iter(calls).join(" ");
    text += &format!("{} `Top` {}: {calls}", start.join(" "), known.join(" "));
    let forward = tuples(start.len()).into_iter().map(|it| format!("Top{it} ()"));
    let backward = tuples(known.len()).into_iter().map(|it| format!("(){it} Top"));
    (text, forward.chain(backward.take(9)).collect())
}

fn tuples(length: usize) -> Vec<String> {
    let longer = |all: Vec<String>, _| {
        Vec::from_iter(all.iter().flat_map(|start| VALUES.map(|it| format!("{start} {it}"))))
    };
    (0..length).fold(vec![String::new()], longer)
}
