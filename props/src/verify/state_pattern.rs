//! Whether a bag of terms matches the pattern of a claim.

use aleph_semantics::Entry;
use aleph_semantics::search::Limit;
use aleph_syntax::{StatePattern, Var};

use super::law_case::{Known, compare, matches};

/// Tries each way to give the entries of a pattern their terms. There may be very many, so it
/// counts them.
pub(super) struct Matcher<'a> {
    pattern: &'a StatePattern,
    work: u64,
    spent: u64,
}

/// The price of one try, in the units of a search.
const TRY: u64 = 10;

impl<'a> Matcher<'a> {
    pub(super) fn new(pattern: &'a StatePattern, work: u64) -> Matcher<'a> {
        Matcher { pattern, work, spent: 0 }
    }

    /// Equal terms must be counted together, as they are in a state.
    pub(super) fn matches(&mut self, terms: &[Entry]) -> Result<bool, Limit> {
        let StatePattern { entries, is_exact, conditions, .. } = self.pattern;
        let wanted: u128 = entries.iter().map(|it| u128::from(it.count)).sum();
        let held: u128 = terms.iter().map(|it| u128::from(it.count)).sum();
        if held < wanted || (*is_exact && held > wanted) {
            return Ok(false);
        }
        let mut left: Vec<u64> = terms.iter().map(|it| it.count).collect();
        // For each entry that has a term: which, and the variables that it was the first to name.
        let mut chosen = Vec::<(usize, Vec<Var>)>::new();
        let (mut known, mut next) = (Known::default(), 0);
        loop {
            self.spent += TRY;
            if self.spent > self.work {
                return Err(Limit::Work(self.work));
            }
            match entries.get(chosen.len()) {
                Some(entry) if next < terms.len() => {
                    let mut new = [entry.context.variables(), entry.body.variables()].concat();
                    new.retain(|var| !known.contains_key(var));
                    if left[next] >= entry.count
                        && matches(&entry.context, &terms[next].context, &mut known)
                        && matches(&entry.body, &terms[next].body, &mut known)
                    {
                        left[next] -= entry.count;
                        chosen.push((std::mem::take(&mut next), new));
                    } else {
                        new.iter().for_each(|var| _ = known.remove(var));
                        next += 1;
                    }
                    continue;
                }
                Some(_) => {}
                None => {
                    let mut known = known.clone();
                    if conditions.iter().all(|condition| compare(condition, &mut known)) {
                        return Ok(true);
                    }
                }
            }
            let Some((term, new)) = chosen.pop() else { return Ok(false) };
            new.iter().for_each(|var| _ = known.remove(var));
            left[term] += entries[chosen.len()].count;
            next = term + 1;
        }
    }
}
