//! The three ways to read a rule as a puzzle. In each, bit `v` says that variable `v` is known.

use super::flow::{Flow, Transition, contains, without};
use super::puzzle::{Action, Budget, Fact, Puzzle, Unsolved};

/// What keeping an action costs, in steps, beside one for each fact. It bounds memory too.
const STEPS_PER_ACTION: usize = 32;

/// Each sub-rule runs whole, uses up what it is given, and yields only what is unknown.
pub(super) fn linear(flow: &Flow, budget: &mut Budget) -> Result<Puzzle, Unsolved> {
    let mut puzzle = between_the_sides(flow);
    for transition in flow.transitions() {
        add(&mut puzzle, linear_action(flow, transition), budget)?;
    }
    Ok(puzzle)
}

/// As [`linear`], but a call may wait in its slot while others run. Further bits say that a slot
/// is full, and which call fills it.
pub(super) fn overlapping(flow: &Flow, budget: &mut Budget) -> Result<Puzzle, Unsolved> {
    let mut puzzle = between_the_sides(flow);
    let mut slot_bit = vec![0; flow.parties.len()];
    for slot in &flow.slots {
        let bit = new_bit(&mut puzzle);
        slot.iter().for_each(|&party| slot_bit[party] = bit);
    }
    for whole in flow.transitions() {
        let (Some(party), Some(_)) = (whole.creates, whole.consumes) else {
            add(&mut puzzle, linear_action(flow, whole), budget)?;
            continue;
        };
        let bits = [slot_bit[party], new_bit(&mut puzzle)];
        let halves =
            [Transition { consumes: None, ..whole }, Transition { creates: None, ..whole }];
        for (half, fills) in halves.into_iter().zip([true, false]) {
            let mut action = linear_action(flow, half);
            action.needs.extend(facts(bits, !fills));
            action.effects.extend(facts(bits, fills));
            add(&mut puzzle, action, budget)?;
        }
    }
    Ok(puzzle)
}

/// A sub-rule may keep what it is given and yield what is known.
///
/// Knowing more then never hurts, so nothing is forgotten here, and no choice of what to keep is
/// searched. Instead a second bit says that a variable is *owed*: the right side lacks it, and the
/// last sub-rule to mention it did not use it up.
pub(super) fn duplicating(flow: &Flow, budget: &mut Budget) -> Result<Puzzle, Unsolved> {
    let count = flow.variables.len();
    let owed = |var: usize| (!contains(&flow.outputs, var)).then_some(count + var);
    let mut puzzle = Puzzle { start: vec![false; 2 * count], ..Puzzle::default() };
    for bit in flow.inputs.iter().flat_map(|&var| owed(var).into_iter().chain([var])) {
        puzzle.start[bit] = true;
    }
    puzzle.goal.extend(facts(flow.outputs.iter().copied(), true));
    puzzle.goal.extend(facts((0..count).filter_map(owed), false));
    for transition in flow.transitions() {
        let (used, yielded) = flow.sides(transition);
        let needs = facts(used.iter().copied(), true).collect();
        let effects = facts(without(yielded, used), true)
            .chain(facts(yielded.iter().copied().filter_map(owed), true))
            .chain(facts(without(used, yielded).filter_map(owed), false))
            .collect();
        let action = Action { transition, cost: flow.cost(transition), needs, effects };
        add(&mut puzzle, action, budget)?;
    }
    Ok(puzzle)
}

fn between_the_sides(flow: &Flow) -> Puzzle {
    let all = 0..flow.variables.len();
    Puzzle {
        start: all.clone().map(|var| contains(&flow.inputs, var)).collect(),
        goal: all.map(|var| Fact::new(var, contains(&flow.outputs, var))).collect(),
        actions: Vec::new(),
    }
}

fn linear_action(flow: &Flow, transition: Transition) -> Action {
    let (used, yielded) = flow.sides(transition);
    let (lost, learned) = (|| without(used, yielded), || without(yielded, used));
    Action {
        transition,
        cost: flow.cost(transition),
        needs: facts(used.iter().copied(), true).chain(facts(learned(), false)).collect(),
        effects: facts(lost(), false).chain(facts(learned(), true)).collect(),
    }
}

fn facts(bits: impl IntoIterator<Item = usize>, value: bool) -> impl Iterator<Item = Fact> {
    bits.into_iter().map(move |bit| Fact::new(bit, value))
}

fn new_bit(puzzle: &mut Puzzle) -> usize {
    let bit = puzzle.start.len();
    puzzle.start.push(false);
    puzzle.goal.push(Fact::new(bit, false));
    bit
}

fn add(puzzle: &mut Puzzle, action: Action, budget: &mut Budget) -> Result<(), Unsolved> {
    budget.spend(STEPS_PER_ACTION + action.needs.len() + action.effects.len())?;
    puzzle.actions.push(action);
    Ok(())
}
