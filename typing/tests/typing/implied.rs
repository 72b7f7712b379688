//! The types that declarations imply, and the names that are printed for them.

use aleph_typing::{Options, infer};
use insta::assert_snapshot;

use crate::support::{check, listing, missing, types, typing};

const EXEC: &str =
    "n `Exec Skip` n; n `Exec Inc` (S n);\na `Exec (Seq p q)` c: a `Exec p` b. b `Exec q` c.";

#[test]
fn a_forgotten_constructor_is_a_missing_case() {
    for (declarations, others, forgotten) in [
        ("data Skip; data Inc; data Dec; data Seq p q;", "", "Dec"),
        ("data Dec; data Skip; data Inc; data Seq p q;", "", "Dec"),
        ("data Skip;\ndata Inc;\ndata Seq p q;\n-- Again.\ndata Loop p;", "", "(Loop x)"),
        ("data Skip;\n\ndata Inc;\n\ndata Seq p q;\n\ndata Dec;", "", "Dec"),
        ("! Skip; ! Inc; ! Dec; ! Seq p q;", "", "Dec"),
        (
            "data Pair a b;\n\ndata Dec;\ndata Skip; data Inc; data Seq p q;",
            "a b `P` (Pair a b);",
            "Dec",
        ),
        // Other relations know of it.
        ("data Skip; data Inc; data Dec; data Seq p q;", "Inc `Undo` Dec; Dec `Undo` Inc;", "Dec"),
        ("data Skip; data Inc; data Dec; data Seq p q;", "`Nothing` (Seq Inc Dec);", "Dec"),
        ("data Skip; data Inc; data Seq p q; data Loop p;", "p `Repeat` (Loop p);", "(Loop x)"),
        ("data Skip;\ndata Inc;\ndata Seq p q;\ndata Loop p;", "p `Repeat` (Loop p);", "(Loop x)"),
    ] {
        let typing =
            typing(&format!("{declarations}\n{EXEC}\n{others}\nn `Run p` m: n `Exec p` m."));
        assert_eq!(
            missing(&typing, "Exec")[0],
            format!("(Exec {forgotten}) n ()"),
            "{declarations}"
        );
        assert!(!missing(&typing, "Run").is_empty(), "{declarations}");
    }
}

#[test]
fn a_rule_that_looks_inside_a_forgotten_constructor_does_not_hide_it() {
    let deep = "(Lit n) `Sz` (Lit n);\n(Add a b) `Sz` (Add c d): a `Sz` c. b `Sz` d.";
    let shallow = "(Lit n) `Sz` (Lit n); (Add a b) `Sz` (Add b a);";
    let (peephole, whole) = ("(Neg (Lit n)) `Fold` n;", "(Neg e) `Fold` f: e `Sz` f.");
    for (declarations, rules) in [
        ("data Lit n; data Neg e; data Add a b;", &[deep, shallow][..]),
        ("data Lit n;\n\ndata Neg e;\n\ndata Add a b;", &[deep, shallow]),
        ("data Neg e; data Lit n; data Add a b;", &[deep, shallow]),
        ("data Lit n;\ndata Add a b;\ndata Neg e;", &[deep, shallow]),
        ("data Lit n; data Add a b;\ndata Neg e;", &[deep]),
    ] {
        let others = rules.iter().map(|&size| (size, peephole)).chain([(deep, whole)]);
        for (size, fold) in others {
            let program = format!("{declarations}\n{size}\n{fold}");
            let cases = missing(&typing(&program), "Sz");
            assert!(cases.contains(&"Sz (Neg x) ()".into()), "{program}\n{cases:?}");
        }
    }
}

#[test]
fn a_record_of_symbols_is_not_a_symbol() {
    let typing = typing(
        "data Tape l x; data Sym x; data Blank;\nBlank `Num` 0; (Sym n) `Num` (S n);\n\
        (Tape l x) `Read` l n: x `Num` n.",
    );
    assert_eq!([missing(&typing, "Num"), missing(&typing, "Read")], [[""; 0]; 2]);
}

#[test]
fn other_types_of_one_run_are_not_missing() {
    for (declarations, others) in [
        ("data Red; data Green;", "Red `Next` Green; Green `Next` Red;"),
        ("\ndata Pair a b;", "(Pair a b) `Next` (Pair b a);"),
        ("\n\ndata Job n p;", "(Job n p) `Next` (Job m p): n `Exec p` m."),
        ("\n\ndata Unused; data Too;", "x `Next` x;"),
    ] {
        let typing =
            typing(&format!("data Skip; data Inc; data Seq p q; {declarations}\n{EXEC}\n{others}"));
        assert_eq!(
            [missing(&typing, "Exec"), missing(&typing, "Next")],
            [[""; 0]; 2],
            "{declarations}"
        );
    }
}

#[test]
fn a_caller_that_passes_only_what_is_handled_cannot_stall() {
    let program = format!(
        "data Skip; data Inc; data Dec; data Seq p q;\n{EXEC}\nn `Two` m: n `Exec (Seq Inc Inc)` m."
    );
    assert_eq!(missing(&typing(&program), "Two"), [""; 0]);
}

#[test]
fn a_forgotten_constructor_breaks_no_annotation() {
    let program = "data Pair a b; data Triple a b c;\n(Pair a b) `Swap` (Pair b a);\n\
        :: (Pair a b) `Flip` (Pair b a);\nx `Flip` y: x `Swap` y.";
    let typing = typing(program);
    assert_eq!(typing.errors(), []);
    assert_eq!([missing(&typing, "Swap").len(), missing(&typing, "Flip").len()], [1, 0]);
}

#[test]
fn a_value_prints_as_the_type_that_it_belongs_to() {
    let program = format!(
        "`Two` (Seq Inc (Seq Inc Skip));\ndata Skip; data Inc; data Dec; data Seq p q;\n{EXEC}"
    );
    assert_snapshot!(types(&program), @r"
    :: type ExecData = Dec | Inc | Skip | (Seq ExecData ExecData);
    :: `Two` ExecData;
    :: Nat `Exec ExecData` Nat;
    ");
    assert_eq!(typing(&program).type_of("[(Seq Inc Inc)]").unwrap().types, ["[ExecData]"]);
}

#[test]
fn one_use_of_a_type_does_not_narrow_the_others() {
    let program = "data None; data Some x; data Red; data Green;\n\
        None `Paint` None; (Some Red) `Paint` (Some Green); (Some Green) `Paint` (Some Red);\n\
        x `Wrap` (Some x);\n(Some (Some x)) `Join` x;";
    assert_snapshot!(types(program), @r"
    :: type None/Some = None | (Some Green/Red);
    :: type Green/Red = Green | Red;
    :: None/Some `Paint` None/Some;
    :: type PaintData a = None | (Some a);
    :: a `Wrap` (PaintData a);
    :: (PaintData (PaintData a)) `Join` a;
    ");
}

#[test]
fn invented_names_say_where_they_come_from() {
    let program = "[] `Pack` End End;\n[x . xs] `Pack` (, x p) (, x' x'' q): xs `Pack` p q. `Dup x` x'. `Dup x` x''.";
    assert_snapshot!(types(program), @r"
    :: type PackData a = End | (, a (PackData a));
    :: type PackDataLine1 a = End | (, a a (PackDataLine1 a));
    :: [a] `Pack` (PackData a) (PackDataLine1 a);
    ");
}

#[test]
fn the_inside_of_garbage_shows_on_request() {
    let checked = check(
        "data Garbage; data Garbage a b;\n[] `Count` Z (Garbage);\n\
        [x . xs] `Count` (S n) (Garbage x g): xs `Count` n g.",
    );
    let mut options = Options::default();
    assert_eq!(listing(&infer(&checked, &options)), ":: [a] `Count` Nat Garbage;");
    options.shows_garbage = true;
    assert_snapshot!(listing(&infer(&checked, &options)), @r"
    :: type CountGarbage a = (Garbage) | (Garbage a (CountGarbage a));
    :: [a] `Count` Nat (CountGarbage a);
    ");
}
