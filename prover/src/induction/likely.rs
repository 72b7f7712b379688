//! Guesses sorts for the variables of a statement about all values, so that tests meet its premises.

use std::collections::BTreeMap;

use aleph_semantics::proof::{End, Fact, Sort, SortId, Sorts, Statement, Term, Theory};
use aleph_syntax::Atom;

use super::sort_table::VALUE;

/// How many levels of sub-rules are asked what they expect.
const MAX_DEPTH: usize = 1;

/// For each constructor, a sort that has it, and that no later one holds.
pub(super) struct Likely(BTreeMap<Atom, SortId>);

impl Likely {
    pub(super) fn new(sorts: &Sorts) -> Likely {
        let mut widest = BTreeMap::new();
        for (sort, id) in sorts.all().iter().zip(0..) {
            let Sort::Data(forms) = sort else { continue };
            for name in forms.iter().filter_map(Term::name) {
                let known = widest.entry(name).or_insert(id);
                let same_forms =
                    matches!(sorts.get(*known), Some(Sort::Data(it)) if it.len() == forms.len());
                if sorts.is_subset(*known, id)
                    && (same_forms
                        || matches!(sorts.get(*known), Some(Sort::Data(it)) if it.len() == 1))
                {
                    *known = id;
                }
            }
        }
        Likely(widest)
    }

    /// The statement, with more premises on sorts. Those that it had come first.
    pub(super) fn sorted(&self, theory: &Theory, statement: &Statement) -> Statement {
        let mut sorted = statement.clone();
        self.guess(theory, &statement.premises, MAX_DEPTH, &mut sorted.premises);
        sorted
    }

    /// Adds sorts for the variables of these facts, looking so many levels into sub-rules.
    fn guess(&self, theory: &Theory, facts: &[Fact], depth: usize, found: &mut Vec<Fact>) {
        let mut fitting = Vec::new();
        for fact in facts {
            let Fact::Runs(first, last) = fact else { continue };
            for (end, body) in [(End::First, first), (End::Last, last)] {
                for rule in body.name().into_iter().flat_map(|_| theory.rules_at(end, body)) {
                    self.by_pattern(body, rule.end(end), &[], found);
                    fitting.push((body, rule, end));
                }
                body.parts().into_iter().for_each(|part| self.by_holder(theory, part, found));
            }
        }
        for (body, rule, end) in fitting.into_iter().filter(|_| depth > 0) {
            let mut expected = Vec::new();
            self.guess(theory, &rule.ways.concat(), depth - 1, &mut expected);
            self.by_pattern(body, rule.end(end), &expected, found);
        }
        facts.iter().for_each(|fact| by_copy(fact, found));
    }

    /// A variable is likely to be what a rule expects in its place.
    fn by_pattern(&self, term: &Term, pattern: &Term, expected: &[Fact], found: &mut Vec<Fact>) {
        let by_name = pattern.name().and_then(|it| self.0.get(&it).copied());
        if let (Term::Var(_), Some(sort)) = (term, by_name.or(sort_among(expected, pattern))) {
            add(found, term, sort);
        }
        for (item, pattern) in term.items().iter().zip(pattern.items()) {
            self.by_pattern(item, pattern, expected, found);
        }
    }

    /// Or what the constructor that holds it usually does.
    fn by_holder(&self, theory: &Theory, holder: &Term, found: &mut Vec<Fact>) {
        let sort = holder.name().and_then(|name| theory.sorts().get(*self.0.get(&name)?));
        let Some(Sort::Data(forms)) = sort else { return };
        for form in forms.iter().filter(|form| form.overlaps(holder)) {
            for (item, expected) in holder.items().iter().zip(form.items()) {
                if let (Term::Var(_), Term::Var(sort)) = (item, expected) {
                    add(found, item, *sort);
                }
            }
        }
    }
}

/// An original is like its copy.
fn by_copy(fact: &Fact, found: &mut Vec<Fact>) {
    let Fact::Runs(first, last) = fact else { return };
    let ([infix, _], [_, copies @ .., _]) = (first.items(), last.items()) else { return };
    if first.name() != Some(Atom::DUP) {
        return;
    }
    for (original, copy) in infix.items().iter().skip(1).zip(copies) {
        let sort = sort_among(found, copy);
        add(found, original, sort.unwrap_or(VALUE));
    }
}

fn sort_among(facts: &[Fact], variable: &Term) -> Option<SortId> {
    facts.iter().find_map(|it| match it {
        Fact::Sorted(term, sort) if term == variable => Some(*sort),
        _ => None,
    })
}

fn add(facts: &mut Vec<Fact>, variable: &Term, sort: SortId) {
    let is_news = sort != VALUE && sort_among(facts, variable).is_none();
    facts.extend(is_news.then(|| Fact::Sorted(variable.clone(), sort)));
}
