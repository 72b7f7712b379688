//! Every step that the reference allows on one member of a bag, or on a term and a mediator.
//!
//! This only proposes instances of the rules, and guesses the left side of each in reverse. The
//! reference decides which are legal.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use aleph_syntax::{Program, Var};

use super::bindings::{found_in, primitive_names};
use super::instance::unmarked;
use crate::reference::Brackets::Round;
use crate::reference::{
    Bag, Binding, Calculus, Context, ContextPattern, Definition, Magic, Mediator, Member, Party,
    Pattern, Placed, Refused, Term, Transition, import_definition, symm,
};

type Bindings = Bag<Binding>;
type Tried = Result<Transition, Refused>;

pub(super) struct EveryStep<'t> {
    pub(super) calculus: Calculus<'t>,
    /// The parameters and the results of each primitive.
    primitives: BTreeMap<Rc<str>, [Vec<Var>; 2]>,
}

impl<'t> EveryStep<'t> {
    pub(super) fn new(program: &Program, calculus: Calculus<'t>) -> EveryStep<'t> {
        let used = program.running().filter_map(|(_, it)| it.as_rule()?.primitive.as_ref());
        let primitives = used.filter_map(|f| Some((f.name().into(), primitive_names(f)?)));
        EveryStep { calculus, primitives: primitives.collect() }
    }

    /// The mediators that (inst-comp), (rev₁) and (inst-halt) make from nothing.
    pub(super) fn idle_mediators(&self, program: &Program) -> Vec<Member> {
        let mut idle = Vec::new();
        for definition in program.running().filter_map(|(_, it)| import_definition(it).ok()) {
            let made = match &definition {
                Definition::Rule(rule) => self.calculus.inst_comp(rule),
                Definition::Halting(tau) => self.calculus.inst_halt(tau),
            };
            for member in made.iter().flat_map(|made| made.right().iter()) {
                if let Member::Mediator(m) = member {
                    let turned = self.calculus.rev1(m);
                    idle.extend(turned.iter().flat_map(|it| it.right().iter().cloned()));
                }
                idle.push(member.clone());
            }
        }
        idle
    }

    /// What this member can become by itself, other than by (sub₃).
    pub(super) fn alone(&self, member: &Member) -> Vec<Bag<Member>> {
        let tried = match member {
            Member::Term(xt) => self.of_term(xt),
            Member::Mediator(m) => self.of_mediator(m),
            Member::Halting(_) => Vec::new(),
        };
        results(&[member], tried)
    }

    /// What a term and a mediator can become together.
    pub(super) fn together(&self, term: &Member, mediator: &Member) -> Vec<Bag<Member>> {
        let by = &self.calculus;
        let tried = match (term, mediator) {
            (Member::Term(xt), Member::Halting(tau)) => {
                vec![by.term(xt, tau), reversed(by.term(&unmarked(xt), tau))]
            }
            (Member::Term(xt), Member::Mediator(m)) => {
                let holding = &Mediator { gamma: m.gamma.with(term), ..Mediator::clone(m) };
                let taken = m.unmatched.iter().map(|pi| by.inp(xt, m, pi));
                taken.chain([reversed(by.sub2(holding, xt))]).collect()
            }
            _ => Vec::new(),
        };
        results(&[term, mediator], tried)
    }

    fn of_term(&self, xt: &Placed) -> Vec<Tried> {
        let ohc = |cltr: &Placed, n| [self.calculus.ohc1(cltr, n), self.calculus.ohc2(cltr, n)];
        // No rule acts on an atom, so the focus is kept off them.
        let items = xt.t.items().iter().enumerate().filter(|(_, t)| t.brackets().is_some());
        let mut tried = Vec::from_iter(items.flat_map(|(n, _)| ohc(xt, n)));
        if let Context::Hole { c, brackets, l, r } = &xt.x {
            let ltr = l.iter().chain([&xt.t]).chain(r.iter()).cloned().collect();
            let cltr = &Placed { x: Context::clone(c), t: Term::Composite(*brackets, ltr) };
            tried.extend(ohc(cltr, l.len()).map(reversed));
        }
        tried
    }

    fn of_mediator(&self, m: &Mediator) -> Vec<Tried> {
        let by = &self.calculus;
        let mut tried = vec![by.rev1(m), by.rev2(m)];
        for pi in m.matched.iter() {
            for (xt, bindings) in self.terms_for(pi, &m.bindings) {
                let (unmatched, matched) = (m.unmatched.with(pi), m.matched.without(pi));
                let before = &Mediator { unmatched, matched, bindings, ..m.clone() };
                tried.push(reversed(by.inp(&unmarked(&xt), before, pi)));
            }
        }
        for pi in m.sub_rules.iter() {
            tried.extend(self.terms_for(pi, &m.bindings).iter().map(|(xt, _)| by.sub1(m, pi, xt)));
        }
        for member in m.gamma.iter() {
            let Member::Term(xt) = member else { continue };
            tried.push(by.sub2(m, xt));
            for pi in m.sub_rules.iter() {
                let bindings = m.bindings.union(&Bag::from_iter(found_in(xt, pi)));
                let before = &Mediator { bindings, gamma: m.gamma.without(member), ..m.clone() };
                tried.push(reversed(by.sub1(before, pi, xt)));
            }
        }
        for b in m.bindings.iter() {
            let before = &Mediator { bindings: m.bindings.without(b), ..m.clone() };
            tried.extend([by.dup(m, b), reversed(by.dup(before, b))]);
        }
        tried.extend(self.prim(m));
        tried
    }

    fn prim(&self, m: &Mediator) -> Vec<Tried> {
        let (Magic::Apply(f) | Magic::Undo(f)) = &m.magic else { return Vec::new() };
        let Some([parameters, results]) = self.primitives.get(f) else { return Vec::new() };
        let is_forward = matches!(m.magic, Magic::Apply(_));
        let taken = if is_forward { parameters } else { results };
        let taken = Vec::from_iter(taken.iter().map(|&v| Pattern::Var(v)));
        let apply = |(values, rest): (Vec<Term>, Bindings)| {
            if is_forward {
                return self.calculus.prim(m, &values);
            }
            let given = parameters.iter().zip(&values);
            let given = given.map(|(&v, t)| Binding::Ordinary(v, t.clone()));
            let before = &Mediator {
                matched: m.outputs.clone(),
                bindings: rest.union(&given.collect()),
                outputs: m.matched.clone(),
                magic: m.magic.inverse(),
                ..m.clone()
            };
            reversed(self.calculus.prim(before, &values[..parameters.len()]))
        };
        build_all(&taken, &m.bindings, &|_| true).into_iter().map(apply).collect()
    }

    /// Each `x:[t]` that fits `π` and can be built from these bindings, with those left over.
    fn terms_for(&self, pi: &Party, from: &Bindings) -> Vec<(Placed, Bindings)> {
        let contexts = match &pi.context {
            ContextPattern::Slot(beta) => vec![(Context::Slot(*beta), from.clone())],
            ContextPattern::Top(tau) => {
                let built = build(tau, from, &|t| self.calculus.halts(t));
                built.into_iter().map(|(x, rest)| (Context::Top(x), rest)).collect()
            }
            ContextPattern::Opaque(lambda) => draws(from, |binding| match binding {
                Binding::Opaque(v, gamma) if v == lambda => Some(gamma.clone()),
                _ => None,
            }),
        };
        let mut terms = Vec::new();
        for (x, rest) in contexts {
            let bodies = build(&pi.body, &rest, &|_| true).into_iter();
            terms.extend(bodies.map(|(t, rest)| (Placed { x: x.clone(), t }, rest)));
        }
        terms
    }
}

/// Each way to fill in a pattern, with the bindings left over.
fn build(
    tau: &Pattern,
    from: &Bindings,
    is_marked: &dyn Fn(&Term) -> bool,
) -> Vec<(Term, Bindings)> {
    match tau {
        Pattern::Atom(alpha) => vec![(Term::Atom(*alpha), from.clone())],
        Pattern::Var(wanted) => draws(from, |binding| match binding {
            Binding::Ordinary(v, t) if v == wanted => Some(t.clone()),
            _ => None,
        }),
        Pattern::Composite(items) => {
            let join = |(items, rest): (Vec<Term>, _)| {
                let t = Term::Composite(Round, items.into());
                (if is_marked(&t) { t.marked() } else { t }, rest)
            };
            build_all(items, from, is_marked).into_iter().map(join).collect()
        }
    }
}

fn build_all(
    patterns: &[Pattern],
    from: &Bindings,
    is_marked: &dyn Fn(&Term) -> bool,
) -> Vec<(Vec<Term>, Bindings)> {
    let Some((last, earlier)) = patterns.split_last() else { return vec![(vec![], from.clone())] };
    let mut ways = Vec::new();
    for (terms, rest) in build_all(earlier, from, is_marked) {
        let built = build(last, &rest, is_marked).into_iter();
        ways.extend(built.map(|(t, rest)| ([&terms[..], &[t]].concat(), rest)));
    }
    ways
}

/// Each distinct binding that has a `value`, with the others.
fn draws<T>(from: &Bindings, value: impl Fn(&Binding) -> Option<T>) -> Vec<(T, Bindings)> {
    let distinct = BTreeSet::from_iter(from.iter()).into_iter();
    distinct.filter_map(|b| Some((value(b)?, from.without(b)))).collect()
}

fn reversed(tried: Tried) -> Tried {
    tried.map(|transition| symm(&transition))
}

/// The right sides of the transitions that start from just these members.
fn results(members: &[&Member], tried: Vec<Tried>) -> Vec<Bag<Member>> {
    // The members come in the order of a bag.
    let legal = tried.into_iter().flatten();
    let fitting = legal.filter(|transition| transition.left().iter().eq(members.iter().copied()));
    fitting.map(|transition| transition.right().clone()).collect()
}
