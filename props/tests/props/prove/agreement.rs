//! Z3 against the triangle check, on programs that the campaign does not generate.

use std::path::{Path, PathBuf};
use std::{env, fs};

use aleph_props::campaign::compare_overlaps;
use aleph_props::prove::Solver;
use aleph_syntax::{Loader, Program};

use super::{load, solvers};

/// Returns whether the program is ambiguous.
fn assert_agreement(program: &Program, solver: &mut Solver, name: &dyn std::fmt::Display) -> bool {
    match compare_overlaps(program, solver) {
        Ok(Some(overlaps)) => overlaps > 0,
        other => panic!("{name}: {other:?}"),
    }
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
