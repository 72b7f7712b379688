//! Laws and expected results that test less than they seem to.

use aleph_syntax::{Atom, Diagnostic, Law, Span, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lints, MAX_ADVISED, names, outlines};
use crate::pattern::Pattern;
use crate::wording::{name_of, place_of, shown};

impl Lints<'_> {
    /// A claim that cannot be read is an error, which is left to whoever tests the claims.
    pub(super) fn claims(&mut self) {
        let Ok(claims) = self.program.claims() else { return };
        let laws = Vec::from_iter(
            claims.laws.iter().filter(|law| self.program.sources().is_users(law.span)),
        );
        let statements = laws.iter().flat_map(|law| &law.statements).map(|it| (&it.left, it.span));
        let queries = claims.expectations.iter().map(|it| (&it.query.start, it.span));
        let calls = Vec::from_iter(
            statements.chain(queries).filter(|it| self.program.sources().is_users(it.1)),
        );
        if !calls.is_empty() {
            self.unknown_names(&calls);
        }
        for law in laws {
            self.unused_results(law);
        }
        let unread = Vec::from_iter(
            claims.warnings.iter().filter(|it| self.program.sources().is_users(it.labels[0].0)),
        );
        self.found.extend(unread.into_iter().cloned());
    }

    fn unknown_names(&mut self, calls: &[(&Term, Span)]) {
        let patterns = [&self.running.sides, &self.running.halting].map(|it| it.index.patterns());
        let bodies = || patterns.iter().copied().flatten().map(|pattern| &pattern.body);
        let relations: FxHashSet<Atom> = bodies().filter_map(name_of).collect();
        let mentioned: FxHashSet<Atom> = bodies().flat_map(atoms).collect();
        let defined = names::defined(self.program, self.program.definitions().len());
        // A rule whose head has a variable for its name answers to any.
        let fits = |call: usize, side: usize| {
            patterns[0][side].overlaps(&Pattern::anywhere(calls[call].0))
        };
        let matched = outlines(calls.iter().map(|it| it.0))
            .partners(&outlines(patterns[0].iter().map(|it| &it.body)), fits);
        for (&(body, span), matched) in calls.iter().zip(matched) {
            let warning = |name| {
                Diagnostic::warning("unknown-name", format!("no rule is named `{}`", shown(name)))
                    .at(span, "")
            };
            let advised = |name| match self.found.len() < MAX_ADVISED {
                true => names::advise(warning(name), name, &defined),
                false => warning(name),
            };
            let called = name_of(body).filter(|it| !relations.contains(it) && matched.is_none());
            // A parameter, as in `(Map Icn)`, may be mere data, so only a near miss counts.
            let head = body.stored_items().and_then(<[Term]>::first);
            let parameters = head.filter(|it| it.items().is_some()).into_iter().flat_map(atoms);
            let near_miss = || {
                parameters
                    .filter(|it| !mentioned.contains(it))
                    .map(advised)
                    .find(|it| !it.help.is_empty())
            };
            let found = called.map(advised).or_else(near_miss);
            self.found.extend(found);
        }
    }

    /// A result may be left unused on purpose, as garbage is. It is taken for a slip if the law
    /// then ends without comparing anything, or if it is one letter from an input that is used once.
    fn unused_results(&mut self, law: &Law) {
        let Some(last) = law.statements.last() else { return };
        let (mut uses, mut inputs) = (FxHashMap::<Var, usize>::default(), Vec::new());
        let mut count = |var: Var| *uses.entry(var).and_modify(|n| *n += 1).or_insert(1);
        for statement in &law.statements {
            inputs.extend(statement.left.variables().into_iter().filter(|&var| count(var) == 1));
            statement.right.variables().into_iter().for_each(|var| _ = count(var));
        }
        inputs.retain(|var| uses[var] == 1);
        let is_unused = |var: &Var| uses[var] == 1 && !var.name().starts_with('_');
        let results = aleph_syntax::infix_parts(&last.left, &last.right).map(|(.., ys)| ys);
        let results = results.or_else(|| last.right.stored_items()?.get(1..)).unwrap_or_default();
        let compares_nothing =
            results.iter().all(|it| it.as_var().is_some_and(|it| is_unused(&it)));
        for statement in &law.statements {
            let is_idle = compares_nothing && std::ptr::eq(statement, last);
            for var in statement.right.variables().into_iter().filter(is_unused) {
                if self.found.len() >= MAX_ADVISED && !is_idle {
                    continue;
                }
                let near = inputs.iter().find(|input| is_slip(var.name(), input.name()));
                let meant = match (near, &inputs[..]) {
                    (Some(meant), _) | (None, [meant]) if near.is_some() || is_idle => Some(meant),
                    _ if is_idle => None,
                    _ => continue,
                };
                let place = place_of(self.program.sources(), var, statement.span);
                let mut warning =
                    Diagnostic::warning("unused-result", format!("`{var}` is never used"))
                        .at(place, "any result will do here");
                warning.help.extend(meant.map(|meant| format!("did you mean `{meant}`?")));
                self.found.push(warning.help(format!("to ignore a result, call it `_{var}`")));
            }
        }
    }
}

/// Whether two names differ by one key. `xs`, `ys`, `xs'` and `xs2` are told apart on purpose.
fn is_slip(a: &str, b: &str) -> bool {
    let stem = |name: &str| name.trim_end_matches(|c: char| c == '\'' || c.is_numeric()).to_owned();
    a.len().max(b.len()) <= names::MAX_COMPARED_BYTES
        && a.chars().next() == b.chars().next()
        && a.chars().count().min(b.chars().count()) > 1
        && stem(a) != stem(b)
        && strsim::osa_distance(a, b) == 1
}

fn atoms(term: &Term) -> impl Iterator<Item = Atom> {
    term.parts().filter_map(Term::as_atom)
}
