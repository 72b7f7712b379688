//! `aleph rtm`: its translations against a direct simulator, and the machines of the corpus.

use std::collections::BTreeMap;

use aleph_eval::Outcome;
use aleph_sigma::TuringMachine;
use aleph_syntax::Term;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::corpus::Runner;
use crate::support::{aleph_in, folder, workspace};

const SQUARES: [&str; 3] = ["∅", "0", "A"];
/// The ends are rare, or most runs would take one step.
const SOURCES: [&str; 10] = ["Start", "P", "Q", "R", "P", "Q", "R", "P", "Q", "R"];
const TARGETS: [&str; 10] = ["Stop", "P", "Q", "R", "P", "Q", "R", "P", "Q", "R"];

fn machine(name: &str) -> String {
    workspace().join("corpus/machines").join(name).display().to_string()
}

fn runner(name: &str) -> Runner {
    Runner::new(&TuringMachine::load(machine(name).as_ref()).unwrap().to_alethe())
}

#[test]
fn binary_increment_is_translated_run_and_verified() {
    let folder = folder(&[]);
    let aleph = |args: &[&str]| aleph_in(folder.path(), args, "");
    let translate = ["rtm", &machine("increment.rtm"), "-o", "increment.al"];
    assert_eq!(aleph(&translate).to_string(), "[exit 0]");
    assert_eq!(aleph(&translate).exit, 2, "a source file is not overwritten");

    let query = "> (Tape [] Blank [(Sym 1) (Sym 1) (Sym 0)]) `Run` t";
    let ran = aleph(&["run", "increment.al", "-e", query]);
    assert!(ran.stdout.ends_with("t -> (Tape [] Blank [(Sym 0) (Sym 0) (Sym 1)])\n"), "{ran}");
    for how in [&["-e", query][..], &["--seed", "1", "--cases", "24", "--no-proofs", "--strict"]] {
        let verified = aleph(&[&["verify", "increment.al"], how].concat());
        assert_eq!(verified.exit, 0, "{verified}");
    }
}

#[test]
fn the_machines_of_the_corpus() {
    let increment = runner("increment.rtm");
    let tape = |n: u8| (0..4).map(|at| format!("(Sym {})", n >> at & 1)).collect::<String>();
    for n in 0..16 {
        let (before, after) = (tape(n), tape(n + 1));
        increment.relates(format!("(Tape [] Blank [{before}]) `Run` (Tape [] Blank [{after}])"));
    }
    let (blank, copied) = ("(Tape [] Blank [])", "(Tape [(Sym B) (Sym A)] Blank [])");
    runner("copy.rtm")
        .relates(format!("(Tape [] Blank [(Sym A) (Sym B)]) {blank} `Run` {copied} {copied}"));
    let on = |symbol| format!("(Tape [] (Sym {symbol}) [])");
    let [a, b, c, d, e, f] = ['A', 'B', 'C', 'D', 'E', 'F'].map(on);
    let (left, right) = ("(Tape [] Blank [(Sym E)])", "(Tape [(Sym E)] Blank [])");
    runner("six-tapes.rtm")
        .relates(format!("{c} {blank} {e} {d} {e} {e} `Run` {b} {a} {left} {f} {e} {right}"));
}

#[test]
fn transcripts() {
    let files = [("mark.rtm", "Start _ -> A Stop"), ("clash.rtm", "Start A → C Q\nStart B → C Q")];
    let folder = folder(&files);
    let shown = [&["mark.rtm"][..], &["mark.rtm", "--json"], &["clash.rtm"], &["missing.rtm"]]
        .map(|args| aleph_in(folder.path(), &[&["rtm"], args].concat(), "").to_string());
    insta::assert_snapshot!(shown.join("\n\n"));
}

#[test]
fn generated_machines_run_as_the_simulator_does() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut long_runs, mut stalls) = (0, 0);
    for index in 0..60 {
        let tapes = index % 3 + 1;
        let rules = generate(&mut rng, tapes);
        let reversed: Vec<_> = rules.iter().map(Rule::reversed).collect();
        let text = write(&rules);
        let program = Runner::new(&TuringMachine::parse("test.rtm", &text).unwrap().to_alethe());
        for (state, rules) in [("Start", &rules), ("Stop", &reversed)].repeat(6) {
            let tape = |_| (-3..4).map(|at| (at, pick(&mut rng, &SQUARES))).collect();
            let start = Configuration { state, tapes: (0..tapes).map(tape).collect() };
            let Some((end, steps)) = start.simulate(rules) else { continue };
            let run = program.run(&format!("| {}", start.body()));
            let expected = Term::parse_body(&end.body()).unwrap();
            if ["Start", "Stop"].contains(&end.state) {
                assert_eq!(run.term(), Some(expected), "{text}");
                let back = program.halts(&format!("| {}", end.body()));
                assert_eq!(back, Term::parse_body(&start.body()).unwrap(), "{text}");
                long_runs += usize::from(steps > 3);
            } else {
                let Outcome::Stalled(stall) = run.outcome else { panic!("no stall in\n{text}") };
                assert_eq!(stall.term, expected, "{text}");
                stalls += 1;
            }
        }
    }
    assert!(long_runs > 30 && stalls > 30, "{long_runs} long runs and {stalls} stalls");
}

/// Keeps each random rule that leaves the machine deterministic. Trying every reading of the heads
/// decides that, and the checker has to agree.
fn generate(rng: &mut ChaCha8Rng, tapes: usize) -> Vec<Rule> {
    let mut rules = Vec::new();
    for _ in 0..50 {
        let (from, to) = (pick(rng, &SOURCES), pick(rng, &TARGETS));
        let action = |_| match rng.random() {
            true => ("/", pick(rng, &["-", "0", "+"])),
            false => (pick(rng, &SQUARES), pick(rng, &SQUARES)),
        };
        rules.push(Rule { from, to, actions: (0..tapes).map(action).collect() });
        let reversed: Vec<_> = rules.iter().map(Rule::reversed).collect();
        let sound = last_is_alone(&rules, tapes) && last_is_alone(&reversed, tapes);
        let text = write(&rules);
        assert_eq!(TuringMachine::parse("test.rtm", &text).is_ok(), sound, "{text}");
        if !sound {
            rules.pop();
        }
    }
    rules
}

fn last_is_alone(rules: &[Rule], tapes: usize) -> bool {
    let state = rules[rules.len() - 1].from;
    (0..3usize.pow(tapes as u32)).all(|code| {
        let heads: Vec<_> = (0..tapes as u32).map(|i| SQUARES[code / 3usize.pow(i) % 3]).collect();
        rules.iter().filter(|rule| rule.applies(state, &heads)).count() < 2
    })
}

fn pick(rng: &mut ChaCha8Rng, words: &[&'static str]) -> &'static str {
    words.choose(rng).unwrap()
}

fn write(rules: &[Rule]) -> String {
    let line = |Rule { from, to, actions }: &Rule| {
        let (reads, writes): (Vec<_>, Vec<_>) = actions.iter().copied().unzip();
        format!("{from} {} → {} {to}\n", reads.join(" "), writes.join(" "))
    };
    rules.iter().map(line).collect()
}

struct Rule {
    from: &'static str,
    to: &'static str,
    actions: Vec<(&'static str, &'static str)>,
}

impl Rule {
    fn reversed(&self) -> Rule {
        let undo = |&action| match action {
            ("/", "+") => ("/", "-"),
            ("/", "-") => ("/", "+"),
            ("/", _) => action,
            (read, written) => (written, read),
        };
        Rule { from: self.to, to: self.from, actions: self.actions.iter().map(undo).collect() }
    }

    fn applies(&self, state: &str, heads: &[&str]) -> bool {
        let fits = |(&(read, _), &head): (&(&str, &str), &&str)| read == "/" || read == head;
        self.from == state && self.actions.iter().zip(heads).all(fits)
    }
}

/// Each tape maps distances from its head to squares.
#[derive(Clone)]
struct Configuration {
    state: &'static str,
    tapes: Vec<BTreeMap<i32, &'static str>>,
}

impl Configuration {
    /// Where no rule applies any more, if that comes soon, and after how many steps.
    fn simulate(&self, rules: &[Rule]) -> Option<(Configuration, usize)> {
        let mut now = self.clone();
        for steps in 0..100 {
            let heads: Vec<_> =
                now.tapes.iter().map(|tape| *tape.get(&0).unwrap_or(&"∅")).collect();
            let Some(rule) = rules.iter().find(|rule| rule.applies(now.state, &heads)) else {
                return Some((now, steps));
            };
            now.state = rule.to;
            for (tape, &action) in now.tapes.iter_mut().zip(&rule.actions) {
                match action {
                    ("/", "+") => *tape = tape.iter().map(|(at, &s)| (at - 1, s)).collect(),
                    ("/", "-") => *tape = tape.iter().map(|(at, &s)| (at + 1, s)).collect(),
                    ("/", _) => {}
                    (_, written) => _ = tape.insert(0, written),
                }
            }
        }
        None
    }

    fn body(&self) -> String {
        let tapes = self.tapes.iter().map(|tape| {
            let square = |at| match tape.get(&at) {
                None | Some(&"∅") => " Blank".to_owned(),
                Some(symbol) => format!(" (Sym {symbol})"),
            };
            let [left, right] =
                [-1, 1].map(|way| (1..110).map(|at| square(way * at)).collect::<String>());
            let [left, right] = [&left, &right].map(|side| side.trim_end_matches(" Blank"));
            format!(" (Tape [{left}]{} [{right}])", square(0))
        });
        self.state.to_owned() + &tapes.collect::<String>()
    }
}
