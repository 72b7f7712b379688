//! The rule tables of one program.

use std::sync::OnceLock;

use aleph_syntax::{DefId, Program, Term, Var};

use super::bindings::{Binding, Value};
use super::halting::HaltingPatterns;
use super::marked::Marked;
use super::prepared::{Patterns, Rule};
use super::primitive::Primitives;
use super::refusal::{Met, exists, premise};
use crate::{Bijection, Files, Unmet, Way};

/// The paper's `↔` for one program. (dup) is a rule if the program has implicit duplication.
pub struct Tables<'p> {
    pub(crate) program: &'p Program,
    pub(crate) halting: HaltingPatterns,
    pub(crate) primitives: Primitives,
    pub(crate) as_printed: bool,
    /// By definition, each flattened on first use.
    rules: Vec<OnceLock<Option<Box<Rule>>>>,
}

impl<'p> Tables<'p> {
    /// The tables with their side conditions, the built-in primitives and `lattice.walk`.
    pub fn new(program: &'p Program) -> Tables<'p> {
        Tables {
            program,
            halting: HaltingPatterns::new(program),
            primitives: Primitives::default(),
            as_printed: false,
            rules: program.definitions().iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Drops the side conditions. The tables as printed are unsound: they sort a list wrongly.
    pub fn as_printed(self) -> Self {
        Tables { as_printed: true, ..self }
    }

    /// Sets what `io.file.read` may read. By default that is what lies below the working directory.
    pub fn files(mut self, files: Files) -> Self {
        self.primitives.files = files;
        self
    }

    /// Gives meaning to `magic "name" …;`. The [loader](aleph_syntax::Loader::primitive) must be
    /// told the name too.
    pub fn primitive(mut self, name: &str, bijection: impl Bijection + 'static) -> Self {
        self.primitives.register(name, Box::new(bijection));
        self
    }

    /// The program.
    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// Whether a term is an atom, or a ground composite that steps of (term) can mark.
    pub fn halts(&self, term: &Term) -> bool {
        term.is_ground() && self.halting.mark(term).open(&mut Vec::new()) != Some(false)
    }

    /// Applies the primitive of a `magic` rule to the ordinary variables of the side that `way`
    /// starts from, which leaves those of the other side.
    #[doc(hidden)]
    pub fn convert(
        &self,
        definition: DefId,
        way: Way,
        bindings: &mut Vec<(Var, Term)>,
    ) -> Result<(), Unmet> {
        let primitive = self.rule(definition)?.primitive.as_ref().ok_or(Unmet::NotMagic)?;
        premise(bindings.iter().all(|(_, value)| value.is_ground()), Unmet::NotGround)?;
        let bind = |(variable, value): &(Var, Term)| Binding {
            variable: *variable,
            value: Value::Term(self.halting.mark(value)),
        };
        let mut bag: Vec<_> = bindings.iter().map(bind).collect();
        self.primitives.apply(&self.halting, primitive, way, &mut bag)?;
        *bindings = bag.iter().filter_map(|b| Some((b.variable, b.term()?.plain()))).collect();
        Ok(())
    }

    /// `I = O: R`, if `P ⊢ (I = O: R)`.
    #[inline(always)]
    pub(crate) fn rule(&self, definition: DefId) -> Met<&Rule> {
        let flatten = || {
            let rule = self.program.definition(definition)?.as_rule()?;
            (!rule.is_replaced_by_dup()).then(|| Box::new(Rule::new(rule, &self.halting)))
        };
        match self.rules.get(definition.0 as usize).map(|rule| rule.get_or_init(flatten)) {
            Some(Some(rule)) => Ok(rule),
            _ => Err(Unmet::NoSuchRule(definition)),
        }
    }

    /// `τ`, if `P ⊢ (! τ)`.
    #[inline(always)]
    pub(crate) fn halting_pattern(&self, definition: DefId) -> Met<&Patterns> {
        exists(self.halting.get(definition), Unmet::NoSuchHaltingPattern(definition))
    }

    /// A premise that the paper does not print.
    #[inline(always)]
    pub(crate) fn side_condition(&self, holds: bool, unmet: Unmet) -> Met {
        premise(holds || self.as_printed, unmet)
    }

    /// The side condition on every mark that (term) does not make: a halting pattern matches.
    #[inline(always)]
    pub(crate) fn may_mark(&self, items: &[Marked], known_to_halt: bool) -> Met {
        if known_to_halt || self.as_printed || self.halting.find(items).is_some() {
            return Ok(());
        }
        Err(Unmet::NotHalting(Term::composite(items.iter().map(Marked::plain))))
    }
}
