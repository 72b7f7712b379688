//! Spells an explanation out in steps of the rule tables, which check each one.

use aleph_checker::equiv::{Call, Explanation, Link, Rewrite};
use aleph_semantics::{Action, Builder, Entry, Id, Refusal, Step, Tables, Way};
use aleph_syntax::{DefId, Term};

use super::stand_ins::StandIns;
use super::{EquivVerdict, Gap, Reason, primitive_of, way};

pub(super) fn confirm(
    tables: &Tables,
    stand_ins: &StandIns,
    ends: [Term; 2],
    explanation: &Explanation,
    max_steps: u64,
) -> EquivVerdict {
    let [start, end] = ends.map(|body| vec![Entry::alone(body)]);
    let derive = || {
        let builder = Builder::new(tables, &start)?;
        let todo = vec![Task::Chain(0, false)];
        let mut scribe = Scribe { tables, stand_ins, explanation, builder, todo, term: Id(0) };
        while let Some(task) = scribe.todo.pop() {
            scribe.perform(task)?;
            if scribe.builder.checker().firings().steps() > max_steps {
                return Err(EquivVerdict::Undecided(Reason::Steps(max_steps)));
            }
        }
        let mut derivation = scribe.builder.into_derivation()?;
        derivation.end = end;
        let firings = tables.check(&derivation)?;
        Ok(EquivVerdict::Connected(derivation, Box::new(firings)))
    };
    let (Ok(verdict) | Err(verdict)) = derive();
    verdict
}

impl From<Refusal> for EquivVerdict {
    fn from(refusal: Refusal) -> EquivVerdict {
        EquivVerdict::Refused(refusal)
    }
}

/// Each `bool` says whether the thing is read backward, and each [`Id`] is a mediator.
enum Task<'e> {
    Chain(usize, bool),
    Link(&'e Link, bool),
    Unfocus,
    Create(Id, &'e Call, bool),
    Consume(Id, &'e Call, bool),
    Finish(Id, &'e Rewrite),
}

struct Scribe<'a> {
    tables: &'a Tables<'a>,
    stand_ins: &'a StandIns,
    explanation: &'a Explanation,
    builder: Builder<'a>,
    /// The next is last.
    todo: Vec<Task<'a>>,
    /// The term that is moving: the innermost one.
    term: Id,
}

impl<'a> Scribe<'a> {
    fn perform(&mut self, task: Task<'a>) -> Result<(), EquivVerdict> {
        match task {
            Task::Chain(chain, back) => {
                let links = self.explanation.chains[chain].iter();
                self.schedule(links.map(|link| Task::Link(link, back)), back);
            }
            Task::Link(&Link::Inside { position, chain }, back) => {
                self.builder.focus(self.term, &[position])?;
                self.todo.extend([Task::Unfocus, Task::Chain(chain, back)]);
            }
            Task::Unfocus => self.builder.unfocus(self.term, 1)?,
            Task::Link(Link::Rule { rewrite, reversed }, back) => {
                let back = back != *reversed;
                self.keep_stand_ins_from(rewrite.definition)?;
                let facing = way(rewrite.sides[usize::from(back)]);
                let mediator = self.builder.begin(rewrite.definition, facing, &[self.term])?;
                self.todo.push(Task::Finish(mediator, rewrite));
                let calls = rewrite.calls.iter().map(|it| Task::Create(mediator, it, back));
                self.schedule(calls, back);
            }
            Task::Create(mediator, call, back) => {
                for &variable in if back { &call.elided } else { &call.copied } {
                    self.builder.copy(mediator, variable)?;
                }
                let party = if back { call.consume } else { call.create };
                self.term = self.builder.create(mediator, party)?;
                self.todo.push(Task::Consume(mediator, call, back));
                self.todo.push(Task::Chain(call.chain, back));
            }
            Task::Consume(mediator, call, back) => {
                let party = if back { call.create } else { call.consume };
                self.builder.consume(mediator, party, self.term)?;
                for &variable in if back { &call.copied } else { &call.elided } {
                    self.builder.elide(mediator, variable)?;
                }
            }
            Task::Finish(mediator, rewrite) => {
                // `finish` turns the mediator round, so leaving by the way in takes a second turn.
                if rewrite.sides[0] == rewrite.sides[1] {
                    self.builder.step(Step::new(Action::Rev2 { mediator }, Way::Forward))?;
                }
                self.term = self.builder.finish(mediator)?[0];
                self.keep_stand_ins_from(rewrite.definition)?;
            }
        }
        Ok(())
    }

    fn schedule(&mut self, tasks: impl DoubleEndedIterator<Item = Task<'a>>, back: bool) {
        if back { self.todo.extend(tasks) } else { self.todo.extend(tasks.rev()) }
    }

    /// The one premise of "for all values" that the step checker does not see to.
    fn keep_stand_ins_from(&self, definition: DefId) -> Result<(), EquivVerdict> {
        let primitive = primitive_of(self.tables, definition);
        if primitive.is_some()
            && self.stand_ins.are_seen_by(primitive, [&self.builder.body(self.term)?])
        {
            return Err(EquivVerdict::Undecided(Reason::Gap(definition, Gap::PrimitiveOnVariable)));
        }
        Ok(())
    }
}
