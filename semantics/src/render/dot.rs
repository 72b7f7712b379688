//! The state graph in Graphviz's language.

use std::io::{self, Write};

use aleph_syntax::dot_label;

use crate::search::Exploration;

impl Exploration<'_> {
    /// Writes the state graph as DOT. The start is bold and halting states have a double border.
    /// An edge points from its rule's left side to its right, and is dashed if it is indirect.
    pub fn write_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        let program = self.reactor.rules.tables.program();
        writeln!(out, "digraph states {{")?;
        writeln!(out, "  node [shape=box, style=rounded, fontname=monospace];")?;
        writeln!(out, "  edge [fontname=monospace, fontsize=10];")?;
        for (number, state) in self.states().enumerate() {
            let border = if state.halts { ", peripheries=2" } else { "" };
            let weight = if number == 0 { ", penwidth=2" } else { "" };
            let label = dot_label(&format!("{state:#}"));
            writeln!(out, "  {number} [label={label}{border}{weight}];")?;
        }
        for edge in self.edges() {
            let label = dot_label(&program.place_of(edge.rule));
            let style = if edge.indirect { ", style=dashed" } else { "" };
            writeln!(out, "  {} -> {} [label={label}{style}];", edge.from, edge.to)?;
        }
        writeln!(out, "}}")
    }
}
