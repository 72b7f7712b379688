//! Random guards, built from sound relations and from every kind of unsound one. Where two rules
//! are proved to exclude each other, the rule tables must never get through both.

use aleph_checker::smt::ClaimVerdict;
use aleph_props::prove::{Prover, prove};
use aleph_semantics::Tables;
use aleph_semantics::search::{Limits, Search};
use aleph_syntax::Term;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::{checked, load, programs, solvers};

const COMMON: &str = "False `Not` True; True `Not` False;
`< m Z` False; `< Z (S n)` True; `< (S m) (S n)` b: `< m n` b.
n `Early` b n: `< n 2` b.
n `Late` b n: `< 1 n` b.
n `Shift` True (S n);
x `Same` x;
";

/// `THIS` is the relation that is defined, and `ONE` and `TWO` are earlier ones.
const RELATIONS: [&str; 12] = [
    "Z `THIS` True Z; (S n) `THIS` False (S n);",
    "Z `THIS` True Z; (S n) `THIS` c (S m): n `THIS` b m. b `Not` c.",
    "n `THIS` b m: n `ONE` b m.",
    "n `THIS` c m: n `ONE` b m. b `Not` c.",
    "n `THIS` b m: (S n) `ONE` b m.",
    "n `THIS` b n: n `ONE` b n.",
    "n `THIS` b m: n `ONE` b m. n `TWO` b m.",
    "n `THIS` b m: n `ONE` True k. k `TWO` b m.",
    "n `THIS` True n; 1 `THIS` False 1;",
    "n `THIS` True m: n `ONE` True m.\nn `THIS` False m: n `TWO` False m.",
    "n `THIS` b m: ! THIS' n False = THIS' m b.\nTHIS' 1 False = THIS' 1 True;",
    "n `THIS` b m: (THIS' n True) `Same` (THIS' m b).\n! THIS' n b; THIS' 2 True = THIS' 2 False;",
];

const GUARDS: [&str; 4] = [
    "n `F` TAG m: n `ONE` WANTED m.",
    "(S n) `F` TAG m: n `ONE` WANTED m.",
    "n `F` TAG n: n `ONE` WANTED n.",
    "n `F` TAG m: n `ONE` True k. k `TWO` WANTED m.",
];

fn program(seed: u64) -> String {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut names = vec!["Early", "Late", "Shift"];
    let mut fill = |templates: &[&str], names: &[&str]| {
        let text = templates
            .choose(rng)
            .unwrap()
            .replace("ONE", names[names.len() - 2..].choose(rng).unwrap());
        text.replace("TWO", names.choose(rng).unwrap()) + "\n"
    };
    let mut relations = String::new();
    for name in ["G", "H"] {
        relations += &fill(&RELATIONS, &names).replace("THIS", name);
        names.push(name);
    }
    let [yes, no] = [("Yes", "True"), ("No", "False")]
        .map(|(tag, wanted)| fill(&GUARDS, &names).replace("TAG", tag).replace("WANTED", wanted));
    format!("{yes}{no}{relations}{COMMON}")
}

#[test]
fn rules_that_are_proved_exclusive_never_both_complete() {
    let (mut solvers, mut verdicts) = (solvers(), [0; 3]);
    for seed in 0..programs(12) {
        let text = program(seed);
        let checked = checked(load(&text)).unwrap_or_else(|| panic!("{text}"));
        let route = seed as usize % solvers.len();
        let report = prove(&checked, &mut solvers[route], &Prover::new().unfold(32)).unwrap();
        let claim = &report.findings.claims[0];
        assert!(claim.term.to_string().starts_with("(F "), "{text}\n{report}");
        let verdict = match claim.verdict {
            ClaimVerdict::Proved(_) => 0,
            ClaimVerdict::Refuted(_) => 1,
            ClaimVerdict::Unknown(_) => 2,
        };
        verdicts[verdict] += 1;
        let tables = Tables::new(checked.program());
        let search = Search::new(&tables);
        for n in (0..5).filter(|_| verdict == 0) {
            let input = Term::parse_body(&format!("F {n} ()")).unwrap();
            let found = search.explore_term(&input, Limits::default().states(50).work(200_000));
            let reaches = |tag| found.states().any(|state| state.to_string().contains(tag));
            assert!(!(reaches("Yes") && reaches("No")), "{text}\n{input}");
        }
    }
    println!("proved, refuted, unknown: {verdicts:?}");
    assert!(verdicts[0] > 0 && verdicts[1] > 0);
}
