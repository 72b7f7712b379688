//! The `alethe` language: text to core definitions and back.
//!
//! ```
//! use aleph_syntax::{Loader, Query};
//!
//! let program = Loader::new().load_text("swap.al", "a b `Swap` b a;")?;
//! assert_eq!(program.to_string(), "a b `Swap` b a;\n");
//!
//! let query = Query::parse("> 1 [2] `Swap` x y")?;
//! assert_eq!(query.start.to_string(), "(Swap 1 [2] ())");
//! # Ok::<(), aleph_syntax::Rejection>(())
//! ```

mod parse;
mod print;
mod setters;
mod source;
mod term;

pub use parse::bag::{Bag, BagEntry};
pub use parse::claims::{
    Claims, Clause, ClauseKind, Expectation, Law, ReachClaim, ReachKind, StatePattern,
};
#[doc(hidden)]
pub use parse::lexer::after_comments;
pub use parse::loader::{LoadError, Loader, read_source};
pub use parse::query::Query;
pub use print::terms::Shown;
#[doc(hidden)]
pub use print::{counted, markup::XmlText, markup::dot_label, prefix::text_within};
#[doc(hidden)]
pub use source::confined::{Unread, read_confined};
pub use source::diagnostic::{Diagnostic, Rejection, Severity};
pub use source::{Location, SourceKind, Sources, Span};
pub use term::name::{Atom, Var};
pub use term::program::{
    Context, DefId, Definition, Halting, Origin, Party, Primitive, Program, Rule, SubRule,
};
pub use term::relation::{Annotation, Relation, infix_parts};
pub use term::{Items, Term, View};
