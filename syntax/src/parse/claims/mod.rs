//! Laws, expected results and claims about bags. They are comments, so a file that has them loads anywhere.

mod comments;
mod law;
mod prose;
mod reach;
mod statement;

use rustc_hash::FxHashSet;
use strsim::damerau_levenshtein;

use self::comments::{Kind, Passage, passages};
pub use self::law::{Clause, ClauseKind, Law};
use self::prose::{Judge, Likeness};
use self::reach::mentions_reaching;
pub use self::reach::{ReachClaim, ReachKind, StatePattern};
use self::statement::Statements;
use super::Parser;
use super::query;
use crate::{Bag, Diagnostic, Program, Query, Rejection, Sources, Span, Term};

/// Each mark within a comment is read to the end of its line, so a long rule of dashes must stop.
const MAX_MARKS: usize = 1000;

/// What a program's comments claim about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claims {
    /// In the order loaded.
    pub laws: Vec<Law>,
    /// In the order loaded.
    pub expectations: Vec<Expectation>,
    /// In the order loaded.
    pub reach_claims: Vec<ReachClaim>,
    /// Comments that are not tested, though their author may think so.
    pub warnings: Vec<Diagnostic>,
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
    /// that have a tab, or three or more spaces, after their dashes. In a block comment it goes on
    /// to an empty line, or to the next claim.
    pub fn claims(&self) -> Result<Claims, Rejection> {
        let reader = Reader { program: self, sources: &self.sources, judge: Judge::new(self) };
        let (sources, mut claims, mut errors) = (&self.sources, Claims::default(), Vec::new());
        let passages = passages(sources, &self.comments);
        claims.warnings = reader.hidden(&self.comments, &passages);
        for Passage { lines, span, kind } in passages {
            let is_disabled = kind == Kind::Disabled;
            let untested = |why| untested(span, why);
            match reader.claim(&lines, span) {
                Some(Ok(read)) if is_disabled && read.is_claim() => claims.warnings.push(
                    untested("it is commented out by `{-` and `-}`")
                        .help("to test it, move it out of the block, or drop its dashes"),
                ),
                _ if is_disabled => {}
                Some(Ok(Read::Law(law))) => {
                    claims.warnings.extend(missing_directions(&law));
                    claims.laws.push(law);
                }
                Some(Ok(Read::Reach(claim))) => claims.reach_claims.push(claim),
                Some(Ok(Read::Unread(why))) => {
                    let help = "a law has the form: -- law same: a `F` b. => a == b.";
                    let warning = untested("it is read as prose").note(why).help(help);
                    claims.warnings.push(
                        warning.help("a claim about a bag: -- expect {Free| A} reaches {Free| B}"),
                    )
                }
                Some(Ok(Read::Expectation(expectation))) => claims.expectations.push(expectation),
                Some(Ok(Read::Prose)) => {}
                Some(Ok(Read::Doubtful)) => claims.warnings.push(
                    untested("it names a relation, but is read as prose")
                        .help("a claim has the form: -- law twice: a `F` b. b `F` a.")
                        .help("or: -- expect > 3 `Sq` 9"),
                ),
                Some(Err(found)) => errors.extend(found),
                None if kind == Kind::Block => errors.extend(reader.misspelt(&lines, span)),
                None => errors.extend(
                    (reader.misspelt(&lines, span))
                        .or_else(|| reader.cut_off(claims.laws.last()?, &lines, span)),
                ),
            }
        }
        if errors.is_empty() { Ok(claims) } else { Err(Rejection::new(sources.clone(), errors)) }
    }
}

/// What a passage that starts with `law` or `expect` turns out to be.
enum Read {
    Law(Law),
    Expectation(Expectation),
    Reach(ReachClaim),
    Prose,
    Doubtful,
    /// It may be prose, or a claim that has this fault.
    Unread(String),
}

impl Read {
    fn is_claim(&self) -> bool {
        matches!(self, Read::Law(_) | Read::Expectation(_) | Read::Reach(_))
    }

    fn unread(errors: &[Diagnostic]) -> Read {
        let first = errors.iter().find(|it| it.is_error());
        first.map_or(Read::Prose, |it| Read::Unread(format!("as a claim: {}", it.message)))
    }
}

type Reading = Result<Read, Vec<Diagnostic>>;

struct Reader<'a> {
    program: &'a Program,
    sources: &'a Sources,
    judge: Judge<'a>,
}

impl Reader<'_> {
    fn claim(&self, lines: &[Span], span: Span) -> Option<Reading> {
        let after =
            |word| Some([&[after_word(self.sources, lines[0], word)?], &lines[1..]].concat());
        let law = after("law").map(|lines| self.law(lines, span));
        law.or_else(|| after("expect").map(|lines| self.expectation(lines, span)))
    }

    /// A warning for each claim that no passage starts with: one that follows the dashes of a second
    /// comment inside a first, or whose first word has a slip in it.
    fn hidden(&self, comments: &[Span], passages: &[Passage]) -> Vec<Diagnostic> {
        let start = |span: Span| {
            let text = self.sources.text(span);
            span.part(text.len() - text.trim_start().len()..text.len())
        };
        let read: FxHashSet<_> =
            passages.iter().map(|it| start(it.lines[0])).map(|it| (it.file, it.start)).collect();
        let warning = |comment: Span, at: usize| {
            let text = self.sources.text(comment)[at..].lines().next()?.split("-}").next()?;
            let line = start(comment.part(at..at + text.len()));
            let (word, _) = self.sources.text(line).split_once(' ').filter(|it| it.0.len() < 9)?;
            let rest = vec![line.part(word.len()..line.range().len())];
            let (proper, reading) = match damerau_levenshtein(word, "expect") {
                0..=2 => ("expect", self.expectation(rest, line)),
                _ if damerau_levenshtein(word, "law") <= 1 => ("law", self.law(rest, line)),
                _ => return None,
            };
            let why = match reading {
                _ if !reading.as_ref().is_ok_and(Read::is_claim) => return None,
                _ if word != proper => "its first word is misspelt",
                _ if read.contains(&(line.file, line.start)) => return None,
                _ => "it stands inside another comment",
            };
            Some(untested(line, why).help(format!("start a line with exactly `-- {proper}`")))
        };
        let warnings = comments.iter().flat_map(|&comment| {
            let marks = ["--", "{-"]
                .into_iter()
                .flat_map(move |it| self.sources.text(comment).match_indices(it));
            marks.take(MAX_MARKS).filter_map(move |(at, _)| warning(comment, at + 2))
        });
        warnings.collect()
    }

    /// A comment that would be a whole claim, were its first word written properly. To pass over it
    /// would let the user think that it had been tested.
    fn misspelt(&self, lines: &[Span], span: Span) -> Option<Diagnostic> {
        let text = self.sources.text(lines[0]);
        let words = text.trim_start_matches('-').trim_start_matches([' ', '\t', '|']);
        let (word, rest) = words.split_at(words.find(|c: char| !c.is_alphabetic())?);
        let mut lines = lines.to_vec();
        lines[0] = lines[0].part(text.len() - rest.len()..text.len());
        let (proper, read) = match word.to_lowercase().as_str() {
            "law" | "laws" => ("law", self.law(lines, span)),
            "expect" | "expects" | "expected" => ("expect", self.expectation(lines, span)),
            _ => return None,
        };
        read.is_ok_and(|it| it.is_claim()).then(|| {
            Diagnostic::error(proper, "this looks like a claim, but would not be tested")
                .at(span, "")
                .help(format!("start it with exactly `-- {proper}`"))
        })
    }

    fn law(&self, mut lines: Vec<Span>, span: Span) -> Reading {
        let text = self.sources.text(lines[0]);
        let has_marks = self.text(&lines).contains(['`', '=']);
        let Some((name, _)) = text.split_once(':') else {
            let error = Diagnostic::error("law", "this law has no name")
                .at(span, "")
                .help("write: -- law involution: xs `Reverse` ys. ys `Reverse` xs.");
            let is_claim = (has_marks || self.statements(&lines).is_ok())
                && self.judge.likeness(&self.text(&lines)) == Likeness::Claim;
            return if is_claim { Err(vec![error]) } else { Ok(Read::Prose) };
        };
        lines[0] = lines[0].part(name.len() + 1..text.len());
        let text = self.text(&lines);
        let law = (self.statements(&lines))
            .and_then(|statements| Law::new(name.trim(), statements, span).map_err(|it| vec![it]));
        match law {
            Ok(law) => Ok(Read::Law(law)),
            // The colon may be a slip within the statements, of a law that has no name.
            Err(errors) if name.contains('`') => Err(errors),
            // Prose has these symbols too.
            Err(errors)
                if (text.contains("==") || text.contains("=>") || has_parties(&text))
                    && self.judge.likeness(&text) != Likeness::Claim =>
            {
                Ok(Read::unread(&errors))
            }
            Err(errors) => self.unread(&text, errors),
        }
    }

    fn statements(&self, lines: &[Span]) -> Result<Statements, Vec<Diagnostic>> {
        Parser::read_all(self.sources, lines, |parser| parser.law_statements(self.program))
    }

    /// A claim about a bag, unless the text does not start like one.
    fn reach_claim(&self, lines: &[Span], span: Span) -> Option<Reading> {
        let text = Vec::from_iter(lines.iter().map(|&it| self.sources.text(it).trim())).join(" ");
        let is_query = text.starts_with(['>', '<', '|']) || text.contains('`');
        if !has_parties(&text) && (is_query || !mentions_reaching(&text)) {
            return None;
        }
        let start = Parser::new(self.sources, lines, Default::default()).start_bag().ok();
        let is_meant = text.starts_with('{') || start.is_some_and(|bag| self.knows(&bag));
        let errors = match Parser::read_all(self.sources, lines, Parser::reach_claim) {
            Ok((start, kind, goal)) if is_meant => {
                return Some(Ok(Read::Reach(ReachClaim { start, kind, goal, text, span })));
            }
            // "expect Alice reaches Bob" parses too.
            Ok(_) if !is_query => {
                let why = "the program has no term like the one that it starts from";
                return Some(Ok(Read::Unread(why.into())));
            }
            Ok(_) => return None,
            Err(errors) => errors,
        };
        let has_verb = text.split_whitespace().any(|word| ["reach", "reaches"].contains(&word));
        if text.starts_with('{') && has_parties(&text) && has_verb {
            return Some(Err(errors));
        }
        (!is_query && (is_meant || has_parties(&text))).then(|| Ok(Read::unread(&errors)))
    }

    /// Whether a halting pattern or a side of a rule has the name and the length of each term.
    fn knows(&self, bag: &Bag) -> bool {
        let outline = |body: &Term| (body.name(), body.items().map(|items| items.len()));
        bag.entries.iter().all(|entry| {
            let is_alike = |body: &Term| outline(body) == outline(&entry.body);
            self.program.definitions().iter().any(|it| {
                it.as_halting().is_some_and(|halting| is_alike(&halting.pattern))
                    || it.as_rule().is_some_and(|rule| rule.sides().any(|it| is_alike(&it.body)))
            })
        })
    }

    fn expectation(&self, mut lines: Vec<Span>, span: Span) -> Reading {
        if let Some(reading) = self.reach_claim(&lines, span) {
            return reading;
        }
        let stall = after_word(self.sources, lines[0], "stall");
        lines[0] = stall.unwrap_or(lines[0]);
        let (first, text) = (self.sources.text(lines[0]).trim_start(), self.text(&lines));
        let errors = match query::read(self.sources, lines.clone(), &|_| None) {
            // "expect >= 100 steps" would parse, as a run from nothing.
            Ok(_) if first.starts_with(">=") || first.starts_with("<=") => return Ok(Read::Prose),
            Ok(query) => {
                return Ok(Read::Expectation(Expectation { query, stalls: stall.is_some(), span }));
            }
            Err(errors) => errors,
        };
        match first.chars().next() {
            // This form runs a term, so an atom is all the relation that it holds.
            Some('|') if text.contains(char::is_uppercase) => Err(errors),
            Some('>' | '<')
                if has_parties(&text) && mentions_reaching(&text) && !text.contains(['`', '=']) =>
            {
                Ok(Read::unread(&errors))
            }
            Some('>' | '<' | '|') => {
                self.unread(text.trim_start()[1..].trim_start_matches('='), errors)
            }
            _ if first.contains('`') => Err(errors),
            _ => {
                let relation = Parser::read_all(self.sources, &lines, Parser::relation);
                let lacks_direction = relation
                    .is_ok_and(|it| it.left.is_ground() && it.right.is_ground())
                    && self.judge.likeness(&text.replace('=', " ")) != Likeness::Prose;
                Ok(if lacks_direction { Read::Doubtful } else { Read::Prose })
            }
        }
    }

    /// Prose that happens to start like a claim is left alone, unless it holds a relation.
    fn unread(&self, text: &str, errors: Vec<Diagnostic>) -> Reading {
        match self.judge.likeness(text) {
            Likeness::Claim => Err(errors),
            Likeness::Doubtful => Ok(Read::Doubtful),
            Likeness::Prose => Ok(Read::Prose),
        }
    }

    /// A comment right below a law that goes on with its variables, but is not indented.
    fn cut_off(&self, above: &Law, lines: &[Span], span: Span) -> Option<Diagnostic> {
        let height = self.sources.text(above.span).lines().count();
        if above.span.file != span.file
            || self.sources.line_index(span) != self.sources.line_index(above.span) + height
        {
            return None;
        }
        let below = self.statements(lines).ok()?;
        let used = below.all[0].clause.from.variables();
        let sides = above.statements.iter().flat_map(|it| [&it.left, &it.right]);
        let known: Vec<_> = sides.flat_map(|side| side.variables()).collect();
        let goes_on = !used.is_empty() && used.iter().all(|var| known.contains(var));
        (goes_on || below.before_arrow == Some(0)).then(|| {
            Diagnostic::error(
                "law",
                format!("this is not read as part of the law `{}`", above.name),
            )
            .at(span, "")
            .help("put three spaces after the dashes, or an empty line above if it is a remark")
        })
    }

    fn text(&self, lines: &[Span]) -> String {
        Vec::from_iter(lines.iter().map(|&line| self.sources.text(line))).join(" ")
    }
}

/// Whether a text seems to hold a bag in braces.
fn has_parties(text: &str) -> bool {
    text.split_once('{').is_some_and(|(_, rest)| rest.contains('|'))
}

fn untested(span: Span, why: &str) -> Diagnostic {
    Diagnostic::warning("untested-claim", format!("this is not tested: {why}")).at(span, "")
}

/// `halt` and `stall` with no direction after them are variables, which is seldom what was meant.
fn missing_directions(law: &Law) -> impl Iterator<Item = Diagnostic> {
    let inputs = law.inputs.iter().filter(|var| ["halt", "stall"].contains(&var.name()));
    inputs.map(|word| {
        Diagnostic::warning("untested-claim", format!("`{word}` is read as a variable of this law"))
            .at(law.span, "")
            .help(format!("to say that a statement must {word}, start it with `{word} >`"))
    })
}

/// What follows `word`, if the text starts with it.
fn after_word(sources: &Sources, span: Span, word: &str) -> Option<Span> {
    let text = sources.text(span);
    let rest = text.trim_start().strip_prefix(word)?;
    let ends = !rest.starts_with(|c: char| c.is_alphanumeric() || c == '-');
    ends.then(|| span.part(text.len() - rest.len()..text.len()))
}
