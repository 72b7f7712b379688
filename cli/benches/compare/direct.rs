//! The paper's squaring and insertion sort, written directly in Rust.
//!
//! There is one call or one turn of a loop for each rule, and each passes back what the rule does.
//! Numbers go through `black_box`, or the compiler would replace a recursion by its closed form.
//! The counts of steps must equal the evaluator's.

use std::hint::black_box;

pub(crate) type List = Option<Box<Cell>>;

pub(crate) struct Cell {
    item: u64,
    rest: List,
}

pub(crate) fn square(mut n: u64, steps: &mut u64) -> u64 {
    *steps += 2;
    let mut m = 0;
    while n > 0 {
        *steps += 1;
        (n, m) = add(n - 1, m, steps);
        (n, m) = add(n, m, steps);
        m += 1;
    }
    m
}

fn add(a: u64, b: u64, steps: &mut u64) -> (u64, u64) {
    *steps += 1;
    if a == 0 {
        return (0, b);
    }
    let (a, b) = add(black_box(a - 1), b, steps);
    (black_box(a + 1), b + 1)
}

/// Gives where each item went, and the sorted list.
pub(crate) fn insertion_sort(mut items: List, steps: &mut u64) -> (List, List) {
    *steps += 2;
    let (mut places, mut sorted) = (None, None);
    while let Some(cell) = items {
        *steps += 1;
        let place;
        (place, sorted) = insert(cell.item, sorted, steps);
        (places, items) = (cons(place, places), cell.rest);
    }
    (places, sorted)
}

fn insert(x: u64, list: List, steps: &mut u64) -> (u64, List) {
    *steps += 1;
    let Some(mut cell) = list else { return (0, cons(x, None)) };
    let (x, y, is_less) = less(x, cell.item, steps);
    cell.item = y;
    *steps += 1;
    if is_less {
        return (0, cons(x, Some(cell)));
    }
    let place;
    (place, cell.rest) = insert(x, cell.rest.take(), steps);
    (place + 1, Some(cell))
}

fn less(m: u64, n: u64, steps: &mut u64) -> (u64, u64, bool) {
    *steps += 1;
    if m == 0 || n == 0 {
        return (m, n, n != 0);
    }
    let (m, n, is_less) = less(black_box(m - 1), n - 1, steps);
    (black_box(m + 1), n + 1, is_less)
}

fn cons(item: u64, rest: List) -> List {
    Some(Box::new(Cell { item, rest }))
}

pub(crate) fn from_slice(items: &[u64]) -> List {
    items.iter().rfold(None, |rest, &item| cons(item, rest))
}

pub(crate) fn to_vec(list: &List) -> Vec<u64> {
    std::iter::successors(list.as_deref(), |cell| cell.rest.as_deref())
        .map(|cell| cell.item)
        .collect()
}
