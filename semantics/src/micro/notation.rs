//! Blocks as text, close to the paper's notation. What is deep or long is cut short.

use std::fmt::{self, Write};

use aleph_syntax::{Atom, Term};

use super::block::{Block, Errand, Flag, Kind};
use super::rules::{BINDINGS, HEAD, PATTERN, TERMS};

const MAX_DEPTH: usize = 16;
const MAX_BYTES: usize = 320;

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pen = Pen { text: String::new(), depth: 0 };
        pen.block(self);
        f.write_str(&pen.text)
    }
}

struct Pen {
    text: String,
    depth: usize,
}

impl Pen {
    fn block(&mut self, block: &Block) {
        if self.depth == MAX_DEPTH {
            return self.text.push('…');
        }
        self.depth += 1;
        self.text.push_str(match block.flag {
            Flag::Plain | Flag::Open => "",
            Flag::Bar => "¯",
            Flag::Hat => "^",
            Flag::Caret => "‸",
        });
        self.without_flag(block);
        self.depth -= 1;
    }

    fn without_flag(&mut self, block: &Block) {
        let (parts, is_open) = (&block.parts[..], block.flag == Flag::Open);
        let marks = match block.kind {
            // Its usual spelling, `[]`, is the marked unit here.
            Kind::Atom(atom) if atom == Atom::NIL => return self.word(atom.name()),
            Kind::Atom(atom) => return self.word(Term::from(atom).show().brief()),
            Kind::Var(name) | Kind::Opaque(name) | Kind::Slot(name) => return self.word(name),
            Kind::Hole => return self.word('•'),
            Kind::Bag | Kind::Solution if parts.is_empty() => return self.word('∅'),
            Kind::Bag | Kind::Solution => ["{", ", ", "}"],
            Kind::Round if is_open => ["⦅", " ", "⦆"],
            Kind::Square if is_open => ["⟦", " ", "⟧"],
            Kind::Round => ["(", " ", ")"],
            Kind::Square => ["[", " ", "]"],
            Kind::Colon if parts[0].kind == Kind::Colon => {
                self.string(&mut parts[..1].iter(), ["(", "", "):"]);
                return self.block(&parts[1]);
            }
            Kind::Colon if block.is_plain() => ["", ":", ""],
            Kind::Colon => ["(", ":", ")"],
            Kind::Binding if block.is_plain() => ["", "↦", ""],
            Kind::Binding => ["(", "↦", ")"],
            Kind::Rule(_) => {
                self.string(&mut parts[..2].iter(), ["(", " = ", ": "]);
                return self.string(&mut parts[2..].iter(), ["", "", ")"]);
            }
            Kind::Halt => ["(! ", "", ")"],
            Kind::Mediator(..) if parts.len() > HEAD => {
                return self.string(&mut parts[HEAD..].iter(), ["⟨… | ", "", "⟩"]);
            }
            Kind::Mediator(..) | Kind::Halting => ["⟨", " ", "⟩"],
            Kind::Fraction => {
                self.string(&mut parts.iter().step_by(2), ["⟪", " ", " / "]);
                return self.string(&mut parts.iter().skip(1).step_by(2), ["", " ", "⟫"]);
            }
            Kind::Head(head) => {
                let pattern = &parts[PATTERN];
                let (open, close) = if pattern.kind.is_pair() { ("(", ")") } else { ("", "") };
                self.word(if head.past { "" } else { "▸" });
                self.string(&mut [pattern].into_iter(), [open, "", close]);
                self.word(if head.past { "◂" } else { "" });
                self.string(&mut parts[TERMS].parts.iter(), ["‹", " ", "; "]);
                return self
                    .string(&mut parts[BINDINGS].parts.iter(), ["", ", ", end(head.errand)]);
            }
            Kind::Strand => ["", " ", ""],
        };
        self.string(&mut parts.iter(), marks);
    }

    fn string(&mut self, items: &mut dyn Iterator<Item = &Block>, [open, gap, close]: [&str; 3]) {
        self.word(open);
        for (index, item) in items.enumerate() {
            self.word(if index == 0 { "" } else { gap });
            if self.text.len() > MAX_BYTES {
                self.word('…');
                break;
            }
            self.block(item);
        }
        self.word(close);
    }

    fn word(&mut self, word: impl fmt::Display) {
        _ = write!(self.text, "{word}");
    }
}

/// The end of a head, with what it remembers.
fn end(errand: Errand) -> &'static str {
    match errand {
        Errand::Input | Errand::SubRule | Errand::Unmarked | Errand::Comparing => "›",
        Errand::Marked => "›✓",
        Errand::Equal => "›=",
        Errand::Unequal => "›≠",
    }
}
