//! What egg keeps for each class, and the queue of nodes that a merge gives more to do.

use std::collections::VecDeque;
use std::mem;

use aleph_syntax::Term;
use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// An atom, or a number where no rule moves one. It is alone in its class.
    Leaf(Term),
    Composite(Box<[Id]>),
}

#[derive(Debug, Default)]
pub(super) struct Class {
    pub(super) nodes: Vec<Id>,
    /// The nodes that halt for some choice of their items. A nested pattern matches no other.
    pub(super) forms: Vec<Id>,
    /// The terms that a variable takes from this class. One of them covers any other member.
    pub(super) witnesses: Vec<Id>,
    /// Whether some of the forms or witnesses may be redundant.
    pub(super) untidy: bool,
    /// The nodes whose rules have looked at it.
    pub(super) readers: Vec<Id>,
}

/// The nodes at which the rules are still to be tried, oldest first.
#[derive(Default)]
pub(super) struct Agenda {
    queue: VecDeque<Id>,
    queued: FxHashSet<Id>,
}

impl Agenda {
    pub(super) fn wake(&mut self, nodes: impl IntoIterator<Item = Id>) {
        self.queue.extend(nodes.into_iter().filter(|&node| self.queued.insert(node)));
    }

    pub(super) fn take(&mut self) -> Option<Id> {
        self.queue.pop_front().inspect(|node| _ = self.queued.remove(node))
    }

    pub(super) fn holds(&self, node: Id) -> bool {
        self.queued.contains(&node)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }
}

impl Analysis<Node> for Agenda {
    type Data = Class;

    fn make(egraph: &mut EGraph<Node, Agenda>, node: &Node, id: Id) -> Class {
        if let Node::Composite(_) = node {
            egraph.analysis.wake([id]);
        }
        Class { nodes: vec![id], witnesses: vec![id], ..Class::default() }
    }

    fn merge(&mut self, kept: &mut Class, mut other: Class) -> DidMerge {
        if kept.nodes.len() < other.nodes.len() {
            mem::swap(kept, &mut other);
        }
        // A class that has a halting form shows its readers nothing new when it gains a running one.
        let (halts, other_halts) = (!kept.forms.is_empty(), !other.forms.is_empty());
        if other_halts || !halts {
            self.wake(kept.readers.drain(..));
        }
        if halts || !other_halts {
            self.wake(other.readers.drain(..));
        }
        kept.nodes.append(&mut other.nodes);
        kept.forms.append(&mut other.forms);
        kept.readers.append(&mut other.readers);
        if other_halts || !halts {
            kept.witnesses.append(&mut other.witnesses);
            kept.untidy = true;
        }
        // The agenda passes changes on, so egg need not.
        DidMerge(false, false)
    }
}

impl Language for Node {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.children().len()
    }

    fn matches(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::Composite(ours), Node::Composite(theirs)) => ours.len() == theirs.len(),
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Node::Leaf(_) => &[],
            Node::Composite(items) => items,
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Node::Leaf(_) => &mut [],
            Node::Composite(items) => items,
        }
    }
}
