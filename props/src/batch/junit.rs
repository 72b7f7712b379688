//! JUnit XML, which CI services display.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::time::Duration;

use aleph_syntax::XmlText;

use super::{Conclusion, Extent, Summary};

/// The test that fails when a run ends early.
const FINISHES: &str = "the run finishes";

/// A suite of test cases. It prints as XML.
///
/// CI services take cases of one name for one test, so a name that comes again gets a number.
///
/// ```
/// use std::time::Duration;
/// use aleph_props::batch::{Extent, Junit, Shard};
///
/// let mut junit = Junit::new("suite", &Extent::new(1, Shard::WHOLE));
/// junit.pass("F");
/// junit.pass("F");
/// junit.took(Duration::from_millis(1500));
/// assert!(junit.to_string().contains(r#"name="F #2" time="1.500""#));
/// ```
#[derive(Clone, Debug)]
pub struct Junit {
    name: String,
    properties: Vec<(String, String)>,
    cases: Vec<Case>,
}

#[derive(Clone, Debug)]
struct Case {
    name: String,
    time: Duration,
    /// The element that marks it, with a message and details. A case that passed has none.
    mark: Option<Mark>,
}

type Mark = (&'static str, String, String);

impl Junit {
    /// A new suite. The seed and the settings become its properties. It is empty, unless the run
    /// was interrupted: that is a failed case.
    pub fn new(name: &str, extent: &Extent) -> Junit {
        let run = ("run".to_owned(), extent.to_string());
        let properties = [run].into_iter().chain(extent.settings.clone()).collect();
        let mut junit = Junit { name: name.to_owned(), properties, cases: Vec::new() };
        if extent.interrupted {
            junit.fail(FINISHES, "the run was interrupted", "");
        }
        junit
    }

    /// The suite of a run that stopped without a report: one failed case.
    pub fn unfinished(name: &str, message: &str, details: &str) -> Junit {
        let mut junit = Junit { name: name.to_owned(), properties: Vec::new(), cases: Vec::new() };
        junit.fail(FINISHES, message, details);
        junit
    }

    /// Adds a case that passed.
    pub fn pass(&mut self, name: &str) {
        self.add(name, None);
    }

    /// Adds a case that failed.
    pub fn fail(&mut self, name: &str, message: &str, details: &str) {
        self.add(name, Some(("failure", message.to_owned(), details.to_owned())));
    }

    /// Adds a case that was not exercised, or not decided.
    pub fn skip(&mut self, name: &str, message: &str) {
        self.add(name, Some(("skipped", message.to_owned(), String::new())));
    }

    /// Adds a case for a whole run. It passes only if the summary is "ok".
    pub(crate) fn sum_up(&mut self, name: &str, summary: &Summary) {
        match summary.strict_conclusion() {
            Conclusion::Holds => self.pass(name),
            Conclusion::Undecided => self.skip(name, &summary.to_string()),
            Conclusion::Fails => self.fail(name, &summary.message, ""),
        }
    }

    /// Sets the time of the case added last, which is otherwise 0. The suite's is their sum.
    pub fn took(&mut self, time: Duration) {
        if let Some(case) = self.cases.last_mut() {
            case.time = time;
        }
    }

    fn add(&mut self, name: &str, mark: Option<Mark>) {
        self.cases.push(Case { name: name.to_owned(), time: Duration::ZERO, mark });
    }

    fn count(&self, element: &str) -> usize {
        self.cases.iter().filter(|case| case.mark.as_ref().is_some_and(|m| m.0 == element)).count()
    }

    /// The names as XML. They are compared as a reader sees them, to whom a tab is a space.
    fn unique_names(&self) -> Vec<String> {
        let (mut taken, mut last_numbers) = (HashSet::new(), HashMap::new());
        let unique = |case: &Case| {
            let given = XmlText(&case.name.replace(['\t', '\n', '\r'], " ")).to_string();
            let number = last_numbers.entry(given.clone()).or_insert(1);
            let mut name = given.clone();
            while !taken.insert(name.clone()) {
                *number += 1;
                name = format!("{given} #{number}");
            }
            name
        };
        self.cases.iter().map(unique).collect()
    }
}

impl fmt::Display for Junit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suite = XmlText(&self.name);
        let (tests, failures, skipped) =
            (self.cases.len(), self.count("failure"), self.count("skipped"));
        let time = self.cases.iter().fold(0.0, |sum, case| sum + case.time.as_secs_f64());
        let counts = format!(r#"tests="{tests}" failures="{failures}" errors="0""#);
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, r#"<testsuites {counts} time="{time:.3}">"#)?;
        writeln!(
            f,
            r#"  <testsuite name="{suite}" {counts} skipped="{skipped}" time="{time:.3}">"#
        )?;
        writeln!(f, "    <properties>")?;
        for (name, value) in &self.properties {
            let (name, value) = (XmlText(name), XmlText(value));
            writeln!(f, r#"      <property name="{name}" value="{value}"/>"#)?;
        }
        writeln!(f, "    </properties>")?;
        for (Case { time, mark, .. }, name) in self.cases.iter().zip(self.unique_names()) {
            let time = time.as_secs_f64();
            write!(f, r#"    <testcase classname="{suite}" name="{name}" time="{time:.3}""#)?;
            let Some((element, message, details)) = mark else {
                writeln!(f, "/>")?;
                continue;
            };
            write!(f, ">\n      <{element} message=\"{}\">", XmlText(message))?;
            details.lines().try_for_each(|line| writeln!(f, "{}", XmlText(line)))?;
            writeln!(f, "</{element}>\n    </testcase>")?;
        }
        writeln!(f, "  </testsuite>\n</testsuites>")
    }
}

/// How long some work took, for [`Junit::took`]. A report is a function of its seed, so this is
/// left out of its JSON, and any two are equal.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub(crate) struct Elapsed(pub(crate) Duration);

impl PartialEq for Elapsed {
    fn eq(&self, _: &Elapsed) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::Junit;

    #[test]
    fn names_are_unique_even_where_one_looks_numbered() {
        let mut junit = Junit::unfinished("suite", "", "");
        ["a b", "a b #2", "a\tb", "a b #3", "a b"].iter().for_each(|name| junit.pass(name));
        assert_eq!(junit.unique_names()[1..], ["a b", "a b #2", "a b #3", "a b #3 #2", "a b #4"]);
    }
}
