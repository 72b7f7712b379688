//! Primitives: named partial bijections, which (prim) applies to a mediator's bindings.

use std::sync::LazyLock;

use aleph_syntax::{Atom, Primitive, Term, Var};

use super::bindings::{Binding, Value};
use super::halting::HaltingPatterns;
use super::marked::Marked;
use super::refusal::Met;
use crate::{Files, Unmet, Way};

/// A primitive of your own, between the variables of a `magic` head's two sides.
///
/// Each use is run back again, and refused unless that restores what it started from.
///
/// ```
/// use aleph_semantics::{Bijection, Builder, Entry, Id, Known, Tables, Way};
/// use aleph_syntax::{Loader, Term};
///
/// struct Double;
///
/// impl Bijection for Double {
///     fn forward(&self, known: &mut Known) -> Result<(), String> {
///         let n = known.take("n")?.as_u64().and_then(|n| n.checked_mul(2));
///         known.put("m", Term::from(n.ok_or("`n` is not a small number")?));
///         Ok(())
///     }
///
///     fn backward(&self, known: &mut Known) -> Result<(), String> {
///         let m = known.take("m")?.as_u64().filter(|m| m % 2 == 0);
///         known.put("n", Term::from(m.ok_or("`m` is not even")? / 2));
///         Ok(())
///     }
/// }
///
/// let program = Loader::new().primitive("double").load_text("", "magic \"double\" n `Twice` m;")?;
/// let (twice, _) = program.running().last().unwrap();
/// let tables = Tables::new(&program).primitive("double", Double);
/// let mut builder = Builder::new(&tables, &[Entry::alone("(Twice 21 ())".parse()?)])?;
/// builder.fire(twice, Way::Forward, &[Id(0)], |_, _| Ok(()))?;
/// assert_eq!(builder.body(Id(0))?.to_string(), "(() 42 Twice)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Bijection: Send + Sync {
    /// Turns the variables of the left side into those of the right, or says why it cannot.
    fn forward(&self, known: &mut Known) -> Result<(), String>;
    /// The inverse.
    fn backward(&self, known: &mut Known) -> Result<(), String>;
}

/// The variables of one side of a `magic` head. Those that a primitive leaves alone pass through.
/// It sees only values that are halting throughout, and must give such values.
#[derive(Clone, Debug)]
pub struct Known(Vec<(Var, Term)>);

impl Known {
    /// The value of a variable, which stays.
    pub fn get(&self, variable: &str) -> Result<&Term, String> {
        Ok(&self.0[self.position(variable)?].1)
    }

    /// Uses a variable up.
    pub fn take(&mut self, variable: &str) -> Result<Term, String> {
        Ok(self.0.remove(self.position(variable)?).1)
    }

    /// Binds a variable.
    pub fn put(&mut self, variable: &str, value: Term) {
        self.0.push((Var::new(variable), value));
    }

    fn position(&self, variable: &str) -> Result<usize, String> {
        let found = self.0.iter().rposition(|(known, _)| known.name() == variable);
        found.ok_or_else(|| no_value(variable))
    }

    fn sorted(mut self) -> Vec<(Var, Term)> {
        self.0.sort();
        self.0
    }
}

/// The paper's `Walk`, with the walker's place in its context:
/// `{(Latt here)| Walk to c} = {(Latt there)| Walk' from c}`.
struct LatticeWalk;

impl LatticeWalk {
    fn walk(
        known: &mut Known,
        [place, goal]: [&str; 2],
        [arrival, origin]: [&str; 2],
    ) -> Result<(), String> {
        let dimensions = |point: &Term| {
            let (coordinates, rest) = point.split_list();
            let listed =
                rest.as_atom() == Some(Atom::NIL) && coordinates.iter().all(|c| c.is_nat());
            if point.is_nat() { Some(None) } else { listed.then_some(Some(coordinates.len())) }
        };
        let (place, goal) = (known.take(place)?, known.take(goal)?);
        if dimensions(&place).is_none() || dimensions(&place) != dimensions(&goal) {
            let [place, goal] = [&place, &goal].map(|point| point.show().brief());
            return Err(format!("`{place}` and `{goal}` are not points of one lattice"));
        }
        known.put(arrival, goal);
        known.put(origin, place);
        Ok(())
    }
}

impl Bijection for LatticeWalk {
    fn forward(&self, known: &mut Known) -> Result<(), String> {
        LatticeWalk::walk(known, ["here", "to"], ["there", "from"])
    }

    fn backward(&self, known: &mut Known) -> Result<(), String> {
        LatticeWalk::walk(known, ["there", "from"], ["here", "to"])
    }
}

#[derive(Default)]
pub(crate) struct Primitives {
    pub(crate) files: Files,
    registered: Vec<(String, Box<dyn Bijection>)>,
}

impl Primitives {
    pub(crate) fn register(&mut self, name: &str, bijection: Box<dyn Bijection>) {
        self.registered.push((name.to_owned(), bijection));
    }

    pub(crate) fn is_registered(&self, name: &str) -> bool {
        self.registered.iter().any(|(known, _)| known == name)
    }

    /// From `B` to `f(B)`, or back. On failure `bag` is as it was.
    pub(crate) fn apply(
        &self,
        halting: &HaltingPatterns,
        primitive: &Primitive,
        way: Way,
        bag: &mut Vec<Binding>,
    ) -> Met {
        match primitive {
            Primitive::Registered(name) => {
                self.apply_registered(halting, name, way, bag).map_err(failure)
            }
            _ => self.apply_built_in(primitive, way, bag),
        }
    }

    /// Each built-in one keeps its arguments, and yields one value or checks it away.
    fn apply_built_in(&self, primitive: &Primitive, way: Way, bag: &mut Vec<Binding>) -> Met {
        static NAMES: LazyLock<[Var; 7]> =
            LazyLock::new(|| ["orig", "copy", "x", "y", "p", "path", "contents"].map(Var::new));
        let [orig, copy, x, y, p, path, contents] = *NAMES;
        let find = |variable: Var| {
            let position = bag.iter().rposition(|bound| bound.key() == (variable, false));
            let value = position.and_then(|at| Some((at, bag[at].term()?.settled()?)));
            value.ok_or_else(|| failure(no_value(variable.name())))
        };
        let (yielded, value) = match primitive {
            Primitive::Dup => (copy, find(orig)?.1.clone()),
            Primitive::Eq if find(x)?.1 == find(y)?.1 => (p, Atom::TRUE.into()),
            Primitive::Eq => (p, Atom::FALSE.into()),
            Primitive::ReadFile => {
                let path =
                    find(path)?.1.as_string().ok_or_else(|| failure("`path` is not a string"))?;
                (contents, Term::string(&self.files.read(&path)?))
            }
            _ => return Err(failure(format!("the tables do not know \"{}\"", primitive.name()))),
        };
        if way == Way::Forward {
            bag.push(Binding { variable: yielded, value: Value::Term(Marked::throughout(value)) });
            return Ok(());
        }
        let (position, held) = find(yielded)?;
        if *held != value {
            return Err(failure(format!("`{yielded}` is not the value that it yields")));
        }
        bag.remove(position);
        Ok(())
    }

    fn apply_registered(
        &self,
        halting: &HaltingPatterns,
        name: &str,
        way: Way,
        bag: &mut Vec<Binding>,
    ) -> Result<(), String> {
        let f: &dyn Bijection = match self.registered.iter().rfind(|(known, _)| known == name) {
            Some((_, bijection)) => bijection.as_ref(),
            None if name == "lattice.walk" => &LatticeWalk,
            None => return Err(format!("no primitive \"{name}\" is registered")),
        };
        let run = |way, known: &Known| {
            let mut known = known.clone();
            if way == Way::Forward { f.forward(&mut known) } else { f.backward(&mut known) }?;
            Ok::<_, String>(known)
        };
        let visible = |bound: &Binding| match &bound.value {
            Value::Term(term) => Some((bound.variable, term.settled()?.clone())),
            Value::Context(_) => None,
        };
        let before = Known(bag.iter().filter_map(visible).collect());
        let after = run(way, &before)?;
        if run(way.reversed(), &after).map(Known::sorted).ok() != Some(before.clone().sorted()) {
            return Err(format!("\"{name}\" is not a bijection: its inverse does not undo it"));
        }
        for (variable, value) in &after.0 {
            let passes_through = before.0.iter().any(|(_, given)| given == value);
            let halts = || value.is_ground() && halting.mark(value).settled().is_some();
            if !passes_through && !halts() {
                return Err(no_value(variable.name()));
            }
        }
        bag.retain(|bound| visible(bound).is_none());
        bag.extend(after.0.into_iter().map(|(variable, value)| Binding {
            variable,
            value: Value::Term(Marked::throughout(value)),
        }));
        Ok(())
    }
}

pub(crate) fn failure(why: impl Into<Box<str>>) -> Unmet {
    Unmet::Primitive(why.into())
}

fn no_value(variable: &str) -> String {
    format!("`{variable}` has no value that is halting throughout")
}
