//! The rule (split).

use aleph_syntax::Term;
use petgraph::unionfind::UnionFind;

use crate::graph::constructor::{Constructor, Families};
use crate::state::region::{Place, Region};

/// ```text
///           at each side that they share, two paths differ in constructors of no common family
///                  at one side at least, the declarations tell those constructors apart
/// (split)   ──────────────────────────────────────────────────────────────────────────────────
///                              the paths may belong to different overloads
/// ```
///
/// Gives the steps of each overload.
pub(crate) fn split(region: &Region, families: &Families) -> Vec<Vec<usize>> {
    let mut overloads: Vec<Vec<Path>> = Vec::new();
    for path in paths(region) {
        let joins =
            |overload: &mut Vec<Path>| overload.iter().any(|old| !old.is_apart(&path, families));
        let mut joined: Vec<Path> = overloads.extract_if(.., joins).flatten().collect();
        joined.push(path);
        overloads.push(joined);
    }
    let steps = |paths: Vec<Path>| {
        let mut steps: Vec<usize> = paths.into_iter().flat_map(|path| path.steps).collect();
        steps.sort_unstable();
        steps
    };
    let mut overloads: Vec<_> = overloads.into_iter().map(steps).collect();
    overloads.sort();
    overloads
}

/// Steps that follow one another without halting in between.
#[derive(Default)]
struct Path<'a> {
    steps: Vec<usize>,
    /// The patterns by which it meets each side.
    ends: Vec<(usize, &'a Term)>,
}

fn paths(region: &Region) -> Vec<Path<'_>> {
    let mut connected = UnionFind::new(region.steps.len());
    for link in &region.links {
        if let (Place::End(a, _), Place::End(b, _)) = *link {
            connected.union(a, b);
        }
    }
    let mut paths: Vec<Path> = region.steps.iter().map(|_| Path::default()).collect();
    for step in 0..region.steps.len() {
        paths[connected.find_mut(step)].steps.push(step);
    }
    for link in &region.links {
        if let (Place::Side(side), end @ Place::End(step, _))
        | (end @ Place::End(step, _), Place::Side(side)) = *link
        {
            paths[connected.find_mut(step)].ends.push((side, region.pattern(end)));
        }
    }
    paths.retain(|path| !path.steps.is_empty());
    paths
}

impl Path<'_> {
    fn is_apart(&self, other: &Path, families: &Families) -> bool {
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
