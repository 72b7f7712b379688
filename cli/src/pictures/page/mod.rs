//! Recorded runs as one HTML file, which loads nothing else.

use std::io::{self, Write};

use aleph_syntax::{Sources, Span, Term, Var};
use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::recording::{Recording, Step};

/// Writes the page. `finding` says what the runs are a counterexample to, and may be empty.
pub(crate) fn write_page(
    out: &mut dyn Write,
    sources: &Sources,
    title: &str,
    finding: &str,
    runs: &[Recording],
) -> io::Result<()> {
    // The source lines that steps refer to, each kept once.
    let mut quoted = IndexSet::new();
    let runs = Value::from_iter(runs.iter().map(|run| {
        let steps = Value::from_iter(run.steps.iter().map(|step| shown(step, &mut quoted)));
        let query = crate::recording::title(&run.query);
        json!({ "query": query, "steps": steps, "halted": run.halted, "ending": run.ending })
    }));
    let quote = |at| json!({ "place": sources.locate(at).to_string(), "text": sources.text(at) });
    let quoted = Value::from_iter(quoted.into_iter().map(quote));
    let data = json!({ "title": title, "finding": finding, "sources": quoted, "runs": runs });
    // With no `<` left in it, no text of the user's can close the element that holds the data.
    let data = data.to_string().replace('<', "\\u003c");
    let page = include_str!("page.html")
        .replacen("/*STYLE*/", include_str!("page.css"), 1)
        .replacen("/*SCRIPT*/", include_str!("page.js"), 1)
        .replacen("/*DATA*/", &data, 1);
    out.write_all(page.as_bytes())
}

fn shown(step: &Step, quoted: &mut IndexSet<Span>) -> Value {
    let body = |term: &Term| term.show().body().brief().to_string();
    let binding = |(var, term): &(Var, Term)| json!([var.name(), term.show().brief().to_string()]);
    json!({
        "depth": step.depth,
        "rule": quoted.insert_full(step.rule).0,
        "subRule": step.sub_rule.map(|span| quoted.insert_full(span).0),
        "forward": step.forward,
        "before": body(&step.before),
        "after": step.after.as_ref().map(body),
        "matched": Value::from_iter(step.matched.iter().map(binding)),
        "learned": Value::from_iter(step.learned.iter().map(binding)),
    })
}
