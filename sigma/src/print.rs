//! Terms to text that parses again, with the sugar restored.

use std::fmt::{self, Write};

use aleph_syntax::text_within;

use crate::Program;
use crate::term::{CONS, NIL, Term};

/// The most characters of a term that a message quotes.
const BRIEF_LENGTH: usize = 200;

#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub(crate) program: &'a Program,
    pub(crate) term: &'a Term,
    /// The names of the slots, if the term is a pattern.
    pub(crate) variables: &'a [String],
}

#[derive(Clone, Copy)]
enum Piece<'a> {
    Term(&'a Term),
    Text(&'a str),
}

impl Program {
    pub(crate) fn show<'a>(&'a self, term: &'a Term) -> Shown<'a> {
        Shown { program: self, term, variables: &[] }
    }
}

impl<'a> Shown<'a> {
    pub(crate) fn brief(self) -> String {
        let (Ok(text) | Err(text)) = text_within(self, BRIEF_LENGTH);
        text
    }

    /// A composite's brackets, and what stands between them.
    fn layout(&self, term: &'a Term) -> (char, Vec<Piece<'a>>, &'static str) {
        let pieces = |items: &'a [Term]| items.iter().map(Piece::Term);
        let (mut listed, mut tail) = (Vec::new(), term);
        while let Some([Term::Permutation(CONS), item, rest]) = tail.as_inert() {
            listed.push(Piece::Term(item));
            tail = rest;
        }
        if let Some([Term::Permutation(NIL), Term::Unit, Term::Unit]) = tail.as_inert() {
            return ('[', listed, "]");
        }
        if !listed.is_empty() {
            listed.extend([Piece::Text("."), Piece::Term(tail)]);
            return ('[', listed, "]");
        }
        let named = |parts: Option<&[Term; 3]>| self.function_name(&Term::inert(parts?.clone()));
        let between = match term.items() {
            [Term::Unit, items @ .., Term::Unit] => return ('{', pieces(items).collect(), "}"),
            [Term::Unit, items @ ..] => match named(items.last_chunk()) {
                Some(name) => {
                    let results = pieces(&items[..items.len() - 3]);
                    results.chain(["∨", name].map(Piece::Text)).collect()
                }
                None => [Piece::Text("⊥")].into_iter().chain(pieces(items)).collect(),
            },
            [items @ .., Term::Unit] => match named(items.first_chunk()) {
                Some(name) => {
                    [name, "∧"].map(Piece::Text).into_iter().chain(pieces(&items[3..])).collect()
                }
                None => pieces(items).chain([Piece::Text("⊤")]).collect(),
            },
            items => pieces(items).collect(),
        };
        ('(', between, ")")
    }

    fn function_name(&self, term: &Term) -> Option<&'a str> {
        self.program.functions.get(term).map(String::as_str)
    }
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pending = vec![Piece::Term(self.term)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => f.write_str(text)?,
                Piece::Term(Term::Unit) => f.write_char('ε')?,
                Piece::Term(Term::Variable(slot)) => f.write_str(&self.variables[*slot])?,
                Piece::Term(Term::Permutation(id)) => {
                    f.write_str(&self.program.permutations[id.0].label)?;
                }
                Piece::Term(term) => match (term.as_number(), self.function_name(term)) {
                    (Some(n), _) => write!(f, "{n}")?,
                    (_, Some(name)) => f.write_str(name)?,
                    _ => {
                        let (opener, between, closer) = self.layout(term);
                        f.write_char(opener)?;
                        pending.push(Piece::Text(closer));
                        let spaced = between.into_iter().rev().flat_map(|p| [Piece::Text(" "), p]);
                        pending.extend(spaced.skip(1));
                    }
                },
            }
        }
        Ok(())
    }
}
