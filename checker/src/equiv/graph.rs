//! The e-graph. An [`Id`] names one exact term, and through it a class.

use std::mem;

use aleph_syntax::{Program, Term};
use egg::{EGraph, Id, Language, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Agenda, Class, Node};
use super::halting::Halting;
use super::{Bounded, Limits, Reason};

pub(super) struct Graph {
    pub(super) egraph: EGraph<Node, Agenda>,
    pub(super) halting: Halting,
    pub(super) numbers_move: bool,
    /// The node at which rules are being tried, and the classes that they have looked at.
    pub(super) reader: Id,
    pub(super) reads: Vec<Id>,
    ids: FxHashMap<Term, Id>,
    facts: Vec<Facts>,
    limits: Limits,
    work: u64,
    refl: Symbol,
}

struct Facts {
    term: Term,
    /// Whether it halts throughout, as a primitive requires.
    settled: bool,
    size: usize,
}

impl Graph {
    pub(super) fn new(program: &Program, numbers_move: bool, limits: Limits) -> Graph {
        Graph {
            // A shortened explanation of a rule's premise might use that very rule.
            egraph: EGraph::new(Agenda::default())
                .with_explanations_enabled()
                .without_explanation_length_optimization(),
            halting: Halting::new(program),
            numbers_move,
            reader: Id::from(0),
            reads: Vec::new(),
            ids: FxHashMap::default(),
            facts: Vec::new(),
            limits,
            work: 0,
            refl: Symbol::from("refl"),
        }
    }

    /// Adds a ground term, with all its parts.
    pub(super) fn add(&mut self, term: &Term) -> Bounded<Id> {
        self.add_at(term, 0)
    }

    fn add_at(&mut self, term: &Term, depth: usize) -> Bounded<Id> {
        self.descend(depth)?;
        if let Some(id) = self.lookup(term) {
            return Ok(id);
        }
        let Some(items) = term.items().filter(|_| self.numbers_move || !term.is_nat()) else {
            return self.insert(term.clone(), Node::Leaf(term.clone()));
        };
        let mut ids = Vec::with_capacity(items.len());
        for item in items.iter() {
            ids.push(self.add_at(item, depth + 1)?);
        }
        self.insert(self.composite(&ids), Node::Composite(ids.into()))
    }

    fn insert(&mut self, term: Term, node: Node) -> Bounded<Id> {
        if self.len() >= self.limits.nodes {
            return Err(Reason::Nodes(self.limits.nodes));
        }
        let halts = self.halting.judge(&term);
        let settled = halts && node.all(|item| self.facts(item).settled);
        let size = node.fold(1, |size: usize, item| size.saturating_add(self.facts(item).size));
        let id = self.egraph.add_uncanonical(node);
        debug_assert_eq!(usize::from(id), self.len());
        self.ids.insert(term.clone(), id);
        self.facts.push(Facts { term, settled, size });
        if halts && self.egraph.find(id) == id {
            self.egraph[id].data.forms.push(id);
        }
        Ok(id)
    }

    /// The term that `node` becomes when each item is replaced by one of its class.
    pub(super) fn variant(&mut self, node: Id, items: &[Id]) -> Bounded<Id> {
        if self.egraph.id_to_node(node).children() == items {
            return Ok(node);
        }
        let variant = self.add(&self.composite(items))?;
        // A rewrite may rest only on what egg can already explain.
        if !self.same(node, variant) {
            self.rebuild()?;
        }
        Ok(variant)
    }

    /// Merges the classes that congruence joins.
    pub(super) fn rebuild(&mut self) -> Bounded {
        self.egraph.rebuild();
        self.spend(self.len())
    }

    pub(super) fn find(&mut self, id: Id) -> Id {
        // Only a union shortens egg's paths, and a long run would make one as long as itself.
        self.egraph.union_trusted(id, id, self.refl);
        self.egraph.find(id)
    }

    pub(super) fn same(&mut self, a: Id, b: Id) -> bool {
        self.find(a) == self.find(b)
    }

    /// A class, for the current reader, which runs again if the class gains anything.
    pub(super) fn read(&mut self, id: Id) -> Bounded<&Class> {
        let class = self.find(id);
        self.tidy(class)?;
        if let Node::Composite(_) = self.egraph.id_to_node(id) {
            self.reads.push(class);
            let readers = &mut self.egraph[class].data.readers;
            if readers.last() != Some(&self.reader) {
                readers.push(self.reader);
            }
        }
        Ok(&self.egraph[class].data)
    }

    /// Tells a node's class of a variant of it, which may halt or make a better witness.
    pub(super) fn offer(&mut self, node: Id, variant: Id) -> Bounded {
        if !self.halts(variant) {
            return Ok(());
        }
        let class = self.find(node);
        self.tidy(class)?;
        let Class { forms, witnesses, .. } = &self.egraph[class].data;
        let shape = self.shape(node);
        let is_new_form = !forms.iter().any(|&form| self.shape(form) == shape);
        let is_new_witness = !witnesses.iter().any(|&witness| self.covers(witness, variant));
        self.spend(forms.len() + (witnesses.len() - 1) * self.halting.cost())?;
        if is_new_form || is_new_witness {
            let class = &mut self.egraph[class].data;
            class.forms.extend(is_new_form.then_some(node));
            class.witnesses.extend(is_new_witness.then_some(variant));
            class.untidy = true;
            let readers = mem::take(&mut class.readers);
            self.egraph.analysis.wake(readers);
        }
        Ok(())
    }

    /// Drops each form that is congruent to another, and each witness that another covers.
    fn tidy(&mut self, class: Id) -> Bounded {
        let data = &self.egraph[class].data;
        if !data.untidy {
            return Ok(());
        }
        let (mut forms, mut offered) = (data.forms.clone(), data.witnesses.clone());
        let mut shapes = FxHashSet::default();
        forms.retain(|&form| shapes.insert(self.shape(form)));
        // Among equals the oldest stays, so that the choice settles.
        offered.sort_unstable();
        let mut witnesses: Vec<Id> = Vec::new();
        for new in offered {
            self.spend(forms.len() + witnesses.len() * self.halting.cost())?;
            if !witnesses.iter().any(|&old| self.covers(old, new)) {
                witnesses.retain(|&old| !self.covers(new, old));
                witnesses.push(new);
            }
        }
        let data = &mut self.egraph[class].data;
        (data.forms, data.witnesses, data.untidy) = (forms, witnesses, false);
        Ok(())
    }

    /// Whether `id` meets every halting condition that `other` does.
    fn covers(&self, id: Id, other: Id) -> bool {
        let (ours, theirs) = (self.facts(id), self.facts(other));
        (ours.settled || !theirs.settled) && self.halting.covers(&ours.term, &theirs.term)
    }

    /// The classes of a node's items.
    pub(super) fn shape(&self, node: Id) -> Vec<Id> {
        self.egraph.id_to_node(node).children().iter().map(|&id| self.egraph.find(id)).collect()
    }

    pub(super) fn composite(&self, items: &[Id]) -> Term {
        Term::composite(items.iter().map(|&item| self.term(item).clone()))
    }

    pub(super) fn lookup(&self, term: &Term) -> Option<Id> {
        self.ids.get(term).copied()
    }

    pub(super) fn term(&self, id: Id) -> &Term {
        &self.facts(id).term
    }

    pub(super) fn halts(&self, id: Id) -> bool {
        self.halting.halts(self.term(id))
    }

    /// A bound on the nodes in a term.
    pub(super) fn size(&self, id: Id) -> usize {
        self.facts(id).size.min(self.len())
    }

    pub(super) fn len(&self) -> usize {
        self.facts.len()
    }

    fn facts(&self, id: Id) -> &Facts {
        &self.facts[usize::from(id)]
    }

    pub(super) fn spend(&mut self, work: usize) -> Bounded {
        self.work = self.work.saturating_add(work as u64);
        if self.work > self.limits.work { Err(Reason::Work(self.limits.work)) } else { Ok(()) }
    }

    /// Pays for one level of a recursion. The stack has room for a level a node.
    pub(super) fn descend(&mut self, depth: usize) -> Bounded {
        if depth > self.limits.nodes {
            return Err(Reason::Nodes(self.limits.nodes));
        }
        self.spend(1)
    }
}
