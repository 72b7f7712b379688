//! The translation in the paper's proof that ℵ is reversible-Turing complete.

use aleph_syntax::{Atom, Term};
use rustc_hash::FxHashSet;

use super::{Action, Rule, Square, TuringMachine};

const TAPES: &str = "\
-- A reversible Turing machine, translated by `aleph rtm` as in Hannah Earley, The ℵ Calculus (2020).
-- (Tape l x r) has x under the head. The lists run outward from it, and end at their last symbol.

! Tape l x r; ! Sym x; ! Blank;

[Blank x . xs] `Pop` Blank [x . xs];
[(Sym x) . xs] `Pop` (Sym x) xs;
[] `Pop` Blank [];

(Tape l x r) `Left` (Tape l' x' r'):
    l `Pop` x' l'.
    r' `Pop` x r.
t `Right` t':
    t' `Left` t.
";

/// A state with one of these names would overlap the tapes' patterns or the prelude's.
const RESERVED: &str = "Tape Sym Blank Pop Left Right Run Z S Nil Cons Plus Minus Dup Garbage";

impl TuringMachine {
    /// The machine as an `alethe` program that needs no import. ``t1 t2 `Run` u1 u2`` relates the
    /// tapes at `Start` to those at `Stop`.
    pub fn to_alethe(&self) -> String {
        let tapes = |name: &str| {
            (1..=self.tapes()).map(|i| format!("{name}{i}")).collect::<Vec<_>>().join(" ")
        };
        let (t, u) = (tapes("t"), tapes("u"));
        let mut text = format!(
            "{TAPES}\n{t} `Run` {u}:\n    Start {t} = Stop {u}.\n\n! Start {t};\n! Stop {t};\n"
        );
        let names = Names::of(&self.rules);
        for rule in &self.rules {
            let words: Vec<_> = self.sources.text(rule.span).split_whitespace().collect();
            text += &format!("\n-- | {}\n{}\n", words.join(" "), names.rule(rule));
        }
        text
    }
}

/// The machine's own names, so that a renamed one stays apart from them.
struct Names<'a> {
    states: FxHashSet<&'a str>,
    symbols: FxHashSet<&'a str>,
}

impl Names<'_> {
    fn of(rules: &[Rule]) -> Names<'_> {
        let states = rules.iter().flat_map(|rule| [rule.from.as_str(), &rule.to]).collect();
        let replacements =
            rules.iter().flat_map(|rule| &rule.actions).filter_map(Action::replacement);
        let symbols = replacements.flat_map(|(a, b)| [a, b]).filter_map(Option::as_deref).collect();
        Names { states, symbols }
    }

    fn rule(&self, rule: &Rule) -> String {
        let (mut left, mut right) = (self.state(&rule.from), self.state(&rule.to));
        let mut moves = String::new();
        for (i, action) in (1..).zip(&rule.actions) {
            let tape = |square| format!(" (Tape l{i} {} r{i})", self.square(square));
            let mut moving = |way| {
                moves += &format!("\n    t{i} `{way}` t{i}'.");
                (format!(" t{i}"), format!(" t{i}'"))
            };
            let (before, after) = match action {
                Action::Replace(read, written) => (tape(read), tape(written)),
                Action::Stay => (format!(" t{i}"), format!(" t{i}")),
                Action::Left => moving("Left"),
                Action::Right => moving("Right"),
            };
            left += &before;
            right += &after;
        }
        format!("{left} = {right}{}{moves}", if moves.is_empty() { ';' } else { ':' })
    }

    fn state(&self, name: &str) -> String {
        let reserved = RESERVED.split(' ').any(|word| word == name);
        atom(name, reserved, &self.states)
    }

    /// A numeral stays a number, and then `Z`, which is 0 in ℵ, has to give way.
    fn square(&self, square: &Square) -> String {
        match square.as_deref() {
            None => "Blank".to_owned(),
            Some(name) if name.parse::<u8>().is_ok_and(|n| n.to_string() == name) => {
                format!("(Sym {name})")
            }
            Some(name) => {
                let taken = name == "Z" && self.symbols.contains("0");
                format!("(Sym {})", atom(name, taken, &self.symbols))
            }
        }
    }
}

/// The name as an atom. If it is taken, it gains primes until it is none of the `others`.
fn atom(name: &str, taken: bool, others: &FxHashSet<&str>) -> String {
    let mut name = name.to_owned();
    while taken && others.contains(name.as_str()) {
        name.push('\'');
    }
    Term::from(Atom::new(&name)).show().hashed().to_string()
}
