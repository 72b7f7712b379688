//! Counts over time as an SVG plot.

use std::io::{self, Write};

use aleph_syntax::XmlText;

use crate::simulate::Counts;

const WIDTH: f64 = 900.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = 630.0;
const TOP: f64 = 44.0;
const GAP: f64 = 44.0;
const LEGEND_LINE: f64 = 19.0;
const LEGEND_CHARACTERS: usize = 32;
const TITLE_CHARACTERS: usize = 100;

/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222"];

/// A count this many times below a panel's greatest would lie flat on its axis.
const FLATTENED: u64 = 20;

impl Counts {
    /// Writes a plot with a line for each watch. Counts of very different sizes get panels of
    /// their own.
    pub fn write_svg(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        let panels = self.panels();
        let least = if panels.len() == 1 { 340.0 } else { 190.0 };
        let height_of = |panel: &Vec<usize>| (panel.len() as f64 * LEGEND_LINE).max(least);
        let height = TOP + panels.iter().map(|panel| height_of(panel) + GAP).sum::<f64>() + 8.0;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12">"#
        )?;
        writeln!(out, "<title>{}</title>", XmlText(title))?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        let heading = shortened(title, TITLE_CHARACTERS);
        writeln!(out, r#"<text x="{LEFT}" y="24" font-size="14">{}</text>"#, XmlText(&heading))?;
        let mut top = TOP;
        for panel in &panels {
            self.write_panel(panel, top, top + height_of(panel), out)?;
            top += height_of(panel) + GAP;
        }
        let (middle, bottom) = ((LEFT + RIGHT) / 2.0, height - 12.0);
        writeln!(out, r#"<text x="{middle}" y="{bottom}" text-anchor="middle">time</text>"#)?;
        writeln!(out, "</svg>")
    }

    fn peak(&self, series: usize) -> u64 {
        self.rows.iter().map(|(_, counts)| counts[series]).max().unwrap_or(0).max(1)
    }

    fn panels(&self) -> Vec<Vec<usize>> {
        let mut series: Vec<usize> = (0..self.watches.len()).collect();
        series.sort_by_cached_key(|&series| std::cmp::Reverse(self.peak(series)));
        let mut panels: Vec<Vec<usize>> = vec![Vec::new()];
        for series in series {
            let shows_beside = |&first: &usize| self.peak(first) / FLATTENED < self.peak(series);
            match panels.last_mut().filter(|panel| panel.first().is_none_or(shows_beside)) {
                Some(panel) => panel.push(series),
                None => panels.push(vec![series]),
            }
        }
        panels.iter_mut().for_each(|panel| panel.sort_unstable());
        panels
    }

    fn write_panel(
        &self,
        panel: &[usize],
        top: f64,
        bottom: f64,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let peak = panel.iter().map(|&series| self.peak(series)).max().unwrap_or(1) as f64;
        let count_step = round_step(peak / 5.0).max(1.0);
        let ceiling = (peak / count_step).ceil() * count_step;
        let duration = self.rows.last().map(|row| row.0).filter(|&time| time > 0.0).unwrap_or(1.0);
        let x = |time: f64| LEFT + (RIGHT - LEFT) * time / duration;
        let y = |count: f64| bottom - (bottom - top) * count / ceiling;
        for (count, label) in ticks(count_step, ceiling) {
            let (y, end, baseline) = (y(count), LEFT - 8.0, y(count) + 4.0);
            writeln!(out, r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##)?;
            writeln!(out, r#"<text x="{end}" y="{baseline:.1}" text-anchor="end">{label}</text>"#)?;
        }
        for (time, label) in ticks(round_step(duration / 7.0), duration) {
            let (x, below) = (x(time), bottom + 19.0);
            writeln!(out, r##"<path d="M{x:.1} {bottom}v5" stroke="#555"/>"##)?;
            writeln!(out, r#"<text x="{x:.1}" y="{below}" text-anchor="middle">{label}</text>"#)?;
        }
        writeln!(out, r##"<path d="M{LEFT} {top}V{bottom}H{RIGHT}" stroke="#555" fill="none"/>"##)?;
        let middle = (top + bottom) / 2.0;
        writeln!(
            out,
            r#"<text transform="translate(18 {middle}) rotate(-90)" text-anchor="middle">count</text>"#
        )?;
        for (line, &series) in panel.iter().enumerate() {
            let (colour, dashes) = (COLOURS[series % COLOURS.len()], 4 * (series / COLOURS.len()));
            let pen = format!(r#"fill="none" stroke="{colour}" stroke-dasharray="{dashes}""#);
            write!(out, r#"<path {pen} stroke-width="1.5" d=""#)?;
            for (row, (time, counts)) in self.rows.iter().enumerate() {
                let (x, y) = (x(*time), y(counts[series] as f64));
                match row {
                    0 => write!(out, "M{x:.1} {y:.1}")?,
                    _ => write!(out, "H{x:.1}V{y:.1}")?,
                }
            }
            writeln!(out, r#"H{RIGHT}"/>"#)?;
            let (left, level) = (RIGHT + 16.0, top + 6.0 + line as f64 * LEGEND_LINE);
            let name = format!("{:#}", self.watches[series]);
            writeln!(out, r#"<path {pen} stroke-width="3" d="M{left} {level}h20"/>"#)?;
            let (x, y, label) = (left + 26.0, level + 4.0, shortened(&name, LEGEND_CHARACTERS));
            let [label, name] = [&label, &name].map(|text| XmlText(text));
            writeln!(out, r#"<text x="{x}" y="{y}">{label}<title>{name}</title></text>"#)?;
        }
        Ok(())
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least this.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|times| times * power >= least).unwrap_or(10.0) * power
}

/// The multiples of `step` up to `end`, with their labels.
fn ticks(step: f64, end: f64) -> impl Iterator<Item = (f64, String)> {
    let values =
        (0..=10).map(move |n| f64::from(n) * step).filter(move |&it| it <= end * 1.000_001);
    values.map(move |value| {
        let label = match step {
            _ if value == 0.0 => "0".to_owned(),
            1e-4..1e5 => format!("{value:.*}", (-step.log10().floor()).max(0.0) as usize),
            _ => format!("{value:.1e}"),
        };
        (value, label)
    })
}

fn shortened(text: &str, characters: usize) -> String {
    if text.chars().count() <= characters {
        return text.to_owned();
    }
    text.chars().take(characters - 1).chain(['…']).collect()
}
