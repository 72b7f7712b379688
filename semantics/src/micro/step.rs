//! One microscopic step, as data.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Way;

/// One use of one microscopic rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a microscopic step")]
#[non_exhaustive]
pub struct MicroStep {
    /// The rule.
    pub rule: Rule,
    /// Which side of the rule's `↔` the state is on before the step.
    pub way: Way,
    /// The path to the block that it acts on. It starts with 0 for the bag, or 1 for the definition.
    pub at: Vec<u32>,
    /// The item that it acts on, if the rule leaves a choice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<u32>,
}

impl MicroStep {
    /// The step that undoes this one.
    pub fn reversed(&self) -> MicroStep {
        MicroStep { way: self.way.reversed(), ..self.clone() }
    }
}

macro_rules! rules {
    ($($variant:ident $ascii:literal $printed:literal,)*) => {
        /// A microscopic rule. It prints as the paper spells it, and JSON has it in ASCII.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = concat!("(", $printed, ")")] #[serde(rename = $ascii)] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Rule] = &[$(Rule::$variant,)*];
        }

        impl fmt::Display for Rule {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad([$($printed,)*][*self as usize])
            }
        }
    };
}

rules! {
    DupProp1 "dup-prop1" "dup-prop₁",
    DupProp2 "dup-prop2" "dup-prop₂",
    DupProp3 "dup-prop3" "dup-prop₃",
    DupProp4 "dup-prop4" "dup-prop₄",
    DupProp5 "dup-prop5" "dup-prop₅",
    DupFresh "dup-fresh" "dup-fresh",
    DupLig1 "dup-lig1" "dup-lig₁",
    DupLig2 "dup-lig2" "dup-lig₂",
    DupTopo1 "dup-topo1" "dup-topo₁",
    DupTopo2 "dup-topo2" "dup-topo₂",
    DupTopo3 "dup-topo3" "dup-topo₃",
    InstComp1 "inst-comp1" "inst-comp₁",
    InstComp2 "inst-comp2" "inst-comp₂",
    InstHalt1 "inst-halt1" "inst-halt₁",
    InstHalt2 "inst-halt2" "inst-halt₂",
    Ohc11 "ohc11" "ohc₁₁",
    Ohc12 "ohc12" "ohc₁₂",
    Ohc13 "ohc13" "ohc₁₃",
    Ohc21 "ohc21" "ohc₂₁",
    Ohc22 "ohc22" "ohc₂₂",
    Ohc23 "ohc23" "ohc₂₃",
    BagShuff "bag-shuff" "bag-shuff",
    UnifAtom "unif-atom" "unif-atom",
    UnifVar "unif-var" "unif-var",
    UnifSub "unif-sub" "unif-sub",
    UnifParty "unif-party" "unif-party",
    UnifCtxt1 "unif-ctxt1" "unif-ctxt₁",
    UnifCtxt2 "unif-ctxt2" "unif-ctxt₂",
    UnifNext "unif-next" "unif-next",
    UnifClose "unif-close" "unif-close",
    Term1 "term1" "term₁",
    Term2 "term2" "term₂",
    Rev1 "rev1" "rev₁",
    Rev2 "rev2" "rev₂",
    Inp1 "inp1" "inp₁",
    Inp2 "inp2" "inp₂",
    Sub11 "sub11" "sub₁₁",
    Sub12 "sub12" "sub₁₂",
    Sub2 "sub2" "sub₂",
    Dup1 "dup1" "dup₁",
    Dup2 "dup2" "dup₂",
    PrimDup "prim-dup" "prim-dup",
    PrimEq1 "prim-eq1" "prim-eq₁",
    PrimEq2 "prim-eq2" "prim-eq₂",
    PrimEq3 "prim-eq3" "prim-eq₃",
    PrimEq4 "prim-eq4" "prim-eq₄",
    Prim "prim" "prim",
}

impl Rule {
    /// Whether a step must name an item. Without that it would have several inverses.
    pub(super) fn takes_position(self) -> bool {
        use Rule::*;
        matches!(
            self,
            DupProp3 | DupLig1 | DupLig2 | Ohc12 | Ohc13 | Ohc22 | Ohc23 | BagShuff | UnifNext
        )
    }
}
