//! What a session remembers, and what each request does to it.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use aleph_eval::{Evaluator, Options, Outcome as Ended};
use aleph_syntax::{Query, Term};
use aleph_typing::{Typing, infer};
use serde_json::json;

use super::request::{self, Command};
use super::stepper::{self, Move, Stepper};
use super::words::{file_names, uncommented, words};
use crate::console::Console;
use crate::exit::{Outcome, Stop};
use crate::loading::ProgramArgs;
use crate::recording::RecordArgs;
use crate::results::show_run;

pub(super) struct Session<'a> {
    console: &'a Console,
    /// The files last asked for, even if they failed, since `:r` is for trying again.
    files: ProgramArgs,
    /// The last program that loaded.
    evaluator: Evaluator,
    /// Its types, inferred when first asked for.
    typing: OnceCell<Typing>,
    options: Options,
    record: RecordArgs,
    variables: BTreeMap<&'static str, Term>,
    stepper: Option<Stepper>,
    pub(super) is_over: bool,
}

impl<'a> Session<'a> {
    /// A session that has only the prelude, until [`Session::reload`].
    pub(super) fn new(
        files: ProgramArgs,
        options: Options,
        record: RecordArgs,
        console: &'a Console,
    ) -> Outcome<Session<'a>> {
        let evaluator = Evaluator::new(&ProgramArgs::new(Vec::new(), false).check(console)?);
        let (typing, variables, stepper, is_over) = Default::default();
        Ok(Session {
            console,
            files,
            evaluator,
            typing,
            options,
            record,
            variables,
            stepper,
            is_over,
        })
    }

    pub(super) fn reload(&mut self) -> Outcome<()> {
        self.evaluator = Evaluator::new(&self.files.check(self.console)?);
        self.typing.take();
        Ok(())
    }

    pub(super) fn prompt(&self) -> &'static str {
        if self.stepper.is_some() { "step% " } else { "% " }
    }

    pub(super) fn answer(&mut self, typed: &str) -> Outcome<()> {
        let line = uncommented(typed)?;
        if line.starts_with(':') {
            let (command, rest) = Command::parse(line)?;
            return self.command(command, rest);
        }
        match &mut self.stepper {
            _ if line.is_empty() && !typed.is_empty() => Ok(()),
            Some(stepper) if !line.starts_with(['|', '>', '<']) => {
                let how = if line.is_empty() { Some(stepper.last_move) } else { Move::named(line) };
                let text = match (how, line) {
                    (Some(how), _) => stepper.go(how).to_string(),
                    (_, "w" | "where") => stepper.waiting(),
                    (_, "h" | "help" | "?") => stepper::HELP.to_owned(),
                    (_, "q" | "quit") => {
                        self.stepper = None;
                        return Ok(());
                    }
                    _ => return Err(Stop::usage(format!("`{line}` is no move; h lists them"))),
                };
                self.say(text)
            }
            _ if line.is_empty() => Ok(()),
            _ if ["q", "quit", "exit", "h", "help", "?"].contains(&line) => Err(Stop::usage(
                "a command starts with a colon: :help lists them, and :quit leaves",
            )),
            _ => self.run(&self.query(line)?),
        }
    }

    fn command(&mut self, command: Command, rest: &str) -> Outcome<()> {
        match command {
            Command::Load => {
                self.files.files = file_names(rest)?;
                if self.files.files.is_empty() {
                    self.console.note("note: no file is named, so the program is now empty");
                }
                self.command(Command::Reload, "")
            }
            Command::Step => {
                let query = self.query(rest)?;
                let (recording, _) = self.record.record(&self.evaluator, &query, &self.options);
                let stepper = Stepper::new(recording, self.evaluator.program().sources().clone());
                self.console.note("s steps in, n over, b back; h lists the moves, and q stops");
                self.say(&stepper)?;
                self.stepper = Some(stepper);
                Ok(())
            }
            Command::Type => self.type_of(rest),
            Command::Garbage if rest.is_empty() => self.list(self.variables.keys().copied(), true),
            Command::Garbage => self.list(words(rest)?.iter().map(String::as_str), true),
            Command::Help => {
                self.say(format!("{}\n\nWhile stepping:\n{}", request::HELP, stepper::HELP))
            }
            _ if !rest.is_empty() => {
                Err(Stop::usage(format!("this command takes nothing, but `{rest}` follows it")))
            }
            Command::Reload => {
                if let Err(stop) = self.reload() {
                    self.console.stopped(stop);
                    self.console.note("the last program that loaded stays in use");
                }
                Ok(())
            }
            Command::Variables => self.list(self.variables.keys().copied(), false),
            Command::Program => self.say(self.evaluator.program().to_string().trim_end()),
            Command::Quit => {
                self.is_over = true;
                Ok(())
            }
        }
    }

    fn query(&self, text: &str) -> Outcome<Query> {
        Query::parse_with(text, |var| self.variables.get(var.name()).cloned())
            .map_err(Stop::bad_argument)
    }

    fn run(&mut self, query: &Query) -> Outcome<()> {
        self.stepper = None;
        let run = self.console.busy("running", || self.evaluator.query(query, &self.options));
        match &run.outcome {
            Ended::Halted(halted) if halted.fits_as_text() => {
                self.variables
                    .extend(halted.bindings().into_iter().map(|(v, term)| (v.name(), term)));
            }
            Ended::Halted(_) => {
                self.console
                    .note("note: no variable is set, as the values do not fit in --max-memory");
            }
            _ => {}
        }
        show_run(&run, self.evaluator.program(), false, self.console).map(drop)
    }

    fn type_of(&self, text: &str) -> Outcome<()> {
        if text.is_empty() {
            return Err(Stop::usage("give a name or a term, such as :type Sq"));
        }
        let typing =
            self.typing.get_or_init(|| infer(self.evaluator.checked(), &Default::default()));
        self.say(typing.type_of(text).map_err(Stop::bad_argument)?.to_string().trim_end())
    }

    fn list<'n>(&self, names: impl Iterator<Item = &'n str>, garbage: bool) -> Outcome<()> {
        let line = |name| match self.variables.get(name) {
            Some(value) if garbage => Ok(format!("  {name} -> {value}")),
            Some(value) => Ok(format!("  {name} -> {}", value.show().result())),
            None => Err(Stop::usage(format!("`{name}` has no value; :v lists those that do"))),
        };
        self.say(names.map(line).collect::<Outcome<Vec<_>>>()?.join("\n"))
    }

    /// Prints an answer that is only text.
    fn say(&self, text: impl Display) -> Outcome<()> {
        match text.to_string() {
            text if text.is_empty() && !self.console.json => Ok(()),
            text => self.console.answer("aleph-repl", json!({ "text": text }), &text),
        }
    }

    /// The variables that have values, and the program's global atoms.
    pub(super) fn names(&self) -> BTreeSet<String> {
        let definitions = self.evaluator.program().definitions();
        let halting = definitions.iter().filter_map(|it| Some(&it.as_halting()?.pattern));
        let heads = definitions.iter().filter_map(|it| it.as_rule()).flat_map(|rule| rule.sides());
        let parts = halting.chain(heads.map(|party| &party.body)).flat_map(Term::parts);
        let atoms = parts.filter_map(Term::as_atom).filter(|atom| atom.scope() == 0);
        let names = atoms.map(|atom| atom.name()).chain(self.variables.keys().copied());
        names.map(String::from).collect()
    }
}
