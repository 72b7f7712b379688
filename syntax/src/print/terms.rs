//! Terms to text.

use std::fmt::{self, Write};

use crate::parse::{escape, lexer};
use crate::{Atom, Term, View, text_within};

/// The most characters that [`Shown::brief`] prints.
const BRIEF_LENGTH: usize = 200;

/// A term with a choice of how to print it. See [`Term::show`].
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    term: &'a Term,
    body: bool,
    result: bool,
    hashed: bool,
    brief: bool,
}

impl Term {
    /// Prints like the term itself, as text that parses again, until told otherwise.
    pub fn show(&self) -> Shown<'_> {
        Shown { term: self, body: false, result: false, hashed: false, brief: false }
    }
}

impl Shown<'_> {
    /// Leaves off the outer brackets: `() 4 7 +`.
    pub fn body(self) -> Self {
        Shown { body: true, ..self }
    }

    /// Prints as the original interpreter prints a result, with `{~GARBAGE~}` for garbage.
    pub fn result(self) -> Self {
        Shown { result: true, ..self }
    }

    /// Writes an operator outside brackets as `#+`, which no reader takes for an infix.
    pub fn hashed(self) -> Self {
        Shown { hashed: true, ..self }
    }

    /// Cuts a long text short with `…`, for messages.
    pub fn brief(self) -> Self {
        Shown { brief: true, ..self }
    }

    fn write(&self, out: &mut impl Write) -> fmt::Result {
        let Some(items) = self.term.items().filter(|_| self.body) else {
            return self.write_outermost(out, self.term);
        };
        for (index, item) in items.iter().enumerate() {
            out.write_str(if index == 0 { "" } else { " " })?;
            self.write_outermost(out, item)?;
        }
        Ok(())
    }

    fn write_outermost(&self, out: &mut impl Write, term: &Term) -> fmt::Result {
        let is_bare_operator = |atom: Atom| {
            atom.scope() == 0 && lexer::is_operator(atom.name()) && lexer::is_bare_atom(atom.name())
        };
        if self.hashed && term.as_atom().is_some_and(is_bare_operator) {
            out.write_char('#')?;
        }
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Term(term) => self.open(out, term, &mut pending)?,
            }
        }
        Ok(())
    }

    /// Writes the start of a term, and leaves the rest of it in `pending`.
    fn open<'a>(
        &self,
        out: &mut impl Write,
        term: &'a Term,
        pending: &mut Vec<Piece<'a>>,
    ) -> fmt::Result {
        let Some(items) = term.stored_items() else {
            return match (term.as_u64(), term.view()) {
                (Some(n), _) => write!(out, "{n}"),
                (_, View::Atom(atom)) => write_atom(out, atom, self.result),
                (_, View::Var(var)) => out.write_str(var.name()),
                (_, View::Composite(_)) => write!(out, "{}", term.as_nat().unwrap_or_default()),
            };
        };
        if self.result && items.first().and_then(Term::as_atom) == Some(Atom::GARBAGE) {
            return out.write_str("{~GARBAGE~}");
        }
        // A brief text ends within this many items, so the rest need no look.
        let most = if self.brief { BRIEF_LENGTH } else { usize::MAX };
        let (listed, tail) = term.split_list_at(most);
        if listed.is_empty() {
            pending.push(Piece::Text(")"));
            push_spaced(pending, items.iter().take(most));
            return out.write_char('(');
        }
        if (listed.len() == most || tail.as_atom() == Some(Atom::NIL))
            && let Some(text) =
                listed.iter().map(|item| item.as_atom()?.as_character()).collect::<Option<String>>()
        {
            return escape::write_quoted(out, &text);
        }
        pending.push(Piece::Text("]"));
        if tail.as_atom() != Some(Atom::NIL) {
            pending.extend([Piece::Term(tail), Piece::Text(" . ")]);
        }
        push_spaced(pending, listed.into_iter());
        out.write_char('[')
    }
}

enum Piece<'a> {
    Term(&'a Term),
    Text(&'static str),
}

fn push_spaced<'a>(pending: &mut Vec<Piece<'a>>, items: impl DoubleEndedIterator<Item = &'a Term>) {
    pending.extend(items.rev().flat_map(|item| [Piece::Text(" "), Piece::Term(item)]).skip(1));
}

fn write_atom(out: &mut impl Write, atom: Atom, as_result: bool) -> fmt::Result {
    let (name, local) = (atom.name(), atom.scope() != 0);
    if atom == Atom::NIL {
        return out.write_str("[]");
    }
    if local {
        write!(out, "#~{}:", atom.scope())?;
    }
    if lexer::is_bare_atom(name) || (local && as_result && name.is_empty()) {
        return out.write_str(name);
    }
    out.write_str(if local { "" } else { "#" })?;
    escape::write_quoted(out, name)
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.brief {
            return self.write(f);
        }
        let (Ok(text) | Err(text)) = text_within(fmt::from_fn(|f| self.write(f)), BRIEF_LENGTH);
        f.write_str(&text)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show().fmt(f)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_atom(f, *self, false)
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
