//! Lines from a terminal, with history and completion, or from a pipe.

use std::collections::BTreeSet;
use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::request::{COMMANDS, Command};

pub(super) enum Input {
    Terminal(Box<Editor<Completion, DefaultHistory>>),
    Pipe,
}

impl Input {
    pub(super) fn open() -> io::Result<Input> {
        if !io::stdin().is_terminal() {
            return Ok(Input::Pipe);
        }
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
        let mut editor = Editor::with_config(config.build()).map_err(io::Error::other)?;
        if let Some(file) = history_file() {
            // A first session has no history, and a read-only home keeps none.
            _ = file.parent().map(fs::create_dir_all);
            _ = editor.load_history(&file);
        }
        Ok(Input::Terminal(Box::new(editor)))
    }

    /// The next line, or none at the end. `names` is asked for what can be completed.
    pub(super) fn line(
        &mut self,
        prompt: &str,
        names: impl FnOnce() -> BTreeSet<String>,
    ) -> io::Result<Option<String>> {
        let Input::Terminal(editor) = self else {
            let mut line = String::new();
            let read = io::stdin().lock().read_line(&mut line)?;
            return Ok((read > 0).then(|| line.trim_start_matches('\u{feff}').to_owned()));
        };
        editor.set_helper(Some(Completion { names: names() }));
        loop {
            match editor.readline(prompt) {
                Ok(line) => {
                    _ = history_file().map(|file| editor.append_history(&file));
                    return Ok(Some(line));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}

fn history_file() -> Option<PathBuf> {
    // The XDG specification says to ignore a relative path.
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|dir| dir.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("aleph/history"))
}

pub(super) struct Completion {
    names: BTreeSet<String>,
}

impl Completion {
    /// Where the last word starts, and what it could become.
    fn candidates<'a>(&'a self, typed: &str) -> (usize, Vec<&'a str>) {
        let ends_a_name = |c: char| c.is_whitespace() || "`()[]|.#\"".contains(c);
        let word = typed.rsplit(ends_a_name).next().unwrap_or_default();
        let all: Vec<_> = match word.starts_with(':') {
            true => COMMANDS.iter().map(|(name, _)| *name).collect(),
            false => self.names.iter().map(String::as_str).collect(),
        };
        (typed.len() - word.len(), all.into_iter().filter(|name| name.starts_with(word)).collect())
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..at];
        if typed.contains(' ') && matches!(Command::parse(typed), Ok((Command::Load, _))) {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let (start, names) = self.candidates(typed);
        let pair = |name: &str| Pair { display: name.to_owned(), replacement: name.to_owned() };
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl rustyline::Helper for Completion {}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

#[cfg(test)]
mod tests {
    use super::Completion;

    #[test]
    fn names_and_commands_complete() {
        let completion = Completion { names: ["Map", "Sq", "Sub"].map(String::from).into() };
        assert_eq!(completion.candidates("> [□] `Map S"), (13, vec!["Sq", "Sub"]));
        assert_eq!(completion.candidates("> 3 `M"), (5, vec!["Map"]));
        assert_eq!(completion.candidates(":re"), (0, vec![":reload"]));
    }
}
