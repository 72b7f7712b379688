//! The comments that let a rule overlap with others.

use crate::{Diagnostic, Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Intended,
    Exclusive,
}

const WORDS: [(&str, Mark); 2] = [("intended", Mark::Intended), ("exclusive", Mark::Exclusive)];

/// A mark with the line that it is for, or a warning about a near miss. A mark alone on its line
/// is for the next line; one after code is for its own.
pub(super) fn read(sources: &Sources, comment: Span) -> Result<Option<(usize, Mark)>, Diagnostic> {
    let text = sources.text(comment);
    let mut words = text.trim_start_matches('-').split_whitespace();
    if let (Some("overlap"), Some(word)) = (words.next(), words.next())
        && let Some(&(_, mark)) = WORDS.iter().find(|(wanted, _)| word.starts_with(wanted))
    {
        let is_alone = sources.line(comment).trim_start() == text;
        return Ok(Some((sources.line_index(comment) + usize::from(is_alone), mark)));
    }
    let Some(word) = near_miss(text) else { return Ok(None) };
    Err(Diagnostic::warning("misspelt-mark", "this comment marks no overlap")
        .at(comment, "")
        .help(format!("write `-- overlap {word}`")))
}

/// The word that was meant, if the comment starts with something like the two words of a mark.
fn near_miss(text: &str) -> Option<&'static str> {
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let (first, second) = (words.next()?, words.next()?);
    let is_like = |word: &str, wanted: &str| {
        word.len().abs_diff(wanted.len()) <= 2
            && strsim::osa_distance(&word.to_lowercase(), wanted) <= 2
    };
    // Prose may well start with "intended overlaps".
    let is_swapped = is_like(second, "overlap") && words.next().is_none();
    let word = if is_like(first, "overlap") { second } else { is_swapped.then_some(first)? };
    WORDS.iter().map(|(wanted, _)| *wanted).find(|wanted| is_like(word, wanted))
}
