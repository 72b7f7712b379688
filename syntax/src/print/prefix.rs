//! The start of a text that may be enormous.

use std::fmt::{self, Write};

/// The whole text if it has at most `room` characters, or else its start and `…`.
#[doc(hidden)]
pub fn text_within(text: impl fmt::Display, room: usize) -> Result<String, String> {
    let mut prefix = Prefix { text: String::new(), room };
    if write!(prefix, "{text}").is_ok() { Ok(prefix.text) } else { Err(prefix.text + "…") }
}

/// Keeps the start of a text, and fails once it is full so that printing stops.
struct Prefix {
    text: String,
    room: usize,
}

impl Write for Prefix {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(c);
        }
        Ok(())
    }
}
