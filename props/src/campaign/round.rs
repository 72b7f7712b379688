//! Every check on one generated program.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use aleph_semantics::Tables;
use aleph_syntax::Query;

use super::stress::Stress;
use super::{Campaign, Tally};
use crate::diff::{Sighting, count, panic_message};
use crate::generate::{Generator, Kind, Sample};
use crate::oracle::{Answer, CrossCheck, Oracle, Refused, Ruling, Trial, verdict_name};

const FAULT: &str = "fault-";
pub(super) const SEARCHED: &str = "complete searches of the tables";

/// Whether a cause lies in the program rather than in `aleph`.
pub(super) fn is_fault(cause: &str) -> bool {
    cause.starts_with(FAULT)
}

/// What draws the program of a batch.
pub(super) fn generator(batch: u64) -> Generator {
    if batch % 13 == 12 { Generator::new().only(Kind::Extreme) } else { Generator::new() }
}

pub(super) struct Round<'a> {
    campaign: &'a Campaign,
    sample: &'a Sample,
    tally: &'a mut Tally,
    /// The number of the first query's case, from 0. A case's number draws its stress.
    first_case: u64,
    /// The query in hand, with its position.
    query: Option<(usize, Query)>,
    sightings: Vec<Sighting>,
}

impl<'a> Round<'a> {
    /// With `and_plain`, the program must also mean what it does with its sugar written out.
    pub(super) fn play(
        campaign: &'a Campaign,
        sample: &'a Sample,
        source: &str,
        first_case: u64,
        and_plain: bool,
        tally: &'a mut Tally,
    ) -> Vec<Sighting> {
        let mut round =
            Round { campaign, sample, tally, first_case, query: None, sightings: Vec::new() };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| round.program(source, and_plain))) {
            round.see("panic", "Our own code panics.", panic_message(&*panic));
        }
        round.sightings
    }

    fn program(&mut self, source: &str, and_plain: bool) {
        let load = |source: &str| Oracle::load(source, self.sample.implicit_dup());
        let loaded = load(source);
        let verdict = verdict_name(&loaded);
        self.tally.distribution.note_program(Some(self.sample), verdict);
        self.verdict(&loaded);
        let plain =
            (and_plain && verdict != "syntax").then(|| load(&self.sample.without_sugar().source()));
        if let Some(plain) = &plain {
            self.count("programs also run without sugar");
            if plain.is_ok() != loaded.is_ok() {
                self.see_sugar(format_args!("is {verdict}"), verdict_name(plain));
            }
        }
        let Ok(oracle) = &loaded else {
            return self.tally.distribution.note_cases("rejected", self.sample.queries().len());
        };
        let tables = Tables::new(oracle.program());
        let cross_check =
            CrossCheck::new(oracle, &tables, self.campaign.max_steps, self.campaign.max_work);
        for (position, query) in self.sample.queries().iter().enumerate() {
            self.query = Some((position, query.clone()));
            let trial = cross_check.try_case(query);
            if let Some(Ok(plain)) = &plain {
                let (plain, _) = plain.answer(&query.start, self.campaign.max_steps);
                if differ(&trial.answer, &plain) {
                    self.see_sugar(&trial.answer, format_args!("it {plain}"));
                }
            }
            match cross_check.by_reference(query, &trial) {
                Some(Ok(())) => self.count("short derivations checked by the reference too"),
                Some(Err(what)) => self.see("reference", "A run's derivation is refused.", what),
                None => {}
            }
            self.case(trial);
            let (campaign, case) = (self.campaign, self.first_case + position as u64);
            let stress = Stress::new(campaign, case, &oracle.evaluator, &mut self.tally.checks);
            if let Err((cause, what)) = stress.check(query) {
                self.see(cause, "A run depends on how the evaluator is set.", what);
            }
        }
    }

    fn verdict(&mut self, loaded: &Result<Oracle, Refused>) {
        let (ruling, why) = loaded.as_ref().map_or_else(Refused::settle, Oracle::settle_verdict);
        if ruling != Ruling::Undecided {
            self.count("verdicts checked directly");
        }
        let is_promised = matches!(
            self.sample.kind(),
            Some(Kind::Structured | Kind::Wild | Kind::Faulty | Kind::Extreme)
        );
        if ruling == Ruling::Peer {
            let what = format!("the checker says {}, but {why}", verdict_name(loaded));
            self.see("verdict", "The checker and a direct check differ.", what);
        } else if let (Err(Refused { message, .. }), true) = (loaded, is_promised) {
            self.see("rejected", "A program that was built to pass is rejected.", message.clone());
        }
        if let Some(what) = loaded.as_ref().ok().and_then(Oracle::dear_route) {
            self.see("dear-route", "A plan is not the cheapest route.", what);
        }
    }

    fn see_sugar(&mut self, sugared: impl Display, plain: impl Display) {
        let what = format!("as written it {sugared}, and without sugar {plain}");
        self.see("sugar", "Scopes or infixes change what a program means.", what);
    }

    fn case(&mut self, trial: Trial) {
        self.tally.firings.add(&trial.firings);
        let outcome = match trial.answer {
            _ if trial.disagreement.is_some() => "differed",
            _ if !trial.is_derived && trial.fault.is_some() => "forbidden",
            _ if !trial.is_derived => "over-limit",
            Answer::Halted(_) => "halted",
            Answer::Stalled(_) => "stalled",
            Answer::OverLimit | Answer::Unsupported => "over-limit",
        };
        self.tally.distribution.note_cases(outcome, 1);
        if matches!(outcome, "halted" | "stalled") {
            self.tally.distribution.note_length(trial.steps);
        }
        if trial.is_derived {
            self.count("runs checked as derivations");
        }
        if trial.is_followed {
            self.count("runs repeated by a directed interpreter");
        }
        if trial.is_searched {
            self.count(SEARCHED);
        }
        if let Some((cause, what)) = trial.disagreement {
            self.see(&cause, "The evaluator and the rule tables differ.", what);
        } else if let Some((fault, what)) = trial.fault {
            let (name, summary) = fault.words();
            self.see(&format!("{FAULT}{name}"), summary, what);
        }
    }

    fn count(&mut self, check: &str) {
        count(&mut self.tally.checks, check, 1);
    }

    fn see(&mut self, cause: &str, summary: &'static str, what: String) {
        let (cause, details, query) = (cause.to_owned(), vec![what], self.query.clone());
        self.sightings.push(Sighting { cause, summary, ruling: None, details, query });
    }
}

fn differ(sugared: &Answer, plain: &Answer) -> bool {
    match (sugared, plain) {
        // Local atoms have other names in the plain program.
        (Answer::Halted(a), Answer::Halted(b)) => a != b && !a.to_string().contains("#~"),
        (Answer::Halted(_), Answer::Stalled(_)) | (Answer::Stalled(_), Answer::Halted(_)) => true,
        _ => false,
    }
}
