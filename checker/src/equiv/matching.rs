//! Patterns against classes, and patterns into terms, under the halting conditions of (unif-sub).

use aleph_syntax::{Term, Var};
use egg::{Id, Language};
use rustc_hash::FxHashSet;

use super::Bounded;
use super::graph::Graph;

/// A value for each of some variables.
pub(super) type Bindings = Vec<(Var, Id)>;

/// A member of a class that a pattern matches as it stands.
#[derive(Clone)]
pub(super) struct Match {
    pub(super) term: Id,
    pub(super) bindings: Bindings,
}

/// The price of keeping one combination of choices.
const KEEP: usize = 8;

impl Graph {
    /// The halting members of a class that a pattern matches. A variable takes any witness.
    pub(super) fn match_class(
        &mut self,
        pattern: &Term,
        id: Id,
        depth: usize,
    ) -> Bounded<Vec<Match>> {
        self.descend(depth)?;
        if let Some(variable) = pattern.as_var() {
            let bind = |&term: &Id| Match { term, bindings: vec![(variable, term)] };
            return Ok(self.read(id)?.witnesses.iter().map(bind).collect());
        }
        if pattern.as_atom().is_some() || (pattern.is_nat() && !self.numbers_move) {
            let found = (self.term(id) == pattern).then(|| Match { term: id, bindings: vec![] });
            return Ok(found.into_iter().collect());
        }
        let mut found = Vec::new();
        for form in self.read(id)?.forms.clone() {
            found.append(&mut self.match_node(pattern, form, depth)?);
        }
        found.retain(|it| self.halts(it.term));
        Ok(found)
    }

    /// The variants of one node that a pattern matches, whether or not they halt.
    pub(super) fn match_node(
        &mut self,
        pattern: &Term,
        node: Id,
        depth: usize,
    ) -> Bounded<Vec<Match>> {
        self.spend(1)?;
        let term = self.term(node).clone();
        let (Some(patterns), Some(items)) = (pattern.items(), term.items()) else {
            return Ok(Vec::new());
        };
        if patterns.len() != items.len() {
            return Ok(Vec::new());
        }
        let mut choices = Vec::with_capacity(items.len());
        for position in 0..items.len() {
            let item = self.add(&items[position])?;
            let found = self.match_class(&patterns[position], item, depth + 1)?;
            if found.is_empty() {
                return Ok(found);
            }
            choices.push(found);
        }
        self.join(node, &choices)
    }

    fn join(&mut self, node: Id, choices: &[Vec<Match>]) -> Bounded<Vec<Match>> {
        let mut joined = Vec::new();
        for parts in self.combinations(choices)? {
            let items: Vec<Id> = parts.iter().map(|part| part.term).collect();
            let bindings: Bindings = parts.iter().flat_map(|it| &it.bindings).copied().collect();
            self.spend(bindings.len())?;
            joined.push(Match { term: self.variant(node, &items)?, bindings });
        }
        Ok(joined)
    }

    /// Offers a node's class each term that the witnesses of its items make.
    pub(super) fn offer_variants(&mut self, node: Id) -> Bounded {
        let mut choices = Vec::new();
        for item in self.shape(node) {
            choices.push(self.read(item)?.witnesses.clone());
        }
        for items in self.combinations(&choices)? {
            let variant = self.variant(node, &items.into_iter().copied().collect::<Vec<_>>())?;
            self.offer(node, variant)?;
        }
        Ok(())
    }

    /// Whether at most one member of a class halts throughout.
    pub(super) fn has_one_value(&mut self, id: Id) -> Bounded<bool> {
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            self.spend(1)?;
            if !seen.insert(self.find(id)) {
                continue;
            }
            match self.read(id)?.forms[..] {
                [] => {}
                [form] => pending.extend(self.egraph.id_to_node(form).children()),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// A body with these values, if it has them all and each composite nested in the pattern halts.
    pub(super) fn build(
        &mut self,
        pattern: &Term,
        bindings: &[(Var, Id)],
        depth: usize,
    ) -> Bounded<Option<Term>> {
        self.descend(depth)?;
        if let Some(variable) = pattern.as_var() {
            let value = bindings.iter().find(|(bound, _)| *bound == variable);
            return Ok(value.map(|&(_, value)| self.term(value).clone()));
        }
        let Some(patterns) = pattern.stored_items() else { return Ok(Some(pattern.clone())) };
        let mut items = Vec::with_capacity(patterns.len());
        for pattern in patterns {
            match self.build(pattern, bindings, depth + 1)? {
                Some(item) if pattern.as_var().is_some() || self.halting.judge(&item) => {
                    items.push(item);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(Term::composite(items)))
    }

    /// Every way to take one from each list.
    pub(super) fn combinations<'a, T>(&mut self, lists: &'a [Vec<T>]) -> Bounded<Vec<Vec<&'a T>>> {
        let count = lists.iter().fold(1, |count: usize, list| count.saturating_mul(list.len()));
        self.spend(count.saturating_mul(KEEP + lists.len()))?;
        let combination = |mut number: usize| {
            let digit = |list: &'a Vec<T>| {
                let chosen = &list[number % list.len()];
                number /= list.len();
                chosen
            };
            lists.iter().map(digit).collect()
        };
        Ok((0..count).map(combination).collect())
    }
}
