//! Reads the values of a model back into terms.

use aleph_syntax::Term;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::smt::script::{Model, Script};

/// An s-expression that has been read to its end.
#[derive(Clone)]
enum Value<'a> {
    Symbol(&'a str),
    Integer(BigInt),
    Term(Term),
    /// `(name value)`, in a `let` or in the answer itself, or a list of those.
    Bindings,
}

/// Reads `((v1 (c2 (leaf (- 2)) c0)) …)`. Z3 names shared parts with `let`, and never gives one
/// name two meanings at once, so one table serves for those names and for the answer's own.
pub(super) fn model(text: &str, script: &Script) -> Option<Model> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut named: FxHashMap<&str, Term> = FxHashMap::default();
    let mut open: Vec<Vec<Value>> = vec![Vec::new()];
    for token in spaced.split_whitespace() {
        let value = match token {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => apply(open.pop()?, &mut named, script)?,
            _ => token.parse().map_or(Value::Symbol(token), Value::Integer),
        };
        open.last_mut()?.push(value);
    }
    let values = script.wanted().map(|var| Some((var, named.get(var.name())?.clone())));
    values.collect::<Option<_>>().map(Model)
}

fn apply<'a>(
    list: Vec<Value<'a>>,
    named: &mut FxHashMap<&'a str, Term>,
    script: &Script,
) -> Option<Value<'a>> {
    let term = |value: &Value| match value {
        Value::Term(term) => Some(term.clone()),
        Value::Symbol("c0") => Some(Term::UNIT),
        Value::Symbol(name) => named.get(name).cloned(),
        _ => None,
    };
    Some(match &list[..] {
        [Value::Symbol("-"), Value::Integer(n)] => Value::Integer(-n),
        [Value::Symbol("leaf"), Value::Integer(n)] => Value::Term(script.leaf(n)),
        [Value::Symbol("let"), Value::Bindings, body] => Value::Term(term(body)?),
        [Value::Symbol(name), items @ ..] if *name == format!("c{}", items.len()) => {
            Value::Term(Term::composite(items.iter().map(term).collect::<Option<Vec<_>>>()?))
        }
        [Value::Symbol(name), value] => {
            let value = term(value)?;
            named.insert(name, value);
            Value::Bindings
        }
        [] | [Value::Bindings, ..] => Value::Bindings,
        _ => return None,
    })
}
