//! Statements and the off-side rule.

use super::desugar::{self, Head, SubStatement};
use super::lexer::{Keyword, Kind};
use super::mark::Mark;
use super::{Failed, Parsed, Parser};
use crate::term::program::HeadForm;
use crate::{Definition, Diagnostic, Origin, Span};

/// Definitions are read by recursion, so their nesting is bounded. Terms have no such bound.
const MAX_NESTING: usize = 100;

/// What a top-level statement asks of the loader.
pub(crate) enum TopLevel {
    Nothing,
    Import(String, Span),
    /// A `magic` binding to a name that is not built in.
    Primitive(String, Span),
}

/// What a rule's declarations add up to.
#[derive(Default)]
struct Block {
    sub_statements: Vec<SubStatement>,
    definitions: Vec<Definition>,
}

impl Parser {
    /// Reads one statement. After a fault it skips to where the next one seems to start.
    pub(crate) fn top_level(&mut self) -> TopLevel {
        let (start, column) = (self.next, self.peek().column);
        self.statement().unwrap_or_else(|Failed| {
            self.recover(start, column);
            TopLevel::Nothing
        })
    }

    fn recover(&mut self, start: usize, column: u32) {
        if self.next == start {
            self.advance();
        }
        while !self.peek().starts_line
            || self.peek().column > column
            || matches!(self.peek().kind, Kind::Mark('=' | '}' | ')' | ']'))
        {
            self.advance();
        }
    }

    fn statement(&mut self) -> Parsed<TopLevel> {
        let start = self.peek().span;
        let Kind::Keyword(keyword) = self.peek().kind else {
            let mut block = self.top_level_definition()?;
            self.out.definitions.append(&mut block.definitions);
            return Ok(TopLevel::Nothing);
        };
        self.advance();
        match keyword {
            Keyword::Import => {
                let (path, span) = self.quoted("the file's name in double quotes")?;
                self.expect(';')?;
                Ok(TopLevel::Import(path, span))
            }
            Keyword::Data => {
                let terms = self.terms()?;
                let span = start.to(self.previous_span());
                self.expect(';')?;
                self.out.definitions.extend(desugar::data(terms, span));
                Ok(TopLevel::Nothing)
            }
            Keyword::Magic => {
                let (name, span) = self.quoted("the primitive's name in double quotes")?;
                let mut definitions = self.top_level_definition()?.definitions;
                let built_in =
                    desugar::magic(&name, span, &mut definitions).or_else(|e| self.fail(e))?;
                self.out.definitions.append(&mut definitions);
                Ok(if built_in { TopLevel::Nothing } else { TopLevel::Primitive(name, span) })
            }
        }
    }

    fn quoted(&mut self, wanted: &str) -> Parsed<(String, Span)> {
        match &self.peek().kind {
            Kind::Text(text) => Ok((text.to_string(), self.advance())),
            _ => self.expected(wanted),
        }
    }

    fn top_level_definition(&mut self) -> Parsed<Block> {
        let mut block = Block::default();
        self.declaration(&mut block)?;
        if block.sub_statements.is_empty() {
            return Ok(block);
        }
        self.fail(
            Diagnostic::error("stray-sub-rule", "this sub-rule belongs to no rule")
                .at(self.previous_span(), "a dot ends a sub-rule")
                .help("to define a rule, end it with `;`")
                .help("a sub-rule is indented under a head that ends with `:`"),
        )
    }

    fn declaration(&mut self, block: &mut Block) -> Parsed<()> {
        if self.scopes.len() > MAX_NESTING {
            let message = format!("definitions are nested more than {MAX_NESTING} deep");
            return self.fail(Diagnostic::error("syntax", message).at(self.peek().span, ""));
        }
        // An annotation takes no number, so that adding one renames no local atom.
        let is_annotation = self.peek().kind == Kind::DoubleColon;
        self.out.scopes_opened += u32::from(!is_annotation);
        self.scopes.push(self.out.scopes_opened);
        let result = if is_annotation {
            self.annotation()
        } else if self.at('!') {
            self.halting_declaration(block)
        } else if self.at_parties() {
            self.party_declaration(block)
        } else {
            self.relation_declaration(block)
        };
        self.scopes.pop();
        result
    }

    fn halting_declaration(&mut self, block: &mut Block) -> Parsed<()> {
        let bang = self.advance();
        let phrase = self.phrase()?;
        let span = bang.to(self.previous_span());
        if !self.at(';') && !self.at('.') {
            return self.expected("`;` or `.`");
        }
        if !phrase.is_explicit_relation() && self.eat(';') {
            let halting = desugar::halting(phrase.into_body(), span, Origin::Written);
            block.definitions.push(self.without_repeats(halting));
            return Ok(());
        }
        if !phrase.is_explicit_relation() && self.scopes.len() == 1 {
            return self.expected_with("`;`", |e| e.help("a halting pattern ends with `;`"));
        }
        let sides = self.sides(phrase)?;
        let halting = desugar::halting_sides(&sides, Origin::Written);
        if self.eat(';') {
            block.definitions.extend(halting.into_iter().map(|it| self.without_repeats(it)));
        } else {
            // A repeat in the sub-rule is an error, which needs no warning beside it.
            block.definitions.extend(halting.into_iter().map(|it| desugar::rename_repeats(it).0));
            block.sub_statements.push(SubStatement::relation(sides, self.dots(), span));
        }
        Ok(())
    }

    /// The original interpreter reads `! P a a;` as `! P a b;`, and its files must load.
    fn without_repeats(&mut self, definition: Definition) -> Definition {
        let (definition, repeated) = desugar::rename_repeats(definition);
        if let (Some(halting), Some(var)) = (definition.as_halting(), repeated) {
            let read = halting.pattern.show().body().hashed().brief();
            let message = format!("`{var}` stands more than once in this halting pattern");
            self.out.diagnostics.push(
                Diagnostic::warning("repeated-variable", message)
                    .at(halting.span, format!("it is read as `! {read};`"))
                    .note("a pattern does not compare, so the terms there may differ")
                    .help("give each variable a name of its own"),
            );
        }
        definition
    }

    fn party_declaration(&mut self, block: &mut Block) -> Parsed<()> {
        let (start, column) = (self.peek().span, self.peek().column);
        let inputs = self.parties()?;
        if self.at('.') {
            let cost = self.dots();
            block.sub_statements.extend(inputs.into_iter().map(|p| SubStatement::party(p, cost)));
            return Ok(());
        }
        if !self.eat('=') {
            return self.expected("`=` or `.`");
        }
        let outputs = self.parties()?;
        let span = start.to(self.previous_span());
        self.rule(Head { inputs, outputs, span, form: HeadForm::Parties }, column, block)
    }

    fn relation_declaration(&mut self, block: &mut Block) -> Parsed<()> {
        let column = self.peek().column;
        let phrase = self.phrase()?;
        let span = phrase.span;
        if self.at('{') && self.tokens[self.next - 1].kind == Kind::Mark('=') {
            let message = "this side has no context, though the other has parties";
            let help = "give every party a context: {Free| A x} = {Free| B; Free| C x};";
            return self.fail(Diagnostic::error("syntax", message).at(span, "").help(help));
        }
        let sides = self.sides(phrase)?;
        if self.at('.') {
            block.sub_statements.push(SubStatement::relation(sides, self.dots(), span));
            return Ok(());
        }
        if sides.infix.is_some() {
            block.definitions.extend(desugar::halting_sides(&sides, Origin::Infix));
        }
        self.rule(Head::relation(sides, span), column, block)
    }

    fn dots(&mut self) -> u32 {
        std::iter::from_fn(|| self.eat('.').then_some(1)).sum()
    }

    /// What follows a head that started at `column`.
    fn rule(&mut self, head: Head, column: u32, outer: &mut Block) -> Parsed<()> {
        let mut block = Block::default();
        if self.eat(':') {
            while self.peek().column > column && !matches!(self.peek().kind, Kind::Keyword(_)) {
                let (start, column) = (self.next, self.peek().column);
                if self.declaration(&mut block).is_err() {
                    self.recover(start, column);
                }
            }
        } else if !self.eat(';') {
            let wanted = if self.scopes.len() > 1 { "`.`, `;` or `:`" } else { "`;` or `:`" };
            return self.expected(wanted);
        }
        let line = self.sources.line_index(head.span);
        let mut rule = desugar::rule(head, block.sub_statements);
        rule.overlap_intended = self.marks.contains(&(line, Mark::Intended));
        rule.overlap_exclusive = self.marks.contains(&(line, Mark::Exclusive));
        outer.definitions.push(Definition::Rule(rule));
        outer.definitions.append(&mut block.definitions);
        Ok(())
    }
}
