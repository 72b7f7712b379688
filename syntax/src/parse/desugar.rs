//! Sugar to core definitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::phrase::{Sides, around_infix, one_or_composite};
use crate::term::program::HeadForm;
use crate::{
    Atom, Context, Definition, Diagnostic, Halting, Origin, Party, Primitive, Rule, Span, SubRule,
    Term, Var,
};

pub(super) struct Head {
    pub(super) inputs: Vec<Party>,
    pub(super) outputs: Vec<Party>,
    pub(super) span: Span,
    pub(super) form: HeadForm,
}

/// One sub-rule as written: a party, or the two sides of a relation.
pub(super) struct SubStatement {
    parties: Vec<Party>,
    cost: u32,
    span: Span,
}

impl Head {
    pub(super) fn relation(sides: Sides, span: Span) -> Head {
        let form = if sides.infix.is_some() { HeadForm::Infix } else { HeadForm::Equation };
        let (inputs, outputs) = (vec![unplaced(sides.left)], vec![unplaced(sides.right)]);
        Head { inputs, outputs, span, form }
    }
}

impl SubStatement {
    pub(super) fn relation(sides: Sides, cost: u32, span: Span) -> SubStatement {
        SubStatement { parties: vec![unplaced(sides.left), unplaced(sides.right)], cost, span }
    }

    pub(super) fn party(party: Party, cost: u32) -> SubStatement {
        SubStatement { span: party.span, parties: vec![party], cost }
    }
}

/// A side of a relation. [`rule`] gives it its opaque variable, once all names are known.
fn unplaced((body, span): (Term, Span)) -> Party {
    Party { context: Context::Pattern(Term::UNIT), body, span }
}

pub(super) fn halting(pattern: Term, span: Span, origin: Origin) -> Definition {
    Definition::Halting(Halting { pattern, span, origin })
}

/// Numbers the later uses of each variable in a halting pattern, and gives the first that had any.
pub(super) fn rename_repeats(mut definition: Definition) -> (Definition, Option<Var>) {
    let Definition::Halting(Halting { pattern, .. }) = &mut definition else {
        return (definition, None);
    };
    let variables = pattern.variables();
    let mut taken = FxHashSet::default();
    let repeats = Vec::from_iter(variables.into_iter().filter(|&var| !taken.insert(var)));
    let Some(&first) = repeats.first() else { return (definition, None) };
    let mut uses = FxHashMap::default();
    *pattern = pattern.substitute(|var| {
        loop {
            let number = *uses.entry(var).and_modify(|n| *n += 1).or_insert(1);
            let renamed = (number > 1).then(|| Var::new(&format!("{var}{number}")))?;
            if taken.insert(renamed) {
                return Some(renamed.into());
            }
        }
    });
    (definition, Some(first))
}

/// Both sides are halting, and the infix too where it is composite.
pub(super) fn halting_sides(sides: &Sides, origin: Origin) -> Vec<Definition> {
    let infix = sides.infix.iter().filter(|(infix, _)| infix.items().is_some());
    let patterns = infix.chain([&sides.left, &sides.right]);
    patterns.map(|(pattern, span)| halting(pattern.clone(), *span, origin)).collect()
}

pub(super) fn rule(head: Head, statements: Vec<SubStatement>) -> Rule {
    let Head { mut inputs, mut outputs, span, form } = head;
    let parties = inputs.iter().chain(&outputs).chain(statements.iter().flat_map(|s| &s.parties));
    let mut taken = FxHashSet::default();
    for party in parties {
        taken.extend(party.variables());
        if let Context::Opaque(var) = party.context {
            taken.insert(var);
        }
    }
    let mut fresh = greek_names().filter(|var| !taken.contains(var));
    let mut place = |parties: &mut dyn Iterator<Item = &mut Party>| {
        if let Some(var) = fresh.next() {
            parties.for_each(|party| party.context = Context::Opaque(var));
        }
    };
    if form != HeadForm::Parties {
        place(&mut inputs.iter_mut().chain(&mut outputs));
    }
    let mut sub_rules = Vec::new();
    for (statement, SubStatement { mut parties, cost, span }) in (1..).zip(statements) {
        if parties.len() == 2 {
            place(&mut parties.iter_mut());
        }
        sub_rules.extend(parties.into_iter().map(|party| SubRule { party, cost, statement, span }));
    }
    let origin = Origin::Written;
    Rule {
        inputs,
        outputs,
        sub_rules,
        primitive: None,
        overlap_intended: false,
        overlap_exclusive: false,
        span,
        origin,
        form,
    }
}

fn greek_names() -> impl Iterator<Item = Var> {
    (0u32..).flat_map(|round| {
        "αβγδεζηθικλμνξπρστφχψω".chars().map(move |letter| match round {
            0 => Var::new(letter.encode_utf8(&mut [0; 4])),
            _ => Var::new(&format!("{letter}{round}")),
        })
    })
}

/// `data S n;` is `! S n;` and ``` `Dup (S n)` (S n'): `Dup n` n'. ```
pub(super) fn data(terms: Vec<Term>, span: Span) -> Vec<Definition> {
    let value = one_or_composite(terms.clone());
    let mut taken: FxHashSet<Var> = value.variables().into_iter().collect();
    let mut primed = |name: &str| {
        let mut name = format!("{name}'");
        while !taken.insert(Var::new(&name)) {
            name.push('\'');
        }
        Term::from(Var::new(&name))
    };
    let dup = |original: Term, copy: Term| {
        let infix = Term::composite([Atom::DUP.into(), original]);
        let (left, right) = around_infix(Vec::new(), &infix, vec![copy]);
        Sides { left: (left, span), right: (right, span), infix: Some((infix, span)) }
    };
    let (mut statements, mut uses) = (Vec::new(), FxHashMap::default());
    let copy = value.substitute(|field| {
        // A field that repeats is numbered, since a prime more each time would take cubic time.
        let copy = match *uses.entry(field).and_modify(|n| *n += 1).or_insert(1) {
            1 => primed(field.name()),
            n => primed(&format!("{field}_{n}")),
        };
        statements.push(SubStatement::relation(dup(field.into(), copy.clone()), 1, span));
        Some(copy)
    });
    let mut definitions = vec![halting(Term::composite(terms), span, Origin::Data)];
    definitions.extend(halting_sides(&dup(value.clone(), primed("copy")), Origin::Derived));
    let derived = rule(Head::relation(dup(value, copy), span), statements);
    definitions.push(Definition::Rule(Rule { origin: Origin::Derived, ..derived }));
    definitions
}

/// Binds the head just read to a primitive, and says whether that is a built-in one.
pub(super) fn magic(name: &str, at: Span, read: &mut [Definition]) -> Result<bool, Diagnostic> {
    let rule = match read {
        [before @ .., Definition::Rule(rule)]
            if rule.sub_rules.is_empty() && before.iter().all(|d| d.origin() == Origin::Infix) =>
        {
            rule
        }
        _ => {
            let message = "`magic` takes one head, with no sub-rules or local definitions";
            return Err(Diagnostic::error("magic", message).at(at, ""));
        }
    };
    let primitive = [Primitive::Dup, Primitive::Eq, Primitive::ReadFile]
        .into_iter()
        .find(|primitive| primitive.name() == name)
        .unwrap_or_else(|| Primitive::Registered(name.to_owned()));
    let signature = primitive.signature();
    rule.primitive = Some(primitive);
    let Some((kept, yielded)) = signature else { return Ok(false) };
    let variables =
        |side: &[Party]| side.iter().flat_map(Party::variables).collect::<FxHashSet<_>>();
    if variables(&rule.inputs).contains(&yielded) {
        std::mem::swap(&mut rule.inputs, &mut rule.outputs);
    }
    let mut known = variables(&rule.inputs);
    if kept.iter().all(|var| known.contains(var))
        && known.insert(yielded)
        && known == variables(&rule.outputs)
    {
        return Ok(true);
    }
    let kept = kept.iter().map(|var| format!("`{var}`")).collect::<Vec<_>>().join(" and ");
    Err(Diagnostic::error("magic", format!("this head does not fit the primitive \"{name}\""))
        .at(rule.span, "")
        .help(format!("both sides must hold {kept}, and differ in `{yielded}` alone")))
}
