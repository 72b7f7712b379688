//! Smaller programs and smaller queries.

use std::collections::BTreeSet;
use std::ops::Range;

use aleph_syntax::{Atom, Query, Term, Var};

use super::Sample;
use super::sample::is_shallow;
use super::sketch::{self, Form, Place, Statement, Sub};
use super::terms::{parts, replace_part, replace_var, rewrite};

/// One way to make a sample smaller.
enum Edit {
    KeepQueries(Range<usize>),
    DropStatements(Range<usize>),
    DropLocal(Place),
    /// Drops a rule, and asks for what one of its sub-rules, or its other side, would have run.
    Descend(usize, usize),
    /// Drops a sub-rule, and passes its inputs on in place of its outputs.
    Bypass(Place, usize),
    /// Puts a constant for a variable, throughout a rule.
    Fix(Place, Var, Atom),
    /// Drops one field from every composite of this shape.
    DropField(Shape, usize),
    /// Replaces a part of one of the sample's terms.
    Replace(usize, usize, Term),
    /// Puts a simpler term wherever a ground one stands.
    ReplaceAll(Term, Term),
    Plain(Place),
    Unscope,
    NoImplicitDup,
}

impl Sample {
    /// Samples one step smaller, the boldest first. Repeated shrinking always ends.
    pub fn shrink(&self) -> impl Iterator<Item = Sample> + use<> {
        let (sample, weight) = (self.clone(), self.weight());
        let edits = self.coarse_edits().into_iter().chain(self.fine_edits());
        edits.filter_map(move |edit| sample.smaller(&edit, weight))
    }

    /// Shrinks for as long as `still_fails` holds of something smaller.
    pub fn minimise(&self, mut still_fails: impl FnMut(&Sample) -> bool) -> Sample {
        self.minimise_until(&mut |sample| Some(still_fails(sample)))
    }

    /// The same, but it stops at once when the test gives `None`.
    pub(crate) fn minimise_until(&self, test: &mut dyn FnMut(&Sample) -> Option<bool>) -> Sample {
        let mut best = self.clone();
        // Fine edits are many, so they wait until no coarse one works.
        let mut round = || {
            while best.pass(Sample::coarse_edits, test)? {}
            best.pass(Sample::fine_edits, test)
        };
        while round() == Some(true) {}
        best
    }

    /// Tries each edit once, and says whether any was kept.
    fn pass(
        &mut self,
        list: fn(&Sample) -> Vec<Edit>,
        test: &mut dyn FnMut(&Sample) -> Option<bool>,
    ) -> Option<bool> {
        let (mut edits, mut weight, mut next, mut improved) = (list(self), self.weight(), 0, false);
        while let Some(edit) = edits.get(next) {
            match self.smaller(edit, weight) {
                Some(smaller) if test(&smaller)? => {
                    (edits, weight, improved) = (list(&smaller), smaller.weight(), true);
                    *self = smaller;
                }
                _ => next += 1,
            }
        }
        Some(improved)
    }

    fn coarse_edits(&self) -> Vec<Edit> {
        let mut edits = Vec::from_iter(chunks(self.queries.len()).map(Edit::KeepQueries));
        edits.extend(chunks(self.statements.len()).map(Edit::DropStatements));
        if !self.queries.iter().all(|query| is_shallow(&query.start)) {
            return edits;
        }
        for (place, statement) in sketch::places(&self.statements) {
            if place.len() > 1 {
                edits.push(Edit::DropLocal(place.clone()));
            }
            if let Statement::Rule(rule) = statement {
                if let [position] = place[..] {
                    let sides = 0..2 + 2 * rule.subs.len();
                    edits.extend(sides.map(|side| Edit::Descend(position, side)));
                }
                edits.extend((0..rule.subs.len()).map(|sub| Edit::Bypass(place.clone(), sub)));
            }
        }
        edits
    }

    fn fine_edits(&self) -> Vec<Edit> {
        if !self.queries.iter().all(|query| is_shallow(&query.start)) {
            return Vec::new();
        }
        let mut copy = self.clone();
        let terms = copy.terms_mut();
        let all: BTreeSet<&Term> = terms.iter().flat_map(|term| parts(term)).collect();
        // A tag that became `0` would be smaller, but harder to read.
        let tags = BTreeSet::from_iter(all.iter().filter_map(|part| Some(tag(part)?.0)));
        let replace = |index: usize| {
            let all = parts(terms[index]).into_iter().enumerate().rev();
            let open = all.filter(|(_, part)| !tags.contains(part));
            open.flat_map(move |(at, part)| {
                simpler(part).into_iter().map(move |new| Edit::Replace(index, at, new))
            })
        };
        let patterns = terms.len() - self.queries.len();
        let mut edits = Vec::from_iter((patterns..terms.len()).flat_map(replace));
        edits.extend([Edit::Unscope, Edit::NoImplicitDup]);
        for shape in BTreeSet::from_iter(all.iter().filter_map(|part| shape(part))) {
            edits.extend((1..shape.2).map(|field| Edit::DropField(shape.clone(), field)));
        }
        for (place, statement) in sketch::places(&self.statements) {
            if let Statement::Rule(rule) = statement {
                let variables =
                    BTreeSet::from_iter(rule.clone().patterns_mut().flat_map(|p| p.variables()));
                let fix =
                    |name| [Atom::Z, Atom::NIL].map(|value| Edit::Fix(place.clone(), name, value));
                edits.extend(variables.into_iter().flat_map(fix));
            }
            edits.push(Edit::Plain(place));
        }
        for &part in all.iter().filter(|part| part.is_ground() && part.as_atom().is_none()) {
            edits.extend(simpler(part).into_iter().map(|new| Edit::ReplaceAll(part.clone(), new)));
        }
        edits.extend((0..patterns).flat_map(replace));
        edits
    }

    fn smaller(&self, edit: &Edit, than: (usize, usize)) -> Option<Sample> {
        let mut sample = Sample { kind: None, features: BTreeSet::new(), ..self.clone() };
        sample.apply(edit)?;
        let are_bodies = sample.terms_mut().iter().all(|term| term.items().is_some());
        (are_bodies && sample.weight() < than).then_some(sample)
    }

    fn apply(&mut self, edit: &Edit) -> Option<()> {
        let statements = &mut self.statements;
        match edit {
            Edit::KeepQueries(range) => self.queries = self.queries[range.clone()].to_vec(),
            Edit::DropStatements(range) => _ = statements.drain(range.clone()),
            Edit::DropLocal(place) => {
                _ = sketch::block_at(statements, place)?.remove(*place.last()?)
            }
            Edit::Descend(position, pattern) => {
                let Statement::Rule(mut rule) = statements.remove(*position) else { return None };
                let [query] = &mut self.queries[..] else { return None };
                let bound = [&rule.left, &rule.right].map(|side| bindings(side, &query.start));
                let value =
                    |v| bound.iter().flatten().find(|(w, _)| *w == v).map(|(_, t)| t.clone());
                let start = rule.patterns_mut().nth(*pattern)?;
                *query = Query::new(start.substitute(|v| value(v).or(Some(0.into()))), None);
                if !rule.locals.is_empty() {
                    let declared = rule.subs.iter().filter(|sub| sub.halting);
                    let ends = declared.flat_map(|sub| [sub.left.clone(), sub.right.clone()]);
                    statements.extend(ends.map(Statement::Halting).chain(rule.locals));
                    *self = self.without_scopes();
                }
            }
            Edit::Bypass(place, position) => {
                let rule = sketch::rule_at(statements, place)?;
                let sub = rule.subs.remove(*position);
                let (left, right) = (sub.left.variables(), sub.right.variables());
                let mut given = left.iter().filter(|v| !right.contains(v));
                for &result in right.iter().filter(|v| !left.contains(v)) {
                    let value = given.next().map_or(0.into(), |&v| Term::from(v));
                    rule.patterns_mut().for_each(|p| *p = replace_var(p, &result.into(), &value));
                }
            }
            Edit::Fix(place, variable, value) => {
                for pattern in sketch::rule_at(statements, place)?.patterns_mut() {
                    *pattern = replace_var(pattern, &(*variable).into(), &(*value).into());
                }
            }
            Edit::DropField(chosen, field) => self.rewrite_all(&mut |part| {
                let items = part.stored_items().filter(|_| shape(&part).as_ref() == Some(chosen));
                let Some(items) = items else { return part };
                Term::composite([&items[..*field], &items[field + 1..]].concat())
            }),
            Edit::Replace(index, position, new) => {
                let term = self.terms_mut().into_iter().nth(*index)?;
                *term = replace_part(term, *position, new);
            }
            Edit::ReplaceAll(old, new) => {
                self.rewrite_all(&mut |part| if part == *old { new.clone() } else { part });
            }
            Edit::Plain(place) => {
                plain(sketch::block_at(statements, place)?.get_mut(*place.last()?)?)
            }
            Edit::Unscope => *self = self.without_scopes(),
            Edit::NoImplicitDup => self.implicit_dup = false,
        }
        Some(())
    }

    fn rewrite_all(&mut self, change: &mut dyn FnMut(Term) -> Term) {
        self.terms_mut().into_iter().for_each(|term| *term = rewrite(term, change));
    }

    /// The size of the program, then that of the queries.
    fn weight(&self) -> (usize, usize) {
        let relation = |left: &Term, right: &Term, form| {
            weight(left) + weight(right) + usize::from(form == Form::Parties)
        };
        let sub = |sub: &Sub| relation(&sub.left, &sub.right, sub.form) + sub.cost as usize;
        let weigh = |statement: &Statement| match statement {
            Statement::Halting(pattern) => weight(pattern),
            Statement::Data(pattern) => weight(pattern) + 1,
            Statement::Rule(rule) => {
                relation(&rule.left, &rule.right, rule.form)
                    + rule.subs.iter().map(sub).sum::<usize>()
            }
        };
        let places = sketch::places(&self.statements);
        let program: usize = places.iter().map(|(place, it)| place.len() + weigh(it)).sum();
        let queries = self.queries.iter().map(|query| weight(&query.start)).sum();
        (program + usize::from(self.implicit_dup), queries)
    }
}

fn plain(statement: &mut Statement) {
    match statement {
        Statement::Halting(_) => {}
        Statement::Data(pattern) => *statement = Statement::Halting(pattern.clone()),
        Statement::Rule(rule) => {
            if rule.form == Form::Parties {
                rule.form = Form::Equation;
            }
            rule.subs.iter_mut().for_each(|sub| (sub.form, sub.cost) = (Form::Infix, 1));
        }
    }
}

/// Halves, then quarters, and so on down to single items.
fn chunks(length: usize) -> impl Iterator<Item = Range<usize>> {
    let sizes =
        std::iter::successors(Some(length.div_ceil(2)), |&n| (n > 1).then(|| n.div_ceil(2)));
    sizes.flat_map(move |size| {
        (0..length).step_by(size.max(1)).map(move |i| i..length.min(i + size))
    })
}

/// The atom that names a composite, and whether that stands in an infix with parameters.
fn tag(term: &Term) -> Option<(&Term, bool)> {
    let items = term.stored_items()?;
    let head = if *items.first()? == Term::UNIT { items.last()? } else { &items[0] };
    let name = head.stored_items().and_then(<[Term]>::first).unwrap_or(head);
    (name.as_atom()? != Atom::CONS).then_some((name, name != head))
}

/// What tells one kind of composite from another: its tag and its length.
type Shape = (Term, bool, usize);

fn shape(term: &Term) -> Option<Shape> {
    let (name, has_parameters) = tag(term)?;
    Some((name.clone(), has_parameters, term.stored_items()?.len()))
}

/// What the variables of a pattern stand opposite in a term, whether or not the rest matches.
fn bindings(pattern: &Term, term: &Term) -> Vec<(Var, Term)> {
    match (pattern.as_var(), pattern.stored_items(), term.items()) {
        (Some(variable), ..) => vec![(variable, term.clone())],
        (_, Some(patterns), Some(items))
            if patterns.first() == items.first()
                || !patterns.iter().take(1).all(Term::is_ground) =>
        {
            patterns.iter().zip(items.iter()).flat_map(|(p, t)| bindings(p, t)).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn simpler(term: &Term) -> Vec<Term> {
    if let Some(n) = term.as_nat() {
        let smaller =
            [0u8.into(), &n >> 8, &n >> 1, if n.bits() > 0 { &n - 1u8 } else { n.clone() }];
        return BTreeSet::from(smaller).into_iter().filter(|m| *m < n).map(Term::from).collect();
    }
    let Some(items) = term.stored_items() else {
        return Vec::from_iter(term.as_atom().filter(|&a| a != Atom::NIL).map(|_| 0.into()));
    };
    let mut found = vec![0.into(), Atom::NIL.into()];
    found.extend(items.iter().skip(1).cloned());
    found
}

/// A large number weighs as its bits do, so that no shrinking counts down from 2⁶⁴.
pub(super) fn weight(term: &Term) -> usize {
    let of = |part: &Term| match part.as_nat() {
        Some(n) if n.bits() > 5 => 32 + n.bits() as usize,
        Some(_) => 1 + part.as_u64().unwrap_or(0) as usize,
        None => 2 + usize::from(part.as_var().is_some()),
    };
    parts(term).into_iter().map(of).sum()
}
