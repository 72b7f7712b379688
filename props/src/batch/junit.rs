//! JUnit XML, which CI services display.

use std::fmt;

use aleph_syntax::XmlText;

use super::Extent;

/// A suite of test cases. It prints as XML.
#[derive(Clone, Debug)]
pub struct Junit {
    name: String,
    extent: Extent,
    cases: Vec<Case>,
}

#[derive(Clone, Debug)]
struct Case {
    name: String,
    /// The element that marks it, with a message and details. A case that passed has none.
    mark: Option<(&'static str, String, String)>,
}

impl Junit {
    /// An empty suite. The seed and the settings become its properties.
    pub fn new(name: &str, extent: &Extent) -> Junit {
        Junit { name: name.to_owned(), extent: extent.clone(), cases: Vec::new() }
    }

    /// Adds a case that passed.
    pub fn pass(&mut self, name: &str) {
        self.cases.push(Case { name: name.to_owned(), mark: None });
    }

    /// Adds a case that failed.
    pub fn fail(&mut self, name: &str, message: &str, details: &str) {
        let mark = Some(("failure", message.to_owned(), details.to_owned()));
        self.cases.push(Case { name: name.to_owned(), mark });
    }

    /// Adds a case that was not exercised, or not decided.
    pub fn skip(&mut self, name: &str, message: &str) {
        let mark = Some(("skipped", message.to_owned(), String::new()));
        self.cases.push(Case { name: name.to_owned(), mark });
    }

    fn count(&self, element: &str) -> usize {
        self.cases.iter().filter(|case| case.mark.as_ref().is_some_and(|m| m.0 == element)).count()
    }
}

impl fmt::Display for Junit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suite = XmlText(&self.name);
        let (tests, failures, skipped) =
            (self.cases.len(), self.count("failure"), self.count("skipped"));
        let counts = format!(r#"tests="{tests}" failures="{failures}" errors="0""#);
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, "<testsuites {counts}>")?;
        writeln!(f, r#"  <testsuite name="{suite}" {counts} skipped="{skipped}">"#)?;
        writeln!(f, "    <properties>")?;
        let run = self.extent.to_string();
        let settings = self.extent.settings.iter().map(|(name, value)| (name.as_str(), value));
        for (name, value) in [("run", &run)].into_iter().chain(settings) {
            writeln!(
                f,
                r#"      <property name="{}" value="{}"/>"#,
                XmlText(name),
                XmlText(value)
            )?;
        }
        writeln!(f, "    </properties>")?;
        for Case { name, mark } in &self.cases {
            write!(f, r#"    <testcase classname="{suite}" name="{}""#, XmlText(name))?;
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
