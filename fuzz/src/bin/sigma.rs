//! A Σ program with a term on its last line, or a Turing machine, whose translation must pass.

#![no_main]

use aleph_fuzz::{accepted, load, show};
use aleph_sigma::{Direction, Options, Program, TuringMachine};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let (definitions, term) = text.trim_end().rsplit_once('\n').unwrap_or(("", text));
    if let Some(program) = accepted(Program::parse("fuzz.sig", definitions)) {
        run(&program, term, Direction::Forward);
        run(&program, term, Direction::Backward);
    }
    if let Some(machine) = accepted(TuringMachine::parse("fuzz.rtm", text)) {
        show(&machine.warnings(), machine.sources());
        aleph_checker::check(load(&machine.to_alethe(), false).unwrap()).unwrap();
    }
});

/// The last state is text that reads back as itself.
fn run(program: &Program, term: &str, direction: Direction) {
    let mut options = Options::default();
    (options.max_steps, options.max_size) = (200, 5000);
    if let Some(run) = accepted(program.run(term, direction, options)) {
        options.max_steps = 0;
        assert_eq!(program.run(&run.term, direction, options).unwrap().term, run.term);
    }
}
