//! The limits and permissions of a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Files;

/// How to run. The default has limits, one thread and no access to files.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) steps: u64,
    pub(crate) memory: u64,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
    pub(crate) files: Files,
    pub(crate) threads: usize,
    pub(crate) settled: bool,
    pub(crate) in_turns: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            steps: Options::DEFAULT_STEPS,
            memory: Options::DEFAULT_MEMORY,
            interrupt: None,
            files: Files::Denied,
            threads: 1,
            settled: false,
            in_turns: false,
        }
    }
}

impl Options {
    /// The default limit on rule applications.
    pub const DEFAULT_STEPS: u64 = 1_000_000_000;
    /// The default limit on memory, in bytes.
    pub const DEFAULT_MEMORY: u64 = 2 << 30;
    /// The highest limit on memory, in bytes, since an address has 31 bits.
    pub const MAX_MEMORY: u64 = 7 << 30;

    aleph_syntax::setters! {
        /// Stops a run that needs more rule applications than this.
        steps: u64,
        /// Says what `io.file.read` may read.
        files: Files,
        /// Takes the composites nested in the starting term as the values that an earlier run left
        /// them as, and neither checks nor runs them.
        settled: bool,
        /// Lets the threads' tasks take turns on the caller's thread, so that a test can be repeated.
        #[doc(hidden)]
        in_turns: bool,
    }

    /// Stops a run whose terms, stack and code need more bytes than this, or than
    /// [`Options::MAX_MEMORY`].
    pub fn memory(self, bytes: u64) -> Options {
        Options { memory: bytes.min(Options::MAX_MEMORY), ..self }
    }

    /// Stops a run soon after this flag is set. The caller clears it.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Options {
        Options { interrupt: Some(flag), ..self }
    }

    /// Runs independent sub-rules on up to this many threads. An observed run uses one.
    pub fn threads(self, threads: usize) -> Options {
        Options { threads: threads.max(1), ..self }
    }

    /// The limit on memory, in bytes.
    pub fn memory_limit(&self) -> u64 {
        self.memory
    }

    /// What `io.file.read` may read.
    pub fn readable(&self) -> &Files {
        &self.files
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
