//! Random concurrent programs.
//!
//! Most rules take terms that the bag or an earlier rule supplies, and give terms with new tags. So
//! most rules can fire, and most bags have few enough states to list.

use aleph_semantics::Entry;
use aleph_syntax::{Atom, Context, Term, Var};

use super::scene::{Party, Rule, Scene, free};
use crate::generate::Dice;

/// Sets these programs apart from the others of the same seed.
const STREAM: u64 = 1 << 63;

/// Each primitive, with the variables of its two sides.
const PRIMITIVES: [(&str, &[&str], &[&str]); 3] = [
    ("data.any.dup", &["orig"], &["orig", "copy"]),
    ("data.any.eq", &["x", "y"], &["x", "y", "p"]),
    ("lattice.walk", &["here", "to"], &["there", "from"]),
];

pub(super) fn scene(seed: u64, index: u64) -> Scene {
    let mut dice = Dice::new(seed, STREAM | index);
    let scene = Scene { implicit_dup: dice.chance(15), ..Scene::default() };
    let mut writer = Writer { dice, scene, made: Vec::new(), earlier: 0, tags: 0, variables: 0 };
    for _ in 0..writer.dice.pick(&[1, 2, 2, 3]) {
        writer.earlier = writer.made.len();
        if writer.dice.chance(8) {
            writer.primitive();
        } else if writer.scene.rules.is_empty() && writer.dice.chance(5) {
            return writer.with_reruns();
        } else if writer.scene.rules.len() < 3 {
            writer.rule(None);
        }
    }
    writer.scene
}

struct Writer {
    dice: Dice,
    scene: Scene,
    /// The parties whose terms may come about.
    made: Vec<Party>,
    /// How many of those came before the rule in hand.
    earlier: usize,
    tags: u8,
    variables: usize,
}

impl Writer {
    /// With a `call`, the rule takes a sub-rule's first body to its second.
    fn rule(&mut self, call: Option<[&Term; 2]>) {
        let (mut rule, here) = (Rule::default(), Context::Opaque(Var::new("c")));
        let parties = match call {
            Some([body, _]) => {
                rule.inputs.push(self.renamed(Party { context: here.clone(), body: body.clone() }));
                self.dice.pick(&[1, 1, 2])
            }
            None if self.dice.chance(3) => 0,
            None => self.dice.pick(&[1, 1, 1, 1, 2, 2, 2, 2, 2, 3]),
        };
        for opaque in ["c", "d", "e"].into_iter().take(parties).skip(rule.inputs.len()) {
            let mut party = self.wanted();
            let chance = if opaque == "c" || call.is_some() { 45 } else { 15 };
            if party.context == Context::Pattern(free()) && self.dice.chance(chance) {
                let name = if self.dice.chance(25) { "c" } else { opaque };
                party.context = Context::Opaque(Var::new(name));
            }
            if matches!(party.context, Context::Opaque(_)) && self.dice.chance(30) {
                self.nest();
            }
            rule.inputs.push(party);
        }
        let mut known = Vec::from_iter(rule.inputs.iter().flat_map(variables));
        if let [first, .., last] = known[..]
            && self.dice.chance(8)
        {
            let joined = |it: &Term| it.substitute(|v| (v == last).then(|| first.into()));
            rule.inputs.iter_mut().flat_map(Party::terms).for_each(|it| *it = joined(it));
            known = rule.inputs.iter().flat_map(variables).collect();
        }
        let sub_rules = match self.scene.rules.len() < 3 && self.tags < 12 {
            true if call.is_some() => self.dice.pick(&[0, 0, 0, 0, 0, 1]),
            true => self.dice.pick(&[0, 0, 0, 0, 1, 1, 1, 2]),
            false => 0,
        };
        for slot in ["s", "t"].into_iter().take(sub_rules) {
            rule.sub_rules.extend(self.sub_rule(Var::new(slot), &mut known));
        }
        if self.scene.implicit_dup && !known.is_empty() && self.dice.chance(60) {
            known.push(self.dice.pick(&known));
        }
        self.dice.shuffle(&mut known);
        let mut contexts = Vec::from_iter(rule.inputs.iter().map(|party| party.context.clone()));
        contexts.retain(|context| matches!(context, Context::Opaque(_)));
        if let Some([_, result]) = call {
            let body = result.substitute(|_| Some(self.taken(&mut known)));
            rule.outputs.push(Party { context: contexts.remove(0), body });
        }
        let least = if self.dice.chance(80) { parties } else { self.dice.between(0, 2) };
        self.outputs(&mut rule, contexts, known, least);
        self.scene.rules.push(rule);
    }

    fn primitive(&mut self) {
        let (name, taken, given) = self.dice.pick(&PRIMITIVES);
        let [mut taken, given] =
            [taken, given].map(|names| Vec::from_iter(names.iter().map(|it| Var::new(it))));
        let mut rule = Rule { magic: Some(name), ..Rule::default() };
        while !taken.is_empty() {
            let (context, body) = (self.context(&mut taken), self.body(&mut taken));
            let number = |_| Some(self.dice.pick(&[0, 0, 1]).into());
            let [context_value, body_value] = instances([&context, &body], number);
            self.scene.bag.push(Entry::new(1, context_value, body_value));
            rule.inputs.push(Party { context: Context::Pattern(context), body });
        }
        self.outputs(&mut rule, Vec::new(), given, 1);
        self.scene.rules.push(rule);
    }

    /// A rule that looks `y` up from `x`, and erases `x` by a table that need not be the inverse.
    fn with_reruns(mut self) -> Scene {
        let [x, y] = ["x", "y"].map(|name| Term::from(Var::new(name)));
        let party = |context, body| Party { context: Context::Opaque(Var::new(context)), body };
        let rule = |[from, to]: [Term; 2]| Rule {
            inputs: vec![party("c", from)],
            outputs: vec![party("c", to)],
            ..Rule::default()
        };
        let values = ["X", "Y"].map(|name| Term::from(Atom::new(name)));
        let sides = [&x, &y].map(|it| self.tagged(vec![it.clone()]));
        self.scene.bag.push(Entry::new(
            1,
            free(),
            sides[0].substitute(|_| Some(values[0].clone())),
        ));
        let mut caller = rule(sides);
        for (slot, key, result) in [("s", &x, &y), ("t", &y, &x)] {
            let bodies = [vec![key.clone()], vec![key.clone(), result.clone()]];
            let bodies = bodies.map(|fields| self.tagged(fields));
            for value in &values {
                let other = self.dice.pick(&values);
                let fill = |v| Some(if key.as_var() == Some(v) { value } else { &other }.clone());
                self.scene.rules.push(rule(instances([&bodies[0], &bodies[1]], fill)));
            }
            caller.sub_rules.extend(bodies.map(|body| party(slot, body)));
        }
        self.scene.rules.push(caller);
        self.scene
    }

    /// Adds parties until there are at `least` so many, and all that is known has its place.
    fn outputs(
        &mut self,
        rule: &mut Rule,
        mut opaque: Vec<Context>,
        mut known: Vec<Var>,
        least: usize,
    ) {
        while rule.outputs.len() < least || !known.is_empty() || !opaque.is_empty() {
            let mut party = if !self.made.is_empty() && self.dice.chance(22) {
                let mut old = self.dice.pick(&self.made);
                old.terms().for_each(|it| *it = it.substitute(|_| Some(self.taken(&mut known))));
                old
            } else {
                let context = if opaque.is_empty() { self.context(&mut known) } else { free() };
                Party { context: Context::Pattern(context), body: self.body(&mut known) }
            };
            self.made.push(party.clone());
            if party.context == Context::Pattern(free()) {
                party.context = opaque.pop().unwrap_or(party.context);
            }
            rule.outputs.push(party);
        }
    }

    /// The parties of one sub-rule. They trade some of what is `known` for new variables.
    fn sub_rule(&mut self, slot: Var, known: &mut Vec<Var>) -> Vec<Party> {
        let in_slot = |body| Party { context: Context::Opaque(slot), body };
        let kind = self.dice.below(100);
        if kind < 10
            && let Some(kept) = known.last()
        {
            let (dup, copy) =
                (Term::composite([Atom::new("Dup").into(), (*kept).into()]), self.variable());
            known.push(copy);
            let bodies = [vec![dup.clone(), Term::UNIT], vec![Term::UNIT, copy.into(), dup]];
            return bodies.map(|items| in_slot(Term::composite(items))).into();
        }
        if kind < 20 {
            let absorbed = self.wanted();
            known.extend(variables(&absorbed));
            return vec![absorbed];
        }
        let context = if kind < 50 { self.context(known) } else { free() };
        let call = self.body(known);
        if kind < 50 {
            let released = Party { context: Context::Pattern(context), body: call };
            self.made.push(released.clone());
            let absorbed = self.wanted();
            known.extend(variables(&absorbed));
            return vec![released, absorbed];
        }
        let mut learned = Vec::from_iter(call.variables().iter().map(|_| self.variable()));
        // A sub-rule that keeps its input can be rerun.
        if self.dice.chance(25) {
            learned = [vec![self.variable()], call.variables()].concat();
        }
        let result = match self.dice.chance(20) {
            true => self.renamed(in_slot(call.clone())).body,
            false => self.body(&mut learned),
        };
        known.extend(result.variables());
        for _ in 0..self.dice.pick(&[1, 1, 1, 2]) {
            self.rule(Some([&call, &result]));
        }
        vec![in_slot(call), in_slot(result)]
    }

    /// A top-level party with new variables, for a term that may come about or that the bag is given.
    fn wanted(&mut self) -> Party {
        let mut at = self.dice.below(self.made.len().max(1));
        if self.made.is_empty() || self.dice.chance(40) {
            let count = self.dice.pick(&[0, 1, 1, 2]);
            let mut fresh = Vec::from_iter((0..count).map(|_| self.variable()));
            let context = Context::Pattern(self.context(&mut fresh));
            let party = Party { context, body: self.body(&mut fresh) };
            self.made.push(party);
            at = self.made.len() - 1;
        }
        let party = self.made[at].clone();
        if at >= self.earlier || self.dice.chance(15) {
            (0..self.dice.pick(&[1, 1, 1, 1, 1, 2])).for_each(|_| self.supply(&party));
        }
        self.renamed(party)
    }

    fn supply(&mut self, party: &Party) {
        let Context::Pattern(context) = &party.context else { return };
        let [context, body] = instances([context, &party.body], |_| Some(self.value()));
        if self.scene.bag.iter().map(|entry| entry.count).sum::<u64>() < 4 {
            self.scene.bag.push(Entry::new(if self.dice.chance(8) { 2 } else { 1 }, context, body));
        }
    }

    /// Puts the bag's last term inside another, where only an opaque context can reach it.
    fn nest(&mut self) {
        if let Some(entry) = self.scene.bag.pop() {
            let body = self.tagged(vec![entry.body]);
            self.scene.bag.push(Entry { body, ..entry });
        }
    }

    fn renamed(&mut self, mut party: Party) -> Party {
        let mut new =
            |_| Some(if self.dice.chance(12) { self.constant() } else { self.variable().into() });
        party.terms().for_each(|term| *term = term.substitute(&mut new));
        party
    }

    /// A pattern for a top-level context, which may use up one of these variables.
    fn context(&mut self, known: &mut Vec<Var>) -> Term {
        let at = |place| Term::composite([Atom::new("At").into(), place]);
        match self.dice.below(20) {
            0 => Term::UNIT,
            1 => known.pop().map_or_else(free, Term::from),
            2..4 => at(self.taken(known)),
            _ => free(),
        }
    }

    /// A body with a new tag, which uses up at most two of these variables.
    fn body(&mut self, known: &mut Vec<Var>) -> Term {
        let mut fields = Vec::new();
        for _ in 0..self.dice.pick(&[1, 2, 2]) {
            fields.extend(known.pop().map(Term::from));
        }
        match self.dice.below(20) {
            0 => fields.push(self.constant()),
            1 | 2 => fields = vec![self.tagged(fields)],
            // No halting pattern matches this, so the party can be neither matched nor let go.
            3 if self.dice.chance(50) => fields.push(Term::composite([Atom::new("Busy").into()])),
            _ => {}
        }
        self.tagged(fields)
    }

    /// The composite may halt always, for one value alone, or never.
    fn tagged(&mut self, fields: Vec<Term>) -> Term {
        let (round, letter) = (self.tags / 16, char::from(b'A' + self.tags % 16));
        let tag = Term::from(Atom::new(&format!("{letter}{}", "'".repeat(round.into()))));
        self.tags += 1;
        let mut pattern = Vec::from_iter(["a", "b", "c"].map(|it| Term::from(Var::new(it))));
        pattern.truncate(fields.len());
        if !pattern.is_empty() && self.dice.chance(5) {
            pattern[0] = self.constant();
        }
        if self.dice.chance(92) {
            self.scene.halting.push(Term::composite([tag.clone()].into_iter().chain(pattern)));
        }
        Term::composite([tag].into_iter().chain(fields))
    }

    fn taken(&mut self, known: &mut Vec<Var>) -> Term {
        known.pop().map_or_else(|| self.constant(), Term::from)
    }

    /// A constant, or now and then a term that some rule may rewrite where it stands.
    fn value(&mut self) -> Term {
        if self.made.is_empty() || self.dice.chance(90) {
            return self.constant();
        }
        self.dice.pick(&self.made).body.substitute(|_| Some(self.constant()))
    }

    fn constant(&mut self) -> Term {
        match self.dice.below(20) {
            0 => 1.into(),
            1..8 => Atom::new("X").into(),
            _ => 0.into(),
        }
    }

    fn variable(&mut self) -> Var {
        self.variables += 1;
        Var::new(&format!("v{}", self.variables))
    }
}

fn variables(party: &Party) -> Vec<Var> {
    party.clone().terms().flat_map(|term| term.variables()).collect()
}

fn instances(patterns: [&Term; 2], mut value: impl FnMut(Var) -> Option<Term>) -> [Term; 2] {
    patterns.map(|pattern| pattern.substitute(&mut value))
}
