//! What a line asks for.

use super::words::uncommented;
use crate::exit::{Outcome, Stop};

pub(super) const HELP: &str = "  \
  | Sq 3 ()            run a term
  > 3 `Sq` m           run a relation forward, and keep its variables
  < n `Sq` m           run it backward; variables that have values may be used
  :step QUERY          step through a run, forward and back
  :type NAME|TERM      a relation's isotype, or a term's type
  :load FILE…          load these files in place of the program
  :reload              load the same files again
  :variables           list the variables
  :garbage VARIABLE…   show variables with their garbage
  :program             print the program
  :help, :quit
  The first letter of a command is enough. Tab completes, and Ctrl-C stops a run.";

#[derive(Clone, Copy)]
pub(super) enum Command {
    Garbage,
    Help,
    Load,
    Program,
    Quit,
    Reload,
    Step,
    Type,
    Variables,
}

pub(super) const COMMANDS: [(&str, Command); 9] = [
    (":garbage", Command::Garbage),
    (":help", Command::Help),
    (":load", Command::Load),
    (":program", Command::Program),
    (":quit", Command::Quit),
    (":reload", Command::Reload),
    (":step", Command::Step),
    (":type", Command::Type),
    (":variables", Command::Variables),
];

impl Command {
    /// Splits a line that starts with `:` into its command and the rest. As in the original
    /// interpreter, `:l` and `:g` need no blank after them.
    pub(super) fn parse(line: &str) -> Outcome<(Command, &str)> {
        let ends =
            [line.find(|c: char| c.is_whitespace() || c == '"'), line.find("--"), line.find("{-")];
        let (word, rest) = line.split_at(ends.into_iter().flatten().min().unwrap_or(line.len()));
        let word = if word == ":?" { ":help" } else { word };
        match COMMANDS.iter().find(|(name, _)| word.len() > 1 && name.starts_with(word)) {
            Some(&(_, command)) => Ok((command, uncommented(rest)?)),
            None if word.starts_with(":l") => Ok((Command::Load, &line[2..])),
            None if word.starts_with(":g") => Ok((Command::Garbage, &line[2..])),
            None => Err(Stop::usage(format!("there is no command `{word}`; :help lists them"))),
        }
    }
}
