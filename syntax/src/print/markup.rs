//! Users' text inside XML, SVG, HTML and DOT.

use std::fmt::{self, Write};

/// Prints as character data or as an attribute's value, whatever the text holds.
#[derive(Clone, Copy)]
pub struct XmlText<'a>(pub &'a str);

impl fmt::Display for XmlText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' | '\'' | '\t' | '\n' | '\r' => write!(f, "&#{};", c as u32),
            // XML cannot hold these at all, so they show as alethe's escapes.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => write!(f, "\\{}", c as u32),
            _ => f.write_char(c),
        })
    }
}

/// A quoted label for Graphviz, which reads both backslash escapes and HTML entities there.
pub fn dot_label(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

#[cfg(test)]
mod tests {
    use super::XmlText;

    #[test]
    fn markup_and_control_characters_stay_text() {
        let shown = XmlText("<a b=\"c\">&\n\u{1}ℵ").to_string();
        assert_eq!(shown, "&lt;a b=&#34;c&#34;&gt;&amp;&#10;\\1ℵ");
    }
}
