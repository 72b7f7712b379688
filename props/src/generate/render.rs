//! Sketches to source text.

use aleph_syntax::{Relation, Term};

use super::sketch::{Form, Rule, Statement, Sub};
use super::terms::{rewrite, var};

pub(super) fn source(statements: &[Statement]) -> String {
    let mut page = Page { text: String::new(), scopes: Vec::new() };
    statements.iter().for_each(|statement| page.statement(statement));
    page.text
}

struct Page {
    text: String,
    /// The scopes of the statements around the one being written.
    scopes: Vec<u32>,
}

impl Page {
    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Halting(pattern) => self.line(format!("! {};", self.body(pattern))),
            Statement::Data(pattern) => self.line(format!("data {};", self.body(pattern))),
            Statement::Rule(rule) => self.rule(rule),
        }
    }

    fn rule(&mut self, rule: &Rule) {
        let magic = rule.magic.as_ref().map_or(String::new(), |name| format!("magic {name:?} "));
        let head = self.relation(&rule.left, &rule.right, rule.form);
        let end = if rule.subs.is_empty() && rule.locals.is_empty() { ';' } else { ':' };
        if rule.exclusive {
            self.line("-- overlap exclusive".to_owned());
        }
        self.line(format!("{magic}{head}{end}"));
        self.scopes.push(rule.scope);
        rule.subs.iter().enumerate().for_each(|(number, sub)| self.sub(number, sub));
        rule.locals.iter().for_each(|local| self.statement(local));
        self.scopes.pop();
    }

    fn sub(&mut self, number: usize, sub: &Sub) {
        let dots = ".".repeat(sub.cost as usize);
        if sub.form == Form::Parties && !sub.halting {
            for side in [&sub.left, &sub.right] {
                self.line(format!("slot{number}| {}{dots}", self.body(side)));
            }
        } else {
            let mark = if sub.halting { "! " } else { "" };
            let form = if sub.halting { Form::Equation } else { sub.form };
            self.line(format!("{mark}{}{dots}", self.relation(&sub.left, &sub.right, form)));
        }
    }

    fn relation(&self, left: &Term, right: &Term, form: Form) -> String {
        match form {
            Form::Infix => Relation::show(&self.spelt(left), &self.spelt(right)).to_string(),
            Form::Equation => format!("{} = {}", self.body(left), self.body(right)),
            Form::Parties => {
                format!("{{here| {}}} = {{here| {}}}", self.body(left), self.body(right))
            }
        }
    }

    fn body(&self, term: &Term) -> String {
        self.spelt(term).show().body().hashed().to_string()
    }

    /// Puts in, for each local atom, a variable whose name is the atom's spelling at this depth.
    /// An atom of no enclosing scope gets one tilde too many, so that the text does not load.
    fn spelt(&self, term: &Term) -> Term {
        rewrite(term, &mut |part| match part.as_atom().filter(|atom| atom.scope() != 0) {
            Some(atom) => {
                let owner = self.scopes.iter().rev().position(|&scope| scope == atom.scope());
                var(&("~".repeat(owner.unwrap_or(self.scopes.len()) + 1) + atom.name()))
            }
            None => part,
        })
    }

    fn line(&mut self, line: String) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.scopes.len()));
    }
}
