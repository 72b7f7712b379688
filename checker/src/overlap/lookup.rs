//! Finds the patterns of an index that overlap one body, for callers that ask one at a time.

use aleph_syntax::Term;

use super::index::{Index, WILDCARD, children};
use super::pattern::{Pattern, overlap};

/// Bodies in the order of their symbols, so that those which start alike lie together.
pub struct Lookup {
    index: Index,
    sorted: Vec<usize>,
}

impl Lookup {
    /// Each variable is a wildcard.
    pub fn new<'a>(bodies: impl IntoIterator<Item = &'a Term>) -> Lookup {
        let index = Index::new(bodies.into_iter().map(Pattern::anywhere).collect());
        let mut sorted: Vec<usize> = (0..index.patterns().len()).collect();
        sorted.sort_by(|&a, &b| index.symbols(a).cmp(index.symbols(b)));
        Lookup { index, sorted }
    }

    /// The positions of the bodies that overlap this one, in order.
    pub fn overlapping(&self, body: &Term) -> Vec<usize> {
        /// So few are quicker to try than to split further.
        const FEW: usize = 4;
        let wanted = Index::new(vec![Pattern::anywhere(body)]);
        let (length, mut found) = (wanted.symbols(0).count(), Vec::new());
        // A part, the symbols read of it and of `body`, and its terms still to pass under a wildcard.
        let mut parts = vec![(&self.sorted[..], 0, 0, 0)];
        while let Some((part, ours, theirs, passing)) = parts.pop() {
            if part.len() <= FEW || theirs == length {
                let overlaps = |&&at: &&usize| overlap(&self.index.patterns()[at].body, body);
                found.extend(part.iter().filter(overlaps));
                continue;
            }
            let symbol_of = |&at: &usize| self.index.at(at, ours).0;
            let (symbol, after) = wanted.at(0, theirs);
            if passing > 0 || symbol == WILDCARD {
                for group in part.chunk_by(|a, b| symbol_of(a) == symbol_of(b)) {
                    let left = passing.max(1) - 1 + children(symbol_of(&group[0]));
                    parts.push((group, ours + 1, if left == 0 { after } else { theirs }, left));
                }
            } else {
                let end_of = |symbol| part.partition_point(|at| symbol_of(at) <= symbol);
                parts.push((&part[..end_of(WILDCARD)], ours + 1, after, 0));
                parts.push((&part[end_of(symbol - 1)..end_of(symbol)], ours + 1, theirs + 1, 0));
            }
        }
        found.sort_unstable();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_trying_every_body_finds() {
        let items = ["x", "A", "()", "2", "(S x)", "(A x)", "(x A ())", "(A (A x) 2)"];
        let mut bodies: Vec<String> = items.map(String::from).into();
        for (a, b) in items.iter().flat_map(|a| items.map(|b| (a, b))) {
            bodies.extend([format!("{a} {b}"), format!("{a} x {b}"), format!("A {a} {b}")]);
        }
        let bodies: Vec<Term> = bodies.iter().map(|body| Term::parse_body(body).unwrap()).collect();
        let lookup = Lookup::new(&bodies);
        for body in &bodies {
            let tried = (0..bodies.len()).filter(|&at| overlap(&bodies[at], body));
            assert_eq!(lookup.overlapping(body), tried.collect::<Vec<_>>(), "{body}");
        }
    }
}
