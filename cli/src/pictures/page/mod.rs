//! Recorded runs as one HTML file, which loads nothing else.

use std::collections::HashMap;
use std::io::{self, Write};

use aleph_syntax::{Sources, Span, Term, Var};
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
    let mut quoted = Quoted { sources, numbers: HashMap::new(), texts: Vec::new() };
    let runs: Vec<_> = runs.iter().map(|run| quoted.run(run)).collect();
    let data = json!({ "title": title, "finding": finding, "sources": quoted.texts, "runs": runs });
    // With no `<` left in it, no text of the user's can close the element that holds the data.
    let data = data.to_string().replace('<', "\\u003c");
    let page = include_str!("page.html")
        .replacen("/*STYLE*/", include_str!("page.css"), 1)
        .replacen("/*SCRIPT*/", include_str!("page.js"), 1)
        .replacen("/*DATA*/", &data, 1);
    out.write_all(page.as_bytes())
}

/// The source lines that steps refer to, each kept once.
struct Quoted<'a> {
    sources: &'a Sources,
    numbers: HashMap<Span, usize>,
    texts: Vec<Value>,
}

impl Quoted<'_> {
    fn run(&mut self, run: &Recording) -> Value {
        let steps: Vec<_> = run.steps.iter().map(|step| self.step(step)).collect();
        let query = crate::recording::title(&run.query);
        json!({ "query": query, "steps": steps, "halted": run.halted, "ending": run.ending })
    }

    fn step(&mut self, step: &Step) -> Value {
        let body = |term: &Term| term.show().body().brief().to_string();
        let listed = |bindings: &[(Var, Term)]| -> Value {
            let pair =
                |(var, term): &(Var, Term)| json!([var.name(), term.show().brief().to_string()]);
            bindings.iter().map(pair).collect()
        };
        json!({
            "depth": step.depth,
            "rule": self.number(step.rule),
            "subRule": step.sub_rule.map(|span| self.number(span)),
            "forward": step.forward,
            "before": body(&step.before),
            "after": step.after.as_ref().map(body),
            "matched": listed(&step.matched),
            "learned": listed(&step.learned),
        })
    }

    fn number(&mut self, span: Span) -> usize {
        *self.numbers.entry(span).or_insert_with(|| {
            let place = self.sources.locate(span).to_string();
            self.texts.push(json!({ "place": place, "text": self.sources.text(span) }));
            self.texts.len() - 1
        })
    }
}
