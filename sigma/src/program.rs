//! A file of named terms and permutations.

use std::fmt;
use std::path::Path;

use aleph_syntax::{Diagnostic, LoadError, Rejection, Sources, Span, read_source};
use rustc_hash::FxHashMap;

use crate::Direction;
use crate::lexer::{Kind, Token, syntax, tokens};
use crate::parser::Parser;
use crate::term::{CONS, PermutationId, Term};

/// The constructors behind the sugar for numbers and lists. Each is a two-way case statement.
const PRELUDE: &str = "\
Zero = ⟨π {p q} z r : p {r q} z π⟩;
Succ = ⟨π {p q} z r : q {p r} z π⟩;
Nil = ⟨π {n c} z f : n {f c} z π⟩;
Cons = ⟨π {n c} z f : c {n f} z π⟩;
";

/// Definitions in the Σ calculus. The default has only `Zero`, `Succ`, `Nil` and `Cons`.
#[derive(Clone)]
pub struct Program {
    pub(crate) sources: Sources,
    pub(crate) permutations: Vec<Permutation>,
    pub(crate) definitions: FxHashMap<String, Term>,
    /// The permutations written in place, by their sides, so that equal ones are one.
    pub(crate) anonymous: FxHashMap<(Term, Term), PermutationId>,
    /// The names of Σ-functions `{f z f'}`, for printing.
    pub(crate) functions: FxHashMap<Term, String>,
    /// From 0 to the largest written. They are unary, so each is built only once.
    pub(crate) numbers: Vec<Term>,
}

/// `⟨π left… : right… π⟩`. Both sides hold the same variables.
#[derive(Clone)]
pub(crate) struct Permutation {
    /// Its name, or else its text.
    pub(crate) label: String,
    pub(crate) left: Term,
    pub(crate) right: Term,
    pub(crate) variables: Vec<String>,
    pub(crate) span: Span,
}

impl Program {
    /// Reads a `.sig` file.
    pub fn load(path: &Path) -> Result<Program, LoadError> {
        let (sources, span) = read_source(path)?;
        Program::parse(&path.to_string_lossy(), sources.text(span)).map_err(LoadError::Rejected)
    }

    /// Reads a text as if it were the file `name`.
    pub fn parse(name: &str, text: &str) -> Result<Program, Rejection> {
        let mut program = Program::default();
        match program.define(name, text) {
            Ok(()) => Ok(program),
            Err(errors) => Err(Rejection::new(program.sources, errors)),
        }
    }

    /// How many names it defines, beyond the built-in ones.
    pub fn definition_count(&self) -> usize {
        self.definitions.len() - PRELUDE.lines().count()
    }

    /// Names the permutations first, so that they can refer to each other in any order.
    fn define(&mut self, name: &str, text: &str) -> Result<(), Vec<Diagnostic>> {
        let span = self.sources.add(name, text.to_owned());
        let tokens = tokens(text, span).map_err(|error| vec![error])?;
        let statements = self.statements(&tokens)?;
        let (permutations, terms): (Vec<&[Token]>, _) =
            statements.iter().partition(|statement| statement[2].kind == Kind::Mark('⟨'));

        let first = self.permutations.len();
        for statement in &permutations {
            let (label, span) = (statement[0].text.to_owned(), statement[0].span);
            let id = PermutationId(self.permutations.len());
            self.definitions.insert(label.clone(), Term::Permutation(id));
            let (left, right, variables) = (Term::Unit, Term::Unit, Vec::new());
            self.permutations.push(Permutation { label, left, right, variables, span });
        }

        let mut errors = Vec::new();
        for statement in terms {
            let name = statement[0].text.to_owned();
            let term = Parser::new(self, &statement[2..]).only_term(Kind::Mark(';'));
            // A stand-in keeps the uses of a faulty definition from being reported too.
            let term = term.unwrap_or_else(|error| {
                errors.push(error);
                Term::inert([Term::Unit, Term::Unit, Term::Unit])
            });
            if let Some([Term::Permutation(first), _, Term::Permutation(_)]) = term.as_inert()
                && *first != CONS
            {
                self.functions.entry(term.clone()).or_insert_with(|| name.clone());
            }
            self.definitions.insert(name, term);
        }
        for (id, statement) in (first..).zip(permutations) {
            let mut parser = Parser::new(self, &statement[2..]);
            match parser.named_permutation(PermutationId(id), statement[0]) {
                Ok(permutation) => self.permutations[id] = permutation,
                Err(error) => errors.push(error),
            }
        }
        errors.sort_by_key(|error| error.labels.first().map(|&(span, _)| span));
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    /// Each starts with a new name and `=`, and ends with `;`.
    fn statements<'a>(
        &self,
        tokens: &'a [Token<'a>],
    ) -> Result<Vec<&'a [Token<'a>]>, Vec<Diagnostic>> {
        let (mut statements, mut errors, mut seen) = (Vec::new(), Vec::new(), FxHashMap::default());
        for statement in tokens.split_inclusive(|token| token.kind == Kind::Mark(';')) {
            let (name, last) = (statement[0], statement[statement.len() - 1]);
            let error =
                |message: String| Diagnostic::error("definition", message).at(name.span, "");
            errors.push(match statement.get(1).map(|token| (name.kind, token.kind)) {
                _ if name.kind == Kind::End => break,
                Some((Kind::Reference, Kind::Mark('='))) => {
                    if last.kind == Kind::End {
                        syntax(last.span, "expected `;`")
                    } else if self.definitions.contains_key(name.text) {
                        error(format!("`{}` is built in", name.text))
                    } else if let Some(earlier) = seen.insert(name.text, name.span) {
                        error(format!("`{}` is defined twice", name.text)).at(earlier, "first here")
                    } else {
                        statements.push(statement);
                        continue;
                    }
                }
                Some((Kind::Variable, Kind::Mark('='))) => {
                    error(format!("`{}` is a variable, so it cannot be defined", name.text))
                        .help("a name starts with a capital")
                }
                _ => error("expected a definition".into()).help("write: Name = term;"),
            });
        }
        if errors.is_empty() { Ok(statements) } else { Err(errors) }
    }
}

impl Default for Program {
    fn default() -> Program {
        let (sources, permutations, definitions, anonymous, functions, numbers) =
            Default::default();
        let mut program =
            Program { sources, permutations, definitions, anonymous, functions, numbers };
        program.define("<prelude>", PRELUDE).expect("the prelude is well formed");
        program
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.definitions.keys()).finish()
    }
}

impl Permutation {
    /// The side to match, and the side to build.
    pub(crate) fn sides(&self, direction: Direction) -> (&Term, &Term) {
        match direction {
            Direction::Forward => (&self.left, &self.right),
            Direction::Backward => (&self.right, &self.left),
        }
    }
}
