//! Laws and expected results that test less than they seem to.

use aleph_syntax::{Atom, Clause, ClauseKind, Diagnostic, Law, Span, Term, Var};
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
        let runs = laws.iter().flat_map(|law| &law.written).filter(|it| it.is_run());
        let statements = runs.map(|it| (&it.from, it.span));
        let queries = claims.expectations.iter().map(|it| (&it.query.start, it.span));
        let calls = Vec::from_iter(
            statements.chain(queries).filter(|it| self.program.sources().is_users(it.1)),
        );
        if !calls.is_empty() {
            self.unknown_names(&calls);
        }
        for law in laws {
            self.unused_results(law);
            law.written.iter().filter(|it| !it.is_run()).for_each(|it| self.compared_calls(it));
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

    /// A comparison runs nothing, so `(Length xs) != 0` holds of every list.
    fn compared_calls(&mut self, comparison: &Clause) {
        let rules = self.running.sides.index.patterns();
        let halting = self.running.halting.index.patterns();
        let is_call = |term: &&Term| {
            let Some(name) = name_of(term).filter(|_| term.stored_items().is_some()) else {
                return false;
            };
            let pattern = Pattern::anywhere(term);
            let is_value = halting.iter().any(|it| it.overlaps(&pattern));
            let runs = rules.iter().any(|it| it.overlaps(&pattern));
            (runs || !is_value) && rules.iter().any(|it| name_of(&it.body) == Some(name))
        };
        let call = [&comparison.from, &comparison.to].into_iter().find(is_call);
        self.found.extend(call.map(|call| {
            let message =
                format!("`{}` is compared as it stands, and not run", call.show().brief());
            Diagnostic::warning("compared-call", message)
                .at(comparison.span, "")
                .help("name the result in a statement of its own: xs `Reverse` ys. ys == xs.")
        }));
    }

    /// A result may be left unused on purpose, as garbage is. It is taken for a slip if the law
    /// then ends without comparing anything, or if it is one letter from an input that is used once.
    fn unused_results(&mut self, law: &Law) {
        let Some(last) = law.written.last() else { return };
        let (mut uses, mut inputs) = (FxHashMap::<Var, usize>::default(), Vec::new());
        let mut count = |var: Var| *uses.entry(var).and_modify(|n| *n += 1).or_insert(1);
        for statement in &law.written {
            inputs.extend(statement.from.variables().into_iter().filter(|&var| count(var) == 1));
            statement.to.variables().into_iter().for_each(|var| _ = count(var));
        }
        inputs.retain(|var| uses[var] == 1);
        let is_unused = |var: &Var| uses[var] == 1 && !var.name().starts_with('_');
        let results = aleph_syntax::infix_parts(&last.from, &last.to)
            .or_else(|| {
                aleph_syntax::infix_parts(&last.to, &last.from).map(|(xs, f, ys)| (ys, f, xs))
            })
            .map(|(.., ys)| ys);
        let results = results.or_else(|| last.to.stored_items()?.get(1..)).unwrap_or_default();
        // A statement that must halt claims something, whatever its result.
        let text = self.program.sources().text(last.span);
        let must_halt =
            text.strip_prefix("halt").is_some_and(|it| it.trim_start().starts_with(['>', '<']));
        let compares_nothing = last.kind == ClauseKind::Runs
            && !must_halt
            && results.iter().all(|it| it.as_var().is_some_and(|it| is_unused(&it)));
        for statement in law.written.iter().filter(|it| it.kind != ClauseKind::Stalls) {
            let is_idle = compares_nothing && std::ptr::eq(statement, last);
            for var in statement.to.variables().into_iter().filter(is_unused) {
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
