//! Programs and queries as text.

use aleph_checker::StaticChecker;
use aleph_eval::{Evaluator, Options, Outcome, Run};
use aleph_syntax::{Loader, Query};

pub(crate) const ARITHMETIC: &str = "
Z b + Z b;
(S a) b + (S a) (S c):
    a b + a c.

n `Sq` m:
    ! ~Go n Z = ~Go Z m.
      ~Go (S n) m = ~Go n (S m''):
        n m + n m'.
        n m' + n m''.

[] `Map f` [];
[x . xs] `Map f` [y . ys]:
    x `f` y.
    xs `Map f` ys.

x `Id` x;

n `Units` xs:
    ! ~Go n [] = ~Go Z xs.
      ~Go (S n) xs = ~Go n [() . xs];
";

pub(crate) fn evaluator(program: &str) -> Evaluator {
    evaluator_from(Loader::new(), program)
}

pub(crate) fn evaluator_from(loader: Loader, program: &str) -> Evaluator {
    let program = loader.load_text("test.al", program).unwrap();
    Evaluator::new(
        &StaticChecker::new().allow_ambiguity(true).warnings(false).check(program).unwrap(),
    )
}

pub(crate) fn run(evaluator: &Evaluator, query: &str, options: &Options) -> Run {
    evaluator.query(&Query::parse(query).unwrap(), options)
}

/// The printed result, or the name of the stall or limit.
pub(crate) fn ending(run: &Run) -> String {
    match &run.outcome {
        Outcome::Halted(halted) => halted.to_string(),
        Outcome::Stalled(stall) => stall.reason.name().into(),
        Outcome::Stopped(stopped) => stopped.limit.name().into(),
    }
}

/// The first line of [`ending`].
pub(crate) fn answer(evaluator: &Evaluator, query: &str) -> String {
    let run = run(evaluator, query, &Options::default());
    ending(&run).lines().next().unwrap_or_default().into()
}

/// Checks each query against its [`answer`], twice, since the second run reuses code.
#[track_caller]
pub(crate) fn check(program: &str, cases: &[(&str, &str)]) {
    let evaluator = evaluator(program);
    for (query, expected) in cases.iter().chain(cases) {
        assert_eq!(answer(&evaluator, query), *expected, "{query}");
    }
}

pub(crate) fn explanation(evaluator: &Evaluator, query: &str, options: &Options) -> String {
    let diagnostic = match run(evaluator, query, options).outcome {
        Outcome::Halted(halted) => panic!("{query} gave {halted}"),
        Outcome::Stalled(stall) => stall.diagnostic(evaluator.program()),
        Outcome::Stopped(stopped) => stopped.diagnostic(evaluator.program()),
    };
    diagnostic.render(evaluator.program().sources(), false)
}
