//! The design choices, as inference reads them. `options.rs` names and describes each.

/// The paper's open choice for rules that several computations share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Specialisation {
    /// Each continuation opens a scope, with its own types for the rule.
    #[default]
    Scoped,
    /// The first continuation fixes the rule's types for the whole isotype. A second is an error.
    Eager,
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) work: u64,
    pub(crate) shows_garbage: bool,
    pub(crate) specialisation: Specialisation,
    /// How many constructors of a continuation (scope) keeps. None if it is off.
    pub(crate) scope_depth: Option<usize>,
    pub(crate) splits: bool,
    pub(crate) splits_by_runs: bool,
    pub(crate) joins: bool,
    pub(crate) is_lenient: bool,
    pub(crate) refuses_foreign_types: bool,
    pub(crate) follows_routes: bool,
    pub(crate) reads_tags: bool,
    pub(crate) seals_garbage: bool,
    pub(crate) takes_whole_runs: bool,
    pub(crate) trusts_undoing: bool,
    pub(crate) tracks_kept_items: bool,
    pub(crate) checks_widths: bool,
}
