//! Reversible Turing machines, as Bennett defined them and the paper writes them.

mod parse;
mod translate;

use std::path::Path;

use aleph_syntax::{Diagnostic, LoadError, Rejection, Sources, Span, read_source};
use rustc_hash::FxHashMap;

const START: &str = "Start";
const STOP: &str = "Stop";

/// A machine that is deterministic both ways, and runs from `Start` to `Stop`.
#[derive(Clone, Debug)]
pub struct TuringMachine {
    sources: Sources,
    /// At least one, all with the same number of tapes.
    rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
struct Rule {
    from: String,
    to: String,
    /// One a tape.
    actions: Vec<Action>,
    span: Span,
}

#[derive(Clone, Debug)]
enum Action {
    Replace(Square, Square),
    Left,
    Stay,
    Right,
}

/// A symbol, or `None` for a blank.
type Square = Option<String>;

/// One side of a rule: a state, and what each tape must show, if it matters.
struct Domain<'a> {
    state: &'a str,
    squares: Vec<Option<&'a Square>>,
}

impl TuringMachine {
    /// Reads and checks a `.rtm` file.
    pub fn load(path: &Path) -> Result<TuringMachine, LoadError> {
        let (sources, span) = read_source(path)?;
        TuringMachine::read(sources, span).map_err(LoadError::Rejected)
    }

    /// Reads and checks a text as if it were the file `name`.
    pub fn parse(name: &str, text: &str) -> Result<TuringMachine, Rejection> {
        let mut sources = Sources::default();
        let span = sources.add(name, text.to_owned());
        TuringMachine::read(sources, span)
    }

    /// How many tapes it has.
    pub fn tapes(&self) -> usize {
        self.rules[0].actions.len()
    }

    /// How many rules it has.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// What is suspect about it: states that no rule enters, or that none leaves.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut uses: FxHashMap<&str, (bool, bool)> = FxHashMap::default();
        for rule in &self.rules {
            uses.entry(&rule.from).or_default().1 = true;
            uses.entry(&rule.to).or_default().0 = true;
        }
        let mut warnings = Vec::new();
        for rule in &self.rules {
            for state in [rule.from.as_str(), &rule.to] {
                let (verb, only) = match uses.remove(state) {
                    Some((false, _)) if state != START => ("enters", "starts in `Start`"),
                    Some((_, false)) if state != STOP => ("leaves", "halts in `Stop`"),
                    _ => continue,
                };
                let warning =
                    Diagnostic::warning("dead-state", format!("no rule {verb} `{state}`"));
                warnings.push(warning.at(rule.span, "").note(format!("a machine {only}")));
            }
        }
        warnings
    }

    /// The text that the warnings point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    fn read(sources: Sources, span: Span) -> Result<TuringMachine, Rejection> {
        let checked = parse::rules(sources.text(span), span).and_then(|rules| {
            let mut errors: Vec<_> = rules.iter().filter_map(passes_an_end).collect();
            errors.extend(clashes(&rules, "forward", "apply to", Rule::before));
            errors.extend(clashes(&rules, "backward", "lead to", Rule::after));
            if errors.is_empty() { Ok(rules) } else { Err(errors) }
        });
        match checked {
            Ok(rules) => Ok(TuringMachine { sources, rules }),
            Err(errors) => Err(Rejection::new(sources, errors)),
        }
    }
}

/// A halting state with a rule on either side of it would have two ways to go.
fn passes_an_end(rule: &Rule) -> Option<Diagnostic> {
    let message = match (rule.from.as_str(), rule.to.as_str()) {
        (STOP, _) => "no rule may leave `Stop`",
        (_, START) => "no rule may enter `Start`",
        _ => return None,
    };
    Some(Diagnostic::error("halting-state", message).at(rule.span, "").help("add another state"))
}

/// For each rule, the first earlier one whose domain meets its own.
fn clashes(rules: &[Rule], way: &str, verb: &str, side: fn(&Rule) -> Domain) -> Vec<Diagnostic> {
    let mut by_state: FxHashMap<&str, Vec<(Domain, Span)>> = FxHashMap::default();
    let mut errors = Vec::new();
    for rule in rules {
        let domain = side(rule);
        let earlier = by_state.entry(domain.state).or_default();
        if let Some((other, span)) = earlier.iter().find(|(other, _)| other.meets(&domain)) {
            let message = format!("the machine is not deterministic {way}");
            errors.push(
                Diagnostic::error("clash", message)
                    .at(rule.span, "this rule")
                    .at(*span, "clashes with this one")
                    .note(format!("both {verb} {}", other.shared_with(&domain))),
            );
        }
        earlier.push((domain, rule.span));
    }
    errors
}

impl Rule {
    fn before(&self) -> Domain<'_> {
        let squares = self.actions.iter().map(|a| a.replacement().map(|(read, _)| read)).collect();
        Domain { state: &self.from, squares }
    }

    fn after(&self) -> Domain<'_> {
        let squares = self.actions.iter().map(|a| a.replacement().map(|(_, new)| new)).collect();
        Domain { state: &self.to, squares }
    }
}

impl Action {
    fn replacement(&self) -> Option<(&Square, &Square)> {
        if let Action::Replace(read, written) = self { Some((read, written)) } else { None }
    }
}

impl Domain<'_> {
    fn meets(&self, other: &Domain) -> bool {
        self.squares.iter().zip(&other.squares).all(|(a, b)| a.is_none() || b.is_none() || a == b)
    }

    fn shared_with(&self, other: &Domain) -> String {
        let squares: Vec<_> = (self.squares.iter().zip(&other.squares))
            .map(|(a, b)| a.or(*b).map_or("/", |square| square.as_deref().unwrap_or("∅")))
            .collect();
        format!("the state `{}` with the heads on `{}`", self.state, squares.join(" "))
    }
}
