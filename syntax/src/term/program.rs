//! Core definitions: a program with its sugar removed.

use crate::{Annotation, Atom, Diagnostic, Sources, Span, Term, Var};

/// A loaded program. Build one with a [`Loader`](crate::Loader).
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) comments: Vec<Span>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) sources: Sources,
    pub(crate) implicit_dup: bool,
}

/// A definition's position in [`Program::definitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefId(pub u32);

/// `{π*} = {π*}: π.*` or `! τ`.
#[derive(Clone, Debug)]
pub enum Definition {
    /// A halting pattern.
    Halting(Halting),
    /// A computational rule.
    Rule(Rule),
}

/// `! τ`: every term that matches is halting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Halting {
    /// Always a composite: `! Z;` is the pattern `(Z)`.
    pub pattern: Term,
    /// Where it was written or implied.
    pub span: Span,
    /// How it came to be.
    pub origin: Origin,
}

/// `I = O: R`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The left side, `I`.
    pub inputs: Vec<Party>,
    /// The right side, `O`.
    pub outputs: Vec<Party>,
    /// `R`, in the order written. The sugar `s = t.` gives two, under one fresh opaque variable.
    pub sub_rules: Vec<SubRule>,
    /// The primitive that `magic` binds this head to. Such a rule has no sub-rules.
    pub primitive: Option<Primitive>,
    /// Whether an `-- overlap intended` comment stands on the line above the rule.
    pub overlap_intended: bool,
    /// Whether an `-- overlap exclusive` comment does: its sub-rules keep it apart from its rivals.
    pub overlap_exclusive: bool,
    /// The head.
    pub span: Span,
    /// How it came to be.
    pub origin: Origin,
    pub(crate) form: HeadForm,
}

/// `context| body`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Party {
    /// Where the term sits.
    pub context: Context,
    /// Always a composite.
    pub body: Term,
    /// The text of this side, with the infix if there is one.
    pub span: Span,
}

/// The context pattern of a party.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Context {
    /// `c| …`, which matches any context. Sugar introduces fresh ones, named `α`, `β`, `γ`, ….
    Opaque(Var),
    /// `Free| …`, `(At x)| …` or the ordinary variable `$c| …`, which match top-level contexts only.
    Pattern(Term),
}

/// One party of `R`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SubRule {
    /// The term to create or consume.
    pub party: Party,
    /// The number of dots after it.
    pub cost: u32,
    /// Its number among the rule's sub-rules as written, from 1. The two sides of `s = t.` share one.
    pub statement: u32,
    /// The whole statement.
    pub span: Span,
}

/// A named partial bijection between the variables of a rule's two sides.
///
/// A built-in one runs forward from [`Rule::inputs`] to [`Rule::outputs`], whichever way round its
/// head was written. Variables that it does not name pass through.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// `data.any.dup`: keeps `orig` and yields `copy`.
    Dup,
    /// `data.any.eq`: keeps `x` and `y`, and yields `p`, which is `True` or `False`.
    Eq,
    /// `io.file.read`: keeps `path` and yields `contents`.
    ReadFile,
    /// One declared with [`Loader::primitive`](crate::Loader::primitive).
    Registered(String),
}

/// How a definition came to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// Written out, or asked for by a `!`.
    Written,
    /// A halting pattern that a head with an infix implies.
    Infix,
    /// The halting pattern that a `data` statement names.
    Data,
    /// The `Dup` rule, and its halting patterns, that a `data` statement derives.
    Derived,
    /// The `Dup` primitive and its halting patterns.
    DupPrimitive,
}

/// How a head was spelt, so that it prints the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeadForm {
    Infix,
    Equation,
    Parties,
}

impl Program {
    /// Every definition: the `Dup` primitive, the prelude, then the files in the order loaded.
    /// Most callers want [`Program::running`] or [`Program::written`].
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// The definition with this id, if the program has one.
    pub fn definition(&self, id: DefId) -> Option<&Definition> {
        self.definitions.get(id.0 as usize)
    }

    /// The rule with this id, if it is one.
    #[doc(hidden)]
    pub fn rule(&self, id: DefId) -> Option<&Rule> {
        self.definition(id)?.as_rule()
    }

    /// `FILE:LINE` of a definition, or nothing if the program lacks it.
    #[doc(hidden)]
    pub fn place_of(&self, id: DefId) -> String {
        self.definition(id).map(|it| self.sources.file_and_line(it.span())).unwrap_or_default()
    }

    /// The definitions in force when the program runs: the `Dup` primitive takes the place of
    /// every rule on `(Dup x) ()`.
    pub fn running(&self) -> impl Iterator<Item = (DefId, &Definition)> {
        self.numbered().filter(|(_, def)| !def.as_rule().is_some_and(Rule::is_replaced_by_dup))
    }

    /// The definitions as written, prelude included, without the `Dup` primitive.
    pub fn written(&self) -> impl Iterator<Item = (DefId, &Definition)> {
        self.numbered().filter(|(_, def)| def.origin() != Origin::DupPrimitive)
    }

    /// The `::` statements.
    pub fn annotations(&self) -> &[Annotation] {
        &self.annotations
    }

    /// Whether a rule may copy and elide its variables, by the paper's (dup).
    pub fn implicit_dup(&self) -> bool {
        self.implicit_dup
    }

    /// The texts that spans point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// What loading found suspect.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every definition, with its id.
    #[doc(hidden)]
    pub fn numbered(&self) -> impl Iterator<Item = (DefId, &Definition)> {
        (0..).map(DefId).zip(&self.definitions)
    }
}

impl Definition {
    /// The rule, if this is one.
    pub fn as_rule(&self) -> Option<&Rule> {
        if let Definition::Rule(rule) = self { Some(rule) } else { None }
    }

    /// The halting pattern, if this is one.
    pub fn as_halting(&self) -> Option<&Halting> {
        if let Definition::Halting(halting) = self { Some(halting) } else { None }
    }

    /// Where it was written or implied.
    pub fn span(&self) -> Span {
        match self {
            Definition::Halting(halting) => halting.span,
            Definition::Rule(rule) => rule.span,
        }
    }

    /// How it came to be.
    pub fn origin(&self) -> Origin {
        match self {
            Definition::Halting(halting) => halting.origin,
            Definition::Rule(rule) => rule.origin,
        }
    }
}

impl Rule {
    /// The parties of the left side, then those of the right.
    #[doc(hidden)]
    pub fn sides(&self) -> impl Iterator<Item = &Party> + Clone {
        self.inputs.iter().chain(&self.outputs)
    }

    /// The parties of both sides, then those of the sub-rules.
    #[doc(hidden)]
    pub fn parties(&self) -> impl Iterator<Item = &Party> {
        self.sides().chain(self.sub_rules.iter().map(|sub| &sub.party))
    }

    /// The two bodies of a rule that rewrites one term in place, in any context.
    pub fn sequential(&self) -> Option<(&Term, &Term)> {
        let ([input], [output]) = (&self.inputs[..], &self.outputs[..]) else { return None };
        let in_place =
            matches!(input.context, Context::Opaque(_)) && input.context == output.context;
        in_place.then_some((&input.body, &output.body))
    }

    /// Whether this is a rule on `(Dup x) ()`, which the primitive replaces.
    pub fn is_replaced_by_dup(&self) -> bool {
        let is_dup_call = |body: &Term| {
            matches!(body.stored_items(), Some([call, unit]) if *unit == Term::UNIT
                && matches!(call.stored_items(), Some([dup, _]) if dup.as_atom() == Some(Atom::DUP)))
        };
        self.origin != Origin::DupPrimitive
            && self
                .sequential()
                .is_some_and(|(left, right)| is_dup_call(left) || is_dup_call(right))
    }
}

impl Party {
    /// Each occurrence of an ordinary variable, in the context pattern and then the body.
    pub fn variables(&self) -> Vec<Var> {
        match &self.context {
            Context::Opaque(_) => self.body.variables(),
            Context::Pattern(pattern) => [pattern.variables(), self.body.variables()].concat(),
        }
    }
}

impl Primitive {
    /// The name that `magic` knows it by.
    pub fn name(&self) -> &str {
        match self {
            Primitive::Dup => "data.any.dup",
            Primitive::Eq => "data.any.eq",
            Primitive::ReadFile => "io.file.read",
            Primitive::Registered(name) => name,
        }
    }

    /// For a built-in primitive, the variables that it keeps and the one that it yields.
    pub fn signature(&self) -> Option<(Vec<Var>, Var)> {
        let (kept, yielded): (&[&str], _) = match self {
            Primitive::Dup => (&["orig"], "copy"),
            Primitive::Eq => (&["x", "y"], "p"),
            Primitive::ReadFile => (&["path"], "contents"),
            Primitive::Registered(_) => return None,
        };
        Some((kept.iter().map(|name| Var::new(name)).collect(), Var::new(yielded)))
    }
}
