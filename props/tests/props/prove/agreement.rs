//! Z3 against the triangle check, and proofs against the search of the rule tables.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use aleph_checker::smt::{ClaimVerdict, Doubt, overlaps};
use aleph_checker::{Corner, Place, triangles};
use aleph_props::generate::{Generator, Kind};
use aleph_props::prove::{Prover, Solver, Status, prove};
use aleph_semantics::Tables;
use aleph_semantics::search::{Limits, Search};
use aleph_syntax::{Loader, Program};

use super::{checked, load, programs, solvers};

/// Returns whether the program is ambiguous.
fn assert_agreement(program: &Program, solver: &mut Solver, name: &dyn std::fmt::Display) -> bool {
    let (by_graph, by_z3) =
        (triangles(program, 100_000), overlaps(program, solver, 100_000).unwrap());
    assert!(by_graph.complete && by_z3.undecided.is_none(), "{name}");
    let sides = |corners: [Corner; 3]| {
        BTreeSet::from_iter(corners.into_iter().filter(|corner| corner.place != Place::Halting))
    };
    let expected: BTreeSet<_> = by_graph.found.iter().map(|it| sides(it.corners)).collect();
    let found: BTreeSet<_> =
        by_z3.found.iter().map(|it| BTreeSet::from_iter(it.sides.clone())).collect();
    assert!(found.is_subset(&expected), "{name}\n{:?}", &found - &expected);
    // Z3 leaves out three sides where two of them are already an overlap with a halting pattern.
    for missed in &expected - &found {
        assert!(
            missed.len() == 3 && found.iter().any(|pair| pair.is_subset(&missed)),
            "{name}\n{missed:?}"
        );
    }
    !found.is_empty()
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_program = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "al");
    paths
        .flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] })
        .filter(is_program)
        .collect()
}

#[test]
fn z3_and_the_triangle_check_agree_on_the_corpus() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut paths = [files(&root.join("corpus")), files(&root.join("cli/tests/cases"))].concat();
    // The parts of the standard library are all in its whole.
    paths.retain(|path| !path.parent().unwrap().ends_with("std") || path.ends_with("all.al"));
    paths.extend(env::var_os("ALEPH_PROVE_FILE").map(PathBuf::from));
    let (mut solvers, mut verdicts) = (solvers(), [0, 0]);
    for (turn, path) in paths.iter().enumerate() {
        let loader = Loader::new().library(aleph_corpus::MODULES).primitive("lattice.walk");
        let Ok(program) = loader.load(&[path]) else { continue };
        let route = turn % solvers.len();
        verdicts[usize::from(assert_agreement(&program, &mut solvers[route], &path.display()))] +=
            1;
    }
    assert!(verdicts[0] >= 25 && verdicts[1] >= 5, "{verdicts:?}");
}

#[test]
fn z3_and_the_triangle_check_agree_on_generated_programs() {
    let kinds = [Kind::Ambiguous, Kind::Structured, Kind::Ambiguous, Kind::Wild];
    let (mut solvers, mut ambiguous, count) = (solvers(), 0, programs(32));
    for index in 0..count {
        let sample = Generator::new().only(kinds[index as usize % 4]).sample(6, index);
        let route = index as usize / 4 % solvers.len();
        ambiguous +=
            u64::from(assert_agreement(&sample.load().unwrap(), &mut solvers[route], &sample));
    }
    println!("{count} programs, {ambiguous} of them ambiguous");
    assert_eq!(ambiguous, count.div_ceil(2));
}

#[test]
fn large_tables_huge_numbers_and_long_strings_are_decided() {
    let table: String = (0..300).map(|n| format!("{n} `Code` C{n};\n")).collect();
    let long = "x".repeat(3000);
    for (text, ambiguous) in [
        (table.clone(), false),
        (format!("{table} 299 `Code` Again;"), true),
        ("1000000000000000000000 `F` A; 1000000000000000000001 `F` B;".into(), false),
        ("1000000000000000000000 `F` A; (S (S n)) `F` B n;".into(), true),
        ("(f 7) `F` f; 8 `F` A B;".into(), true),
        ("(f 7) `F` f; 9 `F` A B;".into(), false),
        (format!("\"{long}a\" `F` A; \"{long}b\" `F` B;"), false),
        ("{A| X} = {A| Y}; {B| X} = {B| Z1}; ! X;".into(), false),
        ("{A| X} = {A| Y}; {$c| X} = {$c| Z1}; ! X;".into(), true),
    ] {
        for mut solver in solvers() {
            assert_eq!(assert_agreement(&load(&text), &mut solver, &text), ambiguous, "{text}");
        }
    }
}

/// The worst bug would be a proof that is wrong.
#[test]
fn where_all_is_proved_the_rule_tables_find_no_third_end() {
    let kinds = [Kind::Faulty, Kind::Wild, Kind::Ambiguous, Kind::Structured];
    let (mut solvers, mut statuses, mut searched) = (solvers(), [0; 3], 0);
    let (mut claims, mut unconfirmed) = (0, 0);
    for index in 0..programs(12) {
        let sample = Generator::new().only(kinds[index as usize % 4]).sample(7, index);
        let Some(checked) = checked(sample.load().unwrap()) else { continue };
        let route = index as usize / 4 % solvers.len();
        let report = prove(&checked, &mut solvers[route], &Prover::new().unfold(8)).unwrap();
        statuses[report.status() as usize] += 1;
        let mut whole = report.findings.uncovered.is_empty();
        for claim in &report.findings.claims {
            whole &= matches!(&claim.verdict, ClaimVerdict::Proved(proof) if proof.assumptions.is_empty());
            claims += 1;
            unconfirmed +=
                usize::from(matches!(claim.verdict, ClaimVerdict::Unknown(Doubt::Unconfirmed(_))));
        }
        let tables = Tables::new(checked.program());
        let search = Search::new(&tables);
        for query in sample.queries().iter().filter(|_| whole && report.status() == Status::Proved)
        {
            let limits = Limits::default().states(200).work(20_000);
            if let Ok(ends) = search.halting_terms(&query.start, limits) {
                assert!(ends.len() <= 2, "{sample}\n{query}\n{ends:?}");
                searched += 1;
            }
        }
    }
    println!("proved, refuted, undecided: {statuses:?}; {searched} searches");
    println!("{claims} claims, {unconfirmed} with a witness that was not confirmed");
    assert!(statuses[0] > 0 && statuses[1] > 0 && searched > 0);
}
