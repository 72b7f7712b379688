//! The part of a program that some of its definitions can set running.

use aleph_syntax::{Atom, Context, DefId, Definition, Origin, Program, Rule};
use aleph_syntax::{SourceKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::theory::{Site, Theory, sites};
use crate::plain_matching::Index;

/// The definitions that are judged: some roots, all that they can lead to, and the prelude.
///
/// A rule leads to whatever fits one of its heads, its sub-rules or its nested computations. Where
/// a sub-rule calls a parameter, that stands for each relation whose name a reached rule mentions.
///
/// ```
/// use aleph_checker::smt::Reach;
///
/// let text = "n `Inc` (S n); (S n) `Dec` n; x `Call f` y: x `f` y.\nn `Up` m: n `Call Inc` m.";
/// let program = aleph_syntax::Loader::new().load_text("up.al", text)?;
/// let rule = |name| Reach::rules_called(&program, name)[0];
///
/// let reach = Reach::from_roots(&program, &[rule("Up")], &[]);
/// assert!(reach.contains(rule("Inc")) && !reach.contains(rule("Dec")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reach(Vec<bool>);

impl Reach {
    /// From all that the user's files define. If they hold nothing but imports, as `std` does, it
    /// is the whole program.
    pub fn of(program: &Program) -> Reach {
        let is_own = |span| program.sources().is_users(span);
        let own = program.numbered().filter(|(_, definition)| is_own(definition.span()));
        let own: Vec<DefId> = own.map(|(id, _)| id).collect();
        let has_claims = || {
            program.claims().is_ok_and(|claims| {
                let laws = claims.laws.iter().map(|law| law.span);
                let bags = claims.reach_claims.iter().map(|claim| claim.span);
                laws.chain(bags).chain(claims.expectations.iter().map(|it| it.span)).any(is_own)
            })
        };
        let has_library = program.sources().texts().any(|(kind, _)| kind == SourceKind::Library);
        if !has_library || own.is_empty() && !has_claims() {
            return Reach::everything(program);
        }
        Reach::from_roots(program, &own, &[])
    }

    /// From these definitions, and from bodies that are run, such as the sides of a law.
    pub fn from_roots(program: &Program, definitions: &[DefId], bodies: &[Term]) -> Reach {
        let everything = Reach::everything(program);
        let theory = Theory::new(program, &everything);
        let mut walk = Walk::new(&theory);
        for (id, definition) in program.numbered() {
            // Any input may hold numbers and lists.
            let is_data = definition.origin() == Origin::Data && in_prelude(program, definition);
            if is_data || definitions.contains(&id) {
                walk.add_root(id, definition);
            }
        }
        bodies.iter().for_each(|body| walk.add_body(body));
        walk.finish();
        let judged = |(id, it)| walk.reached.contains(&id) || in_prelude(program, it);
        Reach(program.numbered().map(judged).collect())
    }

    /// The rules of the top-level relations that have this name, or a rule at this `FILE:LINE`.
    pub fn rules_called(program: &Program, name_or_place: &str) -> Vec<DefId> {
        let rules = program.numbered().filter_map(|(id, it)| Some((id, it.as_rule()?)));
        let rules: Vec<_> = rules.filter(|(_, rule)| rule.origin != Origin::Derived).collect();
        let there = rules.iter().filter(|(id, _)| program.place_of(*id) == name_or_place);
        let there: Vec<_> = there.map(|(_, rule)| outline(rule)).collect();
        let is_named = |atom: Atom| atom.scope() == 0 && atom.name() == name_or_place;
        let called = rules.iter().filter(|(_, rule)| {
            let outline = outline(rule);
            there.contains(&outline) || outline.iter().any(|(name, _)| name.is_some_and(is_named))
        });
        called.map(|(id, _)| *id).collect()
    }

    /// Whether this definition is judged.
    pub fn contains(&self, id: DefId) -> bool {
        self.0.get(id.0 as usize).is_some_and(|&judged| judged)
    }

    pub(super) fn leaves_out_own_rules(&self, program: &Program) -> bool {
        let mut rules = program.running().filter(|(_, it)| it.as_rule().is_some());
        rules.any(|(id, rule)| program.sources().is_users(rule.span()) && !self.contains(id))
    }

    /// The whole program, with all of the library that it imports.
    pub fn everything(program: &Program) -> Reach {
        Reach(vec![true; program.definitions().len()])
    }
}

/// Why a pattern is followed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Lead {
    /// Whatever overlaps a head is its rival, or goes on from it. A nested pattern is matched
    /// against an input, which may hold any computation.
    Match,
    /// The same for data that is held in an input, where no pattern for a context can match it.
    Held,
    /// Where a call has a parameter for its infix, that is a name which is mentioned somewhere.
    Call,
}

struct Walk<'a> {
    theory: &'a Theory<'a>,
    /// Every head and halting pattern, in any context, with its name.
    heads: Index<(Site, Option<Atom>)>,
    reached: FxHashSet<DefId>,
    to_visit: Vec<DefId>,
    followed: FxHashSet<(Term, Lead)>,
    mentioned: FxHashSet<Atom>,
    /// The definitions that a call fits, by the name that is yet to be mentioned.
    waiting: FxHashMap<Atom, Vec<DefId>>,
}

impl<'a> Walk<'a> {
    fn new(theory: &'a Theory<'a>) -> Walk<'a> {
        let heads = theory.program.numbered().flat_map(sites);
        let heads = heads.filter(|site| matches!(site, Site::Head(_))).map(|site| {
            let pattern = theory.pattern(site);
            (pattern.clone(), (site, pattern.name()))
        });
        Walk {
            theory,
            heads: Index::new(heads.collect()),
            reached: FxHashSet::default(),
            to_visit: Vec::new(),
            followed: FxHashSet::default(),
            // A primitive yields these with no mention.
            mentioned: FxHashSet::from_iter([Atom::TRUE, Atom::FALSE]),
            waiting: FxHashMap::default(),
        }
    }

    fn add_root(&mut self, id: DefId, definition: &Definition) {
        self.reach(id);
        if let Some(halting) = definition.as_halting() {
            self.mention(&halting.pattern);
            let lead =
                if in_prelude(self.theory.program, definition) { Lead::Held } else { Lead::Match };
            self.follow(self.theory.pattern(sites((id, definition))[0]), lead);
        }
    }

    fn add_body(&mut self, body: &Term) {
        let shape = self.theory.blur(body, None);
        self.mention(body);
        self.follow(&shape.term, Lead::Call);
        shape.holes.iter().for_each(|hole| self.follow(&hole.pattern, Lead::Call));
    }

    fn finish(&mut self) {
        let theory = self.theory;
        while let Some(id) = self.to_visit.pop() {
            let definition = &theory.program.definitions()[id.0 as usize];
            for site in sites((id, definition)) {
                for hole in theory.holes(site) {
                    self.mention(&hole.written);
                    self.follow(&hole.pattern, Lead::Match);
                }
                let Some(party) = theory.party(site) else { continue };
                if let Context::Pattern(context) = &party.context {
                    self.mention(context);
                }
                self.mention(&party.body);
                let is_call = matches!(site, Site::SubRule(..))
                    || definition.origin() == Origin::DupPrimitive;
                self.follow(theory.pattern(site), if is_call { Lead::Call } else { Lead::Match });
            }
        }
    }

    fn follow(&mut self, pattern: &Term, lead: Lead) {
        if !self.followed.insert((pattern.clone(), lead)) {
            return;
        }
        let fitting: Vec<_> = self.heads.fitting(pattern).map(|(_, head)| *head).collect();
        let items = pattern.stored_items().unwrap_or_default();
        let has_infix = [items.first(), items.last()].contains(&Some(&Term::UNIT));
        for (site, name) in fitting {
            let id = site.definition();
            let is_top_level =
                self.theory.party(site).is_some_and(|it| matches!(it.context, Context::Pattern(_)));
            let definition = &self.theory.program.definitions()[id.0 as usize];
            // A file that is read may hold any character.
            let unmentioned = name.filter(|it| {
                has_infix && !self.mentioned.contains(it) && it.as_character().is_none()
            });
            match (lead, unmentioned) {
                (Lead::Held, _) if is_top_level => {}
                (Lead::Call, _) if never_runs(definition) => {}
                (Lead::Call, Some(name)) => self.waiting.entry(name).or_default().push(id),
                _ => self.reach(id),
            }
        }
    }

    fn mention(&mut self, term: &Term) {
        for atom in term.parts().filter_map(Term::as_atom) {
            if self.mentioned.insert(atom) {
                self.waiting.remove(&atom).into_iter().flatten().for_each(|id| self.reach(id));
            }
        }
    }

    fn reach(&mut self, id: DefId) {
        if self.reached.insert(id) {
            self.to_visit.push(id);
        }
    }
}

fn in_prelude(program: &Program, definition: &Definition) -> bool {
    program.sources().kind(definition.span()) == SourceKind::Prelude
}

/// The `Dup` primitive takes the place of these.
fn never_runs(definition: &Definition) -> bool {
    definition.origin() == Origin::Derived
        || definition.as_rule().is_some_and(Rule::is_replaced_by_dup)
}

/// The name and the length of each head, which the rules of one relation have in common.
fn outline(rule: &Rule) -> Vec<(Option<Atom>, usize)> {
    let bodies = rule.sides().map(|party| &party.body);
    bodies.map(|body| (body.name(), body.items().map_or(0, |items| items.len()))).collect()
}
