//! The search of the rule tables, on generated programs.

use std::collections::BTreeSet;

use aleph_props::generate::Generator;
use aleph_semantics::search::{Exploration, Limits, Search, Settled, Unwritten};
use aleph_semantics::{Files, Tables};

#[test]
fn every_state_found_has_a_derivation_and_leads_back() {
    let limits = Limits::default().states(30).work(30_000);
    let mut checked = 0;
    for index in 0..60 {
        let sample = Generator::new().queries(4).sample(1, index);
        let Ok(program) = sample.load() else { continue };
        let tables = Tables::new(&program).files(Files::Denied);
        let search = Search::new(&tables);
        for query in sample.queries() {
            let mut found = search.explore_term(&query.start, limits);
            let Some(last) = found.count().checked_sub(1) else { continue };
            for state in 1..=last {
                let derivation = match found.derivation(state) {
                    Err(Unwritten::Limit(_)) => break,
                    written => written.unwrap_or_else(|why| panic!("{why}\n{sample}")),
                };
                checked += 1;
                assert!(tables.check(&derivation).is_ok(), "{sample}");
            }
            let back = search.explore(&found.state(last).terms, limits);
            if found.limit().or(back.limit()).is_none() {
                assert_eq!(back.count(), found.count(), "from {query} in\n{sample}");
            }
        }
    }
    assert!(checked >= 150, "only {checked} derivations were checked");
}

#[test]
fn what_earlier_searches_settled_changes_no_result() {
    let (limits, mut compared) = (Limits::default().states(30).work(30_000), 0);
    let states = |found: &Exploration| {
        let state = |at| (found.state(at).to_string(), found.needs_rerun(at));
        BTreeSet::from_iter((0..found.count()).map(state))
    };
    for index in 0..60 {
        let sample = Generator::new().queries(6).sample(2, index);
        let Ok(program) = sample.load() else { continue };
        let tables = Tables::new(&program).files(Files::Denied);
        let (plain, quick) = (Search::new(&tables), Search::without_derivations(&tables));
        let mut settled = Settled::default();
        for query in sample.queries() {
            let alone = plain.explore_term(&query.start, limits);
            let helped = quick.explore_term_after(settled, &query.start, limits);
            if alone.limit().is_none() {
                assert_eq!(helped.limit(), None, "from {query} in\n{sample}");
                assert_eq!(states(&helped), states(&alone), "from {query} in\n{sample}");
                compared += 1;
            }
            settled = helped.into_settled();
        }
    }
    assert!(compared >= 150, "only {compared} searches were compared");
}
