//! The planted bugs.

macro_rules! bugs {
    ($($name:ident $what:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Bug {
            $($name,)*
        }

        /// Each bug, and what it does.
        pub(crate) const BUGS: &[(Bug, &str)] = &[$((Bug::$name, $what),)*];
    };
}

bugs! {
    ScopeLeak "local atoms are global",
    ScopesShared "all rules share one local scope",
    InfixHalf "an infix declares only its left side halting",
    InfixValue "a composite infix is not declared halting",
    SubRuleHalts "every sub-rule declares its sides halting",
    LoneBrackets "`(Z)` is read as `Z`",
    CostIgnored "cost dots are ignored",
    HaltingCorner "a triangle with a halting pattern is missed",
    ThreeRules "a triangle of three rules is missed",
    OwnSides "a rule's two sides are never compared",
    NumeralOverlap "the triangle check holds `2` apart from `(S x)`",
    ShallowOverlap "the triangle check stops three levels down",
    RepeatInSubRule "a variable may repeat in a sub-rule",
    RouteForgets "a route may end with variables left over",
    RouteOnce "no route runs a sub-rule twice",
    RouteForward "no route runs a sub-rule backward",
    NoHaltingCheck "a run may start from a term that is not halting",
    NestedUnchecked "a nested composite need not be halting",
    StallSucceeds "a stall is reported as a result",
    SubRuleStallSucceeds "a sub-rule may end in a term that is not halting",
    LoopDirection "on leaving a loop, the run turns round",
    RuleNotDirection "the last rule is barred in both directions",
    LongRunForgets "the direction is lost at a run's 32nd step",
    PlanOrder "backward, the last two of three or more calls are swapped",
    DupUnchecked "reverse `Dup` does not test equality",
    DupShallow "reverse `Dup` compares only three levels",
    EqUnchecked "reverse `data.any.eq` does not test its flag",
    ElisionUnchecked "implicit elision does not test equality",
    ResultUnchecked "numerals in a sub-rule's result pattern match anything",
    LengthUnchecked "a pattern matches a longer composite",
    OutputNotRun "composites nested in a rule's result are not run",
    ArgumentNotRun "composites nested in a sub-rule are not run",
    QueryNotRun "composites nested in a query are not run",
    ValueRunAgain "a variable's value is run again when it is used",
    SuccessorNotRun "rules on `S x` are skipped",
    ConsNotRun "rules on `Cons a b` are skipped",
    SuccessorOfNumbers "`(S x)` matches only numbers",
    Wrap32 "the successor of 2³² − 1 is 0",
    Wrap64 "the successor of 2⁶⁴ − 1 is 0",
    Borrow64 "the predecessor of 2⁶⁴ is 2⁶⁴ − 2",
    Signed63 "`(S x)` does not match 2⁶³",
    LowWord "a numeral matches by its low 64 bits",
    WideFields "the ninth item of a composite overwrites the eighth",
    DeepCalls "calls twelve deep share one frame",
    CallCache "calls are cached by their top three levels",
    PassedForward "a relation in a variable always runs forward",
    LoopsForever "a run that ends in a stall after two steps starts again",
}
