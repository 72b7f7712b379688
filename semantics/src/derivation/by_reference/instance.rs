//! From a stored step to the instance of a rule that it means.
//!
//! For a step in reverse, this guesses the rule's left side. It leaves every premise of the
//! calculus to the reference, so it makes a guess even where none can be right.

use std::rc::Rc;

use aleph_syntax::{self as syntax, DefId, Var};
use imbl::OrdSet;

use super::bindings::{Draw, confirm, found_in, primitive_names};
use super::{ByReference, Checked, Named, Notes, unifications};
use crate::Way::{Backward, Forward};
use crate::reference::Brackets::Round;
use crate::reference::{
    self, Bag, Binding, Context, ContextPattern, Definition, Mediator, Member, Party, Placed,
    Refused, Size, Term, Transition, import_definition, import_party, is_marked_throughout, refl,
    symm,
};
use crate::step::firings::Unifications;
use crate::step::refusal::premise as named_rightly;
use crate::step::state::SPARE_IDS;
use crate::{Action, Id, Step, Unmet, Way};

pub(super) struct Instance {
    /// From what the step acts on to what it leaves, with nothing round them.
    pub(super) transition: Transition,
    /// The bag in which that happens.
    pub(super) within: Option<Id>,
    /// Those of the step's mediator, afterwards.
    pub(super) notes: Option<Notes>,
    /// The step's term, if it ends up in that mediator's Γ.
    pub(super) put_in_gamma: Option<Placed>,
    pub(super) unified: Unifications,
}

impl ByReference<'_> {
    pub(super) fn instance(&self, step: &Step) -> Checked<Instance> {
        let (way, calculus) = (step.way, &*self.calculus);
        if let [(variable, _), ..] = step.bindings[..] {
            named_rightly(step.action.binds(), Unmet::FalseClaim(variable))?;
        }
        match step.action {
            Action::Refl => Ok(Instance::new(refl(&Bag::empty()), None, None)),
            Action::InstComp { definition, mediator, within } => {
                let Some(Definition::Rule(rule)) = self.definition(definition)? else {
                    return Err(Unmet::NoSuchRule(definition).into());
                };
                self.inst(calculus.inst_comp(&rule)?, definition, mediator, within, way)
            }
            Action::InstHalt { definition, mediator, within } => {
                let Some(Definition::Halting(tau)) = self.definition(definition)? else {
                    return Err(Unmet::NoSuchHaltingPattern(definition).into());
                };
                self.inst(calculus.inst_halt(&tau)?, definition, mediator, within, way)
            }
            Action::Ohc1 { term, position } => {
                self.ohc(term, way, |cltr| calculus.ohc1(cltr, position as usize))
            }
            Action::Ohc2 { term, position } => {
                self.ohc(term, way, |cltr| calculus.ohc2(cltr, position as usize))
            }
            Action::Term { term, mediator } => self.mark(term, mediator, way),
            // Each of these two is its own reverse.
            Action::Rev1 { mediator } => {
                let (m, notes) = self.mediator(mediator)?;
                let notes = Notes { facing: notes.facing.reversed(), ..notes };
                self.by(mediator, calculus.rev1(m)?, notes)
            }
            Action::Rev2 { mediator } => {
                let (m, notes) = self.mediator(mediator)?;
                self.by(mediator, calculus.rev2(m)?, self.turned(notes)?)
            }
            Action::Inp { mediator, party, term } => self.inp(mediator, party, term, step),
            Action::Sub1 { mediator, sub_rule, term } => self.sub1(mediator, sub_rule, term, step),
            Action::Sub2 { mediator, term } => self.sub2(mediator, term, way),
            Action::Dup { mediator, variable } => self.dup(mediator, variable, step),
            Action::Prim { mediator } => self.prim(mediator),
        }
    }

    fn inst(
        &self,
        made: Transition,
        definition: DefId,
        id: Id,
        within: Option<Id>,
        way: Way,
    ) -> Checked<Instance> {
        if way == Forward {
            self.vacant(id)?;
            let (matched, bindings) = Default::default();
            let notes = Notes { definition, facing: Forward, matched, bindings };
            return Ok(Instance::new(made, within, Some(notes)));
        }
        let notes = self.notes(id)?;
        named_rightly(notes.definition == definition, Unmet::OtherDefinition)?;
        named_rightly(notes.facing == Forward, Unmet::TurnedRound)?;
        named_rightly(self.get(id)?.within == within, Unmet::Apart)?;
        Ok(Instance::new(symm(&made), within, None))
    }

    fn ohc(
        &self,
        id: Id,
        way: Way,
        rule: impl Fn(&Placed) -> Result<Transition, Refused>,
    ) -> Checked<Instance> {
        let xt = self.term(id)?;
        let transition = match (way, &xt.x) {
            (Forward, _) => rule(xt)?,
            (Backward, Context::Hole { c, brackets, l, r }) => {
                let ltr = l.iter().chain([&xt.t]).chain(r.iter()).cloned().collect();
                symm(&rule(&Placed { x: Context::clone(c), t: Term::Composite(*brackets, ltr) })?)
            }
            (Backward, _) => return Err(Unmet::NoSuchHole.into()),
        };
        Ok(Instance::new(transition, self.get(id)?.within, None))
    }

    fn mark(&self, term: Id, mediator: Id, way: Way) -> Checked<Instance> {
        let xt = self.term_beside(term, mediator)?;
        let Member::Halting(tau) = &self.get(mediator)?.member else {
            return Err(Unmet::NotAHaltingMediator(mediator).into());
        };
        let transition = match way {
            Forward => self.calculus.term(xt, tau)?,
            Backward => symm(&self.calculus.term(&unmarked(xt), tau)?),
        };
        let unified = unifications::of_body(tau);
        Ok(Instance { unified, ..self.by(mediator, transition, self.notes(mediator)?)? })
    }

    fn inp(&self, mediator: Id, party: u32, term: Id, step: &Step) -> Checked<Instance> {
        let (m, mut notes) = self.mediator(mediator)?;
        let side = self.side(&notes)?;
        let pi = &imported(side.get(party as usize), party, ContextPattern::Opaque)?;
        // The reference cannot tell two equal parties apart, and a step's number does.
        let transition = if step.way == Forward {
            let xt = self.term_beside(term, mediator)?;
            let is_twin = notes.matched.insert(party).is_some() && m.unmatched.contains(pi);
            named_rightly(!is_twin, Unmet::PartyMatched(party))?;
            let (transition, b) = (self.calculus.inp(xt, m, pi)?, found_in(xt, pi));
            confirm(&step.bindings, &b)?;
            notes.bindings.extend(b);
            transition
        } else {
            self.vacant(term)?;
            let is_twin = notes.matched.remove(&party).is_none() && m.matched.contains(pi);
            named_rightly(!is_twin, Unmet::PartyUnmatched(party))?;
            let mut draw = Draw::new(&mut notes.bindings, &step.bindings);
            let xt = &unmarked(&draw.party(pi, &self.calculus)?);
            let before = &Mediator {
                unmatched: m.unmatched.with(pi),
                matched: m.matched.without(pi),
                bindings: m.bindings.minus(&draw.finish()?),
                ..m.clone()
            };
            symm(&self.calculus.inp(xt, before, pi)?)
        };
        self.by_party(mediator, transition, notes, pi)
    }

    fn sub1(&self, mediator: Id, sub_rule: u32, term: Id, step: &Step) -> Checked<Instance> {
        let (m, mut notes) = self.mediator(mediator)?;
        let found = self.rule(&notes)?.sub_rules.get(sub_rule as usize);
        let pi = &imported(found.map(|it| &it.party), sub_rule, ContextPattern::Slot)?;
        if step.way == Forward {
            self.vacant(term)?;
            let mut draw = Draw::new(&mut notes.bindings, &step.bindings);
            let xt = draw.party(pi, &self.calculus)?;
            draw.finish()?;
            let instance = self.by_party(mediator, self.calculus.sub1(m, pi, &xt)?, notes, pi)?;
            return Ok(Instance { put_in_gamma: Some(xt), ..instance });
        }
        let xt = self.term(term)?;
        named_rightly(self.get(term)?.within == Some(mediator), Unmet::NotInGamma)?;
        let b = found_in(xt, pi);
        let bindings = m.bindings.union(&b.iter().cloned().collect());
        let before = &Mediator { bindings, gamma: m.gamma.without(&xt.into()), ..m.clone() };
        let transition = symm(&self.calculus.sub1(before, pi, xt)?);
        confirm(&step.bindings, &b)?;
        notes.bindings.extend(b);
        self.by_party(mediator, transition, notes, pi)
    }

    fn sub2(&self, mediator: Id, term: Id, way: Way) -> Checked<Instance> {
        let (m, notes) = self.mediator(mediator)?;
        if way == Forward {
            let xt = self.term(term)?;
            let is_twin = self.get(term)?.within != Some(mediator) && m.gamma.contains(&xt.into());
            named_rightly(!is_twin, Unmet::NotInGamma)?;
            return self.by(mediator, self.calculus.sub2(m, xt)?, notes);
        }
        let xt = self.term_beside(term, mediator)?;
        let before = &Mediator { gamma: m.gamma.with(&xt.into()), ..m.clone() };
        let instance = self.by(mediator, symm(&self.calculus.sub2(before, xt)?), notes)?;
        Ok(Instance { put_in_gamma: Some(xt.clone()), ..instance })
    }

    fn dup(&self, mediator: Id, variable: Var, step: &Step) -> Checked<Instance> {
        let (m, mut notes) = self.mediator(mediator)?;
        let mut spare = notes.bindings.clone();
        let mut draw = Draw::new(&mut spare, &step.bindings);
        let b = draw.of_either_kind(variable)?;
        draw.finish()?;
        let transition = if step.way == Forward {
            notes.bindings.push(b.clone());
            self.calculus.dup(m, &b)?
        } else {
            // The latest copy stays, and the one before it goes.
            let copies = (0..notes.bindings.len()).filter(|&at| notes.bindings[at] == b);
            if let Some(twin) = copies.rev().nth(1) {
                notes.bindings.remove(twin);
            }
            let before = &Mediator { bindings: m.bindings.without(&b), ..m.clone() };
            symm(&self.calculus.dup(before, &b)?)
        };
        self.by(mediator, transition, notes)
    }

    /// The way that the mediator faces says which way `f` runs.
    fn prim(&self, mediator: Id) -> Checked<Instance> {
        let (m, mut notes) = self.mediator(mediator)?;
        let Some(f) = &self.rule(&notes)?.primitive else {
            return self.by(mediator, self.calculus.prim(m, &[])?, notes);
        };
        let is_own = self.tables.primitives.is_registered(f.name()) && f.signature().is_none();
        let Some([parameters, results]) = primitive_names(f).filter(|_| !is_own) else {
            return Err(reference::Unmet::UnknownPrimitive.into());
        };
        if f.signature().is_none() {
            // `lattice.walk` takes the latest of the values that are not running.
            notes.bindings.sort_by_key(|binding| match binding {
                Binding::Ordinary(_, t) => is_marked_throughout(t),
                Binding::Opaque(..) => false,
            });
        }
        let (taken, given) =
            if notes.facing == Forward { (&parameters, &results) } else { (&results, &parameters) };
        let mut draw = Draw::new(&mut notes.bindings, &[]);
        let values: Vec<Term> = taken.iter().map(|&v| draw.term(v)).collect::<Checked<_>>()?;
        let rest = m.bindings.minus(&draw.finish()?);
        let bind = |(&v, t): (&Var, &Term)| Binding::Ordinary(v, t.clone());
        let (transition, new): (_, Vec<_>) = if notes.facing == Forward {
            let transition = self.calculus.prim(m, &values)?;
            let new = transition.right().iter().flat_map(|member| match member {
                Member::Mediator(after) => after.bindings.minus(&rest).iter().cloned().collect(),
                _ => Vec::new(),
            });
            let new = new.collect();
            (transition, new)
        } else {
            let arguments = &values[..given.len()];
            let new: Vec<_> = given.iter().zip(arguments).map(bind).collect();
            let before = &Mediator {
                matched: m.outputs.clone(),
                bindings: rest.union(&new.iter().cloned().collect()),
                outputs: m.matched.clone(),
                magic: m.magic.inverse(),
                ..m.clone()
            };
            (symm(&self.calculus.prim(before, arguments)?), new)
        };
        notes.bindings.extend(new);
        self.by(mediator, transition, self.turned(notes)?)
    }

    /// A step in the bag of this mediator.
    fn by(&self, mediator: Id, transition: Transition, notes: Notes) -> Checked<Instance> {
        Ok(Instance::new(transition, self.get(mediator)?.within, Some(notes)))
    }

    /// The same, for a step that has `x:t ∼π b` among its premises.
    fn by_party(
        &self,
        mediator: Id,
        transition: Transition,
        notes: Notes,
        pi: &Party,
    ) -> Checked<Instance> {
        Ok(Instance {
            unified: unifications::of_party(pi),
            ..self.by(mediator, transition, notes)?
        })
    }

    /// After (rev₂) or (prim).
    fn turned(&self, notes: Notes) -> Checked<Notes> {
        let notes = Notes { facing: notes.facing.reversed(), ..notes };
        Ok(Notes { matched: OrdSet::from_iter(0..self.side(&notes)?.len() as u32), ..notes })
    }

    fn definition(&self, id: DefId) -> Checked<Option<Definition>> {
        Ok(self.tables.program.definition(id).map(import_definition).transpose()?)
    }

    fn rule(&self, notes: &Notes) -> Checked<&syntax::Rule> {
        let rule = self.tables.program.rule(notes.definition);
        Ok(rule.ok_or(Unmet::NoSuchRule(notes.definition))?)
    }

    pub(super) fn side(&self, notes: &Notes) -> Checked<&[syntax::Party]> {
        let rule = self.rule(notes)?;
        Ok(if notes.facing == Forward { &rule.inputs } else { &rule.outputs })
    }

    fn vacant(&self, id: Id) -> Checked {
        named_rightly(u64::from(id.0) < self.created + SPARE_IDS, Unmet::IdTooLarge(id))?;
        Ok(named_rightly(!self.named.contains_key(&id), Unmet::IdInUse(id))?)
    }

    pub(super) fn get(&self, id: Id) -> Checked<&Named> {
        Ok(self.named.get(&id).ok_or(Unmet::Absent(id))?)
    }

    fn notes(&self, id: Id) -> Checked<Notes> {
        Ok(Rc::unwrap_or_clone(self.get(id)?.notes.clone().ok_or(Unmet::NotAMediator(id))?))
    }

    pub(super) fn mediator(&self, id: Id) -> Checked<(&Mediator, Notes)> {
        match &self.get(id)?.member {
            Member::Mediator(m) => Ok((m, self.notes(id)?)),
            _ => Err(Unmet::NotAMediator(id).into()),
        }
    }

    pub(super) fn term(&self, id: Id) -> Checked<&Placed> {
        match &self.get(id)?.member {
            Member::Term(xt) => Ok(xt),
            _ => Err(Unmet::NotATerm(id).into()),
        }
    }

    fn term_beside(&self, term: Id, mediator: Id) -> Checked<&Placed> {
        named_rightly(self.get(term)?.within == self.get(mediator)?.within, Unmet::Apart)?;
        self.term(term)
    }
}

impl Instance {
    fn new(transition: Transition, within: Option<Id>, notes: Option<Notes>) -> Instance {
        Instance { transition, within, notes, put_in_gamma: None, unified: Unifications::default() }
    }
}

fn imported(
    party: Option<&syntax::Party>,
    number: u32,
    opaque: fn(Var) -> ContextPattern,
) -> Checked<Party> {
    Ok(import_party(party.ok_or(Unmet::NoSuchParty(number))?, opaque, &mut Size::default())?)
}

pub(super) fn unmarked(xt: &Placed) -> Placed {
    let t = match &xt.t {
        Term::Composite(_, items) => Term::Composite(Round, items.clone()),
        atom => atom.clone(),
    };
    Placed { x: xt.x.clone(), t }
}
