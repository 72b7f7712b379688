//! Puts an input, which may have holes, through a law's premises and conclusions.

use aleph_syntax::{ClauseKind, Law};

use crate::symbolic::{Answer, End, Id, Machine, Need, Pattern, Scope};

/// What a law comes to for an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It meets the premises and the conclusions.
    Holds,
    /// It fails a premise.
    Discarded,
    /// It meets the premises, and fails a conclusion.
    False,
    /// It needs more work than it was given.
    Limit,
    /// Why the symbolic evaluator cannot tell.
    Unsupported(&'static str),
}

pub(super) enum Judged {
    Ends(Verdict),
    Needs(Need, Role),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Premise,
    Conclusion,
}

#[derive(Clone)]
pub(super) struct Judge {
    clauses: Vec<Clause>,
    /// The inputs have the first.
    slots: Vec<Id>,
    /// By the latest input.
    pub(super) premises_met: usize,
}

#[derive(Clone)]
struct Clause {
    kind: ClauseKind,
    role: Role,
    from: Pattern,
    to: Pattern,
    /// Whether it comes from the same statement as the first premise.
    is_of_first_statement: bool,
}

impl Judge {
    pub(super) fn new(law: &Law, machine: &mut Machine) -> Judge {
        let mut scope = Scope::default();
        law.inputs.iter().for_each(|&input| _ = scope.slot(input));
        let premises = law.premises.iter().map(|it| (it, Role::Premise));
        let all = premises.chain(law.conclusions.iter().map(|it| (it, Role::Conclusion)));
        let clauses = Vec::from_iter(all.map(|(clause, role)| {
            let from = machine.template(&clause.from, &mut scope);
            let to = match clause.kind {
                ClauseKind::Stalls => scope.briefly(|scope| machine.pattern(&clause.to, scope)),
                _ => machine.pattern(&clause.to, &mut scope),
            };
            let is_of_first_statement =
                law.premises.first().is_some_and(|it| it.span == clause.span);
            Clause { kind: clause.kind, role, from, to, is_of_first_statement }
        }));
        Judge { clauses, slots: vec![Id::ZERO; scope.slots()], premises_met: 0 }
    }

    pub(super) fn judge(&mut self, machine: &mut Machine, input: Id, work: u64) -> Judged {
        let deadline = machine.work().saturating_add(work);
        let values = machine.terms().items(input).iter().skip(1);
        self.slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value);
        let mut is_first_unmoved = false;
        self.premises_met = 0;
        for (index, Clause { kind, role, from, to, is_of_first_statement }) in
            self.clauses.iter().enumerate()
        {
            let start = machine.instantiate(from, &self.slots);
            let end = match kind {
                ClauseKind::Runs | ClauseKind::Stalls => {
                    let end = machine.run(start, deadline.saturating_sub(machine.work()));
                    is_first_unmoved |= index == 0 && end == End::Halts(start);
                    end
                }
                ClauseKind::Equal | ClauseKind::Differ => End::Halts(start),
                _ => End::Unsupported("the law has a new kind of statement"),
            };
            let answer = match end {
                End::Halts(end) => machine.matches(to, end, &mut self.slots),
                End::Stalls => Answer::No,
                End::Needs(need) => Answer::Needs(need),
                End::Limit => return Judged::Ends(Verdict::Limit),
                End::Unsupported(why) => return Judged::Ends(Verdict::Unsupported(why)),
            };
            let is_denial = matches!(kind, ClauseKind::Stalls | ClauseKind::Differ);
            match answer {
                Answer::Needs(need) => return Judged::Needs(need, *role),
                _ if (answer == Answer::No) == is_denial => {
                    self.premises_met += usize::from(*role == Role::Premise)
                }
                // If no rule moves the first statement, it only chooses the cases.
                _ if *role == Role::Premise || (is_first_unmoved && *is_of_first_statement) => {
                    return Judged::Ends(Verdict::Discarded);
                }
                _ => return Judged::Ends(Verdict::False),
            }
        }
        Judged::Ends(Verdict::Holds)
    }
}
