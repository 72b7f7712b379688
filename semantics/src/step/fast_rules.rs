//! The fast checker's rules: the twin of [`crate::reference`], and tested against it.
//!
//! From Hannah Earley, *The ℵ Calculus* (2020). `Forward` reads a `↔` from left to right. Each
//! function tests all its premises before it changes anything. A `side_condition` is a premise that
//! the paper does not print; `docs/semantics.md` gives the reason for each.

use aleph_syntax::{DefId, Var};

use super::bindings::{self, Claims, Draw};
use super::context::Context;
use super::firings::Unifications;
use super::marked::{Composite, Focus};
use super::positions::Positions;
use super::prepared::Party;
use super::refusal::{Met, exists, premise};
use super::state::{Mediator, Member, Placed};
use super::unify::{instantiate, matches, unify};
use crate::Way::{Backward, Forward};
use crate::{Action, Id, State, Step, Tables, Unmet, Way};

/// (trans) `S ↔ T ∧ T ↔ U ⟹ S ↔ U`
///
/// Takes `state` from `T` to `U`, if the step is legal. `used` gains its rules of unification.
#[inline(always)]
pub(crate) fn trans(
    tables: &Tables,
    state: &mut State,
    action: Action,
    way: Way,
    claims: Claims,
    used: &mut Unifications,
) -> Met {
    if let [(variable, _), ..] = claims[..] {
        premise(action.binds(), Unmet::FalseClaim(variable))?;
    }
    let mut by = Rules { tables, state, way, claims, used };
    match action {
        Action::Refl => refl(),
        Action::InstComp { definition, mediator, within } => {
            by.inst_comp(definition, mediator, within)
        }
        Action::InstHalt { definition, mediator, within } => {
            by.inst_halt(definition, mediator, within)
        }
        Action::Ohc1 { term, position } => by.ohc1(term, position as usize),
        Action::Ohc2 { term, position } => by.ohc2(term, position as usize),
        Action::Term { term, mediator } => by.term(term, mediator),
        Action::Rev1 { mediator } => by.rev1(mediator),
        Action::Rev2 { mediator } => by.rev2(mediator),
        Action::Inp { mediator, party, term } => by.inp(mediator, party, term),
        Action::Sub1 { mediator, sub_rule, term } => by.sub1(mediator, sub_rule, term),
        Action::Sub2 { mediator, term } => by.sub2(mediator, term),
        Action::Dup { mediator, variable } => by.dup(mediator, variable),
        Action::Prim { mediator } => by.prim(mediator),
    }
}

/// (refl) `S ↔ S`
fn refl() -> Met {
    Ok(())
}

/// (symm) `S ↔ T ⟹ T ↔ S`
pub(crate) fn symm(step: &Step) -> Step {
    Step { way: step.way.reversed(), ..step.clone() }
}

/// (ext) `S ↔ T ⟹ ∀Γ. Γ ∪ S ↔ Γ ∪ T`
///
/// Picks `S`, a term and a mediator, out of one bag, and leaves the rest of it alone.
#[inline(always)]
fn ext(state: &mut State, term: Id, mediator: Id) -> Met<(&mut Placed, &mut Member)> {
    let [xt, m] = state.pair(term, mediator)?;
    premise(xt.within == m.within, Unmet::Apart)?;
    Ok((xt.member.term(term)?, &mut m.member))
}

/// (ext′) `s ↔ t ⟹ ∀Γ. Γ ∪ {s} ↔ Γ ∪ {t}`
#[inline(always)]
fn ext_prime(state: &mut State, s: Id) -> Met<&mut Member> {
    Ok(&mut state.get_mut(s)?.member)
}

/// (sub₃) `Γ ↔ Γ′ ⟹ ⟨I I′ B R Γ O⟩ ↔ ⟨I I′ B R Γ′ O⟩`
///
/// It has no other premise, so any Γ at any depth is a bag in which a step may happen. An id says
/// which bag its bearer is in. Only a step that starts from `{}` has to name one.
#[inline(always)]
fn sub3(state: &State, within: Option<Id>) -> Met {
    if let Some(owner) = within {
        state.mediator(owner)?;
    }
    Ok(())
}

struct Rules<'a> {
    tables: &'a Tables<'a>,
    state: &'a mut State,
    way: Way,
    claims: Claims<'a>,
    used: &'a mut Unifications,
}

impl Rules<'_> {
    /// (inst-comp) `P ⊢ (I = O: R) ⟹ {} ↔ {⟨I ∅ ∅ R ∅ O⟩}`
    #[inline(always)]
    fn inst_comp(&mut self, definition: DefId, id: Id, within: Option<Id>) -> Met {
        self.tables.rule(definition)?;
        match self.way {
            Forward => {
                let m = self.state.free_list.mediator(definition);
                self.appear(id, within, Member::Mediator(m))
            }
            Backward => {
                let m = self.state.mediator(id)?;
                premise(m.definition == definition, Unmet::OtherDefinition)?;
                premise(m.is_empty(), Unmet::NotEmpty)?;
                premise(m.facing == Forward, Unmet::TurnedRound)?;
                self.vanish(id, within)
            }
        }
    }

    /// (inst-halt) `P ⊢ (! τ) ⟹ {} ↔ {⟨τ⟩}`
    #[inline(always)]
    fn inst_halt(&mut self, definition: DefId, id: Id, within: Option<Id>) -> Met {
        self.tables.halting_pattern(definition)?;
        match self.way {
            Forward => self.appear(id, within, Member::Halting(definition)),
            Backward => {
                let held = ext_prime(self.state, id)?.halting(id)?;
                premise(held == definition, Unmet::OtherDefinition)?;
                self.vanish(id, within)
            }
        }
    }

    /// (ohc₁) `c:(l t r) ↔ (c:(l • r)):t`
    fn ohc1(&mut self, id: Id, position: usize) -> Met {
        let xt = ext_prime(self.state, id)?.term(id)?;
        *xt = match self.way {
            Forward => focus(xt, false, position)?,
            Backward => {
                let (c, ltr) = plug(xt, false, position)?;
                Placed { context: c, focus: Focus::Composite(ltr) }
            }
        };
        Ok(())
    }

    /// (ohc₂) `c:[l t r] ↔ (c:[l • r]):t`
    fn ohc2(&mut self, id: Id, position: usize) -> Met {
        let xt = ext_prime(self.state, id)?.term(id)?;
        *xt = match self.way {
            Forward => focus(xt, true, position)?,
            Backward => {
                let (c, ltr) = plug(xt, true, position)?;
                // Side condition: `t` may have changed, and the mark must still be true.
                self.tables.may_mark(&ltr.items, false)?;
                Placed { context: c, focus: Focus::Composite(ltr) }
            }
        };
        Ok(())
    }

    /// (term) `∃b′. t ∼τ b′ ⟹ {x:t, ⟨τ⟩} ↔ {x:[t], ⟨τ⟩}`
    #[inline(always)]
    fn term(&mut self, term: Id, mediator: Id) -> Met {
        let (xt, m) = ext(self.state, term, mediator)?;
        let tau = self.tables.halting_pattern(m.halting(mediator)?)?;
        let (_, t) = xt.parts(self.way == Backward)?;
        premise(matches(t, tau, self.used), Unmet::Mismatch)?;
        if let Focus::Composite(t) = &mut xt.focus {
            t.marked = self.way == Forward;
        }
        Ok(())
    }

    /// (rev₁) `⟨I ∅ ∅ R ∅ O⟩ ↔ ⟨O ∅ ∅ R ∅ I⟩`
    #[inline(always)]
    fn rev1(&mut self, id: Id) -> Met {
        let m = ext_prime(self.state, id)?.mediator(id)?;
        premise(m.is_empty(), Unmet::NotEmpty)?;
        m.facing = m.facing.reversed();
        Ok(())
    }

    /// (rev₂) `⟨∅ I B R Γ O⟩ ↔ ⟨∅ O B R Γ I⟩`
    #[inline(always)]
    fn rev2(&mut self, id: Id) -> Met {
        let m = ext_prime(self.state, id)?.mediator(id)?;
        let rule = self.tables.rule(m.definition)?;
        premise(rule.primitive.is_none(), Unmet::Magic)?;
        premise(m.has_all_inputs(rule), Unmet::InputsRemain)?;
        m.swap_matched_and_outputs(rule);
        Ok(())
    }

    /// (inp) `x:t ∼π b ⟹ {x:t, ⟨(I ∪ {π}) I′ B R Γ O⟩} ↔ {⟨I (I′ ∪ {π}) (B ∪ b) R Γ O⟩}`
    #[inline(always)]
    fn inp(&mut self, mediator: Id, party: u32, term: Id) -> Met {
        let (tables, m) = (self.tables, self.state.mediator(mediator)?);
        let side = tables.rule(m.definition)?.side(m.facing);
        let pi = exists(side.get(party as usize), Unmet::NoSuchParty(party))?;
        tables.side_condition(m.gamma.is_empty(), Unmet::GammaNotEmpty)?;
        let at = party as usize;
        match self.way {
            Forward => {
                premise(!m.matched.contains(at), Unmet::PartyMatched(party))?;
                let exact = binds_exactly(m, &Positions::default(), side, at);
                tables.side_condition(exact, Unmet::StrayBindings)?;
                let (xt, m) = ext(self.state, term, mediator)?;
                let m = m.mediator(mediator)?;
                unify(xt.parts(false)?, pi, &mut m.bindings, self.claims, self.used)?;
                m.matched.add(at);
                self.state.remove(term);
            }
            Backward => {
                premise(m.matched.contains(at), Unmet::PartyUnmatched(party))?;
                self.state.vacant(term)?;
                let (mut xt, m) = (self.state.free_list.term(), self.state.mediator_mut(mediator)?);
                let b =
                    instantiate(tables, pi, false, &m.bindings, self.claims, &mut xt, self.used)?;
                tables.side_condition(binds_exactly(m, &b, side, at), Unmet::StrayBindings)?;
                bindings::remove(&mut m.bindings, &b);
                m.matched.remove(at);
                self.state.insert(term, self.state.get(mediator)?.within, Member::Term(xt));
            }
        }
        Ok(())
    }

    /// (sub₁) `π ∈ R ∧ x:t ∼π b ⟹ ⟨I I′ (B ∪ b) R Γ O⟩ ↔ ⟨I I′ B R (Γ ∪ {x:[t]}) O⟩`
    #[inline(always)]
    fn sub1(&mut self, mediator: Id, sub_rule: u32, term: Id) -> Met {
        let (tables, m) = (self.tables, self.state.mediator(mediator)?);
        let rule = tables.rule(m.definition)?;
        let pi = exists(rule.sub_rules.get(sub_rule as usize), Unmet::NoSuchParty(sub_rule))?;
        tables.side_condition(m.has_all_inputs(rule), Unmet::InputsRemain)?;
        match self.way {
            Forward => {
                self.state.vacant(term)?;
                let (mut xt, m) = (self.state.free_list.term(), self.state.mediator_mut(mediator)?);
                let b =
                    instantiate(tables, pi, true, &m.bindings, self.claims, &mut xt, self.used)?;
                bindings::remove(&mut m.bindings, &b);
                self.state.insert(term, Some(mediator), Member::Term(xt));
            }
            Backward => {
                let [xt, m] = self.state.pair(term, mediator)?;
                premise(xt.within == Some(mediator), Unmet::NotInGamma)?;
                let (xt, m) = (xt.member.term(term)?, m.member.mediator(mediator)?);
                unify(xt.parts(true)?, pi, &mut m.bindings, self.claims, self.used)?;
                self.state.remove(term);
            }
        }
        Ok(())
    }

    /// (sub₂) `x ∉ var′ ⟹ {⟨I I′ B R (Γ ∪ {x:[t]}) O⟩} ↔ {x:[t], ⟨I I′ B R Γ O⟩}`
    fn sub2(&mut self, mediator: Id, term: Id) -> Met {
        let [xt, m] = self.state.pair(term, mediator)?;
        let (gamma, beside, found) = (Some(mediator), m.within, xt.within);
        let (xt, m) = (xt.member.term(term)?, m.member.mediator(mediator)?);
        let (x, _) = xt.parts(true)?;
        premise(!x.is_local(), Unmet::LocalContext)?;
        self.tables.side_condition(x.top_level().is_some(), Unmet::NotTopLevel)?;
        let rule = self.tables.rule(m.definition)?;
        self.tables.side_condition(m.has_all_inputs(rule), Unmet::InputsRemain)?;
        match self.way {
            Forward => premise(found == gamma, Unmet::NotInGamma)?,
            Backward => premise(found == beside, Unmet::Apart)?,
        }
        self.state.relocate(term, if self.way == Forward { beside } else { gamma });
        Ok(())
    }

    /// (dup) `⟨I I′ (B ∪ {b}) R Γ O⟩ ↔ ⟨I I′ (B ∪ {b, b}) R Γ O⟩`
    fn dup(&mut self, id: Id, variable: Var) -> Met {
        premise(self.tables.program.implicit_dup(), Unmet::NoImplicitDup)?;
        let m = ext_prime(self.state, id)?.mediator(id)?;
        let mut draw = Draw::new(&m.bindings, self.claims);
        let (position, b) = draw.take(variable, |at, bound| Some((at, bound)))?;
        draw.finish()?;
        match self.way {
            Forward => m.bindings.push(b.clone()),
            Backward => {
                let twin = m.bindings[..position].iter().rposition(|other| other == b);
                m.bindings.remove(twin.ok_or(Unmet::NoTwin(variable))?);
            }
        }
        Ok(())
    }

    /// (prim) `B′ = f(B) ⟹ ⟨∅ I B ∅ ∅ O⟩ ↔ ⟨∅ O B′ ∅ ∅ I⟩`, where `magic` binds `I = O` to `f`
    ///
    /// The paper leaves primitives out of its tables. Like (rev₂), this is its own inverse.
    fn prim(&mut self, id: Id) -> Met {
        let (tables, m) = (self.tables, ext_prime(self.state, id)?.mediator(id)?);
        let rule = tables.rule(m.definition)?;
        let f = rule.primitive.as_ref().ok_or(Unmet::NotMagic)?;
        premise(m.has_all_inputs(rule), Unmet::InputsRemain)?;
        premise(m.gamma.is_empty(), Unmet::GammaNotEmpty)?;
        tables.primitives.apply(&tables.halting, f, m.facing, &mut m.bindings)?;
        m.swap_matched_and_outputs(rule);
        Ok(())
    }

    /// From `{}` to `{member}`.
    #[inline(always)]
    fn appear(&mut self, id: Id, within: Option<Id>, member: Member) -> Met {
        sub3(self.state, within)?;
        self.state.vacant(id)?;
        self.state.insert(id, within, member);
        Ok(())
    }

    /// From `{member}` to `{}`.
    #[inline(always)]
    fn vanish(&mut self, id: Id, within: Option<Id>) -> Met {
        premise(self.state.get(id)?.within == within, Unmet::Apart)?;
        self.state.remove(id);
        Ok(())
    }
}

/// From `c:(l t r)` to `(c:(l • r)):t`, or the same with square brackets.
fn focus(xt: &Placed, marked: bool, position: usize) -> Met<Placed> {
    let (c, ltr) = xt.parts(marked)?;
    premise(position < ltr.len(), Unmet::NoSuchItem)?;
    let mut lr = ltr.to_vec();
    let t = lr.remove(position);
    Ok(Placed { context: Context::hole(c.clone(), marked, lr, position), focus: Focus::on(t) })
}

/// From `(c:(l • r)):t` to `c` and `(l t r)`, or the same with square brackets.
fn plug(xt: &Placed, marked: bool, position: usize) -> Met<(Context, Composite)> {
    let Context::Hole(hole) = &xt.context else { return Err(Unmet::NoSuchHole) };
    premise((hole.marked, hole.position) == (marked, position), Unmet::NoSuchHole)?;
    let mut items = hole.rest.clone();
    items.insert(position, xt.focus.to_marked());
    Ok((hole.outer.clone(), Composite { marked, items }))
}

/// Whether `B`, less what is `drawn` from it, binds each variable as often as the matched parties
/// hold it, and binds no other. The party that is being taken in or let out does not count.
#[inline(always)]
fn binds_exactly(m: &Mediator, drawn: &Positions, side: &[Party], moving: usize) -> bool {
    if m.matched.len() == usize::from(m.matched.contains(moving)) {
        return m.bindings.len() == drawn.len();
    }
    let others = m.matched.iter().filter(|&party| party != moving);
    let mut owed: Vec<_> = others.flat_map(|party| side[party].variables()).collect();
    for bound in drawn.pick(&m.bindings, false) {
        let Some(position) = owed.iter().position(|&key| key == bound.key()) else { return false };
        owed.swap_remove(position);
    }
    owed.is_empty()
}
