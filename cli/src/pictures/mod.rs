//! Pictures that need no other program to draw them.

mod graph;
mod layout;
mod page;
mod svg;

pub(crate) use graph::Graph;
pub(crate) use page::write_page;
pub(crate) use svg::write_svg;
