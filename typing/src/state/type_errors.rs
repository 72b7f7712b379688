//! The wording of type errors.

use std::sync::Arc;

use aleph_syntax::{Atom, Diagnostic, Relation, Span, Term, Var};

use crate::graph::named_types::DataTypes;
use crate::graph::printer::{Inferred, Names, Printer, Style, written};
use crate::graph::shape;
use crate::graph::store::Type;
use crate::graph::unify::Clash;
use crate::state::call::{Call, CallKind, names_for};
use crate::state::inference::Inference;
use crate::state::region::Place;
use crate::state::solution::Link;

impl Inference<'_> {
    pub(crate) fn call_error(&self, call: &Call, unit: usize, clash: Clash) -> Diagnostic {
        let (name, types) = (quoted(self.engine.name(unit)), [clash.0, clash.1]);
        let ([given_type, wanted_type], definitions) = self.show(types);
        let message = format!("{name} needs `{wanted_type}` where it is given `{given_type}`");
        let error = Diagnostic::error("type-mismatch", message).at(call.span, asked_by(call));
        let mut error = self.with_origins(error, types, [&given_type, &wanted_type]);
        let isotype = self.signature_of(unit, self.style_for(types));
        error.notes.extend(isotype.map(|text| format!("{name} has the isotype  {text}")));
        error.notes.extend(definitions);
        match self.promise_near(call.span) {
            Some(span) => error
                .at(span, "the rule is checked against this annotation")
                .help("change the annotation, or what the sub-rule is given"),
            None => error.help(format!(
                "give it a `{wanted_type}` there, or convert the value with another sub-rule first"
            )),
        }
    }

    pub(crate) fn no_overload_error(&self, call: &Call, overloads: &[usize]) -> Diagnostic {
        let (name, (used, definitions)) = (quoted(call.name()), self.show_call(call));
        let mut error =
            Diagnostic::error("no-overload", format!("no overload of {name} fits  {used}"))
                .at(call.span, asked_by(call));
        for &unit in overloads {
            let place = self.engine.program().sources().locate(self.engine.span(unit));
            let isotype = self.signature_of(unit, Style::Error);
            error.notes.extend(isotype.map(|text| format!("{place} defines  {text}")));
        }
        error.notes.extend(definitions);
        error.help("use the types of one of these, or add rules for the new types")
    }

    pub(crate) fn unknown_relation_error(&self, call: &Call) -> Diagnostic {
        let (name, shapes) = (quoted(call.name()), &self.engine.shapes);
        let error = |message: String| {
            Diagnostic::error("unknown-relation", message).at(call.span, asked_by(call))
        };
        let lost = call.patterns.iter().find(|end| shapes.overlapping(end).is_empty());
        let (Some(lost), Some(_)) = (lost, call.name()) else {
            let (used, _) = self.show_call(call);
            return error(format!("no rules connect the two sides of  {used}"))
                .help("check the name, and the number of terms on each side");
        };
        let (wanted, found) = (shape::name(lost), shapes.entries().iter().map(|(shape, _)| shape));
        let is_namesake = |shape: &&Term| wanted.is_some() && shape::name(shape) == wanted;
        let namesakes: Vec<_> = found.clone().filter(is_namesake).collect();
        let shown = |shape: &Term| shape.show().body().brief().to_string();
        if call.asked_by.is_some() && !namesakes.iter().any(|shape| shape::is_infix_side(shape)) {
            let mut spine = self.store.spine(&call.patterns[0], call.types[0]).into_iter();
            let name = spine.rfind(|&ty| self.store.node(ty).marks.closed);
            let ([value], _) = self.show([name.unwrap_or(call.types[0])]);
            let caller = quoted(call.asked_by);
            return error(format!("{caller} is given `{value}`, which is not a relation"))
                .help("pass the name of a relation there, and check its spelling");
        }
        if !namesakes.is_empty() {
            let listed: Vec<_> =
                namesakes.iter().take(6).map(|shape| format!("`{}`", shown(shape))).collect();
            return error(format!("{name} has no halting shape `{}`", shown(lost)))
                .note(format!("its shapes are {}", listed.join(", ")))
                .help("check the number of terms on each side, and inside the backticks");
        }
        let error = error(match wanted.filter(|_| shape::is_infix_side(lost)) {
            Some(_) => format!("{} is not defined", quoted(wanted)),
            None => format!("no halting pattern matches `{}`", shown(lost)),
        });
        let neighbours = found
            .filter_map(shape::name)
            .filter(|name| Some(name.scope()) == wanted.map(Atom::scope));
        match wanted.and_then(|wanted| nearest(wanted, neighbours)) {
            None if wanted.is_some_and(|name| name.scope() != 0) && shape::is_infix_side(lost) => {
                error
                    .help("a local definition ends with `;`: with `.` it is a sub-rule")
                    .help("a nested rule needs one more `~` to reach the same name")
            }
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None if shape::is_infix_side(lost) => {
                error.help(format!("define {name}, or import the file that does"))
            }
            None => {
                error.help("declare it with `!`: a computation starts and ends in halting terms")
            }
        }
    }

    pub(crate) fn link_error(&self, link: Link, clash: Clash) -> Diagnostic {
        let member = &self.members[link.member];
        let region = self.engine.region_of(member.unit);
        let Some(promise) = &member.promise else { return self.clash_error(clash) };
        let rule = |step: usize| self.engine.rule(region.steps[step].rule).span;
        match (link.from, link.to) {
            (_, Place::End(step, _)) => self.disagreement(rule(step), promise.span, clash),
            (Place::End(step, _), _) => {
                self.disagreement(rule(step), promise.span, Clash(clash.1, clash.0))
            }
            (_, Place::Side(side)) => self.disagreement(region.sides[side].1, promise.span, clash),
        }
    }

    /// The clash has the annotation's type first.
    pub(crate) fn disagreement(&self, rule: Span, annotation: Span, clash: Clash) -> Diagnostic {
        let Clash(mut said, mut found) = clash;
        if self.is_promised(found) && !self.is_promised(said) {
            (said, found) = (found, said);
        }
        let ([said_type, found_type], definitions) = self.show([said, found]);
        let remark = if self.is_promised(found) {
            format!("makes `{said_type}` and `{found_type}` one type")
        } else {
            format!("has `{found_type}` where the annotation has `{said_type}`")
        };
        let mut error = disagrees(rule, remark, annotation);
        error.notes.extend(definitions);
        if !self.store.node(said).marks.rigid.is_empty() {
            error =
                error.note(format!("the variable `{said_type}` promises that any type will do"));
        }
        error.help(
            "change one of them; without the annotation, `aleph types` shows what the rules imply",
        )
    }

    pub(crate) fn clash_error(&self, Clash(one, other): Clash) -> Diagnostic {
        let ([a, b], definitions) = self.show([one, other]);
        let error =
            Diagnostic::error("type-mismatch", format!("one place holds both `{a}` and `{b}`"));
        let mut error = self.with_origins(error, [one, other], [&a, &b]);
        error.notes.extend(definitions);
        error.help("give each its own place, or wrap each in a constructor of its own")
    }

    pub(crate) fn class_error(&self, class: Span, what: &str, used: &Call) -> Diagnostic {
        let (found, definitions) = self.show_call(used);
        let mut error = Diagnostic::error("class", format!("this {what} is outside its class"))
            .at(used.span, format!("has the type  {found}"))
            .at(class, "the shape that every overload must take");
        error.notes.extend(definitions);
        error.help("give these rules another name, or make the class more general")
    }

    pub(crate) fn missing_constraint_error(&self, annotation: Span, call: &Call) -> Diagnostic {
        let (needed, _) = self.show_call(call);
        Diagnostic::error(
            "annotation",
            "this sub-rule needs a constraint that the annotation lacks",
        )
        .at(call.span, format!("needs  {needed}"))
        .at(annotation, "the annotation")
        .help(format!("end the annotation with `:`, and put below it  ::     {needed}."))
    }

    pub(crate) fn not_garbage_error(&self, annotation: Span, ty: Type) -> Diagnostic {
        let ([found], _) = self.show([ty]);
        let other = self.store.node(ty).alternatives.iter().find(|a| !a.constructor.is_garbage());
        let rule = other.and_then(|a| a.origin).unwrap_or(annotation);
        disagrees(rule, format!("has `{found}` where the annotation has `Garbage`"), annotation)
            .help("the type `Garbage` holds only terms of the form (Garbage …)")
    }

    fn is_promised(&self, ty: Type) -> bool {
        let marks = &self.store.node(ty).marks;
        marks.closed || !marks.rigid.is_empty()
    }

    fn promise_near(&self, call: Span) -> Option<Span> {
        let makes_call = |id| self.engine.rule(id).sub_rules.iter().any(|sub| sub.span == call);
        let member = self.members.iter().find(|it| it.rules.iter().any(|rule| makes_call(rule.id)));
        member?.promise.as_ref().map(|promise| promise.span)
    }

    fn with_origins(&self, mut error: Diagnostic, of: [Type; 2], shown: [&str; 2]) -> Diagnostic {
        for (ty, shown) in of.into_iter().zip(shown) {
            if let Some(origin) = self.store.node(ty).alternatives.iter().find_map(|a| a.origin)
                && error.labels.iter().all(|(span, _)| *span != origin)
            {
                error = error.at(origin, format!("`{shown}` comes from here"));
            }
        }
        error
    }

    /// The types as text, and notes that define the names in them.
    fn show<const N: usize>(&self, types: [Type; N]) -> ([String; N], Vec<String>) {
        let (mut printer, store) =
            (self.printer(self.style_for(types)), Arc::new(self.store.clone()));
        let mut names = Names::with_rigid(&store);
        let shown = types.map(|ty| printer.ty(&store, &mut names, ty).show().brief().to_string());
        (shown, printer.definitions(&names))
    }

    /// A part of a named type goes by the name of the whole, unless two types would then read alike.
    fn style_for<const N: usize>(&self, types: [Type; N]) -> Style {
        let (mut printer, store) = (self.printer(Style::Error), Arc::new(self.store.clone()));
        let mut names = Names::default();
        match &types.map(|ty| printer.ty(&store, &mut names, ty))[..] {
            [a, b] if a == b => Style::WithGarbage,
            _ => Style::Error,
        }
    }

    fn show_call(&self, call: &Call) -> (String, Vec<String>) {
        let (mut printer, store) = (self.printer(Style::Error), Arc::new(self.store.clone()));
        let mut names = Names::with_rigid(&store);
        let [left, right] = call.typed(&mut printer, &store, &mut names);
        let text = match call.kind {
            CallKind::SubRule => Relation::show(&left, &right).to_string(),
            _ => left.show().body().to_string(),
        };
        (text, printer.definitions(&names))
    }

    fn signature_of(&self, unit: usize, style: Style) -> Option<String> {
        let (scheme, shapes) =
            (self.engine.known_scheme(unit)?, self.engine.region_of(unit).shapes());
        let (mut printer, mut names) =
            (self.printer(style), names_for(scheme.store(), scheme.constraints()));
        Some(printer.signature(scheme.store(), &mut names, shapes, scheme.sides()))
    }

    fn printer(&self, style: Style) -> Printer<'_> {
        let sources = self.engine.program().sources();
        Printer::new(&self.engine.data, sources, style, Inferred::default())
    }
}

fn disagrees(rule: Span, remark: String, annotation: Span) -> Diagnostic {
    Diagnostic::error("annotation", "this rule disagrees with its annotation")
        .at(rule, remark)
        .at(annotation, "the annotation")
}

pub(crate) fn monomorphic(rule: Span, start: Span, conflict: (Var, Term, Term)) -> Diagnostic {
    let (var, first, second) = conflict;
    let message = format!("`{var}` is specialised to `{first}`, and then meets `{second}`");
    Diagnostic::error("monomorphic", message)
        .at(rule, "two paths of one isotype share this rule")
        .at(start, "both start here")
        .note("eager specialisation gives a shared rule one type in each isotype")
        .help("open a scope at each branch, as is the default: --specialise scoped")
}

pub(crate) fn unknown_type(data: &DataTypes, name: Atom, span: Span) -> Diagnostic {
    let error = |message: String| Diagnostic::error("unknown-type", message).at(span, "");
    if let Some(declaration) = data.declarations.get(&name) {
        let parameters: String =
            declaration.parameters.iter().map(|var| format!(" {var}")).collect();
        let written =
            if parameters.is_empty() { name.to_string() } else { format!("({name}{parameters})") };
        return error(format!("`{name}` has the wrong number of parameters"))
            .help(format!("write it as `{written}`"));
    }
    let error = error(format!("`{name}` is not a type, and no rule mentions it"));
    match nearest(name, data.declarations.keys().copied()) {
        Some(near) => error.help(format!("did you mean `{near}`?")),
        None => error.help(format!(
            "declare it with `:: type {name} = …;`. Nat, Bool, Char and [a] are built in"
        )),
    }
}

pub(crate) fn unknown_name(data: &DataTypes, name: Atom, span: Span) -> Diagnostic {
    let message = format!("the program does not mention `{name}`");
    let error = Diagnostic::error("unknown-relation", message).at(span, "");
    let near = nearest(name, data.atoms.iter().copied());
    near.into_iter().fold(error, |error, near| error.help(format!("did you mean `{near}`?")))
}

fn nearest(wanted: Atom, known: impl Iterator<Item = Atom>) -> Option<Atom> {
    let distance = |name: Atom| (strsim::damerau_levenshtein(wanted.name(), name.name()), name);
    let (distance, name) = known.map(distance).min()?;
    (distance <= wanted.name().chars().count().min(6) / 3).then_some(name)
}

pub(crate) fn quoted(name: Option<Atom>) -> String {
    name.map_or_else(|| "this relation".into(), |name| format!("`{}`", written(name)))
}

fn asked_by(call: &Call) -> String {
    call.asked_by.map_or_else(String::new, |name| format!("{} calls it here", quoted(Some(name))))
}
