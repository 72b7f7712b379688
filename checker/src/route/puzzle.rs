//! A search problem over bits: actions with needs and effects, a start and a goal.

use petgraph::unionfind::UnionFind;

use super::flow::Transition;

/// That a bit has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fact(pub(super) usize);

pub(super) struct Action {
    pub(super) transition: Transition,
    pub(super) cost: u64,
    pub(super) needs: Vec<Fact>,
    /// If one action needs the opposite of an effect, then all with that effect do.
    pub(super) effects: Vec<Fact>,
}

#[derive(Default)]
pub(super) struct Puzzle {
    pub(super) start: Vec<bool>,
    pub(super) goal: Vec<Fact>,
    pub(super) actions: Vec<Action>,
}

/// The steps that a search may still take.
pub(super) struct Budget(pub(super) u64);

pub(super) enum Unsolved {
    /// There is no solution. These goals were unmet in the nearest state found.
    Unmet(Vec<Fact>),
    Limit,
}

impl Puzzle {
    /// A cheapest solution, and its cost.
    pub(super) fn solve(self, budget: &mut Budget) -> Result<(Vec<Transition>, u64), Unsolved> {
        let (mut route, mut cost, mut unmet) = (Vec::new(), 0, Vec::new());
        for (part, bits) in self.independent_parts() {
            match super::search::cheapest(&part, budget) {
                Ok(actions) => {
                    route.extend(actions.iter().map(|&at| part.actions[at].transition));
                    cost += actions.iter().map(|&at| part.actions[at].cost).sum::<u64>();
                }
                Err(Unsolved::Unmet(facts)) => {
                    unmet
                        .extend(facts.iter().map(|fact| Fact::new(bits[fact.bit()], fact.value())));
                }
                Err(Unsolved::Limit) if unmet.is_empty() => return Err(Unsolved::Limit),
                Err(Unsolved::Limit) => break,
            }
        }
        if unmet.is_empty() { Ok((route, cost)) } else { Err(Unsolved::Unmet(unmet)) }
    }

    /// Puzzles that share no bit that can change, each with the bits that its own stand for.
    fn independent_parts(mut self) -> Vec<(Puzzle, Vec<usize>)> {
        let start = self.start;
        let holds = |fact: &Fact| start[fact.bit()] == fact.value();
        let mut changes = vec![false; start.len()];
        for effect in self.actions.iter().flat_map(|action| &action.effects) {
            changes[effect.bit()] |= !holds(effect);
        }
        let mut groups = UnionFind::new(start.len());
        self.actions.retain_mut(|action| {
            action.effects.retain(|fact| changes[fact.bit()]);
            action.needs.retain(|fact| changes[fact.bit()] || !holds(fact));
            let possible = action.needs.iter().all(|fact| changes[fact.bit()]);
            let Some(first) = action.effects.first().filter(|_| possible) else { return false };
            let facts = action.needs.iter().chain(&action.effects);
            facts.for_each(|fact| _ = groups.union(first.bit(), fact.bit()));
            true
        });

        // A group whose goals hold from the start needs no search. The rest go in the order written.
        let mut wanted = vec![false; start.len()];
        let unmet = self.goal.iter().filter(|fact| !holds(fact)).map(|fact| fact.bit());
        unmet.clone().for_each(|bit| wanted[groups.find_mut(bit)] = true);
        let (mut parts, mut part_of) = (Vec::new(), vec![None; start.len()]);
        for bit in self.actions.iter().map(|action| action.effects[0].bit()).chain(unmet) {
            let root = groups.find_mut(bit);
            if std::mem::take(&mut wanted[root]) {
                part_of[root] = Some(parts.len());
                parts.push((Puzzle::default(), Vec::new()));
            }
        }
        let mut renumbered = vec![0; start.len()];
        for (bit, &value) in start.iter().enumerate() {
            part_of[bit] = part_of[groups.find_mut(bit)];
            let Some(part) = part_of[bit] else { continue };
            let (puzzle, bits) = &mut parts[part];
            renumbered[bit] = bits.len();
            bits.push(bit);
            puzzle.start.push(value);
        }
        let renumber = |fact: Fact| Fact::new(renumbered[fact.bit()], fact.value());
        for fact in self.goal {
            if let Some(part) = part_of[fact.bit()] {
                parts[part].0.goal.push(renumber(fact));
            }
        }
        for mut action in self.actions {
            let Some(part) = part_of[action.effects[0].bit()] else { continue };
            let facts = action.needs.iter_mut().chain(&mut action.effects);
            facts.for_each(|fact| *fact = renumber(*fact));
            parts[part].0.actions.push(action);
        }
        parts
    }
}

impl Fact {
    pub(super) fn new(bit: usize, value: bool) -> Fact {
        Fact(2 * bit + usize::from(value))
    }

    pub(super) fn bit(self) -> usize {
        self.0 / 2
    }

    pub(super) fn value(self) -> bool {
        self.0 % 2 == 1
    }

    pub(super) fn opposite(self) -> Fact {
        Fact(self.0 ^ 1)
    }
}

impl Budget {
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Unsolved> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(Unsolved::Limit)?;
        Ok(())
    }
}
