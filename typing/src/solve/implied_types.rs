//! The types that `data` statements imply, for (family). Each takes the form of its fullest use.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::constructor::{Constructor, Family};
use crate::graph::store::{Copies, Store, Type};
use crate::graph::unify::Mixing;
use crate::solve::declared_together::{Group, declared_together};
use crate::state::engine::{Engine, ImpliedType, ImpliedTypes};

/// How many uses of one type are compared in each isotype, from the outermost.
const MAX_USES: usize = 16;

/// A type in some side, and how much it shows of an implied type.
#[derive(Clone, Copy)]
struct Use<'a> {
    unit: usize,
    store: &'a Store,
    ty: Type,
    /// Whether it is recursive, then its constructors, its related fields and its known fields, counted.
    fullness: (bool, usize, usize, usize),
}

struct Builder<'a> {
    engine: &'a Engine,
    groups: &'a [Group],
    implied: ImpliedTypes,
}

pub(super) fn add_implied_types(engine: &mut Engine) {
    let groups = declared_together(engine);
    let mut implied =
        ImpliedTypes { families: engine.data.families.without_runs(), ..Default::default() };
    for (group, Group { constructors, .. }) in groups.iter().enumerate() {
        implied.of.extend(constructors.iter().map(|&c| (c, group)));
        implied.families.0.extend(constructors.iter().map(|&c| (c, Family::Run(group))));
    }
    let builder = Builder { engine, groups: &groups, implied };
    let (mut types, mut namesakes) = (Vec::new(), Vec::new());
    for (group, fullest) in builder.fullest_uses().into_iter().enumerate() {
        let shaped = fullest.map(|it| builder.shaped_like(group, it));
        let shaped = shaped.filter(|it| !it.store.holds_empty_type(it.root));
        types.push(shaped.unwrap_or_else(|| builder.flat(group)));
        let name = fullest.and_then(|it| engine.name(it.unit));
        namesakes.extend(groups[group].constructors.iter().filter_map(|&c| Some((c, name?))));
    }
    let mut implied = builder.implied;
    // A lone constructor with nothing known of its fields has nothing to add.
    implied.of.retain(|_, &mut group| {
        let ImpliedType { store, root, .. } = &types[group];
        let fields = || store.node(*root).alternatives.iter().flat_map(|a| a.fields.iter().skip(1));
        store.width(*root) > 1 || fields().any(|&field| !store.is_variable(field))
    });
    engine.implied = ImpliedTypes { types, ..implied };
    engine.data.namesakes.extend(namesakes);
}

impl<'a> Builder<'a> {
    fn fullest_uses(&self) -> Vec<Option<Use<'a>>> {
        let mut fullest: Vec<Option<Use>> = vec![None; self.groups.len()];
        for unit in (0..self.engine.units.len()).filter(|&unit| self.engine.has_written_rules(unit))
        {
            let Some(scheme) = self.engine.scheme(unit) else { continue };
            let store = &**scheme.store();
            let mut seen = FxHashMap::<usize, usize>::default();
            for ty in store.reachable(scheme.sides()) {
                let Some(group) = self.group(store, ty) else { continue };
                if *seen.entry(group).and_modify(|count| *count += 1).or_default() >= MAX_USES {
                    continue;
                }
                let alternatives = store.alternatives(ty);
                let fields: Vec<Type> =
                    alternatives.iter().flat_map(|a| a.fields.iter().skip(1)).copied().collect();
                let is_own = |c: &Constructor| self.implied.of.get(c) == Some(&group);
                let fullness = (
                    store.reachable(&fields).contains(&ty) && !store.holds_empty_type(ty),
                    store.constructors(ty).filter(is_own).count(),
                    fields.iter().filter(|&&field| self.is_related(store, field, group)).count(),
                    fields.iter().filter(|&&field| !store.is_variable(field)).count(),
                );
                if fullest[group].is_none_or(|old| old.fullness < fullness) {
                    fullest[group] = Some(Use { unit, store, ty, fullness });
                }
            }
        }
        fullest
    }

    fn group(&self, store: &Store, ty: Type) -> Option<usize> {
        let group = store.constructors(ty).find_map(|c| self.implied.of.get(&c).copied());
        group.filter(|_| !store.node(ty).marks.is_name)
    }

    /// Whether a type holds a constructor from the same `data` statements as the group.
    fn is_related(&self, store: &Store, ty: Type, group: usize) -> bool {
        let run = |group: usize| self.groups[group].run;
        let parts = store.reachable_through(&[ty], |part| !store.is_garbage(part));
        parts.iter().filter_map(|&part| self.group(store, part)).any(|it| run(it) == run(group))
    }

    /// Each constructor, with a variable for each field.
    fn flat(&self, group: usize) -> ImpliedType {
        let mut store = Store::default();
        let root = store.variable();
        self.fill(&mut store, root, group);
        ImpliedType { store, root, defaults: Vec::new(), is_recursive: false }
    }

    fn fill(&self, store: &mut Store, ty: Type, group: usize) {
        for pattern in self.groups[group].constructors.iter().filter_map(|c| c.pattern()) {
            let alone = store.pattern(&pattern, &mut Default::default(), None);
            _ = store.unify(ty, alone, Mixing::Open);
        }
    }

    fn shaped_like(&self, group: usize, fullest: Use) -> ImpliedType {
        let mut store = Store::default();
        let root = store.import(fullest.store, fullest.ty, &mut Copies::default(), None);
        // What one use happens to keep beside the constructors is no part of their type, but for
        // an atom such as `Leaf`, which needs no `data` statement to end a recursion.
        store.node_mut(root).alternatives.retain(|a| {
            match self.implied.families.of(a.constructor) {
                Some(_) => self.implied.of.get(&a.constructor) == Some(&group),
                None => fullest.fullness.0 && matches!(a.constructor, Constructor::Atom(_)),
            }
        });
        self.join_parts(&mut store, root, group);

        let parts = store.reachable(&[root]);
        let is_recursive =
            parts.iter().flat_map(|&part| store.fields(part)).any(|f| store.find(f) == parts[0]);
        // Where the type is not recursive, a nested use of it is as accidental as any other field.
        let is_nested = |part| part != parts[0] && self.group(&store, part) == Some(group);
        let is_kept = |&part: &Type| !is_nested(part) && self.is_related(&store, part, group);
        let kept: FxHashSet<Type> = parts.iter().copied().filter(is_kept).collect();
        let mut defaults = Vec::new();
        for part in store.reachable_through(&[root], |part| kept.contains(&part)) {
            if !kept.contains(&part) {
                continue;
            }
            let mut alternatives: Vec<_> = store.alternatives(part).into_iter().cloned().collect();
            for field in alternatives.iter_mut().flat_map(|a| a.fields.iter_mut().skip(1)) {
                if !kept.contains(&store.find(*field)) && !store.is_variable(*field) {
                    let old = std::mem::replace(field, store.variable());
                    defaults
                        .extend((!self.is_related(&store, old, group)).then_some((*field, old)));
                }
            }
            store.node_mut(part).alternatives = alternatives;
        }
        ImpliedType { store, root, defaults, is_recursive }
    }

    /// Makes the parts that belong to one implied type into one whole type: the symbols of a tape
    /// are alike, and the `Leaf` in a `Node` is a tree.
    fn join_parts(&self, store: &mut Store, root: Type, group: usize) {
        let grouped = |part| Some((part, self.group(store, part)?));
        let parts: Vec<_> = store.reachable(&[root]).into_iter().filter_map(grouped).collect();
        let mut variables = store.variables_in(&[root]);
        for &(part, _) in &parts {
            *store.marks(part) = Default::default();
        }
        for &(part, its_group) in &parts {
            let Some(&(first, _)) = parts.iter().find(|(_, other)| *other == its_group) else {
                continue;
            };
            let before = store.snapshot();
            _ = store.unify(first, part, Mixing::Within(&self.implied.families));
            // `(Some (Some a))` is no sign of a recursive type.
            if its_group == group && !variables.iter().all(|&variable| store.is_variable(variable))
            {
                store.roll_back(before);
            }
            variables.retain(|&part| store.is_variable(part));
            self.fill(store, part, its_group);
        }
    }
}
