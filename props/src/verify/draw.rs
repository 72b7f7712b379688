//! One random term of a grammar, of about a given size.
//!
//! Each draw first picks a style: how large the items of a list are, which constructors it favours,
//! how often it repeats itself, and how often it imitates what the rules mention. A fault that needs
//! a long list of equal items, say, is then met far sooner than by draws that are all alike.

use aleph_syntax::{Atom, Term};
use aleph_typing::{Nonterminal, Production};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::drawable::{Drawable, ProductionFacts, fields};
use super::inputs::below;
use super::mentions::Mentions;

/// Past this many composites beyond its size, a term repeats one part for each set, since even the
/// smallest term of a set can be exponentially large.
const MOST_DISTINCT: u64 = 2000;
/// The most mentions in one term.
const MOST_IMITATED: u32 = 4;

/// What a draw is to give. Sizes are counted beyond that of the set's smallest term.
pub(super) struct Wanted<'a> {
    pub(super) set: Nonterminal,
    pub(super) size: u64,
    /// Only what is imitated may take the term beyond this.
    pub(super) max_size: u64,
    /// A pattern to follow as far as the grammar allows.
    pub(super) like: Option<&'a Term>,
    pub(super) mentions: &'a Mentions,
}

enum Task {
    Fill { set: Nonterminal, size: u64, like: Option<Term> },
    Close { set: Nonterminal, length: usize, room_before: u64 },
}

struct Draw<'a> {
    from: &'a Drawable,
    mentions: &'a Mentions,
    rng: &'a mut ChaCha8Rng,
    size: u64,
    /// How much larger the term may still grow.
    room: u64,
    /// Chances in 16.
    repeats: usize,
    imitates: usize,
    strays: usize,
    imitated: u32,
    /// Decides which productions are favoured. None are, if it is 0.
    favour: u32,
    /// By class: the most that one item of a list or a tree may have.
    item_sizes: Vec<Option<u64>>,
    /// By class: the terms so far, each with the room that it took.
    earlier: Vec<Vec<(Term, u64)>>,
    tasks: Vec<Task>,
    done: Vec<Term>,
    composites: u64,
}

/// The set must have a term.
pub(super) fn draw(from: &Drawable, wanted: &Wanted<'_>, rng: &mut ChaCha8Rng) -> Term {
    let (set, size) = (wanted.set, wanted.size);
    let mut draw = Draw {
        from,
        mentions: wanted.mentions,
        size,
        room: wanted.max_size.min(size.saturating_mul(2).saturating_add(4)),
        repeats: [0, 0, 0, 3, 8, 15][below(rng, 6)],
        imitates: [0, 0, 0, 2, 8][below(rng, 5)],
        strays: [0, 0, 1][below(rng, 3)],
        imitated: 0,
        favour: [0, rng.random()][below(rng, 2)],
        rng,
        item_sizes: vec![None; from.sets.len()],
        earlier: vec![Vec::new(); from.sets.len()],
        tasks: vec![Task::Fill { set, size, like: wanted.like.cloned() }],
        done: Vec::new(),
        composites: 0,
    };
    while let Some(task) = draw.tasks.pop() {
        match task {
            Task::Fill { set, size, like } => draw.fill(set, size, like),
            Task::Close { set, length, room_before } => {
                let whole = Term::composite(draw.done.drain(draw.done.len() - length..));
                draw.composites += 1;
                draw.finish(set, whole, room_before - draw.room);
            }
        }
    }
    draw.done.swap_remove(0)
}

/// A number from 1 to `most`, as likely to have any number of digits as any other.
pub(super) fn of_any_magnitude(rng: &mut ChaCha8Rng, most: u64) -> u64 {
    let top = most.max(1) >> below(rng, most.max(1).ilog2() as usize + 1);
    rng.random_range(top / 2 + 1..=top)
}

impl Draw<'_> {
    fn fill(&mut self, set: Nonterminal, size: u64, like: Option<Term>) {
        let (from, facts) = (self.from, &self.from.sets[set.0]);
        let all = from.grammar.productions(set);
        if let [Production::Literal(only)] = all {
            return self.done.push(only.clone());
        }
        let like = like.filter(|it| it.as_var().is_none() && !self.chance(self.strays));
        if like.is_none()
            && let Some((term, room)) = self.repeat(set)
        {
            self.room = self.room.saturating_sub(room);
            return self.done.push(term);
        }
        let like = like.or_else(|| self.imitate(set));
        if facts.is_numbers && like.as_ref().is_none_or(|it| it.is_nat() || all.len() != 2) {
            let number = size.min(self.room);
            self.room -= number;
            return self.finish(set, like.filter(Term::is_nat).unwrap_or(number.into()), number);
        }
        let followed = like.as_ref().and_then(|like| self.follow(set, like));
        let chosen = followed.unwrap_or_else(|| self.choose(set, size));
        let (like, room_before) = (like.filter(|_| followed.is_some()), self.room);
        self.room = self.room.saturating_sub(facts.productions[chosen].growth);
        let leaf = match &all[chosen] {
            Production::Composite(sets) => {
                self.tasks.push(Task::Close { set, length: sets.len(), room_before });
                return self.fill_fields(set, chosen, size, like.as_ref());
            }
            Production::Literal(term) => term.clone(),
            Production::Character => like.unwrap_or_else(|| {
                let letters = (self.item_size(set) as usize).saturating_mul(2).clamp(2, 26);
                Atom::character(char::from(b'a' + below(self.rng, letters) as u8)).into()
            }),
            _ => Term::from(0),
        };
        self.finish(set, leaf, room_before - self.room);
    }

    /// Shares out a size. In a list or a tree, the items take a little each, and the rest goes on.
    fn fill_fields(&mut self, set: Nonterminal, chosen: usize, size: u64, like: Option<&Term>) {
        let (from, facts) = (self.from, &self.from.sets[set.0]);
        let sets = fields(&from.grammar.productions(set)[chosen]);
        let is_in_cycle = facts.productions.iter().any(|it| it.recurs);
        let mut left = size.saturating_sub(u64::from(is_in_cycle));
        let (mut shares, mut weights) = (Vec::with_capacity(sets.len()), 0);
        for &field in sets {
            let inner = &from.sets[field.0];
            shares.push(if !inner.is_infinite {
                (0, 0)
            } else if is_in_cycle && inner.cycle != facts.cycle {
                let most = self.item_size(field);
                let item = self.rng.random_range(0..=most);
                left = left.saturating_sub(item);
                (item, 0)
            } else {
                let weight = 1 + below(self.rng, 16).pow(2) as u64;
                weights += weight;
                (0, weight)
            });
        }
        let likes = like.and_then(Term::items);
        for (at, (item, weight)) in shares.into_iter().enumerate().rev() {
            let share = (left.saturating_mul(weight) + weights / 2) / weights.max(1);
            (left, weights) = (left - share, weights - weight);
            let like = likes.as_ref().map(|items| items[at].clone());
            self.tasks.push(Task::Fill { set: sets[at], size: item + share, like });
        }
    }

    /// While there is size to spend, a production that recurs, if there is one.
    fn choose(&mut self, set: Nonterminal, size: u64) -> usize {
        let (facts, room, favour) = (&self.from.sets[set.0], self.room, self.favour);
        let is_open = |it: &ProductionFacts, recurs| it.growth <= room && it.recurs == recurs;
        let recurs = size > 0 && facts.productions.iter().any(|it| is_open(it, true));
        let weight = |at: usize| {
            let bits = favour.rotate_left((facts.class * 7 + at * 2) as u32 % 32) % 4;
            if is_open(&facts.productions[at], recurs) { [2, 2, 1, 8][bits as usize] } else { 0 }
        };
        let total: usize = (0..facts.productions.len()).map(weight).sum();
        if total == 0 {
            return facts.productions.iter().position(|it| it.growth == 0).unwrap_or(0);
        }
        let mut left = below(self.rng, total);
        let is_reached =
            |&at: &usize| left.checked_sub(weight(at)).map(|rest| left = rest).is_none();
        (0..facts.productions.len()).find(is_reached).expect("the weights add up to the total")
    }

    /// A production that can start a term like this one.
    fn follow(&mut self, set: Nonterminal, like: &Term) -> Option<usize> {
        let (grammar, items) = (&self.from.grammar, like.items());
        let fits = |production: &Production| match (production, items.as_deref()) {
            (Production::Literal(term), _) => term == like,
            (Production::Character, _) => like.as_atom().and_then(Atom::as_character).is_some(),
            (Production::Composite(sets), Some(items)) if sets.len() == items.len() => {
                !matches!(grammar.productions(sets[0]), [Production::Literal(head)]
                    if items[0].is_ground() && *head != items[0])
            }
            _ => false,
        };
        // A huge numeral is no pattern to follow one `S` at a time.
        let is_huge = like.is_nat() && like.as_u64().is_none_or(|it| it > MOST_DISTINCT);
        grammar.productions(set).iter().position(fits).filter(|_| !is_huge)
    }

    /// Perhaps an earlier term of the same set. The latest is the likeliest, as it holds the others.
    fn repeat(&mut self, set: Nonterminal) -> Option<(Term, u64)> {
        let (facts, count) =
            (&self.from.sets[set.0], self.earlier[self.from.sets[set.0].class].len());
        if self.composites > MOST_DISTINCT.saturating_add(self.size.saturating_mul(4)) {
            return self.earlier[facts.class].last().cloned();
        } else if count == 0 || !facts.is_infinite || !self.chance(self.repeats) {
            return None;
        }
        let back = if self.chance(8) { 0 } else { below(self.rng, count) };
        Some(self.earlier[facts.class][count - 1 - back].clone()).filter(|it| it.1 <= self.room)
    }

    /// Perhaps something that the rules mention, of about the right type.
    fn imitate(&mut self, set: Nonterminal) -> Option<Term> {
        if self.imitated == MOST_IMITATED || !self.chance(self.imitates) {
            return None;
        }
        let (grammar, mentions) = (&self.from.grammar, self.mentions);
        let all = grammar.productions(set);
        let like = if self.from.sets[set.0].is_numbers {
            Term::from(*self.one_of(&mentions.numbers)?)
        } else if all.contains(&Production::Character) {
            self.one_of(&mentions.characters)?.clone()
        } else {
            let sets = fields(self.one_of(all)?);
            let sets = if sets.is_empty() { fields(all.last()?) } else { sets };
            let [Production::Literal(head)] = grammar.productions(*sets.first()?) else {
                return None;
            };
            self.one_of(mentions.patterns(head.as_atom()?, sets.len()))?.clone()
        };
        self.imitated += 1;
        Some(like)
    }

    fn item_size(&mut self, set: Nonterminal) -> u64 {
        let (rng, size) = (&mut *self.rng, self.size);
        *self.item_sizes[self.from.sets[set.0].class].get_or_insert_with(|| match below(rng, 8) {
            0 => 0,
            1 | 2 => 1,
            3 => 2,
            _ => 1 + of_any_magnitude(rng, size / 2),
        })
    }

    fn finish(&mut self, set: Nonterminal, term: Term, room_taken: u64) {
        self.earlier[self.from.sets[set.0].class].push((term.clone(), room_taken));
        self.done.push(term);
    }

    fn one_of<'t, T>(&mut self, all: &'t [T]) -> Option<&'t T> {
        all.get(below(self.rng, all.len().max(1)))
    }

    fn chance(&mut self, in_sixteen: usize) -> bool {
        in_sixteen > 0 && below(self.rng, 16) < in_sixteen
    }
}
