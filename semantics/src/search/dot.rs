//! The state graph in Graphviz's language.

use std::io::{self, Write};

use super::Exploration;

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
            writeln!(out, "  {number} [label={}{border}{weight}];", quoted(&format!("{state:#}")))?;
        }
        for edge in self.edges() {
            let place =
                program.definition(edge.rule).map(|rule| program.sources().locate(rule.span()));
            let label =
                quoted(&place.map(|at| format!("{}:{}", at.file, at.line)).unwrap_or_default());
            let style = if edge.indirect { ", style=dashed" } else { "" };
            writeln!(out, "  {} -> {} [label={label}{style}];", edge.from, edge.to)?;
        }
        writeln!(out, "}}")
    }
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
