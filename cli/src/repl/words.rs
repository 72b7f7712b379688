//! What follows a command, cut up as the original interpreter does.

use std::path::{Path, PathBuf};

use aleph_syntax::{Term, after_comments};

use crate::exit::{Outcome, Stop};

/// The text without the blanks and comments that it starts with.
pub(super) fn uncommented(text: &str) -> Outcome<&str> {
    after_comments(text)
        .ok_or_else(|| Stop::usage("this comment is never closed; end it with `-}`"))
}

/// Each is a string, or else runs to the next blank. Comments may stand between them.
pub(super) fn words(text: &str) -> Outcome<Vec<String>> {
    let (mut words, mut rest) = (Vec::new(), uncommented(text)?);
    while !rest.is_empty() {
        let (word, length) = match rest.starts_with('"') {
            true => string(rest)?,
            false => {
                let length = rest.find(char::is_whitespace).unwrap_or(rest.len());
                (rest[..length].to_owned(), length)
            }
        };
        words.push(word);
        rest = uncommented(&rest[length..])?;
    }
    Ok(words)
}

/// A shell's quotes and backslashes, which Tab writes too, serve where only they name files.
pub(super) fn file_names(text: &str) -> Outcome<Vec<PathBuf>> {
    let exist = |names: &Vec<String>| names.iter().all(|name| Path::new(name).exists());
    let has_shell_comment = text.split_whitespace().any(|word| word.starts_with('#'));
    let names = match words(text) {
        Ok(names) if exist(&names) || has_shell_comment => names,
        other => shlex::split(text).filter(exist).map_or(other, Ok)?,
    };
    Ok(names.into_iter().map(PathBuf::from).collect())
}

/// The string that the text starts with, and its length as written.
fn string(text: &str) -> Outcome<(String, usize)> {
    let mut is_escaped = true;
    let end = text.find(|c| {
        let closes = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    });
    let end = end.ok_or_else(|| Stop::usage("a quote in these names is never closed"))?;
    // The parser would normalise accents, and a file's name must stay as it is.
    if !text[..end].contains('\\') {
        return Ok((text[1..end].to_owned(), end + 1));
    }
    let term: Term = text[..=end].parse().map_err(Stop::bad_argument)?;
    Ok((term.as_string().unwrap_or_default(), end + 1))
}
