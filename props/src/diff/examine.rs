//! Puts one program and its queries to an implementation, and names what differs.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use aleph_syntax::{Query, Term};

use super::peer::excerpt;
use super::{
    Answer, Diff, Distribution, Failure, Finding, Group, Implementation, LoadVerdict, Make, Ruling,
    Sighting,
};
use crate::generate::Dialect;
use crate::oracle::{Oracle, Refused, Ruled, is_printable};

/// How many times `aleph`'s steps the other implementation may take.
const LEEWAY: u64 = 20;
/// The most hangs to wait out in shrinking one finding.
const SHRINK_HANGS: u32 = 6;

/// A program, with what `aleph` makes of it.
pub(super) struct Subject {
    pub(super) source: String,
    pub(super) implicit_dup: bool,
    pub(super) oracle: Result<Oracle, Refused>,
}

impl Subject {
    pub(super) fn new(source: String, implicit_dup: bool) -> Subject {
        let oracle = Oracle::load(&source, implicit_dup);
        Subject { source, implicit_dup, oracle }
    }
}

pub(super) struct Examiner<'a, 'm> {
    diff: &'a Diff,
    make: &'a Make<'m>,
    implementation: Option<Box<dyn Implementation + 'm>>,
    /// The program that it holds, with its verdict.
    loaded: Option<(String, bool, LoadVerdict)>,
    pub(super) distribution: Distribution,
}

impl<'a, 'm> Examiner<'a, 'm> {
    pub(super) fn new(diff: &'a Diff, make: &'a Make<'m>) -> Self {
        let (implementation, loaded, distribution) = Default::default();
        Examiner { diff, make, implementation, loaded, distribution }
    }

    /// With `and_back`, each result that the two agree on is run in its turn.
    pub(super) fn examine(
        &mut self,
        subject: &Subject,
        queries: &[Query],
        and_back: bool,
    ) -> Result<Vec<Sighting>, Failure> {
        let (skipped, sighting) = match (&subject.oracle, self.load(subject)) {
            (_, Err(failure)) => ("not-run", Some(misbehaviour(failure)?)),
            (Ok(oracle), Ok(LoadVerdict::Accepted | LoadVerdict::Unchecked)) => {
                let mut sightings = Vec::new();
                return match self.ask_all(oracle, queries, and_back, &mut sightings) {
                    Err(failure) if !self.diff.batch.is_interrupted() => Err(failure),
                    _ => Ok(sightings),
                };
            }
            (_, Ok(LoadVerdict::Unsupported)) => ("unsupported", None),
            (Err(refused), _) if refused.undecided => ("over-limit", None),
            (Err(refused), Ok(LoadVerdict::Accepted)) => {
                ("not-run", Some(wrongly_accepted(refused)))
            }
            (Ok(oracle), Ok(LoadVerdict::Rejected(reason))) => {
                ("not-run", Some(wrongly_rejected(oracle, &reason)))
            }
            (Err(_), Ok(LoadVerdict::Unchecked)) => ("unchecked", None),
            (Err(_), Ok(LoadVerdict::Rejected(_))) => ("rejected", None),
        };
        // A verdict that was not compared must leave a trace, even where there is no query.
        let least = usize::from(skipped != "rejected" && sighting.is_none());
        self.distribution.note_cases(skipped, queries.len().max(least));
        Ok(Vec::from_iter(sighting))
    }

    pub(super) fn shrink(&mut self, group: &Group) -> Result<Finding, Failure> {
        let (mut tries, mut hangs, mut fatal) = (0, 0, None);
        let finding = group.finding(|sample| {
            let is_spent = tries == self.diff.max_shrinks || hangs == SHRINK_HANGS;
            if is_spent || fatal.is_some() || self.diff.batch.is_interrupted() {
                return ControlFlow::Break(());
            }
            let subject = Subject::new(sample.source(), sample.implicit_dup());
            if group.first.query.is_some() && subject.oracle.is_err() {
                return ControlFlow::Continue(None);
            }
            let seen = match self.examine(&subject, sample.queries(), false) {
                Ok(mut all) => all.pop(),
                Err(failure) => {
                    fatal = Some(failure).filter(|_| !self.diff.batch.is_interrupted());
                    return ControlFlow::Break(());
                }
            };
            tries += 1;
            hangs += u32::from(seen.as_ref().is_some_and(|seen| seen.cause == "hang"));
            ControlFlow::Continue(seen)
        });
        fatal.map_or(Ok(finding), Err)
    }

    fn ask_all(
        &mut self,
        oracle: &Oracle,
        queries: &[Query],
        and_back: bool,
        sightings: &mut Vec<Sighting>,
    ) -> Result<(), Failure> {
        for (position, query) in queries.iter().enumerate() {
            let (ours, steps) = oracle.answer(&query.start, self.diff.max_steps);
            let outcome = match &ours {
                _ if self.loaded.is_none() => "not-run",
                Answer::OverLimit => "over-limit",
                Answer::Unsupported => "unsupported",
                _ if !is_printable(&ours, self.diff.max_steps) => "over-limit",
                _ => {
                    self.distribution.note_length(steps);
                    let mut start = &query.start;
                    let mut asked = self.ask(oracle, start, &ours, steps)?;
                    if let (Answer::Halted(end), Asked::Agreed) = (&ours, &asked)
                        && (and_back && steps > 0)
                        && let (back @ (Answer::Halted(_) | Answer::Stalled(_)), steps) =
                            oracle.answer(end, self.diff.max_steps)
                    {
                        (start, asked) = (end, self.ask(oracle, end, &back, steps)?);
                    }
                    match asked {
                        Asked::Unsupported => "unsupported",
                        Asked::Agreed if matches!(ours, Answer::Halted(_)) => "halted",
                        Asked::Agreed => "stalled",
                        Asked::Differed(sighting) => {
                            let query = Some((position, Query::new(start.clone(), None)));
                            sightings.push(Sighting { query, ..sighting });
                            "differed"
                        }
                    }
                }
            };
            self.distribution.note_cases(outcome, 1);
        }
        Ok(())
    }

    fn ask(
        &mut self,
        oracle: &Oracle,
        start: &Term,
        ours: &Answer,
        steps: u64,
    ) -> Result<Asked, Failure> {
        let max_steps = self.diff.max_steps;
        // In another order of sub-rules, a stall may come much later.
        let spare = if matches!(ours, Answer::Halted(_)) { 0 } else { max_steps };
        let allowed = (steps + 50).saturating_mul(LEEWAY).saturating_add(spare);
        let theirs = match self.guarded(|it| it.run(start, allowed)) {
            Ok(theirs) => theirs,
            Err(failure @ Failure::Hung(_)) if matches!(ours, Answer::Stalled(_)) => {
                let (ruling, why) = oracle.settle(start, [ours, &Answer::OverLimit], max_steps);
                let mut sighting = Sighting { ruling: Some(ruling), ..misbehaviour(failure)? };
                sighting.details.extend([format!("aleph {ours}"), format!("the tables: {why}")]);
                return Ok(Asked::Differed(sighting));
            }
            Err(failure) => return misbehaviour(failure).map(Asked::Differed),
        };
        let hides_garbage = self.diff.dialect == Dialect::Original;
        let shown = |term: &Term| term.show().result().to_string();
        let (cause, summary) = match (ours, &theirs) {
            (_, Answer::Unsupported) => return Ok(Asked::Unsupported),
            (Answer::Stalled(_), Answer::Stalled(_)) => return Ok(Asked::Agreed),
            (Answer::Halted(a), Answer::Halted(b))
                if a == b || hides_garbage && shown(a) == shown(b) =>
            {
                return Ok(Asked::Agreed);
            }
            (Answer::Stalled(_), Answer::Halted(end)) if !oracle.halts(end) => {
                ("stall-as-success".into(), "The implementation reports a stall as success.")
            }
            (Answer::Stalled(_), Answer::Halted(_)) => {
                ("halts-for-stall".into(), "The implementation halts where aleph stalls.")
            }
            (_, Answer::Halted(_)) => {
                ("other-result".into(), "The implementation gives another result.")
            }
            (_, Answer::Stalled(reason)) => {
                (named("stalls", reason), "The implementation stalls where aleph halts.")
            }
            (_, Answer::OverLimit) => {
                ("runs-on".into(), "The implementation runs on where aleph has stopped.")
            }
        };
        let (ruling, why) = oracle.settle(start, [ours, &theirs], max_steps);
        let details =
            vec![format!("aleph {ours}"), format!("it {theirs}"), format!("the tables: {why}")];
        Ok(Asked::Differed(Sighting { cause, summary, ruling: Some(ruling), details, query: None }))
    }

    fn load(&mut self, subject: &Subject) -> Result<LoadVerdict, Failure> {
        let Subject { source, implicit_dup, .. } = subject;
        if let Some((.., verdict)) =
            self.loaded.as_ref().filter(|l| (&l.0, &l.1) == (source, implicit_dup))
        {
            return Ok(verdict.clone());
        }
        let verdict = self.guarded(|it| it.load(source, *implicit_dup))?;
        self.loaded = Some((source.clone(), *implicit_dup, verdict.clone()));
        Ok(verdict)
    }

    /// Turns a panic into a crash, and starts afresh after any failure.
    fn guarded<T>(
        &mut self,
        call: impl FnOnce(&mut dyn Implementation) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let implementation = self.implementation.get_or_insert_with(self.make);
        let result = catch_unwind(AssertUnwindSafe(|| call(&mut **implementation)));
        let result = result.unwrap_or_else(|panic| Err(Failure::Crashed(panic_message(&*panic))));
        if result.is_err() {
            (self.implementation, self.loaded) = (None, None);
        }
        result
    }
}

enum Asked {
    Agreed,
    Unsupported,
    Differed(Sighting),
}

pub(crate) fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied());
    format!("it panicked: {}", excerpt(text.unwrap_or("")))
}

fn misbehaviour(failure: Failure) -> Result<Sighting, Failure> {
    let (cause, summary) = match failure {
        Failure::Hung(_) => ("hang", "The implementation does not reply."),
        Failure::Crashed(_) => ("crash", "The implementation crashes."),
        Failure::Babbled(_) => ("babble", "The implementation's reply cannot be read."),
        Failure::Unavailable(_) => return Err(failure),
    };
    let details = vec![format!("it {}", excerpt(&failure.to_string()))];
    Ok(Sighting { cause: cause.into(), summary, ruling: Some(Ruling::Aleph), details, query: None })
}

fn wrongly_accepted(refused: &Refused) -> Sighting {
    let summary = "The implementation accepts a program that aleph rejects.";
    let rejection = format!("aleph rejects it: {}", refused.message);
    wrong_verdict(format!("accepts-{}", refused.code), summary, rejection, refused.settle())
}

fn wrongly_rejected(oracle: &Oracle, reason: &str) -> Sighting {
    let summary = "The implementation rejects a program that aleph accepts.";
    let rejection = format!("it rejects it: {}", excerpt(reason));
    wrong_verdict(named("rejects", reason), summary, rejection, oracle.settle_verdict())
}

fn wrong_verdict(cause: String, summary: &'static str, what: String, ruled: Ruled) -> Sighting {
    let details = vec![what, format!("the definitions: {}", ruled.1)];
    Sighting { cause, summary, ruling: Some(ruled.0), details, query: None }
}

/// A symptom with the first words of the implementation's reason, which tell causes apart. They
/// end before anything that may quote the program.
fn named(symptom: &str, reason: &str) -> String {
    let mut name = symptom.to_owned();
    for (position, word) in reason.split_whitespace().take(3).enumerate() {
        let bare = word.trim_end_matches([',', '.', ':', ';']).replace('\'', "");
        let is_plain = |(at, c): (usize, char)| {
            c.is_ascii_lowercase() || c == '-' || at + position == 0 && c.is_ascii_uppercase()
        };
        if !(2..24).contains(&bare.len()) || !bare.char_indices().all(is_plain) {
            break;
        }
        name = format!("{name}-{}", bare.to_lowercase());
        if word.ends_with(':') {
            break;
        }
    }
    name
}
