//! Splits the rules of a region into overloads, and keeps their types apart.

use aleph_syntax::Term;
use rustc_hash::FxHashMap;

use crate::constructor::{Constructor, Families, Family};
use crate::reach::{Place, Region};
use crate::store::{Store, Ty};

/// How two patterns differ.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Difference {
    /// One type would hold both.
    None,
    /// Constructors that nothing declares to be together or apart.
    Undeclared,
    /// Constructors from different families.
    Declared,
}

/// The steps of each overload. Rules are apart only if they differ in type on every side.
pub(crate) fn split(region: &Region, families: &Families) -> Vec<Vec<usize>> {
    let mut overloads: Vec<Vec<Strand>> = Vec::new();
    for strand in strands(region) {
        let joins = |overload: &mut Vec<Strand>| {
            overload.iter().any(|old| !old.is_apart(&strand, families))
        };
        let mut joined = overloads.extract_if(.., joins).reduce(|mut all, more| {
            all.extend(more);
            all
        });
        joined.get_or_insert_default().push(strand);
        overloads.extend(joined);
    }
    let steps = |strands: Vec<Strand>| {
        let mut steps: Vec<usize> = strands.into_iter().flat_map(|strand| strand.steps).collect();
        steps.sort_unstable();
        steps
    };
    let mut overloads: Vec<_> = overloads.into_iter().map(steps).collect();
    overloads.sort();
    overloads
}

/// Steps that follow one another without halting in between.
#[derive(Default)]
struct Strand<'a> {
    steps: Vec<usize>,
    /// The patterns by which it meets each side.
    ends: Vec<(usize, &'a Term)>,
}

fn strands(region: &Region) -> Vec<Strand<'_>> {
    let mut parents: Vec<usize> = (0..region.steps.len()).collect();
    let find = |parents: &mut Vec<usize>, mut step: usize| {
        while parents[step] != step {
            parents[step] = parents[parents[step]];
            step = parents[step];
        }
        step
    };
    for link in &region.links {
        if let (Place::End(a, _), Place::End(b, _)) = *link {
            let (a, b) = (find(&mut parents, a), find(&mut parents, b));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut strands: Vec<Strand> = region.steps.iter().map(|_| Strand::default()).collect();
    for step in 0..region.steps.len() {
        strands[find(&mut parents, step)].steps.push(step);
    }
    for link in &region.links {
        if let (Place::Side(side), end @ Place::End(step, _))
        | (end @ Place::End(step, _), Place::Side(side)) = *link
        {
            strands[find(&mut parents, step)].ends.push((side, region.pattern(end)));
        }
    }
    strands.retain(|strand| !strand.steps.is_empty());
    strands
}

impl Strand<'_> {
    fn is_apart(&self, other: &Strand, families: &Families) -> bool {
        let mut declared = false;
        for (side, ours) in &self.ends {
            for (_, theirs) in other.ends.iter().filter(|(at, _)| at == side) {
                match difference(ours, theirs, families) {
                    Difference::None => return false,
                    found => declared |= found == Difference::Declared,
                }
            }
        }
        declared
    }
}

fn difference(a: &Term, b: &Term, families: &Families) -> Difference {
    let (mut most, mut pending) = (Difference::None, vec![(a, b)]);
    while let Some((a, b)) = pending.pop() {
        let (Some(x), Some(y)) = (Constructor::of(a), Constructor::of(b)) else { continue };
        if x.is_garbage() || y.is_garbage() {
            continue;
        }
        if x.meets(y) {
            let (xs, ys) =
                (a.stored_items().unwrap_or_default(), b.stored_items().unwrap_or_default());
            pending.extend(xs.iter().zip(ys));
        } else if families.separate(x, y) {
            return Difference::Declared;
        } else if families.of(x).is_none() || families.of(y).is_none() {
            most = Difference::Undeclared;
        }
    }
    most
}

/// Marks a type so that no term of it will ever match the pattern, if none does now.
pub(crate) fn exclude(store: &mut Store, ty: Ty, pattern: &Term, families: &Families) -> bool {
    let mut found: Option<(bool, Ty, Constructor)> = None;
    let mut pending = vec![(ty, pattern)];
    while let Some((ty, pattern)) = pending.pop() {
        let Some(wanted) = Constructor::of(pattern).filter(|_| !store.is_variable(ty)) else {
            continue;
        };
        let mut present = store.node(ty).alternatives.iter().map(|a| a.constructor);
        if present
            .clone()
            .any(|c| c.meets(wanted) || (c == Constructor::OtherCharacter && wanted.is_character()))
        {
            if let (Some(alternative), Some(items)) =
                (store.alternative_for(ty, pattern), pattern.stored_items())
            {
                pending.extend(alternative.fields.iter().copied().zip(items));
            }
            continue;
        }
        let is_declared = present.all(|c| families.separate(c, wanted));
        if found.is_none_or(|(was_declared, ..)| is_declared && !was_declared) {
            found = Some((is_declared, ty, wanted));
        }
    }
    let Some((_, ty, lacked)) = found else { return false };
    let lacks = &mut store.marks(ty).lacks;
    if !lacks.contains(&lacked) {
        lacks.push(lacked);
    }
    true
}

/// Whether the steps tell apart two constructors of one run of `data` statements, as a function
/// on an unnamed recursive type does.
pub(crate) fn spans_a_run(region: &Region, steps: &[usize], families: &Families) -> bool {
    let mut first = FxHashMap::default();
    steps.iter().any(|&step| {
        let body = &region.steps[step].ends[0];
        let holders = [body].into_iter().chain(crate::pattern::spine(body));
        let mut arguments = holders.flat_map(|term| term.stored_items().unwrap_or_default());
        arguments.any(|term| match Constructor::of(term).map(|c| (c, families.of(c))) {
            Some((constructor, Some(Family::Run(run)))) if *term != Term::UNIT => {
                *first.entry(run).or_insert(constructor) != constructor
            }
            _ => false,
        })
    })
}
