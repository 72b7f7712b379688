//! Terms and definitions to text.

mod definitions;
pub(crate) mod markup;
pub(crate) mod prefix;
pub(crate) mod terms;

/// `1 case`, `2 cases`.
pub fn counted(number: impl std::fmt::Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}
