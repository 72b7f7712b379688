//! A step as one flat JSON object.

use std::fmt;

use aleph_syntax::{DefId, Term, Var};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Action, Id, RuleName, Step, Way};

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    way: Option<Way>,
    #[serde(skip_serializing_if = "Option::is_none")]
    definition: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mediator: Option<Id>,
    #[serde(skip_serializing_if = "Option::is_none")]
    within: Option<Id>,
    #[serde(skip_serializing_if = "Option::is_none")]
    party: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    term: Option<Id>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variable: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bindings: Vec<(String, Term)>,
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let claim = |(v, value): &(Var, Term)| (v.name().to_owned(), value.clone());
        let mut fields = Fields {
            rule: self.action.rule().ascii().to_owned(),
            way: Some(self.way),
            mediator: self.action.mediator(),
            term: self.action.term(),
            bindings: self.bindings.iter().map(claim).collect(),
            ..Fields::default()
        };
        match self.action {
            Action::InstComp { definition, within, .. }
            | Action::InstHalt { definition, within, .. } => {
                (fields.definition, fields.within) = (Some(definition.0), within);
            }
            Action::Ohc1 { position, .. } | Action::Ohc2 { position, .. } => {
                fields.position = Some(position)
            }
            Action::Inp { party, .. } | Action::Sub1 { sub_rule: party, .. } => {
                fields.party = Some(party)
            }
            Action::Dup { variable, .. } => fields.variable = Some(variable.name().to_owned()),
            _ => {}
        }
        fields.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Step {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Step, D::Error> {
        deserializer.deserialize_map(StepVisitor)
    }
}

/// Judges a step before the reader moves past it, so that an error has the step's own line.
struct StepVisitor;

impl<'de> Visitor<'de> for StepVisitor {
    type Value = Step;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a step")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Step, A::Error> {
        Fields::deserialize(MapAccessDeserializer::new(map))?.into_step().map_err(A::Error::custom)
    }
}

impl Fields {
    fn into_step(mut self) -> Result<Step, String> {
        let name = std::mem::take(&mut self.rule);
        let lacks = |field| format!("({name}) needs `{field}`");
        macro_rules! need {
            ($field:ident) => {
                self.$field.take().ok_or_else(|| lacks(stringify!($field)))?
            };
        }
        let rule = RuleName::ALL.iter().find(|rule| rule.ascii() == name);
        let action = match *rule.ok_or_else(|| format!("the tables have no rule {name:?}"))? {
            RuleName::Refl => Action::Refl,
            rule @ (RuleName::InstComp | RuleName::InstHalt) => {
                let (definition, mediator) = (DefId(need!(definition)), need!(mediator));
                match (rule, self.within.take()) {
                    (RuleName::InstComp, within) => {
                        Action::InstComp { definition, mediator, within }
                    }
                    (_, within) => Action::InstHalt { definition, mediator, within },
                }
            }
            RuleName::Ohc1 => Action::Ohc1 { term: need!(term), position: need!(position) },
            RuleName::Ohc2 => Action::Ohc2 { term: need!(term), position: need!(position) },
            RuleName::Term => Action::Term { term: need!(term), mediator: need!(mediator) },
            RuleName::Rev1 => Action::Rev1 { mediator: need!(mediator) },
            RuleName::Rev2 => Action::Rev2 { mediator: need!(mediator) },
            RuleName::Inp => {
                Action::Inp { mediator: need!(mediator), party: need!(party), term: need!(term) }
            }
            RuleName::Sub1 => {
                let mediator = need!(mediator);
                Action::Sub1 { mediator, sub_rule: need!(party), term: need!(term) }
            }
            RuleName::Sub2 => Action::Sub2 { mediator: need!(mediator), term: need!(term) },
            RuleName::Dup => {
                Action::Dup { mediator: need!(mediator), variable: Var::new(&need!(variable)) }
            }
            RuleName::Prim => Action::Prim { mediator: need!(mediator) },
            _ => return Err(format!("({name}) is implied by other steps, and is not written")),
        };
        let way = need!(way);
        let bindings = self.bindings.drain(..).map(|(v, value)| (Var::new(&v), value)).collect();
        if self != Fields::default() {
            return Err(format!("this step has a field that ({name}) does not take"));
        }
        Ok(Step { action, way, bindings })
    }
}
