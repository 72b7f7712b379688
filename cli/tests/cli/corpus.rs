//! The corpus: the paper's programs and the standard library.

mod arithmetic;
mod paper;
mod reference;

use std::fs;

use aleph_eval::{Evaluator, Options, Run};
use aleph_syntax::{Loader, Program, Query, Term};

use crate::support::{Ran, aleph, aleph_in, workspace};

/// A program, loaded once for many queries.
pub(crate) struct Runner(Evaluator);

impl Runner {
    pub(crate) fn new(text: &str) -> Runner {
        Runner::of(Loader::new().library(aleph_corpus::MODULES).load_text("test.al", text).unwrap())
    }

    pub(crate) fn paper(name: &str) -> Runner {
        let file = format!("paper/{name}");
        let loader = Loader::new().implicit_dup(needs_implicit_dup(&file));
        Runner::of(loader.load(&[workspace().join("corpus").join(file)]).unwrap())
    }

    fn of(program: Program) -> Runner {
        Runner(Evaluator::new(&aleph_checker::check(program).unwrap()))
    }

    pub(crate) fn run(&self, query: &str) -> Run {
        self.0.query(&Query::parse(query).unwrap(), &Options::default())
    }

    /// The term that a query halts on.
    #[track_caller]
    pub(crate) fn halts(&self, query: &str) -> Term {
        self.run(query).term().unwrap_or_else(|| panic!("this does not hold: {query}"))
    }

    /// Each side of the relation runs to the other.
    #[track_caller]
    pub(crate) fn relates(&self, relation: String) {
        self.halts(&format!("> {relation}"));
        self.halts(&format!("< {relation}"));
    }
}

/// A file says so in its header.
fn needs_implicit_dup(file: &str) -> bool {
    fs::read_to_string(workspace().join("corpus").join(file)).unwrap().contains("--implicit-dup")
}

/// The files directly in a folder of the corpus, as `folder/name`.
fn files(folder: &str) -> Vec<String> {
    let entries =
        fs::read_dir(workspace().join("corpus").join(folder)).unwrap().map(Result::unwrap);
    let mut names: Vec<_> = (entries.filter(|entry| entry.path().is_file()))
        .map(|entry| format!("{folder}/{}", entry.file_name().display()))
        .collect();
    names.sort();
    names
}

#[test]
fn the_map_of_the_corpus_names_every_file() {
    let page = fs::read_to_string(workspace().join("docs/corpus.md")).unwrap();
    for file in ["paper", "paper/faulty", "concurrent", "sigma", "machines"].map(files).concat() {
        assert!(page.contains(&format!("](../corpus/{file})")), "docs/corpus.md lacks {file}");
    }
}

#[test]
fn each_part_of_the_library_stands_alone() {
    for (name, _) in aleph_corpus::MODULES {
        let Runner(evaluator) = Runner::new(&format!("import \"{name}\";"));
        assert_eq!(evaluator.checked().warnings(), [], "{name}");
        for expected in evaluator.program().claims().unwrap().expectations {
            let halted = evaluator.query(&expected.query, &Options::default()).term().is_some();
            assert_eq!(halted, !expected.stalls, "{name}: {}", expected.query);
        }
    }
}

#[test]
fn every_relation_of_the_library_is_typed() {
    let (ran, count) = (aleph(&["types", "std"]), reference::relations().len());
    assert!(
        ran.exit == 0 && ran.stdout.ends_with(&format!("typed: {count} of {count}\n")),
        "{ran}"
    );
}

#[test]
fn the_papers_programs_are_verified_with_every_relation_exercised() {
    for file in files("paper") {
        let ran = verify(&file, &[]);
        assert!(ran.exit == 0 && !ran.stdout.contains("not exercised"), "{file}: {ran}");
    }
}

#[test]
fn the_program_that_the_paper_forbids_is_caught() {
    let ran = verify("paper/faulty/my-square-prime.al", &[]);
    assert!(ran.exit == 1 && ran.to_string().contains("error[not-halting]"), "{ran}");
}

#[test]
fn each_concurrent_program_has_claims_that_hold() {
    for file in files("concurrent") {
        let ran = verify(&file, &[]);
        assert!(ran.exit == 0 && ran.stdout.contains("claims about bags: "), "{file}: {ran}");
        // Its relations run one term at a time, so some are not exercised.
        assert_eq!(verify(&file, &["--strict"]).exit, 3, "{file}");
    }
}

fn verify(file: &str, more: &[&str]) -> Ran {
    let mut args = vec!["verify", file, "--seed", "1", "--cases", "8", "--no-proofs"];
    args.extend(["--max-steps", "5000", "--search-work", "10000"]);
    args.extend(more);
    args.extend(needs_implicit_dup(file).then_some("--implicit-dup"));
    aleph_in(&workspace().join("corpus"), &args, "")
}
