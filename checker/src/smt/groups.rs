//! Splits a large set of patterns into groups that are small enough for one query each.

use std::collections::BTreeMap;

use aleph_syntax::{Term, View};

/// The time that Z3 takes grows with the square of this.
const GROUP: usize = 24;
/// A pattern with more nodes is split from its rivals if at all possible.
const BULKY: usize = 500;

/// A pattern, and the parts of it that no split has looked at. `None` stands for a wildcard.
#[derive(Clone)]
struct Row {
    pattern: usize,
    columns: Vec<Option<Term>>,
}

/// What a part starts with. Parts that start differently share no term.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Start {
    Leaf(Term),
    Composite(usize),
}

/// Groups of positions in `patterns`. Patterns that share a term are together in some group,
/// unless `matters` turns down a superset of them.
pub(super) fn groups(patterns: &[&Term], matters: impl Fn(&[usize]) -> bool) -> Vec<Vec<usize>> {
    let bulky: Vec<bool> = patterns.iter().map(|it| it.parts().nth(BULKY - 1).is_some()).collect();
    let row = |(pattern, term): (usize, &&Term)| Row { pattern, columns: vec![part(term)] };
    let mut pending: Vec<Vec<Row>> = vec![patterns.iter().enumerate().map(row).collect()];
    // Wildcards join every side of a split, which could go on for an exponential time.
    let mut effort = 1_000_000 + 64 * patterns.len();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    while let Some(rows) = pending.pop() {
        let members: Vec<usize> = rows.iter().map(|row| row.pattern).collect();
        if !matters(&members) {
            continue;
        }
        let large = members.len() > GROUP || members.iter().any(|&member| bulky[member]);
        effort = effort.saturating_sub(members.len());
        if let Some(parts) = (large && effort > 0).then(|| split(rows)).flatten() {
            pending.extend(parts.into_iter().rev());
        } else if let Some(last) = groups.last_mut()
            && last.len() + members.len() <= GROUP
        {
            last.extend(members);
            last.sort_unstable();
            last.dedup();
        } else {
            groups.push(members);
        }
    }
    groups
}

/// Splits on the column with the fewest wildcards. None if only wildcards are left.
fn split(mut rows: Vec<Row>) -> Option<Vec<Vec<Row>>> {
    let width = rows.first()?.columns.len();
    let filled = |at: usize| rows.iter().filter(|row| row.columns[at].is_some()).count();
    let filled: Vec<usize> = (0..width).map(filled).collect();
    let column = (0..width).rev().filter(|&at| filled[at] > 0).max_by_key(|&at| filled[at])?;
    let cells: Vec<Option<Term>> = rows.iter_mut().map(|row| row.columns[column].take()).collect();
    let numbers = cells.iter().flatten().all(Term::is_nat);
    let open = |cell: &Term| match cell.view() {
        View::Composite(items) if !numbers => {
            (Start::Composite(items.len()), items.iter().map(part).collect())
        }
        _ => (Start::Leaf(cell.clone()), Vec::new()),
    };
    let mut parts: BTreeMap<Start, Vec<Row>> =
        cells.iter().flatten().map(|cell| (open(cell).0, Vec::new())).collect();
    for (row, cell) in rows.into_iter().zip(&cells) {
        let kept = (0..width).filter(|&at| at != column && filled[at] > 0);
        let kept: Vec<_> = kept.map(|at| row.columns[at].clone()).collect();
        let with = |items| Row { pattern: row.pattern, columns: [kept.clone(), items].concat() };
        match cell.as_ref().map(open) {
            Some((start, items)) => parts.entry(start).or_default().push(with(items)),
            None => parts.iter_mut().for_each(|(start, part)| {
                let length = if let Start::Composite(length) = start { *length } else { 0 };
                part.push(with(vec![None; length]));
            }),
        }
    }
    Some(parts.into_values().collect())
}

fn part(term: &Term) -> Option<Term> {
    term.as_var().is_none().then(|| term.clone())
}
