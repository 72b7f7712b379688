//! Small random changes to an input, within its type. Most of them make it larger.

use aleph_syntax::Term;
use aleph_typing::{Nonterminal, Production};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::draw::{Wanted, draw};
use super::drawable::{Drawable, fields};
use super::inputs::below;
use super::mentions::Mentions;
use crate::generate::Parts;

/// The most size for a part that is drawn anew.
const NEW_SIZE: u64 = 3;

struct Mutation<'a> {
    from: &'a Drawable,
    mentions: &'a Mentions,
    /// The parts that can vary, each with its place and its set.
    parts: Vec<(usize, Nonterminal, &'a Term)>,
    rng: &'a mut ChaCha8Rng,
}

/// The body with one part changed. None if no part can be.
pub(super) fn mutated(
    body: &Term,
    from: &Drawable,
    mentions: &Mentions,
    rng: &mut ChaCha8Rng,
) -> Option<Term> {
    let (whole, grammar) = (Parts::of(body), &from.grammar);
    let (mut sets, mut parts) = (vec![Some(grammar.start())], Vec::new());
    // The parts come breadth first, so the sets of each one's items join the end.
    for (place, term) in whole.terms().enumerate() {
        let (set, items) = (sets[place], term.stored_items().unwrap_or_default());
        let all = set.map_or(&[][..], |set| grammar.productions(set));
        let fits = |inner: &&[Nonterminal]| {
            inner.len() == items.len()
                && inner.first().is_some_and(|&head| match grammar.productions(head) {
                    [Production::Literal(head)] => *head == items[0],
                    _ => true,
                })
        };
        let inner = all.iter().map(fields).find(fits).unwrap_or_default();
        sets.extend((0..items.len()).map(|at| inner.get(at).copied()));
        let can_vary = place > 0 && !matches!(all, [Production::Literal(_)]);
        parts.extend(set.filter(|_| can_vary).map(|set| (place, set, term)));
    }
    let &(place, set, old) = parts.get(below(rng, parts.len().max(1)))?;
    let new = Mutation { from, mentions, parts, rng }.changed(set, old);
    // A premise may need a part to stay equal to its copies.
    Some(if below(rng, 3) == 0 { whole.replace_all(old, &new) } else { whole.replace(place, new) })
}

impl Mutation<'_> {
    fn changed(&mut self, set: Nonterminal, old: &Term) -> Term {
        let changed =
            match (old.as_u64().filter(|_| self.from.sets[set.0].is_numbers), below(self.rng, 8)) {
                (Some(number), 0..4) => Some(self.next_to(number)),
                (Some(_), _) | (None, 0) => None,
                (None, 1 | 2) => self.another(set),
                (None, _) => self.wrapped(set, old),
            };
        changed.unwrap_or_else(|| self.new_part(set))
    }

    /// A term of the set that holds this one: a list with one more item, say.
    fn wrapped(&mut self, set: Nonterminal, old: &Term) -> Option<Term> {
        let from = self.from;
        let ways = from.grammar.productions(set).iter().map(fields).flat_map(|inner| {
            let is_alike =
                move |&at: &usize| from.sets[inner[at].0].class == from.sets[set.0].class;
            (0..inner.len()).filter(is_alike).map(move |at| (inner, at))
        });
        let ways = Vec::from_iter(ways);
        let &(inner, kept) = ways.get(below(self.rng, ways.len().max(1)))?;
        let item = |(at, &set)| if at == kept { old.clone() } else { self.new_part(set) };
        Some(Term::composite(Vec::from_iter(inner.iter().enumerate().map(item))))
    }

    /// A number is like those that the input has. Any other term is small.
    fn new_part(&mut self, set: Nonterminal) -> Term {
        if let [Production::Literal(only)] = self.from.grammar.productions(set) {
            return only.clone();
        } else if self.from.sets[set.0].is_numbers
            && let Some(number) = self.another(set).and_then(|it| it.as_u64())
        {
            return match below(self.rng, 4) {
                0 | 1 => self.next_to(number),
                _ => self.rng.random_range(0..=number.saturating_add(2 * NEW_SIZE)).into(),
            };
        }
        let size = self.rng.random_range(0..=2 * NEW_SIZE).saturating_sub(NEW_SIZE);
        let wanted = Wanted { set, size, max_size: NEW_SIZE, like: None, mentions: self.mentions };
        draw(self.from, &wanted, self.rng)
    }

    /// Any part of the input that is of this set.
    fn another(&mut self, set: Nonterminal) -> Option<Term> {
        let class = |set: Nonterminal| self.from.sets[set.0].class;
        let mut alike = self.parts.iter().filter(|it| class(it.1) == class(set));
        let chosen = below(self.rng, alike.clone().count().max(1));
        alike.nth(chosen).map(|it| it.2.clone())
    }

    fn next_to(&mut self, number: u64) -> Term {
        number.saturating_add_signed([-2, -1, -1, 0, 1, 1, 2][below(self.rng, 7)]).into()
    }
}
