//! The way in from `aleph_syntax`, and the limits that make plain recursion safe.

use aleph_syntax::{self as syntax, Var, View};

use super::Brackets::Round;
use super::ContextPattern::{Opaque, Slot};
use super::Unmet::{NotGround, TooLarge};
use super::premises::Met;
use super::{ContextPattern, Definition, Magic, Party, Pattern, Rule, Term};

/// The most levels of nesting in a definition or a state. The number `n` has `n`.
pub(crate) const MAX_DEPTH: usize = 256;

/// The most atoms, variables, composites, holes and mediators in one.
pub(crate) const MAX_SIZE: usize = 100_000;

pub(crate) fn import_definition(definition: &syntax::Definition) -> Met<Definition> {
    let size = &mut Size::default();
    let rule = match definition {
        syntax::Definition::Halting(it) => {
            return Ok(Definition::Halting(pattern(&it.pattern, 0, size)?));
        }
        syntax::Definition::Rule(rule) => rule,
    };
    let mut party = |party, opaque: fn(Var) -> ContextPattern| import_party(party, opaque, size);
    Ok(Definition::Rule(Rule {
        inputs: rule.inputs.iter().map(|it| party(it, Opaque)).collect::<Met<_>>()?,
        outputs: rule.outputs.iter().map(|it| party(it, Opaque)).collect::<Met<_>>()?,
        sub_rules: rule.sub_rules.iter().map(|it| party(&it.party, Slot)).collect::<Met<_>>()?,
        magic: rule.primitive.as_ref().map_or(Magic::None, |f| Magic::Apply(f.name().into())),
    }))
}

/// Each `(x, t)`, in order.
pub(crate) fn import_written<'a>(
    terms: impl Iterator<Item = (&'a syntax::Term, &'a syntax::Term)>,
) -> Met<Vec<(Term, Term)>> {
    let size = &mut Size::default();
    let mut term = |t| ground(&pattern(t, 0, size)?);
    terms.map(|(x, t)| Ok((term(x)?, term(t)?))).collect()
}

pub(super) fn import_term(t: &syntax::Term) -> Met<Term> {
    ground(&pattern(t, 0, &mut Size::default())?)
}

pub(crate) fn import_party(
    party: &syntax::Party,
    opaque: fn(Var) -> ContextPattern,
    size: &mut Size,
) -> Met<Party> {
    let context = match &party.context {
        syntax::Context::Opaque(lambda) => opaque(*lambda),
        syntax::Context::Pattern(tau) => ContextPattern::Top(pattern(tau, 0, size)?),
    };
    Ok(Party { context, body: pattern(&party.body, 0, size)? })
}

/// `view` shows the number `n + 1` as `(S n)`.
fn pattern(tau: &syntax::Term, depth: usize, size: &mut Size) -> Met<Pattern> {
    size.add_one(depth)?;
    Ok(match tau.view() {
        View::Atom(alpha) => Pattern::Atom(alpha),
        View::Var(v) => Pattern::Var(v),
        View::Composite(items) => {
            let items = items.iter().map(|item| pattern(item, depth + 1, size));
            Pattern::Composite(items.collect::<Met<_>>()?)
        }
    })
}

/// "A physical term is simply a pattern term without variables."
fn ground(tau: &Pattern) -> Met<Term> {
    match tau {
        Pattern::Atom(alpha) => Ok(Term::Atom(*alpha)),
        Pattern::Var(_) => Err(NotGround),
        Pattern::Composite(items) => {
            Ok(Term::Composite(Round, items.iter().map(ground).collect::<Met<_>>()?))
        }
    }
}

/// How much of a definition or a state has been met so far.
#[derive(Default)]
pub(crate) struct Size(usize);

impl Size {
    pub(crate) fn add_one(&mut self, depth: usize) -> Met {
        self.0 += 1;
        if depth <= MAX_DEPTH && self.0 <= MAX_SIZE { Ok(()) } else { Err(TooLarge) }
    }
}
