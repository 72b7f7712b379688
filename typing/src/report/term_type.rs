//! The type of one term, for `aleph types -e` and the REPL.

use std::fmt;
use std::sync::Arc;

use aleph_syntax::{Diagnostic, Query, Rejection, Span, Term};
use indexmap::IndexSet;

use crate::graph::printer::written;
use crate::graph::shape;
use crate::report::isotype::{constraints, statement};
use crate::report::typing::Typing;
use crate::report::untyped::reason;
use crate::state::call::{Call, CallKind, names_for};
use crate::state::inference::{Inference, Reason, Solved, Stop};
use crate::state::region::Obstacle;
use crate::state::type_errors;

/// The type of a term. Prints as `::` statements, or as a data type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TermType {
    /// Its data type, or else each isotype that it is a side of, at the types that it has.
    pub types: Vec<String>,
    /// A `:: type` statement for each inferred name that they mention.
    pub definitions: Vec<String>,
}

impl Typing {
    /// The type of a body such as `Sq 3 ()`, of a value such as `[1 2]`, or of a relation's name.
    /// A query stands for the body that it starts from.
    pub fn type_of(&self, text: &str) -> Result<TermType, Rejection> {
        let body =
            Query::parse(text).map(|query| query.start).or_else(|_| Term::parse_body(text))?;
        let mut sources = self.engine.program().sources().clone();
        let span = sources.add("<term>", text.into());
        let refuse = |error: Diagnostic| Rejection::new(sources.clone(), vec![error]);
        let error = |code, message: String| refuse(Diagnostic::error(code, message).at(span, ""));
        let untyped =
            |what: &str, why: &str| error("untyped", format!("{what} has no type: {why}"));
        let term = match body.stored_items() {
            Some([only]) => only,
            _ => &body,
        };
        if let Some(name) = term.as_atom().map(written) {
            let types: Vec<_> = self.named(&name).map(ToString::to_string).collect();
            if !types.is_empty() {
                let all = self.named(&name).flat_map(|isotype| isotype.definitions.clone());
                let definitions = all.collect::<IndexSet<_>>().into_iter().collect();
                return Ok(TermType { types, definitions });
            }
            let unreached = self.unreached();
            if let Some(it) = self.untyped().iter().chain(&unreached).find(|it| it.name == name) {
                return Err(untyped(&format!("`{name}`"), &it.reason));
            }
        }
        let data = &self.engine.data;
        if let Some(name) =
            term.as_atom().filter(|it| !data.atoms.contains(it) && it.as_character().is_none())
        {
            return Err(refuse(type_errors::unknown_name(data, name, span)));
        }
        self.infer_term(&body, term, span).map_err(|Stop(stop)| match stop {
            Reason::Obstacle(Obstacle::Error(error)) => refuse(*error),
            Reason::Obstacle(limit @ Obstacle::Limit) => {
                error("limit", reason(&self.engine, &limit).1)
            }
            Reason::Obstacle(Obstacle::Unsupported(_, why)) => untyped("this term", why),
            Reason::Obstacle(obstacle) => untyped("this term", &reason(&self.engine, &obstacle).1),
            Reason::WaitsFor(_) | Reason::Consults(_) | Reason::Inseparable(_) => {
                unreachable!("every unit has been inferred")
            }
        })
    }

    /// `term` is the body, or its only item.
    fn infer_term(&self, body: &Term, term: &Term, span: Span) -> Solved<TermType> {
        let (engine, mut inference) = (&self.engine, Inference::new(&self.engine));
        let is_running = term.stored_items().is_some() && engine.patterns.may_move(term);
        let shape = shape::blank(&engine.patterns.loosen(term));
        let is_body =
            std::ptr::eq(term, body) && !term.is_nat() && !engine.patterns.halting.subsumes(&shape);
        let ty = if is_running || is_body {
            let ty = inference.type_body(term, &mut Default::default(), span);
            inference.ask(Call::new([shape.clone(), shape], [ty, ty], CallKind::Asked, span));
            ty
        } else {
            // As the second item of a body it is data, and no name.
            let holder = Term::composite([shape::hole(), term.clone()]);
            let ty = inference.type_body(&holder, &mut Default::default(), span);
            inference.store.node(ty).alternatives[0].fields[1]
        };
        inference.solve(&self.rules)?;
        inference.obstacle.take().map_or(Ok(()), Err)?;
        let sides = inference.answers.iter().flat_map(|(_, sides)| sides).copied();
        inference.complete(&self.rules, &sides.chain([ty]).collect::<Vec<_>>())?;

        let calls = inference.constraints()?;
        let store = Arc::new(inference.store);
        let (mut printer, mut names) =
            (engine.printer(self.inferred.clone()), names_for(&store, &calls));
        let mut signatures = Vec::new();
        for (unit, sides) in &inference.answers {
            printer.subject = engine.name(*unit);
            let shapes = engine.region_of(*unit).shapes();
            signatures.push(printer.signature(&store, &mut names, shapes, sides));
        }
        let constraints = constraints(&mut printer, &store, &mut names, &calls);
        let mut types: Vec<_> =
            signatures.iter().map(|signature| statement(signature, &constraints)).collect();
        if types.is_empty() {
            types.push(printer.ty(&store, &mut names, ty).to_string());
        }
        Ok(TermType { types, definitions: printer.definitions(&names) })
    }
}

impl fmt::Display for TermType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&[&self.definitions[..], &self.types[..]].concat().join("\n"))
    }
}
