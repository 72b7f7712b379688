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
    /// that have a tab, or three or more spaces, after their dashes.
    pub fn claims(&self) -> Result<Claims, Rejection> {
        let (sources, mut claims, mut errors) = (&self.sources, Claims::default(), Vec::new());
        for group in self.comments.chunk_by(|&above, &below| continues(sources, above, below)) {
            let mut lines: Vec<Span> = group.iter().map(after_dashes).collect();
            let span = group[0].to(group[group.len() - 1]);
            let read = if let Some(rest) = after_word(sources, lines[0], "law") {
                lines[0] = rest;
                law(sources, lines, span).map(|law| claims.laws.extend(law))
            } else if let Some(rest) = after_word(sources, lines[0], "expect") {
                lines[0] = rest;
                expectation(sources, lines, span).map(|found| claims.expectations.extend(found))
            } else {
                let above = claims.laws.last();
                let slip = misspelt(sources, &lines, span);
                let slip = slip.or_else(|| cut_off(sources, above?, &lines, span));
                slip.map_or(Ok(()), |error| Err(vec![error]))
            };
            errors.extend(read.err().into_iter().flatten());
        }
        if errors.is_empty() { Ok(claims) } else { Err(Rejection::new(sources.clone(), errors)) }
    }
}

fn after_dashes(comment: &Span) -> Span {
    comment.part(2..comment.range().len())
}

/// A comment that would be a whole claim, were its first word written properly. To pass over it
/// would let the user think that it had been tested.
fn misspelt(sources: &Sources, lines: &[Span], span: Span) -> Option<Diagnostic> {
    let text = sources.text(lines[0]);
    let words = text.trim_start_matches('-').trim_start_matches([' ', '\t', '|']);
    let (word, rest) = words.split_at(words.find(|c: char| !c.is_alphabetic())?);
    let mut lines = lines.to_vec();
    lines[0] = lines[0].part(text.len() - rest.len()..text.len());
    let proper = match word.to_lowercase().as_str() {
        "law" | "laws" => law(sources, lines, span).ok()?.map(|_| "law"),
        "expect" | "expects" | "expected" => {
            expectation(sources, lines, span).ok()?.map(|_| "expect")
        }
        _ => None,
    }?;
    let error = Diagnostic::error(proper, "this looks like a claim, but would not be tested");
    Some(error.at(span, "").help(format!("start it with exactly `-- {proper}`")))
}

/// A comment right below a law that goes on with its variables, but is not indented.
fn cut_off(sources: &Sources, above: &Law, lines: &[Span], span: Span) -> Option<Diagnostic> {
    let height = sources.text(above.span).lines().count();
    if above.span.file != span.file
        || sources.line_index(span) != sources.line_index(above.span) + height
    {
        return None;
    }
    let used = statements(sources, lines).ok()?[0].left.variables();
    let sides = above.statements.iter().flat_map(|it| [&it.left, &it.right]);
    let known: Vec<_> = sides.flat_map(|side| side.variables()).collect();
    (!used.is_empty() && used.iter().all(|var| known.contains(var))).then(|| {
        Diagnostic::error("law", format!("this is not read as part of the law `{}`", above.name))
            .at(span, "")
            .help("put three spaces after the dashes, or an empty line above if it is a remark")
    })
}

fn continues(sources: &Sources, above: Span, below: Span) -> bool {
    let rest = after_dashes(&below);
    let indent = sources.text(rest).chars().take_while(|c| c.is_whitespace());
    above.file == below.file
        && sources.line_index(below) == sources.line_index(above) + 1
        && sources.line(below).trim_start().starts_with("--")
        && indent.map(|c| if c == '\t' { 3 } else { 1 }).sum::<usize>() >= 3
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
    let statements = statements(sources, &lines);
    match statements {
        Err(_) if !has_relation && name.trim().contains(' ') => Ok(None),
        _ => Ok(Some(Law { name: name.trim().to_owned(), statements: statements?, span })),
    }
}

fn statements(sources: &Sources, lines: &[Span]) -> Result<Vec<Relation>, Vec<Diagnostic>> {
    Parser::read_all(sources, lines, |parser| {
        let mut statements = Vec::new();
        while statements.is_empty() || !parser.at_end() {
            statements.push(parser.relation()?);
            parser.expect('.')?;
        }
        Ok(statements)
    })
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
