//! Text to core definitions, queries, bags and claims. This file is the cursor over the tokens.

pub(crate) mod bag;
pub(crate) mod claims;
pub(crate) mod escape;
pub(crate) mod lexer;
pub(crate) mod loader;
pub(crate) mod query;

mod annotation;
mod decode;
mod desugar;
mod mark;
mod party;
mod phrase;
mod statement;
mod term;

use std::collections::BTreeSet;

use lexer::{Kind, Token};
use mark::Mark;
pub(crate) use statement::TopLevel;

use crate::{Annotation, Definition, Diagnostic, Rejection, Sources, Span};

/// A statement was given up. Its diagnostic has been recorded.
pub(crate) struct Failed;

pub(crate) type Parsed<T> = Result<T, Failed>;

pub(crate) struct Parser {
    sources: Sources,
    tokens: Vec<Token>,
    next: usize,
    /// The scopes of the statements that are open, innermost last.
    scopes: Vec<u32>,
    /// The lines whose heads are marked.
    marks: BTreeSet<(usize, Mark)>,
    pub(crate) out: Output,
}

/// What the files of one program add up to.
#[derive(Default)]
pub(crate) struct Output {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) comments: Vec<Span>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) scopes_opened: u32,
}

impl Parser {
    /// A parser for the text of these spans, read as one. It adds to `out`.
    pub(crate) fn new(sources: &Sources, spans: &[Span], mut out: Output) -> Parser {
        let (mut tokens, mut marks) = (Vec::new(), BTreeSet::new());
        for &span in spans {
            let mut lexed = lexer::lex(sources.text(span), span);
            for &comment in &lexed.comments {
                match mark::read(sources, comment) {
                    Ok(mark) => marks.extend(mark),
                    Err(near_miss) => out.diagnostics.push(near_miss),
                }
            }
            out.comments.append(&mut lexed.comments);
            out.diagnostics.append(&mut lexed.errors);
            tokens.pop();
            tokens.append(&mut lexed.tokens);
        }
        Parser { sources: sources.clone(), tokens, next: 0, scopes: Vec::new(), marks, out }
    }

    /// Reads all of a short text, such as a query, that is no part of a program.
    pub(crate) fn read_text<T>(
        name: &str,
        text: &str,
        read: impl FnOnce(&Sources, Span) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Rejection> {
        let mut sources = Sources::default();
        let span = sources.add(name, decode::tidy(text));
        read(&sources, span).map_err(|diagnostics| Rejection { sources, diagnostics })
    }

    /// Runs `read`, which must use up the text of the spans.
    pub(crate) fn read_all<T>(
        sources: &Sources,
        spans: &[Span],
        read: impl FnOnce(&mut Parser) -> Parsed<T>,
    ) -> Result<T, Vec<Diagnostic>> {
        let mut parser = Parser::new(sources, spans, Output::default());
        let result = read(&mut parser).and_then(|value| {
            if parser.at_end() { Ok(value) } else { parser.expected("nothing more") }
        });
        match result {
            Ok(value) if !parser.out.diagnostics.iter().any(Diagnostic::is_error) => Ok(value),
            _ => Err(parser.out.diagnostics),
        }
    }

    pub(crate) fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub(crate) fn peek(&self) -> &Token {
        self.ahead(0)
    }

    pub(crate) fn ahead(&self, distance: usize) -> &Token {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub(crate) fn advance(&mut self) -> Span {
        let span = self.peek().span;
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        span
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.next.saturating_sub(1)].span
    }

    pub(crate) fn at(&self, mark: char) -> bool {
        matches!(self.peek().kind, Kind::Mark(found) if found == mark)
    }

    pub(crate) fn eat(&mut self, mark: char) -> bool {
        self.at(mark).then(|| self.advance()).is_some()
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.eat_token(&Kind::Leaf(crate::Var::new(word).into()))
    }

    fn eat_token(&mut self, kind: &Kind) -> bool {
        (self.peek().kind == *kind).then(|| self.advance()).is_some()
    }

    pub(crate) fn expect(&mut self, mark: char) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { self.expected(&format!("`{mark}`")) }
    }

    /// Whether the token this far ahead is one of these bare symbols.
    fn symbol_ahead(&self, distance: usize, symbols: &[&str]) -> bool {
        matches!(self.ahead(distance).kind, Kind::Operator(atom) if symbols.contains(&atom.name()))
    }

    /// Runs `read`, and undoes it if it finds nothing.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Parser) -> Option<T>) -> Option<T> {
        let (next, reported) = (self.next, self.out.diagnostics.len());
        let found = read(self);
        if found.is_none() {
            self.next = next;
            self.out.diagnostics.truncate(reported);
        }
        found
    }

    /// Fails at the next token.
    pub(crate) fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        self.expected_with(wanted, |error| error)
    }

    fn expected_with<T>(
        &mut self,
        wanted: &str,
        explain: impl FnOnce(Diagnostic) -> Diagnostic,
    ) -> Parsed<T> {
        let token = self.peek();
        let found = match token.kind {
            Kind::Invalid => return Err(Failed),
            Kind::End => "the end of the text".to_owned(),
            Kind::Mark('`') => "a backtick".to_owned(),
            Kind::Text(_) => "a string".to_owned(),
            _ => format!("`{}`", self.sources.text(token.span)),
        };
        let error = Diagnostic::error("syntax", format!("expected {wanted}, found {found}"));
        self.fail(explain(error.at(token.span, "")))
    }

    pub(crate) fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        self.out.diagnostics.push(error);
        Err(Failed)
    }
}
