//! Turns the grammars of inferred types into one table of sorts, and picks sorts for terms.

use std::collections::BTreeMap;

use aleph_semantics::proof::{Signature, Sort, SortId, Sorts, Term};
use aleph_syntax::Atom;
use aleph_typing::{Grammar, Nonterminal, Production};

/// The sort of all values, in every table.
pub(super) const VALUE: SortId = 0;
/// The empty list alone, which would otherwise have to be given one of several list sorts.
const EMPTY_LIST: SortId = 1;

/// Sorts as they are gathered, with repeats.
pub(super) struct Gathered(Vec<Sort>);

impl Gathered {
    pub(super) fn new() -> Gathered {
        Gathered(vec![Sort::Value, Sort::Data(vec![Term::Atom(Atom::NIL)])])
    }

    /// Adds a whole table, and gives the new id of its first sort.
    pub(super) fn add_all(&mut self, table: &[Sort]) -> SortId {
        let first = self.0.len() as SortId;
        let ids = Vec::from_iter((first..).take(table.len()));
        self.0.extend(table.iter().map(|sort| renumbered(sort, &ids)));
        first
    }

    /// The sort of a grammar's terms. Any character counts as any value.
    pub(super) fn add(&mut self, grammar: &Grammar) -> SortId {
        self.add_set(grammar, grammar.start(), &mut BTreeMap::new())
    }

    /// The sorts of what the bodies of a side hold, apart from their names and units.
    pub(super) fn add_items(&mut self, side: &Grammar) -> Option<Vec<Vec<SortId>>> {
        let [Production::Composite(items)] = side.productions(side.start()) else { return None };
        let is_unit =
            |set| side.productions(set) == [Production::Literal(aleph_syntax::Term::UNIT)];
        let mut items = items.clone();
        let infix = if is_unit(items[0]) { items.pop()? } else { items.remove(0) };
        items.retain(|&set| !is_unit(set));
        let kept = side.productions(infix).iter().flat_map(|it| match it {
            Production::Composite(items) => &items[1..],
            _ => &[],
        });
        let mut ids = BTreeMap::new();
        let groups = [kept.copied().collect(), items];
        Some(Vec::from_iter(groups.iter().map(|sets: &Vec<_>| {
            sets.iter().map(|&set| self.add_set(side, set, &mut ids)).collect()
        })))
    }

    /// The relations that can be called with these two sides.
    pub(super) fn add_relation(&mut self, sides: &[Grammar; 2]) -> Option<SortId> {
        let starts_with_unit = matches!(sides[0].productions(sides[0].start()), [Production::Composite(items)]
            if sides[0].productions(items[0]) == [Production::Literal(aleph_syntax::Term::UNIT)]);
        let [left, right] = if starts_with_unit { [1, 0] } else { [0, 1] }.map(|at| &sides[at]);
        let ([kept, inputs], [_, outputs]) = (
            <[_; 2]>::try_from(self.add_items(left)?).ok()?,
            <[_; 2]>::try_from(self.add_items(right)?).ok()?,
        );
        self.0.push(Sort::Relation(Signature { kept, inputs, outputs }));
        Some(self.0.len() as SortId - 1)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    fn add_set(
        &mut self,
        grammar: &Grammar,
        first: Nonterminal,
        ids: &mut BTreeMap<Nonterminal, SortId>,
    ) -> SortId {
        let mut pending = Vec::new();
        let mut id_of = |set, sorts: &mut Vec<Sort>, pending: &mut Vec<_>| {
            *ids.entry(set).or_insert_with(|| {
                pending.push((set, sorts.len()));
                sorts.push(Sort::Value);
                sorts.len() as SortId - 1
            })
        };
        let id = id_of(first, &mut self.0, &mut pending);
        while let Some((set, position)) = pending.pop() {
            let literal = |term| Term::import(term, &mut |_| VALUE).ok();
            let forms = grammar.productions(set).iter().map(|production| match production {
                Production::Literal(term) => literal(term),
                Production::Composite(items) => {
                    let item = |(at, &set): (usize, &Nonterminal)| match grammar.productions(set) {
                        [Production::Literal(name)] if at == 0 => literal(name),
                        _ => Some(Term::Var(id_of(set, &mut self.0, &mut pending))),
                    };
                    Some(Term::Composite(
                        items.iter().enumerate().map(item).collect::<Option<_>>()?,
                    ))
                }
                _ => None,
            });
            let forms: Option<Vec<Term>> = forms.collect();
            self.0[position] = forms.map_or(Sort::Value, Sort::Data);
        }
        id
    }

    /// The sorts without repeats, and the new id of each old one.
    pub(super) fn merged(&self) -> (Vec<Sort>, Vec<SortId>) {
        let mut classes = vec![0; self.0.len()];
        loop {
            let mut distinct: Vec<(SortId, Sort)> = Vec::new();
            let mut class_of = |(old, sort): (usize, &Sort)| {
                let sort = (classes[old], renumbered(sort, &classes));
                distinct.iter().position(|it| *it == sort).unwrap_or_else(|| {
                    distinct.push(sort);
                    distinct.len() - 1
                }) as SortId
            };
            let refined = Vec::from_iter(self.0.iter().enumerate().map(&mut class_of));
            if refined == classes {
                return (distinct.into_iter().map(|it| it.1).collect(), classes);
            }
            classes = refined;
        }
    }
}

/// A sort with new ids for those that it refers to. Its forms are put in order, atoms first.
pub(super) fn renumbered(sort: &Sort, ids: &[SortId]) -> Sort {
    let all = |sorts: &[SortId]| sorts.iter().map(|&it| ids[it as usize]).collect();
    match sort {
        Sort::Value => Sort::Value,
        Sort::Data(forms) => {
            let mut forms = Vec::from_iter(
                forms.iter().map(|it| it.map(&mut |id| Term::Var(ids[id as usize]))),
            );
            forms.sort();
            forms.dedup();
            Sort::Data(forms)
        }
        Sort::Relation(Signature { kept, inputs, outputs }) => Sort::Relation(Signature {
            kept: all(kept),
            inputs: all(inputs),
            outputs: all(outputs),
        }),
    }
}

/// The least of some sorts, or the first of those that hold no other.
pub(super) fn least(sorts: &Sorts, among: &[SortId]) -> SortId {
    let holds_another =
        |&&a: &&SortId| among.iter().any(|&b| sorts.is_subset(b, a) && !sorts.is_subset(a, b));
    among.iter().find(|it| !holds_another(it)).copied().unwrap_or(VALUE)
}

/// Whether the sort is a choice among atoms, as `Bool` is.
pub(super) fn is_enumeration(sorts: &Sorts, sort: SortId) -> bool {
    matches!(sorts.get(sort), Some(Sort::Data(forms)) if forms.iter().all(|it| it.items().is_empty()))
}

/// Whether the sort is too narrow to generalise a term to.
pub(super) fn is_single(sorts: &Sorts, sort: SortId) -> bool {
    sort == EMPTY_LIST
        || matches!(sorts.get(sort), Some(Sort::Data(forms)) if forms.len() == 1 && forms[0].variables().is_empty())
}
