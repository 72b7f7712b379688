//! One run over a whole program, cut into pieces that threads and shards share out.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use aleph_checker::Checked;
use aleph_eval::{Evaluator, Files, Options};

use aleph_syntax::{Program, Rejection};
use aleph_typing::Typing;

use super::cases::Cases;
use super::examine::Examiner;
use super::report::{Row, VerifyReport};
use super::subject::{About, Subject, place, subjects};
use super::{Totality, Verifier, inputs, proofs};
use crate::batch::{Extent, spread};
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
}

/// Some of one subject's cases.
pub(super) struct Piece<'a> {
    pub(super) subject: &'a Subject<'a>,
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
    let options = settings.options.clone().steps(settings.steps).files(Files::Denied);
    let refiner = Refiner::new(&evaluator, options.clone());
    let examiner = Examiner::new(&evaluator, &refiner, settings.search_work);
    let session = Session { settings, program, typing: &typing, examiner, options };

    let (subjects, loose) = subjects(program, &typing, &claims);
    let is_chosen =
        |row: &Row| settings.only.is_empty() || settings.only.iter().any(|it| row.is_called(it));
    let rows = subjects
        .iter()
        .map(|subject| (subject, subject.row(program, &session.examiner.spare), OnceLock::new()));
    let chosen: Vec<_> = rows.filter(|(_, row, _)| is_chosen(row)).collect();

    let loose = loose.iter().filter(|_| settings.only.is_empty()).map(|&span| place(program, span));
    let rows = chosen.iter().map(|(_, row, _)| row.clone()).collect();
    let report = Mutex::new(VerifyReport::new(extent(settings, checked), rows, loose.collect()));
    let lock = || report.lock().unwrap_or_else(PoisonError::into_inner);

    // The proofs come first, as they are the longest piece.
    let pieces = settings.cases.div_ceil(PIECE).max(1);
    let count = pieces.saturating_mul(chosen.len() as u64).saturating_add(1);
    let done = AtomicU64::new(0);
    spread(count, settings.shard, settings.jobs, &Default::default(), |queue| {
        queue.drain(|number| {
            if let Some(number) = number.checked_sub(1) {
                let (index, first) = ((number / pieces) as usize, number % pieces * PIECE);
                let (subject, blank, sides) = &chosen[index];
                let seed = settings.seed ^ hash(blank.isotype.as_ref().unwrap_or(&blank.name));
                let numbers = first..settings.cases.min(first.saturating_add(PIECE));
                let mut row = blank.clone();
                session.work(&Piece { subject, sides, numbers, seed }, &mut row);
                lock().rows[index].add(row);
            } else {
                let proofs = proofs::run(settings, checked);
                lock().proofs = Some(proofs);
            }
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, settings.shard.share(count));
            ControlFlow::Continue(())
        });
    });
    Ok(report.into_inner().unwrap_or_else(PoisonError::into_inner))
}

impl Session<'_> {
    fn work(&self, piece: &Piece<'_>, row: &mut Row) {
        match piece.subject.about {
            About::Relation(_) | About::Untyped(_) => self.test_relation(piece, row),
            About::Law(law) => self.test_law(law, piece, row),
            About::Expectation(it) if piece.numbers.start == 0 => self.test_expectation(it, row),
            About::Expectation(_) => {}
        }
    }
}

fn extent(settings: &Verifier, checked: &Checked) -> Extent {
    let program = checked.program();
    let texts = program.sources().texts().map(|(_, text)| hash(text));
    let fingerprint = texts.fold(0, |all: u64, text| all.rotate_left(7) ^ text);
    Extent::new(settings.seed, settings.shard)
        .setting("program", format_args!("{fingerprint:016x}"))
        .setting("implicit-dup", program.implicit_dup())
        .setting("cases", settings.cases)
        .setting("max-steps", settings.steps)
        .setting("search-work", settings.search_work)
        .setting("total", settings.total.map_or("none", Totality::name))
        .setting("only", settings.only.join(", "))
        .setting("proofs", settings.proofs)
        .setting("strict", settings.strict)
}

/// FNV-1a, which is the same on every platform.
fn hash(text: &str) -> u64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}
