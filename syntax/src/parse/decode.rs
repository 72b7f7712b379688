//! Bytes to text, however the file was saved.

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::{Diagnostic, SourceKind, Sources, Span};

/// Decodes UTF-8, or UTF-16 of either order, and adds the tidied text to `sources`.
pub(crate) fn add_bytes(
    sources: &mut Sources,
    kind: SourceKind,
    name: &str,
    bytes: &[u8],
) -> Result<Span, Diagnostic> {
    let (encoding, decoded) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => ("UTF-8 or UTF-16", Err(String::new())),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => ("UTF-16", utf16(bytes, u16::from_le_bytes)),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => ("UTF-16", utf16(bytes, u16::from_be_bytes)),
        _ => ("UTF-8", utf8(bytes)),
    };
    match decoded {
        Ok(text) => Ok(sources.add_as(kind, name, tidy(&text))),
        Err(readable) => {
            let readable = tidy(&readable);
            let span = sources.add_as(kind, name, format!("{readable}\u{FFFD}"));
            let place = span.part(readable.len()..span.range().end);
            Err(Diagnostic::error("encoding", format!("this file is not valid {encoding}"))
                .at(place, "these bytes are not a character")
                .note("it may be in a legacy code page such as Windows-1252, which cannot be told from the others")
                .help("save it as UTF-8"))
        }
    }
}

/// Drops a byte-order mark, makes every line break `\n`, and composes accents.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// The text, or else as much as precedes the first fault.
fn utf8(bytes: &[u8]) -> Result<String, String> {
    match bytes.utf8_chunks().next() {
        None => Ok(String::new()),
        Some(chunk) if chunk.invalid().is_empty() => Ok(chunk.valid().to_owned()),
        Some(chunk) => Err(chunk.valid().to_owned()),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, left_over) = bytes.as_chunks();
    let mut text = String::new();
    for c in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(c) = c else { return Err(text) };
        text.push(c);
    }
    if left_over.is_empty() { Ok(text) } else { Err(text) }
}
