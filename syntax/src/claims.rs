//! Laws and expected results. They are comments, so a file that has them loads anywhere.

use crate::parser::Parser;
use crate::{Diagnostic, Program, Query, Rejection, Relation, Sources, Span, query};

/// What a program's comments claim about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claims {
    /// In the order loaded.
    pub laws: Vec<Law>,
    /// In the order loaded.
    pub expectations: Vec<Expectation>,
}

/// ``-- law involution: xs `Reverse` ys. ys `Reverse` xs.``
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Law {
    /// What stands before the colon.
    pub name: String,
    /// At least one.
    pub statements: Vec<Relation>,
    /// The comment.
    pub span: Span,
}

/// ``-- expect > 3 `Sq` 9`` or ``-- expect stall < n `Sq` 10``.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expectation {
    /// The query.
    pub query: Query,
    /// Whether it should stall, rather than halt and match.
    pub stalls: bool,
    /// The comment.
    pub span: Span,
}

impl Program {
    /// Reads the claims of every loaded file. A claim goes on over the comments right below it
    /// that have three or more spaces after their dashes.
    pub fn claims(&self) -> Result<Claims, Rejection> {
        let (sources, mut claims, mut errors) = (&self.sources, Claims::default(), Vec::new());
        for group in self.comments.chunk_by(|&above, &below| continues(sources, above, below)) {
            let after_dashes = |&comment: &Span| comment.part(2..comment.range().len());
            let mut lines: Vec<Span> = group.iter().map(after_dashes).collect();
            let span = group[0].to(group[group.len() - 1]);
            let read = if let Some(rest) = after_word(sources, lines[0], "law") {
                lines[0] = rest;
                law(sources, lines, span).map(|law| claims.laws.extend(law))
            } else if let Some(rest) = after_word(sources, lines[0], "expect") {
                lines[0] = rest;
                expectation(sources, lines, span).map(|found| claims.expectations.extend(found))
            } else {
                Ok(())
            };
            errors.extend(read.err().into_iter().flatten());
        }
        if errors.is_empty() { Ok(claims) } else { Err(Rejection::new(sources.clone(), errors)) }
    }
}

fn continues(sources: &Sources, above: Span, below: Span) -> bool {
    let rest = below.part(2..below.range().len());
    above.file == below.file
        && sources.line_index(below) == sources.line_index(above) + 1
        && sources.line(below).trim_start().starts_with("--   ")
        && ["law", "expect"].iter().all(|word| after_word(sources, rest, word).is_none())
}

/// What follows `word`, if the text starts with it.
fn after_word(sources: &Sources, span: Span, word: &str) -> Option<Span> {
    let text = sources.text(span);
    let rest = text.trim_start().strip_prefix(word)?;
    let ends = !rest.starts_with(|c: char| c.is_alphanumeric() || c == '-');
    ends.then(|| span.part(text.len() - rest.len()..text.len()))
}

/// Prose that happens to start with "law" is left alone, unless it looks like one.
fn law(
    sources: &Sources,
    mut lines: Vec<Span>,
    span: Span,
) -> Result<Option<Law>, Vec<Diagnostic>> {
    let text = sources.text(lines[0]);
    let has_relation = sources.text(span).contains(['`', '=']);
    let Some((name, _)) = text.split_once(':') else {
        let error = Diagnostic::error("law", "this law has no name")
            .at(span, "")
            .help("write: -- law involution: xs `Reverse` ys. ys `Reverse` xs.");
        return if has_relation { Err(vec![error]) } else { Ok(None) };
    };
    lines[0] = lines[0].part(name.len() + 1..text.len());
    let statements = Parser::read_all(sources, &lines, |parser| {
        let mut statements = Vec::new();
        while statements.is_empty() || !parser.at_end() {
            statements.push(parser.relation()?);
            parser.expect('.')?;
        }
        Ok(statements)
    });
    match statements {
        Err(_) if !has_relation && name.trim().contains(' ') => Ok(None),
        _ => Ok(Some(Law { name: name.trim().to_owned(), statements: statements?, span })),
    }
}

fn expectation(
    sources: &Sources,
    mut lines: Vec<Span>,
    span: Span,
) -> Result<Option<Expectation>, Vec<Diagnostic>> {
    let stall = after_word(sources, lines[0], "stall");
    lines[0] = stall.unwrap_or(lines[0]);
    let text = sources.text(lines[0]);
    if !text.trim_start().starts_with(['>', '<', '|']) && !text.contains('`') {
        return Ok(None);
    }
    let query = query::read(sources, lines, &|_| None)?;
    Ok(Some(Expectation { query, stalls: stall.is_some(), span }))
}
