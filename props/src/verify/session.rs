//! One run over a whole program, cut into pieces that threads and shards share out.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use aleph_checker::Checked;
use aleph_checker::smt::Reach;
use aleph_eval::{Evaluator, Options};
use aleph_prover::narrow::Narrowing;
use aleph_syntax::{Program, Rejection};
use aleph_typing::Typing;

use super::annotations::Annotations;
use super::cases::Cases;
use super::examine::Examiner;
use super::report::{Kind, Row, Status, VerifyReport};
use super::subject::{About, Subject, subjects};
use super::{Totality, Verifier, described, inputs, proofs, typed};
use crate::batch::Extent;
use crate::refine::Refiner;

/// The cases in one piece of work.
const PIECE: u64 = 50;

/// What all the pieces share.
pub(super) struct Session<'a> {
    pub(super) settings: &'a Verifier,
    pub(super) program: &'a Program,
    pub(super) typing: &'a Typing,
    pub(super) examiner: Examiner<'a>,
    /// How generated inputs run.
    pub(super) options: Options,
    /// Made for the first law.
    pub(super) narrowing: OnceLock<Narrowing>,
}

/// Some of one subject's cases.
pub(super) struct Piece<'a> {
    pub(super) subject: &'a Subject<'a>,
    /// What `--only` calls it: its name, or its place if another has that name too.
    pub(super) handle: &'a str,
    /// One for each side that has inputs, made by whichever piece comes first.
    pub(super) sides: &'a OnceLock<Vec<(usize, Cases)>>,
    pub(super) numbers: Range<u64>,
    /// It depends on no other subject, so that one can be run again alone.
    pub(super) seed: u64,
}

pub(super) fn run(
    settings: &Verifier,
    checked: &Checked,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<VerifyReport, Rejection> {
    let (program, typing) = (checked.program(), inputs::infer(checked));
    let (claims, evaluator) = (program.claims()?, Evaluator::new(checked));
    let options = settings.generated_options(Verifier::DEFAULT_STEPS);
    let refiner = Refiner::new(&evaluator, options.clone());
    let examiner = Examiner::new(&evaluator, &refiner, options.clone(), settings.search_work);
    let narrowing = OnceLock::new();
    let session = Session { settings, program, typing: &typing, examiner, options, narrowing };

    let (subjects, loose) = subjects(program, &typing, &claims);
    let annotations = Annotations::check(checked);
    let all: Vec<Row> = subjects.iter().map(|subject| subject.row(checked)).collect();
    let chosen = subjects.iter().zip(&all).filter(|(_, row)| settings.chooses(row));
    let (subjects, mut blanks): (Vec<_>, Vec<_>) =
        chosen.map(|(it, row)| (it, row.clone())).unzip();
    for (subject, row) in subjects.iter().zip(&mut blanks) {
        if let About::Law(law) = subject.about {
            let types = typed(law, &typing, |shape, runs| typing.general_types(shape, runs));
            row.types = types.map(|it| described(law, &it)).filter(|it| !it.is_empty());
        }
        row.has_unchecked_annotation =
            matches!(subject.about, About::Relation(it) if annotations.left_unchecked(it));
    }
    let reach = if settings.only.is_empty() {
        Reach::of(program)
    } else {
        let rules: Vec<_> = subjects.iter().flat_map(|it| it.rules.clone()).collect();
        Reach::from_roots(
            program,
            &rules,
            &Vec::from_iter(subjects.iter().flat_map(|it| it.bodies())),
        )
    };
    let loose = loose
        .iter()
        .filter(|_| settings.only.is_empty())
        .map(|&span| program.sources().file_and_line(span));
    let mut report = VerifyReport::new(extent(settings, checked), blanks.clone(), loose.collect());
    report.annotations = annotations.failures(settings, &blanks, &reach);

    let report = Mutex::new(report);
    let lock = || report.lock().unwrap_or_else(PoisonError::into_inner);
    let sides: Vec<_> = subjects.iter().map(|_| OnceLock::new()).collect();
    let rows = subjects.len() as u64;
    let count = settings.cases.div_ceil(PIECE).max(1).saturating_mul(rows).saturating_add(1);
    let done = AtomicU64::new(0);
    // The proofs come first, as they are the longest piece. Then the rows take turns, so that a run
    // that is stopped has tried the smallest cases of each.
    settings.batch.spread(count, |queue| {
        queue.drain(|number| {
            if settings.batch.fail_fast && lock().failures().next().is_some() {
                return ControlFlow::Break(());
            }
            if let Some(number) = number.checked_sub(1) {
                let (index, first) = ((number % rows) as usize, number / rows * PIECE);
                let mut row = blanks[index].clone();
                let is_unique = || all.iter().filter(|it| it.is_called(&row.name)).count() == 1;
                let piece = Piece {
                    subject: subjects[index],
                    handle: if row.kind == Kind::Law && is_unique() {
                        &blanks[index].name
                    } else {
                        &blanks[index].place
                    },
                    sides: &sides[index],
                    numbers: first..settings.cases.min(first.saturating_add(PIECE)),
                    seed: settings.batch.seed ^ hash(row.isotype.as_ref().unwrap_or(&row.name)),
                };
                session.work(&piece, &mut row);
                lock().rows[index].add(row);
            } else {
                let (proofs, outcomes) = proofs::run(settings, (checked, &typing), &blanks, &reach);
                let mut report = lock();
                report.proofs = Some(proofs);
                for (row, mut found) in report.rows.iter_mut().zip(blanks.iter().cloned()) {
                    found.note_proofs(&outcomes);
                    row.add(found);
                }
            }
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, settings.batch.shard.share(count));
            ControlFlow::Continue(())
        });
    });
    let mut report = report.into_inner().unwrap_or_else(PoisonError::into_inner);
    report.extent = report.extent.interrupted_by(&settings.batch.interrupt);
    if done.into_inner() < settings.batch.shard.share(count) {
        let unreached = report.rows.iter_mut().filter(|row| row.counts.cases == 0);
        unreached.for_each(|row| row.status = Status::Skipped);
    }
    Ok(report)
}

impl Session<'_> {
    fn work(&self, piece: &Piece<'_>, row: &mut Row) {
        let started = Instant::now();
        match piece.subject.about {
            About::Relation(_) | About::Untyped(_) => self.test_relation(piece, row),
            About::Law(law) => self.test_law(law, piece, row),
            About::Expectation(it) if piece.numbers.start == 0 => self.test_expectation(it, row),
            About::Reach(it) if piece.numbers.start == 0 => self.test_reach_claim(it, row),
            About::Expectation(_) | About::Reach(_) => {}
        }
        row.elapsed.0 = started.elapsed();
    }

    /// Whether to leave out the rest of a piece.
    pub(super) fn should_stop(&self, row: &Row) -> bool {
        self.settings.batch.is_interrupted()
            || (self.settings.batch.fail_fast && !row.failures.is_empty())
    }
}

fn extent(settings: &Verifier, checked: &Checked) -> Extent {
    let program = checked.program();
    let texts = program.sources().texts().map(|(_, text)| hash(text));
    let fingerprint = texts.fold(0, |all: u64, text| all.rotate_left(7) ^ text);
    let given = settings.given.iter().map(|(variable, value)| format!("{variable} = {value}"));
    let extent = Extent::new(settings.batch.seed, settings.batch.shard);
    // A report that names no limit has the default, and so merges with those that came before it.
    let limits = settings.changed_limits().into_iter();
    let limits = limits.chain(settings.max_size.map(|size| ("max-size", size)));
    limits
        .fold(extent, |extent, (name, value)| extent.setting(name, value))
        .setting("program", format_args!("{fingerprint:016x}"))
        .setting("implicit-dup", program.implicit_dup())
        .setting("cases", settings.cases)
        .setting("max-steps", settings.steps.unwrap_or(Verifier::DEFAULT_STEPS))
        .setting("search-work", settings.search_work)
        .setting("total", settings.total.map_or("none", Totality::name))
        .setting("only", settings.only.join(", "))
        .setting("given", given.collect::<Vec<_>>().join(", "))
        .setting("proofs", settings.proofs)
        .setting("strict", settings.batch.strict)
}

/// FNV-1a, which is the same on every platform.
fn hash(text: &str) -> u64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}
