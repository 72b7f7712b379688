//! The recorded cases in `tests/cases/own.jsonl`.

use serde::Deserialize;

use crate::support::aleph;

#[derive(Deserialize)]
struct Case {
    program: String,
    query: Option<String>,
    exit: i32,
    stdout: Option<String>,
}

fn cases() -> Vec<Case> {
    let lines = include_str!("../cases/own.jsonl").lines();
    let cases: Vec<Case> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(cases.len() > 100);
    cases
}

#[test]
fn each_case_exits_and_prints_as_recorded() {
    for Case { program, query, exit, stdout } in cases() {
        let ran = match &query {
            Some(query) => aleph(&["run", &program, "-e", query]),
            None => aleph(&["check", &program]),
        };
        assert_eq!(ran.exit, exit, "{program} {query:?}: {ran}");
        if let Some(stdout) = stdout {
            assert_eq!(ran.stdout, stdout, "{program} {query:?}");
        }
    }
}

#[test]
fn each_query_that_has_a_result_verifies() {
    for case in cases().into_iter().filter(|case| case.stdout.is_some()) {
        let (program, query) = (case.program, case.query.unwrap());
        let ran = aleph(&["verify", &program, "-e", &query]);
        assert_eq!(ran.exit, 0, "{program} {query}: {ran}");
    }
}
