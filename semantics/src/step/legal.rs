//! The tables with no cleverness, against which tests compare: every legal step, and bag equality.

use rustc_hash::FxHashMap;

use super::bindings::{Binding, Value};
use super::context::Context;
use super::fast_rules;
use super::firings::Unifications;
use super::marked::{Focus, Marked};
use super::state::{Mediator, Member};
use crate::{Action, Id, State, Step, Tables, Way};

impl Tables<'_> {
    /// Each step but (refl) that is legal in this state, and where it leads. It tries them all.
    #[doc(hidden)]
    pub fn legal_steps(&self, state: &State) -> Vec<(Step, State)> {
        let (mut legal, mut next) = (Vec::new(), state.clone());
        for action in self.actions(state) {
            let mediator = action.mediator().and_then(|id| state.mediator(id).ok());
            for bindings in mediator.filter(|_| action.binds()).map_or(vec![Vec::new()], choices) {
                for way in [Way::Forward, Way::Backward] {
                    let used = &mut Unifications::default();
                    if fast_rules::trans(self, &mut next, action, way, &bindings, used).is_ok() {
                        let step = Step { action, way, bindings: bindings.clone() };
                        legal.push((step, std::mem::replace(&mut next, state.clone())));
                    }
                }
            }
        }
        legal
    }

    fn actions(&self, state: &State) -> Vec<Action> {
        let new = (0..).map(Id).find(|&id| !state.has(id)).unwrap_or(state.new_id());
        let terms = state.residents().filter(|&(id, _)| state.term(id).is_ok());
        let terms: Vec<Id> = terms.map(|(id, _)| id).chain([new]).collect();
        let (mut actions, mut bags) = (Vec::new(), vec![None]);
        for (id, resident) in state.residents() {
            let (mediator, within) = (id, resident.within);
            match &resident.member {
                Member::Term(xt) => {
                    let width = if let Focus::Composite(t) = &xt.focus { t.items.len() } else { 0 };
                    let hole =
                        if let Context::Hole(hole) = &xt.context { hole.position + 1 } else { 0 };
                    for position in 0..width.max(hole) as u32 {
                        actions.push(Action::Ohc1 { term: id, position });
                        actions.push(Action::Ohc2 { term: id, position });
                    }
                }
                &Member::Halting(definition) => {
                    actions.push(Action::InstHalt { definition, mediator, within });
                    actions.extend(terms.iter().map(|&term| Action::Term { term, mediator }));
                }
                Member::Mediator(m) => {
                    bags.push(Some(id));
                    actions.push(Action::InstComp { definition: m.definition, mediator, within });
                    self.actions_of(mediator, m, &terms, &mut actions);
                }
            }
        }
        for within in bags {
            actions.extend(self.program.running().map(|(definition, it)| match it.as_rule() {
                Some(_) => Action::InstComp { definition, mediator: new, within },
                None => Action::InstHalt { definition, mediator: new, within },
            }));
        }
        actions
    }

    fn actions_of(&self, mediator: Id, m: &Mediator, terms: &[Id], actions: &mut Vec<Action>) {
        let Ok(rule) = self.rule(m.definition) else { return };
        actions.extend([
            Action::Rev1 { mediator },
            Action::Rev2 { mediator },
            Action::Prim { mediator },
        ]);
        let mut variables: Vec<_> = m.bindings.iter().map(|bound| bound.variable).collect();
        variables.sort();
        variables.dedup();
        actions.extend(variables.into_iter().map(|variable| Action::Dup { mediator, variable }));
        for &term in terms {
            let inp = |party| Action::Inp { mediator, party, term };
            let sub1 = |sub_rule| Action::Sub1 { mediator, sub_rule, term };
            actions.push(Action::Sub2 { mediator, term });
            actions.extend((0..rule.side(m.facing).len() as u32).map(inp));
            actions.extend((0..rule.sub_rules.len() as u32).map(sub1));
        }
    }
}

/// Every way to claim values that are not their variable's latest.
fn choices(m: &Mediator) -> Vec<Vec<(aleph_syntax::Var, aleph_syntax::Term)>> {
    let mut choices = vec![Vec::new()];
    for (position, bound) in m.bindings.iter().enumerate() {
        let later = &m.bindings[position + 1..];
        if let Some(value) = bound.term()
            && later.iter().any(|other| other.key() == bound.key())
            && !later.contains(bound)
        {
            let claim = [(bound.variable, value.plain())];
            choices
                .extend(choices.clone().into_iter().map(|claims| [&claims[..], &claim].concat()));
        }
    }
    choices
}

impl State {
    /// A text that two states share exactly if they are equal as bags, whatever their ids.
    #[doc(hidden)]
    pub fn canonical(&self) -> String {
        let mut outside_in = self.bag(None);
        let mut visited = 0;
        while let Some(&id) = outside_in.get(visited) {
            outside_in.extend(self.bag(Some(id)));
            visited += 1;
        }
        let mut texts = FxHashMap::default();
        let bag_text = |texts: &mut FxHashMap<Id, String>, within| {
            sorted(self.bag(within).iter().filter_map(|id| texts.remove(id)))
        };
        for (id, resident) in
            outside_in.iter().rev().filter_map(|&id| Some((id, self.get(id).ok()?)))
        {
            let text = match &resident.member {
                Member::Term(xt) => {
                    format!("{}:{}", exact_context(&xt.context), xt.focus.to_marked().stored())
                }
                Member::Halting(definition) => format!("⟨{}⟩", definition.0),
                Member::Mediator(m) => format!(
                    "⟨{} {:?} {} {} {}⟩",
                    m.definition.0,
                    m.facing,
                    sorted(m.matched.iter().map(|party| party.to_string())),
                    sorted(m.bindings.iter().map(exact_binding)),
                    bag_text(&mut texts, Some(id)),
                ),
            };
            texts.insert(id, text);
        }
        bag_text(&mut texts, None)
    }
}

fn sorted(texts: impl Iterator<Item = String>) -> String {
    let mut texts: Vec<_> = texts.collect();
    texts.sort();
    format!("{{{}}}", texts.join(", "))
}

fn exact_binding(bound: &Binding) -> String {
    match &bound.value {
        Value::Term(term) => format!("{}↦{}", bound.variable, term.stored()),
        Value::Context(context) => format!("{}↦{}:", bound.variable, exact_context(context)),
    }
}

fn exact_context(mut context: &Context) -> String {
    let mut text = String::new();
    loop {
        match context {
            Context::Top(label) => return format!("{text}{}", label.stored()),
            Context::Slot(variable) => return format!("{text}{variable}"),
            Context::Hole(hole) => {
                let rest: Vec<_> = hole.rest.iter().map(Marked::stored).collect();
                text += &format!("•{} {} {rest:?} in ", hole.position, hole.marked);
                context = &hole.outer;
            }
        }
    }
}
