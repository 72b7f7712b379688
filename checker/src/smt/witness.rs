//! Witnesses, and the formulas whose models give them.

use aleph_syntax::{Context, DefId, Term};
use serde::Serialize;

use super::goal::Goal;
use super::script::{Model, Script, all, any, bind};
use super::theory::Site;
use super::unfold::{Unfolding, Use};
use crate::{Corner, Place};

/// A term that has more ways to go than a deterministic program allows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The term.
    pub input: Placed,
    /// Whether the fault depends on its being halting.
    pub halting: bool,
    /// Where rules take it.
    pub applications: Vec<Application>,
}

/// A body in a top-level context.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Placed {
    /// `()` where any would do.
    pub context: Term,
    /// A composite.
    pub body: Term,
}

/// One rule, applied.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Application {
    /// The rule.
    #[serde(skip)]
    pub rule: DefId,
    /// The input, perhaps after its nested computations have moved, then any other parties.
    pub from: Vec<Placed>,
    /// What they become.
    pub to: Vec<Placed>,
    /// The term that each sub-rule creates, and the one that it consumes.
    pub calls: Vec<[Term; 2]>,
}

/// A formula, and the witness that a model of it stands for.
pub(super) type Draft = (String, Witness);

impl Unfolding<'_> {
    /// The ways to look for a witness differ by the side of the head that they start from.
    pub(super) fn draft(&mut self, goal: &Goal, head: usize) -> Option<Draft> {
        let place = [Place::Input(0), Place::Output(0)][head];
        let side = Corner { definition: goal.rules()[0], place };
        let (formula, mut witness) = match goal {
            Goal::Triangle(sides) => (head == 0).then(|| self.all_complete(sides))?,
            _ if self.theory.party(Site::Head(side)).is_none() => return None,
            Goal::Side(site) => self.joined_inputs(side, head, *site)?,
            Goal::TwoWay(_) | Goal::Nested(..) => self.two_answers(side, goal)?,
        };
        witness.each_term(&mut |term| self.script.want(term));
        Some((formula, witness))
    }

    /// Every side matches one term, and its rule completes.
    pub(super) fn all_complete(&mut self, sides: &[Corner]) -> Draft {
        let theory = self.theory;
        let placed = sides.iter().filter_map(|&side| theory.party(Site::Head(side)));
        let anywhere = placed.into_iter().all(|party| matches!(party.context, Context::Opaque(_)));
        let context = if anywhere { Term::UNIT } else { self.script.fresh() };
        let term =
            self.script.rename(theory.pattern(Site::Head(sides[0])), &mut Default::default());
        let halting = sides.len() == 2;
        let declared = theory.halting.fitting(&term).map(|&(_, pattern)| {
            let mut used = Use::default();
            let instance = self.instance(Site::Head(pattern), &mut used);
            all(used.facts.into_iter().chain([self.script.equal(&term, &instance)]))
        });
        let mut facts = Vec::from_iter(halting.then(|| any(declared)));
        let mut applications = Vec::new();
        for &side in sides {
            let (used, application) = self.apply(side, &term, &context);
            facts.extend(used.facts);
            applications.push(application);
        }
        (all(facts), Witness { input: applications[0].from[0].clone(), halting, applications })
    }

    /// One rule takes one term to two results, because of the pattern in question.
    fn two_answers(&mut self, side: Corner, goal: &Goal) -> Option<Draft> {
        let theory = self.theory;
        let (term, context) = self.any_input(side);
        let [(mut one, first), (mut two, second)] =
            [0; 2].map(|_| self.apply(side, &term, &context));
        let mut both = |script: &mut Script, pattern: &Term| {
            [&mut one, &mut two].map(|used| script.rename(pattern, &mut used.renaming))
        };
        let [_, others] = theory.sides(side);
        let results = others.iter().filter_map(|&other| theory.party(Site::Head(other)));
        let results = Term::composite(results.flat_map(|it| it.variables()).map(Term::from));
        let [a, b] = both(&mut self.script, &results);
        let mut facts = vec![self.script.differ(&a, &b)];
        match goal {
            Goal::TwoWay(sites) => {
                let [[s1, s2], [t1, t2]] =
                    sites.map(|it| both(&mut self.script, theory.pattern(it)));
                let script = &mut self.script;
                facts.extend([script.equal(&s1, &t1), script.differ(&s2, &t2)]);
                facts.push(any([script.equal(&s1, &s2), script.equal(&t1, &t2)]));
                one.calls.iter().find(|call| call.contains(&sites[0]))?;
            }
            Goal::Nested(site, hole) => {
                let [a, b] = both(&mut self.script, &theory.holes(*site)[*hole].pattern);
                facts.extend([self.script.differ(&a, &b), self.connected(&a, &b)]);
            }
            _ => return None,
        }
        let input = first.from[0].clone();
        let witness = Witness { input, halting: false, applications: vec![first, second] };
        Some((all([facts, one.facts, two.facts].concat()), witness))
    }

    /// A rule creates a sub-rule's term, takes it back at its other end, and lets go of an input
    /// other than the one that it took.
    fn joined_inputs(&mut self, side: Corner, head: usize, site: Site) -> Option<Draft> {
        let Site::SubRule(id, at) = site else { return None };
        self.theory.rule(id).sequential()?;
        let calls = self.calls(id);
        let mut numbered = calls.calls.iter().enumerate();
        let (call, end) = numbered
            .find_map(|(call, it)| Some((call, it.ends.iter().position(|&end| end == at)?)))?;
        let (before, untouched) = calls.lead_up(head, (call, end))?;
        let shared = untouched.into_iter().map(|var| (var, self.script.fresh())).collect();
        let [(one, input, a), (two, other, b)] = [Clone::clone(&shared), shared].map(|renaming| {
            let mut used = Use { renaming, ..Use::default() };
            self.instance(Site::Head(side), &mut used);
            before.iter().for_each(|&firing| self.call(id, firing, &mut used));
            let term = self.instance(site, &mut used);
            used.facts.push(self.theory.halts(&term, &mut self.script));
            let input = self.placed(side, side, &Term::UNIT, &mut used);
            (used, input, term)
        });
        let facts = vec![self.script.differ(&input.body, &other.body), self.connected(&a, &b)];
        let apart = vec![self.script.differ(&a, &b)];
        let (from, to, calls) = (vec![input.clone()], vec![other], vec![[a, b]]);
        let applications = vec![Application { rule: id, from, to, calls }];
        let witness = Witness { input, halting: false, applications };
        Some((all([facts, apart, one.facts, two.facts].concat()), witness))
    }

    fn any_input(&mut self, side: Corner) -> (Term, Term) {
        let (site, renaming) = (Site::Head(side), &mut Default::default());
        let context = match self.theory.party(site).map(|party| &party.context) {
            Some(Context::Pattern(pattern)) => self.script.rename(pattern, renaming),
            _ => Term::UNIT,
        };
        (self.script.rename(self.theory.pattern(site), renaming), context)
    }

    /// Applies a rule to a term that `side` matches, with whatever other parties it needs.
    fn apply(&mut self, side: Corner, term: &Term, context: &Term) -> (Use, Application) {
        let (theory, mut used) = (self.theory, Use::default());
        bind(theory.pattern(Site::Head(side)), term, &mut used.renaming);
        let [mut own, others] = theory.sides(side);
        own.sort_by_key(|&party| party != side);
        for &party in own.iter().chain(&others) {
            let instance = self.instance(Site::Head(party), &mut used);
            used.facts.extend((party == side).then(|| self.script.equal(term, &instance)));
        }
        self.complete(side, &mut used);
        let [from, to]: [Vec<Placed>; 2] = [own, others].map(|parties| {
            parties.iter().map(|&party| self.placed(party, side, context, &mut used)).collect()
        });
        used.facts.push(self.script.equal(context, &from[0].context));
        let mut written = |site| self.script.rename(theory.written(site), &mut used.renaming);
        let calls = used.calls.iter().map(|call| call.map(&mut written)).collect();
        (used, Application { rule: side.definition, from, to, calls })
    }

    /// A party as written. `context` is that of `side`.
    fn placed(&mut self, party: Corner, side: Corner, context: &Term, used: &mut Use) -> Placed {
        let theory = self.theory;
        let context_of = |corner| theory.party(Site::Head(corner)).map(|party| &party.context);
        let context = match context_of(party) {
            Some(Context::Pattern(pattern)) => self.script.rename(pattern, &mut used.renaming),
            opaque if opaque == context_of(side) => context.clone(),
            _ => Term::UNIT,
        };
        let body = self.script.rename(theory.written(Site::Head(party)), &mut used.renaming);
        Placed { context, body }
    }
}

impl Witness {
    pub(super) fn in_model(&self, model: &Model) -> Witness {
        let mut witness = self.clone();
        witness.each_term(&mut |term| *term = model.value(term));
        witness
    }

    /// For each application, all that it yields as one term.
    pub(super) fn results(&self) -> Vec<Term> {
        let parts = |it: &Placed| [it.context.clone(), it.body.clone()];
        self.applications.iter().map(|it| Term::composite(it.to.iter().flat_map(parts))).collect()
    }

    fn each_term(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        let mut placed = vec![&mut self.input];
        for application in &mut self.applications {
            application.calls.iter_mut().flatten().for_each(&mut *visit);
            placed.extend(application.from.iter_mut().chain(&mut application.to));
        }
        placed.into_iter().flat_map(|it| [&mut it.context, &mut it.body]).for_each(visit);
    }
}
