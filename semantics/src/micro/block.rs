//! Building blocks, of which every microscopic state is a tree, and the environment that lends them.

use std::mem;

use aleph_syntax::{Atom, Var};
use rustc_hash::FxHashMap;

use crate::Way;

/// One block with all that hangs from it. It is not `Clone`, so no rule can copy a term.
pub(super) struct Block {
    pub(super) kind: Kind,
    pub(super) flag: Flag,
    pub(super) parts: Vec<Block>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Atom(Atom),
    Var(Var),
    /// An opaque variable of a rule's head.
    Opaque(Var),
    /// An opaque variable of a sub-rule, which is also the context that it names.
    Slot(Var),
    /// `•`
    Hole,
    /// `(…)`
    Round,
    /// `[…]`
    Square,
    /// A bag of parties or of bindings.
    Bag,
    /// A bag of terms and mediators: the top level, or a Γ.
    Solution,
    /// `x:t`
    Colon,
    /// `v ↦ t`
    Binding,
    /// `(I = O: R)`
    Rule(Magic),
    /// `(! τ)`
    Halt,
    /// `⟨I I′ B R Γ O⟩` and the way that it faces. While it reads, a head is its seventh part.
    Mediator(Magic, Way),
    /// `⟨τ⟩`
    Halting,
    /// Two strings side by side. Their items alternate, the upper one's first.
    Fraction,
    /// A reading head. Its parts are a pattern, the terms yet to match, and the bindings.
    Head(Head),
    /// A string that a head carries.
    Strand,
}

/// A marker that sits on a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    Plain,
    Bar,
    Hat,
    /// On the item that the focus may move to.
    Caret,
    /// On the composite that holds a caret.
    Open,
}

/// The primitive that a rule is bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Magic {
    None,
    Dup,
    Eq,
    Foreign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Head {
    /// `π◂`, and otherwise `▸π`.
    pub(super) past: bool,
    /// Whether it is to the left of a party's colon.
    pub(super) in_context: bool,
    pub(super) errand: Errand,
}

/// Why a head reads, and what it has found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Errand {
    Input,
    SubRule,
    Unmarked,
    Marked,
    Comparing,
    Equal,
    Unequal,
}

/// An excess of free blocks.
#[derive(Default)]
pub(super) struct Environment {
    /// How many of each [stuff](Kind::stuff) have been drawn, less those given back.
    pub(super) lent: FxHashMap<Kind, i64>,
    pub(super) lent_in_all: i64,
}

impl Block {
    /// For markers and for laying a state out. A rule gets its blocks from the [`Environment`].
    pub(super) fn new(kind: Kind, parts: Vec<Block>) -> Block {
        Block { kind, flag: Flag::Plain, parts }
    }

    /// Moves the block out, for the caller to put another in its place.
    pub(super) fn take(&mut self) -> Block {
        mem::replace(self, Block::new(Kind::Strand, Vec::new()))
    }

    pub(super) fn at(&self, path: &[u32]) -> Option<&Block> {
        path.iter().try_fold(self, |block, &part| block.parts.get(part as usize))
    }

    pub(super) fn at_mut(&mut self, path: &[u32]) -> Option<&mut Block> {
        path.iter().try_fold(self, |block, &part| block.parts.get_mut(part as usize))
    }

    /// Whether it is of this kind, with no marker on it.
    pub(super) fn is(&self, kind: Kind) -> bool {
        self.kind == kind && self.is_plain()
    }

    pub(super) fn is_plain(&self) -> bool {
        self.flag == Flag::Plain
    }

    /// Whether this is `x:t`, where `t` has these brackets.
    pub(super) fn is_term(&self, brackets: Kind) -> bool {
        self.is(Kind::Colon) && self.parts[1].is(brackets)
    }

    /// Whether this is `variable ↦ t`.
    pub(super) fn binds(&self, variable: Kind) -> bool {
        self.is(Kind::Binding) && self.parts[0].is(variable)
    }

    /// Whether two blocks look the same from outside: one kind, and as many parts.
    pub(super) fn is_like(&self, other: &Block) -> bool {
        (self.kind, self.flag, self.parts.len()) == (other.kind, other.flag, other.parts.len())
    }

    /// The halves of a fraction with one item above and one below.
    pub(super) fn halves(&self) -> Option<&[Block; 2]> {
        self.parts[..].try_into().ok().filter(|_| self.is(Kind::Fraction))
    }

    pub(super) fn head(&self) -> Option<Head> {
        if let (Kind::Head(head), Flag::Plain) = (self.kind, self.flag) { Some(head) } else { None }
    }

    /// The path to a place where two trees differ. Tactics and checks use this; rules never do.
    pub(super) fn difference(&self, other: &Block) -> Option<Vec<u32>> {
        let mut open = Vec::new();
        let mut next = (self, other);
        loop {
            if !next.0.is_like(next.1) {
                return Some(open.iter().map(|&(_, visited)| visited as u32 - 1).collect());
            }
            open.push((next, 0));
            next = loop {
                let ((left, right), visited) = open.last_mut()?;
                if *visited < left.parts.len() {
                    *visited += 1;
                    break (&left.parts[*visited - 1], &right.parts[*visited - 1]);
                }
                open.pop();
            };
        }
    }

    pub(super) fn equals(&self, other: &Block) -> bool {
        self.difference(other).is_none()
    }
}

/// A number is as deep as it is large, so a tree is freed in a loop.
impl Drop for Block {
    fn drop(&mut self) {
        while let Some(mut part) = self.parts.pop() {
            self.parts.append(&mut part.parts);
        }
    }
}

impl Kind {
    /// What a block of this kind is made of, whatever state it is in. Markers are made of nothing.
    pub(super) fn stuff(self) -> Option<Kind> {
        match self {
            Kind::Fraction | Kind::Head(_) | Kind::Strand => None,
            Kind::Square => Some(Kind::Round),
            Kind::Mediator(magic, _) => Some(Kind::Mediator(magic, Way::Forward)),
            other => Some(other),
        }
    }

    pub(super) fn is_composite(self) -> bool {
        matches!(self, Kind::Round | Kind::Square)
    }

    pub(super) fn is_bag(self) -> bool {
        self == Kind::Bag
    }

    pub(super) fn is_pair(self) -> bool {
        matches!(self, Kind::Colon | Kind::Binding)
    }

    pub(super) fn variable(name: &str) -> Kind {
        Kind::Var(Var::new(name))
    }
}

impl Head {
    /// `▸`, at the start of a whole pattern.
    pub(super) fn before(errand: Errand) -> Head {
        Head { past: false, in_context: false, errand }
    }

    /// `◂`, at its end.
    pub(super) fn after(errand: Errand) -> Head {
        Head { past: true, ..Head::before(errand) }
    }
}

impl Environment {
    /// One free block, joined to these parts.
    pub(super) fn draw(&mut self, kind: Kind, parts: Vec<Block>) -> Block {
        self.note(kind, 1);
        Block::new(kind, parts)
    }

    /// Frees one block, and hands back the parts that hung from it.
    pub(super) fn give(&mut self, mut block: Block) -> Vec<Block> {
        self.note(block.kind, -1);
        mem::take(&mut block.parts)
    }

    /// From `t` to `variable ↦ t`.
    pub(super) fn bind(&mut self, variable: Kind, t: Block) -> Block {
        let variable = self.draw(variable, Vec::new());
        self.draw(Kind::Binding, vec![variable, t])
    }

    /// From `v ↦ t` to `t`.
    pub(super) fn unbind(&mut self, binding: Block) -> Block {
        let mut parts = self.give(binding);
        self.give(parts.remove(0));
        parts.remove(0)
    }

    fn note(&mut self, kind: Kind, count: i64) {
        if let Some(stuff) = kind.stuff() {
            *self.lent.entry(stuff).or_default() += count;
            self.lent_in_all += count;
        }
    }
}
