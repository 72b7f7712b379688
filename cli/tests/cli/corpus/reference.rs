//! The reference in `docs/std.md` is made from the library's comments.

use std::fs;

use aleph_corpus::MODULES;

use crate::support::workspace;

const MARKER: &str = "<!-- The rest is generated from corpus/std. -->\n";

#[test]
fn the_reference_is_current() {
    let path = workspace().join("docs/std.md");
    let page = fs::read_to_string(&path).unwrap();
    let (introduction, _) = page.split_once(MARKER).unwrap();
    let current = format!("{introduction}{MARKER}{}", reference());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, current).unwrap();
    } else {
        assert!(page == current, "docs/std.md is out of date: run this test with UPDATE_DOCS=1");
    }
}

#[test]
fn every_relation_has_a_comment_an_isotype_an_example_and_a_law() {
    for entry in parts().flat_map(|(_, text)| entries(text)).filter(Entry::is_relation) {
        let has = |start: &str| entry.claims.iter().any(|line| line.starts_with(start));
        assert!(!entry.comment.is_empty(), "{:?}", entry.code);
        assert!(has(":: ") && has("-- expect ") && has("-- law "), "{:?}", entry.code);
    }
}

#[test]
fn the_whole_imports_every_part_and_every_file_is_a_module() {
    for (name, _) in parts() {
        assert!(MODULES[0].1.contains(&format!("import \"{name}\";")), "{name}");
    }
    assert_eq!(fs::read_dir(workspace().join("corpus/std")).unwrap().count(), MODULES.len());
}

/// The names of the library's relations.
pub(super) fn relations() -> Vec<&'static str> {
    let entries = parts().flat_map(|(_, text)| entries(text));
    entries.filter(Entry::is_relation).map(|entry| entry.name()).collect()
}

fn parts() -> impl Iterator<Item = (&'static str, &'static str)> {
    MODULES.iter().copied().filter(|&(name, _)| name != "std")
}

fn reference() -> String {
    let mut page = String::from("\n| module | relations |\n| --- | --- |\n");
    for (module, text) in parts() {
        let link = |entry: Entry| format!("[{}](#{})", entry.name(), entry.name().to_lowercase());
        let links: Vec<_> = entries(text).filter(Entry::is_relation).map(link).collect();
        page += &format!("| `{module}` | {} |\n", links.join(", "));
    }
    for (module, text) in parts() {
        page += &format!("\n## {module}\n");
        for entry in entries(text) {
            if entry.is_relation() {
                page += &format!("\n### {}\n", entry.name());
            }
            if !entry.comment.is_empty() {
                page += &format!("\n{}\n", entry.comment.join("\n"));
            }
            let shown = if entry.claims.is_empty() { entry.code } else { entry.claims };
            if !shown.is_empty() {
                page += &format!("\n```\n{}\n```\n", shown.join("\n"));
            }
        }
    }
    page
}

/// What stands between two blank lines of a module.
#[derive(Default)]
struct Entry {
    comment: Vec<&'static str>,
    /// Annotations, expectations and laws.
    claims: Vec<&'static str>,
    code: Vec<&'static str>,
}

fn entries(text: &'static str) -> impl Iterator<Item = Entry> {
    text.split("\n\n").map(|block| {
        let mut entry = Entry::default();
        for line in block.lines() {
            match line.strip_prefix("-- ") {
                Some(comment) if entry.claims.is_empty() => entry.comment.push(comment),
                _ if line.starts_with("::") || line.starts_with("--") => entry.claims.push(line),
                _ => entry.code.push(line),
            }
        }
        entry
    })
}

impl Entry {
    fn is_relation(&self) -> bool {
        self.code.iter().any(|line| line.contains('`'))
    }

    fn name(&self) -> &'static str {
        let (_, infix) = self.code[0].split_once('`').unwrap();
        infix.split([' ', '`']).next().unwrap()
    }
}
