//! Claims about the states that a bag can reach.

use super::law::{Clause, ClauseKind};
use crate::parse::{Parsed, Parser};
use crate::{Bag, BagEntry, Context, Diagnostic, Span, Term, Var};

/// `-- expect {Free| Alice [1]; Free| Bob []} reaches {Free| Bob [x]}`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReachClaim {
    /// The bag to start from.
    pub start: Bag,
    /// What is claimed of the states that match.
    pub kind: ReachKind,
    /// The pattern.
    pub goal: StatePattern,
    /// The claim after `expect`, on one line.
    pub text: String,
    /// The comment.
    pub span: Span,
}

/// What a [`ReachClaim`] says of the resting states that its bag can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReachKind {
    /// Some state matches.
    Reaches,
    /// None does.
    NeverReaches,
    /// Each can reach one that matches.
    CanAlwaysReach,
}

/// A pattern for a resting state. A variable has one value throughout.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StatePattern {
    /// Each matches as many copies of one term as its count, which no other entry takes. Unlike
    /// those of a [`Bag`], they may hold variables.
    pub entries: Vec<BagEntry>,
    /// Whether the state may hold nothing else.
    pub is_exact: bool,
    /// Comparisons that the variables must meet, in order.
    pub conditions: Vec<Clause>,
}

const VERBS: [(&[&str], ReachKind); 6] = [
    (&["reaches"], ReachKind::Reaches),
    (&["can", "reach"], ReachKind::Reaches),
    (&["never", "reaches"], ReachKind::NeverReaches),
    (&["cannot", "reach"], ReachKind::NeverReaches),
    (&["can", "never", "reach"], ReachKind::NeverReaches),
    (&["can", "always", "reach"], ReachKind::CanAlwaysReach),
];

/// Whether a text has a word that each of these claims has.
pub(super) fn mentions_reaching(text: &str) -> bool {
    text.split(|c: char| !c.is_alphabetic()).any(|word| word.starts_with("reach"))
}

impl Parser {
    pub(super) fn reach_claim(&mut self) -> Parsed<(Bag, ReachKind, StatePattern)> {
        let start = self.start_bag()?;
        let is_next =
            |words: &[&str]| (0..).zip(words).all(|it| self.word_ahead(it.0) == Some(it.1));
        let Some(&(words, kind)) = VERBS.iter().find(|(words, _)| is_next(words)) else {
            return self.expected("`reaches`, `never reaches` or `can always reach`");
        };
        words.iter().for_each(|_| _ = self.advance());
        let goal = self.state_pattern()?;
        self.eat('.');
        Ok((start, kind, goal))
    }

    /// A bag. With no braces, it ends at the first word.
    pub(super) fn start_bag(&mut self) -> Parsed<Bag> {
        if self.at('{') {
            return self.bag();
        }
        let start = self.peek().span;
        let (context, body) = self.bare_term(|parser| parser.word_ahead(0).is_some())?;
        let entry = BagEntry { count: 1, context: context.unwrap_or(Term::UNIT), body };
        Ok(Bag { entries: vec![self.ground(start.to(self.previous_span()), entry)?] })
    }

    fn state_pattern(&mut self) -> Parsed<StatePattern> {
        let (first, is_exact) = (self.next, self.eat_word("exactly"));
        let entries = if self.at('{') {
            self.braced(Parser::pattern_entry)?
        } else {
            let (context, body) = self.bare_term(|parser| parser.word_ahead(0) == Some("where"))?;
            // No pattern has this variable, as its name has a space.
            let context = context.unwrap_or_else(|| Var::new("any context").into());
            vec![BagEntry { count: 1, context, body }]
        };
        let mut conditions = Vec::new();
        let sides = entries.iter().flat_map(|entry| [&entry.context, &entry.body]);
        let mut known: Vec<Var> = sides.flat_map(Term::variables).collect();
        while self.eat_word(if conditions.is_empty() { "where" } else { "and" }) {
            conditions.push(self.condition(&mut known)?);
        }
        let mut spans = self.tokens[first..self.next].iter().map(|token| token.span);
        match spans.find(|&span| self.sources.text(span) == "_") {
            Some(blank) => self.fail(no_wildcard(blank)),
            None => Ok(StatePattern { entries, is_exact, conditions }),
        }
    }

    fn pattern_entry(&mut self) -> Parsed<BagEntry> {
        if self.at('.') {
            return self.expected_with("a party", |error| {
                error.help("leave the dots out: a state may hold more than its pattern names")
            });
        }
        let (start, count) = (self.peek().span, self.copies()?);
        if count == 0 {
            let error = Diagnostic::error("expect", "every state has at least 0 of these");
            let help = "to say that a term is absent, write `exactly` before the pattern";
            return self.fail(error.at(start, "").help(help));
        }
        let party = self.party()?;
        Ok(BagEntry {
            count,
            context: self.top_level_context(party.context, party.span)?,
            body: party.body,
        })
    }

    /// One term outside braces, with its context if it has one.
    fn bare_term(&mut self, ends: fn(&Parser) -> bool) -> Parsed<(Option<Term>, Term)> {
        let start = self.peek().span;
        let context = self.at_party().then(|| self.context()).transpose()?;
        let context = context.map(|context| self.top_level_context(context, start)).transpose()?;
        let mut items = Vec::new();
        while self.at_term() && !ends(self) {
            items.push(self.term()?);
        }
        if items.is_empty() && context.is_none() {
            return self.expected("a term or a bag such as {Free| A 1; Free| B}");
        }
        Ok((context, Term::composite(items)))
    }

    /// In a rule, `c|` looks inside terms too. To read it otherwise here would mislead.
    fn top_level_context(&mut self, context: Context, span: Span) -> Parsed<Term> {
        match context {
            Context::Pattern(context) => Ok(context),
            Context::Opaque(var) => self.fail(
                Diagnostic::error(
                    "expect",
                    format!("a claim cannot look inside terms with `{var}|`"),
                )
                .at(span, "")
                .help(format!("in a pattern, `${var}|` matches any top-level context")),
            ),
        }
    }

    fn condition(&mut self, known: &mut Vec<Var>) -> Parsed<Clause> {
        let mut clause = self.comparison()?;
        clause.start_from_known(|var| known.contains(var));
        if clause.kind == ClauseKind::Equal
            && clause.from.variables().iter().all(|it| known.contains(it))
        {
            known.extend(clause.to.variables());
        }
        let variables = [&clause.from, &clause.to].map(Term::variables).concat();
        match variables.iter().find(|var| !known.contains(var)) {
            None => Ok(clause),
            Some(var) => self.fail(
                Diagnostic::error("expect", format!("`{var}` has no value to compare"))
                    .at(clause.span, "")
                    .help("a condition takes its variables from the pattern"),
            ),
        }
    }
}

fn no_wildcard(blank: Span) -> Diagnostic {
    Diagnostic::error("expect", "`_` is the unit, not a wildcard")
        .at(blank, "")
        .help("write a variable to match any term, or `()` for the unit")
}
