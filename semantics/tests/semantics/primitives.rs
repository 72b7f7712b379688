//! (prim): the built-in primitives, the lattice walk, and those that a user registers.

use aleph_semantics::{Bijection, Builder, Files, Id, Known, Tables, Way};
use aleph_syntax::{Loader, Term};

use crate::by_hand::*;

/// Applies the program's last rule, and gives the end or the refusal.
fn outcome(tables: &Tables, way: Way, start: &str) -> String {
    let (rule, _) = tables.program().running().last().unwrap();
    let mut builder = Builder::new(tables, &bag(start)).unwrap();
    match builder.fire(rule, way, &[Id(0)], |_, _| Ok(())) {
        Ok(_) => ends(&builder.into_derivation().unwrap()).concat(),
        Err(refusal) => {
            refusal.unmet.to_string().replace("the primitive does not apply", "refused")
        }
    }
}

#[test]
fn a_built_in_primitive_checks_what_it_consumes() {
    let program = load("magic \"data.any.eq\" `Same x y` p;");
    let tables = Tables::new(&program);
    assert_eq!(outcome(&tables, Way::Forward, "(Same 1 1) ()"), "()| () True (Same 1 1)");
    assert_eq!(outcome(&tables, Way::Backward, "() False (Same 1 2)"), "()| (Same 1 2) ()");
    assert_eq!(
        outcome(&tables, Way::Backward, "() True (Same 1 2)"),
        "refused: `p` is not the value that it yields"
    );
}

#[test]
fn a_primitive_does_not_look_at_a_running_term() {
    let program = load("magic \"data.any.dup\" `Copy orig` copy;");
    assert_eq!(
        outcome(&Tables::new(&program), Way::Forward, "(Copy [(Busy)]) ()"),
        "refused: `orig` has no value that is halting throughout"
    );
}

#[test]
fn the_lattice_walk_trades_the_goal_for_the_origin() {
    let program =
        load("magic \"lattice.walk\" {(Latt here)| Walk to c} = {(Latt there)| Walk' from c};");
    let tables = Tables::new(&program);
    let (start, end) = ("(Latt [0 0])| Walk [2 1] (Busy)", "(Latt [2 1])| Walk' [0 0] (Busy)");
    assert_eq!(outcome(&tables, Way::Forward, start), end);
    assert_eq!(outcome(&tables, Way::Backward, end), start);
    assert_eq!(
        outcome(&tables, Way::Forward, "(Latt [0 0])| Walk 3 C"),
        "refused: `[0 0]` and `3` are not points of one lattice"
    );
}

/// Gives `y` one value, and `x` the value 0 on the way back.
struct Constant(&'static str);

impl Bijection for Constant {
    fn forward(&self, known: &mut Known) -> Result<(), String> {
        known.take("x").map(|_| known.put("y", self.0.parse().unwrap()))
    }

    fn backward(&self, known: &mut Known) -> Result<(), String> {
        known.take("y").map(|_| known.put("x", Term::from(0)))
    }
}

#[test]
fn a_registered_primitive_is_not_trusted() {
    let program =
        Loader::new().primitive("f").load_text("test.al", "magic \"f\" x `F` y;").unwrap();
    let with = |value, start| {
        outcome(&Tables::new(&program).primitive("f", Constant(value)), Way::Forward, start)
    };
    assert_eq!(with("7", "F 0 ()"), "()| () 7 F");
    assert_eq!(
        with("7", "F 1 ()"),
        "refused: \"f\" is not a bijection: its inverse does not undo it"
    );
    for value in ["(Busy)", "(S v)"] {
        assert_eq!(with(value, "F 0 ()"), "refused: `y` has no value that is halting throughout");
    }
    let unregistered = outcome(&Tables::new(&program), Way::Forward, "F 0 ()");
    assert_eq!(unregistered, "refused: no primitive \"f\" is registered");
}

#[test]
fn files_are_read_only_where_allowed() {
    let folder = tempfile::tempdir().unwrap();
    let inside = folder.path().join("inside");
    std::fs::create_dir(&inside).unwrap();
    std::fs::write(inside.join("near"), "é").unwrap();
    std::fs::write(inside.join("binary"), [0xff]).unwrap();
    std::fs::write(folder.path().join("far"), "x").unwrap();
    let program = load("magic \"io.file.read\" `Read path` contents;");
    let read = |files: Files, name: &str| {
        let path = Term::string(inside.join(name).to_str().unwrap());
        outcome(&Tables::new(&program).files(files), Way::Forward, &format!("(Read {path}) ()"))
    };
    let below = || Files::Below(inside.clone());
    assert!(read(below(), "near").starts_with("()| () \"\\233\""));
    assert!(read(Files::Anywhere, "../far").starts_with("()| () \"x\""));
    assert!(read(below(), "../far").contains("not a file below"));
    assert!(read(Files::default(), "near").contains("not a file below"));
    assert!(read(Files::Denied, "near").ends_with("no file may be read here"));
    assert!(read(below(), "binary").ends_with("not UTF-8"));
    assert!(read(below(), ".").ends_with("not a regular file"));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(folder.path().join("far"), inside.join("link")).unwrap();
        assert!(read(below(), "link").contains("not a file below"));
    }
}
