//! What a rule from another crate can see and do.

use aleph_syntax::{Atom, Diagnostic, Term};

use crate::graph::store::Type;
use crate::state::call::Call;
use crate::state::inference::{Inference, Stop};

impl Inference<'_> {
    /// Each constructor of a type, as a pattern such as `(S ·)`, with the type of each of its items,
    /// the head included. A type variable has none. The atom `Char` stands for all characters.
    pub fn alternatives(&self, ty: Type) -> Vec<(Term, Vec<Type>)> {
        let each = self.store.alternatives(ty).into_iter().map(|alternative| {
            let pattern = alternative.constructor.pattern();
            (pattern.unwrap_or_else(|| Atom::new("Char").into()), alternative.fields.to_vec())
        });
        each.collect()
    }

    /// The types of `xs` and of `ys` in a call ``xs `f` ys``. None if it is not of that form.
    pub fn arguments(&self, call: &Call) -> Option<[Vec<Type>; 2]> {
        let items = |end: usize, unit: fn(&[Term]) -> Option<&Term>| {
            let pattern = &call.patterns[end];
            unit(pattern.stored_items()?).filter(|&item| *item == Term::UNIT)?;
            let fields = &self.store.alternative_for(call.types[end], pattern)?.fields;
            Some(fields.get(1..fields.len() - 1)?.to_vec())
        };
        Some([items(0, <[Term]>::last)?, items(1, <[Term]>::first)?])
    }

    /// Whether a type is data that may still gain a constructor. A closed type is not, nor is a
    /// variable of an annotation, nor the name of a relation or constructor.
    pub fn is_open(&self, ty: Type) -> bool {
        self.store.is_open(ty)
    }

    /// Lets a type gain no more constructors. A variable stays as it is.
    pub fn close(&mut self, ty: Type) {
        self.store.marks(ty).closed |= !self.store.is_variable(ty);
    }

    /// A new type, written as in an annotation: `"[Nat]"`, `"(Tree a)"`. Its variables are fresh.
    pub fn parse_type(&mut self, text: &str) -> Result<Type, Stop> {
        match Term::parse_body(text).as_ref().ok().and_then(Term::stored_items) {
            Some([ty]) => Ok(self.written_type(ty)?),
            _ => {
                let message = format!("a rule wrote `{text}`, which is not one type");
                Err(Diagnostic::error("type-declaration", message).into())
            }
        }
    }

    /// `a ≈ b`, and a type error if that fails. Says whether they were two types until now.
    pub fn merge(&mut self, a: Type, b: Type) -> Result<bool, Stop> {
        let were_two = self.store.find(a) != self.store.find(b);
        self.store.unify(a, b, self.mixing()).map_err(|clash| self.clash_error(clash))?;
        Ok(were_two)
    }

    /// `a ≈ b` as a guess: nothing changes if that fails, or would mix families. Says whether two
    /// types became one.
    pub fn try_merge(&mut self, a: Type, b: Type) -> bool {
        self.store.find(a) != self.store.find(b) && self.store.unify(a, b, self.within()).is_ok()
    }
}
