//! SMT-LIB scripts about terms.
//!
//! `Term` is a datatype. `(leaf n)` is the number `n` if `n ≥ 0`, and an atom otherwise, so no
//! name of the user's is ever a symbol. `(cN …)` is a composite of N items. A composite of a
//! length that a script does not mention behaves as one more atom, so nothing is lost by leaving
//! it out. "`t` matches `p`" is always the equation `t = p`, with fresh constants for variables.

use std::collections::BTreeSet;
use std::fmt::Write;

use aleph_syntax::{Atom, Term, Var};
use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Z3 recurses on terms, and may share our stack.
pub(super) const MAX_DEPTH: usize = 1000;
/// A longer term gets a name, so that a script grows with the storage of its terms.
const MAX_INLINE: usize = 120;

/// Declarations and assertions. Every variable in its terms comes from [`Script::fresh`].
#[derive(Default)]
pub(super) struct Script {
    /// One word, for a file name.
    pub(super) topic: &'static str,
    question: String,
    /// `a1`, `a2` and so on.
    atoms: IndexSet<Atom, FxBuildHasher>,
    lengths: BTreeSet<usize>,
    body: String,
    symbols: usize,
    named: FxHashMap<Term, Written>,
    wanted: BTreeSet<Var>,
    too_deep: bool,
}

/// The constants that stand for the variables of one use of a definition.
pub(super) type Renaming = FxHashMap<Var, Term>;

/// The values of the constants that a script wanted.
pub(super) struct Model(pub(super) FxHashMap<Var, Term>);

#[derive(Clone)]
struct Written {
    text: String,
    depth: usize,
    may_be_number: bool,
}

impl Script {
    pub(super) fn new(topic: &'static str, question: String) -> Script {
        let (atoms, lengths) = (IndexSet::from_iter([Atom::S]), BTreeSet::from([0, 2]));
        Script { topic, question, atoms, lengths, ..Script::default() }
    }

    /// A new constant that stands for a term.
    pub(super) fn fresh(&mut self) -> Term {
        Var::new(&self.declare('v', "Term")).into()
    }

    /// A new Boolean constant.
    pub(super) fn flag(&mut self) -> String {
        self.declare('b', "Bool")
    }

    /// The pattern with a constant for each variable: a new one, unless `renaming` has it.
    pub(super) fn rename(&mut self, pattern: &Term, renaming: &mut Renaming) -> Term {
        pattern.substitute(|var| Some(renaming.entry(var).or_insert_with(|| self.fresh()).clone()))
    }

    /// The formula that `term` matches `pattern`.
    pub(super) fn matches(&mut self, term: &Term, pattern: &Term) -> String {
        let instance = pattern.substitute(|_| Some(self.fresh()));
        self.equal(term, &instance)
    }

    pub(super) fn equal(&mut self, left: &Term, right: &Term) -> String {
        if left == right {
            return "true".into();
        }
        format!("(= {} {})", self.term(left), self.term(right))
    }

    pub(super) fn differ(&mut self, left: &Term, right: &Term) -> String {
        format!("(not {})", self.equal(left, right))
    }

    /// Gives a formula a name.
    pub(super) fn define(&mut self, formula: &str) -> String {
        self.definition('d', "Bool", formula)
    }

    pub(super) fn assert(&mut self, formula: &str) {
        self.command(&format!("(assert {formula})"));
    }

    pub(super) fn command(&mut self, command: &str) {
        _ = writeln!(self.body, "{command}");
    }

    /// Asks for the values of this term's constants, should there be a model.
    pub(super) fn want(&mut self, term: &Term) {
        self.wanted.extend(term.variables());
    }

    pub(super) fn wanted(&self) -> impl Iterator<Item = Var> {
        self.wanted.iter().copied()
    }

    pub(super) fn term(&mut self, term: &Term) -> String {
        let mut open: Vec<(&Term, &[Term], Vec<Written>)> = Vec::new();
        let mut next = term;
        loop {
            let mut done = match (self.named.get(next), next.stored_items()) {
                (Some(written), _) => written.clone(),
                (None, Some(items @ [first, ..])) => {
                    open.push((next, items, Vec::new()));
                    next = first;
                    continue;
                }
                (None, _) => self.simple(next),
            };
            loop {
                let Some((term, items, mut written)) = open.pop() else { return done.text };
                written.push(done);
                if let Some(item) = items.get(written.len()) {
                    next = item;
                    open.push((term, items, written));
                    break;
                }
                done = self.composite(term, items, &written);
            }
        }
    }

    fn simple(&mut self, term: &Term) -> Written {
        let text = if let Some(n) = term.as_nat() {
            format!("(leaf {n})")
        } else if let Some(atom) = term.as_atom() {
            format!("a{}", self.atoms.insert_full(atom).0 + 1)
        } else {
            term.as_var().map_or("c0", Var::name).into()
        };
        Written { text, depth: 0, may_be_number: term.is_nat() || term.as_var().is_some() }
    }

    fn composite(&mut self, term: &Term, items: &[Term], written: &[Written]) -> Written {
        let may_be_number = matches!((items, written), ([head, _], [_, rest])
            if rest.may_be_number && (head.as_var().is_some() || head.as_atom() == Some(Atom::S)));
        self.lengths.insert(items.len());
        let mut text = if may_be_number { "(pair".into() } else { format!("(c{}", items.len()) };
        written.iter().for_each(|item| _ = write!(text, " {}", item.text));
        text.push(')');
        let depth = 1 + written.iter().map(|item| item.depth).max().unwrap_or(0);
        self.too_deep |= depth > MAX_DEPTH;
        if text.len() <= MAX_INLINE {
            return Written { text, depth, may_be_number };
        }
        let named = Written { text: self.definition('t', "Term", &text), depth, may_be_number };
        self.named.insert(term.clone(), named.clone());
        named
    }

    fn declare(&mut self, prefix: char, sort: &str) -> String {
        self.symbols += 1;
        _ = writeln!(self.body, "(declare-const {prefix}{} {sort})", self.symbols);
        format!("{prefix}{}", self.symbols)
    }

    fn definition(&mut self, prefix: char, sort: &str, value: &str) -> String {
        self.symbols += 1;
        _ = writeln!(self.body, "(define-fun {prefix}{} () {sort} {value})", self.symbols);
        format!("{prefix}{}", self.symbols)
    }

    /// Everything that comes before `check-sat`, with one more assertion. None if it is too deep.
    pub(super) fn problem(&self, goal: &str) -> Option<String> {
        let mut text = String::from("(set-option :produce-models true)\n(set-logic ALL)\n");
        text += "(declare-datatypes ((Term 0)) ((\n  (leaf (value Int))";
        for length in &self.lengths {
            let items: String = (0..*length).map(|i| format!(" (c{length}-{i} Term)")).collect();
            _ = write!(text, "\n  (c{length}{items})");
        }
        text += ")))\n";
        for number in 1..=self.atoms.len() {
            _ = writeln!(text, "(define-fun a{number} () Term (leaf (- {number})))");
        }
        text += "(define-fun pair ((x Term) (y Term)) Term\n  \
            (ite (and (= x a1) ((_ is leaf) y) (>= (value y) 0)) (leaf (+ (value y) 1)) (c2 x y)))\n";
        (!self.too_deep).then(|| format!("{text}{}(assert {goal})\n", self.body))
    }

    pub(super) fn get_values(&self) -> String {
        let names: Vec<_> = self.wanted().map(Var::name).collect();
        if names.is_empty() {
            String::new()
        } else {
            format!("(get-value ({}))\n", names.join(" "))
        }
    }

    /// Comments for a reader. They are printable ASCII, so no name can end one.
    pub(super) fn preface(&self) -> String {
        let legend =
            self.atoms.iter().zip(1..).map(|(atom, n)| format!("a{n} is {}", Term::from(*atom)));
        let escape = |c: char| match c {
            ' '..='~' => c.to_string(),
            _ => c.escape_unicode().to_string(),
        };
        let comment =
            |line: String| format!("; {}\n", line.chars().map(escape).collect::<String>());
        std::iter::once(self.question.clone()).chain(legend).map(comment).collect()
    }

    /// What `(leaf n)` stands for.
    pub(super) fn leaf(&self, n: &BigInt) -> Term {
        if let Some(number) = n.to_biguint() {
            return number.into();
        }
        let known = usize::try_from(n.magnitude()).ok().and_then(|n| self.atoms.get_index(n - 1));
        known.copied().unwrap_or_else(|| Atom::new(&format!("Other{}", n.magnitude()))).into()
    }
}

impl Model {
    pub(super) fn value(&self, term: &Term) -> Term {
        term.substitute(|var| self.0.get(&var).cloned())
    }
}

/// The formula that a constant is a number below ten.
pub(super) fn is_digit(constant: Var) -> String {
    format!("(and ((_ is leaf) {constant}) (<= 0 (value {constant}) 9))")
}

/// The conjunction.
pub(super) fn all(formulas: impl IntoIterator<Item = String>) -> String {
    connect("and", "true", "false", formulas)
}

/// The disjunction.
pub(super) fn any(formulas: impl IntoIterator<Item = String>) -> String {
    connect("or", "false", "true", formulas)
}

fn connect(name: &str, unit: &str, zero: &str, parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.into_iter().filter(|part| part != unit).collect();
    match parts.len() {
        0 => unit.into(),
        1 => parts.remove(0),
        _ if parts.iter().any(|part| part == zero) => zero.into(),
        _ => format!("({name} {})", parts.join(" ")),
    }
}

/// Gives the variables of `pattern` the parts of `term` that stand in their places.
pub(super) fn bind(pattern: &Term, term: &Term, renaming: &mut Renaming) {
    crate::plain_matching::bind(pattern, term, |var, part| {
        renaming.entry(var).or_insert_with(|| part.clone());
        true
    });
}
