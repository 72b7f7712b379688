//! Exploring the class of a sub-term, and the classes that it rests on.

use aleph_syntax::Term;

use super::arranged::Head;
use super::closed::{Class, Closed, Firing, Passage, Pause};
use super::limits::{Budget, Limit};
use super::survey::{Placed, Site};
use super::trace::Trace;

/// A class whose exploration is under way.
struct Cursor {
    class: usize,
    /// How many members have been started on.
    started: usize,
    /// The matches in the last of those that have yet to be fired.
    sites: Vec<Site>,
    /// The firing that waits for the class of a sub-term.
    firing: Option<Trace>,
}

impl Cursor {
    fn new(class: usize) -> Cursor {
        Cursor { class, started: 0, sites: Vec::new(), firing: None }
    }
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
        let mut stack = vec![Cursor::new(class)];
        while let Some(cursor) = stack.last_mut() {
            match self.advance(cursor) {
                Ok(()) => {
                    let class = &mut self.classes[cursor.class];
                    class.in_progress = false;
                    for &position in &class.halting[1..] {
                        let term = class.members[position].0.clone();
                        self.homes.entry(term).or_insert((cursor.class, position));
                    }
                    stack.pop();
                }
                Err(Pause::NeedsClassOf(term)) => {
                    let class = self.new_class(term)?;
                    stack.push(Cursor::new(class));
                }
                Err(Pause::Limit(limit)) => return Err(limit),
            }
        }
        Ok(())
    }

    fn advance(&mut self, cursor: &mut Cursor) -> Result<(), Pause> {
        while !self.classes[cursor.class].open {
            if let Some(trace) = &mut cursor.firing {
                let Firing::Exits(exits) = self.try_to_fire(trace)? else {
                    self.classes[cursor.class].open = true;
                    break;
                };
                cursor.firing = None;
                for (passage, mut released) in exits {
                    let link = (cursor.started - 1, passage);
                    self.admit(cursor.class, released.remove(0).body, link)?;
                }
            } else if let Some(site) = cursor.sites.pop() {
                let entry = self.rules.lone_head(site);
                match entry.filter(|entry| self.rules.rules[entry.rule].is_sequential) {
                    Some(entry) if self.leads_back(cursor, &entry) => {}
                    Some(entry) => cursor.firing = Some(self.begin(entry)),
                    None => self.classes[cursor.class].open = true,
                }
            } else if let Some((body, _)) = self.classes[cursor.class].members.get(cursor.started) {
                let term = Placed { context: Term::UNIT, body: body.clone() };
                cursor.sites = self.survey.opaque_sites(&term, &mut self.budget)?;
                cursor.started += 1;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Whether this is the way out by which the member was reached, in a class's first sweep. Each
    /// move of a mediator can be undone, so going in here would find the same ways out again. A
    /// primitive may be anyone's code, and is not trusted so far.
    fn leads_back(&self, cursor: &Cursor, entry: &Head) -> bool {
        let class = &self.classes[cursor.class];
        let link = class.members[cursor.started - 1].1.as_ref();
        class.in_progress
            && !self.rules.rules[entry.rule].is_primitive
            && link.is_some_and(|(_, passage)| passage.exit == *entry)
    }

    /// The term is halting, as a sub-rule makes no other.
    fn new_class(&mut self, term: Term) -> Result<usize, Limit> {
        self.budget.spend(3 * Budget::KEEP)?;
        let (class, mut members) = (self.classes.len(), Vec::with_capacity(2));
        self.homes.insert(term.clone(), (class, 0));
        self.members.insert((class, term.clone()));
        members.push((term, None));
        self.classes.push(Class { members, halting: vec![0], open: false, in_progress: true });
        Ok(class)
    }

    fn admit(&mut self, id: usize, term: Term, link: (usize, Passage)) -> Result<(), Limit> {
        if self.members.insert((id, term.clone())) {
            self.budget.spend(Budget::KEEP)?;
            let class = &mut self.classes[id];
            if self.survey.halts(&term) {
                class.halting.push(class.members.len());
            }
            class.members.push((term, Some(link)));
        }
        Ok(())
    }
}
