//! Σ text to tokens.

use aleph_syntax::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Reference,
    Variable,
    Number,
    Unit,
    /// Punctuation, in the paper's spelling.
    Mark(char),
    End,
}

/// The last token is always [`Kind::End`].
pub(crate) fn tokens(text: &str, span: Span) -> Result<Vec<Token<'_>>, Diagnostic> {
    let (mut tokens, mut at, mut last_end) = (Vec::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length_while = |keep: fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let (kind, length) = match first {
            _ if first.is_whitespace() => (None, first.len_utf8()),
            '-' if rest.starts_with("--") => (None, length_while(|c| c != '\n')),
            '/' if rest.starts_with("/\\") => (Some(Kind::Mark('∧')), 2),
            '\\' if rest.starts_with("\\/") => (Some(Kind::Mark('∨')), 2),
            _ if first.is_alphanumeric() || first == '_' => {
                let length = length_while(continues_name);
                (Some(word(&rest[..length])), length)
            }
            _ => {
                let at = span.part(at..at + first.len_utf8());
                let meaningless = || syntax(at, format!("{first:?} has no meaning in Σ"));
                (Some(mark(first).ok_or_else(meaningless)?), first.len_utf8())
            }
        };
        if let Some(kind) = kind {
            last_end = at + length;
            tokens.push(Token { kind, text: &rest[..length], span: span.part(at..last_end) });
        }
        at += length;
    }
    tokens.push(Token { kind: Kind::End, text: "", span: span.part(last_end..last_end) });
    Ok(tokens)
}

pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", message).at(span, "")
}

/// Combining accents are allowed for the paper's `m̃`.
fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '′' | '″' | '‴' | '\u{300}'..='\u{36F}')
}

fn word(text: &str) -> Kind {
    match text {
        "ε" | "_" => Kind::Unit,
        _ if text.starts_with(char::is_numeric) => Kind::Number,
        _ if text.starts_with(char::is_uppercase) => Kind::Reference,
        _ => Kind::Variable,
    }
}

fn mark(c: char) -> Option<Kind> {
    Some(match c {
        '⊤' | '⊥' => Kind::Unit,
        '<' => Kind::Mark('⟨'),
        '>' => Kind::Mark('⟩'),
        '≡' => Kind::Mark('='),
        '·' => Kind::Mark('.'),
        _ if "(){}[]⟨⟩:;=.∧∨".contains(c) => Kind::Mark(c),
        _ => return None,
    })
}
