//! Pieces of text that several messages use.

use aleph_syntax::{Sources, Span, Var};

/// The most variables that one message names.
pub(crate) const MAX_NAMED: usize = 6;

/// "`a`, `b` and `c`".
pub(crate) fn listed(variables: &[Var]) -> String {
    let mut names: Vec<_> = variables.iter().take(MAX_NAMED).map(|v| format!("`{v}`")).collect();
    if variables.len() > MAX_NAMED {
        names.push(format!("{} more", variables.len() - MAX_NAMED));
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// Source text on one line, cut short if it is long.
pub(crate) fn excerpt(sources: &Sources, span: Span) -> String {
    const MAX_CHARACTERS: usize = 100;
    let words = sources.text(span).split_whitespace();
    let mut characters = words.flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let mut text: String = characters.by_ref().take(MAX_CHARACTERS).collect();
    text.extend(characters.next().map(|_| '…'));
    text
}

/// Where a variable is first written within a span, or else the whole span.
pub(crate) fn place_of(sources: &Sources, var: Var, within: Span) -> Span {
    sources.occurrences(var, within).first().copied().unwrap_or(within)
}
