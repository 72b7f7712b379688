//! How large a term is.

use aleph_syntax::Term;
use aleph_typing::{Grammar, Nonterminal, Production};

/// How many composites with items a term has, up to `u64::MAX`. So a number counts its value, and a
/// list its length and the sizes of its items.
pub fn size(term: &Term) -> u64 {
    /// A term may share its parts, but looking for that is not worth while in a small one.
    const SMALL: u32 = 256;
    let mut shared = rustc_hash::FxHashMap::<*const Term, u64>::default();
    let (mut pending, mut done) = (vec![(term, 0)], Vec::new());
    while let Some((term, next)) = pending.pop() {
        let Some(items @ [_, ..]) = term.stored_items() else {
            done.push(term.as_u64().unwrap_or(if term.is_nat() { u64::MAX } else { 0 }));
            continue;
        };
        let address = (term.size() > SMALL).then_some(items.as_ptr());
        if let Some(&known) = address.filter(|_| next == 0).and_then(|it| shared.get(&it)) {
            done.push(known);
        } else if let Some(item) = items.get(next) {
            pending.extend([(term, next + 1), (item, 0)]);
        } else {
            let whole = done.drain(done.len() - next..).fold(1, u64::saturating_add);
            shared.extend(address.map(|address| (address, whole)));
            done.push(whole);
        }
    }
    done[0]
}

/// The sizes of a body's items, added up.
pub fn input_size(body: &Term) -> u64 {
    size(body).saturating_sub(1)
}

/// For each nonterminal, the size of its smallest term.
pub fn least_sizes(grammar: &Grammar) -> Vec<u64> {
    let (mut sizes, mut changed) = (vec![u64::MAX; grammar.nonterminals()], true);
    while std::mem::take(&mut changed) {
        for set in (0..sizes.len()).rev() {
            let each = grammar.productions(Nonterminal(set)).iter();
            let least = each.map(|it| least_size_of(it, &sizes)).min().unwrap_or(u64::MAX);
            changed |= std::mem::replace(&mut sizes[set], least) != least;
        }
    }
    sizes
}

/// The size of a production's smallest term, given [`least_sizes`].
pub fn least_size_of(production: &Production, sizes: &[u64]) -> u64 {
    match production {
        Production::Composite(sets) => {
            sets.iter().map(|it| sizes[it.0]).fold(1, u64::saturating_add)
        }
        Production::Literal(term) => size(term),
        _ => 0,
    }
}
