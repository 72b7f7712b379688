//! The rule (rec).

use aleph_syntax::Term;
use rustc_hash::FxHashMap;

use crate::graph::constructor::{Constructor, Families, Family};
use crate::graph::shape;
use crate::rules::sub::use_isotype;
use crate::state::call::{Call, CallKind};
use crate::state::inference::{Inference, Solved};
use crate::state::region::Region;

/// ```text
///           several overloads fit a call     one of them, I, is being inferred
///                 the rules of I tell apart two constructors of one run
/// (rec)     ──────────────────────────────────────────────────────────────────
///                            the call goes to I, as in (sub)
/// ```
///
/// Nothing else would ever say that the fields of an unnamed type are of that type too.
pub(super) fn rec(inference: &mut Inference, call: &Call) -> Solved<bool> {
    let engine = inference.engine;
    let own: Vec<usize> = inference.members.iter().map(|member| member.unit).collect();
    let callee = own.into_iter().find(|&unit| {
        call.region == Some(engine.units[unit].region)
            && engine.overloads[engine.units[unit].region].len() > 1
            && spans_a_run(engine.region_of(unit), &engine.units[unit].steps, &engine.data.families)
            && inference.fits(call, unit, inference.within())
    });
    let Some(callee) = callee else { return Ok(false) };
    let resting = if call.kind == CallKind::Nested { Some(call.types[0]) } else { None };
    use_isotype(inference, call, callee, |sides| {
        sides.iter().filter_map(|&side| Some((resting?, side))).collect()
    })?;
    Ok(true)
}

/// Whether the steps tell apart two constructors of one run of `data` statements, as a function
/// on an unnamed recursive type does.
fn spans_a_run(region: &Region, steps: &[usize], families: &Families) -> bool {
    let mut first = FxHashMap::default();
    steps.iter().any(|&step| {
        let body = &region.steps[step].ends[0];
        let holders = [body].into_iter().chain(shape::spine(body));
        let mut arguments = holders.flat_map(|term| term.stored_items().unwrap_or_default());
        arguments.any(|term| match Constructor::of(term).map(|c| (c, families.of(c))) {
            Some((constructor, Some(Family::Run(run)))) if *term != Term::UNIT => {
                *first.entry(run).or_insert(constructor) != constructor
            }
            _ => false,
        })
    })
}
