//! Differential testing in one process: causes, rulings, shards and the suite.

use std::num::NonZero;

use aleph_props::batch::{Conclusion, Report, merge};
use aleph_props::diff::{
    Aleph, Answer, Diff, DiffReport, Failure, Implementation, LoadVerdict, Ruling,
};
use aleph_syntax::{Loader, Query, Term};

/// `aleph`, with its answers tampered with.
struct Tampered<F>(Aleph, F);

impl<F: Fn(&Term, Answer) -> Answer> Implementation for Tampered<F> {
    fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure> {
        self.0.load(source, implicit_dup)
    }

    fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure> {
        self.0.run(start, max_steps).map(|answer| (self.1)(start, answer))
    }
}

fn on(
    diff: &Diff,
    program: &str,
    query: &str,
    tamper: impl Fn(&Term, Answer) -> Answer + Copy + Sync,
) -> DiffReport {
    let program = Loader::new().load_text("test.al", program).unwrap();
    diff.run_on(&program, &[Query::parse(query).unwrap()], || Tampered(Aleph::default(), tamper))
        .unwrap()
}

/// The cause and the ruling when the other side answers this.
fn ruling(program: &str, query: &str, answer: &str) -> (String, Ruling) {
    let theirs = answer.parse().map_or(Answer::Stalled("no luck: 7".into()), Answer::Halted);
    let report = on(&Diff::new(1), program, query, |_, _| theirs.clone());
    (report.findings[0].cause.clone(), report.findings[0].ruling.unwrap())
}

const INC: &str = "n `Inc` (S n);";
const TWO_WAY: &str = "x `F` y:\n  ! P x = P y.\nP Z = P (S Z);";
const STALL: &str = "! Start n; ! Done n; Start n = Mid n; Mid Z = Done Z;";

#[test]
fn the_tables_settle_who_is_right() {
    for (program, query, answer, cause, expected) in [
        (INC, "| Inc 1 ()", "(() 3 Inc)", "other-result", Ruling::Aleph),
        (INC, "| Inc 1 ()", "(Inc 1 ())", "other-result", Ruling::Aleph),
        (INC, "| Inc 1 ()", "(", "stalls-no-luck", Ruling::Aleph),
        (STALL, "| Start 1", "(Mid 1)", "stall-as-success", Ruling::Aleph),
        (STALL, "| Mid 0", "(Done 0)", "halts-for-stall", Ruling::Aleph),
        (TWO_WAY, "| F 0 ()", "(() 0 F)", "other-result", Ruling::Either),
        (TWO_WAY, "| F 0 ()", "(() 2 F)", "other-result", Ruling::Aleph),
        (INC, "| S (Inc 1 ())", "(S (Inc 1 ()))", "other-result", Ruling::Either),
    ] {
        assert_eq!(
            ruling(program, query, answer),
            (cause.to_owned(), expected),
            "{query} to {answer}"
        );
    }
}

#[test]
fn an_answer_that_the_tables_allow_fails_only_when_strict() {
    let other = |start: &Term, answer| match start.to_string().as_str() {
        "(F 0 ())" => Answer::Halted("(() 0 F)".parse().unwrap()),
        _ => answer,
    };
    let conclusion =
        |strict| on(&Diff::new(1).strict(strict), TWO_WAY, "| F 0 ()", other).conclusion();
    assert_eq!([false, true].map(conclusion), [Conclusion::Holds, Conclusion::Fails]);
}

#[test]
fn a_result_is_also_run_back() {
    let only_forward = |start: &Term, answer| match start.to_string().starts_with("(Inc") {
        true => answer,
        false => Answer::OverLimit,
    };
    assert_eq!(on(&Diff::new(1), INC, "| Inc 1 ()", only_forward).findings[0].cause, "runs-on");
}

#[test]
fn a_panic_is_a_crash() {
    let report =
        on(&Diff::new(1), INC, "| Inc 1 ()", |_, _| std::panic::resume_unwind(Box::new("oops")));
    assert_eq!(report.findings[0].details, ["it crashes: it panicked: oops"]);
}

#[test]
fn skipping_everything_is_not_agreement() {
    let report = Diff::new(1)
        .cases(36)
        .run(|| Tampered(Aleph::default(), |_: &Term, _| Answer::Unsupported));
    assert_eq!(report.unwrap().conclusion(), Conclusion::Undecided);
    let long = on(&Diff::new(1), "! L n Z; L (S n) m = L n (S m);", "| L 9999 0", |_, same| same);
    assert_eq!((long.unanswered, long.conclusion()), (1, Conclusion::Undecided));
}

#[test]
fn threads_and_shards_do_not_change_the_report() {
    let lenient = |start: &Term, answer| match answer {
        Answer::Stalled(_) => Answer::Halted(start.clone()),
        answer => answer,
    };
    let run = |diff: Diff| diff.cases(70).run(|| Tampered(Aleph::default(), lenient)).unwrap();
    let whole = run(Diff::new(3).jobs(NonZero::new(1)));
    assert!(!whole.findings.is_empty() && whole.distribution.cases() == 70);
    assert_eq!(run(Diff::new(3).jobs(NonZero::new(3))), whole);

    let parts = ["2/2", "1/2"].map(|shard| run(Diff::new(3).shard(shard.parse().unwrap())));
    let merged = merge(parts).unwrap();
    assert!(merged.extent.is_whole());
    assert_eq!((merged.distribution, merged.findings), (whole.distribution, whole.findings));
}

#[test]
fn the_suite_can_be_replayed_from_its_json_alone() {
    let suite = serde_json::to_value(Diff::new(2).cases(240).suite()).unwrap();
    let (mut ours, mut statuses) = (Aleph::default(), std::collections::BTreeSet::new());
    for program in suite["programs"].as_array().unwrap() {
        let verdict =
            ours.load(program["source"].as_str().unwrap(), program["implicit_dup"] == true);
        assert_eq!(verdict == Ok(LoadVerdict::Accepted), program["expect"]["status"] == "accepted");
        statuses.insert(program["expect"]["status"].as_str().unwrap());
        for run in program["runs"].as_array().unwrap() {
            let term = |value: &serde_json::Value| {
                value["term"].as_str().map(|t| t.parse::<Term>().unwrap())
            };
            match ours.run(&term(run).unwrap(), 10_000).unwrap() {
                Answer::Halted(end) => assert_eq!(Some(end), term(&run["expect"])),
                answer => assert!(
                    matches!(answer, Answer::Stalled(_)) && run["expect"]["status"] == "stalled"
                ),
            }
            statuses.insert(run["expect"]["status"].as_str().unwrap());
        }
    }
    assert_eq!(Vec::from_iter(statuses), ["accepted", "halted", "rejected", "stalled"]);
}
