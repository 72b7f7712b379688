//! Checks what the solver found, by means that share nothing with its encoding.

use aleph_checker::smt::{Overlap, Placed, Witness};
use aleph_semantics::search::{Limits, Search};
use aleph_semantics::{Entry, Tables};
use aleph_syntax::{Program, Rule};

/// A witness is a few steps of a bounded unfolding, so a search that needs more has lost its way.
const MAX_STATES: usize = 20_000;
const MAX_WORK: u64 = 5_000_000;

/// Accepts a witness only if each link in it is a derivation that the rule tables accept.
pub(super) fn witness(tables: &Tables, witness: &Witness) -> Result<(), String> {
    let (search, input) = (Search::new(tables), entry(&witness.input));
    if witness.halting && !tables.halts(&input.body) {
        return Err(format!("`{}` is not halting", input.body.show().body().brief()));
    }
    let connect = |from: &[Entry], to: &[Entry]| connect(tables, &search, from, to);
    for application in &witness.applications {
        let [from, to] =
            [&application.from, &application.to].map(|bag| Vec::from_iter(bag.iter().map(entry)));
        connect(std::slice::from_ref(&input), &from[..1])?;
        // Two rules can have one result, so reaching it does not show that this one completes.
        for call in &application.calls {
            if let Some(end) = call.iter().find(|end| !tables.halts(end)) {
                return Err(format!("`{}` is not halting", end.show().body().brief()));
            }
            let [created, consumed] = call.clone().map(Entry::alone);
            connect(&[created], &[consumed])?;
        }
        // The tables never apply a rule that the `Dup` primitive replaces. It is judged as written.
        let rule = tables.program().rule(application.rule);
        if !rule.is_some_and(Rule::is_replaced_by_dup) {
            connect(&from, &to)?;
        }
    }
    Ok(())
}

fn connect(tables: &Tables, search: &Search, from: &[Entry], to: &[Entry]) -> Result<(), String> {
    let start = from[0].body.show().body().brief();
    match search.connect(from, to, Limits::default().states(MAX_STATES).work(MAX_WORK)) {
        Ok(Some(derivation)) => tables.check(&derivation).map(drop).map_err(|it| it.to_string()),
        Ok(None) => Err(format!("the rule tables do not take `{start}` where it said")),
        Err(error) => Err(format!("from `{start}`: {error}")),
    }
}

fn entry(placed: &Placed) -> Entry {
    Entry::new(1, placed.context.clone(), placed.body.clone())
}

/// Whether the witness matches each side, and a halting pattern if there are only two.
pub(super) fn overlap(program: &Program, overlap: &Overlap) -> bool {
    let mut halting = program.written().filter_map(|(_, definition)| definition.as_halting());
    // By shape alone, as the paper's ambiguity check has it: nested composites need not be halting.
    let matches = |it| overlap.witness.is_ground() && aleph_checker::overlap(it, &overlap.witness);
    overlap.sides.iter().all(|side| matches(side.body(program)))
        && (overlap.sides.len() > 2 || halting.any(|it| matches(&it.pattern)))
}
