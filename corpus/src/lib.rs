//! The standard library of aleph. The crate's folders also hold the example programs.
//!
//! ```
//! let (_, text) = aleph_corpus::MODULES.iter().find(|(name, _)| *name == "std/list").unwrap();
//! assert!(text.contains("xs `Reverse` ys"));
//! ```

/// The modules that `import` reaches by name, with their texts. Give them to the loader of
/// `aleph-syntax` as its library.
pub static MODULES: &[(&str, &str)] = &[
    ("std", include_str!("../std/all.al")),
    ("std/bool", include_str!("../std/bool.al")),
    ("std/nat", include_str!("../std/nat.al")),
    ("std/binary", include_str!("../std/binary.al")),
    ("std/int", include_str!("../std/int.al")),
    ("std/frac", include_str!("../std/frac.al")),
    ("std/list", include_str!("../std/list.al")),
    ("std/sort", include_str!("../std/sort.al")),
    ("std/text", include_str!("../std/text.al")),
    ("std/combinator", include_str!("../std/combinator.al")),
];
