//! Graphs as SVG.

use std::io::{self, Write};

use aleph_syntax::{XmlText, text_within};
use unicode_width::UnicodeWidthStr;

use super::graph::{Edge, Graph, Node};
use super::layout::layers;

const CHARACTER_WIDTH: f64 = 7.3;
const LINE_HEIGHT: f64 = 15.0;
const MARGIN: f64 = 24.0;
const HEADING: f64 = 30.0;
/// Layers are rows until one would be wider than this. Then they are columns.
const WIDEST_ROW: f64 = 1300.0;
/// A longer label is cut short, and shows whole when pointed at.
const LONGEST_LINE: usize = 64;
/// With more edges than this, only the marked ones show their labels unasked.
const MOST_LABELLED: usize = 40;

const STYLE: &str = "\
text{font:12px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1c2330;white-space:pre}\
.title{font-weight:bold}\
.node text,.label{text-anchor:middle}\
.node rect{fill:#fff;stroke:#7a8597}\
.end rect{fill:#dcefe0}\
.node.marked rect{stroke:#c2410c;stroke-width:2.2}\
.edge{fill:none;stroke:#aab3c2;marker-end:url(#faint)}\
.edge:hover{stroke:#1c2330;stroke-width:2.2}\
.edge.marked{stroke:#c2410c;stroke-width:2.2;marker-end:url(#arrow)}\
.label{font-size:11px;fill:#586274;stroke:#fff;stroke-width:4;paint-order:stroke}\
.label.marked{fill:#c2410c;font-weight:bold}";

/// Writes the graphs one below another, as one picture.
pub(crate) fn write_svg(out: &mut dyn Write, graphs: &[Graph]) -> io::Result<()> {
    let drawings: Vec<_> = graphs.iter().map(Drawing::new).collect();
    let width = drawings.iter().map(|drawing| drawing.size[0]).fold(0.0, f64::max) + 2.0 * MARGIN;
    let height = drawings.iter().map(|drawing| drawing.size[1] + MARGIN).sum::<f64>() + MARGIN;
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}">
<style>{STYLE}</style>
<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto"><path d="M0 0L8 4L0 8z" fill="#c2410c"/></marker>
<marker id="faint" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z" fill="#aab3c2"/></marker>
<rect width="100%" height="100%" fill="#fff"/>"##
    )?;
    let mut top = MARGIN;
    for drawing in &drawings {
        writeln!(out, r#"<g transform="translate({MARGIN} {top:.0})">"#)?;
        drawing.write(out)?;
        writeln!(out, "</g>")?;
        top += drawing.size[1] + MARGIN;
    }
    writeln!(out, "</svg>")
}

/// `[x, y]`, so that rows and columns share their code.
type Point = [f64; 2];

struct Drawing<'a> {
    graph: &'a Graph,
    boxes: Vec<NodeBox>,
    /// The axis along which layer follows layer.
    along: usize,
    /// The space between layers.
    gap: f64,
    size: Point,
}

struct NodeBox {
    lines: Vec<String>,
    layer: usize,
    centre: Point,
    size: Point,
}

impl NodeBox {
    fn new(node: &Node) -> NodeBox {
        let shortened = |line| text_within(line, LONGEST_LINE).unwrap_or_else(|start| start);
        let lines: Vec<_> = node.label.lines().map(shortened).collect();
        let width = lines.iter().map(|line| text_width(line)).fold(0.0, f64::max);
        let size = [width + 16.0, lines.len().max(1) as f64 * LINE_HEIGHT + 9.0];
        NodeBox { lines, layer: 0, centre: [0.0; 2], size }
    }
}

impl Drawing<'_> {
    fn new(graph: &Graph) -> Drawing<'_> {
        let mut boxes: Vec<_> = graph.nodes.iter().map(NodeBox::new).collect();
        let ends: Vec<_> = graph.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let layers = layers(boxes.len(), &ends);
        let spacing = [28.0, 10.0];
        let breadths = |axis: usize| -> Vec<f64> {
            let room = |&node: &usize| boxes[node].size[axis] + spacing[axis];
            layers.iter().map(|layer| layer.iter().map(room).sum()).collect()
        };
        let in_rows = breadths(0).iter().all(|&breadth| breadth <= WIDEST_ROW);
        let (along, across, gap) = if in_rows { (1, 0, 56.0) } else { (0, 1, 120.0) };
        let breadths = breadths(across);
        let mut size = [0.0; 2];
        size[across] = breadths.iter().copied().fold(0.0, f64::max);
        for (index, layer) in layers.iter().enumerate() {
            let depth = layer.iter().map(|&node| boxes[node].size[along]).fold(0.0, f64::max);
            let mut offset = (size[across] - breadths[index]) / 2.0;
            for &node in layer {
                let node = &mut boxes[node];
                let room = node.size[across] + spacing[across];
                node.layer = index;
                // Boxes of one depth leave the gap clear for the edges.
                node.size[along] = depth;
                node.centre[along] = size[along] + depth / 2.0;
                node.centre[across] = offset + room / 2.0;
                node.centre[1] += HEADING;
                offset += room;
            }
            size[along] += depth + gap;
        }
        let size = [size[0].max(text_width(&graph.title)), size[1] + HEADING];
        Drawing { graph, boxes, along, gap, size }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"<text class="title" y="10">{}</text>"#, XmlText(&self.graph.title))?;
        let mut edges: Vec<_> = self.graph.edges.iter().collect();
        edges.sort_by_key(|edge| edge.marked);
        let marked = |is: bool| if is { " marked" } else { "" };
        for edge in &edges {
            let [a, b, c, d] = self.curve(edge).map(|[x, y]| format!("{x:.1} {y:.1}"));
            let (class, hint) = (marked(edge.marked), XmlText(&edge.hint));
            writeln!(
                out,
                r#"<path class="edge{class}" d="M{a}C{b} {c} {d}"><title>{hint}</title></path>"#
            )?;
        }
        for (node, NodeBox { lines, centre: [x, y], size: [width, height], .. }) in
            self.graph.nodes.iter().zip(&self.boxes)
        {
            let (end, class) = (if node.is_end { " end" } else { "" }, marked(node.marked));
            let (left, top, label) = (x - width / 2.0, y - height / 2.0, XmlText(&node.label));
            write!(
                out,
                r#"<g class="node{end}{class}"><title>{label}</title><rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" rx="5"/>"#
            )?;
            for (index, line) in lines.iter().enumerate() {
                let y = y + 4.0 + (index as f64 - (lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT;
                write!(out, r#"<text x="{x:.1}" y="{y:.1}">{}</text>"#, XmlText(line))?;
            }
            writeln!(out, "</g>")?;
        }
        for edge in edges.iter().filter(|edge| edge.marked || edges.len() <= MOST_LABELLED) {
            let [a, b, c, d] = self.curve(edge);
            let [x, y] = [0, 1].map(|i| (a[i] + 3.0 * b[i] + 3.0 * c[i] + d[i]) / 8.0);
            let (class, label) = (marked(edge.marked), XmlText(&edge.label));
            writeln!(out, r#"<text class="label{class}" x="{x:.1}" y="{y:.1}">{label}</text>"#)?;
        }
        Ok(())
    }

    /// The four points of a cubic curve. An edge within a layer bows into the gap after it.
    fn curve(&self, edge: &Edge) -> [Point; 4] {
        let (from, to) = (&self.boxes[edge.from], &self.boxes[edge.to]);
        let end = |node: &NodeBox, other: &NodeBox, loop_side: f64| {
            let outward = if other.layer < node.layer { -1.0 } else { 1.0 };
            let mut point = node.centre;
            point[self.along] += outward * node.size[self.along] / 2.0;
            if edge.from == edge.to {
                point[1 - self.along] += loop_side * 8.0;
            }
            let mut control = point;
            control[self.along] += outward * self.gap * 0.45;
            (point, control)
        };
        let ((a, b), (d, c)) = (end(from, to, -1.0), end(to, from, 1.0));
        [a, b, c, d]
    }
}

fn text_width(text: &str) -> f64 {
    text.width() as f64 * CHARACTER_WIDTH
}
