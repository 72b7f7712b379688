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

mod bag;
mod claims;
mod decode;
mod diagnostic;
mod escape;
mod lexer;
mod loader;
mod markup;
mod name;
mod parser;
mod prefix;
mod print_program;
mod print_term;
mod program;
mod query;
mod relation;
mod source;
mod term;

pub use bag::{Bag, BagEntry};
pub use claims::{Claims, Expectation, Law};
pub use diagnostic::{Diagnostic, Rejection, Severity};
#[doc(hidden)]
pub use lexer::after_comments;
pub use loader::{LoadError, Loader, read_source};
#[doc(hidden)]
pub use markup::XmlText;
pub use name::{Atom, Var};
#[doc(hidden)]
pub use prefix::text_within;
pub use print_term::Shown;
pub use program::{
    Context, DefId, Definition, Halting, Origin, Party, Primitive, Program, Rule, SubRule,
};
pub use query::Query;
pub use relation::{Annotation, Relation, infix_parts};
pub use source::{Location, SourceKind, Sources, Span};
pub use term::{Items, Term, View};
