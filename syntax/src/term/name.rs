//! Interned names: atoms and variables.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// An atom: a name and the scope that it belongs to.
///
/// Equality and hashing take constant time. Order and hash depend on the name and scope alone, so
/// they are the same in every run. Names are kept until the process ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(Name);

/// A variable of a pattern, interned like an [`Atom`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(Name);

impl Atom {
    /// `Z`, zero.
    pub const Z: Atom = Atom(Name(&BUILT_IN[0]));
    /// `S`, the successor.
    pub const S: Atom = Atom(Name(&BUILT_IN[1]));
    /// `Nil`, the empty list.
    pub const NIL: Atom = Atom(Name(&BUILT_IN[2]));
    /// `Cons`, a list cell.
    pub const CONS: Atom = Atom(Name(&BUILT_IN[3]));
    /// `Dup`, the copying primitive.
    pub const DUP: Atom = Atom(Name(&BUILT_IN[4]));
    /// `True`.
    pub const TRUE: Atom = Atom(Name(&BUILT_IN[5]));
    /// `False`.
    pub const FALSE: Atom = Atom(Name(&BUILT_IN[6]));
    /// `Garbage`, whose contents a printed result hides.
    pub const GARBAGE: Atom = Atom(Name(&BUILT_IN[7]));

    /// The global atom with this name.
    pub fn new(name: &str) -> Atom {
        Atom::scoped(0, name)
    }

    /// An atom local to a scope. Statements are numbered from 1 as they load; 0 is global.
    pub fn scoped(scope: u32, name: &str) -> Atom {
        Atom(Name::intern(scope, name))
    }

    /// The atom that stands for a character in a string.
    pub fn character(c: char) -> Atom {
        Atom::new(&format!("'{c}"))
    }

    /// The name, without quotes or scope.
    pub fn name(self) -> &'static str {
        self.0.0.text
    }

    /// The scope, or 0 for a global atom.
    pub fn scope(self) -> u32 {
        self.0.0.scope
    }

    /// The character, if this atom stands for one.
    pub fn as_character(self) -> Option<char> {
        let mut chars = self.name().strip_prefix('\'')?.chars();
        chars.next().filter(|_| self.scope() == 0 && chars.next().is_none())
    }
}

impl Var {
    /// The variable with this name.
    pub fn new(name: &str) -> Var {
        Var(Name::intern(0, name))
    }

    /// The name as written.
    pub fn name(self) -> &'static str {
        self.0.0.text
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Clone, Copy)]
struct Name(&'static Entry);

struct Entry {
    scope: u32,
    text: &'static str,
    hash: u64,
}

static BUILT_IN: [Entry; 8] = {
    const fn entry(text: &'static str, hash: u64) -> Entry {
        Entry { scope: 0, text, hash }
    }
    [
        entry("Z", 1),
        entry("S", 2),
        entry("Nil", 3),
        entry("Cons", 4),
        entry("Dup", 5),
        entry("True", 6),
        entry("False", 7),
        entry("Garbage", 8),
    ]
};

type Table = FxHashMap<(u32, &'static str), Name>;

static TABLE: LazyLock<RwLock<Table>> =
    LazyLock::new(|| RwLock::new(BUILT_IN.iter().map(|e| ((0, e.text), Name(e))).collect()));

impl Name {
    fn intern(scope: u32, text: &str) -> Name {
        let find = |table: &Table| table.get(&(scope, text)).copied();
        if let Some(name) = find(&TABLE.read().unwrap_or_else(PoisonError::into_inner)) {
            return name;
        }
        let mut table = TABLE.write().unwrap_or_else(PoisonError::into_inner);
        find(&table).unwrap_or_else(|| {
            let text: &'static str = Box::leak(text.into());
            let hash = FxBuildHasher.hash_one((scope, text));
            let name = Name(Box::leak(Box::new(Entry { scope, text, hash })));
            table.insert((scope, text), name);
            name
        })
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.0.text, self.0.scope).cmp(&(other.0.text, other.0.scope))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}
