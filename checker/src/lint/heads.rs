//! Heads and halting patterns that do not say what they seem to.

use aleph_syntax::{Diagnostic, Halting, Origin, Rule, SourceKind, Term, infix_parts};

use super::{Lints, NO_WILDCARD};
use crate::overlap::Place;
use crate::pattern::{Index, Pattern};
use crate::wording::{name_of, place_of};

impl<'a> Lints<'a> {
    pub(super) fn heads(&mut self) {
        for rule in self.program.definitions().iter().filter_map(|def| def.as_rule()) {
            if rule.origin == Origin::Written && self.program.sources().is_users(rule.span) {
                let warning = self.on_dup(rule).or_else(|| self.variable_infix(rule));
                self.found.extend(warning);
            }
        }
        self.blanks_in_relations();
        self.blanks_in_halting_patterns();
        self.dead_ends();
    }

    fn on_dup(&self, rule: &Rule) -> Option<Diagnostic> {
        if rule.is_replaced_by_dup() {
            return Some(
                Diagnostic::warning("dup-rule", "this rule never runs: `Dup` is built in")
                    .at(rule.span, "")
                    .note("the primitive copies any term, and replaces every rule on `(Dup x) ()`"),
            );
        }
        // The triangle check leaves the primitive out, and its rule is the first that runs.
        let primitive = &self.running.sides.index.patterns()[..2];
        let mut sides = rule.sides();
        let side =
            sides.find(|side| primitive.iter().any(|dup| dup.overlaps(&Pattern::of(side))))?;
        Some(
            Diagnostic::warning("dup-overlap", "this side overlaps the `Dup` primitive")
                .at(side.span, "")
                .note("a term that matches both is halting, yet has two ways to go on"),
        )
    }

    fn variable_infix(&self, rule: &Rule) -> Option<Diagnostic> {
        let (left, right) = rule.sequential()?;
        let (_, infix, _) = infix_parts(left, right)?;
        let var = infix.stored_items().and_then(<[Term]>::first).unwrap_or(infix).as_var()?;
        let message = format!("this relation's name, `{var}`, is a variable");
        let place = place_of(self.program.sources(), var, rule.span);
        let warning =
            Diagnostic::warning("variable-infix", message).at(place, "it matches any name");
        Some(warning.help("an atom starts with a capital or a symbol"))
    }

    fn users_halting(&self, origin: Origin) -> impl Iterator<Item = &'a Halting> {
        let all = self.program.definitions().iter().filter_map(|def| def.as_halting());
        all.filter(move |halting| {
            halting.origin == origin && self.program.sources().is_users(halting.span)
        })
    }

    /// An infix supplies the units that mark its ends, so a `_` beside one is an argument.
    fn blanks_in_relations(&mut self) {
        let blanks = self.users_halting(Origin::Infix).filter_map(|halting| {
            let blank = self.blank(halting.span)?;
            let before = self.program.sources().text(halting.span.to(blank));
            before.matches('"').count().is_multiple_of(2).then_some(blank)
        });
        let mut blanks: Vec<_> = blanks.collect();
        blanks.sort_unstable();
        blanks.dedup();
        self.found.extend(blanks.into_iter().map(|blank| {
            Diagnostic::warning("blank", "this `_` matches only `()`")
                .at(blank, "")
                .help(NO_WILDCARD)
        }));
    }

    /// `! Sq _ ();` where a rule has `Sq n ()`.
    fn blanks_in_halting_patterns(&mut self) {
        let suspects = self.users_halting(Origin::Written).filter(|h| self.blank(h.span).is_some());
        let suspects: Vec<_> = suspects.collect();
        let index = Index::new(suspects.iter().map(|h| Pattern::anywhere(&h.pattern)).collect());
        let sides = &self.running.sides;
        let partners = index.partners(&sides.index, |suspect, side| {
            let (halting, side) = (&suspects[suspect].pattern, &sides.index.patterns()[side].body);
            let items = halting.stored_items().zip(side.stored_items());
            let pairs = || items.iter().flat_map(|(ours, theirs)| ours.iter().zip(*theirs));
            name_of(side).is_some()
                && name_of(halting) == name_of(side)
                && pairs().any(|(ours, theirs)| *ours == Term::UNIT && theirs.as_var().is_some())
        });
        for (halting, side) in suspects.into_iter().zip(partners) {
            let Some(side) = side else { continue };
            self.found.push(
                Diagnostic::warning("blank", "`_` in this halting pattern matches only `()`")
                    .at(halting.span, "")
                    .at(sides.corners[side].span(self.program), "this side takes any term there")
                    .help(NO_WILDCARD),
            );
        }
    }

    /// Sides from which no rule goes on, and at which no run may end.
    fn dead_ends(&mut self) {
        let (sides, halting) = (&self.running.sides, &self.running.halting);
        let halts = sides.index.partners(&halting.index, |_, _| true);
        let passing: Vec<_> = (0..halts.len()).filter(|&side| halts[side].is_none()).collect();
        let patterns = sides.index.patterns();
        let index = Index::new(passing.iter().map(|&side| patterns[side].clone()).collect());
        let goes_on = index.partners(&sides.index, |at, other| passing[at] != other);
        let is_dead = |side: usize| {
            passing.binary_search(&side).is_ok_and(|at| goes_on[at].is_none())
                && !self.shapes.may_run_within(&patterns[side].body)
        };
        // A rule cut off at both ends is taken for a piece of a machine that another file will
        // complete, unless its author seems not to know of halting patterns.
        let is_given = |span| self.program.sources().kind(span) == SourceKind::Given;
        let declares_halting = self.users_halting(Origin::Written).any(|h| is_given(h.span));
        for (side, corner) in sides.corners.iter().enumerate().filter(|&(side, _)| is_dead(side)) {
            let rule = self.program.rule(corner.definition);
            let span = corner.span(self.program);
            if rule.and_then(Rule::sequential).is_none() || !self.program.sources().is_users(span) {
                continue;
            }
            let opposite = if corner.place == Place::Input(0) { side + 1 } else { side - 1 };
            if is_dead(opposite) && (declares_halting || !is_given(span)) {
                continue;
            }
            let message = "every run that reaches this side stalls";
            let warning = Diagnostic::warning("not-halting", message)
                .at(span, "no halting pattern and no other rule matches this");
            self.found.push(self.advise_halting(warning, corner.body(self.program)));
        }
    }
}
