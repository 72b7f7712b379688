//! Runs a body, on a stack of its own.

use std::sync::Arc;

use aleph_checker::Checked;
use aleph_syntax::Term;

use super::compare::{Answer, Need};
use super::compile::{CONCURRENT, Compiled, Step, Way};
use super::pattern::{Matcher, Part, Pattern, Scope};
use super::select::{Choice, Selector};
use super::store::{Id, Memo, Store};

const NESTED: &str = "it needs a computation that is nested in a term";
const OVERLAP: &str = "it meets an overlap of rules";

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// At this body, which is the start if no rule moves that.
    Halts(Id),
    /// That includes a start that is not halting.
    Stalls,
    Needs(Need),
    Limit,
    /// The machine cannot tell what the evaluator would do, for this reason.
    Unsupported(&'static str),
}

/// The symbolic evaluator for one program.
///
/// Its memory grows with its work. To start afresh, keep a clone of the new machine: that is cheap,
/// and the terms and patterns made before it mean the same in both.
#[derive(Clone)]
pub(crate) struct Machine {
    program: Arc<Compiled>,
    matcher: Matcher,
    selector: Selector,
    frames: Vec<Frame>,
    /// The slots of all the frames, and room for one more.
    slots: Vec<Id>,
    built: Vec<Id>,
}

/// A call that has not ended.
#[derive(Clone, Copy)]
struct Frame {
    start: Id,
    /// How often assumptions had been relied on when it began.
    reliance: u64,
    way: usize,
    next_step: usize,
    first_slot: usize,
}

impl Machine {
    pub(crate) fn new(checked: &Checked) -> Machine {
        let mut store = Store::new();
        let program = Arc::new(Compiled::new(checked, &mut store));
        let (selector, frames, slots, built) = Default::default();
        store.work = 0;
        Machine { program, matcher: Matcher::new(store), selector, frames, slots, built }
    }

    /// Where terms are made and read.
    pub(crate) fn terms(&mut self) -> &mut Store {
        &mut self.matcher.store
    }

    /// All the work so far. A rule application takes about ten.
    pub(crate) fn work(&self) -> u64 {
        self.matcher.store.work
    }

    /// From now on the two terms of each of these pairs differ, and nothing else is assumed.
    pub(crate) fn assume_apart(&mut self, pairs: &[(Id, Id)]) {
        self.matcher.comparer.assume_apart(pairs);
    }

    pub(crate) fn equal(&mut self, left: Id, right: Id) -> Answer {
        self.matcher.equal(left, right)
    }

    /// Whether every composite of this length and first item is a value, if its items are.
    pub(crate) fn is_constructor(&self, items: &[Term]) -> bool {
        self.program.shapes.is_constructor(items)
    }

    /// A pattern for [`Machine::matches`], which gives its new variables values.
    pub(crate) fn pattern(&mut self, term: &Term, scope: &mut Scope) -> Pattern {
        let is_constructor = |items: &[Term]| self.program.shapes.is_constructor(items);
        Pattern::new(term, &mut self.matcher.store, is_constructor, |it| scope.learn(it))
    }

    /// A pattern for [`Machine::instantiate`].
    pub(crate) fn template(&mut self, term: &Term, scope: &mut Scope) -> Pattern {
        let is_constructor = |items: &[Term]| self.program.shapes.is_constructor(items);
        Pattern::new(term, &mut self.matcher.store, is_constructor, |it| (scope.slot(it), None))
    }

    pub(crate) fn matches(&mut self, pattern: &Pattern, term: Id, slots: &mut [Id]) -> Answer {
        self.matcher.matches(pattern, term, slots)
    }

    /// Fills in a template, and runs nothing.
    pub(crate) fn instantiate(&mut self, template: &Pattern, slots: &[Id]) -> Id {
        self.built.clear();
        for part in &template.parts {
            match *part {
                Part::Slot(slot) => self.built.push(slots[slot]),
                Part::Constant(constant) => self.built.push(constant),
                Part::Composite { length, .. } => {
                    self.matcher.store.close(&mut self.built, length);
                }
            }
        }
        self.built[0]
    }

    /// Runs a body to its other halting state, with about this much more [work](Machine::work).
    pub(crate) fn run(&mut self, body: Id, work: u64) -> End {
        let program = Arc::clone(&self.program);
        if program.moves_numbers {
            return End::Unsupported("the program has rules on numbers");
        }
        self.frames.clear();
        let deadline = self.work().saturating_add(work);
        let end = self.check_nested(body).and_then(|()| self.execute(&program, body, deadline));
        if end == Err(End::Stalls) {
            while let Some(Frame { start, reliance, .. }) = self.frames.pop() {
                self.remember(start, Memo::Stalls, reliance);
            }
        }
        end.map_or_else(|end| end, End::Halts)
    }

    fn execute(&mut self, program: &Compiled, body: Id, deadline: u64) -> Result<Id, End> {
        let mut returned = self.call(body)?;
        while let Some(&Frame { way, mut next_step, first_slot, .. }) = self.frames.last() {
            let (depth, steps) = (self.frames.len(), &program.ways[way].steps);
            if let Some(end) = returned.take()
                && let Step::Call(_, slot) = steps[next_step - 1]
            {
                self.slots[first_slot + slot] = end;
            }
            while next_step < steps.len() && self.frames.len() == depth {
                self.step(&steps[next_step], first_slot)?;
                next_step += 1;
            }
            self.frames[depth - 1].next_step = next_step;
            if self.frames.len() == depth {
                returned = self.finish_rule(&program.ways)?;
            }
            if self.work() > deadline {
                return Err(End::Limit);
            }
        }
        Ok(returned.expect("the last frame has returned"))
    }

    fn step(&mut self, step: &Step, first_slot: usize) -> Result<(), End> {
        let slots = &mut self.slots[first_slot..];
        match *step {
            Step::Call(ref body, slot) => {
                let body = self.build(body, first_slot)?;
                if let Some(end) = self.call(body)? {
                    self.slots[first_slot + slot] = end;
                }
            }
            Step::Match(slot, ref pattern) => {
                require(self.matcher.matches(pattern, slots[slot], slots))?
            }
            Step::Copy { original, copy } => slots[copy] = slots[original],
            Step::Compare { left, right, verdict } => {
                slots[verdict] = match self.matcher.equal(slots[left], slots[right]) {
                    Answer::Yes => Id::TRUE,
                    Answer::No => Id::FALSE,
                    Answer::Needs(need) => return Err(End::Needs(need)),
                };
            }
            Step::RequireEqual(a, b) => require(self.matcher.equal(slots[a], slots[b]))?,
            Step::Unsupported(why) => return Err(End::Unsupported(why)),
        }
        Ok(())
    }

    /// What a body halts at, or else pushes a frame for it.
    fn call(&mut self, start: Id) -> Result<Option<Id>, End> {
        if start.is_stored() {
            let (node, comparer) = (self.matcher.store.node(start), &mut self.matcher.comparer);
            if node.assumptions == 0 || node.assumptions == comparer.assumptions {
                comparer.reliance += u64::from(node.assumptions != 0);
                match node.memo {
                    Memo::Halts(end) => return Ok(Some(end)),
                    Memo::Stalls => return Err(End::Stalls),
                    Memo::Unknown => {}
                }
            }
        }
        let (reliance, first_slot) = (self.matcher.comparer.reliance, self.free_slot());
        match self.choose(start, None, first_slot) {
            Choice::Fire(way) => {
                self.frames.push(Frame { start, reliance, way, next_step: 0, first_slot });
                Ok(None)
            }
            Choice::Rest | Choice::Stall if self.may_react(start, first_slot) => {
                Err(End::Unsupported(CONCURRENT))
            }
            Choice::Rest => Ok(Some(start)),
            other => Err(stop(&other)),
        }
    }

    /// Builds the other side of the innermost rule. Then its call halts, or goes on by another rule.
    fn finish_rule(&mut self, ways: &[Way]) -> Result<Option<Id>, End> {
        let innermost = self.frames.len() - 1;
        let frame @ Frame { start, reliance, way, first_slot, .. } = self.frames[innermost];
        let term = self.build(&ways[way].to, first_slot)?;
        let must_halt = self.program.is_deterministic && ways[way ^ 1].starts_halting;
        match if must_halt { Choice::Rest } else { self.choose(term, Some(way ^ 1), first_slot) } {
            Choice::Rest => {
                self.frames.pop();
                self.remember(start, Memo::Halts(term), reliance);
                self.remember(term, Memo::Halts(start), reliance);
                Ok(Some(term))
            }
            Choice::Fire(way) => {
                self.frames[innermost] = Frame { way, next_step: 0, ..frame };
                Ok(None)
            }
            other => Err(stop(&other)),
        }
    }

    /// Fills in a body. Each composite nested in it must be a value.
    fn build(&mut self, body: &Pattern, first_slot: usize) -> Result<Id, End> {
        self.built.clear();
        let mut left = body.parts.len();
        for part in &body.parts {
            left -= 1;
            match *part {
                Part::Slot(slot) => self.built.push(self.slots[first_slot + slot]),
                Part::Constant(constant) => self.built.push(constant),
                Part::Composite { length, is_constructor, .. } => {
                    let whole = self.matcher.store.close(&mut self.built, length);
                    if is_constructor && whole.is_stored() {
                        self.matcher.store.node_mut(whole).is_value = true;
                    } else if left > 0 && !self.is_known_value(whole) {
                        self.check_value(whole)?;
                    }
                }
            }
        }
        // A constant takes no work to build, yet a loop through constants must reach the limit.
        self.matcher.store.work += 1;
        Ok(self.built[0])
    }

    /// Checks the composites nested in a caller's body, innermost first.
    fn check_nested(&mut self, body: Id) -> Result<(), End> {
        let (mut pending, mut assumed) = (vec![(body, 0)], rustc_hash::FxHashSet::default());
        while let Some((term, next)) = pending.pop() {
            if let Some(&item) = self.matcher.store.items(term).get(next) {
                pending.push((term, next + 1));
                if !self.is_known_value(item) && !assumed.contains(&item) {
                    pending.push((item, 0));
                }
            } else if !pending.is_empty() {
                self.check_value(term)?;
                assumed.extend((!self.is_known_value(term)).then_some(term));
            }
        }
        Ok(())
    }

    fn is_known_value(&self, term: Id) -> bool {
        !term.is_stored() || self.matcher.store.node(term).is_value
    }

    /// Checks a composite whose items are values.
    fn check_value(&mut self, term: Id) -> Result<(), End> {
        let reliance = self.matcher.comparer.reliance;
        match self.choose(term, None, self.free_slot()) {
            Choice::Rest => {
                let is_certain = self.matcher.comparer.reliance == reliance
                    && self.matcher.store.items(term).iter().all(|&it| self.is_known_value(it));
                self.matcher.store.node_mut(term).is_value = is_certain;
                Ok(())
            }
            Choice::Fire(_) => Err(End::Unsupported(NESTED)),
            other => Err(stop(&other)),
        }
    }

    fn choose(&mut self, term: Id, undoing: Option<usize>, first_slot: usize) -> Choice {
        if self.slots.len() < first_slot + self.program.most_slots {
            self.slots.resize(first_slot + self.program.most_slots, Id::ZERO);
        }
        let slots = &mut self.slots[first_slot..];
        self.selector.choose(&self.program, &mut self.matcher, (term, undoing), slots)
    }

    fn may_react(&mut self, term: Id, first_slot: usize) -> bool {
        let (mut parties, slots) = (self.program.concurrent.iter(), &mut self.slots[first_slot..]);
        parties.any(|party| self.matcher.fit(party, term, slots) != Answer::No)
    }

    fn free_slot(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.first_slot + self.program.ways[frame.way].slots)
    }

    /// If assumptions were relied on since `reliance`, the memo lasts only as long as they do.
    fn remember(&mut self, term: Id, memo: Memo, reliance: u64) {
        if term.is_stored() {
            let (node, comparer) = (self.matcher.store.node_mut(term), &self.matcher.comparer);
            node.memo = memo;
            node.assumptions = if comparer.reliance == reliance { 0 } else { comparer.assumptions };
        }
    }
}

fn require(answer: Answer) -> Result<(), End> {
    match answer {
        Answer::Yes => Ok(()),
        Answer::No => Err(End::Stalls),
        Answer::Needs(need) => Err(End::Needs(need)),
    }
}

/// The end of a run that can neither rest nor fire a rule.
fn stop(choice: &Choice) -> End {
    match *choice {
        Choice::Needs(need) => End::Needs(need),
        Choice::Overlap => End::Unsupported(OVERLAP),
        _ => End::Stalls,
    }
}
