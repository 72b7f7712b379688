//! A bag of terms and mediators, with the bags Γ nested in it.

use aleph_syntax::DefId;

use super::bindings::Binding;
use super::context::Context;
use super::free_list::FreeList;
use super::marked::{Focus, Marked};
use super::positions::Positions;
use super::prepared::Rule;
use super::refusal::{Met, premise};
use crate::{Action, Id, Unmet, Way};

/// How far an [`Id`] may exceed the number of things created so far. This keeps the table's size
/// in proportion to the derivation's.
pub(crate) const SPARE_IDS: u64 = 4096;

/// A bag of terms and mediators.
///
/// Everything lies in one table by [`Id`], so a step costs the same at any depth of nesting.
#[derive(Clone, Default)]
pub struct State {
    table: Vec<Option<Resident>>,
    created: u64,
    pub(crate) free_list: FreeList,
}

#[derive(Clone)]
pub(crate) struct Resident {
    /// The mediator whose Γ holds this, or none at the top level.
    pub(crate) within: Option<Id>,
    pub(crate) member: Member,
}

#[derive(Clone)]
pub(crate) enum Member {
    /// `x:t`
    Term(Box<Placed>),
    /// `⟨τ⟩`
    Halting(DefId),
    /// `⟨I I′ B R Γ O⟩`
    Mediator(Box<Mediator>),
}

/// `x:t`
#[derive(Clone)]
pub(crate) struct Placed {
    pub(crate) context: Context,
    pub(crate) focus: Focus,
}

/// `⟨I I′ B R Γ O⟩`
#[derive(Clone)]
pub(crate) struct Mediator {
    /// Gives `R`, and the two sides.
    pub(crate) definition: DefId,
    /// Forward if `I ∪ I′` is the definition's left side and `O` its right.
    pub(crate) facing: Way,
    /// `I′`, as positions in that side. `I` is the rest of it.
    pub(crate) matched: Positions,
    /// `B`
    pub(crate) bindings: Vec<Binding>,
    /// `Γ`
    pub(crate) gamma: Vec<Id>,
}

impl State {
    /// Everything, at every depth, by id.
    pub(crate) fn residents(&self) -> impl Iterator<Item = (Id, &Resident)> {
        (0..).map(Id).zip(&self.table).filter_map(|(id, slot)| Some((id, slot.as_ref()?)))
    }

    /// The members of the top-level bag, or of a mediator's Γ.
    pub(crate) fn bag(&self, within: Option<Id>) -> Vec<Id> {
        match within {
            Some(owner) => self.mediator(owner).map(|m| m.gamma.to_vec()).unwrap_or_default(),
            None => {
                self.residents().filter(|(_, r)| r.within.is_none()).map(|(id, _)| id).collect()
            }
        }
    }

    /// The mediator in whose Γ a step has just happened, or none at the top level.
    #[inline(always)]
    pub(crate) fn bag_of(&self, action: Action) -> Option<Id> {
        match action {
            Action::InstComp { within, .. } | Action::InstHalt { within, .. } => within,
            _ => self.get(action.mediator().or(action.term())?).ok()?.within,
        }
    }

    /// The definition of a mediator of either kind, and the way that it faces.
    #[inline(always)]
    pub(crate) fn origin(&self, id: Id) -> Met<(DefId, Way)> {
        match &self.get(id)?.member {
            Member::Mediator(m) => Ok((m.definition, m.facing)),
            other => Ok((other.halting(id)?, Way::Forward)),
        }
    }

    /// An id above all that have been used.
    pub(crate) fn new_id(&self) -> Id {
        Id(self.table.len() as u32)
    }

    #[inline(always)]
    pub(crate) fn has(&self, id: Id) -> bool {
        matches!(self.table.get(id.0 as usize), Some(Some(_)))
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: Id) -> Met<&Resident> {
        match self.table.get(id.0 as usize) {
            Some(Some(resident)) => Ok(resident),
            _ => Err(Unmet::Absent(id)),
        }
    }

    #[inline(always)]
    pub(crate) fn get_mut(&mut self, id: Id) -> Met<&mut Resident> {
        match self.table.get_mut(id.0 as usize) {
            Some(Some(resident)) => Ok(resident),
            _ => Err(Unmet::Absent(id)),
        }
    }

    #[inline(always)]
    pub(crate) fn term(&self, id: Id) -> Met<&Placed> {
        match &self.get(id)?.member {
            Member::Term(term) => Ok(term),
            _ => Err(Unmet::NotATerm(id)),
        }
    }

    #[inline(always)]
    pub(crate) fn mediator(&self, id: Id) -> Met<&Mediator> {
        match &self.get(id)?.member {
            Member::Mediator(mediator) => Ok(mediator),
            _ => Err(Unmet::NotAMediator(id)),
        }
    }

    #[inline(always)]
    pub(crate) fn mediator_mut(&mut self, id: Id) -> Met<&mut Mediator> {
        self.get_mut(id)?.member.mediator(id)
    }

    /// A term and one other member, wherever each is.
    #[inline(always)]
    pub(crate) fn pair(&mut self, term: Id, other: Id) -> Met<[&mut Resident; 2]> {
        self.term(term)?;
        self.get(other)?;
        match self.table.get_disjoint_mut([term.0 as usize, other.0 as usize]) {
            Ok([Some(term), Some(other)]) => Ok([term, other]),
            _ => Err(Unmet::NotAMediator(other)),
        }
    }

    /// Whether something new can take this id.
    #[inline(always)]
    pub(crate) fn vacant(&self, id: Id) -> Met {
        premise(u64::from(id.0) < self.created + SPARE_IDS, Unmet::IdTooLarge(id))?;
        premise(!self.has(id), Unmet::IdInUse(id))
    }

    /// Adds a member under a vacant id.
    #[inline(always)]
    pub(crate) fn insert(&mut self, id: Id, within: Option<Id>, member: Member) {
        if self.table.len() <= id.0 as usize {
            self.lengthen(id);
        }
        self.table[id.0 as usize] = Some(Resident { within, member });
        self.created += 1;
        self.enter(id, within);
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, id: Id) {
        let removed = self.table.get_mut(id.0 as usize).and_then(Option::take);
        if let Some(Resident { within, member }) = removed {
            self.free_list.keep(member);
            self.leave(id, within);
        }
    }

    #[cold]
    fn lengthen(&mut self, id: Id) {
        self.table.resize_with(id.0 as usize + 1, || None);
    }

    /// Moves a member to another bag.
    pub(crate) fn relocate(&mut self, id: Id, to: Option<Id>) {
        if let Ok(resident) = self.get_mut(id) {
            let from = std::mem::replace(&mut resident.within, to);
            self.leave(id, from);
            self.enter(id, to);
        }
    }

    #[inline(always)]
    fn enter(&mut self, id: Id, bag: Option<Id>) {
        if let Some(gamma) = self.gamma(bag) {
            gamma.push(id);
        }
    }

    #[inline(always)]
    fn leave(&mut self, id: Id, bag: Option<Id>) {
        if let Some(gamma) = self.gamma(bag)
            && let Some(position) = gamma.iter().rposition(|&member| member == id)
        {
            gamma.swap_remove(position);
        }
    }

    #[inline(always)]
    fn gamma(&mut self, owner: Option<Id>) -> Option<&mut Vec<Id>> {
        match &mut self.table.get_mut(owner?.0 as usize)?.as_mut()?.member {
            Member::Mediator(mediator) => Some(&mut mediator.gamma),
            _ => None,
        }
    }
}

impl Member {
    #[inline(always)]
    pub(crate) fn halting(&self, id: Id) -> Met<DefId> {
        if let Member::Halting(tau) = self { Ok(*tau) } else { Err(Unmet::NotAHaltingMediator(id)) }
    }

    #[inline(always)]
    pub(crate) fn term(&mut self, id: Id) -> Met<&mut Placed> {
        if let Member::Term(term) = self { Ok(term) } else { Err(Unmet::NotATerm(id)) }
    }

    #[inline(always)]
    pub(crate) fn mediator(&mut self, id: Id) -> Met<&mut Mediator> {
        if let Member::Mediator(m) = self { Ok(m) } else { Err(Unmet::NotAMediator(id)) }
    }
}

impl Placed {
    /// `x` and the items of `t`, which must be a composite with or without its mark.
    #[inline(always)]
    pub(crate) fn parts(&self, marked: bool) -> Met<(&Context, &[Marked])> {
        match &self.focus {
            Focus::Composite(body) if body.marked == marked => Ok((&self.context, &body.items)),
            Focus::Composite(_) => Err(if marked { Unmet::Unmarked } else { Unmet::Marked }),
            Focus::Atom(_) => Err(Unmet::Atom),
        }
    }
}

impl Mediator {
    /// Whether `I` is empty.
    #[inline(always)]
    pub(crate) fn has_all_inputs(&self, rule: &Rule) -> bool {
        self.matched.len() == rule.side(self.facing).len()
    }

    /// From `⟨∅ I … O⟩` to `⟨∅ O … I⟩`.
    #[inline(always)]
    pub(crate) fn swap_matched_and_outputs(&mut self, rule: &Rule) {
        self.facing = self.facing.reversed();
        self.matched = Positions::all(rule.side(self.facing).len());
    }

    /// Whether this is `⟨I ∅ ∅ R ∅ O⟩`.
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.matched.is_empty() && self.bindings.is_empty() && self.gamma.is_empty()
    }
}
