//! Microscopic derivations: how they are checked, written and shown.

use std::io::{self, Write};

use serde::Deserialize;

use super::limits::Meter;
use super::machine::Machine;
use super::{Failure, Limits, MicroStep, tactics};
use crate::{Checker, Entry, Firings, Tables, Way};

/// A claimed proof of `start ↔ end` in the microscopic rules.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation {
    /// As in a [derivation in the tables](crate::Derivation).
    pub start: Vec<Entry>,
    /// One for each step of the tables.
    pub expansions: Vec<Expansion>,
    /// A bag: the order does not matter.
    pub end: Vec<Entry>,
}

/// A step of the tables, and the microscopic steps that carry it out.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a step of the tables with its microscopic steps")]
#[non_exhaustive]
pub struct Expansion {
    /// The step of the tables.
    pub table: crate::Step,
    /// They lead from the state before it to the state after it.
    pub micro: Vec<MicroStep>,
}

impl Derivation {
    /// Checks each microscopic step, and that each expansion starts and ends where a legal step of
    /// the tables does. So it accepts only what the tables connect, side conditions included.
    pub fn check(&self, tables: &Tables, limits: Limits) -> Result<Firings, Failure> {
        let (mut checker, mut meter) = (Checker::new(tables, &self.start)?, Meter::new(limits));
        for Expansion { table, micro } in &self.expansions {
            let mut machine = set_out(&mut checker, table, &mut meter)?;
            micro.iter().try_for_each(|step| machine.step(step, &mut meter))?;
            machine.arrive()?;
        }
        Ok(checker.finish(&self.end)?)
    }

    /// Every microscopic step, in order.
    pub fn steps(&self) -> impl Iterator<Item = &MicroStep> {
        self.expansions.iter().flat_map(|expansion| &expansion.micro)
    }

    /// Writes each step of the tables with the bag before it, and under it each microscopic step
    /// with what it leaves at its site. A step that is not legal is an error.
    pub fn write_text(
        &self,
        tables: &Tables,
        limits: Limits,
        mut out: impl Write,
    ) -> io::Result<()> {
        let mut checker = Checker::new(tables, &self.start).map_err(io::Error::other)?;
        let (mut meter, mut last) = (Meter::new(limits), None);
        for (number, Expansion { table, micro }) in (1..).zip(&self.expansions) {
            let mut machine = set_out(&mut checker, table, &mut meter).map_err(io::Error::other)?;
            let name = format!("{number}. {}", named(table.action.rule(), table.way));
            writeln!(out, "{name:24}{}", machine.root.parts[0])?;
            for step in micro {
                machine.step(step, &mut meter).map_err(io::Error::other)?;
                if let Some(site) = machine.root.at(&step.at) {
                    writeln!(out, "      {:18}{site}", named(step.rule, step.way))?;
                }
            }
            machine.arrive().map_err(io::Error::other)?;
            last = Some(machine.goal);
        }
        match last {
            Some(root) => writeln!(out, "{:24}{}", "end", root.parts[0]),
            None => writeln!(out, "no step is needed"),
        }
    }
}

fn named(rule: impl std::fmt::Display, way: Way) -> String {
    format!("({rule}){}", if way == Way::Backward { "⁻¹" } else { "" })
}

/// Takes a step of the tables, and gives the machine that has to follow it.
pub(super) fn set_out(
    checker: &mut Checker,
    step: &crate::Step,
    meter: &mut Meter,
) -> Result<Machine, Failure> {
    let (before, taken) = (checker.state().clone(), checker.firings().steps());
    checker.step(step)?;
    let ends = [&before, checker.state()];
    Ok(Machine::between(checker.tables.program, ends, step.action, taken, meter)?)
}

/// Expands a derivation in the tables as its steps arrive.
pub struct Expander<'t> {
    checker: Checker<'t>,
    meter: Meter,
    start: Vec<Entry>,
    expansions: Vec<Expansion>,
}

impl<'t> Expander<'t> {
    /// Starts from a bag of plain terms.
    pub fn new(tables: &'t Tables<'t>, start: &[Entry], limits: Limits) -> Result<Self, Failure> {
        let (checker, meter) = (Checker::new(tables, start)?, Meter::new(limits));
        Ok(Expander { checker, meter, start: start.to_vec(), expansions: Vec::new() })
    }

    /// Checks a step of the tables, and expands it. A step that fails is not added.
    pub fn step(&mut self, step: &crate::Step) -> Result<(), Failure> {
        let mut next = self.checker.clone();
        next.step(step)?;
        let (ends, taken) = ([self.checker.state(), next.state()], self.expansions.len() as u64);
        let micro = tactics::expand(next.tables.program, ends, step, taken, &mut self.meter)?;
        self.expansions.push(Expansion { table: step.clone(), micro });
        self.checker = next;
        Ok(())
    }

    /// Ends in the state reached, which must have no mediator and no open hole.
    pub fn finish(self) -> Result<Derivation, Failure> {
        let end = self.checker.resting()?;
        Ok(Derivation { start: self.start, expansions: self.expansions, end })
    }
}
