//! The instructions.

use crate::heap::Word;

/// A slot of the current frame: a rule's variables, then what its tests take apart.
pub(crate) type Reg = u32;

/// Where an instruction is, or past the end for code that is not compiled yet.
pub(crate) type Label = u32;

/// A test that fails goes to `otherwise`. Each `steps` counts the rules applied since the last.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Set {
        to: Reg,
        value: Word,
    },
    /// Fetches a constant that needs storage.
    Load {
        to: Reg,
        constant: u32,
    },
    Move {
        to: Reg,
        from: Reg,
    },
    /// Two moves, in order.
    Move2 {
        to: [Reg; 2],
        from: [Reg; 2],
    },
    /// Wraps a value in `count` of `S`.
    Successor {
        to: Reg,
        from: Reg,
        count: Word,
    },
    /// Stores `(head a b)`.
    Build2 {
        to: Reg,
        head: Word,
        items: [Reg; 2],
    },
    /// Stores a composite of operands: a word that looks like an address names a register.
    Build {
        to: Reg,
        first: u32,
        count: u32,
    },
    /// Builds `(a b)`, which may turn out to be a number.
    Pair {
        to: Reg,
        items: [Reg; 2],
    },
    /// Sets `to` to `True` or `False`.
    Compare {
        to: Reg,
        values: [Reg; 2],
    },
    /// Reads a file, or fails with this fault.
    Read {
        to: Reg,
        path: Reg,
        fault: u32,
    },

    Is {
        from: Reg,
        value: Word,
        otherwise: Label,
    },
    /// Takes `(S x)` apart.
    Predecessor {
        to: Reg,
        from: Reg,
        otherwise: Label,
    },
    /// Takes `(head a b)` apart.
    Open2 {
        to: Reg,
        from: Reg,
        head: Word,
        otherwise: Label,
    },
    /// Takes apart `head` and `count` more items.
    Open {
        to: Reg,
        from: Reg,
        head: Word,
        count: u16,
        otherwise: Label,
    },
    /// Takes apart any `count` items.
    Unpack {
        to: Reg,
        from: Reg,
        count: u32,
        otherwise: Label,
    },
    /// Matches a large pattern.
    Match {
        to: Reg,
        from: Reg,
        pattern: u32,
        otherwise: Label,
    },
    Equal {
        values: [Reg; 2],
        otherwise: Label,
    },
    /// Goes where a table says for this value.
    Switch {
        from: Reg,
        table: u32,
        otherwise: Label,
    },

    Goto {
        target: Label,
        steps: u32,
    },
    /// Applies the next rule to the same term, in the same frame.
    Jump {
        target: Label,
        body: u32,
        steps: u32,
    },
    /// Applies a rule to a sub-term, in a frame that starts at `offset`.
    Call {
        target: Label,
        site: u32,
        offset: Reg,
        steps: u32,
    },
    /// The term has halted, and its parts lie in this frame as `shape` says.
    Return {
        shape: u32,
        steps: u32,
    },
    /// A part of the query has halted.
    Done {
        from: Reg,
        steps: u32,
    },
    Fail {
        fault: u32,
        steps: u32,
    },
}

impl Op {
    pub(super) fn label_mut(&mut self) -> Option<&mut Label> {
        match self {
            Op::Is { otherwise, .. }
            | Op::Predecessor { otherwise, .. }
            | Op::Open2 { otherwise, .. }
            | Op::Open { otherwise, .. }
            | Op::Unpack { otherwise, .. }
            | Op::Match { otherwise, .. }
            | Op::Equal { otherwise, .. }
            | Op::Switch { otherwise, .. } => Some(otherwise),
            Op::Goto { target, .. } | Op::Jump { target, .. } | Op::Call { target, .. } => {
                Some(target)
            }
            _ => None,
        }
    }
}
