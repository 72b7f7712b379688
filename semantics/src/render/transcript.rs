//! A derivation laid out like the paper's worked addition: a premise, a state and a rule to a line.

use std::collections::BTreeSet;
use std::io::{self, Write};

use aleph_syntax::DefId;
use rustc_hash::FxHashSet;

use super::latex;
use crate::step::notation::{Markup, Pen};
use crate::{Action, Checker, Entry, Id, RuleName, Step, Tables};

const PREMISE_WIDTH: usize = 30;
const STATE_WIDTH: usize = 72;
/// Deeper lines give their depth as a number.
const MAX_INDENT: usize = 16;

/// Prints a derivation as its steps arrive. The steps within a Γ are indented, and the (sub₃) that
/// they are the premise of follows them. Long terms are cut short.
pub struct Transcript<'t, W> {
    checker: Checker<'t>,
    out: W,
    latex: bool,
    /// The mediators in whose Γ the last step happened, outermost first.
    open: Vec<Id>,
    is_open: FxHashSet<Id>,
    rules_used: BTreeSet<DefId>,
}

impl<'t, W: Write> Transcript<'t, W> {
    /// Starts a plain text.
    pub fn text(tables: &'t Tables<'t>, start: &[Entry], out: W) -> io::Result<Self> {
        Transcript::new(tables, start, out, false)
    }

    /// Starts a whole LaTeX document.
    pub fn latex(tables: &'t Tables<'t>, start: &[Entry], mut out: W) -> io::Result<Self> {
        out.write_all(latex::PREAMBLE.as_bytes())?;
        Transcript::new(tables, start, out, true)
    }

    fn new(tables: &'t Tables<'t>, start: &[Entry], out: W, latex: bool) -> io::Result<Self> {
        let checker = Checker::new(tables, start).map_err(io::Error::other)?;
        let (open, is_open, rules_used) = Default::default();
        let mut transcript = Transcript { checker, out, latex, open, is_open, rules_used };
        transcript.line(String::new(), None)?;
        Ok(transcript)
    }

    /// Prints a step. One that is not legal is an error.
    pub fn step(&mut self, step: &Step) -> io::Result<()> {
        self.move_to(self.checker.state().bag_of(step.action))?;
        self.checker.step(step).map_err(io::Error::other)?;
        if let Action::InstComp { definition, .. } = step.action {
            self.rules_used.insert(definition);
        }
        self.line(self.premise(step.action).unwrap_or_default(), Some(step.action.rule()))
    }

    /// Ends with what each `I`, `O` and `R` stands for.
    pub fn finish(mut self) -> io::Result<()> {
        self.move_to(None)?;
        let program = self.checker.tables.program;
        for &definition in &self.rules_used {
            let Some(rule) = program.rule(definition) else {
                continue;
            };
            let mut pens = [self.pen(), self.pen(), self.pen(), self.pen()];
            pens[0].quote(program.sources().locate(rule.span));
            pens[1].part("I", definition).symbols(" = ").parties(&rule.inputs);
            pens[2].part("O", definition).symbols(" = ").parties(&rule.outputs);
            pens[3].part("R", definition).symbols(" = ");
            pens[3].parties(rule.sub_rules.iter().map(|sub| &sub.party));
            let [place, parts @ ..] = pens.map(|pen| pen.text);
            if self.latex {
                let parts = parts.join(r",\quad\allowbreak ");
                writeln!(self.out, "\\medskip\\step{{0}}{{{place}}}{{{parts}}}{{}}")?;
            } else {
                writeln!(self.out, "\n{place}\n  {}", parts.join("\n  "))?;
            }
        }
        if self.latex { writeln!(self.out, "{}", latex::ENDING) } else { Ok(()) }
    }

    /// Closes each Γ that does not hold `bag`, and opens those that do.
    fn move_to(&mut self, mut bag: Option<Id>) -> io::Result<()> {
        let mut entered = Vec::new();
        while let Some(owner) = bag.filter(|owner| !self.is_open.contains(owner)) {
            entered.push(owner);
            bag = self.checker.state().get(owner).ok().and_then(|resident| resident.within);
        }
        while let Some(owner) = self.open.pop_if(|owner| Some(*owner) != bag) {
            self.is_open.remove(&owner);
            let mut pen = self.pen();
            pen.symbols("Γ ↔ Γ' ⟹");
            self.line(pen.text, Some(RuleName::Sub3))?;
        }
        for owner in entered.into_iter().rev() {
            self.open.push(owner);
            self.is_open.insert(owner);
            self.line(String::new(), None)?;
        }
        Ok(())
    }

    fn premise(&self, action: Action) -> Option<String> {
        let (program, mut pen) = (self.checker.tables.program, self.pen());
        let rule_of = |mediator| {
            let m = self.checker.state().mediator(mediator).ok()?;
            Some((program.rule(m.definition)?, m.facing))
        };
        match action {
            Action::InstHalt { definition, .. } => {
                pen.symbols("P ⊢ ! ").body(&program.definition(definition)?.as_halting()?.pattern)
            }
            Action::InstComp { definition: d, .. } => {
                pen.symbols("P ⊢ (").part("I", d).symbols(" = ").part("O", d);
                pen.symbols(": ").part("R", d).symbols(")")
            }
            Action::Inp { mediator, party, .. } => {
                let (rule, facing) = rule_of(mediator)?;
                pen.symbols("∼ ")
                    .party([&rule.inputs, &rule.outputs][facing as usize].get(party as usize)?)
            }
            Action::Sub1 { mediator, sub_rule, .. } => pen
                .symbols("∼ ")
                .party(&rule_of(mediator)?.0.sub_rules.get(sub_rule as usize)?.party),
            Action::Prim { mediator } => pen.quote(rule_of(mediator)?.0.primitive.as_ref()?.name()),
            _ => return None,
        }
        .symbols(" ⟹");
        Some(pen.text)
    }

    /// The bag that is open, as it now stands.
    fn line(&mut self, premise: String, rule: Option<RuleName>) -> io::Result<()> {
        let (state, mut pen) = (self.checker.state(), self.pen());
        pen.bag(state, state.bag(self.open.last().copied()), true);
        let (bag, depth) = (pen.text, self.open.len());
        let indent = depth.min(MAX_INDENT);
        let number = if depth > indent { format!("{depth} ") } else { String::new() };
        if self.latex {
            let arrow =
                if rule.is_some() { r"\leftrightarrow" } else { r"\phantom{\leftrightarrow}" };
            let name = rule.map(|rule| match rule.ascii().split_at(rule.ascii().len() - 1) {
                (stem, digit @ ("1" | "2" | "3")) => format!("({stem}$_{digit}$)"),
                _ => format!("({rule})"),
            });
            let name = name.unwrap_or_default();
            return writeln!(
                self.out,
                r"\step{{{indent}}}{{{premise}}}{{^{{{number}}}{{{arrow}}}\gap {bag}}}{{{name}}}"
            );
        }
        let bars = "│ ".repeat(indent) + &number;
        match rule {
            Some(rule) => {
                let state = format!("{bars}↔ {bag}");
                writeln!(self.out, "{premise:>PREMISE_WIDTH$} {state:STATE_WIDTH$}  ({rule})")
            }
            None => writeln!(self.out, "{:PREMISE_WIDTH$} {bars}  {bag}", ""),
        }
    }

    fn pen(&self) -> Pen<'t> {
        Pen::new(self.checker.tables, if self.latex { latex::MARKUP } else { Markup::PLAIN })
    }
}
