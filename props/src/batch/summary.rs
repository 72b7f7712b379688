//! The last line of a report, which every command words in the same way.

use std::fmt;

use serde::Serialize;
use serde::ser::SerializeStruct;

use super::Conclusion;

/// What a report comes to, and why. It prints as the report's last line.
///
/// In JSON it is two fields: `verdict`, which is `ok`, `ok-in-part`, `failed` or `undecided`, and
/// `partial`, the reasons for `ok-in-part`.
///
/// ```
/// use aleph_props::batch::{Conclusion, Summary};
///
/// let summary = Summary::holds("nothing failed", ["1 relation was not exercised".into()]);
/// assert_eq!(summary.to_string(), "ok in part: nothing failed, but 1 relation was not exercised");
/// assert_eq!(summary.conclusion, Conclusion::Holds);
/// assert_eq!(summary.strict_conclusion(), Conclusion::Undecided);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// What it comes to, if a partial result is good enough.
    pub conclusion: Conclusion,
    /// What was shown, what failed, or why nothing was decided.
    pub message: String,
    /// What was left out of a result that holds. With any, the result is "ok in part".
    pub gaps: Vec<String>,
}

impl Summary {
    /// Nothing failed. Each gap is a clause that says what was not shown.
    pub fn holds(message: impl Into<String>, gaps: impl IntoIterator<Item = String>) -> Summary {
        let gaps = gaps.into_iter().collect();
        Summary { conclusion: Conclusion::Holds, message: message.into(), gaps }
    }

    /// Something failed.
    pub fn fails(message: impl Into<String>) -> Summary {
        Summary { conclusion: Conclusion::Fails, message: message.into(), gaps: Vec::new() }
    }

    /// Nothing failed, but too little was shown.
    pub fn undecided(message: impl Into<String>) -> Summary {
        Summary { conclusion: Conclusion::Undecided, message: message.into(), gaps: Vec::new() }
    }

    /// What it comes to under `--strict`, where a partial result is undecided.
    pub fn strict_conclusion(&self) -> Conclusion {
        if self.gaps.is_empty() { self.conclusion } else { Conclusion::Undecided }
    }

    fn verdict(&self) -> &'static str {
        match self.conclusion {
            Conclusion::Holds if self.gaps.is_empty() => "ok",
            Conclusion::Holds => "ok in part",
            Conclusion::Fails => "failed",
            Conclusion::Undecided => "undecided",
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.verdict(), self.message)?;
        match self.gaps.is_empty() {
            true => Ok(()),
            false => write!(f, ", but {}", self.gaps.join("; ")),
        }
    }
}

impl Serialize for Summary {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Summary", 2)?;
        fields.serialize_field("verdict", &self.verdict().replace(' ', "-"))?;
        fields.serialize_field("partial", &self.gaps)?;
        fields.end()
    }
}
