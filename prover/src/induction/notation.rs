//! Statements and proofs in the notation of laws.

use std::collections::{BTreeMap, BTreeSet};

use aleph_semantics::proof::{
    End, Fact, Goal, Inference, Lemma, Sort, SortId, Statement, Step, Term, Theory,
};
use aleph_syntax::{Atom, Program, Relation, Var};

use super::schedule::{Action, schedule};
use super::summary::absurd;

/// How deep the sorts of lists are written out.
const MAX_NESTING: usize = 4;

/// A statement as the text of a law, which leaves out the sorts.
pub fn write_law(theory: &Theory, statement: &Statement) -> String {
    Names::new(theory, &[]).law(statement)
}

/// Each lemma and its steps. The first `roots` of them have these names for their variables.
pub fn write_proof(
    (theory, program): (&Theory, &Program),
    lemmas: &[Lemma],
    (roots, names): (usize, &[Option<Var>]),
) -> String {
    let statements = Vec::from_iter(lemmas.iter().map(|it| it.statement.clone()));
    let (mut lines, mut unnamed) = (Vec::new(), BTreeSet::new());
    for (number, Lemma { statement, steps }) in lemmas.iter().enumerate() {
        let mut names = Names::new(theory, if number < roots { names } else { &[] });
        lines.push(format!("lemma {}: {}", number + 1, names.law(statement)));
        let sorted = statement.premises.iter().filter(|it| is_sorted(it));
        let sorted = Vec::from_iter(sorted.map(|fact| names.fact(fact)));
        lines.extend((!sorted.is_empty()).then(|| format!("  for {}", sorted.join(", "))));
        // Each goal has its depth, and what sets it apart from its siblings.
        let first = Goal::assuming(statement).ok().flatten();
        let mut open = Vec::from_iter(first.map(|goal| (goal, 1, None)));
        for step in steps {
            let Some((goal, depth, heading)) = open.pop() else { break };
            let indent = "  ".repeat(depth);
            lines.extend(heading.map(|it: String| format!("{}case {it}", &indent[2..])));
            let cases = goal.take(step, theory, statement, &statements).unwrap_or_default();
            let reason = names.reason(program, step, number);
            let mut news = Vec::from_iter(cases.iter().map(|case| names.news(&goal, case)));
            lines.push(match news.as_mut_slice() {
                [] if matches!(step.inference, Inference::Done { .. }) => format!("{indent}done"),
                [] => format!("{indent}{reason}: this cannot be"),
                [only] => format!("{indent}{reason}: {}", std::mem::take(only)),
                _ => format!("{indent}{reason}:"),
            });
            let is_split = cases.len() > 1;
            let each = cases.into_iter().zip(news).rev();
            open.extend(each.map(|(case, news)| {
                (case, depth + usize::from(is_split), is_split.then_some(news))
            }));
        }
        unnamed.append(&mut names.unnamed);
    }
    let (mut names, mut explained) = (Names { unnamed, ..Names::new(theory, &[]) }, Vec::new());
    while let Some(&sort) = names.unnamed.iter().find(|it| !explained.contains(*it)) {
        explained.push(sort);
        lines.push(format!("T{sort} is {}", names.definition(sort)));
    }
    lines.join("\n")
}

fn is_sorted(fact: &Fact) -> bool {
    matches!(fact, Fact::Sorted(..))
}

struct Names<'a> {
    theory: &'a Theory,
    given: BTreeMap<u32, Var>,
    sorts: BTreeMap<u32, SortId>,
    /// The sorts that were written as `T` and a number.
    unnamed: BTreeSet<SortId>,
}

impl<'a> Names<'a> {
    fn new(theory: &'a Theory, names: &[Option<Var>]) -> Names<'a> {
        // A name with a space is not the user's.
        let given = (0..).zip(names).filter_map(|(var, name)| Some((var, (*name)?)));
        let given = given.filter(|(_, name)| !name.name().contains(' ')).collect();
        Names { theory, given, sorts: BTreeMap::new(), unnamed: BTreeSet::new() }
    }

    fn note_sorts(&mut self, facts: &[Fact]) {
        for fact in facts {
            if let Fact::Sorted(Term::Var(var), sort) = fact {
                self.sorts.entry(*var).or_insert(*sort);
            }
        }
    }

    fn name(&mut self, var: u32) -> Var {
        let has = |forms: &[Term], name| forms.iter().any(|it| it.name() == Some(name));
        let letters = match self.sorts.get(&var).and_then(|&it| self.theory.sorts().get(it)) {
            Some(Sort::Relation(_)) => ["f", "g", "h"],
            Some(Sort::Data(forms)) if has(forms, Atom::S) => ["n", "m", "k"],
            Some(Sort::Data(forms)) if has(forms, Atom::CONS) => ["xs", "ys", "zs"],
            Some(Sort::Data(forms)) if has(forms, Atom::TRUE) => ["b", "c", "d"],
            _ => ["x", "y", "z"],
        };
        let mut names = (0..).map(|count| match (letters[count % 3], count / 3) {
            (letter, 0) => Var::new(letter),
            (letter, round) => Var::new(&format!("{letter}{round}")),
        });
        let name = self.given.get(&var).copied();
        let name = name.or_else(|| names.find(|name| !self.given.values().any(|it| it == name)));
        *self.given.entry(var).or_insert(name.expect("there is no end of names"))
    }

    fn term(&mut self, term: &Term) -> String {
        term.export(&mut |var| self.name(var)).show().hashed().to_string()
    }

    fn run(&mut self, first: &Term, last: &Term) -> String {
        let [first, last] = [first, last].map(|it| it.export(&mut |var| self.name(var)));
        Relation::show(&first, &last).to_string()
    }

    fn fact(&mut self, fact: &Fact) -> String {
        match fact {
            Fact::Runs(first, last) => format!("{}.", self.run(first, last)),
            Fact::Equal(a, b) => format!("{} == {}.", self.term(a), self.term(b)),
            Fact::Differ(a, b) => format!("{} != {}.", self.term(a), self.term(b)),
            Fact::Sorted(term, sort) => format!("{} in {}", self.term(term), self.sort(*sort, 0)),
        }
    }

    fn law(&mut self, statement: &Statement) -> String {
        self.note_sorts(&statement.premises);
        self.note_sorts(&statement.conclusions);
        let mut known = BTreeSet::new();
        let mut words = self.in_order(&statement.premises, &mut known);
        words.push("=>".into());
        known.extend(0..statement.universals);
        if statement.conclusions == absurd() {
            words.push("True == False.".into());
        } else {
            words.extend(self.in_order(&statement.conclusions, &mut known));
            let sorted = statement.conclusions.iter().filter(|it| is_sorted(it));
            words.extend(sorted.map(|fact| format!("{}.", self.fact(fact))));
        }
        words.join(" ")
    }

    /// The facts other than sorts, in an order and a direction in which they can be run.
    fn in_order(&mut self, facts: &[Fact], known: &mut BTreeSet<u32>) -> Vec<String> {
        let statement = |action| match action {
            Action::Choose(_) => None,
            Action::Run(at, End::Last) => Some(format!("< {}", self.fact(&facts[at]))),
            Action::Run(at, End::First) | Action::Compare(at) => Some(self.fact(&facts[at])),
        };
        schedule(facts, known).into_iter().filter_map(statement).collect()
    }

    fn reason(&mut self, program: &Program, step: &Step, own: usize) -> String {
        match &step.inference {
            Inference::Split { term, .. } => format!("by the type of {}", self.term(term)),
            Inference::Compare { left, right } => {
                format!("by comparing {} and {}", self.term(left), self.term(right))
            }
            Inference::Unfold { run, .. } => format!("by unfolding {}", self.run(&run.0, &run.1)),
            Inference::Same { whole, .. } => {
                format!("as no other run shares an end with {}", self.run(&whole.0, &whole.1))
            }
            Inference::Call { run, .. } => format!("by the isotype of {}", self.term(run.0.head())),
            Inference::Apply { body, .. } => {
                let mut rules = self.theory.rules_at(End::First, body);
                let rule = rules.find(|rule| body.is_instance_of(&rule.first));
                format!(
                    "by the rule at {}",
                    rule.map_or(String::new(), |it| program.place_of(it.id))
                )
            }
            Inference::Join { .. } => "by joining two runs".into(),
            Inference::Use { lemma, .. } if *lemma == own => "by induction".into(),
            Inference::Use { lemma, .. } => format!("by lemma {}", lemma + 1),
            Inference::Done { .. } => String::new(),
        }
    }

    /// What is known in a case and was not before. Sorts are left out, unless they are all there is.
    fn news(&mut self, before: &Goal, after: &Goal) -> String {
        let facts = &after.facts()[before.facts().len()..];
        self.note_sorts(after.facts());
        let solved = after.solved().iter().filter(|(var, _)| **var < before.fresh());
        let solved = solved.map(|(&var, value)| Fact::Equal(Term::Var(var), value.clone()));
        let mut news = Vec::from_iter(solved.chain(facts.iter().cloned()));
        if !news.iter().all(is_sorted) {
            news.retain(|fact| !is_sorted(fact));
        }
        let mut seen = BTreeSet::new();
        news.retain(|fact| seen.insert(fact.clone()));
        let text = |fact| self.fact(fact) + if is_sorted(fact) { "." } else { "" };
        Vec::from_iter(news.iter().map(text)).join(" ")
    }

    fn sort(&mut self, id: SortId, nesting: usize) -> String {
        let is = |term: &Term, atom| *term == Term::Atom(atom);
        let own = Term::Var(id);
        match self.theory.sorts().get(id) {
            Some(Sort::Value) => return "Any".into(),
            Some(Sort::Data(forms)) if forms.len() == 2 => match (&forms[0], forms[1].items()) {
                (zero, [s, rest]) if is(zero, Atom::Z) && is(s, Atom::S) && *rest == own => {
                    return "Nat".into();
                }
                (nil, [cons, Term::Var(item), rest])
                    if is(nil, Atom::NIL)
                        && is(cons, Atom::CONS)
                        && *rest == own
                        && nesting < MAX_NESTING =>
                {
                    return format!("[{}]", self.sort(*item, nesting + 1));
                }
                _ if forms.iter().all(|it| is(it, Atom::TRUE) || is(it, Atom::FALSE)) => {
                    return "Bool".into();
                }
                _ => {}
            },
            _ => {}
        }
        self.unnamed.insert(id);
        format!("T{id}")
    }

    fn definition(&mut self, id: SortId) -> String {
        let theory = self.theory;
        match theory.sorts().get(id) {
            Some(Sort::Data(forms)) => {
                let form = |form: &Term| {
                    // A variable's name is printed as it is.
                    form.export(&mut |sort| Var::new(&self.sort(sort, 0))).to_string()
                };
                Vec::from_iter(forms.iter().map(form)).join(" | ")
            }
            Some(Sort::Relation(it)) => {
                let [inputs, kept, outputs] = [&it.inputs, &it.kept, &it.outputs].map(|sorts| {
                    String::from_iter(sorts.iter().map(|&it| format!(" {}", self.sort(it, 0))))
                });
                format!("any f with{inputs} `f{kept}`{outputs}")
            }
            _ => "Any".into(),
        }
    }
}
