//! Cuts comments into passages, each of which may be one claim.

use super::{after_word, mentions_reaching};
use crate::{Sources, Span};

pub(super) struct Passage {
    /// At least one, without the marks that make them a comment.
    pub(super) lines: Vec<Span>,
    pub(super) span: Span,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// `--` comments.
    Lines,
    /// Part of a block comment.
    Block,
    /// `--` comments within a block comment, as when code is commented out.
    Disabled,
}

pub(super) fn passages(sources: &Sources, comments: &[Span]) -> Vec<Passage> {
    let is_block = |comment: Span| sources.text(comment).starts_with("{-");
    let goes_on = |&above: &Span, &below: &Span| {
        !is_block(above) && !is_block(below) && continues(sources, above, below)
    };
    let mut passages = Vec::new();
    for group in comments.chunk_by(goes_on) {
        if is_block(group[0]) {
            passages.extend(block(sources, group[0]));
        } else {
            let (lines, span) =
                (group.iter().map(after_dashes), group[0].to(group[group.len() - 1]));
            passages.push(Passage { lines: lines.collect(), span, kind: Kind::Lines });
        }
    }
    passages
}

fn after_dashes(comment: &Span) -> Span {
    comment.part(2..comment.range().len())
}

fn continues(sources: &Sources, above: Span, below: Span) -> bool {
    let rest = after_dashes(&below);
    let indent = sources.text(rest).chars().take_while(|c| c.is_whitespace());
    above.file == below.file
        && sources.line_index(below) == sources.line_index(above) + 1
        && sources.line(below).trim_start().starts_with("--")
        && indent.map(|c| if c == '\t' { 3 } else { 1 }).sum::<usize>() >= 3
        && ["law", "expect"].iter().all(|word| after_word(sources, rest, word).is_none())
}

/// In a block comment a passage goes on to an empty line, or to the next claim.
fn block(sources: &Sources, comment: Span) -> Vec<Passage> {
    let inside = comment.part(2..comment.range().len() - 2);
    let (mut passages, mut at, mut is_open) = (Vec::<Passage>::new(), 0, false);
    for text in sources.text(inside).split('\n') {
        let (start, end) = (at, at + text.trim_end().len());
        at += text.len() + 1;
        let words = text.trim();
        let is_disabled = start > 0 && words.starts_with("--");
        // A margin of stars or dashes is no part of the text.
        let bare = words.trim_start_matches(['-', '*', '|']);
        let has_margin = is_disabled || start == 0 || bare.starts_with(char::is_whitespace);
        let words = if has_margin || bare.is_empty() { bare.trim_start() } else { words };
        let line = inside.part(end - words.len()..end);
        let kind = if is_disabled { Kind::Disabled } else { Kind::Block };
        let goes_on = is_open && !opens_claim(words);
        is_open = !words.is_empty();
        match passages.last_mut() {
            _ if words.is_empty() => {}
            Some(last) if goes_on && last.kind == kind => {
                last.lines.push(line);
                last.span = last.span.to(line);
            }
            _ => passages.push(Passage { lines: vec![line], span: line, kind }),
        }
    }
    // Prose may well start a paragraph with "law", and mention a relation further down.
    passages.retain(|it| {
        let first = sources.text(it.lines[0]);
        let starts_with = |word| after_word(sources, it.lines[0], word).is_some();
        opens_claim(first) || first.contains('`') && (starts_with("law") || starts_with("expect"))
    });
    passages
}

fn opens_claim(line: &str) -> bool {
    let (word, rest) = line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
    let rest = rest.trim_start();
    let rest = rest.strip_prefix("stall").unwrap_or(rest).trim_start();
    match word.to_lowercase().as_str() {
        "law" | "laws" => rest.contains(':'),
        "expect" | "expects" | "expected" => {
            rest.starts_with(['>', '<', '|', '{']) || mentions_reaching(rest)
        }
        _ => false,
    }
}
