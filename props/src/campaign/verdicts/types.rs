//! Missing cases and accepted annotations, against the evaluator.

use aleph_checker::Checked;
use aleph_eval::Evaluator;
use aleph_syntax::{Atom, Query, Relation, Term, Var};
use aleph_typing::{Isotype, Options, Side, Typing, infer};

use super::exam::{Checks, Exam, Wrong, is_value, quoted};
use crate::generate::Parts;
use crate::soundness;
use crate::witness::arguments;

/// How many annotations are tried on one program, one at a time.
const ANNOTATIONS: usize = 4;

/// A `::` statement for two sides, with the named types that it needs.
struct Annotation {
    sides: [Term; 2],
    definitions: Vec<String>,
}

impl Exam<'_> {
    pub(super) fn missing_cases(&mut self, evaluator: &Evaluator) -> Checks {
        let inputs = self.inputs(None);
        for mixing in self.some(1, vec!["strict", "strict", "lenient"]) {
            let mut options = Options::default();
            options.set("mixing", mixing).expect("it is a switch");
            let kept =
                self.promise(evaluator.checked(), &infer(evaluator.checked(), &options), &inputs);
            kept.map_err(|wrong| wrong.given(&format!("with mixing={mixing}")))?;
        }
        Ok(())
    }

    /// Annotates a relation with its isotype after one edit, which most often makes it wrong.
    pub(super) fn annotations(&mut self, evaluator: &Evaluator) -> Checks {
        let (typing, inputs) = (infer(evaluator.checked(), &Options::default()), self.inputs(None));
        let candidates = typing.isotypes().iter().flat_map(Annotation::near).collect();
        for annotation in self.some(ANNOTATIONS, candidates) {
            let text = annotation.text();
            let Some(checked) = self.extended(&text) else { continue };
            let annotated = infer(&checked, &Options::default());
            let own = annotated.isotypes().iter().find(|it| it.is_annotated);
            let Some(own) = own.filter(|_| annotated.errors().len() <= typing.errors().len())
            else {
                self.count("refused");
                continue;
            };
            self.count("accepted");
            let kept = self.promise(&checked, &annotated, &inputs);
            kept.and_then(|()| self.as_written(evaluator, &annotation, own))
                .map_err(|wrong| wrong.given(&text))?;
        }
        Ok(())
    }

    fn promise(&mut self, checked: &Checked, typing: &Typing, inputs: &[Term]) -> Checks {
        let mut counts = soundness::Counts::default();
        let kept = soundness::test(checked, typing, inputs, self.campaign.batch.seed, &mut counts);
        self.count_many("runs that halt inside their isotype", counts.halted);
        self.count_many("runs that stall in a missing case", counts.stalled);
        self.count_many("runs from a side with no missing case", counts.from_total_sides);
        kept.map_err(|found| {
            let what = format!("a run from the isotype {} {}", found.instance, found.fault);
            Query::parse(&found.query).into_iter().fold(Wrong::new("promise", what), Wrong::on)
        })
    }

    /// The promise is of the isotype that is reported. This holds the runs to the annotation itself.
    fn as_written(
        &mut self,
        evaluator: &Evaluator,
        annotation: &Annotation,
        own: &Isotype,
    ) -> Checks {
        if own.sides.len() != 2 || own.sides.iter().any(|side| side.is_sealed) {
            return Ok(());
        }
        let Some(checked) = self.extended(&annotation.instance().text()) else { return Ok(()) };
        let Some(sides) = infer(&checked, &Options::default()).declared().pop() else {
            return Ok(());
        };
        // One that names a side twice says nothing of the other, as of a third.
        let is_left_out =
            |side: &Side| sides[0].matching(&side.pattern).sample(0, &mut |_| 0).is_none();
        if annotation.sides[0] == annotation.sides[1] && own.sides.iter().any(is_left_out) {
            return Ok(());
        }
        let seed = self.campaign.batch.seed;
        for start in sides.iter().flat_map(|side| soundness::values(side, seed)) {
            let is_input = arguments(&start).into_iter().all(|it| is_value(evaluator, it));
            let Some(end) = self.run(evaluator, &start).term().filter(|_| is_input) else {
                continue;
            };
            if !sides.iter().any(|side| side.contains(&end)) {
                let what =
                    format!("{} halts as {}, outside the annotation", quoted(&start), quoted(&end));
                return Err(Wrong::new("outside", what).from(&start));
            }
            self.count("runs that halt inside the annotation");
        }
        Ok(())
    }
}

impl Annotation {
    /// The isotype itself, and with another type in one place, or with one alternative of a type less.
    fn near(isotype: &Isotype) -> Vec<Annotation> {
        let ([left, right], false, []) =
            (&isotype.sides[..], isotype.is_local, &isotype.constraints[..])
        else {
            return Vec::new();
        };
        let with = |sides| Annotation { sides, definitions: isotype.definitions.clone() };
        // A type prints as it is written, but only what is read back has the parts that it shows.
        let read = |side: &Side| Term::parse_body(&side.ty.show().body().hashed().to_string());
        let (Ok(left), Ok(right)) = (read(left), read(right)) else { return Vec::new() };
        let sides = [left, right];
        let mut found = vec![with(sides.clone())];
        let (nat, variable) = (Term::from(Atom::new("Nat")), Term::from(Var::new("a")));
        let others = [nat.clone(), Atom::new("Bool").into(), Term::list([nat]), variable, 0.into()];
        for side in 0..2 {
            let parts = Parts::of(&sides[side]);
            let heads = Vec::from_iter(parts.terms().filter_map(|it| it.stored_items()?.first()));
            for (place, part) in parts.terms().enumerate().skip(1) {
                let is_name = [part.name(), part.as_atom()].contains(&sides[side].name());
                if is_name || *part == Term::UNIT || heads.contains(&part) {
                    continue;
                }
                for other in others.iter().filter(|&it| it != part) {
                    let mut edited = sides.clone();
                    edited[side] = parts.replace(place, other.clone());
                    // On one side it is mostly wrong. On both, it may be a narrower type.
                    found.push(with(edited));
                    found.push(with(
                        sides.each_ref().map(|it| Parts::of(it).replace_all(part, other)),
                    ));
                }
            }
        }
        for (at, definition) in isotype.definitions.iter().enumerate() {
            if let Some((shorter, _)) = definition.rsplit_once(" | ") {
                let mut edited = with(sides.clone());
                edited.definitions[at] = format!("{shorter};");
                found.push(edited);
            }
        }
        found
    }

    /// With a type of its own for each of the first variables.
    fn instance(&self) -> Annotation {
        let variables = Term::composite(self.sides.clone()).variables();
        let ty = |var| {
            let at = variables.iter().position(|&it| it == var)?;
            Some(Atom::new(["Bool", "Char", "Nat"][at % 3]).into())
        };
        let sides = self.sides.each_ref().map(|side| side.substitute(ty));
        Annotation { sides, definitions: self.definitions.clone() }
    }

    fn text(&self) -> String {
        let statement = format!(":: {};\n", Relation::show(&self.sides[0], &self.sides[1]));
        self.definitions.iter().map(|it| format!("{it}\n")).chain([statement]).collect()
    }
}
