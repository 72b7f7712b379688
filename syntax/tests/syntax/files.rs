//! Imports, and files as people save them.

use std::fs;

use aleph_syntax::{LoadError, Loader, Program, SourceKind};
use tempfile::TempDir;

use crate::support::{core, load};

const CLEAN: &str = "-- café\nx `Café` y:\n    x `É \"é\"` y.\n";

fn load_files(loader: &Loader, files: &[(&str, &[u8])]) -> Result<Program, LoadError> {
    let folder = TempDir::new().unwrap();
    let root = folder.path().join("my programs");
    for (name, bytes) in files {
        fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        fs::write(root.join(name), bytes).unwrap();
    }
    loader.load(&[root.join(files[0].0)])
}

#[test]
fn every_way_of_saving_gives_the_same_program() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{FEFF}{CLEAN}");
    let ways: [Vec<u8>; 11] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace("    ", "\t").into(),
        CLEAN.trim_end().into(),
        CLEAN.replace(' ', "\u{A0}").into(),
        CLEAN.replace('é', "e\u{301}").replace('É', "E\u{301}").into(),
    ];
    for bytes in ways {
        let program = load_files(&Loader::new(), &[("a.al", &bytes)]).unwrap();
        assert_eq!(core(&program), core(&load(CLEAN)), "{bytes:?}");
    }
}

#[test]
fn a_legacy_code_page_is_named_with_its_place() {
    let error = load_files(&Loader::new(), &[("a.al", b"A = B;\r\nCaf\xE9 = C;")]).unwrap_err();
    let told = error.to_string();
    assert!(told.contains("a.al:2:4") && told.contains("legacy code page"), "{told}");
}

#[test]
fn imports_are_relative_and_load_once() {
    let files: [(&str, &[u8]); 3] = [
        ("a.al", b"import \"sub/b.al\"; import \"sub/../sub/b.al\"; ! @A;"),
        ("sub/b.al", b"import \"../a.al\"; import \"c.al\"; ! @B;"),
        ("sub/c.al", b"! @C;"),
    ];
    let program = load_files(&Loader::new(), &files).unwrap();
    assert_eq!(core(&program), ["! #~1:C", "! #~2:B", "! #~3:A"]);
    let kinds = program.definitions().iter().rev().map(|d| program.sources().kind(d.span()));
    assert!(kinds.take(2).eq([SourceKind::Given, SourceKind::Imported]));
}

#[test]
fn a_file_takes_precedence_over_a_built_in_module() {
    let loader = Loader::new().library(&[("std", "import \"std/a\";"), ("std/a", "! Built;")]);
    let main: (&str, &[u8]) = ("a.al", b"import \"std\";");
    assert_eq!(core(&load_files(&loader, &[main]).unwrap()), ["! Built"]);
    assert_eq!(core(&load_files(&loader, &[main, ("std", b"! Own;")]).unwrap()), ["! Own"]);
    assert_eq!(core(&loader.load(&["std"]).unwrap()), ["! Built"]);
}

#[test]
fn a_named_file_is_unreadable_but_an_import_is_a_rejection() {
    assert!(matches!(Loader::new().load(&["none.al"]), Err(LoadError::Unreadable(..))));
    let error = load_files(&Loader::new(), &[("a.al", b"import \".\";")]).unwrap_err();
    assert!(matches!(&error, LoadError::Rejected(r) if r.to_string().contains("ordinary file")));
}
