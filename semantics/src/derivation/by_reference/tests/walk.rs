//! A random walk through one program's states.
//!
//! It moves as a run would, so as to get somewhere, but never checks that a step is legal before
//! trying it. Round each step it also tries near misses: the same step with one thing changed.

use aleph_syntax::{self as syntax, Atom, DefId, Var};

use super::pair::Pair;
use super::programs::{Sample, spoilt};
use super::{Dice, Tally};
use crate::Way::{Backward, Forward};
use crate::derivation::by_reference::bindings::{plain, value, variable};
use crate::reference::Brackets::Square;
use crate::reference::{Context, Magic, Mediator, Member, Placed, Term};
use crate::step::marked::Focus;
use crate::{Action, Entry, Id, Step, Tables, Way};

/// The most moves in one walk.
const MOVES: usize = 20;

/// It ends after this many in a row that get nowhere.
const PATIENCE: usize = 4;

struct Walk<'a> {
    sample: &'a Sample,
    pair: Pair<'a>,
    dice: &'a mut Dice,
    tally: &'a mut Tally,
}

pub(super) fn walk(sample: &Sample, tables: &Tables, dice: &mut Dice, tally: &mut Tally) {
    let mut start = sample.start(dice);
    if dice.chance(4) {
        start.push(Entry::new(dice.below(2) as u64, Var::new("x").into(), syntax::Term::UNIT));
    }
    let Some(pair) = Pair::new(tables, &start, tally) else { return };
    let mut walk = Walk { sample, pair, dice, tally };
    if walk.dice.chance(35) {
        walk.tamper(Id(0));
    }
    let mut failures = 0;
    for _ in 0..MOVES {
        failures = if walk.one_move().is_some() { 0 } else { failures + 1 };
        if failures == PATIENCE {
            break;
        }
    }
    walk.try_to_end();
}

impl Walk<'_> {
    fn one_move(&mut self) -> Option<()> {
        let is_busy = |m: &Mediator| !m.matched.is_empty() || !m.gamma.is_empty();
        let busy = self.any(|_, it| matches!(it, Member::Mediator(m) if is_busy(m)));
        let idle = self.any(|_, it| matches!(it, Member::Mediator(_)));
        match (self.dice.below(24), busy, idle) {
            (0..17, Some(mediator), _) | (0..9, _, Some(mediator)) => self.work(mediator),
            (0..20, ..) => self.begin(),
            (20, ..) => self.any_term().and_then(|term| self.flip_mark(term)),
            (21, ..) => self.any_term().and_then(|term| self.ohc(term, Forward)),
            (22, ..) => self.any_term().and_then(|term| self.tamper(term)),
            _ => {
                self.try_to_end();
                self.any_term().and_then(|term| self.ohc(term, Backward))
            }
        }
    }

    /// Makes a mediator, for some term if there is one.
    fn begin(&mut self) -> Option<()> {
        let nested = self.any(|within, it| within.is_some() && matches!(it, Member::Term(_)));
        let term = nested.filter(|_| self.dice.chance(50)).or_else(|| self.any_term());
        if let Some(term) = term.filter(|_| self.dice.chance(10)) {
            self.tamper(term);
        }
        let sample = self.sample;
        let all = sample.rules.iter().flat_map(|&id| [(id, Forward), (id, Backward)]);
        let suits = |&(id, way): &(DefId, Way)| {
            let side =
                if way == Forward { &sample.rule(id).inputs } else { &sample.rule(id).outputs };
            side.is_empty() || term.is_some_and(|t| side.iter().any(|pi| self.resembles(t, pi)))
        };
        let suited: Vec<_> = all.clone().filter(suits).collect();
        let (definition, way) =
            self.dice.maybe(&suited).unwrap_or_else(|| self.dice.pick(&Vec::from_iter(all)));
        let (mediator, within) = (self.fresh(), term.and_then(|term| self.within(term)));
        self.act(Action::InstComp { definition, mediator, within }, Forward)?;
        if way == Backward {
            self.act(Action::Rev1 { mediator }, Forward)?;
        }
        if self.dice.chance(85) { self.input(mediator) } else { self.work(mediator) }
    }

    fn work(&mut self, mediator: Id) -> Option<()> {
        let (m, _) = self.pair.reference.mediator(mediator).ok()?;
        let (is_full, is_idle) = (m.unmatched.is_empty(), m.matched.is_empty());
        let has_sub_rules = !m.sub_rules.is_empty();
        match self.dice.below(20) {
            0 => self.dissolve(mediator),
            1 => self.dup(mediator),
            2 | 3 => self.cross(mediator),
            4 | 5 if has_sub_rules => self.sub1(mediator),
            4..16 if !is_full => self.input(mediator).or_else(|| match is_idle {
                true => self.dissolve(mediator),
                false => self.output(mediator),
            }),
            6..13 if has_sub_rules => self.sub1(mediator),
            6..8 => self.dup(mediator),
            8..16 => self.turn(mediator).and_then(|()| self.output(mediator)),
            _ if is_idle => self.dissolve(mediator),
            _ => self.output(mediator),
        }
    }

    fn turn(&mut self, mediator: Id) -> Option<()> {
        let (m, _) = self.pair.reference.mediator(mediator).ok()?;
        let action = match m.magic {
            Magic::None => Action::Rev2 { mediator },
            _ => Action::Prim { mediator },
        };
        let way = self.any_way();
        self.act(action, way)
    }

    fn input(&mut self, mediator: Id) -> Option<()> {
        let (_, notes) = self.pair.reference.mediator(mediator).ok()?;
        let side = self.pair.reference.side(&notes).ok()?.to_vec();
        let open = (0..side.len() as u32).filter(|party| !notes.matched.contains(party));
        let party = self.dice.maybe(&Vec::from_iter(open))?;
        let term = self.term_for(&side[party as usize], self.within(mediator))?;
        if self.is_marked(term) && self.dice.chance(92) {
            self.flip_mark(term);
        }
        self.act(Action::Inp { mediator, party, term }, Forward)?;
        let is_magic = self.sample.rule(notes.definition).primitive.is_some();
        let is_early = notes.matched.len() + 1 < side.len();
        match self.dice.below(5) {
            0..3 if is_magic => _ = self.turn(mediator),
            3 if is_magic => _ = self.cross(mediator).and_then(|()| self.turn(mediator)),
            0 | 1 if is_early => _ = self.turn(mediator),
            2 if is_early => _ = self.dup(mediator).and_then(|()| self.input(mediator)),
            _ => {}
        }
        Some(())
    }

    fn output(&mut self, mediator: Id) -> Option<()> {
        let (_, notes) = self.pair.reference.mediator(mediator).ok()?;
        let party = self.dice.maybe(&Vec::from_iter(notes.matched.iter().copied()))?;
        let term = self.fresh();
        self.act(Action::Inp { mediator, party, term }, Backward)?;
        if self.dice.chance(50) { self.dissolve(mediator) } else { Some(()) }
    }

    fn dissolve(&mut self, mediator: Id) -> Option<()> {
        let (_, notes) = self.pair.reference.mediator(mediator).ok()?;
        if notes.facing == Backward || self.dice.chance(30) {
            let way = self.any_way();
            self.act(Action::Rev1 { mediator }, way);
        }
        let is_misnamed = self.dice.chance(8);
        let definition =
            if is_misnamed { self.dice.pick(&self.sample.rules) } else { notes.definition };
        let within = self.within(mediator);
        self.act(Action::InstComp { definition, mediator, within }, Backward)
    }

    fn sub1(&mut self, mediator: Id) -> Option<()> {
        let (_, notes) = self.pair.reference.mediator(mediator).ok()?;
        let sub_rules = &self.sample.rule(notes.definition).sub_rules;
        let sub_rule = self.dice.below(sub_rules.len()) as u32;
        match self.term_for(&sub_rules[sub_rule as usize].party, Some(mediator)) {
            Some(term) if self.dice.chance(75) => {
                if self.dice.chance(10) {
                    self.tamper(term);
                }
                if !self.is_marked(term) && self.dice.chance(60) {
                    self.flip_mark(term);
                }
                self.act(Action::Sub1 { mediator, sub_rule, term }, Backward)
            }
            _ => {
                let term = self.fresh();
                self.act(Action::Sub1 { mediator, sub_rule, term }, Forward)?;
                for sub_rule in (0..sub_rules.len() as u32).filter(|&other| other != sub_rule) {
                    let back = Step::new(Action::Sub1 { mediator, sub_rule, term }, Backward);
                    self.pair.clone().step(&back, self.tally);
                }
                match self.dice.below(4) {
                    0 | 1 => self.sub1(mediator),
                    2 => self.cross(mediator),
                    _ => Some(()),
                }
            }
        }
    }

    /// (sub₂), out or in.
    fn cross(&mut self, mediator: Id) -> Option<()> {
        let bags = [Some(mediator), self.within(mediator)];
        let mut in_bag =
            |wanted| self.any(|bag, it| bag == wanted && matches!(it, Member::Term(_)));
        let terms: Vec<Id> = bags.into_iter().filter_map(&mut in_bag).collect();
        let term = self.dice.maybe(&terms)?;
        if self.has_nested(term) && self.dice.chance(40) {
            self.ohc(term, Forward);
        }
        if !self.is_marked(term) && self.dice.chance(60) {
            self.flip_mark(term);
        }
        let way = if self.within(term) == Some(mediator) { Forward } else { Backward };
        self.act(Action::Sub2 { mediator, term }, way)
    }

    fn dup(&mut self, mediator: Id) -> Option<()> {
        let (_, notes) = self.pair.reference.mediator(mediator).ok()?;
        let variable = self.dice.maybe(&notes.bindings).map_or(Var::new("x"), |it| variable(&it));
        let way = if self.dice.chance(70) { Forward } else { Backward };
        self.act(Action::Dup { mediator, variable }, way)?;
        if self.dice.chance(40) {
            self.act(Action::Dup { mediator, variable }, Backward)?;
        }
        Some(())
    }

    /// (term), by a halting pattern that fits, or else by one that nearly does.
    fn flip_mark(&mut self, term: Id) -> Option<()> {
        let tables = self.pair.fast.tables;
        let Focus::Composite(t) = &self.pair.fast.state().term(term).ok()?.focus else {
            return None;
        };
        let halting = tables.program.running().filter_map(|(id, it)| {
            let items = it.as_halting()?.pattern.items()?;
            let is_alike = items.first() == t.items.first().map(|first| first.stored());
            (is_alike || items.first() == Some(&Atom::S.into())).then_some(id)
        });
        let fitting = tables.halting.find(&t.items).filter(|_| self.dice.chance(90));
        let definition = fitting.or_else(|| halting.last())?;
        let (mediator, within) = (self.fresh(), self.within(term).filter(|_| self.dice.chance(85)));
        let way = if self.is_marked(term) { Backward } else { Forward };
        let lend = Action::InstHalt { definition, mediator, within };
        self.act(lend, Forward)?;
        let flipped = self.act(Action::Term { term, mediator }, way);
        if self.dice.chance(98) {
            self.act(lend, Backward);
        }
        flipped
    }

    /// One level down, most often to the last item, or one level up.
    fn ohc(&mut self, term: Id, way: Way) -> Option<()> {
        let Placed { x, t } = self.pair.reference.term(term).ok()?.clone();
        let (brackets, position) = match (way, x) {
            (Backward, Context::Hole { brackets, l, .. }) => (brackets, l.len()),
            (Backward, _) => return None,
            (Forward, _) => {
                let composites =
                    (0..t.items().len()).filter(|&n| t.items()[n].brackets().is_some());
                let position = self.dice.maybe(&Vec::from_iter(composites)).unwrap_or(0);
                (t.brackets()?, position)
            }
        };
        let position = position as u32;
        match brackets {
            Square => self.act(Action::Ohc2 { term, position }, way),
            _ => self.act(Action::Ohc1 { term, position }, way),
        }
    }

    /// Changes the mark of a nested composite.
    fn tamper(&mut self, term: Id) -> Option<()> {
        let most = self.dice.pick(&[1, 1, 1, 2, 2, 34]);
        let mut levels = 0;
        while levels < most && self.has_nested(term) && self.ohc(term, Forward).is_some() {
            levels += 1;
        }
        self.flip_mark(term);
        (0..levels).try_for_each(|_| self.ohc(term, Backward))
    }

    /// Claims the terms that are there, or nearly those.
    fn try_to_end(&mut self) {
        let entry = |member: &Member| match member {
            Member::Term(Placed { x: Context::Top(x), t }) => {
                Some(Entry::new(1, plain(x), plain(t)))
            }
            _ => None,
        };
        let mut end: Vec<_> = self.pair.reference.so_far.right().iter().filter_map(entry).collect();
        self.pair.end(&end, self.tally);
        if let Some(entry) = end.last_mut() {
            match self.dice.below(3) {
                0 => entry.count = self.dice.pick(&[0, 2]),
                1 => entry.context = spoilt(&entry.context, self.dice),
                _ => entry.body = spoilt(&entry.body, self.dice),
            }
            self.pair.end(&end, self.tally);
        }
    }

    /// Tries near misses on copies of the state, and then the step itself.
    fn act(&mut self, action: Action, way: Way) -> Option<()> {
        use Action::*;
        let mut step = Step::new(action, way);
        let near_misses = match action {
            InstHalt { .. } | InstComp { .. } | Rev1 { .. } | Ohc1 { .. } | Ohc2 { .. } => {
                usize::from(self.dice.chance(25))
            }
            Term { .. } => 1,
            _ => 2,
        };
        for _ in 0..near_misses {
            let near = self.near(&step);
            self.pair.clone().step(&near, self.tally);
        }
        if action.binds() && self.dice.chance(10) {
            step.bindings = self.claims(action);
        }
        self.pair.step(&step, self.tally).then_some(())
    }

    fn near(&mut self, step: &Step) -> Step {
        let mut near = step.clone();
        match self.dice.below(20) {
            0 | 1 => near.way = near.way.reversed(),
            2 | 3 if step.action.binds() || self.dice.chance(20) => {
                near.bindings = self.claims(step.action);
            }
            2..9 => near.action = self.with_another_field(step.action),
            _ => near = self.sibling(step),
        }
        near
    }

    /// Another rule, on the same things.
    fn sibling(&mut self, step: &Step) -> Step {
        use Action::*;
        let state = self.pair.fast.state();
        let named = step.action.term().filter(|&id| state.has(id));
        let Some(mediator) = step.action.mediator().filter(|&id| state.mediator(id).is_ok()) else {
            return match (step.action, named.or_else(|| self.any_term())) {
                (Ohc1 { term, position }, _) => Step::new(Ohc2 { term, position }, step.way),
                (Ohc2 { term, position }, _) => Step::new(Ohc1 { term, position }, step.way),
                (_, Some(term)) => {
                    let position = self.dice.below(4) as u32;
                    let action =
                        self.dice.pick(&[Ohc1 { term, position }, Ohc2 { term, position }]);
                    Step::new(action, Forward)
                }
                (_, None) => Step::new(Refl, step.way),
            };
        };
        let (new, way) = (self.fresh(), self.any_way());
        let term = named.or_else(|| self.any_term()).unwrap_or(new);
        let (m, notes) = self.pair.reference.mediator(mediator).expect("it is a mediator");
        let (definition, within) = (notes.definition, self.within(mediator));
        let party = self.dice.below((m.matched.iter().chain(m.unmatched.iter())).count().max(1));
        let sub_rule = self.dice.below(m.sub_rules.iter().count().max(1)) as u32;
        let variable = self.dice.maybe(&notes.bindings).map_or(Var::new("x"), |it| variable(&it));
        let is_beside = self.within(term) == within;
        let party = party as u32;
        let mut steps = vec![
            (Rev1 { mediator }, way),
            (Rev2 { mediator }, way),
            (Prim { mediator }, way),
            (Sub2 { mediator, term }, Forward),
            (Dup { mediator, variable }, way),
            (Inp { mediator, party, term: new }, Backward),
        ];
        if is_beside {
            steps.extend([
                (Inp { mediator, party, term }, Forward),
                (Sub2 { mediator, term }, Backward),
            ]);
        }
        if !m.sub_rules.is_empty() {
            steps.push((Sub1 { mediator, sub_rule, term: new }, Forward));
        }
        if notes.facing == Forward {
            steps.push((InstComp { definition, mediator, within }, Backward));
        }
        let (action, way) = self.dice.pick(&steps);
        Step::new(action, way)
    }

    fn with_another_field(&mut self, mut action: Action) -> Action {
        use Action::*;
        let is_term = self.dice.chance(50);
        let some = self.any(|_, member| matches!(member, Member::Term(_)) == is_term);
        let id = match self.dice.below(16) {
            0 => Id(5000),
            1 => self.fresh(),
            _ => some.unwrap_or(self.fresh()),
        };
        let changes_id = self.dice.chance(50);
        let shifted = |n: u32, dice: &mut Dice| dice.pick(&[n + 1, n.saturating_sub(1), n + 2]);
        match &mut action {
            InstComp { definition, mediator, within }
            | InstHalt { definition, mediator, within } => match self.dice.below(5) {
                0 => definition.0 = shifted(definition.0, self.dice),
                1 => definition.0 = self.dice.below(definition.0 as usize + 1) as u32,
                2 => *within = Some(id).filter(|&id| *within != Some(id)),
                3 => *definition = self.dice.pick(&self.sample.rules),
                _ => *mediator = id,
            },
            Ohc1 { position: n, .. } | Ohc2 { position: n, .. } => *n = shifted(*n, self.dice),
            Inp { party: n, .. } | Sub1 { sub_rule: n, .. } if !changes_id => {
                *n = shifted(*n, self.dice);
            }
            Term { term, .. } | Inp { term, .. } | Sub1 { term, .. } | Sub2 { term, .. }
                if is_term =>
            {
                *term = id;
            }
            Dup { variable, .. } if !changes_id => *variable = Var::new("unbound"),
            Term { mediator, .. }
            | Inp { mediator, .. }
            | Sub1 { mediator, .. }
            | Sub2 { mediator, .. }
            | Rev1 { mediator }
            | Rev2 { mediator }
            | Dup { mediator, .. }
            | Prim { mediator } => *mediator = id,
            Refl => {}
        }
        action
    }

    /// Values that its variables have or had, or that they might have.
    fn claims(&mut self, action: Action) -> Vec<(Var, syntax::Term)> {
        let notes = action.mediator().and_then(|id| self.pair.reference.mediator(id).ok());
        let held = notes.map(|(_, notes)| notes.bindings).unwrap_or_default();
        let claim = |dice: &mut Dice| {
            let Some(binding) = dice.maybe(&held) else {
                return (Var::new(dice.pick(&["v0", "x"])), syntax::Term::from(1));
            };
            let t = value(&binding).unwrap_or(syntax::Term::UNIT);
            (variable(&binding), if dice.chance(25) { spoilt(&t, dice) } else { t })
        };
        (0..1 + self.dice.below(2)).map(|_| claim(self.dice)).collect()
    }

    fn term_for(&mut self, party: &syntax::Party, bag: Option<Id>) -> Option<Id> {
        let ids = self.pair.reference.named.iter().filter(|(_, it)| it.within == bag);
        let ids: Vec<Id> = ids.map(|(&id, _)| id).filter(|&id| self.resembles(id, party)).collect();
        self.dice.maybe(&ids)
    }

    /// Whether both start with the same atom.
    fn resembles(&self, term: Id, party: &syntax::Party) -> bool {
        let head = party.body.items().and_then(|items| items.first()?.as_atom()).map(Term::Atom);
        self.pair.reference.term(term).is_ok_and(|xt| xt.t.items().first() == head.as_ref())
    }

    fn has_nested(&self, term: Id) -> bool {
        let nests = |xt: &Placed| xt.t.items().iter().any(|item| item.brackets().is_some());
        self.pair.reference.term(term).is_ok_and(nests)
    }

    fn is_marked(&self, term: Id) -> bool {
        self.pair.reference.term(term).is_ok_and(|xt| xt.t.brackets() == Some(Square))
    }

    fn within(&self, id: Id) -> Option<Id> {
        self.pair.reference.named.get(&id)?.within
    }

    fn fresh(&self) -> Id {
        (0..).map(Id).find(|id| !self.pair.reference.named.contains_key(id)).unwrap()
    }

    fn any(&mut self, is_wanted: impl Fn(Option<Id>, &Member) -> bool) -> Option<Id> {
        let named = self.pair.reference.named.iter();
        let ids = named.filter(|(_, it)| is_wanted(it.within, &it.member)).map(|(&id, _)| id);
        self.dice.maybe(&Vec::from_iter(ids))
    }

    fn any_term(&mut self) -> Option<Id> {
        self.any(|_, member| matches!(member, Member::Term(_)))
    }

    fn any_way(&mut self) -> Way {
        self.dice.pick(&[Forward, Backward])
    }
}
