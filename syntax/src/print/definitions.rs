//! Definitions to text that parses again to the same definitions.

use std::fmt::{self, Display, Formatter};

use crate::parse::escape;
use crate::term::program::HeadForm;
use crate::{
    Annotation, Context, Definition, Origin, Party, Program, Relation, Rule, SourceKind, SubRule,
    Term, infix_parts,
};

/// One file with no imports or comments. Local definitions come out at the top level, under
/// their numbered names.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for annotation in &self.annotations {
            writeln!(f, "{annotation}")?;
        }
        let own =
            self.definitions.iter().filter(|d| self.sources.kind(d.span()) != SourceKind::Prelude);
        for definition in own {
            match definition {
                Definition::Halting(halting) if halting.origin == Origin::Data => {
                    writeln!(f, "data {};", halting.pattern.show().body())?;
                }
                _ if definition.origin() == Origin::Written => writeln!(f, "{definition}")?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Display for Definition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Definition::Halting(halting) => {
                write!(f, "! {};", halting.pattern.show().body().hashed())
            }
            Definition::Rule(rule) => rule.fmt(f),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.overlap_exclusive {
            f.write_str("-- overlap exclusive\n")?;
        } else if self.overlap_intended {
            f.write_str("-- overlap intended\n")?;
        }
        if let Some(primitive) = &self.primitive {
            f.write_str("magic ")?;
            escape::write_quoted(f, primitive.name())?;
            f.write_str(" ")?;
        }
        write!(f, "{}{}", self.head(), if self.sub_rules.is_empty() { ';' } else { ':' })?;
        for statement in self.sub_rules.chunk_by(|a, b| a.statement == b.statement) {
            let SubRule { party: first, cost, .. } = &statement[0];
            match statement.get(1) {
                Some(second) => {
                    write!(f, "\n    {}", ShownRelation::sugared(&first.body, &second.party.body))?;
                }
                None => write!(f, "\n    {first}")?,
            }
            f.write_str(&".".repeat(*cost as usize))?;
        }
        Ok(())
    }
}

impl Rule {
    /// The head, in the form that it was written in.
    pub fn head(&self) -> impl Display + '_ {
        fmt::from_fn(move |f| match (self.form, self.sequential()) {
            // A `magic` head that was written backward has been turned round.
            (HeadForm::Infix, Some((left, right))) if infix_parts(left, right).is_none() => {
                ShownRelation::sugared(right, left).fmt(f)
            }
            (HeadForm::Infix, Some((left, right))) => ShownRelation::sugared(left, right).fmt(f),
            (HeadForm::Equation, Some((left, right))) => {
                ShownRelation { left, right, sugar: false }.fmt(f)
            }
            _ => write!(
                f,
                "{{{}}} = {{{}}}",
                joined(&self.inputs, "; "),
                joined(&self.outputs, "; ")
            ),
        })
    }
}

impl Display for Party {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}| {}", self.context, self.body.show().body().hashed())
    }
}

impl Display for Context {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Context::Opaque(var) => var.fmt(f),
            Context::Pattern(term) if term.as_var().is_some() => write!(f, "${term}"),
            Context::Pattern(term) => term.show().hashed().fmt(f),
        }
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        ShownRelation::sugared(&self.left, &self.right).fmt(f)
    }
}

impl Relation {
    /// Prints two bodies as a relation: with an infix where they have that shape, or else with `=`.
    pub fn show<'a>(left: &'a Term, right: &'a Term) -> impl Display + 'a {
        ShownRelation::sugared(left, right)
    }
}

impl Display for Annotation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Annotation::Isotype { relation, constraints } if constraints.is_empty() => {
                write!(f, ":: {relation};")
            }
            Annotation::Isotype { relation, constraints } => {
                write!(f, ":: {relation}:\n::     {}.", joined(constraints, ".\n::     "))
            }
            Annotation::Class(shape) => write!(f, ":: class {shape};"),
            Annotation::Type { name, parameters, alternatives, .. } => {
                write!(f, ":: type {}", Term::from(*name).show().hashed())?;
                parameters.iter().try_for_each(|parameter| write!(f, " {parameter}"))?;
                write!(f, " = {};", joined(alternatives, " | "))
            }
        }
    }
}

struct ShownRelation<'a> {
    left: &'a Term,
    right: &'a Term,
    sugar: bool,
}

impl<'a> ShownRelation<'a> {
    fn sugared(left: &'a Term, right: &'a Term) -> Self {
        ShownRelation { left, right, sugar: true }
    }
}

impl Display for ShownRelation<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some((xs, infix, ys)) = infix_parts(self.left, self.right).filter(|_| self.sugar)
        else {
            let [left, right] = [self.left, self.right].map(|side| side.show().body().hashed());
            return write!(f, "{left} = {right}");
        };
        xs.iter().try_for_each(|x| write!(f, "{} ", x.show().hashed()))?;
        match infix.stored_items() {
            Some([_, _, ..]) => write!(f, "`{}`", infix.show().body())?,
            _ => write!(f, "`{infix}`")?,
        }
        ys.iter().try_for_each(|y| write!(f, " {}", y.show().hashed()))
    }
}

fn joined<'a>(items: &'a [impl Display], separator: &'a str) -> impl Display + 'a {
    fmt::from_fn(move |f| {
        items.iter().enumerate().try_for_each(|(index, item)| {
            write!(f, "{}{item}", if index == 0 { "" } else { separator })
        })
    })
}
