//! Ctrl-C, which stops a run and keeps the session.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

/// The exit code that shells give a process which Ctrl-C ended.
const INTERRUPTED: i32 = 130;

#[derive(Clone, Default)]
pub(super) struct Interrupt {
    pub(super) pressed: Arc<AtomicBool>,
    busy: Arc<AtomicBool>,
}

impl Interrupt {
    /// While a line is awaited from a pipe, Ctrl-C still ends the process. A terminal's line editor
    /// takes the key itself.
    pub(super) fn listen() -> Result<Interrupt, ctrlc::Error> {
        let interrupt = Interrupt::default();
        let Interrupt { pressed, busy } = interrupt.clone();
        ctrlc::set_handler(move || match busy.load(SeqCst) {
            true => pressed.store(true, SeqCst),
            false => std::process::exit(INTERRUPTED),
        })?;
        Ok(interrupt)
    }

    /// Says whether Ctrl-C now means "stop this run", and forgets earlier presses.
    pub(super) fn set_busy(&self, busy: bool) {
        self.pressed.store(false, SeqCst);
        self.busy.store(busy, SeqCst);
    }
}
