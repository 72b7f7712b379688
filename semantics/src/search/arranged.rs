//! The program's definitions, arranged for searching.

use std::ops::Range;
use std::sync::OnceLock;

use aleph_syntax::{Atom, Context, DefId, Definition, Term, Var};

use super::survey::{Site, Survey};
use super::unmarked::{Index, Pattern, Values};
use crate::{Tables, Way};

/// A position in [`Rules::rules`].
pub(crate) type RuleId = usize;
/// A position in [`Rules::parties`].
pub(crate) type PartyId = usize;
/// A position in [`Rule::variables`].
pub(crate) type VarId = usize;

pub(crate) struct Rules<'t> {
    pub(crate) tables: &'t Tables<'t>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) parties: Vec<Party>,
    pub(crate) halting: Vec<Pattern>,
    pub(crate) halting_index: Index<usize>,
    pub(crate) opaque_index: Index<PartyId>,
    pub(crate) top_level_index: Index<PartyId>,
    /// The sides that have no parties.
    pub(crate) empty_sides: Vec<(RuleId, Side)>,
    /// Whether some party may match a number, so that the focus has to enter numbers.
    pub(crate) rewrites_numbers: bool,
    /// Whether a sub-term might meet a top-level term that does not halt. If so, any rule has to be
    /// tried inside a mediator, since only there can such a term come about.
    pub(crate) has_guests: bool,
    /// Whether a sub-term can react with other terms at all.
    has_open_slots: bool,
    /// Whether a passage is given its route, which only a derivation reads.
    pub(super) keeps_routes: bool,
}

pub(crate) struct Rule {
    pub(crate) definition: DefId,
    sides: [Parties; 2],
    pub(crate) sub_rules: Range<PartyId>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) duplicates: bool,
    pub(crate) is_primitive: bool,
    pub(crate) is_sequential: bool,
    /// Whether no variable repeats within a side or a sub-rule's party.
    pub(crate) is_linear: bool,
    pub(crate) has_top_level_sub_rule: bool,
    pub(crate) has_slots: bool,
}

pub(crate) struct Variable {
    pub(crate) name: Var,
    pub(crate) is_opaque: bool,
    /// The most bindings of it that one side or one sub-rule needs.
    pub(crate) most_copies: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Side {
    Inputs,
    Outputs,
}

pub(crate) struct Parties {
    pub(crate) parties: Range<PartyId>,
    pub(crate) variables: Vec<VarId>,
}

pub(crate) struct Party {
    pub(crate) rule: RuleId,
    /// Nothing for a sub-rule.
    pub(crate) side: Option<Side>,
    pub(crate) seat: Seat,
    pub(crate) body: Pattern,
    /// Each occurrence, in the context and then the body.
    pub(crate) variables: Vec<VarId>,
    /// Whether the composites that must halt for it to match or be built do so whatever its values.
    pub(crate) always_halts: OnceLock<bool>,
}

/// The kind of a party's context.
pub(crate) enum Seat {
    /// A head's opaque variable, which is the party's first variable.
    Anywhere,
    Top(Pattern),
    /// A sub-rule's opaque variable.
    Slot(Var),
}

/// One side of a rule, with values for all its parties in order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Head {
    pub(crate) rule: RuleId,
    pub(crate) side: Side,
    pub(crate) values: Values,
}

impl<'t> Rules<'t> {
    pub(crate) fn new(tables: &'t Tables<'t>) -> Rules<'t> {
        let mut rules = Rules {
            tables,
            rules: Vec::new(),
            parties: Vec::new(),
            halting: Vec::new(),
            halting_index: Index::default(),
            opaque_index: Index::default(),
            top_level_index: Index::default(),
            empty_sides: Vec::new(),
            rewrites_numbers: false,
            has_guests: false,
            has_open_slots: false,
            keeps_routes: true,
        };
        for (id, definition) in tables.program().running() {
            match definition {
                Definition::Rule(rule) => rules.add_rule(id, rule),
                Definition::Halting(halting) => {
                    rules.halting_index.insert(&halting.pattern, rules.halting.len());
                    rules.halting.push(Pattern::new(&halting.pattern));
                }
            }
        }
        let mut written = tables.program().running().filter_map(|(_, def)| def.as_rule());
        rules.has_guests = written.any(|rule| needs_guests(rule, &mut Survey::new(&rules)));
        let reaches_out = |party: &Party| {
            let rule = &rules.rules[party.rule];
            matches!(party.seat, Seat::Anywhere)
                && (!rule.is_sequential || rule.has_top_level_sub_rule)
        };
        rules.has_open_slots =
            rules.parties.iter().any(reaches_out) && rules.rules.iter().any(|rule| rule.has_slots);
        rules.has_guests &= rules.has_open_slots;
        rules
    }

    /// Whether a live mediator may want a top-level term for this party.
    pub(crate) fn may_be_guest(&self, party: PartyId) -> bool {
        match &self.parties[party] {
            Party { side: None, .. } => true,
            Party { seat: Seat::Top(_), .. } => self.has_open_slots,
            _ => self.has_guests,
        }
    }

    /// The parties of a head, each with its share of the values.
    pub(crate) fn parties_of<'a>(
        &'a self,
        head: &'a Head,
    ) -> impl Iterator<Item = (&'a Party, &'a [Term])> {
        let mut values = &head.values[..];
        let parties = &self.parties[self.rules[head.rule].side(head.side).parties.clone()];
        parties.iter().map(move |party| {
            let own;
            (own, values) = values.split_at(party.variables.len());
            (party, own)
        })
    }

    /// Each occurrence of a variable in a head, with its value.
    pub(crate) fn bindings_of(&self, head: &Head) -> Vec<(VarId, Term)> {
        let variables = &self.rules[head.rule].side(head.side).variables;
        variables.iter().copied().zip(head.values.iter().cloned()).collect()
    }

    /// The head that a site fills, if its side has no other party.
    pub(crate) fn lone_head(&self, site: Site) -> Option<Head> {
        let Party { rule, side, .. } = self.parties[site.party];
        let side = side.filter(|&side| self.rules[rule].side(side).parties.len() == 1)?;
        Some(Head { rule, side, values: site.values })
    }

    /// The other side of a `magic` rule, if the primitive is defined here.
    pub(crate) fn convert(&self, entry: &Head) -> Option<Head> {
        let (rule, side) = (&self.rules[entry.rule], entry.side.other());
        let (mut places, mut terms) = (Vec::new(), Vec::new());
        for (&id, value) in rule.side(entry.side).variables.iter().zip(&entry.values) {
            let Variable { name, is_opaque, .. } = rule.variables[id];
            if is_opaque { &mut places } else { &mut terms }.push((name, value.clone()));
        }
        self.tables.convert(rule.definition, entry.side.way(), &mut terms).ok()?;
        let values = rule.side(side).variables.iter().map(|&id| {
            let Variable { name, is_opaque, .. } = rule.variables[id];
            let bindings = if is_opaque { &mut places } else { &mut terms };
            Some(bindings.remove(bindings.iter().position(|binding| binding.0 == name)?).1)
        });
        let values = values.collect::<Option<Values>>()?;
        (places.is_empty() && terms.is_empty()).then_some(Head { rule: entry.rule, side, values })
    }

    fn add_rule(&mut self, definition: DefId, rule: &aleph_syntax::Rule) {
        let mut variables = Vec::new();
        let sides = [(Side::Inputs, &rule.inputs), (Side::Outputs, &rule.outputs)];
        let sides = sides.map(|(side, parties)| {
            self.empty_sides.extend(parties.is_empty().then_some((self.rules.len(), side)));
            let parties = self.add_parties(Some(side), parties.iter(), &mut variables);
            let own = self.parties[parties.clone()].iter().flat_map(|party| &party.variables);
            Parties { variables: own.copied().collect(), parties }
        });
        let sub_parties = rule.sub_rules.iter().map(|sub_rule| &sub_rule.party);
        let sub_rules = self.add_parties(None, sub_parties, &mut variables);
        let subs = &self.parties[sub_rules.clone()];
        let groups = sides.iter().map(|side| &side.variables);
        for group in groups.chain(subs.iter().map(|party| &party.variables)) {
            let mut sorted = group.clone();
            sorted.sort_unstable();
            for run in sorted.chunk_by(|a, b| a == b) {
                let most = &mut variables[run[0]].most_copies;
                *most = run.len().max(*most);
            }
        }
        self.rules.push(Rule {
            definition,
            sides,
            sub_rules,
            duplicates: self.tables.program().implicit_dup(),
            is_primitive: rule.primitive.is_some(),
            is_sequential: rule.sequential().is_some(),
            is_linear: variables.iter().all(|variable| variable.most_copies == 1),
            has_top_level_sub_rule: subs.iter().any(|party| matches!(party.seat, Seat::Top(_))),
            has_slots: subs.iter().any(|party| matches!(party.seat, Seat::Slot(_))),
            variables,
        });
    }

    fn add_parties<'a>(
        &mut self,
        side: Option<Side>,
        parties: impl Iterator<Item = &'a aleph_syntax::Party>,
        known: &mut Vec<Variable>,
    ) -> Range<PartyId> {
        let mut number = |name, is_opaque| {
            known.iter().position(|v| (v.name, v.is_opaque) == (name, is_opaque)).unwrap_or_else(
                || {
                    known.push(Variable { name, is_opaque, most_copies: 1 });
                    known.len() - 1
                },
            )
        };
        let first = self.parties.len();
        for party in parties {
            let mut variables = Vec::new();
            let seat = match &party.context {
                Context::Opaque(slot) if side.is_none() => Seat::Slot(*slot),
                Context::Opaque(name) => {
                    variables.push(number(*name, true));
                    self.opaque_index.insert(&party.body, self.parties.len());
                    self.rewrites_numbers |= may_match_a_number(&party.body);
                    Seat::Anywhere
                }
                Context::Pattern(context) => {
                    self.top_level_index.insert(&party.body, self.parties.len());
                    Seat::Top(Pattern::new(context))
                }
            };
            variables.extend(party.variables().into_iter().map(|name| number(name, false)));
            let body = Pattern::new(&party.body);
            let (rule, always_halts) = (self.rules.len(), OnceLock::new());
            self.parties.push(Party { rule, side, seat, body, variables, always_halts });
        }
        first..self.parties.len()
    }
}

fn needs_guests(rule: &aleph_syntax::Rule, survey: &mut Survey) -> bool {
    let is_opaque = |party: &&aleph_syntax::Party| matches!(party.context, Context::Opaque(_));
    let [inputs, outputs] =
        [&rule.inputs, &rule.outputs].map(|side| side.iter().filter(is_opaque).count());
    // A pattern halts as a term only if all its instances do.
    let mut top_level = rule.sides().filter(|party| !is_opaque(party));
    match inputs.max(outputs) {
        0 => false,
        1 => top_level.any(|party| !survey.halts(&party.body)),
        _ => true,
    }
}

fn may_match_a_number(mut pattern: &Term) -> bool {
    while let Some([head, rest]) = pattern.stored_items()
        && (head.as_atom() == Some(Atom::S) || head.as_var().is_some())
    {
        pattern = rest;
    }
    pattern.is_nat() || pattern.as_var().is_some()
}

impl Rule {
    pub(crate) fn side(&self, side: Side) -> &Parties {
        &self.sides[side as usize]
    }
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Inputs, Side::Outputs];

    pub(crate) fn other(self) -> Side {
        Side::BOTH[1 - self as usize]
    }

    /// The way that a rule runs from this side.
    pub(crate) fn way(self) -> Way {
        if self == Side::Inputs { Way::Forward } else { Way::Backward }
    }
}
