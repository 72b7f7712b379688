//! What any run of a relation guarantees: the sorts of its results, and which come back unchanged.
//!
//! A summary starts by promising everything, and is weakened until each rule keeps it, given the
//! summaries of the sub-rules. The last such check is its proof, by induction on the run.

use std::rc::Rc;

use aleph_semantics::proof::{Change, End, Fact, Goal, Inference, SortId, Statement, Term, shape};

use super::Prover;
use super::branch::{Branch, Note};
use super::sort_table::{VALUE, least};

/// How deep relations that are passed to relations are told apart.
const MAX_NESTING: usize = 3;

/// A family of runs: the variables of `near` are numbered first, and have these sorts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) end: End,
    pub(super) near: Term,
    pub(super) far: Term,
    pub(super) sorts: Vec<SortId>,
}

/// A summary that is still being weakened.
pub(super) struct Unsettled {
    call: Call,
    lemma: usize,
    /// For each variable of the far end, once a rule is found that can complete.
    results: Option<Vec<Guarantee>>,
}

#[derive(Clone, PartialEq)]
struct Guarantee {
    /// The parts of the near end that it equals.
    copies: Vec<Term>,
    sorts: Vec<SortId>,
}

impl Call {
    pub(super) fn run(&self) -> Fact {
        let (first, last) = self.end.ordered(self.near.clone(), self.far.clone());
        Fact::Runs(first, last)
    }

    pub(super) fn sorted(&self) -> Vec<Fact> {
        let stated = self.sorts.iter().zip(0..).filter(|(sort, _)| **sort != VALUE);
        stated.map(|(&sort, var)| Fact::Sorted(Term::Var(var), sort)).collect()
    }

    fn variables(&self) -> u32 {
        (self.sorts.len() + self.far.variables().len()) as u32
    }
}

impl Prover {
    /// The family of a run from `near`, and the values of the family's near variables.
    pub(super) fn call(
        &self,
        branch: &Branch,
        end: End,
        near: &Term,
        far: &Term,
    ) -> (Call, Vec<Term>) {
        let mut values = Vec::new();
        let near =
            Term::composite(near.items().iter().map(|item| self.blank(item, 0, &mut values)));
        let sorts = values.iter().map(|value| self.sort_of(branch, value)).collect();
        let mut numbers = values.len() as u32..;
        let far = self
            .far_shape(end.other(), far)
            .map(&mut |_| Term::Var(numbers.next().unwrap_or_default()));
        (Call { end, near, far, sorts }, values)
    }

    /// The body's shape, with as many of its constructors as show that a loop ends there.
    fn far_shape(&self, end: End, body: &Term) -> Term {
        let blank = shape(body);
        if body.name().is_none() || self.theory.is_at(end, &blank) || !self.theory.is_at(end, body)
        {
            return blank;
        }
        let mut items = body.items().to_vec();
        for (at, blank) in blank.items().iter().enumerate() {
            let whole = items[at].clone();
            let top = whole.items().iter().enumerate();
            let top = top.map(|(at, it)| if at == 0 { it.clone() } else { Term::Var(0) });
            for item in [blank.clone(), Term::composite(top), whole.clone()] {
                items[at] = item;
                if whole.is_instance_of(&distinct(&items[at]))
                    && self.theory.is_at(end, &Term::composite(items.clone()))
                {
                    break;
                }
            }
        }
        Term::composite(items)
    }

    /// An item with a variable for each part that is data, since the names of relations steer a run.
    fn blank(&self, item: &Term, nesting: usize, values: &mut Vec<Term>) -> Term {
        let is_relation = match item.head() {
            Term::Atom(name) => self.theory.rules_named(*name).next().is_some(),
            _ => !item.items().is_empty(),
        };
        match item.items() {
            _ if item.is_unit() => item.clone(),
            [] if is_relation => item.clone(),
            items if is_relation && nesting < MAX_NESTING => {
                Term::composite(items.iter().map(|it| self.blank(it, nesting + 1, values)))
            }
            _ => {
                values.push(item.clone());
                Term::Var(values.len() as u32 - 1)
            }
        }
    }

    /// Uses the summary of a run that has an end whose sorts are known, or failing that of any.
    pub(super) fn summarise_next(&mut self, branch: &mut Branch) -> bool {
        let waiting = || branch.runs().filter(|run| !branch.notes[run.0].is_summarised);
        let typed = |end: End| {
            Some((end, waiting().find(|run| branch.is_typed(end.ordered(run.1, run.2).0))?))
        };
        let any = || Some((End::First, waiting().next()?));
        let Some((end, (at, first, last))) =
            typed(End::First).or_else(|| typed(End::Last)).or_else(any)
        else {
            return false;
        };
        let run = (first.clone(), last.clone());
        let (near, far) = end.ordered(run.0.clone(), run.1.clone());
        branch.notes[at].is_summarised = true;
        branch.mark_typed(&far);
        if near.name().is_none() {
            self.advance(branch, Inference::Call { run, end }, Note::default());
            return true;
        }
        // A summary may rest on summaries only for runs that are shorter than its own.
        let is_shorter = branch.goal.origins()[at].iter().any(|it| it.1 == Change::Smaller);
        if !is_shorter && self.unsettled.iter().any(|it| it.lemma == branch.lemma) {
            return true;
        }
        let (call, mut values) = self.call(branch, end, &near, &far);
        let mut results = Default::default();
        if call.far.matches(&far, &mut results) {
            values.extend(results.into_values());
            let lemma = self.summary(call);
            let says_more = |fact: &Fact| !branch.goal.holds(&self.theory, &fact.with(&values));
            if self.statements[lemma].conclusions.iter().any(says_more) {
                self.advance(branch, Inference::Use { lemma, values }, Note::default());
            }
        }
        true
    }

    /// The lemma that summarises these runs. It is settled, unless another summary is asking.
    pub(super) fn summary(&mut self, call: Call) -> usize {
        if let Some(&lemma) = self.summaries.get(&call) {
            return lemma;
        }
        let premises = [vec![call.run()], call.sorted()].concat();
        let lemma = self.new_lemma(Statement {
            universals: call.variables(),
            premises,
            conclusions: absurd(),
        });
        self.summaries.insert(call.clone(), lemma);
        self.unsettled.push(Unsettled { call, lemma, results: None });
        if self.unsettled.len() == 1 {
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                let mut position = 0;
                while position < self.unsettled.len() {
                    has_changed |= self.weaken(position);
                    position += 1;
                }
            }
            self.unsettled.clear();
        }
        lemma
    }

    /// Keeps what holds in each case of the run, and says whether that is less than before.
    fn weaken(&mut self, position: usize) -> bool {
        let Unsettled { call, lemma, results: before } = &self.unsettled[position];
        let (call, lemma, before) = (call.clone(), *lemma, before.clone());
        let goal = Goal::assuming(&self.statements[lemma]).ok().flatten();
        let mut root = Branch::new(
            lemma,
            goal.expect("a summary's premises are plain"),
            call.sorts.len() as u32,
        );
        root.notes[0].is_summarised = true;
        let unfold = Inference::Unfold {
            run: call.end.ordered(call.near.clone(), call.far.clone()),
            end: call.end,
        };
        let is_affordable = self.unsettled.len() < MAX_UNSETTLED;
        let cases =
            if is_affordable { self.fork(&mut root, unfold, Note::default()) } else { None };
        let mut results = before.clone();
        let count = call.far.variables().len();
        if cases.is_none() {
            results = Some(vec![Guarantee { copies: Vec::new(), sorts: vec![VALUE] }; count]);
        }
        let mut ends = Vec::new();
        for mut case in cases.unwrap_or_else(|| vec![root.clone()]) {
            if !root.steps.is_empty() {
                self.simplify(&mut case);
            }
            if !case.is_closed {
                let found = self.guarantees(&case, &call);
                results = Some(match results {
                    Some(results) => results.into_iter().zip(found).map(common).collect(),
                    None => found,
                });
                let inference = Inference::Done { witnesses: Vec::new() };
                case.steps.push(Rc::new(aleph_semantics::proof::Step {
                    fresh: case.goal.fresh(),
                    inference,
                }));
            }
            ends.extend(case.steps);
        }
        self.proofs[lemma] = [root.steps, ends].concat();
        self.statements[lemma].conclusions =
            results.as_ref().map_or_else(absurd, |it| self.promises(&call, it));
        let has_changed = results != before;
        self.unsettled[position].results = results;
        has_changed
    }

    fn guarantees(&self, case: &Branch, call: &Call) -> Vec<Guarantee> {
        let values = case.goal.universals();
        let value_of = |part: &Term| part.map(&mut |var| values[var as usize].clone());
        let guarantee = |result: &Term| Guarantee {
            copies: call
                .near
                .parts()
                .into_iter()
                .filter(|part| value_of(part) == *result)
                .cloned()
                .collect(),
            sorts: match case.goal.is_value(&self.theory, result) {
                true => self.sorts_of(case, result),
                false => vec![VALUE],
            },
        };
        values[call.sorts.len()..].iter().map(guarantee).collect()
    }

    fn promises(&self, call: &Call, results: &[Guarantee]) -> Vec<Fact> {
        let promise = |(result, var): (&Guarantee, u32)| {
            let (sorts, copy) = (self.theory.sorts(), result.copies.first());
            let sort = least(sorts, &result.sorts);
            let is_implied = sort == VALUE
                || matches!(copy, Some(Term::Var(it)) if sorts.is_subset(call.sorts[*it as usize], sort));
            // Undoing a `Dup` gives the copy, and so shows that the infix comes back too.
            let copies = result.copies.iter().map(|part| Fact::Equal(Term::Var(var), part.clone()));
            let sorted = (!is_implied).then_some(Fact::Sorted(Term::Var(var), sort));
            Vec::from_iter(copies.chain(sorted))
        };
        results.iter().zip(call.sorts.len() as u32..).flat_map(promise).collect()
    }
}

/// The most summaries that are settled together. Past that, they promise nothing.
const MAX_UNSETTLED: usize = 400;

fn distinct(pattern: &Term) -> Term {
    let mut numbers = 0..;
    pattern.map(&mut |_| Term::Var(numbers.next().unwrap_or_default()))
}

fn common((mut kept, other): (Guarantee, Guarantee)) -> Guarantee {
    kept.copies.retain(|it| other.copies.contains(it));
    kept.sorts.retain(|it| other.sorts.contains(it));
    kept
}

/// Conclusions that cannot hold, for a lemma that says that its premises cannot.
pub(super) fn absurd() -> Vec<Fact> {
    let unit = Term::composite([]);
    vec![Fact::Differ(unit.clone(), unit)]
}
