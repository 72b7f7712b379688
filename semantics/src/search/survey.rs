//! Questions about one term: whether it halts, and which parties match in it.

use aleph_syntax::{Items, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arranged::{Party, PartyId, Rules, Seat};
use super::limits::{Budget, Limit};
use super::unmarked::{HOLE, Opened, Place, Values, replaced};

/// Answers them, and remembers what it has worked out.
pub(crate) struct Survey<'r> {
    rules: &'r Rules<'r>,
    halting: FxHashMap<Term, bool>,
    outlines: FxHashMap<Term, Outline>,
    /// The place of a whole term in the context `()`, where most rules fire.
    whole: Term,
    /// The items of all the composites that it has outlined, or built around a focus.
    pub(super) items_kept: usize,
}

/// A party that matches, with a value for each of its variables.
#[derive(Clone)]
pub(crate) struct Site {
    pub(crate) party: PartyId,
    pub(crate) values: Values,
}

/// A term in a root context.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Placed {
    pub(crate) context: Term,
    pub(crate) body: Term,
}

#[derive(Clone, Copy)]
struct Outline {
    size: u64,
    /// Whether a party with an opaque context may match this term or one inside it.
    active: bool,
}

impl<'r> Survey<'r> {
    pub(crate) fn new(rules: &'r Rules<'r>) -> Survey<'r> {
        Survey {
            rules,
            halting: FxHashMap::default(),
            outlines: FxHashMap::default(),
            whole: Place { context: &Term::UNIT, frame: &HOLE }.value(),
            items_kept: 0,
        }
    }

    /// Whether (term) can mark it: a halting pattern matches, and opens only halting composites.
    pub(crate) fn halts(&mut self, term: &Term) -> bool {
        let mut undecided = Vec::new();
        loop {
            let next = undecided.last().unwrap_or(term).clone();
            if let Some(halts) = self.halts_by_what_is_known(&next, &mut undecided) {
                if undecided.pop().is_none() {
                    return halts;
                }
                self.halting.insert(next, halts);
            }
        }
    }

    /// Either answers, or adds to `undecided` the nested composites that the answer rests on.
    fn halts_by_what_is_known(&self, term: &Term, undecided: &mut Vec<Term>) -> Option<bool> {
        for at in self.rules.halting_index.candidates(term) {
            let mut opened = Opened::new();
            if !self.rules.halting[at].fits(term, &mut |it| opened.push(it.clone())) {
                continue;
            }
            if opened.iter().any(|nested| self.halting.get(nested) == Some(&false)) {
                continue;
            }
            // All at once, or a deep pattern would be matched again for each of its levels.
            let waiting = undecided.len();
            undecided.extend(opened.into_iter().filter(|it| !self.halting.contains_key(it)));
            return (undecided.len() == waiting).then_some(true);
        }
        Some(false)
    }

    /// Matches a party's body, adding to `values`.
    pub(crate) fn match_body(&mut self, party: &Party, body: &Term, values: &mut Values) -> bool {
        let mut opened = Opened::new();
        let wanted = (!self.always_halts(party)).then_some(&mut opened);
        party.body.matches(body, values, wanted) && opened.iter().all(|term| self.halts(term))
    }

    /// A pattern halts as a term only if all its instances do. It gets a survey of its own, so
    /// that it does not matter which search asks first.
    fn always_halts(&self, party: &Party) -> bool {
        *party.always_halts.get_or_init(|| {
            let unknown = vec![HOLE.clone(); party.variables.len()];
            Survey::new(self.rules).build_marked(party, &mut &unknown[..]).is_some()
        })
    }

    /// A party's body, if each composite that needs a mark can have one.
    fn build_marked(&mut self, party: &Party, values: &mut &[Term]) -> Option<Term> {
        let mut opened = Opened::new();
        let body = party.body.build(values, Some(&mut opened));
        let halts = opened.iter().all(|term| self.halts(term));
        (halts && (party.side.is_some() || self.halts(&body))).then_some(body)
    }

    /// The term that a party matches with these values, unless it needs a mark that it cannot have.
    pub(crate) fn build(&mut self, party: &Party, mut values: &[Term]) -> Option<Placed> {
        let body = match self.always_halts(party) {
            true => party.body.build(&mut values, None),
            false => self.build_marked(party, &mut values)?,
        };
        Some(match &party.seat {
            Seat::Anywhere => {
                let place = Place::of(&values[0]);
                Placed { context: place.context.clone(), body: place.fill(body) }
            }
            Seat::Top(context) => Placed { context: context.build(&mut values, None), body },
            Seat::Slot(slot) => Placed { context: (*slot).into(), body },
        })
    }

    /// Every match of a party with a context pattern, sub-rules included.
    pub(crate) fn top_level_sites(&mut self, term: &Placed, sites: &mut Vec<Site>) {
        if !term.context.is_ground() {
            return;
        }
        for id in self.rules.top_level_index.candidates(&term.body) {
            let (party, mut values) = (&self.rules.parties[id], Values::new());
            if let Seat::Top(context) = &party.seat
                && context.matches(&term.context, &mut values, None)
                && self.match_body(party, &term.body, &mut values)
            {
                sites.push(Site { party: id, values });
            }
        }
    }

    /// Every match of a head's party with an opaque context, under any focus.
    pub(crate) fn opaque_sites(
        &mut self,
        term: &Placed,
        budget: &mut Budget,
    ) -> Result<Vec<Site>, Limit> {
        let mut sites = Vec::new();
        // The composites around the focus, each with the number of its items already entered.
        let mut around: SmallVec<[(Term, usize); 4]> = SmallVec::new();
        let mut focus = term.body.clone();
        loop {
            budget.spend(Budget::VISIT)?;
            for party in self.rules.opaque_index.candidates(&focus) {
                let mut values = Values::new();
                values.push(Term::UNIT);
                if self.match_body(&self.rules.parties[party], &focus, &mut values) {
                    budget.spend(Budget::VISIT * (1 + around.len() as u64))?;
                    values[0] = self.place(&term.context, &around);
                    sites.push(Site { party, values });
                }
            }
            around.push((focus, 0));
            focus = loop {
                let Some((outer, entered)) = around.last_mut() else { return Ok(sites) };
                let item = items_of(outer).get(*entered).cloned();
                *entered += 1;
                match item {
                    Some(item) if self.outline(&item).active => break item,
                    Some(_) => {}
                    None => drop(around.pop()),
                }
            };
        }
    }

    fn place(&mut self, context: &Term, around: &[(Term, usize)]) -> Term {
        if around.is_empty() && *context == Term::UNIT {
            return self.whole.clone();
        }
        let frame = around.iter().rfold(HOLE.clone(), |inner, (outer, entered)| {
            let items = items_of(outer);
            self.items_kept += items.len();
            replaced(&items, entered - 1, inner)
        });
        Place { context, frame: &frame }.value()
    }

    /// How many nodes it has, counting a number as one.
    pub(crate) fn size(&mut self, term: &Term) -> u64 {
        let items = term.stored_items().unwrap_or_default();
        items.iter().fold(1, |size, item| size.saturating_add(self.outline(item).size))
    }

    fn outline(&mut self, term: &Term) -> Outline {
        let mut pending: SmallVec<[&Term; 8]> = SmallVec::new();
        loop {
            let next = pending.last().copied().unwrap_or(term);
            if let Some(outline) = self.known_outline(next) {
                if pending.pop().is_none() {
                    return outline;
                }
                continue;
            }
            let (waiting, mut outline) = (pending.len(), Outline { size: 1, active: false });
            for item in next.stored_items().unwrap_or_default() {
                match self.known_outline(item) {
                    Some(Outline { size, active }) => {
                        outline.size = outline.size.saturating_add(size);
                        outline.active |= active;
                    }
                    None => pending.push(item),
                }
            }
            if pending.len() == waiting {
                let fits = |id: PartyId| self.rules.parties[id].body.fits(next, &mut |_| {});
                outline.active |= self.rules.opaque_index.candidates(next).into_iter().any(fits);
                self.items_kept += next.stored_items().map_or(0, <[Term]>::len);
                self.outlines.insert(next.clone(), outline);
            }
        }
    }

    fn known_outline(&self, term: &Term) -> Option<Outline> {
        if term.stored_items().is_some() {
            return self.outlines.get(term).copied();
        }
        Some(Outline { size: 1, active: self.rules.rewrites_numbers && term.as_atom().is_none() })
    }
}

fn items_of(composite: &Term) -> Items<'_> {
    composite.items().expect("the focus rests on composites only")
}
