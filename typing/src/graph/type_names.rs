//! Names for type variables, and for the types that the program leaves unnamed.

use aleph_syntax::{Atom, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::named_types::Named;
use crate::graph::store::{Alternative, Store, Type};

/// The names that inference has made up so far. They hold for a whole program.
#[derive(Clone, Default)]
pub(crate) struct Inferred {
    pub(super) types: Vec<Named>,
    /// Those that other types may be instances of.
    pub(super) general: Vec<usize>,
    /// By the address of the store, which `types` keeps alive.
    pub(super) by_node: FxHashMap<(usize, Type), usize>,
    pub(super) taken: FxHashSet<Atom>,
}

/// The type variables of one statement, and the inferred names that it mentions.
#[derive(Clone, Default)]
pub(crate) struct Names {
    variables: FxHashMap<Type, Var>,
    taken: FxHashSet<Var>,
    pub(super) mentioned: Vec<usize>,
}

impl Names {
    /// Relations that are parameters get the letters from `f`.
    pub(crate) fn with_parameters(store: &Store, parameters: impl Iterator<Item = Type>) -> Names {
        let mut names = Names::default();
        parameters.for_each(|parameter| _ = names.variable(store, parameter, "fgh"));
        names
    }

    pub(super) fn mentioning(mentioned: Vec<usize>) -> Names {
        Names { mentioned, ..Names::default() }
    }

    /// The variables of annotations keep their names.
    pub(crate) fn with_rigid(store: &Store) -> Names {
        let rigid = |ty| Some((ty, store.node(ty).marks.rigid.first()?.1));
        let variables: FxHashMap<_, _> = store.roots().into_iter().filter_map(rigid).collect();
        Names { taken: variables.values().copied().collect(), variables, mentioned: Vec::new() }
    }

    pub(super) fn variable(&mut self, store: &Store, ty: Type, letters: &str) -> Var {
        *self.variables.entry(store.find(ty)).or_insert_with(|| {
            let plain = letters.chars().map(String::from);
            let numbered = (self.taken.len()..).map(|number| format!("t{number}"));
            let mut all = plain.chain(numbered).map(|name| Var::new(&name));
            all.find(|&var| self.taken.insert(var)).expect("the numbers do not run out")
        })
    }
}

/// Names for a type, the best first. Each says where the type comes from: its constructors (`Int`
/// for `IntN`, `IntZ` and `IntP`; `Blank/Sym`), its relation (`MuData`), or its line (`MuDataLine57`).
pub(super) fn candidates(
    alternatives: &[&Alternative],
    relation: Option<Atom>,
    line: Option<usize>,
) -> impl Iterator<Item = Atom> + use<> {
    let is_word = |word: &&str| {
        word.starts_with(char::is_uppercase) && word.chars().all(char::is_alphanumeric)
    };
    let mut words: Vec<&str> =
        alternatives.iter().map(|a| a.constructor.name().map_or("", Atom::name)).collect();
    words.sort_unstable();
    words.dedup();
    let mut stems = Vec::new();
    if words.iter().all(is_word)
        && !words.iter().any(|word| ["Cons", "Nil", "Garbage"].contains(word))
        && let Some(first) = words.first()
    {
        let prefixes = first.char_indices().map(|(at, _)| &first[..at]).chain([*first]);
        let shared =
            prefixes.take_while(|prefix| words.iter().all(|word| word.starts_with(prefix))).last();
        let is_telling = |shared: &&str| shared.len() >= 3 || words.len() == 1;
        stems.extend(shared.filter(is_telling).map(String::from));
        stems.extend((words.len() <= 3).then(|| words.join("/")));
    }
    // A name must read back as one atom, whatever the relation is called.
    let owner = relation.map_or("", Atom::name);
    let reads_back = |name: &String| !owner.is_empty() && Atom::new(name).to_string() == *name;
    let kind = match words[..] {
        [only] if is_word(&only) && !["Cons", "Nil"].contains(&only) => only,
        _ => "Data",
    };
    stems.extend(Some(format!("{owner}{kind}")).filter(reads_back));
    let last = stems.last().map_or(kind, String::as_str);
    let placed = line.map_or_else(|| last.into(), |line| format!("{last}Line{line}"));
    stems.push(placed.clone());
    let numbered = (2..).map(move |number| format!("{placed}/{number}"));
    stems.into_iter().chain(numbered).map(|name| Atom::new(&name))
}
