//! How often each rule was used.

use std::fmt;

use aleph_syntax::{DefId, Term};
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};

use super::refusal::Met;
use crate::reference::MAX_DEPTH;
use crate::{Action, Id, Way};

/// The uses of each rule of the tables, and of the program, in accepted steps.
/// In JSON it is an object with a count for each rule of the tables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Firings {
    /// (trans) has one for each step here, and the rules of unification have none.
    of_tables: [u64; RuleName::ALL.len()],
    /// How many derivations with steps were added to the first.
    further_derivations: u64,
    pub(crate) unified: Unifications,
    of_program: FxHashMap<DefId, [u64; 2]>,
}

/// The uses of each rule of unification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unifications {
    pub(crate) atoms: u64,
    pub(crate) variables: u64,
    pub(crate) composites: u64,
    pub(crate) opaque_contexts: u64,
    pub(crate) top_contexts: u64,
    pub(crate) slots: u64,
}

impl Unifications {
    pub(crate) fn combine(&mut self, other: &Unifications, by: fn(u64, u64) -> u64) {
        *self = Unifications {
            atoms: by(self.atoms, other.atoms),
            variables: by(self.variables, other.variables),
            composites: by(self.composites, other.composites),
            opaque_contexts: by(self.opaque_contexts, other.opaque_contexts),
            top_contexts: by(self.top_contexts, other.top_contexts),
            slots: by(self.slots, other.slots),
        };
    }

    /// A numeral is matched or built whole. Each `(S …)` of it counts, as deep as the reference goes.
    #[inline]
    pub(crate) fn add_numeral(&mut self, numeral: &Term) {
        let layers = numeral.as_u64().unwrap_or(u64::MAX).min(MAX_DEPTH as u64);
        self.composites += layers;
        self.atoms += layers + 1;
    }
}

macro_rules! rule_names {
    ($($variant:ident $name:literal $printed:literal,)*) => {
        /// A rule of the tables. It prints as the paper spells it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum RuleName {
            $(#[doc = concat!("(", $printed, ")")] $variant,)*
        }

        impl RuleName {
            /// Every rule, in the paper's order.
            pub const ALL: &[RuleName] = &[$(RuleName::$variant,)*];

            /// The name in ASCII, as JSON has it.
            pub fn ascii(self) -> &'static str {
                [$($name,)*][self as usize]
            }
        }

        impl fmt::Display for RuleName {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad([$($printed,)*][*self as usize])
            }
        }
    };
}

rule_names! {
    Refl "refl" "refl",
    Symm "symm" "symm",
    Trans "trans" "trans",
    Ext "ext" "ext",
    ExtPrime "ext'" "ext′",
    InstComp "inst-comp" "inst-comp",
    InstHalt "inst-halt" "inst-halt",
    Ohc1 "ohc1" "ohc₁",
    Ohc2 "ohc2" "ohc₂",
    Term "term" "term",
    Rev1 "rev1" "rev₁",
    Rev2 "rev2" "rev₂",
    Inp "inp" "inp",
    Sub1 "sub1" "sub₁",
    Sub2 "sub2" "sub₂",
    Sub3 "sub3" "sub₃",
    Dup "dup" "dup",
    Prim "prim" "prim",
    UnifAtom "unif-atom" "unif-atom",
    UnifVar "unif-var" "unif-var",
    UnifSub "unif-sub" "unif-sub",
    UnifCtxt1 "unif-ctxt1" "unif-ctxt₁",
    UnifCtxt2 "unif-ctxt2" "unif-ctxt₂",
    UnifSlot "unif-slot" "unif-slot",
}

impl Firings {
    /// The number of steps.
    pub fn steps(&self) -> u64 {
        self.of_tables[RuleName::Trans as usize]
    }

    /// The uses of a rule of the tables. (trans) joins each step to those before it, and (refl)
    /// counts only where it is a step.
    pub fn of(&self, rule: RuleName) -> u64 {
        match rule {
            RuleName::Trans => self.steps().saturating_sub(1 + self.further_derivations),
            RuleName::UnifAtom => self.unified.atoms,
            RuleName::UnifVar => self.unified.variables,
            RuleName::UnifSub => self.unified.composites,
            RuleName::UnifCtxt1 => self.unified.opaque_contexts,
            RuleName::UnifCtxt2 => self.unified.top_contexts,
            RuleName::UnifSlot => self.unified.slots,
            _ => self.of_tables[rule as usize],
        }
    }

    /// Each rule of the tables with its count, in the paper's order.
    pub fn iter(&self) -> impl Iterator<Item = (RuleName, u64)> + '_ {
        RuleName::ALL.iter().map(|&rule| (rule, self.of(rule)))
    }

    /// How often a rule of the program was applied in one direction.
    pub fn of_definition(&self, definition: DefId, way: Way) -> u64 {
        self.of_program.get(&definition).map_or(0, |counts| counts[way as usize])
    }

    /// How often rules of the program were applied, primitives included.
    pub fn applications(&self) -> u64 {
        self.of(RuleName::Rev2) + self.of(RuleName::Prim)
    }

    /// Adds the counts of another derivation.
    pub fn add(&mut self, other: &Firings) {
        self.further_derivations +=
            other.further_derivations + u64::from(self.steps() > 0 && other.steps() > 0);
        self.unified.combine(&other.unified, |sum, more| sum + more);
        self.of_tables.iter_mut().zip(other.of_tables).for_each(|(sum, count)| *sum += count);
        for (definition, counts) in &other.of_program {
            let sums = self.of_program.entry(*definition).or_default();
            *sums = [sums[0] + counts[0], sums[1] + counts[1]];
        }
    }

    /// Counts an accepted step, but for its unification. It took place `within` that Γ. `mediator` gives the definition of
    /// its mediator, and the way that this faces afterwards, for (rev₂) and (prim).
    #[inline(always)]
    pub(crate) fn note(
        &mut self,
        (action, way): (Action, Way),
        within: Option<Id>,
        mediator: impl Fn(Id) -> Met<(DefId, Way)>,
    ) -> Met {
        use RuleName::{Ext, ExtPrime};
        let frame = match action {
            Action::Refl => None,
            Action::InstComp { .. } | Action::InstHalt { .. } | Action::Sub2 { .. } => Some(Ext),
            Action::Ohc1 { .. } | Action::Ohc2 { .. } => Some(ExtPrime),
            Action::Rev1 { .. } | Action::Dup { .. } => Some(ExtPrime),
            Action::Term { .. } | Action::Inp { .. } => Some(Ext),
            Action::Sub1 { .. } => Some(ExtPrime),
            Action::Rev2 { mediator: id } | Action::Prim { mediator: id } => {
                let (definition, facing) = mediator(id)?;
                let counts = match self.of_program.get_mut(&definition) {
                    Some(counts) => counts,
                    None => self.of_program.entry(definition).or_default(),
                };
                counts[facing.reversed() as usize] += 1;
                Some(ExtPrime)
            }
        };
        self.count(RuleName::Trans, 1);
        self.count(action.rule(), 1);
        self.count(RuleName::Symm, u64::from(way == Way::Backward));
        self.count(RuleName::Sub3, u64::from(within.is_some()));
        if let Some(frame) = frame {
            self.count(frame, 1);
        }
        Ok(())
    }

    #[inline(always)]
    fn count(&mut self, rule: RuleName, uses: u64) {
        self.of_tables[rule as usize] += uses;
    }
}

impl Serialize for Firings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(rule, count)| (rule.ascii(), count)))
    }
}
