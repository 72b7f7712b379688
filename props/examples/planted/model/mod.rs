//! A small interpreter with a switch for each planted bug. With none on, it is correct.

mod bugs;
mod checks;
mod machine;

use aleph_checker::StaticChecker;
use aleph_props::diff::{Answer, Diff, Failure, Implementation, LoadVerdict};
use aleph_syntax::{Atom, Definition, Loader, Origin, Primitive, Program, Term, Var};

pub(crate) use bugs::{BUGS, Bug};

/// Looks for the bug as a user would, and gives the number of cases up to the first finding and
/// the number of definitions that it shrinks to.
pub(crate) fn hunt(bug: Option<Bug>, diff: Diff) -> Option<(u64, usize)> {
    let diff = diff.strict(true).fail_fast(true);
    let report = diff.run(|| Model { bug, ..Model::default() }).expect("it needs no process");
    report.findings.first().map(|finding| (finding.first_case, finding.definitions))
}

#[derive(Default)]
struct Model {
    bug: Option<Bug>,
    halting: Vec<Term>,
    rules: Vec<Rule>,
}

struct Rule {
    sides: [Term; 2],
    /// The parties of the sub-rules, with their costs. Each is next to its partner.
    parties: Vec<(Term, u32)>,
    route: Vec<Move>,
    primitive: Option<Primitive>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    party: usize,
    creates: bool,
    duplicated: Vec<Var>,
}

impl Implementation for Model {
    fn load(&mut self, source: &str, implicit_dup: bool) -> Result<LoadVerdict, Failure> {
        let program = Loader::new().implicit_dup(implicit_dup).load_text("model.al", source);
        let read = program.map_err(|_| "syntax").and_then(|program| self.read(&program));
        Ok(read.map_or_else(
            |reason| LoadVerdict::Rejected(reason.to_owned()),
            |()| LoadVerdict::Accepted,
        ))
    }

    fn run(&mut self, start: &Term, max_steps: u64) -> Result<Answer, Failure> {
        Ok(machine::query(self, &self.term(start), max_steps))
    }
}

impl Model {
    fn has(&self, bug: Bug) -> bool {
        self.bug == Some(bug)
    }

    fn read(&mut self, program: &Program) -> Result<(), &'static str> {
        self.take(program.written().map(|(_, definition)| definition));
        checks::check(self)?;
        self.take(program.running().map(|(_, definition)| definition));
        if !program.implicit_dup() {
            let routes = self.rules.iter().map(|rule| checks::route(self, rule).ok_or("no route"));
            let routes = routes.collect::<Result<Vec<_>, _>>()?;
            self.rules.iter_mut().zip(routes).for_each(|(rule, route)| rule.route = route);
            return Ok(());
        }
        // No bug is planted in planning with implicit duplication, so that is borrowed.
        let checker = StaticChecker::new().allow_ambiguity(true).warnings(false);
        let checked = checker.check(program.clone()).map_err(|_| "no route")?;
        let plans = program.running().filter_map(|(id, _)| checked.plan(id));
        for (rule, plan) in self.rules.iter_mut().zip(plans) {
            rule.route.extend(plan.moves().iter().map(|step| Move {
                party: step.sub_rule,
                creates: step.way == aleph_checker::PlanWay::Create,
                duplicated: step.duplicated.clone(),
            }));
        }
        Ok(())
    }

    fn take<'a>(&mut self, definitions: impl Iterator<Item = &'a Definition>) {
        (self.halting, self.rules) = (Vec::new(), Vec::new());
        for definition in definitions {
            match definition {
                Definition::Halting(halting) => {
                    let items = halting.pattern.stored_items().unwrap_or_default();
                    let [first, last] =
                        [items.first(), items.last()].map(|i| i == Some(&Term::UNIT));
                    let is_lost = self.has(Bug::InfixHalf) && first
                        || self.has(Bug::InfixValue) && !first && !last;
                    if !(is_lost && halting.origin == Origin::Infix) {
                        self.halting.push(self.term(&halting.pattern));
                    }
                }
                Definition::Rule(rule) => {
                    let sides = [&rule.inputs, &rule.outputs].map(|side| self.term(&side[0].body));
                    let subs = rule.sub_rules.iter();
                    let parties = Vec::from_iter(subs.map(|s| (self.term(&s.party.body), s.cost)));
                    if self.has(Bug::SubRuleHalts) {
                        let is_named = |body: &Term| !has_relation_variable(body);
                        self.halting.extend(parties.iter().map(|p| p.0.clone()).filter(is_named));
                    }
                    let primitive = rule.primitive.clone();
                    self.rules.push(Rule { sides, parties, route: Vec::new(), primitive });
                }
            }
        }
    }

    /// A body as this interpreter reads it.
    fn term(&self, body: &Term) -> Term {
        let Some(items) = body.stored_items() else { return body.clone() };
        Term::composite(items.iter().map(|item| match (item.as_atom(), item.stored_items()) {
            (Some(atom), _) if self.has(Bug::ScopeLeak) => Atom::new(atom.name()).into(),
            (Some(atom), _) if self.has(Bug::ScopesShared) => {
                Atom::scoped(atom.scope().min(1), atom.name()).into()
            }
            (_, Some([only])) if self.has(Bug::LoneBrackets) => only.clone(),
            _ => self.term(item),
        }))
    }
}

fn has_relation_variable(body: &Term) -> bool {
    let Some([first, .., last]) = body.stored_items() else { return false };
    [(first, last), (last, first)]
        .iter()
        .any(|(f, end)| f.as_var().is_some() && **end == Term::UNIT)
}
