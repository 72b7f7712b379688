//! Triangles as errors.

use std::cell::RefCell;

use aleph_syntax::{Diagnostic, Origin, Program, SourceKind};
use rustc_hash::FxHashSet;

use super::{Corner, Patterns, Place, Then, Triangle, is_marked};

/// One slip can make cubically many triangles.
const MAX_REPORTED: usize = 100;

/// Reports the triangles that no mark excuses, at most one for each rule.
pub(crate) fn report(program: &Program, well_formed: &[bool], errors: &mut Vec<Diagnostic>) {
    let patterns = Patterns::written(program, |id, definition| {
        well_formed[id.0 as usize] && !is_marked(definition)
    });
    let (blamed, mut found) = (RefCell::new(FxHashSet::default()), Vec::new());
    let is_unblamed = |corner: Corner| !blamed.borrow().contains(&corner.definition);
    let ended = patterns.search(&is_unblamed, &mut |corners, pair, third| {
        if blamed.borrow_mut().insert(corners[1].definition) {
            if found.len() == MAX_REPORTED {
                return Then::Stop;
            }
            found.push(error(program, &patterns.triangle(corners, &pair.meet(third))));
        }
        Then::NextLeft
    });
    if ended.is_break() {
        found[0].notes.push(format!("the check stopped after {MAX_REPORTED} overlaps"));
    }
    errors.append(&mut found);
}

fn error(program: &Program, triangle: &Triangle) -> Diagnostic {
    let [first, _, third] = triangle.corners;
    let context = triangle.context.iter().map(|context| format!("{}| ", context.show().brief()));
    let witness =
        format!("{}{}", context.collect::<String>(), triangle.witness.show().body().brief());
    let message = match third.place {
        Place::Halting => format!("`{witness}` is halting, yet has two ways to go on"),
        _ => format!("`{witness}` has three ways to go on"),
    };
    // The later rule is the likelier to be at fault, and is not in the prelude.
    let rule_sides = if third.place == Place::Halting { 2 } else { 3 };
    let sides = Vec::from_iter(triangle.corners[..rule_sides].iter().rev().copied());
    let mut error = Diagnostic::error("ambiguous", message);
    for &side in &sides {
        error = error.at(side.span(program), remark(program, side));
    }
    if third.place == Place::Halting {
        let span = third.span(program);
        match error.labels.iter_mut().find(|(place, _)| *place == span) {
            Some((_, remark)) => remark.push_str(", and is declared halting here"),
            None => error.labels.push((span, "and this halting pattern".to_owned())),
        }
    }
    let error = error.note("a term may match two sides of rules, or one side and halting patterns");
    let is_derived = |side: &Corner| side.definition(program).origin() == Origin::Derived;
    if sides.iter().all(is_derived) {
        let in_prelude = program.sources().kind(first.span(program)) == SourceKind::Prelude;
        return error.help(if in_prelude {
            "the prelude declares this already; remove the `data` statement"
        } else {
            "each `data` statement derives a `Dup` rule, so no two may overlap; keep one"
        });
    }
    let is_guarded = |side: &Corner| {
        side.definition(program).as_rule().is_some_and(|rule| !rule.sub_rules.is_empty())
    };
    error.help(if sides.iter().any(is_guarded) {
        "make the patterns disjoint, or mark one rule: `-- overlap exclusive` if sub-rules keep \
         them apart, which `aleph prove` confirms, or `-- overlap intended` for a real choice"
    } else {
        "make the patterns disjoint, or write `-- overlap intended` above one of the rules"
    })
}

fn remark(program: &Program, side: Corner) -> &'static str {
    match side.place {
        _ if side.definition(program).origin() == Origin::Derived => {
            "it matches the `Dup` rule that this derives"
        }
        Place::Input(_) => "it matches this left side",
        _ => "it matches this right side",
    }
}
