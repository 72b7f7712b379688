//! The standard library and example programs of aleph.

/// The modules that `import` reaches by name, with their texts.
pub static MODULES: &[(&str, &str)] = &[];
