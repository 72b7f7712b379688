//! A configuration of the type system: its rules, and a switch for each design choice.

use std::collections::BTreeMap;

use crate::rules::{Body, Entry, Rule, Stage, TABLE};
use crate::state::settings::{Settings, Specialisation};

const ON_OFF: &[&str] = &["on", "off"];

/// The name, the values with the default first, and what is chosen. Each rule of [`TABLE`] has a
/// switch too, but for (halt): without it there would be no isotype to speak of.
#[rustfmt::skip]
const CHOICES: [(&str, &[&str], &str); 14] = [
    ("scope",      ON_OFF,                             "a shared rule is specialised to its continuation"),
    ("split",      ON_OFF,                             "the rules of one name may be several overloads"),
    ("join",       ON_OFF,                             "overloads become one if that mends a call"),
    ("specialise", &["scoped", "eager"],               "whether a second continuation gets a scope, or is an error"),
    ("depth",      &["3", "1", "2", "4", "5", "6"],    "how many constructors deep a continuation is kept"),
    ("overloads",  &["by-family", "by-named-type"],    "whether runs of `data` statements tell overloads apart"),
    ("mixing",     &["strict", "open", "lenient"],     "what a named type may be merged with"),
    ("variables",  &["by-route", "by-name"],           "whether a variable that is learnt anew has a new type"),
    ("tuples",     &["by-tag", "by-length"],           "what keeps two tuples in one type apart"),
    ("sealing",    ON_OFF,                             "each rule's garbage is an alternative of its own"),
    ("implied",    &["by-use", "by-run"],              "whether a run of `data` statements may hold several types"),
    ("undo",       ON_OFF,                             "a sub-rule that undoes an earlier one cannot stall"),
    ("keep",       ON_OFF,                             "a call is known to give back the items that its rules carry"),
    ("width",      ON_OFF,                             "a call may stall if it passes more constructors than the callee has"),
];

/// How to infer. `docs/isotype-experiments.md` describes the switches.
///
/// ```
/// use aleph_typing::{Options, Rule, infer};
///
/// let program = aleph_syntax::Loader::new().load_text("id.al", "x `Id` x;")?;
/// let checked = aleph_checker::check(program)?;
///
/// let mut options = Options::default();
/// options.set("data", "off")?;
/// // What nothing else decides is a truth value.
/// options.add_rule(Rule::on_type("default", |inference, ty| {
///     if !inference.is_open(ty) || !inference.alternatives(ty).is_empty() {
///         return Ok(false);
///     }
///     let bool = inference.parse_type("Bool")?;
///     inference.merge(ty, bool)
/// }))?;
/// assert_eq!(infer(&checked, &options).isotypes()[0].signature(), "Bool `Id` Bool");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What to do where two paths share a rule. This is the switch `specialise`.
    pub specialisation: Specialisation,
    /// Whether one place may hold values of several named types. Fewer programs are then refused,
    /// and the types, though still sound, are wider. It suits making inputs for any program. This
    /// is `mixing=lenient`.
    pub lenient: bool,
    /// The most work for one relation, or for several that call one another. A unit is about one
    /// unification of two nodes.
    pub work: u64,
    /// Whether types are printed with the inside of their garbage.
    pub shows_garbage: bool,
    table: Vec<Entry>,
    chosen: BTreeMap<&'static str, &'static str>,
}

/// A design choice, or a rule that can be left out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Switch {
    /// Its name for [`Options::set`].
    pub name: &'static str,
    /// What it is set to.
    pub value: &'static str,
    /// What it can be set to, the default first.
    pub values: &'static [&'static str],
    /// What it chooses, as a phrase.
    pub about: &'static str,
}

/// Why a configuration cannot be changed as asked. Prints as a phrase.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(String);

impl Default for Options {
    fn default() -> Options {
        let (specialisation, lenient, shows_garbage, chosen) = Default::default();
        let (work, table) = (10_000_000, TABLE.into());
        Options { specialisation, lenient, work, shows_garbage, table, chosen }
    }
}

impl Options {
    /// Every switch: the rules on types in the order that they are tried, then the others.
    pub fn switches(&self) -> Vec<Switch> {
        let rules = self.table[1..].iter().map(|entry| (entry.rule.name, ON_OFF, entry.about));
        let switch = |(name, values, about): (_, &'static [_], _)| {
            let value = match (name, self.chosen.get(name).copied().unwrap_or(values[0])) {
                ("specialise", _) if self.specialisation == Specialisation::Eager => "eager",
                ("mixing", _) if self.lenient => "lenient",
                ("specialise", _) | ("mixing", "lenient") => values[0],
                (_, chosen) => chosen,
            };
            Switch { name, value, values, about }
        };
        rules.chain(CHOICES).map(switch).collect()
    }

    /// Sets a switch: `set("data", "off")`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        let switches = self.switches();
        let Some(switch) = switches.iter().find(|switch| switch.name == name) else {
            let names: Vec<_> = switches.iter().map(|switch| switch.name).collect();
            return Err(OptionError(match name {
                "halt" | "reach" => {
                    format!("({name}) cannot be left out: there would be no isotypes")
                }
                _ => format!("there is no switch `{name}`; the switches are {}", names.join(", ")),
            }));
        };
        let Some(&value) = switch.values.iter().find(|&&known| known == value) else {
            let values = switch.values.join(", ");
            return Err(OptionError(format!("`{name}` is one of {values}, and not `{value}`")));
        };
        match name {
            "specialise" if value == "eager" => self.specialisation = Specialisation::Eager,
            "specialise" => self.specialisation = Specialisation::Scoped,
            "mixing" => self.lenient = value == "lenient",
            _ => {}
        }
        self.chosen.insert(switch.name, value);
        Ok(())
    }

    /// Adds a rule, with a switch of its name. It is tried when no other rule before (need) can
    /// fire. A rule on links is tried once, after (end).
    pub fn add_rule(&mut self, rule: Rule) -> Result<(), OptionError> {
        let stage = if matches!(rule.body, Body::OnLink(_)) { Stage::Heads } else { Stage::Solve };
        let is_later = |entry: &Entry| match stage {
            Stage::Heads => entry.stage != Stage::Heads,
            _ => entry.stage == Stage::Close,
        };
        self.insert(self.table.iter().position(is_later).unwrap_or(self.table.len()), stage, rule)
    }

    /// Adds a rule that is tried just before the one with this name, and as often.
    pub fn add_rule_before(&mut self, name: &str, rule: Rule) -> Result<(), OptionError> {
        let at = self.position(name)?;
        self.insert(at, self.table[at].stage, rule)
    }

    /// Puts a rule in the place of the one with this name. It may have the same name.
    pub fn replace_rule(&mut self, name: &str, rule: Rule) -> Result<(), OptionError> {
        let at = self.position(name)?;
        let old = self.table.remove(at);
        self.insert(at, old.stage, rule).inspect_err(|_| self.table.insert(at, old))
    }

    fn position(&self, name: &str) -> Result<usize, OptionError> {
        let at = self.table.iter().position(|entry| entry.rule.name == name);
        at.filter(|&at| at > 0).ok_or_else(|| OptionError(match name {
            "reach" | "scope" | "split" | "join" | "halt" => format!("({name}) finds the sides that the rules on types start from, so no rule can take its place or go before it"),
            _ => format!("there is no rule ({name})"),
        }))
    }

    fn insert(&mut self, at: usize, stage: Stage, rule: Rule) -> Result<(), OptionError> {
        let taken = self.switches().into_iter().map(|switch| switch.name);
        if taken.chain(["halt", "reach"]).any(|name| name == rule.name) {
            return Err(OptionError(format!("the name `{}` is taken", rule.name)));
        }
        self.table.insert(at, Entry { stage, rule, about: "a rule that was added" });
        Ok(())
    }

    /// The rules on types that are on.
    pub(crate) fn rules(&self) -> Vec<Entry> {
        let is_on = |entry: &&Entry| self.chosen.get(entry.rule.name) != Some(&"off");
        self.table.iter().filter(is_on).copied().collect()
    }

    pub(crate) fn settings(&self) -> Settings {
        let values: BTreeMap<_, _> = self.switches().iter().map(|it| (it.name, it.value)).collect();
        let is_on = |name| values[name] == "on";
        Settings {
            work: self.work,
            shows_garbage: self.shows_garbage,
            specialisation: self.specialisation,
            scope_depth: values["depth"].parse().ok().filter(|_| is_on("scope")),
            splits: is_on("split"),
            splits_by_runs: values["overloads"] == "by-family",
            joins: is_on("join"),
            is_lenient: self.lenient,
            refuses_foreign_types: values["mixing"] == "strict",
            follows_routes: values["variables"] == "by-route",
            reads_tags: values["tuples"] == "by-tag",
            seals_garbage: is_on("sealing"),
            takes_whole_runs: values["implied"] == "by-run",
            trusts_undoing: is_on("undo"),
            tracks_kept_items: is_on("keep"),
            checks_widths: is_on("width"),
        }
    }
}
