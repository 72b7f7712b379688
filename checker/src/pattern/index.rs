//! Finds the overlapping pairs between two sets of patterns without trying every pair.
//!
//! Both sets are split on one position at a time, like the two sides of a database join. Each pair
//! ends up in exactly one part, and a wildcard skips its position in a whole part at once.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use aleph_syntax::{Atom, Term};
use rustc_hash::FxBuildHasher;

use super::overlap::Pattern;

/// Patterns, each written out as its symbols in prefix order.
pub(crate) struct Index {
    patterns: Vec<Pattern>,
    cells: Vec<Cell>,
    starts: Vec<Cursor>,
}

/// What a join should do after a pair.
pub(crate) enum Then {
    Continue,
    /// Report no more pairs for this pattern of the left set.
    NextLeft,
    Stop,
}

/// Equal symbols have equally many children. Patterns that differ in a symbol, neither a wildcard,
/// do not overlap. The converse need not hold, as each pair is tried in full before it is reported.
pub(super) type Symbol = u64;
pub(super) const WILDCARD: Symbol = 0;
const END: Symbol = 2;

#[derive(Clone, Copy)]
struct Cell {
    symbol: Symbol,
    /// The cell that follows this one's children.
    after: usize,
}

#[derive(Clone, Copy)]
struct Cursor {
    pattern: usize,
    cell: usize,
    /// The cell's, kept at hand for sorting.
    symbol: Symbol,
}

impl Index {
    pub(crate) fn new(patterns: Vec<Pattern>) -> Index {
        enum Task<'a> {
            Write(Option<&'a Term>),
            Close(usize),
        }
        let (mut cells, mut starts, mut tasks) = (Vec::<Cell>::new(), Vec::new(), Vec::new());
        for (pattern, Pattern { context, body }) in patterns.iter().enumerate() {
            let cell = cells.len();
            tasks.extend([Task::Write(context.as_ref()), Task::Write(Some(body))]);
            while let Some(task) = tasks.pop() {
                match task {
                    Task::Close(cell) => cells[cell].after = cells.len(),
                    Task::Write(term) => {
                        let (symbol, children) = term.map_or((WILDCARD, &[][..]), split);
                        if let Some((last, others)) = children.split_last() {
                            tasks.push(Task::Close(cells.len()));
                            // The name of a relation stands first or last, so those go first.
                            tasks.extend(others.iter().rev().map(|item| Task::Write(Some(item))));
                            tasks.push(Task::Write(Some(last)));
                        }
                        cells.push(Cell { symbol, after: cells.len() + 1 });
                    }
                }
            }
            cells.push(Cell { symbol: END, after: cells.len() });
            starts.push(Cursor { pattern, cell, symbol: cells[cell].symbol });
        }
        Index { patterns, cells, starts }
    }

    pub(crate) fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// A pattern's symbols.
    pub(super) fn symbols(&self, pattern: usize) -> impl Iterator<Item = Symbol> {
        let cells = self.cells[self.starts[pattern].cell..].iter();
        cells.map(|cell| cell.symbol).take_while(|&symbol| symbol != END)
    }

    /// The symbol at this position of a pattern, and the position that follows its children.
    pub(super) fn at(&self, pattern: usize, position: usize) -> (Symbol, usize) {
        let start = self.starts[pattern].cell;
        let Cell { symbol, after } = self.cells[start + position];
        (symbol, after - start)
    }

    /// For each pattern, the first one found in `right` that overlaps it and that `accept`s it.
    pub(crate) fn partners(
        &self,
        right: &Index,
        mut accept: impl FnMut(usize, usize) -> bool,
    ) -> Vec<Option<usize>> {
        let mut partners = vec![None; self.patterns.len()];
        _ = self.join(right, &mut |left, right| {
            if !accept(left, right) {
                return Then::Continue;
            }
            partners[left] = Some(right);
            Then::NextLeft
        });
        partners
    }

    /// Calls `found` with the positions of each overlapping pair. Breaks if it was told to stop.
    pub(crate) fn join(
        &self,
        right: &Index,
        found: &mut dyn FnMut(usize, usize) -> Then,
    ) -> ControlFlow<()> {
        /// With so few pairs, trying them is quicker than splitting further.
        const FEW: usize = 16;
        let mut finished = vec![false; self.patterns.len()];
        let mut parts = vec![(self.starts.clone(), right.starts.clone())];
        while let Some((mut lefts, rights)) = parts.pop() {
            lefts.retain(|cursor| !finished[cursor.pattern]);
            let Some(first) = lefts.first() else { continue };
            if lefts.len().saturating_mul(rights.len()) > FEW && first.symbol != END {
                self.divide(lefts, right, rights, &mut parts);
                continue;
            }
            for a in lefts.iter().map(|cursor| cursor.pattern) {
                for b in rights.iter().map(|cursor| cursor.pattern) {
                    if !self.patterns[a].overlaps(&right.patterns[b]) {
                        continue;
                    }
                    match found(a, b) {
                        Then::Continue => {}
                        Then::NextLeft => {
                            finished[a] = true;
                            break;
                        }
                        Then::Stop => return ControlFlow::Break(()),
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Splits a part on the symbols under its cursors.
    fn divide(
        &self,
        mut lefts: Vec<Cursor>,
        right: &Index,
        mut rights: Vec<Cursor>,
        parts: &mut Vec<(Vec<Cursor>, Vec<Cursor>)>,
    ) {
        let (wild_lefts, fixed_lefts) = sort(&mut lefts);
        let (wild_rights, mut fixed_rights) = sort(&mut rights);
        if !wild_lefts.is_empty() {
            parts.push((self.skip(&[wild_lefts]), right.skip(&[wild_rights, fixed_rights])));
        }
        if !fixed_lefts.is_empty() && !wild_rights.is_empty() {
            parts.push((self.skip(&[fixed_lefts]), right.skip(&[wild_rights])));
        }
        for group in fixed_lefts.chunk_by(|a, b| a.symbol == b.symbol) {
            let symbol = group[0].symbol;
            let start = fixed_rights.partition_point(|cursor| cursor.symbol < symbol);
            let end = fixed_rights.partition_point(|cursor| cursor.symbol <= symbol);
            if start < end {
                parts.push((self.enter(group), right.enter(&fixed_rights[start..end])));
            }
            fixed_rights = &fixed_rights[end..];
        }
    }

    fn skip(&self, groups: &[&[Cursor]]) -> Vec<Cursor> {
        let mut cursors = groups.concat();
        cursors.iter_mut().for_each(|it| *it = self.moved(it, self.cells[it.cell].after));
        cursors
    }

    fn enter(&self, cursors: &[Cursor]) -> Vec<Cursor> {
        cursors.iter().map(|cursor| self.moved(cursor, cursor.cell + 1)).collect()
    }

    fn moved(&self, cursor: &Cursor, cell: usize) -> Cursor {
        Cursor { pattern: cursor.pattern, cell, symbol: self.cells[cell].symbol }
    }
}

/// The cursors at wildcards, and the others by symbol.
fn sort(cursors: &mut [Cursor]) -> (&[Cursor], &[Cursor]) {
    cursors.sort_by_key(|cursor| cursor.symbol);
    cursors.split_at(cursors.partition_point(|cursor| cursor.symbol == WILDCARD))
}

/// A term's symbol and children. A number is a leaf, however large, so a composite that could
/// match a number has to count as a wildcard.
fn split(term: &Term) -> (Symbol, &[Term]) {
    match term.stored_items() {
        Some(_) if could_be_number(term) => (WILDCARD, &[]),
        Some(items) => (4 + 2 * items.len() as u64, items),
        None if term.as_var().is_some() => (WILDCARD, &[]),
        None => (FxBuildHasher.hash_one(term).rotate_left(32) | 1, &[]),
    }
}

/// How many children [`split`] gives a symbol.
pub(super) fn children(symbol: Symbol) -> usize {
    if symbol % 2 == 1 { 0 } else { symbol.saturating_sub(4) as usize / 2 }
}

/// Errs towards yes rather than look deep, which would take quadratic time over a whole pattern.
fn could_be_number(mut term: &Term) -> bool {
    const MAX_DEPTH: usize = 16;
    for _ in 0..MAX_DEPTH {
        match term.stored_items() {
            Some([head, tail]) if head.as_var().is_some() || head.as_atom() == Some(Atom::S) => {
                term = tail;
            }
            _ => return term.as_var().is_some() || term.is_nat(),
        }
    }
    true
}
