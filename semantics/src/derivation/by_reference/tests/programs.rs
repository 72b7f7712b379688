//! Random programs, and bags of terms that fit their rules or nearly do.

use aleph_syntax::{Atom, Context, DefId, Loader, Party, Program, Rule, Term, Var};

use super::Dice;
use crate::Entry;

/// Rules that chance would seldom write.
const SPECIAL: &[&str] = &[
    r#"magic "data.any.dup" {c| Copy orig} = {c| Copied orig copy}; ! Copy x;"#,
    r#"magic "data.any.eq" {c| Eq x y; Free| Coin} = {c| Eqd x y p}; ! Coin;"#,
    r#"magic "data.any.eq" {c| Eq x y x} = {c| Eqd x y p x}; ! Eq x y z;"#,
    r#"magic "io.file.read" {c| Read path} = {c| Got path contents};"#,
    r#"magic "lattice.walk" {(At here)| Walk to x} = {(At there)| Walked from x}; ! Walk x y;"#,
    r#"magic "lattice.walk" {c| Walk here to} = {c| Walked there from};"#,
    r#"magic "lattice.walk" {c| Walk here here to} = {c| Walked there from here};"#,
    r#"magic "lattice.walk" {Free| Walk} = {Free| Walked there from}; ! Walk;"#,
    "{Free| Go n} = {(At n)| Here}; {(At 1)| Here} = {Free| One}; {(At 2)| Here} = {Free| Two};",
    "{Free| Twin} = {Free| Other}; {Free| Twin} = {Free| Other}; ! Twin; ! Twin;",
    "{Free| Same} = {Free| Same}: d| Flag. ! Flag;",
    "{Free| Two; Free| Two} = {Free| Too; Free| Too}: Free| Two. ! Two;",
    "{} = {Free| Made x}: Free| Ask x. ! Ask x;",
    "{c| Both x x} = {c| One x}: d| Ask x. e| Ask x. ! Ask x;",
    "{c| Try x} = {c| Tried}: d| Is x. d| Is A. d| Is 1. d| Is [0]. ! Is x;",
    "{Free| Ask} = {Free| Told}: Free| Is A. Free| Is B. (At 1)| Is A. ! Is x;",
    "{c| Go n} = {c| Went}: (At n)| Here. (At 1)| Here. (At 2)| Here. ! Here;",
    "{c| Peek x} = {c| Peeked}: d| Busy. d| Is x. ! Is 1;",
    "{c| Hold} = {c| Held}: d| Box 1 [2]. ! Box x y;",
    r#"magic "data.any.dup" {c| Copy orig; Free| Ink} = {c| Copied orig copy; Free| Inked};"#,
    "{c| First x; Free| Second y} = {c| Third x y};",
    "{c| Wrap x} = {c| Wrapped (Busy x)}: d| Is (Busy). ! Is x;",
    "{c| Go n} = {c| Went n}: [n]| Here. [1]| Here. [2]| Here. ! Here;",
    "{c| Left; c| Right c} = {c| Joined c};",
    "{c| Go x} = {c| Gone y}: d| Box x. d| Box y. {$c| Box x} = {$c| Boxed x}; ! Box x;",
    "{c| In x} = {c| Out x}; ! Out (In x); ! In Z; ! In 1; ! In [x];",
];

const VALUES: &[&str] = &["A", "0", "1", "1", "2", "()", "[1]", "\"a\"", "(Busy)", "[(Busy)]"];

/// How a program's patterns are stretched.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Plain,
    /// Past the 32 levels at which the fast checker stops recursing.
    Deep,
    /// Past the 64 positions that it keeps in one word.
    Wide,
}

pub(super) struct Sample {
    pub(super) text: String,
    pub(super) program: Program,
    /// The rules that are not the prelude's.
    pub(super) rules: Vec<DefId>,
}

impl Sample {
    /// The kinds of program take turns, so that a short test has some of each.
    pub(super) fn new(turn: usize, dice: &mut Dice) -> Sample {
        let shape = match turn % 32 {
            1 | 9 | 17 | 25 => Shape::Deep,
            3 => Shape::Wide,
            _ => Shape::Plain,
        };
        let mut writer = Writer { dice, shape, text: String::new(), bodies: Vec::new() };
        if shape == Shape::Deep {
            // So that a term of the wrong length has its marks, and only one thing is wrong.
            writer.text += "! W; ! W a; ! W a b; ! K; ! K a; ! K a b; ! K a b c; ! K a b c d;\n";
        }
        if turn.is_multiple_of(2) {
            writer.text = SPECIAL[turn / 2 % SPECIAL.len()].to_owned();
        } else {
            (0..1 + writer.dice.below(2)).for_each(|_| writer.rule());
        }
        let text = writer.text;
        let loader = Loader::new().primitive("lattice.walk").implicit_dup(dice.chance(70));
        let program = loader.load_text("", &text).unwrap_or_else(|why| panic!("{why}\n{text}"));
        let first = program
            .definitions()
            .iter()
            .rposition(|it| it.as_rule().is_some_and(Rule::is_replaced_by_dup));
        let own = program.running().skip_while(|(id, _)| Some(id.0 as usize) <= first);
        let rules = own.filter(|(_, it)| it.as_rule().is_some()).map(|(id, _)| id).collect();
        Sample { text, program, rules }
    }

    pub(super) fn rule(&self, id: DefId) -> &Rule {
        self.program.rule(id).expect("it names a rule")
    }

    /// Terms for one side of a rule, and some more.
    pub(super) fn start(&self, dice: &mut Dice) -> Vec<Entry> {
        let values = [self.value(dice), self.value(dice)];
        let rule = self.rule(dice.pick(&self.rules));
        let side = if dice.chance(65) { &rule.inputs } else { &rule.outputs };
        let mut parties: Vec<&Party> = side.iter().take(3).collect();
        let others = rule.sub_rules.iter().map(|it| &it.party).chain(side.iter().take(2));
        parties.extend(others.filter(|_| dice.chance(40)));
        let entry = |party: &Party| {
            let count = if dice.chance(12) { 2 } else { 1 };
            let context = match &party.context {
                Context::Pattern(label) => instance(label, &values, dice),
                Context::Opaque(_) => parse(dice.pick(&["()", "Free", "Free", "(At 1)"])),
            };
            let body = instance(&party.body, &values, dice);
            match dice.below(12) {
                0..2 => Entry::new(count, context, spoilt(&body, dice)),
                2 => Entry::new(count, spoilt(&context, dice), body),
                _ => Entry::new(count, context, body),
            }
        };
        let mut entries: Vec<Entry> = parties.into_iter().map(entry).collect();
        if let Some(Entry { context, body, .. }) = dice.maybe(&entries) {
            entries.push(Entry::new(1, context, spoilt(&body, dice)));
        }
        if rule.primitive.is_some() {
            // A bystander that halts, and so can enter a Γ.
            entries.push(Entry::new(2, parse("Free"), parse("1")));
        }
        entries
    }

    fn value(&self, dice: &mut Dice) -> Term {
        let inputs = &self.rule(dice.pick(&self.rules)).inputs;
        match inputs.first() {
            Some(party) if party.body.size() < 12 && dice.chance(25) => {
                instance(&party.body, &[parse("0"), parse("A")], dice)
            }
            _ => parse(dice.pick(VALUES)),
        }
    }
}

fn instance(pattern: &Term, values: &[Term], dice: &mut Dice) -> Term {
    let points: &[&str] =
        dice.pick(&[&["0", "1", "2"][..], &["[0]", "[1]", "[A]", "[0 0]"], &["0", "A"]]);
    pattern.substitute(|variable| {
        let texts: &[&str] = match variable.name() {
            "path" => &["\"f\"", "\"f\"", "\"g\"", "A"],
            "contents" => &["\"hi\"", "\"hi\"", "\"ho\""],
            "p" => &["True", "False"],
            "n" => &["1", "2"],
            "orig" | "copy" => &["1", "1", "1", "A", "[(Busy)]"],
            "x" | "y" if dice.chance(50) => &["1", "A"],
            "here" | "there" | "to" | "from" => points,
            _ => return Some(dice.pick(values)),
        };
        Some(parse(dice.pick(texts)))
    })
}

/// The term with one change, most often at the end of its longest branch.
pub(super) fn spoilt(term: &Term, dice: &mut Dice) -> Term {
    let Some(mut items) = term.items().map(|items| items.to_vec()) else {
        return parse(dice.pick(&["B", "B", "1", "()"]));
    };
    let largest = (0..items.len()).max_by_key(|&at| items[at].size());
    match largest {
        Some(at) if items[at].size() > 8 && dice.chance(98) => items[at] = spoilt(&items[at], dice),
        Some(_) if dice.chance(55) => {
            let at = items.len() - 1 - dice.below(items.len().min(3));
            items[at] = if dice.chance(25) { parse("B") } else { spoilt(&items[at], dice) };
        }
        Some(_) if dice.chance(50) => _ = items.pop(),
        _ => items.push(parse("A")),
    }
    Term::composite(items)
}

fn parse(text: &str) -> Term {
    text.parse().unwrap()
}

struct Writer<'a> {
    dice: &'a mut Dice,
    shape: Shape,
    text: String,
    /// Those written so far, which a sub-rule may call.
    bodies: Vec<Term>,
}

impl Writer<'_> {
    fn rule(&mut self) {
        let count = if self.shape == Shape::Wide { 66 } else { self.dice.below(4) };
        let name = |n: usize| Var::new(&format!("v{n}"));
        let mut variables: Vec<Var> = (0..count).map(name).collect();
        if count > 0 && self.dice.chance(if self.shape == Shape::Deep { 60 } else { 15 }) {
            variables.push(name(0));
        }
        let opaque = self.dice.chance(60);
        let inputs = self.side(&variables, opaque.then_some("c"));
        let mut sub_rules = String::new();
        for slot in ["d", "e"].into_iter().take(self.dice.below(3)) {
            let context = if self.dice.chance(65) { slot } else { "Free" };
            let used = self.dice.below(variables.len().min(2) + 1);
            let call = match self.dice.chance(40) && self.shape == Shape::Plain {
                true => self.call(&variables[..used]),
                false => self.body(&variables[..used]),
            };
            let renamed = |v: Var| Var::new(&format!("{v}'"));
            let back = call.substitute(|v| Some(renamed(v).into()));
            variables[..used].iter_mut().for_each(|v| *v = renamed(*v));
            sub_rules += &format!(" {context}| {}. {context}| {}.", items(&call), items(&back));
        }
        let mut outputs = self.side(&variables, opaque.then_some("c"));
        if self.shape == Shape::Wide && self.dice.chance(30) {
            outputs += &"; Free| Crowd".repeat(66);
        }
        let end = if sub_rules.is_empty() { ";" } else { ":" };
        self.text += &format!("{{{inputs}}} = {{{outputs}}}{end}{sub_rules}\n");
    }

    /// One or two parties, which share out these variables.
    fn side(&mut self, variables: &[Var], opaque: Option<&str>) -> String {
        if self.shape == Shape::Plain && self.dice.chance(35) {
            let (some, others) = variables.split_at(self.dice.below(variables.len() + 1));
            return format!("{}; {}", self.party(some, opaque), self.party(others, None));
        }
        self.party(variables, opaque)
    }

    fn party(&mut self, variables: &[Var], opaque: Option<&str>) -> String {
        let (context, variables) = match (opaque, variables) {
            (Some(opaque), _) => (opaque.to_owned(), variables),
            (_, [v, rest @ ..]) if self.dice.chance(40) => (
                self.dice.pick(&["(At _)", "(At (S _))", "[_]", "$_"]).replace('_', v.name()),
                rest,
            ),
            _ => {
                (self.dice.pick(&["Free", "Free", "()", "(At 1)", "\"a\""]).to_string(), variables)
            }
        };
        format!("{context}| {}", items(&self.body(variables)))
    }

    fn call(&mut self, variables: &[Var]) -> Term {
        let mut variables = variables.iter();
        let body = self.dice.pick(&self.bodies);
        body.substitute(|_| Some(variables.next().map_or(Atom::Z.into(), |&v| v.into())))
    }

    fn body(&mut self, variables: &[Var]) -> Term {
        let mut parts: Vec<Term> = variables.iter().map(|&v| v.into()).collect();
        for _ in 0..self.dice.below(3) {
            let constant = parse(self.dice.pick(&["A", "A", "0", "2", "()", "\"a\""]));
            parts.insert(self.dice.below(parts.len() + 1), constant);
        }
        if self.shape == Shape::Deep {
            let kept = self.dice.below(parts.len().min(2) + 1);
            let mut inner = self.composite("K", parts.split_off(kept));
            for _ in 0..self.dice.pick(&[30, 31, 32, 37, 37, 37, 37]) {
                inner = Term::composite([parse("W"), inner]);
            }
            parts.push(inner);
        } else if self.dice.chance(45) {
            let inner = parts.split_off(self.dice.below(parts.len() + 1));
            parts.push(self.composite("K", inner));
        }
        let body = self.composite(&format!("P{}", self.bodies.len()), parts);
        self.bodies.push(body.clone());
        body
    }

    /// It may halt always, only as it stands, only for some values, or never.
    fn composite(&mut self, head: &str, parts: Vec<Term>) -> Term {
        let any = (0..parts.len()).map(|n| Var::new(&format!("h{n}")).into());
        let general = Term::composite([parse(head)].into_iter().chain(any));
        let composite = Term::composite([parse(head)].into_iter().chain(parts));
        let halting = match self.dice.below(10) {
            0..4 => general,
            4..8 => composite.clone(),
            8 => composite.substitute(|_| Some(Term::from(1))),
            _ => return composite,
        };
        self.text += &format!("! {};\n", items(&halting));
        composite
    }
}

fn items(composite: &Term) -> String {
    let items = composite.items().expect("it is a composite");
    items.iter().map(Term::to_string).collect::<Vec<_>>().join(" ")
}
