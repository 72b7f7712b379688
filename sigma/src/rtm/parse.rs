//! The paper's notation, a rule to a line: `S1 C ∅ / → B A - S2`.

use aleph_syntax::{Diagnostic, Span};

use super::{Action, Rule, Square};
use crate::lexer::syntax;

const ARROWS: [&str; 2] = ["→", "->"];
const BLANKS: [&str; 2] = ["∅", "_"];
const MOVES: [&str; 4] = ["/", "+", "-", "−"];
const SHAPE: &str = "a rule is: state, one word a tape, →, one word a tape, state";

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    span: Span,
}

pub(super) fn rules(text: &str, span: Span) -> Result<Vec<Rule>, Vec<Diagnostic>> {
    let (mut rules, mut errors) = (Vec::<Rule>::new(), Vec::new());
    for line in text.lines() {
        let words: Vec<_> = (line.split_whitespace().take_while(|word| !word.starts_with("--")))
            .map(|word| {
                let start = word.as_ptr().addr() - text.as_ptr().addr();
                Word { text: word, span: span.part(start..start + word.len()) }
            })
            .collect();
        if words.is_empty() {
            continue;
        }
        match (rule(&words), rules.first()) {
            (Ok(rule), Some(first)) if rule.actions.len() != first.actions.len() => errors.push(
                Diagnostic::error("tapes", "the rules disagree on the number of tapes")
                    .at(rule.span, format!("this one has {}", rule.actions.len()))
                    .at(first.span, format!("this one has {}", first.actions.len())),
            ),
            (Ok(rule), _) => rules.push(rule),
            (Err(error), _) => errors.push(error),
        }
    }
    if rules.is_empty() && errors.is_empty() {
        errors.push(syntax(span.part(0..0), "this machine has no rules").help(SHAPE));
    }
    if errors.is_empty() { Ok(rules) } else { Err(errors) }
}

fn rule(words: &[Word]) -> Result<Rule, Diagnostic> {
    let span = words[0].span.to(words[words.len() - 1].span);
    let sides: Vec<_> = words.split(|word| ARROWS.contains(&word.text)).collect();
    let [left, right] = sides[..] else {
        return Err(syntax(span, "expected one `→` or `->`, with spaces around it").help(SHAPE));
    };
    let ([from, reads @ ..], [writes @ .., to]) = (left, right) else {
        return Err(syntax(span, "expected a state at each end of the rule").help(SHAPE));
    };
    if reads.len() != writes.len() || reads.is_empty() {
        let (reads, writes) = (reads.len(), writes.len());
        let message = format!("this rule has {reads} tapes before its arrow and {writes} after it");
        return Err(syntax(span, message).help(SHAPE));
    }
    let actions = reads.iter().zip(writes).map(action).collect::<Result<_, _>>()?;
    Ok(Rule { from: state(from)?, to: state(to)?, actions, span })
}

fn action((read, write): (&Word, &Word)) -> Result<Action, Diagnostic> {
    match (read.text, write.text) {
        ("/", "-" | "−") => Ok(Action::Left),
        ("/", "0") => Ok(Action::Stay),
        ("/", "+") => Ok(Action::Right),
        ("/", _) => Err(syntax(write.span, "expected `-`, `0` or `+`")
            .at(read.span, "this tape is not read, so it can only move")),
        _ => Ok(Action::Replace(square(read)?, square(write)?)),
    }
}

fn square(word: &Word) -> Result<Square, Diagnostic> {
    if MOVES.contains(&word.text) {
        return Err(syntax(word.span, format!("`{}` cannot be a symbol", word.text))
            .note("on each tape a rule either replaces a symbol, or has `/` and then a move")
            .help("to write and then move, use two rules"));
    }
    if BLANKS.contains(&word.text) { Ok(None) } else { name(word).map(Some) }
}

fn state(word: &Word) -> Result<String, Diagnostic> {
    if MOVES.contains(&word.text) || BLANKS.contains(&word.text) {
        return Err(syntax(word.span, format!("`{}` cannot be a state", word.text)).help(SHAPE));
    }
    name(word)
}

fn name(word: &Word) -> Result<String, Diagnostic> {
    let invisible =
        |c: char| c.is_control() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}');
    match word.text.chars().find(|&c| invisible(c)) {
        Some(c) => Err(syntax(word.span, format!("this name holds the invisible character {c:?}"))),
        None => Ok(word.text.to_owned()),
    }
}
