//! A rule's sub-rules as equations on its variables, and when that reading is right.
//!
//! The rule tables follow no plan: a mediator may run any sub-rule, either way, at any time. So a
//! proof may use only the calls that every route needs, and only if no order of calls gives one
//! variable two values. Both are judged as if variables were never used up, which covers every
//! order, with implicit duplication or without.

use std::collections::{BTreeMap, BTreeSet};

use aleph_syntax::{Context, Party, Rule, Var};

type Vars = BTreeSet<Var>;

pub(super) struct Calls {
    pub(super) calls: Vec<Call>,
    /// Whether each sub-rule is one of two with the same opaque context.
    pub(super) paired: bool,
    /// Whether the needed calls lead from either side to the other by themselves.
    pub(super) needed_suffice: bool,
    /// The variables of the left side and of the right.
    heads: [Vars; 2],
}

/// `s = t.`
pub(super) struct Call {
    /// Positions in the rule's sub-rules.
    pub(super) ends: [usize; 2],
    /// Whether every route runs it. One that teaches nothing guards nothing.
    pub(super) needed: bool,
    variables: [Vars; 2],
}

/// A call's position, and the end of it that is created.
pub(super) type Firing = (usize, usize);

impl Calls {
    pub(super) fn of(rule: &Rule) -> Calls {
        let variables = |parties: &[Party]| parties.iter().flat_map(Party::variables).collect();
        let heads = [variables(&rule.inputs), variables(&rule.outputs)];
        let pairs = pairs(rule);
        let mut uses = vec![0; rule.sub_rules.len()];
        pairs.iter().flatten().for_each(|&end| uses[end] += 1);
        let call = |ends: [usize; 2]| {
            let variables = ends.map(|at| Vars::from_iter(rule.sub_rules[at].party.variables()));
            Call { ends, needed: false, variables }
        };
        let calls = pairs.into_iter().map(call).collect();
        let paired = uses.iter().all(|&count| count == 1);
        let mut this = Calls { calls, paired, needed_suffice: false, heads };
        for at in 0..this.calls.len() {
            this.calls[at].needed = paired && !this.connect(&|call| call != at);
        }
        this.needed_suffice = this.connect(&|call| this.calls[call].needed);
        this
    }

    /// The calls in an order in which they can run from one side of the head, 0 for the left.
    pub(super) fn order(&self, side: usize, usable: &dyn Fn(usize) -> bool) -> (Vec<Firing>, Vars) {
        let (mut order, mut known) = (Vec::new(), self.heads[side].clone());
        let mut waiting: Vec<usize> = (0..self.calls.len()).filter(|&at| usable(at)).collect();
        loop {
            let before = waiting.len();
            waiting.retain(|&at| {
                let variables = &self.calls[at].variables;
                let Some(end) = variables.iter().position(|it| it.is_subset(&known)) else {
                    return true;
                };
                known.extend(&variables[1 - end]);
                order.push((at, end));
                false
            });
            if waiting.len() == before {
                return (order, known);
            }
            // Calls are mostly written in order, for one direction or the other.
            waiting.reverse();
        }
    }

    /// The calls that lead from a side of the head to where `firing` can run, and the variables
    /// that are then known besides its own.
    pub(super) fn lead_up(&self, side: usize, firing: Firing) -> Option<(Vec<Firing>, Vars)> {
        let own = &self.calls[firing.0].variables[firing.1];
        let (mut order, mut wanted) = (self.order(side, &|at| at != firing.0).0, own.clone());
        order.reverse();
        order.retain(|&(at, end)| {
            let call = &self.calls[at];
            let helps = call.changed(1 - end).any(|var| wanted.contains(&var));
            wanted.extend(call.variables[end].iter().filter(|_| helps));
            helps
        });
        order.reverse();
        let known = order.iter().fold(self.heads[side].clone(), |known, &(at, end)| {
            let variables = &self.calls[at].variables;
            &(&known - &variables[end]) | &variables[1 - end]
        });
        own.is_subset(&known).then(|| (order, &known - own))
    }

    /// Whether this sub-rule can be the first of its call to be created, from a side of the head.
    pub(super) fn may_create(&self, side: usize, sub_rule: usize) -> bool {
        let (_, known) = self.order(side, &|at| !self.calls[at].ends.contains(&sub_rule));
        let ends = self.calls.iter().flat_map(|call| call.ends.iter().zip(&call.variables));
        ends.filter(|(end, _)| **end == sub_rule).all(|(_, wanted)| wanted.is_subset(&known))
    }

    fn connect(&self, usable: &dyn Fn(usize) -> bool) -> bool {
        [0, 1].iter().all(|&side| self.heads[1 - side].is_subset(&self.order(side, usable).1))
    }

    /// Whether all orders of calls agree on the value of each variable, given that each call is a
    /// partial bijection that leaves its [`Call::kept`] variables alone.
    ///
    /// They can disagree only where a call yields a variable that can be learned without it. That
    /// is usual, as in `` `< m n` b `` when `b` is given. It does no harm if each such value
    /// travels alone, through one-to-one calls that form a tree: then it can only retrace its
    /// steps, and a wrong one can be neither used nor got rid of.
    pub(super) fn agree(&self) -> bool {
        self.paired && [0, 1].iter().all(|&side| self.travel_alone(self.learned_twice(side)))
    }

    fn learned_twice(&self, side: usize) -> Vec<Var> {
        let mut twice = Vec::new();
        for (at, call) in self.calls.iter().enumerate() {
            let (_, known) = self.order(side, &|other| other != at);
            for end in [0, 1].into_iter().filter(|&end| call.variables[end].is_subset(&known)) {
                twice.extend(call.changed(1 - end).filter(|var| known.contains(var)));
            }
        }
        twice
    }

    fn travel_alone(&self, seeds: Vec<Var>) -> bool {
        seeds.into_iter().all(|seed| {
            let (mut tree, mut edges) = (BTreeSet::from([Some(seed)]), BTreeSet::new());
            let mut pending = vec![seed];
            while let Some(var) = pending.pop() {
                for (at, call) in self.calls.iter().enumerate() {
                    if call.variables.iter().all(|end| !end.contains(&var)) || !edges.insert(at) {
                        continue;
                    }
                    let ends = [0, 1].map(|end| call.changed(end).collect::<Vec<_>>());
                    let Some(end) = ends.iter().position(|it| *it == [var]) else { return false };
                    let next = ends[1 - end].first().copied();
                    if ends[1 - end].len() > 1 || !tree.insert(next) {
                        return false;
                    }
                    pending.extend(next);
                }
            }
            let tree: Vars = tree.into_iter().flatten().collect();
            self.calls.iter().all(|call| call.kept().all(|var| !tree.contains(&var)))
                && self.heads.iter().all(|head| head.intersection(&tree).count() <= 1)
        })
    }
}

impl Call {
    /// The variables that stand on both sides.
    pub(super) fn kept(&self) -> impl Iterator<Item = Var> {
        self.variables[0].intersection(&self.variables[1]).copied()
    }

    fn changed(&self, end: usize) -> impl Iterator<Item = Var> {
        self.variables[end].difference(&self.variables[1 - end]).copied()
    }
}

/// Each two sub-rules that share an opaque context.
pub(super) fn pairs(rule: &Rule) -> Vec<[usize; 2]> {
    let mut slots: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
    let mut pairs = Vec::new();
    for (at, sub_rule) in rule.sub_rules.iter().enumerate() {
        if let Context::Opaque(slot) = sub_rule.party.context {
            let earlier = slots.entry(slot).or_default();
            pairs.extend(earlier.iter().map(|&first| [first, at]));
            earlier.push(at);
        }
    }
    pairs
}
