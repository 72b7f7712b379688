//! Exploring the class of a sub-term, and the classes that it rests on.

use aleph_syntax::Term;

use super::closed::{Class, Closed, Firing, Passage, Pause};
use super::limits::{Budget, Limit};
use super::survey::{Placed, Site};

/// A class whose exploration is under way.
struct Cursor {
    class: usize,
    /// How many members have been started on.
    started: usize,
    /// The matches in the last of those that have yet to be fired.
    sites: Vec<Site>,
}

impl Closed<'_> {
    /// Gives a halting term its class.
    ///
    /// A sub-rule may lead back to a term that is still being explored, and then sees only part of
    /// its class. Exploring again until nothing grows gives the least fixed point.
    pub(super) fn explore_class(&mut self, term: Term) -> Result<(), Limit> {
        self.circular = false;
        let first = self.new_class(term)?;
        self.sweep(first)?;
        if self.circular { self.grow_classes(first) } else { Ok(()) }
    }

    /// Explores the classes from this one on again, until none grows.
    pub(super) fn grow_classes(&mut self, first: usize) -> Result<(), Limit> {
        loop {
            let before = self.extent(first);
            for class in (first..self.classes.len()).rev() {
                self.sweep(class)?;
            }
            if self.extent(first) == before {
                return Ok(());
            }
        }
    }

    /// A measure of the classes from this one on, which grows whenever one of them does.
    pub(super) fn extent(&self, first: usize) -> usize {
        self.classes[first..]
            .iter()
            .map(|class| class.members.len() + usize::from(class.open))
            .sum()
    }

    /// Fires every match in every member once.
    fn sweep(&mut self, class: usize) -> Result<(), Limit> {
        let mut stack = vec![Cursor { class, started: 0, sites: Vec::new() }];
        while let Some(cursor) = stack.last_mut() {
            match self.advance(cursor) {
                Ok(()) => {
                    let class = &mut self.classes[cursor.class];
                    class.in_progress = false;
                    for &position in &class.halting {
                        let term = class.members[position].0.clone();
                        self.homes.entry(term).or_insert((cursor.class, position));
                    }
                    stack.pop();
                }
                Err(Pause::NeedsClassOf(term)) => {
                    let class = self.new_class(term)?;
                    stack.push(Cursor { class, started: 0, sites: Vec::new() });
                }
                Err(Pause::Limit(limit)) => return Err(limit),
            }
        }
        Ok(())
    }

    fn advance(&mut self, cursor: &mut Cursor) -> Result<(), Pause> {
        while !self.classes[cursor.class].open {
            let Some(site) = cursor.sites.last() else {
                let Some((body, _)) = self.classes[cursor.class].members.get(cursor.started) else {
                    break;
                };
                let term = Placed { context: Term::UNIT, body: body.clone() };
                cursor.sites = self.survey.opaque_sites(&term, &mut self.budget)?;
                cursor.started += 1;
                continue;
            };
            let entry = self.rules.lone_head(site);
            let firing = match entry.filter(|entry| self.rules.rules[entry.rule].is_sequential) {
                Some(entry) => self.try_to_fire(&entry)?,
                None => Firing::Open,
            };
            cursor.sites.pop();
            let Firing::Exits(exits) = firing else {
                self.classes[cursor.class].open = true;
                break;
            };
            for (passage, mut released) in exits {
                let link = Some((cursor.started - 1, passage));
                self.admit(cursor.class, released.remove(0).body, link)?;
            }
        }
        Ok(())
    }

    fn new_class(&mut self, term: Term) -> Result<usize, Limit> {
        self.budget.spend(2 * Budget::KEEP)?;
        let class = self.classes.len();
        self.classes.push(Class { in_progress: true, ..Class::default() });
        self.homes.insert(term.clone(), (class, 0));
        self.admit(class, term, None)?;
        Ok(class)
    }

    fn admit(
        &mut self,
        id: usize,
        term: Term,
        link: Option<(usize, Passage)>,
    ) -> Result<(), Limit> {
        if self.members.insert((id, term.clone())) {
            self.budget.spend(Budget::KEEP)?;
            let class = &mut self.classes[id];
            if self.survey.halts(&term) {
                class.halting.push(class.members.len());
            }
            class.members.push((term, link));
        }
        Ok(())
    }
}
