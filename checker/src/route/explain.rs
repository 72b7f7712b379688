//! Errors for rules that have no plan.

use aleph_syntax::{Atom, Diagnostic, Party, Program, Rule, Span, Var};
use rustc_hash::FxHashSet;

use super::Gap;
use crate::wording::{MAX_NAMED, listed, name_of, place_of, shown};

pub(crate) struct Explainer<'a> {
    program: &'a Program,
    /// The global atoms that the program mentions, once an error has needed them.
    atoms: Option<FxHashSet<&'static str>>,
}

impl<'a> Explainer<'a> {
    pub(crate) fn new(program: &'a Program) -> Explainer<'a> {
        Explainer { program, atoms: None }
    }

    pub(crate) fn limit(rule: &Rule, limit: u64) -> Diagnostic {
        let name = rule.parties().next().and_then(|party| name_of(&party.body));
        let name = name.map_or("this rule".to_owned(), |name| format!("`{}`", shown(name)));
        Diagnostic::error("route-limit", format!("gave up the search for a route for {name}"))
            .at(rule.span, "its sub-rules can run in too many orders")
            .note(format!("the limit is {limit} steps; the rule may or may not have a route"))
            .help("move some of the sub-rules into a rule of their own, or raise --route-limit")
    }

    /// `position` is the rule's among the definitions.
    pub(crate) fn no_route(&mut self, position: usize, rule: &Rule, gap: &Gap) -> Diagnostic {
        let faults = [(&gap.unlearnable, "learned"), (&gap.unforgettable, "unlearned")];
        let faults = faults.iter().filter(|(variables, _)| !variables.is_empty());
        let faults: Vec<_> = faults
            .map(|(variables, verb)| format!("{} cannot be {verb}", listed(variables)))
            .collect();
        let mut error =
            Diagnostic::error("no-route", format!("no route: {}", faults.join(", and ")));

        let remarks = if gap.implicit_dup_would_help {
            ["the nearest route ends without this", "the nearest route leaves this over", ""]
        } else {
            [
                "nothing on the left leads to this",
                "nothing on the right leads back to this",
                "neither side leads to this",
            ]
        };
        let blamed = [&gap.unlearnable, &gap.unforgettable, &gap.strangers];
        for (variables, remark) in blamed.into_iter().zip(remarks) {
            for &var in variables.iter().take(MAX_NAMED) {
                error = error.at(self.first_place(rule, var), remark);
            }
        }
        if gap.implicit_dup_would_help {
            return error.note("a sub-rule uses up the variables that it is given").help(
                "copy what is needed twice with `Dup`, or pass --implicit-dup, which finds a route",
            );
        }
        let suspects = [&gap.strangers, &gap.unlearnable, &gap.unforgettable];
        let suspects =
            Vec::from_iter(suspects.iter().flat_map(|it| it.iter().take(MAX_NAMED)).copied());
        if let Some((var, atom)) = suspects.iter().find_map(|&var| Some((var, self.as_atom(var)?)))
        {
            return error.help(format!(
                "`{var}` is a variable, as it starts in lower case; the atom is `{atom}`"
            ));
        }
        if let Some(span) = self.definition_meant_as_sub_rule(position, rule, &suspects) {
            return error
                .at(span, "this defines a rule, as it ends with `;`")
                .help("a sub-rule ends with `.`");
        }
        if let Some(var) = gap.unforgettable.iter().find(|var| var.name().starts_with('_')) {
            return error.help(format!("`{var}` is an ordinary variable; there is no wildcard"));
        }
        error.note("a rule runs both ways, so each side must determine the other")
    }

    fn first_place(&self, rule: &Rule, var: Var) -> Span {
        let party = rule.parties().find(|party| party.variables().contains(&var));
        place_of(self.program.sources(), var, party.map_or(rule.span, |party| party.span))
    }

    /// The atom that a variable would be with a capital, if that is likely what was meant.
    fn as_atom(&mut self, var: Var) -> Option<String> {
        let mut letters = var.name().chars();
        let capitalised: String = letters.next()?.to_uppercase().chain(letters).collect();
        let atoms = self.atoms.get_or_insert_with(|| global_atoms(self.program));
        // A single letter is the usual name of a variable, whatever atoms there are.
        (var.name().chars().count() > 1 && atoms.contains(capitalised.as_str()))
            .then_some(capitalised)
    }

    /// A rule that stands right under this one's head, and mentions a variable that it lacks.
    fn definition_meant_as_sub_rule(
        &self,
        position: usize,
        rule: &Rule,
        suspects: &[Var],
    ) -> Option<Span> {
        let sources = self.program.sources();
        let next = self.program.definitions()[position + 1..].iter().find_map(|d| d.as_rule())?;
        let (head, below) = (sources.locate(rule.span), sources.locate(next.span));
        let is_nested = head.file == below.file && head.column < below.column;
        let ends_line = sources.line(next.span).trim_end().ends_with(';') && head.line < below.line;
        let is_local = sources.text(next.span).contains('~');
        let mut variables = next.sides().flat_map(Party::variables);
        let mentions = variables.any(|var| suspects.contains(&var));
        (is_nested && ends_line && mentions && !is_local).then_some(next.span)
    }
}

fn global_atoms(program: &Program) -> FxHashSet<&'static str> {
    let halting = program.definitions().iter().filter_map(|it| Some(&it.as_halting()?.pattern));
    let rules = program.definitions().iter().filter_map(|it| it.as_rule());
    let bodies = halting.chain(rules.flat_map(Rule::parties).map(|party| &party.body));
    let atoms = bodies.flat_map(|body| body.parts().filter_map(|part| part.as_atom()));
    atoms.chain([Atom::TRUE, Atom::FALSE]).filter(|it| it.scope() == 0).map(Atom::name).collect()
}
