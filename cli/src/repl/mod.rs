//! The interactive session.

mod input;
mod interrupt;
mod request;
mod session;
mod stepper;
mod words;

use aleph_eval::Options;

use self::input::Input;
use self::interrupt::Interrupt;
use self::session::Session;
use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::loading::ProgramArgs;
use crate::recording::RecordArgs;

/// Answers lines until `:quit` or the end of the input. A line that fails does not end it.
pub(crate) fn converse(
    program: ProgramArgs,
    options: Options,
    record: RecordArgs,
    console: &Console,
) -> Outcome {
    let unreadable = |error| Stop::usage(format!("cannot read the input: {error}"));
    let mut input = Input::open().map_err(unreadable)?;
    // The line editor takes over the signal when it opens, so this must come second.
    let interrupt = Interrupt::listen()
        .map_err(|error| Stop::usage(format!("cannot listen for Ctrl-C: {error}")))?;
    let options = options.interrupt(interrupt.pressed.clone());
    let mut session = Session::new(program, options, record, console)?;
    match (session.reload(), &input) {
        // A script cannot mend the file, and its queries would mean nothing.
        (Err(stop), Input::Pipe) => return Err(stop),
        (Err(stop), _) => {
            console.stopped(stop);
            console.note("nothing is loaded; :r tries again");
        }
        (Ok(()), Input::Pipe) => {}
        (Ok(()), _) => {
            console.note(concat!("aleph ", env!("CARGO_PKG_VERSION"), "; :help for help"))
        }
    }
    while let Some(line) = input.line(session.prompt(), || session.names()).map_err(unreadable)? {
        interrupt.set_busy(true);
        // A lone carriage return ends a line too, or a comment would swallow the lines after it.
        for line in line.trim().split('\r') {
            match session.answer(line.trim()) {
                Err(stop @ Stop::Output(_)) => return Err(stop),
                Err(stop) => _ = console.stopped(stop),
                Ok(()) if session.is_over || console.is_unread() => return Ok(Exit::Holds),
                Ok(()) => {}
            }
        }
        interrupt.set_busy(false);
    }
    Ok(Exit::Holds)
}
