//! Programs with their sugar, in a form that is easy to edit.

use aleph_syntax::{Definition, Origin, Program, SourceKind, Term};

#[derive(Clone, Debug)]
pub(super) enum Statement {
    Halting(Term),
    Data(Term),
    Rule(Rule),
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) left: Term,
    pub(super) right: Term,
    pub(super) form: Form,
    pub(super) magic: Option<String>,
    /// Whether it is marked `-- overlap exclusive`.
    pub(super) exclusive: bool,
    /// The scope of the atoms that are local to it, or 0 if none is.
    pub(super) scope: u32,
    pub(super) subs: Vec<Sub>,
    pub(super) locals: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(super) struct Sub {
    pub(super) left: Term,
    pub(super) right: Term,
    pub(super) form: Form,
    pub(super) cost: u32,
    /// Whether it has a `!`.
    pub(super) halting: bool,
}

/// How two sides are spelt. Sides that cannot take an infix are written with `=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Infix,
    Equation,
    Parties,
}

impl Rule {
    pub(super) fn new(left: Term, right: Term, form: Form) -> Rule {
        let (subs, locals) = Default::default();
        Rule { left, right, form, magic: None, exclusive: false, scope: 0, subs, locals }
    }

    /// The patterns that share its variables.
    pub(super) fn patterns_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let subs = self.subs.iter_mut().flat_map(|sub| [&mut sub.left, &mut sub.right]);
        [&mut self.left, &mut self.right].into_iter().chain(subs)
    }
}

impl Sub {
    pub(super) fn new(left: Term, right: Term) -> Sub {
        Sub { left, right, form: Form::Infix, cost: 1, halting: false }
    }
}

/// `left = right;`
pub(super) fn equation(left: Term, right: Term) -> Statement {
    Statement::Rule(Rule::new(left, right, Form::Equation))
}

/// Every pattern of these statements and of those within them.
pub(super) fn patterns_mut(statements: &mut [Statement]) -> Vec<&mut Term> {
    let mut found = Vec::new();
    for statement in statements {
        match statement {
            Statement::Halting(pattern) | Statement::Data(pattern) => found.push(pattern),
            Statement::Rule(Rule { left, right, subs, locals, .. }) => {
                found.extend([left, right]);
                found.extend(subs.iter_mut().flat_map(|sub| [&mut sub.left, &mut sub.right]));
                found.extend(patterns_mut(locals));
            }
        }
    }
    found
}

/// Where a statement is: its position at the top level, then among the locals of each rule.
pub(super) type Place = Vec<usize>;

pub(super) fn places(statements: &[Statement]) -> Vec<(Place, &Statement)> {
    let mut found = Vec::new();
    for (position, statement) in statements.iter().enumerate() {
        found.push((vec![position], statement));
        if let Statement::Rule(rule) = statement {
            let inner = places(&rule.locals).into_iter();
            found.extend(inner.map(|(place, local)| ([&[position], &place[..]].concat(), local)));
        }
    }
    found
}

pub(super) fn rule_at<'a>(
    statements: &'a mut [Statement],
    place: &[usize],
) -> Option<&'a mut Rule> {
    let (first, rest) = place.split_first()?;
    let Statement::Rule(rule) = statements.get_mut(*first)? else { return None };
    if rest.is_empty() { Some(rule) } else { rule_at(&mut rule.locals, rest) }
}

/// The list of statements that holds a place.
pub(super) fn block_at<'a>(
    statements: &'a mut Vec<Statement>,
    place: &[usize],
) -> Option<&'a mut Vec<Statement>> {
    match place.split_last()? {
        (_, []) => Some(statements),
        (_, owner) => rule_at(statements, owner).map(|rule| &mut rule.locals),
    }
}

/// A loaded program as one flat list, without the rules that join or split terms.
pub(super) fn from_program(program: &Program) -> Vec<Statement> {
    let own = program.written().map(|(_, definition)| definition);
    let own = own.filter(|d| program.sources().kind(d.span()) != SourceKind::Prelude);
    own.filter_map(|definition| match (definition, definition.origin()) {
        (Definition::Halting(h), Origin::Data) => Some(Statement::Data(h.pattern.clone())),
        (_, Origin::Derived) => None,
        (Definition::Halting(h), _) => Some(Statement::Halting(h.pattern.clone())),
        (Definition::Rule(rule), _) => from_rule(rule).map(Statement::Rule),
    })
    .collect()
}

fn from_rule(rule: &aleph_syntax::Rule) -> Option<Rule> {
    let (left, right) = rule.sequential()?;
    let (mut subs, mut unpaired) = (Vec::new(), Vec::from_iter(&rule.sub_rules));
    while let Some(second) = unpaired.pop() {
        let first = unpaired.iter().rposition(|sub| sub.party.context == second.party.context)?;
        let sides = Sub::new(unpaired.remove(first).party.body.clone(), second.party.body.clone());
        subs.insert(0, Sub { cost: second.cost, ..sides });
    }
    let magic = rule.primitive.as_ref().map(|primitive| primitive.name().to_owned());
    let exclusive = rule.overlap_exclusive;
    Some(Rule { subs, magic, exclusive, ..Rule::new(left.clone(), right.clone(), Form::Equation) })
}
