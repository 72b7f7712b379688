//! Finds the instances of lemmas, and of the induction hypothesis, that bear on a goal.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use aleph_semantics::proof::{Descent, Fact, Inference, Statement, Substitution, Term, descends};

use super::Prover;
use super::branch::{Branch, Note};
use super::schedule::{Action, schedule};
use super::wanted::{Resolution, Supply, is_known, unknown};

/// The most partial matches that are looked at for one lemma.
const MAX_MATCHES: usize = 400;
/// How many uses of lemmas may lead to a run that sets off another.
const MAX_REWRITES: u8 = 3;
/// The most ways in which the uses of the induction hypothesis may combine.
const MAX_CHAINS: usize = 60;

/// How far to go in adding what lemmas say.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    /// Only instances whose premises are all known.
    Known,
    /// Also instances of the induction hypothesis whose premises can be run.
    Hypothesis,
    /// Also those of other lemmas, as rewriting from one side of an equation to the other.
    Rewriting,
}

/// What matching needs to know of a lemma. Sets of premises are bits.
pub(super) struct Triggers {
    /// The variables from which the premises compute the others.
    inputs: Vec<u32>,
    /// For each other variable, the runs that lead to it.
    sources: BTreeMap<u32, u64>,
    /// The positions of the runs among the premises, those that take results first.
    runs: Vec<usize>,
    /// For each side of the lemma's equations, the runs that lead to it, with those that lead to neither.
    sides: Vec<u64>,
}

impl Triggers {
    pub(super) fn of(statement: &Statement) -> Triggers {
        let (mut runs, mut sources) = (Vec::new(), BTreeMap::<u32, u64>::new());
        let bits = |sources: &BTreeMap<u32, u64>, term: &Term| {
            term.variables()
                .iter()
                .filter_map(|var| sources.get(var))
                .fold(0, |all, bits| all | bits)
        };
        for action in schedule(&statement.premises, &mut BTreeSet::new()) {
            if let Action::Run(at, end) = action
                && let Fact::Runs(first, last) = &statement.premises[at]
            {
                let (near, far) = end.ordered(first, last);
                let source = bits(&sources, near) | bit(at);
                near.variables().into_iter().for_each(|var| _ = sources.entry(var).or_insert(0));
                far.variables()
                    .into_iter()
                    .for_each(|var| _ = sources.entry(var).or_insert(source));
                runs.insert(0, at);
            }
        }
        let (mut left, mut right) = (0, 0);
        for fact in &statement.conclusions {
            if let Fact::Equal(a, b) = fact {
                (left, right) = (left | bits(&sources, a), right | bits(&sources, b));
            }
        }
        let all = runs.iter().fold(0, |all, &at| all | bit(at));
        let guards = all & !left & !right;
        let sides = [left, right].into_iter().filter(|&side| side != 0).map(|side| side | guards);
        let inputs =
            (0..statement.universals).filter(|var| sources.get(var).is_none_or(|&it| it == 0));
        Triggers { inputs: inputs.collect(), sources, runs, sides: sides.chain([all]).collect() }
    }
}

fn bit(position: usize) -> u64 {
    1 << position.min(63)
}

#[derive(Clone, Default)]
struct Match {
    values: Substitution,
    /// The premises that are matched.
    premises: u64,
    /// Whether a conclusion is matched with a run that is wanted.
    is_wanted: bool,
    rewrites: u8,
}

struct Instance {
    lemma: usize,
    values: Vec<Term>,
    /// How many of its runs must be added to the goal.
    missing: usize,
    /// Whether a run is matched that takes the result of a missing one, which may well be another.
    is_by_chance: bool,
    rewrites: u8,
}

impl Prover {
    /// Adds what lemmas say, until the goal is proved or a limit is met. It gives what is still wanted.
    pub(super) fn saturate(&mut self, branch: &mut Branch, reach: Reach) -> Resolution {
        let mut resolution = self.finish(branch);
        let mut room = if reach == Reach::Rewriting { 30 } else { 14 };
        for _ in 0..4 {
            if branch.is_closed || !self.has_work() {
                break;
            }
            let lemmas = [branch.lemma].into_iter().chain(self.library.clone());
            let mut instances = Vec::from_iter(
                lemmas.flat_map(|it| self.instances(branch, it, &resolution, reach)),
            );
            instances.sort_by_key(|it| {
                (it.missing > 0, it.lemma != branch.lemma, it.rewrites, it.is_by_chance, it.missing)
            });
            let start = branch.held.len();
            branch.held.extend(instances.iter().map(|it| Term::composite(it.values.clone())));
            let mut has_grown = false;
            for (at, Instance { lemma, missing, rewrites, .. }) in instances.into_iter().enumerate()
            {
                if branch.is_closed || !self.has_work() || missing.max(1) > room {
                    continue;
                }
                let note = Note { rewrites: rewrites + 1, ..Note::default() };
                if self.use_lemma(branch, lemma, branch.held[start + at].items().to_vec(), note) {
                    (has_grown, room) = (true, room - missing.max(1));
                    resolution = self.finish(branch);
                }
            }
            branch.held.truncate(start);
            if !has_grown {
                break;
            }
        }
        resolution
    }

    /// Works toward the lemma's conclusions, and closes the branch if they are reached.
    pub(super) fn finish(&mut self, branch: &mut Branch) -> Resolution {
        if branch.is_closed {
            return Resolution::default();
        }
        let resolution = self.work_toward_conclusions(branch, Supply::Runs(Note::default()));
        if !branch.is_closed && resolution.residue.is_empty() && self.commit(branch, &resolution) {
            let witnesses =
                resolution.values[branch.goal.universals().len()..].iter().map(any_value);
            self.advance(
                branch,
                Inference::Done { witnesses: witnesses.collect() },
                Note::default(),
            );
        }
        resolution
    }

    pub(super) fn work_toward_conclusions(
        &mut self,
        branch: &mut Branch,
        supply: Supply,
    ) -> Resolution {
        let statement = self.statements[branch.lemma].clone();
        let witnesses = (statement.universals..statement.variables()).map(unknown);
        let values = branch.goal.universals().iter().cloned().chain(witnesses).collect();
        self.establish(branch, &statement.conclusions, values, supply)
    }

    /// Establishes the premises of an instance and adds its conclusions, if those are news.
    pub(super) fn use_lemma(
        &mut self,
        branch: &mut Branch,
        lemma: usize,
        values: Vec<Term>,
        note: Note,
    ) -> bool {
        let statement = self.statements[lemma].clone();
        let is_news = |prover: &mut Prover, branch: &mut Branch, values: &[Term]| {
            let witnesses = (statement.universals..statement.variables()).map(unknown);
            let values = values.iter().cloned().chain(witnesses).collect();
            !prover
                .establish(branch, &statement.conclusions, values, Supply::None)
                .residue
                .is_empty()
        };
        if values.iter().all(is_known) && !is_news(self, branch, &values) {
            return false;
        }
        let mut descents = branch.descents.clone();
        if lemma == branch.lemma {
            let descent = branch.goal.descent(lemma, lemma, &statement, &values);
            if let Err(at) = descents.binary_search(&descent) {
                descents.insert(at, descent);
                if !self.descends(&descents[at..=at]) || !self.descends(&descents) {
                    return false;
                }
            }
        }
        let mut trial = branch.clone();
        let resolution =
            self.establish(&mut trial, &statement.premises, values, Supply::Runs(note));
        let is_used = trial.is_closed
            || (resolution.residue.is_empty()
                && self.commit(&mut trial, &resolution)
                && is_news(self, &mut trial, &resolution.values)
                && self.advance(
                    &mut trial,
                    Inference::Use {
                        lemma,
                        values: resolution.values.iter().map(any_value).collect(),
                    },
                    note,
                ));
        if is_used {
            self.normalise(&mut trial);
            *branch = Branch { descents, ..trial };
        }
        is_used
    }

    /// Whether these uses of a lemma within its own proof make an induction.
    fn descends(&mut self, uses: &[Descent]) -> bool {
        self.work += 5 * uses.len() as u64;
        if !self.inductions.contains_key(uses) {
            self.work += 60 * (uses.len() * uses.len()) as u64;
            self.inductions.insert(uses.to_vec(), descends(uses, MAX_CHAINS));
        }
        self.inductions[uses]
    }

    pub(super) fn triggers(&mut self, lemma: usize) -> Rc<Triggers> {
        self.triggers
            .entry(lemma)
            .or_insert_with(|| Rc::new(Triggers::of(&self.statements[lemma])))
            .clone()
    }

    fn instances(
        &mut self,
        branch: &Branch,
        lemma: usize,
        wanted: &Resolution,
        reach: Reach,
    ) -> Vec<Instance> {
        let triggers = self.triggers(lemma);
        let (matches, work) = matches(branch, &self.statements[lemma], &triggers, wanted);
        self.work += work;
        let mut instances = Vec::<(Vec<Term>, Instance)>::new();
        for Match { values, premises, is_wanted, rewrites } in matches {
            let missing = triggers.runs.iter().filter(|&&at| premises & bit(at) == 0).count();
            let is_allowed = match lemma == branch.lemma {
                _ if premises == 0 && !is_wanted => false,
                _ if missing == 0 => true,
                true => reach >= Reach::Hypothesis,
                false => {
                    reach == Reach::Rewriting
                        && (is_wanted
                            || triggers
                                .sides
                                .iter()
                                .any(|side| side & !premises == 0 && *side != 0))
                }
            };
            if !is_allowed
                || rewrites
                    >= (if lemma == branch.lemma { 1 } else { MAX_REWRITES })
                        + u8::from(missing == 0)
            {
                continue;
            }
            let is_by_chance = values
                .keys()
                .filter_map(|var| triggers.sources.get(var))
                .any(|it| it & !premises != 0);
            if is_by_chance && !is_wanted && lemma == branch.lemma {
                continue;
            }
            for values in self.completions(branch, lemma, &triggers, values) {
                let inputs =
                    Vec::from_iter(triggers.inputs.iter().map(|&var| values[var as usize].clone()));
                let instance = Instance { lemma, values, missing, is_by_chance, rewrites };
                // Stretches of a loop can start alike and end apart.
                let is_apart =
                    |it: &Instance| it.missing + missing == 0 && it.values != instance.values;
                match instances.iter_mut().find(|it| it.0 == inputs && !is_apart(&it.1)) {
                    Some((_, earlier))
                        if (earlier.is_by_chance, earlier.missing) > (is_by_chance, missing) =>
                    {
                        *earlier = instance
                    }
                    Some(_) => {}
                    None => instances.push((inputs, instance)),
                }
            }
        }
        instances.into_iter().map(|it| it.1).collect()
    }

    /// A value for each variable. An input of the hypothesis that no match gives stays as it is, or
    /// becomes a part of itself.
    fn completions(
        &self,
        branch: &Branch,
        lemma: usize,
        triggers: &Triggers,
        matched: Substitution,
    ) -> Vec<Vec<Term>> {
        let value = |var| matched.get(&var).cloned().unwrap_or_else(|| unknown(var));
        let mut all = vec![Vec::from_iter((0..self.statements[lemma].universals).map(value))];
        for &var in triggers.inputs.iter().filter(|var| !matched.contains_key(var)) {
            if lemma != branch.lemma || all.len() > 2 {
                return Vec::new();
            }
            let whole = &branch.goal.universals()[var as usize];
            let sort = self.sort_of(branch, whole);
            let parts = whole.items().iter().skip(1).filter(|it| self.sort_of(branch, it) == sort);
            let with = |choice: &Term| {
                let mut each = all.clone();
                each.iter_mut().for_each(|values| values[var as usize] = choice.clone());
                each
            };
            all = [whole].into_iter().chain(parts).flat_map(with).collect();
        }
        all
    }
}

/// A value that nothing constrains may be any.
fn any_value(term: &Term) -> Term {
    if is_known(term) { term.clone() } else { Term::composite([]) }
}

/// The ways to match some of a lemma's runs with known runs, and with wanted ones. Also the work.
fn matches(
    branch: &Branch,
    statement: &Statement,
    triggers: &Triggers,
    wanted: &Resolution,
) -> (Vec<Match>, u64) {
    let (mut matches, mut work) = (vec![Match::default()], 1);
    for conclusion in &statement.conclusions {
        let Fact::Runs(first, last) = conclusion else { continue };
        let mut more = Vec::new();
        for (known, target) in matches
            .iter()
            .flat_map(|it| wanted.residue.iter().chain(&wanted.expanded).map(move |run| (it, run)))
        {
            let Fact::Runs(its_first, its_last) = target else { continue };
            let mut values = known.values.clone();
            if first.overlaps(its_first)
                && last.overlaps(its_last)
                && match_known(first, its_first, &mut values)
            {
                let mut both = values.clone();
                let has_last = match_known(last, its_last, &mut both) && both != values;
                for mut values in has_last.then_some(both).into_iter().chain([values]) {
                    values.retain(|&var, _| var < statement.universals);
                    more.push(Match { values, is_wanted: true, ..known.clone() });
                }
            }
        }
        work += more.len() as u64;
        matches.extend(more.into_iter().take(MAX_MATCHES / 10));
    }
    for &at in &triggers.runs {
        let Fact::Runs(first, last) = &statement.premises[at] else { continue };
        let targets =
            Vec::from_iter(branch.runs().filter(|(_, a, b)| first.overlaps(a) && last.overlaps(b)));
        let mut next = Vec::new();
        work += 1 + (matches.len() * targets.len()) as u64 / 2;
        for known in matches {
            let is_fixed = first.variables().iter().all(|var| known.values.contains_key(var));
            let before = next.len();
            for &(position, its_first, its_last) in &targets {
                let mut values = known.values.clone();
                if first.matches(its_first, &mut values) && last.matches(its_last, &mut values) {
                    let rewrites = known.rewrites.max(branch.notes[position].rewrites);
                    next.push(Match {
                        values,
                        premises: known.premises | bit(at),
                        rewrites,
                        ..known
                    });
                }
            }
            if !is_fixed || next.len() == before {
                next.push(known);
            }
        }
        next.sort_by_key(|it| std::cmp::Reverse(it.premises.count_ones()));
        next.truncate(MAX_MATCHES);
        matches = next;
    }
    (matches, work)
}

/// Matches the parts of a wanted body that are known.
fn match_known(pattern: &Term, body: &Term, values: &mut Substitution) -> bool {
    match (pattern, body) {
        _ if is_known(body) => pattern.matches(body, values),
        (Term::Composite(patterns), Term::Composite(items)) => {
            patterns.len() == items.len()
                && patterns.iter().zip(items.iter()).all(|(a, b)| match_known(a, b, values))
        }
        _ => true,
    }
}
