//! The instructions.

use crate::heap::Word;

/// A slot of the current frame: a rule's variables, then what its tests take apart.
pub(crate) type Reg = u32;

/// Where an instruction is, or past the end for code that is not compiled yet.
pub(crate) type Label = u32;

/// A test that fails goes to `otherwise`. Each `steps` counts the rules applied since the last.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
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
    /// Wraps a value in `count` of `S`.
    Successor {
        to: Reg,
        from: Reg,
        count: u32,
    },
    /// Several moves and successors, in order.
    Put2([Put; 2]),
    Put3([Put; 3]),
    Put4([Put; 4]),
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

    Rare(Rare),
}

/// An instruction that the interpreter leaves its loop for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rare {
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
    /// Matches a large pattern. The registers are the term's, then the variables'.
    Match {
        from: Reg,
        pattern: u32,
        otherwise: Label,
    },
    /// Tries whether this body completes, on the values in the registers that start at `from`.
    Try {
        from: Reg,
        body: u32,
        otherwise: Label,
    },
    /// It is the turn of a step that another thread may have started.
    Turn {
        body: u32,
        step: u32,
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

/// A move or a successor between low registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Put {
    pub(crate) to: u8,
    pub(crate) from: u8,
    pub(crate) count: u8,
    /// For [`Word::plus`].
    pub(crate) mask: u8,
}

impl Put {
    /// The mask that lets only small numbers through.
    pub(crate) const ADDING: u8 = 3;

    fn of(op: Op) -> Option<Put> {
        let (to, from, count, mask) = match op {
            Op::Move { to, from } => (to, from, 0, 0),
            Op::Successor { to, from, count } => (to, from, count, Put::ADDING),
            _ => return None,
        };
        let [to, from, count] = [to, from, count].map(|field| u8::try_from(field).ok());
        Some(Put { to: to?, from: from?, count: count?, mask })
    }
}

impl Op {
    /// One instruction that does the work of this and the next.
    pub(super) fn fused(self, next: Op) -> Option<Op> {
        let last = Put::of(next)?;
        Some(match self {
            Op::Put2([a, b]) => Op::Put3([a, b, last]),
            Op::Put3([a, b, c]) => Op::Put4([a, b, c, last]),
            _ => Op::Put2([Put::of(self)?, last]),
        })
    }

    pub(super) fn label_mut(&mut self) -> Option<&mut Label> {
        match self {
            Op::Is { otherwise, .. }
            | Op::Predecessor { otherwise, .. }
            | Op::Open2 { otherwise, .. }
            | Op::Open { otherwise, .. }
            | Op::Unpack { otherwise, .. }
            | Op::Rare(Rare::Match { otherwise, .. } | Rare::Try { otherwise, .. })
            | Op::Equal { otherwise, .. }
            | Op::Switch { otherwise, .. } => Some(otherwise),
            Op::Goto { target, .. } | Op::Jump { target, .. } | Op::Call { target, .. } => {
                Some(target)
            }
            _ => None,
        }
    }
}
