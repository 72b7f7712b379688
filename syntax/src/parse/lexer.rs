//! Text to tokens.

use num_bigint::BigUint;

use super::escape;
use crate::{Atom, Diagnostic, Sources, Span, Term, Var};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A global atom, a variable, a number or `_`.
    Leaf(Term),
    /// A bare symbol, which is an infix or an atom according to where it stands.
    Operator(Atom),
    /// `@X` is level 0, `~X` level 1, `~~X` level 2.
    Scoped {
        level: u32,
        name: Box<str>,
        operator: bool,
    },
    Text(Box<str>),
    Keyword(Keyword),
    /// One of ``. : ; ` | ! $ ( ) [ ] { } =``.
    Mark(char),
    DoubleColon,
    /// A fault that has been reported.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keyword {
    Import,
    Data,
    Magic,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
    /// From 0, with tabs expanded, for the off-side rule.
    pub(crate) column: u32,
    pub(crate) starts_line: bool,
}

#[derive(Default)]
pub(crate) struct Lexed {
    /// Ends with [`Kind::End`].
    pub(crate) tokens: Vec<Token>,
    /// Each comment, with the marks that make it one.
    pub(crate) comments: Vec<Span>,
    pub(crate) errors: Vec<Diagnostic>,
}

/// Reads `text`, which is what `span` covers.
pub(crate) fn lex(text: &str, span: Span) -> Lexed {
    let mut lexer = Lexer { text, span, at: 0, out: Lexed::default() };
    let (mut column, mut measured, mut last_end, mut starts_line) = (0, 0, 0, true);
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        for c in text[measured..start].chars() {
            column = match c {
                '\n' => 0,
                '\t' => column / 8 * 8 + 8,
                _ => column + 1,
            };
            starts_line |= c == '\n';
        }
        measured = start;
        let starts_line = std::mem::take(&mut starts_line);
        let Some(first) = lexer.rest().chars().next() else {
            let span = span.part(last_end..last_end);
            lexer.out.tokens.push(Token { kind: Kind::End, span, column: 0, starts_line: true });
            return lexer.out;
        };
        let kind = lexer.token(first).unwrap_or_else(|error| {
            lexer.out.errors.push(error);
            Kind::Invalid
        });
        last_end = lexer.at;
        let span = span.part(start..lexer.at);
        lexer.out.tokens.push(Token { kind, span, column, starts_line });
    }
}

/// The text after the blanks and comments that it starts with, unless one is never closed.
pub fn after_comments(text: &str) -> Option<&str> {
    let span = Span { file: 0, start: 0, end: text.len() as u32 };
    let mut lexer = Lexer { text, span, at: 0, out: Lexed::default() };
    lexer.skip_blanks();
    lexer.out.errors.is_empty().then(|| lexer.rest())
}

impl Sources {
    /// The places within a span where a variable is written.
    pub fn occurrences(&self, var: Var, within: Span) -> Vec<Span> {
        let (tokens, wanted) = (lex(self.text(within), within).tokens, Kind::Leaf(var.into()));
        tokens.into_iter().filter(|t| t.kind == wanted).map(|t| t.span).collect()
    }
}

/// Whether a name, written bare, reads back as the atom of that name.
pub(crate) fn is_bare_atom(name: &str) -> bool {
    let Some(first) = name.chars().next() else { return false };
    name.chars().all(is_name_char)
        && !(first.is_ascii_digit() || starts_variable(first) || name.starts_with("--"))
        && !matches!(name, "=" | "·")
        && (name.is_ascii() || (pasted(name).is_none() && unicode_normalization::is_nfc(name)))
}

pub(crate) fn is_operator(name: &str) -> bool {
    name.starts_with(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '\'' || c == '_'))
}

fn starts_variable(c: char) -> bool {
    c.is_lowercase() || c == '_'
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || !(c.is_whitespace() || c.is_control() || ".:;`#|!$~@()[]{}\"".contains(c))
}

/// The first character in a name that a word processor is likely to have put there, and advice.
fn pasted(name: &str) -> Option<(usize, char, &'static str, &'static str)> {
    if name.is_ascii() || (name.starts_with('\'') && name.chars().count() == 2) {
        return None;
    }
    name.char_indices().find_map(|(at, c)| {
        let (what, advice) = match c {
            '“' | '”' | '„' => ("a curly quote", "write a straight quote, \""),
            '‘' | '’' | '´' => {
                ("a curly quote", "write a backtick, `, or a straight quote, '")
            }
            '′' | '″' => ("a typographic prime", "write a straight quote, '"),
            '‐'..='―' | '−' => ("a typographic dash", "write -, or -- to start a comment"),
            '\u{AD}'
            | '\u{200B}'
            | '\u{200E}'
            | '\u{200F}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{2069}'
            | '\u{FEFF}' => ("an invisible character", "delete it"),
            '\u{FFFD}' => ("the mark of a character lost in conversion", "type it again"),
            _ => return None,
        };
        Some((at, c, what, advice))
    })
}

struct Lexer<'a> {
    text: &'a str,
    span: Span,
    at: usize,
    out: Lexed,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn error(&self, start: usize, end: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error("syntax", message).at(self.span.part(start..end), "")
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_while(char::is_whitespace);
            let start = self.at;
            if self.eat("--") {
                self.take_while(|c| c != '\n');
                self.out.comments.push(self.span.part(start..self.at));
            } else if self.eat("{-") {
                self.skip_block_comment(start);
            } else {
                return;
            }
        }
    }

    fn skip_block_comment(&mut self, start: usize) {
        let mut depth = 1usize;
        while depth > 0 {
            if self.eat("{-") {
                depth += 1;
            } else if self.eat("-}") {
                depth -= 1;
            } else if let Some(c) = self.rest().chars().next() {
                self.at += c.len_utf8();
            } else {
                let error = self.error(start, start + 2, "this comment is never closed");
                return self.out.errors.push(error.help("end it with `-}`"));
            }
        }
        self.out.comments.push(self.span.part(start..self.at));
    }

    fn token(&mut self, first: char) -> Result<Kind, Diagnostic> {
        match first {
            '"' => Ok(Kind::Text(self.string()?.into())),
            '0'..='9' => self.number(),
            '~' => self.scoped(false),
            '@' => {
                self.at += 1;
                Ok(Kind::Scoped { level: 0, name: self.quoted_or_bare()?.into(), operator: false })
            }
            '#' => self.hashed(),
            ':' if self.eat("::") => Ok(Kind::DoubleColon),
            _ if is_name_char(first) => Ok(classify(self.name()?)),
            _ if first.is_control() => {
                let start = self.at;
                self.at += first.len_utf8();
                let message = format!("unexpected control character U+{:04X}", u32::from(first));
                Err(self.error(start, self.at, message))
            }
            _ => {
                self.at += 1;
                Ok(Kind::Mark(first))
            }
        }
    }

    fn name(&mut self) -> Result<&'a str, Diagnostic> {
        let start = self.at;
        let name = self.take_while(is_name_char);
        let Some((at, c, what, advice)) = pasted(name) else { return Ok(name) };
        let message = format!("U+{:04X} is {what}, perhaps pasted from a document", u32::from(c));
        let error = self.error(start + at, start + at + c.len_utf8(), message);
        Err(Diagnostic { code: "typography", ..error }
            .help(format!("{advice}; to keep it in an atom's name, write #\"…\"")))
    }

    fn quoted_or_bare(&mut self) -> Result<String, Diagnostic> {
        if self.rest().starts_with('"') { self.string() } else { self.name().map(str::to_owned) }
    }

    fn scoped(&mut self, hashed: bool) -> Result<Kind, Diagnostic> {
        let level = self.take_while(|c| c == '~').len() as u32;
        let quoted = self.rest().starts_with('"');
        let name = self.quoted_or_bare()?;
        let is_word = !quoted
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && !is_operator(&name)
            && !matches!(name.as_str(), "_" | "import" | "data" | "magic");
        Ok(Kind::Scoped { level, name: name.into(), operator: !hashed && !is_word })
    }

    fn hashed(&mut self) -> Result<Kind, Diagnostic> {
        self.at += 1;
        let Some(after) = self.rest().strip_prefix('~') else {
            return Ok(Kind::Leaf(Atom::new(&self.quoted_or_bare()?).into()));
        };
        // `#~7:Go` is how a local atom prints, so it reads back.
        let digits = after.chars().take_while(char::is_ascii_digit).count();
        if let Ok(scope) = after[..digits].parse()
            && let Some(name) = after[digits..].strip_prefix(':')
            && name.starts_with(|c| c == '"' || is_name_char(c))
        {
            self.at += digits + 2;
            return Ok(Kind::Leaf(Atom::scoped(scope, &self.quoted_or_bare()?).into()));
        }
        self.scoped(true)
    }

    fn number(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        let radix = [("0x", 16), ("0X", 16), ("0o", 8), ("0O", 8)]
            .into_iter()
            .find(|(prefix, _)| self.eat(prefix))
            .map_or(10, |(_, radix)| radix);
        let digits = self.take_while(|c| c.is_digit(radix));
        if let Ok(n) = u64::from_str_radix(digits, radix) {
            return Ok(Kind::Leaf(n.into()));
        }
        BigUint::parse_bytes(digits.as_bytes(), radix)
            .map(|n| Kind::Leaf(n.into()))
            .ok_or_else(|| self.error(start, self.at, "this number has no digits"))
    }

    fn string(&mut self) -> Result<String, Diagnostic> {
        let (start, mut text, mut fault) = (self.at, String::new(), None);
        self.at += 1;
        loop {
            text.push_str(self.take_while(|c| !matches!(c, '"' | '\\' | '\n')));
            if self.eat("\"") {
                return fault.map_or(Ok(text), Err);
            }
            if !self.eat("\\") {
                return Err(self.error(start, start + 1, "this string is not closed on its line"));
            }
            match escape::read(self.rest()) {
                Ok((c, length)) => {
                    text.extend(c);
                    self.at += length;
                }
                Err(message) => fault = fault.or(Some(self.error(self.at - 1, self.at, message))),
            }
        }
    }
}

fn classify(name: &str) -> Kind {
    match name {
        "_" => Kind::Leaf(Term::UNIT),
        "=" => Kind::Mark('='),
        "import" => Kind::Keyword(Keyword::Import),
        "data" => Kind::Keyword(Keyword::Data),
        "magic" => Kind::Keyword(Keyword::Magic),
        _ if name.starts_with(starts_variable) => Kind::Leaf(Var::new(name).into()),
        _ if is_operator(name) => Kind::Operator(Atom::new(name)),
        _ => Kind::Leaf(Atom::new(name).into()),
    }
}
