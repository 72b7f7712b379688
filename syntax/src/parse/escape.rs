//! Haskell's string escapes, read and written.

use std::fmt::{self, Write};

const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US", "SP",
];

const LETTER_ESCAPES: [(char, char); 9] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\x0b'),
    ('\\', '\\'),
    ('"', '"'),
];

/// Reads the escape that follows a backslash: its character, if it has one, and its length.
pub(crate) fn read(rest: &str) -> Result<(Option<char>, usize), &'static str> {
    const UNKNOWN: &str = "unknown escape in a string";
    let first = rest.chars().next().ok_or(UNKNOWN)?;
    if let Some(&(_, c)) = LETTER_ESCAPES.iter().find(|&&(letter, _)| letter == first) {
        return Ok((Some(c), 1));
    }
    match first {
        '\'' => Ok((Some('\''), 1)),
        '&' => Ok((None, 1)),
        '^' => match rest.as_bytes().get(1) {
            Some(&key @ b'@'..=b'_') => Ok((Some(char::from(key - b'@')), 2)),
            _ => Err(UNKNOWN),
        },
        '0'..='9' => code_point(rest, 0, 10),
        'x' => code_point(rest, 1, 16),
        'o' => code_point(rest, 1, 8),
        _ if first.is_whitespace() => match rest.trim_start().strip_prefix('\\') {
            Some(after) => Ok((None, rest.len() - after.len())),
            None => Err("a gap in a string must end with a backslash"),
        },
        _ => (0u8..)
            .zip(CONTROL_NAMES)
            .chain([(127, "DEL")])
            .filter(|(_, name)| rest.starts_with(name))
            .max_by_key(|(_, name)| name.len())
            .map(|(code, name)| (Some(char::from(code)), name.len()))
            .ok_or(UNKNOWN),
    }
}

fn code_point(rest: &str, skip: usize, radix: u32) -> Result<(Option<char>, usize), &'static str> {
    let end = skip + rest[skip..].chars().take_while(|c| c.is_digit(radix)).count();
    let code = u32::from_str_radix(&rest[skip..end], radix).ok().and_then(char::from_u32);
    Ok((Some(code.ok_or("this escape does not name a Unicode character")?), end))
}

/// Writes a string literal in ASCII.
pub(crate) fn write_quoted(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match LETTER_ESCAPES.iter().find(|&&(_, escaped)| escaped == c) {
            Some((letter, _)) => write!(out, "\\{letter}")?,
            None if c < ' ' => write!(out, "\\{}", CONTROL_NAMES[c as usize])?,
            None if c == '\x7f' => out.write_str("\\DEL")?,
            None if c.is_ascii() => out.write_char(c)?,
            None => write!(out, "\\{}", u32::from(c))?,
        }
        let runs_on = chars.peek().is_some_and(|&next| {
            (!c.is_ascii() && next.is_ascii_digit()) || (c, next) == ('\x0e', 'H')
        });
        if runs_on {
            out.write_str("\\&")?;
        }
    }
    out.write_char('"')
}
