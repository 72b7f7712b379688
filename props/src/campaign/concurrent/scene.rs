//! A concurrent program with the bag that it starts from, and its shrinking.

use std::collections::BTreeSet;
use std::fmt;

use aleph_semantics::Entry;
use aleph_syntax::{Atom, Context, Loader, Program, Rejection, Term};

use crate::generate::rewrite;

#[derive(Clone, Default)]
pub(super) struct Scene {
    pub(super) halting: Vec<Term>,
    pub(super) rules: Vec<Rule>,
    pub(super) bag: Vec<Entry>,
    pub(super) implicit_dup: bool,
}

#[derive(Clone, Default)]
pub(super) struct Rule {
    pub(super) magic: Option<&'static str>,
    pub(super) inputs: Vec<Party>,
    pub(super) outputs: Vec<Party>,
    pub(super) sub_rules: Vec<Party>,
}

#[derive(Clone)]
pub(super) struct Party {
    pub(super) context: Context,
    pub(super) body: Term,
}

pub(super) fn free() -> Term {
    Atom::new("Free").into()
}

/// A bag as `aleph explore -e` reads it.
pub(super) fn bag_text(bag: &[Entry]) -> String {
    let text = |Entry { count, context, body }: &Entry| {
        let copies = if *count == 1 { String::new() } else { format!("{count} * ") };
        format!("{copies}{context}| {}", body.show().body())
    };
    format!("{{{}}}", Vec::from_iter(bag.iter().map(text)).join("; "))
}

impl Scene {
    pub(super) fn source(&self) -> String {
        let halting = self.halting.iter().map(|it| format!("! {};\n", it.show().body()));
        halting.chain(self.rules.iter().map(|rule| format!("{rule}\n"))).collect()
    }

    pub(super) fn load(&self) -> Result<Program, Rejection> {
        let loader = Loader::new().primitive("lattice.walk").implicit_dup(self.implicit_dup);
        loader.load_text("generated.al", &self.source())
    }

    pub(super) fn definitions(&self) -> usize {
        self.halting.len() + self.rules.len()
    }

    /// Shrinks for as long as something smaller `fails`. It stops at once when that gives `None`.
    pub(super) fn minimise(mut self, mut fails: impl FnMut(&Scene) -> Option<bool>) -> Scene {
        'smaller: loop {
            let weight = self.weight();
            for scene in self.edits().into_iter().filter(|scene| scene.weight() < weight) {
                match fails(&scene) {
                    Some(true) => self = scene,
                    Some(false) => continue,
                    None => break,
                }
                continue 'smaller;
            }
            return self;
        }
    }

    /// The scene after each of many small changes, the boldest first. Some do not load.
    fn edits(&self) -> Vec<Scene> {
        let mut edits = Vec::new();
        let mut edit = |change: &dyn Fn(&mut Scene)| {
            let mut scene = self.clone();
            change(&mut scene);
            edits.push(scene);
        };
        (0..self.rules.len()).for_each(|at| edit(&|it| _ = it.rules.remove(at)));
        for at in 0..self.bag.len() {
            edit(&|it| _ = it.bag.remove(at));
            edit(&|it| it.bag[at].count = 1);
        }
        (0..self.halting.len()).for_each(|at| edit(&|it| _ = it.halting.remove(at)));
        edit(&|it| it.implicit_dup = false);
        for (at, rule) in self.rules.iter().enumerate() {
            for (list, parties) in rule.clone().lists().into_iter().enumerate() {
                edit(&|it| it.rules[at].lists()[list].clear());
                for party in 0..parties.len() {
                    edit(&|it| _ = it.rules[at].lists()[list].remove(party));
                }
            }
            let variables =
                rule.clone().terms().into_iter().flat_map(|it| it.variables()).collect();
            for variable in BTreeSet::into_iter(variables) {
                let fixed = |it: &Term| it.substitute(|v| (v == variable).then(|| 0.into()));
                edit(&|it| it.rules[at].terms().into_iter().for_each(|it| *it = fixed(it)));
            }
        }
        let terms = Vec::from_iter(self.clone().terms().into_iter().map(|term| term.clone()));
        let parts = BTreeSet::from_iter(terms.iter().flat_map(Term::parts));
        let tags = BTreeSet::from_iter(parts.iter().filter_map(|it| it.stored_items()?.first()));
        for (&tag, field) in tags.iter().flat_map(|tag| [(tag, 1), (tag, 2)]) {
            let narrower = |part: Term| match part.stored_items() {
                Some(items) if items.len() > field && items[0] == *tag => {
                    Term::composite([&items[..field], &items[field + 1..]].concat())
                }
                _ => part,
            };
            edit(&|scene| scene.rewrite(&narrower));
        }
        for &old in parts.iter().filter(|part| part.as_atom().is_none()) {
            let items = old.stored_items().unwrap_or_default().iter().skip(1).cloned();
            for new in items.chain([0.into(), free()]) {
                edit(&|it| it.rewrite(&|part| if part == *old { new.clone() } else { part }));
            }
        }
        edits.retain(|it| it.bag.iter().all(|entry| entry.body.items().is_some()));
        edits
    }

    fn rewrite(&mut self, change: &dyn Fn(Term) -> Term) {
        self.terms().into_iter().for_each(|term| *term = rewrite(term, &mut |part| change(part)));
    }

    fn terms(&mut self) -> Vec<&mut Term> {
        let bag = self.bag.iter_mut().flat_map(|entry| [&mut entry.context, &mut entry.body]);
        let rules = self.rules.iter_mut().flat_map(Rule::terms);
        self.halting.iter_mut().chain(rules).chain(bag).collect()
    }

    fn weight(&self) -> u64 {
        let of = |part: &Term| 1 + part.as_u64().unwrap_or(0) + u64::from(part.as_var().is_some());
        let terms: u64 = self.clone().terms().iter().flat_map(|term| term.parts()).map(of).sum();
        let copies: u64 = self.bag.iter().map(|entry| entry.count).sum();
        terms + copies + self.rules.len() as u64 + u64::from(self.implicit_dup)
    }
}

impl Rule {
    fn lists(&mut self) -> [&mut Vec<Party>; 3] {
        [&mut self.inputs, &mut self.outputs, &mut self.sub_rules]
    }

    fn terms(&mut self) -> Vec<&mut Term> {
        self.lists().into_iter().flatten().flat_map(Party::terms).collect()
    }
}

impl Party {
    /// The pattern of its context, if it has one, and its body.
    pub(super) fn terms(&mut self) -> impl Iterator<Item = &mut Term> {
        let context = if let Context::Pattern(it) = &mut self.context { Some(it) } else { None };
        context.into_iter().chain([&mut self.body])
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |side: &[Party]| Vec::from_iter(side.iter().map(Party::to_string)).join("; ");
        if let Some(name) = self.magic {
            write!(f, "magic {name:?} ")?;
        }
        let end = if self.sub_rules.is_empty() { ';' } else { ':' };
        write!(f, "{{{}}} = {{{}}}{end}", side(&self.inputs), side(&self.outputs))?;
        self.sub_rules.iter().try_for_each(|party| write!(f, "\n    {party}."))
    }
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.context {
            Context::Opaque(variable) => write!(f, "{variable}")?,
            Context::Pattern(pattern) if pattern.as_var().is_some() => write!(f, "${pattern}")?,
            Context::Pattern(pattern) => write!(f, "{pattern}")?,
        }
        write!(f, "| {}", self.body.show().body())
    }
}
