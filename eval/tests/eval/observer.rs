//! What an observer hears.

use std::fmt::Write;
use std::ops::ControlFlow::{Break, Continue};

use aleph_eval::{Event, Options};
use aleph_syntax::Query;

use crate::support::{ARITHMETIC, ending, evaluator};

#[test]
fn events_tell_the_whole_run() {
    let program = "Z `Count` Z;  (S n) `Count` (S m): n `Count` m.
! In x; ! Out x;  In x = Out [(Count 0 ()) . x];";
    let query = Query::parse("| In [(() 1 Count)]").unwrap();
    let mut told = String::new();
    evaluator(program).observe(&query, &Options::default(), &mut |event: Event<'_>| {
        _ = match event {
            Event::Enter { site, term } => {
                writeln!(told, "enter {:?} {:?} {}", site.host, site.path(), term.term())
            }
            Event::Fire { direction, term, bindings, .. } => {
                writeln!(told, "fire {direction:?} {} {:?}", term.term(), bindings.to_vec())
            }
            Event::Consume { step, sub_rule, term, bindings } => {
                writeln!(told, "consume {step} {sub_rule} {} {:?}", term.term(), bindings.to_vec())
            }
            Event::Fired { term, .. } => writeln!(told, "fired {}", term.term()),
            Event::Exit { site, term } => writeln!(told, "exit {:?} {}", site.path(), term.term()),
            _ => unreachable!(),
        };
        Continue(())
    });
    insta::assert_snapshot!(told);
}

#[test]
fn each_term_is_heard_the_same_wherever_it_appears_however_often_the_heap_moves() {
    let program = format!(
        "{ARITHMETIC}\n() `Mark` [(Id 2 ())]; ! () y Mark;\nn `Marks` ys: n `Units` xs. xs `Map Mark` ys."
    );
    let query = Query::parse("> 6000 `Marks` ys").unwrap();
    let (mut running, mut fired) = (Vec::new(), 0);
    let options = Options::default().memory(8 << 20);
    let run = evaluator(&program).observe(&query, &options, &mut |event: Event<'_>| {
        // Hashes are kept in terms, so this is quick where comparing would not be.
        let hash = |seen: aleph_eval::Seen| {
            std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, seen.term())
        };
        match event {
            Event::Enter { term, .. } | Event::Fired { term, .. } => running.push(hash(term)),
            Event::Fire { term, .. } | Event::Exit { term, .. } => {
                assert_eq!(running.pop(), Some(hash(term)))
            }
            _ => {}
        }
        fired += u64::from(matches!(event, Event::Fire { .. }));
        Continue(())
    });
    assert!(run.term().is_some() && running.is_empty(), "{}", ending(&run));
    assert_eq!(fired, run.steps);
}

#[test]
fn an_observer_can_break_off_at_any_event() {
    let (evaluator, query) = (evaluator(ARITHMETIC), Query::parse("> [2] `Map Sq` ys").unwrap());
    let heard_until = |last: usize| {
        let mut heard = 0;
        let run = evaluator.observe(&query, &Options::default(), &mut |_: Event<'_>| {
            heard += 1;
            if heard == last { Break(()) } else { Continue(()) }
        });
        (heard, ending(&run))
    };
    for last in 1..=heard_until(0).0 {
        assert_eq!(heard_until(last), (last, "interrupted".into()));
    }
}
