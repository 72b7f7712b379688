//! Repeated variables, and misuse of opaque ones.

use aleph_syntax::{Context, Definition, Diagnostic, Origin, Party, Program, Rule, Span, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::wording::MAX_NAMED;

/// Reports each fault, and says for each definition whether it has none.
pub(crate) fn check(program: &Program, errors: &mut Vec<Diagnostic>) -> Vec<bool> {
    let mut faults = Faults { program, found: Vec::new(), seen: FxHashSet::default() };
    let mut reported = FxHashSet::default();
    let check_one = |definition: &Definition| {
        match definition {
            Definition::Halting(halting) => {
                faults.repeats(&halting.pattern.variables(), halting.span);
            }
            Definition::Rule(rule) => faults.rule(rule),
        }
        let well_formed = faults.found.is_empty();
        // Sugar turns one slip into several definitions, which share the place of the slip.
        let written = !matches!(definition.origin(), Origin::Infix | Origin::Derived);
        let is_new = |fault: &Diagnostic| written && reported.insert(fault.labels[0].0);
        errors.extend(faults.found.drain(..).filter(is_new));
        well_formed
    };
    program.definitions().iter().map(check_one).collect()
}

struct Faults<'a> {
    program: &'a Program,
    found: Vec<Diagnostic>,
    seen: FxHashSet<Var>,
}

/// The parties that one opaque variable places.
#[derive(Default)]
struct Uses {
    inputs: Vec<Span>,
    outputs: Vec<Span>,
    sub_rules: Vec<Span>,
}

impl Faults<'_> {
    fn rule(&mut self, rule: &Rule) {
        let variables = Vec::from_iter(rule.parties().map(Party::variables));
        for (party, variables) in rule.parties().zip(&variables) {
            self.repeats(variables, party.span);
        }
        if self.found.is_empty() && !self.program.implicit_dup() {
            self.shared_between(&rule.inputs);
            self.shared_between(&rule.outputs);
        }
        self.opaque(rule);
        self.opaque_as_term(rule, &variables);
    }

    fn first_repeat(&mut self, variables: &[Var]) -> Option<Var> {
        /// So few are quicker to compare than to hash.
        const FEW: usize = 8;
        if variables.len() <= FEW {
            return (1..variables.len())
                .find(|&at| variables[..at].contains(&variables[at]))
                .map(|at| variables[at]);
        }
        self.seen.clear();
        self.seen.shrink_to(64);
        variables.iter().copied().find(|&var| !self.seen.insert(var))
    }

    fn repeated(&self, var: Var, within: Span, message: String) -> Diagnostic {
        let mut places = self.program.sources().occurrences(var, within);
        if places.len() < 2 {
            places = vec![within];
        }
        let error = Diagnostic::error("repeated-variable", message);
        places.into_iter().take(MAX_NAMED).fold(error, |error, place| error.at(place, ""))
    }

    fn repeats(&mut self, variables: &[Var], span: Span) {
        let Some(var) = self.first_repeat(variables) else { return };
        let error = self
            .repeated(var, span, format!("`{var}` stands more than once in one pattern"))
            .note("a pattern neither copies nor compares")
            .help(format!("use a new name, and relate the two in a sub-rule: `Dup {var}` {var}'."));
        self.found.push(error);
    }

    fn shared_between(&mut self, side: &[Party]) {
        let [first, .., last] = side else { return };
        let variables = Vec::from_iter(side.iter().flat_map(Party::variables));
        let Some(var) = self.first_repeat(&variables) else { return };
        let message = format!("`{var}` stands in more than one party of one side");
        let error = self
            .repeated(var, first.span.to(last.span), message)
            .help("use a new name and relate the two with `Dup`, or pass --implicit-dup");
        self.found.push(error);
    }

    fn opaque(&mut self, rule: &Rule) {
        let mut uses: FxHashMap<Var, Uses> = FxHashMap::default();
        for (var, span) in rule.inputs.iter().filter_map(opaque_place) {
            uses.entry(var).or_default().inputs.push(span);
        }
        for (var, span) in rule.outputs.iter().filter_map(opaque_place) {
            uses.entry(var).or_default().outputs.push(span);
        }
        for (var, span) in rule.sub_rules.iter().filter_map(|sub| opaque_place(&sub.party)) {
            uses.entry(var).or_default().sub_rules.push(span);
        }
        self.found.extend(uses.iter().filter_map(|(&var, uses)| misuse(var, uses)));
    }

    fn opaque_as_term(&mut self, rule: &Rule, variables: &[Vec<Var>]) {
        self.seen.clear();
        self.seen.extend(rule.parties().filter_map(opaque_place).map(|(var, _)| var));
        for (party, variables) in rule.parties().zip(variables) {
            let Some(&var) = variables.iter().find(|var| self.seen.contains(var)) else { continue };
            let places = self.program.sources().occurrences(var, party.span);
            let place = places.last().copied().unwrap_or(party.span);
            let message = format!("the opaque variable `{var}` is used as a term");
            self.found.push(
                Diagnostic::error("opaque-variable", message)
                    .at(place, "")
                    .note("it may stand for the hole in another term, which no pattern can open")
                    .help(format!("`${var}|` matches a top-level context as an ordinary variable")),
            );
        }
    }
}

fn misuse(var: Var, uses: &Uses) -> Option<Diagnostic> {
    const KEEPS_ITS_PLACE: &str =
        "it may stand for the hole in another term, so each side puts exactly one party there";
    let (fault, why) = match (uses.inputs.len(), uses.outputs.len(), uses.sub_rules.len()) {
        (1, 1, 0) | (0, 0, 2..) => return None,
        (0, 0, _) => (
            "places only one sub-rule",
            "a second sub-rule with the same context must take the term out again",
        ),
        (_, _, 1..) => (
            "places both a party of the head and a sub-rule",
            "a sub-rule runs in a place of its own, which needs its own name",
        ),
        (2.., _, _) | (_, 2.., _) => ("places two parties of one side", KEEPS_ITS_PLACE),
        _ => ("stands on one side only", KEEPS_ITS_PLACE),
    };
    let message = format!("the opaque variable `{var}` {fault}");
    let error = Diagnostic::error("opaque-variable", message).note(why);
    let places = uses.inputs.iter().chain(&uses.outputs).chain(&uses.sub_rules);
    Some(places.take(MAX_NAMED).fold(error, |error, &place| error.at(place, "")))
}

fn opaque_place(party: &Party) -> Option<(Var, Span)> {
    if let Context::Opaque(var) = party.context { Some((var, party.span)) } else { None }
}
