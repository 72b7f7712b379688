//! LaTeX for the paper's notation. It needs only `amssymb` and `geometry`, and pdfLaTeX will do.

use std::fmt::Write;

use crate::step::notation::Markup;

pub(super) const MARKUP: Markup = Markup {
    symbols: write_symbols,
    quoted: write_quoted,
    subscript: |out, digits| out.extend(["_{", digits, "}"]),
};

/// `\step{depth}{premise}{state}{rule}` sets one line, and wraps it where it must.
pub(crate) const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amssymb}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{2pt}
\newcommand{\q}[1]{\mbox{\ttfamily #1}}
\newcommand{\gap}{\hskip0.4em\allowbreak}
\newcommand{\step}[4]{{\leftskip=#1em\advance\leftskip by 19em \rightskip=6em plus 1fil
  \parfillskip=-6em \leavevmode\llap{\parbox[t]{19em}{\raggedleft\small${}#2$}\enspace}$#3$%
  \nobreak\hfill\makebox[6em][r]{\small\scshape #4}\par}}
\begin{document}
";

pub(crate) const ENDING: &str = r"\end{document}";

/// The most characters in a box that a line cannot break within.
const MAX_UNBROKEN: usize = 24;

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "circ",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];

/// Our own notation, in math mode.
fn write_symbols(out: &mut String, symbols: &str) {
    for symbol in symbols.chars() {
        match (symbol, command(symbol)) {
            (_, Some(command)) => _ = write!(out, "\\{command} "),
            ('{' | '}', _) => _ = write!(out, "\\{symbol}"),
            (':' | '!', _) => _ = write!(out, "{{{symbol}}}"),
            (' ', _) => out.push_str(r"\gap "),
            ('P', _) => out.push_str(r"\mathcal{P}"),
            _ => out.push(symbol),
        }
    }
}

/// The user's text, in math mode. No character of it can act as a command.
fn write_quoted(out: &mut String, text: &str) {
    out.push_str(r"\q{");
    let mut unbroken = 0;
    for c in text.chars() {
        if c == ' ' || unbroken == MAX_UNBROKEN {
            // TeX reads a line at a time into a buffer, so the source has breaks too.
            out.push_str(if c == ' ' { "}\\gap\n\\q{" } else { "}\\allowbreak\n\\q{" });
            unbroken = 0;
        }
        unbroken += 1;
        _ = match (c, command(c)) {
            (' ', _) => Ok(()),
            (_, Some(command)) => write!(out, "$\\{command}$"),
            ('\'', _) => write!(out, r"\symbol{{13}}"),
            ('`', _) => write!(out, r"\symbol{{18}}"),
            _ if c.is_ascii_alphanumeric() || "()+-*/=<>,.;:|@".contains(c) => out.write_char(c),
            _ if c.is_ascii_graphic() => write!(out, r"\symbol{{{}}}", c as u32),
            ('À'..='ÿ', _) if !"ÐðÞþ".contains(c) => out.write_char(c),
            _ => write!(out, r"\fbox{{\tiny U+{:04X}}}", c as u32),
        };
    }
    out.push('}');
}

fn command(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        'α'..='ω' if symbol != 'ο' => GREEK[symbol as usize - 'α' as usize],
        'Γ' => "Gamma",
        'Δ' => "Delta",
        'Σ' => "Sigma",
        'Ω' => "Omega",
        'ℵ' => "aleph",
        '⟨' => "langle",
        '⟩' => "rangle",
        '∅' => "varnothing",
        '↦' => "mapsto",
        '↔' => "leftrightarrow",
        '→' => "rightarrow",
        '←' => "leftarrow",
        '⟹' => "Longrightarrow",
        '⊢' => "vdash",
        '∼' => "sim",
        '∈' => "in",
        '•' => "bullet",
        '·' => "cdot",
        '…' => "ldots",
        '□' => "square",
        '≤' => "le",
        '≥' => "ge",
        '≠' => "ne",
        '⊕' => "oplus",
        '⊖' => "ominus",
        '×' => "times",
        '÷' => "div",
        _ => return None,
    })
}
