//! What a generated program holds.

macro_rules! features {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        /// A construct that the generator put into a program.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Feature {
            $(#[doc = $doc] $variant,)*
        }

        impl Feature {
            /// Every feature.
            pub const ALL: &[Feature] = &[$(Feature::$variant,)*];

            /// Its name in reports.
            pub fn name(self) -> &'static str {
                match self {
                    $(Feature::$variant => $name,)*
                }
            }
        }
    };
}

features! {
    Loop "loop" "A rule that runs again on its own result.",
    Recursion "recursion" "A relation that calls itself.",
    Chain "intermediate-state" "A run through terms that are not halting.",
    Backward "backward-sub-rule" "A sub-rule that runs from right to left.",
    Twice "sub-rule-run-twice" "A sub-rule that is run, and later undone.",
    Nested "nested-computation" "A pattern that builds a term which runs.",
    HigherOrder "higher-order" "A call of a relation that a variable holds.",
    DataRule "rule-on-s-or-cons" "A rule on `S x` or `Cons a b`.",
    Partial "missing-case" "A relation with a case left out.",
    Cost "cost-dots" "A sub-rule with more than one dot.",
    SpareRoute "spare-route" "A rule with more than one route.",
    Local "local-definition" "A definition in the scope of a rule.",
    Dup "dup" "A copy, or the removal of one.",
    Magic "magic" "A head bound to a primitive.",
    ImplicitDup "implicit-dup" "A rule that needs implicit duplication.",
    Parties "explicit-parties" "A rule or sub-rule written with its contexts.",
    BigNumber "big-number" "A number at the edge of a machine word.",
    TwoWay "two-way-fault" "A sub-rule whose term fits both sides and can also move.",
    NestedFault "nested-fault" "A pattern that is unclear about the end of a nested computation.",
    RouteFault "route-fault" "A rule whose routes give different answers.",
}
