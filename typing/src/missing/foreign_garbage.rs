//! Where a rule may be run on garbage that another relation left, though no type of its own shows it.

use aleph_syntax::{Context, Var};
use rustc_hash::FxHashSet;

use crate::graph::store::{Store, Type};
use crate::state::engine::Engine;
use crate::state::solution::{Site, Solution, TypedRule};

/// Pairs of a unit and one of its sides.
pub(crate) type Sides = FxHashSet<(usize, usize)>;

/// The sides that an annotation opens to any garbage, and every side of a unit that hands one
/// relation's garbage to another, or calls a unit that does.
pub(crate) fn with_foreign_garbage(engine: &Engine) -> Sides {
    let solutions = engine.solutions();
    let all: FxHashSet<_> = solutions
        .iter()
        .flat_map(|it| it.store.roots().into_iter().flat_map(|ty| makers(&it.store, ty)))
        .collect();
    let (mut sides, mut handing_over) = (Sides::default(), FxHashSet::default());
    for solution in solutions {
        let mut rules = solution.members.iter().flat_map(|member| &member.rules);
        let mut callees = solution.sites.iter().flat_map(|site| &site.callees);
        if callees.any(|callee| handing_over.contains(callee))
            || rules.any(|rule| hands_over(engine, solution, rule))
        {
            handing_over.extend(solution.members.iter().map(|member| member.unit));
        }
        let store = &solution.store;
        for member in &solution.members {
            let declared = member.promise.iter().flat_map(|promise| &promise.garbage);
            let partial: Vec<Type> = declared
                .filter(|&&ty| store.is_garbage(ty) && makers(store, ty).len() < all.len())
                .map(|&ty| store.find(ty))
                .collect();
            for (side, &ty) in member.sides.iter().enumerate() {
                if handing_over.contains(&member.unit) || holds_any(store, ty, &partial) {
                    sides.insert((member.unit, side));
                }
            }
        }
    }
    sides
}

/// The places in rules' heads that leave the garbage of a type.
fn makers(store: &Store, ty: Type) -> FxHashSet<(u32, u32)> {
    store.node(ty).alternatives.iter().filter_map(|alternative| alternative.site).collect()
}

fn holds_any(store: &Store, ty: Type, parts: &[Type]) -> bool {
    !parts.is_empty() && store.reachable(&[ty]).iter().any(|part| parts.contains(part))
}

/// Whether a variable carries sealed garbage between two relations, one of which does not know it all.
fn hands_over(engine: &Engine, solution: &Solution, typed: &TypedRule) -> bool {
    let (store, rule) = (&solution.store, engine.rule(typed.id));
    let variables = |slot: Var| {
        let parties = rule.sub_rules.iter().map(|sub| &sub.party);
        parties
            .filter(move |party| matches!(party.context, Context::Opaque(it) if it == slot))
            .flat_map(|party| party.body.variables())
    };
    let calls = || typed.sites.iter().map(|&(slot, site)| (slot, &solution.sites[site]));
    calls().any(|(slot, site)| {
        let unknown = unknown_garbage(store, site);
        let carriers = typed.variables.iter().filter(|&&(var, ty)| {
            holds_any(store, ty, &unknown) && variables(slot).any(|it| it == var)
        });
        carriers.map(|&(var, _)| var).any(|var| {
            calls().any(|(slot, other)| {
                other.callees != site.callees && variables(slot).any(|it| it == var)
            })
        })
    })
}

/// The sealed garbage in a call that has more alternatives than the callee was inferred with.
fn unknown_garbage(store: &Store, site: &Site) -> Vec<Type> {
    let is_unknown = |&&(ty, width): &&(Type, usize)| {
        store.is_garbage(ty) && store.width(ty) != width && store.holds_sealed_garbage(ty)
    };
    site.widths.iter().flatten().filter(is_unknown).map(|&(ty, _)| store.find(ty)).collect()
}
