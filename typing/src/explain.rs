//! How an isotype arose, rule by rule.

use aleph_syntax::{Context, Relation, Span, Term};

use crate::engine::Engine;
use crate::pattern;
use crate::print::{Inferred, Names, Printer};
use crate::reach::Place;
use crate::report::{Isotype, signature};

pub(crate) fn explain(engine: &Engine, inferred: Inferred, isotype: &Isotype) -> String {
    let Some(scheme) = engine.scheme(isotype.unit) else { return String::new() };
    let (region, store, sources) =
        (engine.region_of(isotype.unit), &scheme.store, engine.program().sources());
    let (mut printer, mut names, mut lines) =
        (Printer::new(engine, inferred), Names::default(), Vec::new());
    let source = |span: Span| sources.text(span).split_whitespace().collect::<Vec<_>>().join(" ");
    names.name_parameters(store, &scheme.constraints);
    for ((shape, span), &ty) in region.sides.iter().zip(&scheme.sides) {
        let ty = printer.body(store, &mut names, shape, ty);
        lines.push(format!("(halt) {}: {}", sources.locate(*span), ty.show().body()));
    }
    for (&step, typed) in engine.units[isotype.unit].steps.iter().zip(&scheme.rules) {
        let rule = engine.rule(typed.id);
        lines.push(format!("(rule) {}: {}", sources.locate(rule.span), source(rule.span)));
        if let Some(&(from, _)) =
            region.links.iter().find(|link| matches!(link.1, Place::End(to, _) if to == step))
        {
            let how = match from {
                Place::Side(_) => "the halting shape".into(),
                Place::End(earlier, _) => format!(
                    "line {}, which yields",
                    sources.locate(engine.rule(region.steps[earlier].rule).span).line
                ),
            };
            lines.push(format!(
                "    reached from {how} {}",
                region.pattern(from).show().body().brief()
            ));
        }
        for (var, continuation) in &region.steps[step].scope {
            lines.push(format!("    (scope) {var} is {continuation}"));
        }
        let mut show = |names: &mut Names, body: &Term, ty| {
            printer.body(store, names, &pattern::skeleton(body), ty)
        };
        let [left, right] =
            [0, 1].map(|end| show(&mut names, &region.steps[step].ends[end], typed.ends[end]));
        lines.push(format!("    typed as {}", Relation::show(&left, &right)));
        for &(slot, _) in &typed.sites {
            let parties = rule
                .sub_rules
                .iter()
                .zip(&typed.parties)
                .filter(|(sub, _)| sub.party.context == Context::Opaque(slot));
            let (spans, ends): (Vec<_>, Vec<_>) =
                parties.map(|(sub, &ty)| (sub.span, show(&mut names, &sub.party.body, ty))).unzip();
            let how = if ends.iter().all(pattern::is_nameless) { "(need)" } else { "(sub)" };
            lines.push(format!(
                "    {how} {}  at  {}",
                source(spans[0]),
                signature(&ends.iter().collect::<Vec<_>>())
            ));
        }
        let variables = typed
            .variables
            .iter()
            .map(|&(var, ty)| format!("{var} : {}", printer.ty(store, &mut names, ty)));
        let mut variables: Vec<_> = variables.collect();
        variables.dedup();
        if !variables.is_empty() {
            lines.push(format!("    so {}", variables.join(", ")));
        }
    }
    let mut seen = Vec::new();
    for ty in store.reachable(&scheme.sides) {
        let origins = store.alternatives(ty).into_iter().take(8).filter_map(|alternative| {
            let line = sources.locate(alternative.origin?).line;
            Some(format!("{} by line {line}", alternative.constructor.pattern()?))
        });
        let origins: Vec<_> = origins.collect();
        if origins.len() > 1 && !store.node(ty).marks.is_name {
            let name = printer.ty(store, &mut names, ty);
            if !seen.contains(&name) {
                lines.push(format!("(data) {name} has {}", origins.join(", ")));
                seen.push(name);
            }
        }
    }
    lines.extend(
        printer
            .definitions(&names)
            .into_iter()
            .filter(|definition| !isotype.definitions.contains(definition)),
    );
    lines.join("\n")
}
