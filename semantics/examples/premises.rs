//! Tests the test of the two checkers: with any one premise dropped, its slice must fail.
//!
//! The sources have no switch for that. This patches a copy of them, so that one build can drop
//! whichever premise an environment variable names.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// Each call of one of these is a premise. `DROPPED` stands for whether it is the one to drop.
const CALLS: &[(&str, &str)] = &[
    ("premise(", "premise(DROPPED || "),
    ("side_condition(", "side_condition(DROPPED || "),
    ("parts(", "parts_unless(DROPPED, "),
    ("may_mark(", "may_mark_unless(DROPPED, "),
];

/// The fast checker's files that hold such calls. Every file of `reference/` is searched too.
const FAST: &[&str] = &[
    "step/fast_rules.rs",
    "step/unify.rs",
    "step/bindings.rs",
    "step/state.rs",
    "step/checker.rs",
];

/// These calls bound memory, and are no premises.
const LIMITS: &[&str] = &["Unmet::TooManyTerms"];

const TRUE: &str = "(DROPPED || SAME)";
const FALSE: &str = "(!DROPPED && SAME)";

/// The other premises, and parts of premises: a file, a text in it, and what replaces that text.
#[rustfmt::skip]
const OTHERS: &[(&str, &str, &str)] = &[
    ("reference/transitions.rs", "unify_body(&xt.t, tau)", "SAME.map(drop).or_else(|it| premise(DROPPED, it))"),
    ("reference/transitions.rs", "=> is_local(c)", "=> !DROPPED && is_local(c)"),
    ("reference/unification.rs", "return Err(NotComposite)", "return premise(DROPPED, NotComposite).map(|()| Bag::empty())"),
    ("reference/unification.rs", "return Err(NotTopLevel)", "return premise(DROPPED, NotTopLevel).and(unify_body(t, pi2))"),
    ("reference/side_conditions.rs", "self.is_truly_marked(x)", TRUE),
    ("reference/side_conditions.rs", "self.is_truly_marked(item)", TRUE),
    ("reference/primitives.rs", "t.items().iter().all(is_marked_throughout)", TRUE),
    ("reference/primitives.rs", "p.len() == q.len()", TRUE),
    ("reference/primitives.rs", "p.into_iter().chain(q).all(is_number)", TRUE),
    ("step/unify.rs", "matches!(gamma, Context::Slot(slot) if *slot == beta)", TRUE),
    ("step/unify.rs", "unif_ctxt2(x, label, bag, used)", TRUE),
    ("step/unify.rs", "unify_body(t, &party.body, into(bag), used)", "(SAME || DROPPED)"),
    ("step/unify.rs", "confirm(claims, bag[before..].iter())", "SAME.or_else(|it| crate::step::refusal::premise(DROPPED, it))"),
    ("step/unify.rs", "terms.len() != patterns.len()", FALSE),
    ("step/unify.rs", "t == numeral", TRUE),
    ("step/unify.rs", "t.as_atom() == Some(alpha)", TRUE),
    ("step/unify.rs", "(marked || !self.needs_marks)", TRUE),
    ("step/unify.rs", "let Some(stored) = t.stored_items()", "if DROPPED && t.as_atom().is_some() { return true; } SAME"),
    ("step/unify.rs", "gamma else { return false }", "gamma else { return DROPPED }"),
    ("step/unify.rs", "items.len() == patterns.len()", TRUE),
    // It ignores any mismatch below 32 levels.
    ("step/unify.rs", "self.unif_deep(items, patterns, depth)", "SAME || DROPPED"),
    // It needs marks on a numeral in a context, as it once did.
    ("step/unify.rs", "!self.needs_marks && Marked", "!DROPPED && SAME"),
    ("step/bindings.rs", "!self.drawn.contains(position)", TRUE),
    ("step/bindings.rs", "claim.is_none_or(|claim| bound.has_value(claim))", TRUE),
    ("step/context.rs", "Context::Hole(hole) => hole.local", "SAME && !DROPPED"),
    ("step/fast_rules.rs", "twin.ok_or(", "twin.or(DROPPED.then_some(position)).ok_or("),
    ("step/fast_rules.rs", "other == b", "(SAME || DROPPED && other.key() == b.key())"),
    ("step/fast_rules.rs", "let f = rule.primitive", "if DROPPED && rule.primitive.is_none() { return self.rev2(id); } SAME"),
    ("step/fast_rules.rs", "(hole.marked, hole.position) ==", "(if DROPPED { marked } else { hole.marked }, hole.position) =="),
    ("step/fast_rules.rs", "(marked, position), Unmet", "(marked, if DROPPED { hole.position } else { position }), Unmet"),
    ("step/fast_rules.rs", "m.bindings.len() == drawn.len()", TRUE),
    ("step/fast_rules.rs", "else { return false }", "else { if DROPPED { continue } else { return false } }"),
    ("step/fast_rules.rs", "owed.is_empty()", TRUE),
    ("step/state.rs", "self.matched.is_empty()", TRUE),
    ("step/state.rs", "self.bindings.is_empty()", TRUE),
    ("step/state.rs", "self.gamma.is_empty()", TRUE),
    ("step/tables.rs", "rule.is_replaced_by_dup()", FALSE),
    ("step/primitive.rs", "bag[at].term()?.settled()?", "if DROPPED { bag[at].term()?.stored() } else { SAME }"),
    ("step/primitive.rs", "*held != value", FALSE),
    ("step/primitive.rs", "dimensions(&place).is_none()", FALSE),
    ("step/primitive.rs", "dimensions(&place) != dimensions(&goal)", FALSE),
    ("step/checker.rs", "self.state.residents().map(plain)", "SAME.filter(|it| !DROPPED || it.is_ok())"),
    ("step/checker.rs", "counts(&reached) == counts(end)", TRUE),
];

/// Added to the copy's `lib.rs`.
const SWITCH: &str = r#"
fn dropped(place: &str) -> bool {
    static PLACE: std::sync::LazyLock<String> =
        std::sync::LazyLock::new(|| std::env::var("DROP").unwrap());
    *PLACE == place
}

impl step::state::Placed {
    fn parts_unless(&self, dropped: bool, marked: bool) -> step::refusal::Met<(&step::context::Context, &[step::marked::Marked])> {
        self.parts(marked).or_else(|unmet| if dropped { self.parts(!marked) } else { Err(unmet) })
    }
}

impl Tables<'_> {
    fn may_mark_unless(&self, dropped: bool, items: &[step::marked::Marked], halts: bool) -> step::refusal::Met {
        self.may_mark(items, halts || dropped)
    }
}
"#;

const SLICE: [&str; 2] = ["the_checkers_agree_on_a_slice", "forgeries_are_refused"];

/// So that this program, which takes too long for CI, does not rot.
#[test]
fn each_patch_finds_its_place() {
    let places: usize = files().iter().map(|file| patched(file).1.len()).sum();
    assert!(places > OTHERS.len() + 50, "only {places} premises were found");
}

fn main() {
    let root = std::env::current_exe().unwrap().with_file_name("premises-patched");
    let places = write_patched_copy(&root);
    let binary = build(&root);
    let run = |place: &str| Command::new(&binary).args(SLICE).env("DROP", place).output().unwrap();
    let whole = run("");
    assert!(whole.status.success(), "the slice fails with nothing dropped:\n{}", text(&whole));
    let mut survivors = Vec::new();
    for (place, line) in &places {
        // It is not enough that the slice misses the premise in its tally.
        let output = text(&run(place));
        let verdict = if ["the checkers disagree", "accepts a forgery"]
            .iter()
            .any(|it| output.contains(it))
        {
            "wrong verdict"
        } else if output.contains("panicked at") && !output.contains("by_reference/tests/mod.rs") {
            "panic"
        } else {
            survivors.push(place);
            "SURVIVES"
        };
        println!("{verdict:14}{place:36}{line}");
    }
    println!("{} premises, {} survive", places.len(), survivors.len());
    assert!(survivors.is_empty(), "{survivors:?}");
}

fn crate_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files() -> Vec<String> {
    let reference = fs::read_dir(crate_folder().join("src/reference")).unwrap();
    let reference = reference.map(|it| format!("reference/{}", it.unwrap().file_name().display()));
    let named = FAST.iter().chain(OTHERS.iter().map(|(file, ..)| file)).map(|it| it.to_string());
    let mut files: Vec<String> = reference.chain(named).collect();
    files.sort();
    files.dedup();
    files
}

/// A file's text with every switch in, and the place and line of each.
fn patched(file: &str) -> (String, Vec<(String, String)>) {
    let source = fs::read_to_string(crate_folder().join("src").join(file)).unwrap();
    let line_at = |at: usize| {
        let start = source[..at].rfind('\n').map_or(0, |end| end + 1);
        (source[start..].lines().next().unwrap(), at - start)
    };
    let mut edits = Vec::new();
    if file.starts_with("reference/") || FAST.contains(&file) {
        for (call, new) in CALLS {
            let is_call = |&at: &usize| {
                let (line, column) = line_at(at);
                let before = &line[..column];
                let is_in_name = before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
                !is_in_name
                    && !before.ends_with("fn ")
                    && !LIMITS.iter().any(|it| line.contains(it))
            };
            let found = source.match_indices(call).map(|(at, _)| at).filter(is_call);
            edits.extend(found.map(|at| (at, *call, *new)));
        }
    }
    for (_, old, new) in OTHERS.iter().filter(|(other, ..)| *other == file) {
        let found: Vec<_> = source.match_indices(old).collect();
        assert_eq!(found.len(), 1, "{file} must hold `{old}` just once");
        edits.push((found[0].0, old, new));
    }
    edits.sort();
    let (mut text, mut places, mut done) = (String::new(), Vec::new(), 0);
    for (at, old, new) in edits {
        let (line, column) = line_at(at);
        let place = format!("{file}:{}:{}", source[..at].matches('\n').count() + 1, column + 1);
        text += &source[done..at];
        text += &new.replace("DROPPED", &format!("crate::dropped({place:?})")).replace("SAME", old);
        done = at + old.len();
        places.push((place, line.trim().to_owned()));
    }
    (text + &source[done..], places)
}

fn write_patched_copy(root: &Path) -> Vec<(String, String)> {
    let workspace = crate_folder().parent().unwrap();
    for member in ["syntax", "semantics"] {
        _ = fs::remove_dir_all(root.join(member));
        copy(&workspace.join(member), &root.join(member));
    }
    copy(&workspace.join("Cargo.lock"), &root.join("Cargo.lock"));
    let manifest = fs::read_to_string(workspace.join("Cargo.toml")).unwrap();
    let members = manifest.lines().find(|line| line.starts_with("members")).unwrap();
    let manifest = manifest.replace(members, r#"members = ["syntax", "semantics"]"#);
    fs::write(root.join("Cargo.toml"), manifest).unwrap();

    let (sources, mut places) = (root.join("semantics/src"), Vec::new());
    for file in files() {
        let (text, more) = patched(&file);
        fs::write(sources.join(file), text).unwrap();
        places.extend(more);
    }
    let lib = fs::read_to_string(sources.join("lib.rs")).unwrap();
    fs::write(sources.join("lib.rs"), lib + SWITCH).unwrap();
    places
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}

/// The binary of the copy's unit tests.
fn build(root: &Path) -> PathBuf {
    let built = Command::new(env!("CARGO"))
        .args(["test", "--release", "--offline", "--no-run", "--lib", "-p", "aleph-semantics"])
        .args(["--message-format=json-render-diagnostics", "--target-dir", "target"])
        .envs([("CARGO_PROFILE_RELEASE_LTO", "off"), ("CARGO_INCREMENTAL", "1")])
        .current_dir(root)
        .output()
        .unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let executable = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        Some(PathBuf::from(message["executable"].as_str()?))
    };
    String::from_utf8_lossy(&built.stdout).lines().find_map(executable).unwrap()
}

fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}
