//! The patterns of definitions, with what is known of them before any term is matched.

use aleph_syntax::{self as syntax, DefId, Primitive, Term, Var};

use super::halting::HaltingPatterns;
use super::marked::Marked;
use crate::Way;

/// A string of patterns `π₁ … πₙ`.
pub(crate) struct Patterns {
    pub(crate) items: Vec<Term>,
    /// The same in the order that builds them: each composite follows its items.
    pub(crate) pieces: Vec<Piece>,
}

pub(crate) enum Piece {
    Atom(Marked),
    /// A number above zero. The prelude makes it halting, as it does the unit.
    Numeral(Marked),
    Unit(Marked),
    Var(Var),
    Composite {
        width: usize,
        /// Whether a halting pattern matches it whatever its variables hold.
        always_halts: bool,
    },
}

/// `π`
pub(crate) struct Party {
    pub(crate) context: ContextPattern,
    pub(crate) body: Patterns,
    /// A halting pattern that matches the body whatever its variables hold.
    pub(crate) halts_by: Option<DefId>,
}

pub(crate) enum ContextPattern {
    /// An opaque variable of a rule's head.
    Opaque(Var),
    /// An opaque variable of a sub-rule.
    Slot(Var),
    /// One pattern, for a top-level context.
    Top(Patterns),
}

/// `I = O: R`
pub(crate) struct Rule {
    sides: [Vec<Party>; 2],
    pub(crate) sub_rules: Vec<Party>,
    pub(crate) primitive: Option<Primitive>,
}

impl Rule {
    pub(crate) fn new(rule: &syntax::Rule, halting: &HaltingPatterns) -> Rule {
        let side = |parties: &[syntax::Party]| {
            parties.iter().map(|party| Party::new(party, ContextPattern::Opaque, halting)).collect()
        };
        let sub_rule =
            |sub: &syntax::SubRule| Party::new(&sub.party, ContextPattern::Slot, halting);
        Rule {
            sides: [side(&rule.inputs), side(&rule.outputs)],
            sub_rules: rule.sub_rules.iter().map(sub_rule).collect(),
            primitive: rule.primitive.clone(),
        }
    }

    /// The side that a run in this direction starts from.
    #[inline]
    pub(crate) fn side(&self, facing: Way) -> &[Party] {
        &self.sides[facing as usize]
    }
}

impl Party {
    fn new(
        party: &syntax::Party,
        opaque: fn(Var) -> ContextPattern,
        halting: &HaltingPatterns,
    ) -> Party {
        let context = match &party.context {
            syntax::Context::Opaque(variable) => opaque(*variable),
            syntax::Context::Pattern(label) => {
                ContextPattern::Top(Patterns::new(std::slice::from_ref(label)))
            }
        };
        let mut body = Patterns::of_body(&party.body);
        let halts_by = halting.find(&body.note_what_halts(halting));
        Party { context, body, halts_by }
    }

    /// The [key](super::bindings::Binding::key) of each binding that a match gives.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (Var, bool)> + '_ {
        let (opaque, label) = match &self.context {
            ContextPattern::Opaque(variable) => (Some((*variable, true)), &[][..]),
            ContextPattern::Slot(_) => (None, &[][..]),
            ContextPattern::Top(label) => (None, &label.pieces[..]),
        };
        let ordinary = label.iter().chain(&self.body.pieces).filter_map(|piece| match piece {
            Piece::Var(variable) => Some((*variable, false)),
            _ => None,
        });
        opaque.into_iter().chain(ordinary)
    }
}

impl Patterns {
    pub(crate) fn of_body(body: &Term) -> Patterns {
        Patterns::new(body.items().as_deref().unwrap_or_default())
    }

    fn new(patterns: &[Term]) -> Patterns {
        let mut pieces = Vec::new();
        let mut pending: Vec<&Term> = patterns.iter().collect();
        while let Some(pattern) = pending.pop() {
            let whole = || Marked::throughout(pattern.clone());
            let piece = match (pattern.as_var(), pattern.stored_items()) {
                (Some(variable), _) => Piece::Var(variable),
                (_, None) if pattern.as_atom().is_some() => Piece::Atom(whole()),
                (_, None) => Piece::Numeral(whole()),
                (_, Some([])) => Piece::Unit(whole()),
                (_, Some(items)) => {
                    pending.extend(items);
                    Piece::Composite { width: items.len(), always_halts: false }
                }
            };
            pieces.push(piece);
        }
        pieces.reverse();
        Patterns { items: patterns.to_vec(), pieces }
    }

    /// Tries each composite with its variables unknown, and returns the outermost items so built.
    fn note_what_halts(&mut self, halting: &HaltingPatterns) -> Vec<Marked> {
        let mut built = Vec::new();
        for piece in &mut self.pieces {
            let term = match piece {
                Piece::Atom(whole) | Piece::Numeral(whole) | Piece::Unit(whole) => whole.clone(),
                Piece::Var(_) => Marked::unknown(),
                Piece::Composite { width, always_halts } => {
                    let items = built.split_off(built.len() - *width);
                    *always_halts = halting.find(&items).is_some();
                    Marked::composite(true, items)
                }
            };
            built.push(term);
        }
        built
    }
}
