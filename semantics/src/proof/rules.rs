//! A rule of the program, read along its route as a clause of the logic.

use std::collections::BTreeMap;

use aleph_syntax::{self as syntax, Atom, Context, DefId, Primitive, Var};
use serde::{Deserialize, Serialize};

use super::terms::outline;
use super::{Fact, Reason, Term, require};

/// How a rule is to be read. It comes from outside, so it is checked.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    /// Whether "forward" is from the rule's right side to its left.
    pub is_flipped: bool,
    /// From its left side to its right: each sub-rule that is created, and the one then consumed.
    pub calls: Vec<[usize; 2]>,
}

/// One of the two ends of a rule or of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum End {
    First,
    Last,
}

/// For each way in which a rule can apply, the facts that it needs.
type Ways = Vec<Vec<Fact>>;

/// `first → last`, for any values that meet all the facts of one of its ways.
#[derive(Clone, Debug)]
pub struct Rule {
    pub id: DefId,
    pub first: Term,
    pub last: Term,
    /// A sub-rule's run is listed as the route takes it, until the [`Theory`](super::Theory) has
    /// turned it to point forward.
    pub ways: Ways,
    /// They are numbered from 0, and a variable has a new number each time that it is learned.
    pub variables: u32,
    /// Why the logic cannot speak of this rule, if it cannot. Then only its ends count.
    pub flaw: Option<Reason>,
}

impl End {
    pub const BOTH: [End; 2] = [End::First, End::Last];

    pub fn other(self) -> End {
        if self == End::First { End::Last } else { End::First }
    }

    /// The two in the order of a run, given the one at this end and the one at the other.
    pub fn ordered<T>(self, here: T, there: T) -> (T, T) {
        if self == End::First { (here, there) } else { (there, here) }
    }
}

impl Rule {
    pub fn end(&self, end: End) -> &Term {
        if end == End::First { &self.first } else { &self.last }
    }

    /// One rule, or for a concurrent one a flawed rule for each party.
    pub(super) fn read(id: DefId, rule: &syntax::Rule, route: Option<Route>) -> Vec<Rule> {
        let flawed = |first: &syntax::Term, last: &syntax::Term, flaw| {
            let (first, last) = (outline(first), outline(last));
            Rule { id, first, last, ways: Vec::new(), variables: 1, flaw: Some(flaw) }
        };
        let Some((left, right)) = rule.sequential() else {
            // A run takes place in a slot, in a hole or in the context `()`.
            let can_meet_a_run = |party: &&syntax::Party| match &party.context {
                Context::Pattern(context) => outline(context).overlaps(&Term::composite([])),
                _ => true,
            };
            let parties = rule.sides().filter(can_meet_a_run);
            return parties.map(|it| flawed(&it.body, &it.body, "it is concurrent")).collect();
        };
        let is_flipped = route.as_ref().is_some_and(|route| route.is_flipped);
        let start = if is_flipped { End::Last } else { End::First };
        let read = route.ok_or("it has no route that runs one sub-rule at a time");
        vec![match read.and_then(|route| follow(rule, left, right, &route.calls)) {
            Ok((left, right, ways, variables)) => {
                let (first, last) = start.ordered(left, right);
                Rule { id, first, last, ways, variables, flaw: None }
            }
            Err(flaw) => {
                let (first, last) = start.ordered(left, right);
                flawed(first, last, flaw)
            }
        }]
    }
}

/// The two sides, the ways and the number of variables.
fn follow(
    rule: &syntax::Rule,
    left: &syntax::Term,
    right: &syntax::Term,
    calls: &[[usize; 2]],
) -> Result<(Term, Term, Ways, u32), Reason> {
    let mut known = Known::default();
    let left = known.learn(left)?;
    let mut runs = Vec::new();
    for &[created, consumed] in calls {
        let party = |at| rule.sub_rules.get(at).map(|it: &syntax::SubRule| &it.party);
        let (created, consumed) =
            party(created).zip(party(consumed)).ok_or("its route is of another rule")?;
        let is_in_place =
            matches!(created.context, Context::Opaque(_)) && created.context == consumed.context;
        require(is_in_place, "it is concurrent")?;
        runs.push(Fact::Runs(known.spend(&created.body)?, known.learn(&consumed.body)?));
    }
    let ways = match &rule.primitive {
        None => vec![runs],
        Some(Primitive::Dup) => {
            vec![vec![Fact::Equal(known.value("orig")?, known.yields("copy")?)]]
        }
        Some(Primitive::Eq) => {
            let (x, y, p) = (known.value("x")?, known.value("y")?, known.yields("p")?);
            let answer = |atom| Fact::Equal(p.clone(), Term::Atom(atom));
            vec![
                vec![Fact::Equal(x.clone(), y.clone()), answer(Atom::TRUE)],
                vec![Fact::Differ(x, y), answer(Atom::FALSE)],
            ]
        }
        Some(_) => return Err("it is a primitive that the logic does not know"),
    };
    let right = known.spend(right)?;
    require(known.numbers.is_empty(), COPIES)?;
    Ok((left, right, ways, known.next))
}

const COPIES: Reason = "it copies or drops a variable without `Dup`";

/// The variables that have a value at some point of a route.
#[derive(Default)]
struct Known {
    numbers: BTreeMap<Var, u32>,
    next: u32,
}

impl Known {
    /// A pattern that is matched. Each of its variables is new.
    fn learn(&mut self, pattern: &syntax::Term) -> Result<Term, Reason> {
        let mut is_new = true;
        let term = Term::import(pattern, &mut |var| {
            is_new &= self.numbers.insert(var, self.next).is_none();
            self.next += 1;
            self.next - 1
        });
        require(is_new, COPIES).and(term)
    }

    /// A pattern that is built. Each of its variables is used up.
    fn spend(&mut self, pattern: &syntax::Term) -> Result<Term, Reason> {
        let mut is_known = true;
        let term = Term::import(pattern, &mut |var| {
            let number = self.numbers.remove(&var);
            is_known &= number.is_some();
            number.unwrap_or_default()
        });
        require(is_known, COPIES).and(term)
    }

    fn value(&self, name: &str) -> Result<Term, Reason> {
        self.numbers.get(&Var::new(name)).map(|&number| Term::Var(number)).ok_or(COPIES)
    }

    fn yields(&mut self, name: &str) -> Result<Term, Reason> {
        self.learn(&Var::new(name).into())
    }
}
