//! Tokens to terms and permutations, with the sugar expanded.

use aleph_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Kind, Token, syntax};
use crate::program::{Permutation, Program};
use crate::term::{CONS, NIL, PermutationId, SUCC, Term, ZERO};

/// Numbers are unary.
const MAX_NUMBER: usize = 1_000_000;
/// Names for terms can double a size with each line.
const MAX_WRITTEN_SIZE: u64 = 10_000_000;
/// Only permutations are parsed by recursion.
const MAX_PERMUTATION_DEPTH: usize = 50;

type Parsed<T> = Result<T, Diagnostic>;

/// Reads tokens that end with `;` or [`Kind::End`], which it never passes.
pub(crate) struct Parser<'a, 'p> {
    program: &'p mut Program,
    tokens: &'a [Token<'a>],
    next: usize,
    scopes: Vec<Scope<'a>>,
}

/// The variables of one permutation.
#[derive(Default)]
struct Scope<'a> {
    slots: Vec<String>,
    terms: FxHashMap<&'a str, Term>,
    /// Those that stand beside `∧` or `∨`. Each is short for `{f z f'}`.
    functions: FxHashSet<&'a str>,
    /// The occurrences in the side being read.
    uses: Vec<Token<'a>>,
}

/// A bracket that is not yet closed.
struct Open<'a> {
    bracket: Token<'a>,
    /// Where its items start on the stack.
    start: usize,
    /// A `.`, `∧` or `∨`, and how many items precede it.
    divider: Option<(Token<'a>, usize)>,
}

impl<'a, 'p> Parser<'a, 'p> {
    pub(crate) fn new(program: &'p mut Program, tokens: &'a [Token<'a>]) -> Parser<'a, 'p> {
        Parser { program, tokens, next: 0, scopes: Vec::new() }
    }

    /// One term with no variables, and then `end`.
    pub(crate) fn only_term(&mut self, end: Kind) -> Parsed<Term> {
        let start = self.peek().span;
        let terms = self.terms()?;
        let after = self.expect(end)?;
        <[Term; 1]>::try_from(terms).map(|[term]| term).map_err(|terms| {
            syntax(start.to(after.span), format!("expected one term, found {}", terms.len()))
                .help("an application goes in brackets: (Rev [1 2] ⊤)")
        })
    }

    pub(crate) fn named_permutation(
        &mut self,
        id: PermutationId,
        name: Token,
    ) -> Parsed<Permutation> {
        let permutation = self.permutation(Some(id))?;
        self.expect(Kind::Mark(';'))?;
        Ok(Permutation { label: name.text.to_owned(), span: name.span, ..permutation })
    }

    fn permutation(&mut self, own: Option<PermutationId>) -> Parsed<Permutation> {
        let (start, opening) = (self.next, self.expect(Kind::Mark('⟨'))?);
        if self.scopes.len() == MAX_PERMUTATION_DEPTH {
            let message = format!("permutations nest at most {MAX_PERMUTATION_DEPTH} deep");
            return Err(syntax(opening.span, message).help("give the inner ones names"));
        }
        let depth = self.scopes.len();
        self.scopes.push(Scope { functions: self.function_variables(), ..Scope::default() });
        let left = self.terms()?;
        self.expect(Kind::Mark(':'))?;
        let on_left = std::mem::take(&mut self.scopes[depth].uses);
        let right = self.terms()?;
        let span = opening.span.to(self.expect(Kind::Mark('⟩'))?.span);
        let Scope { slots: variables, uses: on_right, .. } = self.scopes.remove(depth);

        let is_itself = |term: &&Term| match term {
            Term::Permutation(id) => Some(*id) == own,
            term => matches!(term, Term::Variable(_)),
        };
        if left.first().filter(is_itself).is_none() || left.first() != right.last() {
            let message = "a permutation must start and end with itself";
            return Err(Diagnostic::error("permutation", message)
                .at(span, "")
                .help("use one variable, or its own name, at both ends: ⟨π x y : y x π⟩"));
        }
        on_both_sides(&on_left, &on_right)?;
        on_both_sides(&on_right, &on_left)?;
        let (left, right) = (Term::composite(left), Term::composite(right));
        let label = spell(&self.tokens[start..self.next]);
        Ok(Permutation { label, left, right, variables, span })
    }

    /// Looks ahead through the permutation just opened, and past any within it.
    fn function_variables(&self) -> FxHashSet<&'a str> {
        let (mut found, mut depth) = (FxHashSet::default(), 0);
        for pair in self.tokens[self.next..].windows(2) {
            match (pair[0].kind, pair[1].kind) {
                (Kind::Mark('⟨'), _) => depth += 1,
                (Kind::Mark('⟩'), _) if depth == 0 => break,
                (Kind::Mark('⟩'), _) => depth -= 1,
                (Kind::Variable, Kind::Mark('∧')) if depth == 0 => _ = found.insert(pair[0].text),
                (Kind::Mark('∨'), Kind::Variable) if depth == 0 => _ = found.insert(pair[1].text),
                _ => {}
            }
        }
        found
    }

    /// As many terms as there are.
    fn terms(&mut self) -> Parsed<Vec<Term>> {
        let (mut stack, mut opens) = (Vec::new(), Vec::<Open>::new());
        loop {
            let token = self.peek();
            match (token.kind, opens.last_mut()) {
                (Kind::Mark('⟨'), _) => {
                    stack.push(self.anonymous_permutation()?);
                    continue;
                }
                (Kind::Unit, _) => stack.push(Term::Unit),
                (Kind::Number, _) => stack.push(self.number(token)?),
                (Kind::Reference, _) => stack.push(self.reference(token)?),
                (Kind::Variable, _) => stack.push(self.variable(token)?),
                (Kind::Mark('(' | '{' | '['), _) => {
                    opens.push(Open { bracket: token, start: stack.len(), divider: None });
                }
                (_, None) => return Ok(stack),
                (_, Some(open)) if open.takes_divider(token) => {
                    open.divider = Some((token, stack.len() - open.start));
                }
                (kind, Some(open)) if kind == open.closer() => {
                    let term = open.close(stack.split_off(open.start), token)?;
                    stack.push(term);
                    opens.pop();
                }
                (_, Some(open)) => {
                    return Err(self.expected(open.closer()).at(open.bracket.span, "opened here"));
                }
            }
            self.next += 1;
        }
    }

    fn anonymous_permutation(&mut self) -> Parsed<Term> {
        let permutation = self.permutation(None)?;
        let Program { anonymous, permutations, .. } = self.program;
        let sides = (permutation.left.clone(), permutation.right.clone());
        Ok(Term::Permutation(*anonymous.entry(sides).or_insert_with(|| {
            permutations.push(permutation);
            PermutationId(permutations.len() - 1)
        })))
    }

    fn number(&mut self, token: Token) -> Parsed<Term> {
        let n: usize = token.text.parse().ok().filter(|&n| n <= MAX_NUMBER).ok_or_else(|| {
            syntax(token.span, format!("expected a decimal number of at most {MAX_NUMBER}"))
        })?;
        let numbers = &mut self.program.numbers;
        while numbers.len() <= n {
            numbers.push(Term::inert(match numbers.last() {
                Some(last) => [Term::Permutation(SUCC), last.clone()],
                None => [Term::Permutation(ZERO), Term::Unit],
            }));
        }
        Ok(numbers[n].clone())
    }

    fn reference(&self, token: Token) -> Parsed<Term> {
        self.program.definitions.get(token.text).cloned().ok_or_else(|| {
            Diagnostic::error("undefined", format!("`{}` is not defined here", token.text))
                .at(token.span, "")
                .note(
                    "a name for a term can use only the terms named above it, and any permutation",
                )
        })
    }

    fn variable(&mut self, token: Token<'a>) -> Parsed<Term> {
        let Some(Scope { slots, terms, functions, uses }) = self.scopes.last_mut() else {
            let message = format!("the variable `{}` is outside any permutation", token.text);
            return Err(syntax(token.span, message).help("a name starts with a capital"));
        };
        uses.push(token);
        let mut slot = |suffix: &str| {
            slots.push(format!("{}{suffix}", token.text));
            Term::Variable(slots.len() - 1)
        };
        let term = terms.entry(token.text).or_insert_with(|| {
            if functions.contains(token.text) {
                Term::inert(["₁", "₂", "₃"].map(slot))
            } else {
                slot("")
            }
        });
        Ok(term.clone())
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Token<'a>> {
        let token = self.peek();
        if token.kind != kind {
            return Err(self.expected(kind));
        }
        self.next += 1;
        Ok(token)
    }

    fn expected(&self, kind: Kind) -> Diagnostic {
        let wanted =
            if let Kind::Mark(mark) = kind { format!("`{mark}`") } else { "the end".into() };
        let token = self.peek();
        let found =
            if token.kind == Kind::End { "the end".into() } else { format!("`{}`", token.text) };
        syntax(token.span, format!("expected {wanted}, found {found}"))
    }
}

impl Open<'_> {
    fn closer(&self) -> Kind {
        Kind::Mark(match self.bracket.text {
            "(" => ')',
            "{" => '}',
            _ => ']',
        })
    }

    fn takes_divider(&self, token: Token) -> bool {
        self.divider.is_none()
            && matches!(
                (self.bracket.text, token.kind),
                ("(", Kind::Mark('∧' | '∨')) | ("[", Kind::Mark('.'))
            )
    }

    fn close(&self, mut items: Vec<Term>, closer: Token) -> Parsed<Term> {
        let span = self.bracket.span.to(closer.span);
        let term = match (self.divider, self.bracket.text) {
            (None, "(") => Term::composite(items),
            (None, "{") => Term::inert(items),
            (None, _) => list(items, Term::inert([Term::Permutation(NIL), Term::Unit, Term::Unit])),
            (Some((divider, at)), _) => {
                let after = items.split_off(at);
                match (divider.kind, after.as_slice()) {
                    (Kind::Mark('.'), [tail]) if at > 0 => list(items, tail.clone()),
                    (Kind::Mark('.'), _) => return Err(syntax(span, "expected [x … . rest]")),
                    (Kind::Mark('∧'), _) => {
                        Term::composite([function(&items, span)?, &after, &[Term::Unit]].concat())
                    }
                    _ => {
                        Term::composite([&[Term::Unit], &*items, function(&after, span)?].concat())
                    }
                }
            }
        };
        if term.size() > MAX_WRITTEN_SIZE {
            return Err(syntax(span, format!("this term has more than {MAX_WRITTEN_SIZE} parts")));
        }
        Ok(term)
    }
}

fn list(items: Vec<Term>, tail: Term) -> Term {
    items.into_iter().rfold(tail, |tail, item| Term::inert([Term::Permutation(CONS), item, tail]))
}

/// The three parts of the one Σ-function in `terms`.
fn function(terms: &[Term], span: Span) -> Parsed<&[Term]> {
    let parts = if let [term] = terms { term.as_inert() } else { None };
    parts
        .filter(|parts| parts.len() == 3)
        .ok_or_else(|| syntax(span, "expected one function {f z f'} before `∧`, or after `∨`"))
}

fn on_both_sides(here: &[Token], there: &[Token]) -> Parsed<()> {
    let there: FxHashSet<_> = there.iter().map(|token| token.text).collect();
    let Some(lost) = here.iter().find(|token| !there.contains(token.text)) else { return Ok(()) };
    Err(Diagnostic::error("permutation", format!("`{}` is on one side only", lost.text))
        .at(lost.span, "")
        .note("a permutation may move, copy and elide, but it cannot forget"))
}

/// The tokens on one line, without comments.
fn spell(tokens: &[Token]) -> String {
    let (mut text, mut after_opener) = (String::new(), true);
    for token in tokens {
        if !after_opener && !matches!(token.kind, Kind::Mark(')' | '}' | ']' | '⟩')) {
            text.push(' ');
        }
        text.push_str(token.text);
        after_opener = matches!(token.kind, Kind::Mark('(' | '{' | '[' | '⟨'));
    }
    text
}
