//! `Γ ⊢ p : τ`: the least types of a rule's patterns, and the calls that its text makes.

use aleph_checker::PlanWay;
use aleph_syntax::{Atom, Context, DefId, Primitive, Rule, Span, SubRule, Term, Var, infix_parts};

use crate::graph::constructor::Constructor;
use crate::graph::shape;
use crate::graph::store::{Environment, Type};
use crate::graph::unify::Mixing;
use crate::state::call::{Call, CallKind};
use crate::state::inference::{Inference, Solved};
use crate::state::region::Obstacle;
use crate::state::solution::TypedRule;

const MOVING_DATA: &str = "the program has rules that rewrite numbers or lists themselves";

impl Inference<'_> {
    pub(crate) fn type_rule(&mut self, id: DefId) -> Solved<TypedRule> {
        let rule = self.engine.rule(id);
        let (variables, ends, parties, sites) = Default::default();
        let mut typed = TypedRule { id, variables, ends, parties, sites, nests: false };
        let calls_before = self.pending.len();
        let mut heads = [Environment::default(), Environment::default()];
        for (side, environment) in [&rule.inputs, &rule.outputs].into_iter().zip(&mut heads) {
            for party in side {
                let ty = self.type_body(&party.body, environment, party.span);
                if self.engine.settings.seals_garbage {
                    self.mark_garbage(id, &party.body, ty);
                }
                typed.ends.push(ty);
            }
        }
        let mut subs = vec![Environment::default(); rule.sub_rules.len()];
        for (sub, environment) in rule.sub_rules.iter().zip(&mut subs) {
            typed.parties.push(self.type_body(&sub.party.body, environment, sub.span));
        }
        typed.variables = self.connect_variables(id, &heads, &subs);
        typed.nests = self.pending.len() > calls_before;
        if let Some((left, right)) = rule.sequential() {
            self.share_infix([left, right], [typed.ends[0], typed.ends[1]]);
        }
        self.add_calls(rule, &mut typed);
        self.type_primitive(rule, &heads[1])?;
        self.check_work()?;
        Ok(typed)
    }

    /// Gives one type to the occurrences of a variable that hold one value, by the rule's route.
    fn connect_variables(
        &mut self,
        id: DefId,
        heads: &[Environment; 2],
        subs: &[Environment],
    ) -> Vec<(Var, Type)> {
        let rule = self.engine.rule(id);
        let moves = self.engine.checked.plan(id).map_or(&[][..], |plan| plan.moves());
        let shared = |a: &Environment, b: &Environment| -> Vec<(Type, Type)> {
            a.iter().filter_map(|(var, &ty)| Some((ty, *b.get(var)?))).collect()
        };
        let (mut held, mut equal) = (heads[0].clone(), Vec::new());
        for step in moves {
            for (var, &ty) in &subs[step.sub_rule] {
                let earlier = held.insert(*var, ty);
                let is_kept = step.way == PlanWay::Create || step.duplicated.contains(var);
                equal.extend(earlier.filter(|_| is_kept).map(|earlier| (earlier, ty)));
            }
        }
        equal.extend(shared(&held, &heads[1]));
        for (at, (sub, environment)) in rule.sub_rules.iter().zip(subs).enumerate() {
            let is_idle = !self.engine.settings.follows_routes
                || moves.iter().all(|step| step.sub_rule != at);
            let is_related = |other: &SubRule| is_idle || other.party.context == sub.party.context;
            let others = rule.sub_rules.iter().zip(subs).filter(|(other, _)| is_related(other));
            let related = others.map(|(_, other)| other).chain(heads.iter().filter(|_| is_idle));
            equal.extend(related.flat_map(|other| shared(environment, other)));
        }
        // These are all bare variables as yet.
        _ = self.store.unify_all(equal, Mixing::Open);
        let all = heads.iter().chain(subs).flatten().map(|(&var, &ty)| (var, self.store.find(ty)));
        let mut variables: Vec<_> = all.collect();
        variables.sort_by_key(|&(var, ty)| (var, ty.0));
        variables.dedup();
        variables
    }

    /// The type of a body. Each computation nested in it becomes a call.
    pub(crate) fn type_body(
        &mut self,
        body: &Term,
        environment: &mut Environment,
        span: Span,
    ) -> Type {
        let root = self.store.pattern(body, environment, Some(span));
        let spine: Vec<&Term> = shape::spine(body).collect();
        for (term, ty) in spine.iter().zip(self.store.spine(body, root)) {
            self.store.marks(ty).is_name |= term.as_var().is_none();
        }
        self.store.marks(root).is_name = true;
        let mut pending = vec![(body, root)];
        while let Some((term, ty)) = pending.pop() {
            let Some(constructor @ Constructor::Composite(..)) = Constructor::of(term) else {
                continue;
            };
            if let Some(items) = term.stored_items() {
                pending
                    .extend(items.iter().zip(self.store.node(ty).alternatives[0].fields.clone()));
            }
            let is_parameter =
                shape::is_nameless(body) && spine.iter().any(|&t| std::ptr::eq(t, term));
            let is_data = self.engine.data.owner(constructor).is_some();
            if is_parameter || is_data {
                continue;
            }
            if [Constructor::SUCCESSOR, Constructor::CONS].contains(&constructor) {
                self.obstruct(Obstacle::Unsupported(span, MOVING_DATA));
            } else if std::ptr::eq(term, body) || !self.engine.patterns.may_move(term) {
                continue;
            } else if shape::name(term).is_none() {
                let why = "it nests a term with no name at its head, which some rule may rewrite";
                self.obstruct(Obstacle::Unsupported(span, why));
            } else {
                let shape = shape::skeleton(term);
                self.ask(Call::new([shape.clone(), shape], [ty, ty], CallKind::Nested, span));
            }
        }
        root
    }

    /// Lets the garbage that a head leaves keep a shape of its own.
    fn mark_garbage(&mut self, id: DefId, body: &Term, ty: Type) {
        let Some(items) = body.stored_items().filter(|_| shape::is_infix_side(body)) else {
            return;
        };
        let fields = self.store.node(ty).alternatives[0].fields.clone();
        for (position, (item, field)) in (0..).zip(items.iter().zip(fields)) {
            if matches!(Constructor::of(item), Some(c @ Constructor::Composite(..)) if c.is_garbage())
            {
                self.store.node_mut(field).alternatives[0].site = Some((id.0, position));
            }
        }
    }

    /// An infix is one term, though it is written on both sides.
    pub(crate) fn share_infix(&mut self, bodies: [&Term; 2], types: [Type; 2]) {
        if infix_parts(bodies[0], bodies[1]).or(infix_parts(bodies[1], bodies[0])).is_some()
            && let [Some(a), Some(b)] =
                [0, 1].map(|end| self.store.spine(bodies[end], types[end]).first().copied())
        {
            // Two copies of one pattern always unify.
            _ = self.store.unify(a, b, Mixing::Open);
        }
    }

    fn add_calls(&mut self, rule: &Rule, typed: &mut TypedRule) {
        for (first, sub) in rule.sub_rules.iter().enumerate() {
            let Context::Opaque(slot) = sub.party.context else { continue };
            if typed.sites.iter().any(|(known, _)| *known == slot) {
                continue;
            }
            let site = self.sites.len();
            self.sites.push(Default::default());
            typed.sites.push((slot, site));
            for (second, other) in rule.sub_rules.iter().enumerate().skip(first + 1) {
                if other.party.context == sub.party.context {
                    let bodies = [&sub.party.body, &other.party.body];
                    let types = [typed.parties[first], typed.parties[second]];
                    self.share_infix(bodies, types);
                    let patterns = bodies.map(|it| shape::blank(&self.engine.patterns.loosen(it)));
                    let call =
                        Call::new(patterns, types, CallKind::SubRule, sub.span.to(other.span));
                    self.ask(Call { site: Some(site), ..call });
                }
            }
        }
    }

    fn type_primitive(&mut self, rule: &Rule, environment: &Environment) -> Solved {
        let of = |name: &str| environment[&Var::new(name)];
        let equal = match &rule.primitive {
            None => Vec::new(),
            Some(Primitive::Dup) => vec![(of("orig"), of("copy"))],
            Some(Primitive::Eq) => {
                vec![(of("p"), self.written_type(&Atom::new("Bool").into())?)]
            }
            Some(Primitive::ReadFile) => {
                let text = self.written_type(&Term::list([Atom::new("Char").into()]))?;
                self.require_still_data(&[text], rule.span);
                vec![(of("path"), text), (of("contents"), text)]
            }
            Some(_) => {
                let why = "a registered primitive does not say what types it takes";
                self.obstruct(Obstacle::Unsupported(rule.span, why));
                Vec::new()
            }
        };
        // The variables are still fresh, so this cannot clash.
        _ = self.store.unify_all(equal, Mixing::Open);
        Ok(())
    }

    /// A written type, like a pattern, cannot hold numbers or lists if rules rewrite them.
    pub(crate) fn require_still_data(&mut self, types: &[Type], span: Span) {
        let moves = |it| {
            [Constructor::SUCCESSOR, Constructor::CONS].contains(&it)
                && self.engine.data.owner(it).is_none()
        };
        let parts = self.store.reachable(types).into_iter();
        if parts.flat_map(|ty| &self.store.node(ty).alternatives).any(|it| moves(it.constructor)) {
            self.obstruct(Obstacle::Unsupported(span, MOVING_DATA));
        }
    }
}
