//! Programs that strain an evaluator: wide, deep, heavily shared, or open to a fork's wrong guess.
//!
//! Each relation takes one value to another, so that any may be called by a later one.

use aleph_syntax::{Loader, Query, Term};
use num_bigint::BigUint;

use super::Sample;
use super::dice::Dice;
use super::terms::{atom, call, cons, parts, replace_part, successor, tagged, var};

/// A relation, with values that it mostly halts on.
#[derive(Clone)]
struct Relation {
    name: Term,
    inputs: Vec<Term>,
}

struct Writer<'a> {
    dice: &'a mut Dice,
    text: String,
    /// The name of the relation that is being written.
    name: Term,
}

pub(super) fn sample(dice: &mut Dice, queries: usize) -> Sample {
    // Every pair is a value, so `(a b)` can turn out to be a number.
    let mut writer = Writer { dice, text: "! a b; ! P a b;\n".to_owned(), name: atom("R0") };
    let mut relations = Vec::new();
    for level in 0..writer.dice.between(2, 3) {
        writer.name = atom(&format!("R{level}"));
        let inputs = match (writer.dice.below(12), relations.last()) {
            (0..3, Some(inner)) => writer.map(inner),
            (3..8, Some(_)) => writer.stages(&relations),
            (8, Some(inner)) => writer.exchange(inner),
            (9, Some(inner)) => writer.guarded(inner),
            _ => writer.leaf(),
        };
        relations.push(Relation { name: writer.name.clone(), inputs });
    }
    let queries = Vec::from_iter((0..queries).map(|_| writer.query(&relations)));
    let program = Loader::new().load_text("extreme.al", &writer.text).expect("it is well formed");
    Sample::from_program(&program, queries).expect("it is shallow enough")
}

impl Writer<'_> {
    fn query(&mut self, relations: &[Relation]) -> Query {
        let chosen = self.dice.below(relations.len()).max(self.dice.below(relations.len()));
        let mut input = self.dice.pick(&relations[chosen].inputs);
        if self.dice.chance(20) {
            let all = parts(&input);
            let at = self.dice.below(all.len());
            let near = self.dice.pick(&[successor(all[at].clone()), atom("Odd"), Term::UNIT]);
            input = replace_part(&input, at, &near);
        }
        Query::new(call(&relations[chosen].name, &[input]), None)
    }

    /// Writes definitions in which `§` stands for the relation's name.
    fn write(&mut self, definitions: &str) {
        self.text += &definitions.replace('§', &self.name.to_string());
        self.text.push('\n');
    }

    fn several(&mut self, mut draw: impl FnMut(&mut Dice) -> Term) -> Vec<Term> {
        Vec::from_iter((0..6).map(|_| draw(self.dice)))
    }

    fn leaf(&mut self) -> Vec<Term> {
        match self.dice.below(10) {
            0 | 1 => self.table(),
            2 | 3 => self.crossing(),
            4 | 5 => self.wide_loop(),
            6 | 7 => self.deep(),
            8 => self.sharing(),
            _ => self.parity(),
        }
    }

    /// Many cases on one value: atoms, numbers and composites of several heads and lengths.
    fn table(&mut self) -> Vec<Term> {
        let (base, x) = (edge(self.dice), var("x"));
        let (mut closed, mut open) = (Vec::new(), Vec::new());
        for row in 0..self.dice.pick(&[4, 10, 20, 40]) {
            let key = atom(&format!("K{row}"));
            match self.dice.below(6) {
                0 | 1 => closed.push(key),
                2 | 3 => closed.push(Term::from(&base + row as u32)),
                4 => open.push(tagged(&key, std::slice::from_ref(&x))),
                _ => open.push(pair(key, x.clone())),
            }
        }
        let mut inputs = vec![Term::from(base)];
        for keys in [closed, open] {
            let mut images = keys.clone();
            self.dice.shuffle(&mut images);
            for (key, image) in keys.iter().zip(images) {
                self.write(&format!("{key} `§` {image};"));
                inputs.push(key.substitute(|_| Some(value(self.dice))));
            }
        }
        inputs
    }

    /// Counts up or down past the edge of a word, and then matches numerals on both sides of it.
    fn crossing(&mut self) -> Vec<Term> {
        let (base, stride) = (edge(self.dice), self.dice.between(1, 2));
        let more = (0..stride).fold(var("n"), |n, _| successor(n));
        let is_up = self.dice.chance(50);
        let (from, to) = if is_up { (var("n"), more) } else { (more, var("n")) };
        self.write(&format!("(P (S k) {from}) `§` (P (S j) y): (P k {to}) `§` (P j y)."));
        self.write("(P Z n) `§` (P Z y): n `§At` y.");
        for row in 0..self.dice.pick(&[6u32, 10]) {
            self.write(&format!("{} `§At` K{row};", &base + row));
        }
        self.several(|dice| {
            let count = dice.below(3);
            let start = dice.below(3) + if is_up { 0 } else { count * stride };
            pair(Term::from(count as u64), Term::from(&base + start))
        })
    }

    /// A loop that shuffles many variables, and wraps some of them, at each turn.
    fn wide_loop(&mut self) -> Vec<Term> {
        let width = self.dice.pick(&[2, 3, 3, 5, 5, 9, 9, 18, 18, 45, 45, 140, 270]);
        let [xs, ys] =
            ["x", "y"].map(|name| Vec::from_iter((0..width).map(|at| var(&format!("{name}{at}")))));
        let mut next = Vec::from_iter(xs.iter().map(|x| match self.dice.below(8) {
            0 | 1 => successor(x.clone()),
            2 => wrap(self.dice, x.clone()),
            _ => x.clone(),
        }));
        self.dice.shuffle(&mut next);
        let [xs, ys, next] = [xs, ys, next].map(Term::composite);
        let [xs, ys, next] = [&xs, &ys, &next].map(|items| items.show().body());
        self.write(&format!(
            "! §W {xs};
(P n (§W {xs})) `§` (P m (§W {ys})): ! §Go n Z {xs} = §Go Z m {ys}.
§Go (S n) m {xs} = §Go n (S m) {next};"
        ));
        let tag = atom(&format!("{}W", self.name));
        self.several(|dice| {
            let fields = Vec::from_iter((0..width).map(|_| value(dice)));
            pair(Term::from(dice.below(2 + 20 / width) as u64), tagged(&tag, &fields))
        })
    }

    /// Cases that differ only at the bottom of a deep pattern.
    fn deep(&mut self) -> Vec<Term> {
        let [left, right] = [(); 2].map(|()| {
            let depth = self.dice.pick(&[1, 3, 5, 9, 14, 30, 60]);
            (0..depth).fold(var("hole"), |inner, _| wrap(self.dice, inner))
        });
        let mut inputs = Vec::new();
        for (from, to) in [("(P A x)", "[x]"), ("[x . y]", "(P y x)"), ("(x y)", "(y x)")] {
            let [from, to] = [(&left, from), (&right, to)]
                .map(|(around, core)| around.substitute(|_| core.parse().ok()));
            self.write(&format!("{from} `§` {to};"));
            inputs.extend(self.several(|dice| from.substitute(|_| Some(value(dice)))));
        }
        inputs
    }

    /// Doubles two values again and again, and then compares them.
    fn sharing(&mut self) -> Vec<Term> {
        self.write(
            "(P n [a b c d]) `§` (P n [y c]): n a `§Grow` n y. n b `§Grow` n z. `Dup [y c]` [z d].
Z x `§Grow` Z x;
(S n) x `§Grow` (S m) (P y z): n x `§Grow` m y. `Dup y` z.",
        );
        self.several(|dice| {
            let tree =
                |depth, leaf| (0..depth).fold(leaf, |half: Term, _| pair(half.clone(), half));
            let depth = dice.pick(&[0, 0, 2, 3]);
            // A difference lies within what is shared, or after it.
            let [[a, b], [c, d]] = [85, 60].map(|alike| {
                let first = value(dice);
                [if dice.chance(alike) { first.clone() } else { value(dice) }, first]
            });
            let count = Term::from(dice.pick(&[1u64, 3, 7, 9]));
            pair(count, Term::list([tree(depth, a), tree(depth, b), c, d]))
        })
    }

    /// Rules that overlap, and that only the result of a recursion keeps apart.
    fn parity(&mut self) -> Vec<Term> {
        self.write(
            "Z `§` (P Even Z);
-- overlap exclusive
(S n) `§` (P Odd (S m)): n `§` (P Even m).
(S n) `§` (P Even (S m)): n `§` (P Odd m).",
        );
        self.several(|dice| Term::from(dice.below(5) as u64))
    }

    /// Rules that overlap, and that are told apart by a tag once some other work is done.
    fn guarded(&mut self, Relation { name, inputs }: &Relation) -> Vec<Term> {
        self.write(&format!(
            "-- overlap exclusive
(P t x) `§` (A y): x `{name}` z. t z `§A` y.
(P t x) `§` (B y): x `{name}` z. t z `§B` y.
A z `§A` z; B z `§B` [z];"
        ));
        self.several(|dice| pair(atom(dice.pick(&["A", "B"])), dice.pick(inputs)))
    }

    /// Maps over a list, with a key that each item hands on.
    fn map(&mut self, inner: &Relation) -> Vec<Term> {
        self.stage("§Item", &[var("k")], inner);
        self.write(
            "(P k []) `§` (P k []);
(P k [x . xs]) `§` (P k [y . ys]): [k] x `§Item` [k] y. (P k xs) `§` (P k ys).",
        );
        let is_light = inner.inputs.iter().all(|input| input.size() < 8);
        self.several(|dice| {
            let length = if is_light && dice.chance(25) { 16 } else { dice.below(4) };
            let items = Vec::from_iter((0..length).map(|_| dice.pick(&inner.inputs)));
            pair(value(dice), Term::list(items))
        })
    }

    /// Calls that depend on each other only through keys, so that a fork must guess those.
    fn stages(&mut self, relations: &[Relation]) -> Vec<Term> {
        let inner = Vec::from_iter((0..self.dice.between(2, 3)).map(|_| self.dice.pick(relations)));
        let (mut xs, mut ys, mut calls) = (Vec::new(), Vec::new(), String::new());
        for (at, inner) in inner.iter().enumerate() {
            let mut keys = vec![var("j"), var("k"), var("l")];
            self.dice.shuffle(&mut keys);
            keys.truncate(self.dice.pick(&[0, 2, 2, 3, 3]));
            self.stage(&format!("§Stage{at}"), &keys, inner);
            let keys = Term::list(keys);
            calls += &format!(" {keys} x{at} `§Stage{at}` {keys} y{at}.");
            xs.push(var(&format!("x{at}")));
            ys.push(var(&format!("y{at}")));
        }
        let (xs, ys) = (Term::list(xs), Term::list(ys));
        self.write(&format!("(P [j k l] {xs}) `§` (P [j k l] {ys}):{calls}"));
        self.several(|dice| {
            let keys = Term::list([(); 3].map(|()| value(dice)));
            pair(keys, Term::list(Vec::from_iter(inner.iter().map(|it| dice.pick(&it.inputs)))))
        })
    }

    /// Two calls that each yield what the other takes, so both must be made before either is matched.
    fn exchange(&mut self, inner: &Relation) -> Vec<Term> {
        self.stage("§Item", &[var("k")], inner);
        self.write(
            "(P [j k] [a b]) `§` (P [j k] [c d]): [j] a `§Item` [k] c. [k] b `§Item` [j] d.",
        );
        self.several(|dice| {
            let items = [(); 2].map(|()| dice.pick(&inner.inputs));
            pair(Term::list([value(dice), value(dice)]), Term::list(items))
        })
    }

    /// A call that gives each key back as it was, or one larger. So the order of two does not matter.
    fn stage(&mut self, name: &str, keys: &[Term], Relation { name: inner, .. }: &Relation) {
        let mut bump =
            |key: &Term| if self.dice.chance(40) { successor(key.clone()) } else { key.clone() };
        let after = Term::list(Vec::from_iter(keys.iter().map(&mut bump)));
        let before = Term::list(keys.to_vec());
        self.write(&format!("{before} x `{name}` {after} y: x `{inner}` y."));
    }
}

fn pair(a: Term, b: Term) -> Term {
    tagged(&atom("P"), &[a, b])
}

/// A number a little below the end of some kind of word.
fn edge(dice: &mut Dice) -> BigUint {
    (BigUint::from(1u8) << dice.pick(&[2u8, 30, 30, 30, 32, 64])) - dice.between(1, 4)
}

fn value(dice: &mut Dice) -> Term {
    match dice.below(8) {
        0..3 => Term::from(edge(dice)),
        3 | 4 => Term::from(dice.below(4) as u64),
        5 => atom(dice.pick(&["S", "A", "Nil"])),
        _ => {
            let inner = value(dice);
            wrap(dice, inner)
        }
    }
}

fn wrap(dice: &mut Dice, inner: Term) -> Term {
    match dice.below(5) {
        0 => successor(inner),
        1 => cons(atom("A"), inner),
        2 => pair(inner, Term::from(edge(dice))),
        3 => pair(Term::list([Term::UNIT]), inner),
        _ => tagged(&atom("Box"), &[inner]),
    }
}
