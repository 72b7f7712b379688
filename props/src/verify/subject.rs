//! What there is to verify in a program: its relations and its claims.

use std::collections::BTreeSet;

use aleph_checker::Checked;
use aleph_syntax::{
    Atom, Claims, DefId, Expectation, Law, Origin, Program, ReachClaim, Rule, SourceKind, Span,
    Term,
};
use aleph_typing::{Isotype, Typing, Untyped};
use rustc_hash::{FxHashMap, FxHashSet};

use super::report::{Kind, Row, RuleUse};

/// What one row of the report is about.
pub(crate) struct Subject<'a> {
    pub(crate) about: About<'a>,
    pub(crate) span: Span,
    /// A relation's rules, with those of its local helpers.
    pub(crate) rules: Vec<DefId>,
}

#[derive(Clone, Copy)]
pub(crate) enum About<'a> {
    Relation(&'a Isotype),
    Untyped(&'a Untyped),
    Law(&'a Law),
    Expectation(&'a Expectation),
    Reach(&'a ReachClaim),
}

/// The subjects, and the rules that belong to none of them.
///
/// The built-in library is left out, unless the program has nothing else, as `std` has not.
pub(crate) fn subjects<'a>(
    program: &Program,
    typing: &'a Typing,
    claims: &'a Claims,
) -> (Vec<Subject<'a>>, Vec<Span>) {
    let written = program.running().filter_map(|(id, rule)| Some((id, rule.as_rule()?)));
    let written: Vec<_> = written.filter(|(_, rule)| rule.origin == Origin::Written).collect();
    let helpers = Helpers::new(program, &written);
    let mut all = Vec::new();
    for isotype in typing.isotypes().iter().filter(|isotype| !isotype.is_local) {
        let rules = helpers.added_to(isotype.rules.iter().copied());
        all.push(Subject { about: About::Relation(isotype), span: isotype.span, rules });
    }
    let typed: FxHashSet<_> = typing.isotypes().iter().flat_map(|it| &it.rules).collect();
    for untyped in typing.untyped().iter().filter(|untyped| !untyped.is_local) {
        let is_named = |rule: &Rule| heads(rule).any(|head| has_name(head, &untyped.name));
        let own = written.iter().filter(|(id, rule)| {
            rule.span == untyped.span || (!typed.contains(id) && is_named(rule))
        });
        let rules = helpers.added_to(own.map(|(id, _)| *id));
        all.push(Subject { about: About::Untyped(untyped), span: untyped.span, rules });
    }
    all.sort_by_key(|subject| subject.span);
    let claim = |about, span| Subject { about, span, rules: Vec::new() };
    all.extend(claims.laws.iter().map(|law| claim(About::Law(law), law.span)));
    all.extend(claims.expectations.iter().map(|it| claim(About::Expectation(it), it.span)));
    all.extend(claims.reach_claims.iter().map(|it| claim(About::Reach(it), it.span)));

    let covered: FxHashSet<_> = all.iter().flat_map(|subject| &subject.rules).collect();
    let loose = written.iter().filter(|(id, _)| !covered.contains(id)).map(|(_, rule)| rule.span);
    let mut loose: Vec<Span> = loose.collect();
    let kind = |span: &Span| program.sources().kind(*span);
    let is_own = |span: &Span| program.sources().is_users(*span);
    let has_own = all.iter().map(|subject| &subject.span).chain(&loose).any(is_own);
    let is_wanted = |span: &Span| is_own(span) || (!has_own && kind(span) == SourceKind::Library);
    all.retain(|subject| is_wanted(&subject.span));
    loose.retain(is_wanted);
    (all, loose)
}

impl Subject<'_> {
    /// Its row, before any case is run.
    pub(super) fn row(&self, checked: &Checked) -> Row {
        let program = checked.program();
        let (kind, name) = match self.about {
            About::Relation(isotype) => (Kind::Relation, isotype.name.clone()),
            About::Untyped(untyped) => (Kind::Relation, untyped.name.clone()),
            About::Law(law) => (Kind::Law, law.name.clone()),
            About::Expectation(it) if it.stalls => (Kind::Expect, format!("stall {}", it.query)),
            About::Expectation(it) => (Kind::Expect, it.query.to_string()),
            About::Reach(claim) => (Kind::Reach, claim.text.clone()),
        };
        let mut row = Row::new(kind, name, program.sources().file_and_line(self.span));
        let unused = |id: &DefId| RuleUse {
            place: program.place_of(*id),
            fired: false,
            searched: false,
            compared: false,
            has_spare_sub_rule: has_spare_sub_rule(checked, *id),
        };
        row.rules = self.rules.iter().map(unused).collect();
        match self.about {
            About::Relation(isotype) => row.isotype = Some(isotype.signature().to_string()),
            About::Untyped(untyped) => row.reason = Some(format!("no isotype: {}", untyped.reason)),
            About::Law(_) | About::Expectation(_) | About::Reach(_) => {}
        }
        row
    }

    /// The bodies that a claim runs.
    pub(super) fn bodies(&self) -> Vec<Term> {
        match self.about {
            About::Law(law) => {
                law.statements.iter().flat_map(|it| [it.left.clone(), it.right.clone()]).collect()
            }
            About::Expectation(it) => vec![it.query.start.clone()],
            About::Reach(claim) => claim.start.entries.iter().map(|it| it.body.clone()).collect(),
            About::Relation(_) | About::Untyped(_) => Vec::new(),
        }
    }
}

fn has_spare_sub_rule(checked: &Checked, id: DefId) -> bool {
    let rule = checked.program().rule(id);
    rule.zip(checked.plan(id)).is_some_and(|(rule, plan)| {
        (0..rule.sub_rules.len()).any(|at| plan.moves().iter().all(|step| step.sub_rule != at))
    })
}

/// For each local atom, the rules that have it in their heads.
struct Helpers<'a> {
    program: &'a Program,
    defining: FxHashMap<Atom, Vec<DefId>>,
}

impl<'a> Helpers<'a> {
    fn new(program: &'a Program, rules: &[(DefId, &Rule)]) -> Helpers<'a> {
        let mut defining = FxHashMap::<_, Vec<_>>::default();
        for (id, rule) in rules {
            for atom in heads(rule).filter_map(Term::name).filter(|atom| atom.scope() != 0) {
                defining.entry(atom).or_default().push(*id);
            }
        }
        Helpers { program, defining }
    }

    fn added_to(&self, rules: impl Iterator<Item = DefId>) -> Vec<DefId> {
        let (mut pending, mut found) = (Vec::from_iter(rules), BTreeSet::new());
        let mut met = FxHashSet::default();
        while let Some(id) = pending.pop() {
            let rule = self.program.rule(id);
            let Some(rule) = rule.filter(|_| found.insert(id)) else { continue };
            let atoms =
                rule.parties().flat_map(|party| party.body.parts()).filter_map(Term::as_atom);
            let new = atoms.filter(|&atom| met.insert(atom));
            pending.extend(new.filter_map(|atom| self.defining.get(&atom)).flatten());
        }
        found.into_iter().collect()
    }
}

pub(super) fn heads(rule: &Rule) -> impl Iterator<Item = &Term> {
    rule.sides().map(|party| &party.body)
}

fn has_name(head: &Term, wanted: &str) -> bool {
    head.name().is_some_and(|atom| atom.scope() == 0 && atom.name() == wanted)
}
