//! Near misses: one small edit, after which a program may or may not pass the checks.

use aleph_syntax::{Atom, Program, Term};

use super::Sample;
use super::dice::Dice;
use super::sketch::{self, Rule, Statement, equation};
use super::terms::{atom, has_triangle, parts, replace_part, replace_var, successor, tagged, var};

pub(super) fn edit(dice: &mut Dice, sample: &mut Sample) {
    let places = sketch::places(&sample.statements);
    let least_subs = usize::from(dice.chance(50));
    let is_plain = |s: &Statement| matches!(s, Statement::Rule(rule) if rule.magic.is_none() && rule.subs.len() >= least_subs);
    let rule = dice.position(&places, |(_, s)| is_plain(s)).map(|i| places[i].0.clone());
    let (Some(rule), true) = (rule, dice.chance(88)) else {
        return edit_top_level(dice, &mut sample.statements);
    };
    let added = sketch::rule_at(&mut sample.statements, &rule).map(|rule| edit_rule(dice, rule));
    if let Some(block) = sketch::block_at(&mut sample.statements, &rule) {
        for statement in added.into_iter().flatten() {
            block.insert(dice.below(block.len() + 1), statement);
        }
    }
}

pub(super) fn is_ambiguous(program: &Program) -> bool {
    let written = || program.written().map(|(_, definition)| definition);
    let sides = written().filter_map(|it| it.as_rule()).flat_map(|rule| rule.sides());
    let halting = written().filter_map(|it| Some(it.as_halting()?.pattern.clone()));
    has_triangle(&Vec::from_iter(sides.map(|side| side.body.clone())), &Vec::from_iter(halting))
}

fn edit_top_level(dice: &mut Dice, statements: &mut Vec<Statement>) {
    let is_data = |s: &Statement| matches!(s, Statement::Data(_));
    match dice.below(6) {
        0 => statements.extend(dice.find(statements, is_data)),
        1 => statements
            .push(Statement::Halting(Term::composite([Atom::scoped(u32::MAX, "Lost").into()]))),
        _ if statements.is_empty() => {}
        _ => _ = statements.remove(dice.below(statements.len())),
    }
}

/// Changes the rule, or gives statements to put beside it.
fn edit_rule(dice: &mut Dice, rule: &mut Rule) -> Vec<Statement> {
    let side = dice.pick(&[&rule.left, &rule.right]).clone();
    let elsewhere = |name: &str, pattern: &Term| {
        tagged(&atom(name), &Vec::from_iter(pattern.variables().into_iter().map(Term::from)))
    };
    match dice.below(16) {
        0..4 => {
            let rival = neighbour(dice, &side);
            let away = elsewhere("Rival", &rival);
            let (left, right) = if dice.chance(50) { (rival, away) } else { (away, rival) };
            return vec![equation(left, right)];
        }
        4 | 5 => return vec![Statement::Halting(neighbour(dice, &side))],
        6 => return vec![equation(side.clone(), neighbour(dice, &side))],
        7 => return vec![Statement::Halting(repeat_variable(dice, &elsewhere("Twin", &side)))],
        8 | 9 | 14 => {
            let heads = if !rule.subs.is_empty() && dice.chance(70) { 2 } else { 0 };
            let mut patterns: Vec<&mut Term> = rule.patterns_mut().skip(heads).collect();
            if let Some(i) = dice.position(&patterns, |pattern| !pattern.is_ground()) {
                *patterns[i] = repeat_variable(dice, patterns[i]);
            }
        }
        10 | 11 => {
            let mut patterns: Vec<&mut Term> = rule.patterns_mut().collect();
            if let Some(i) = dice.position(&patterns, |pattern| !pattern.is_ground()) {
                let lost = dice.pick(&patterns[i].variables()).into();
                *patterns[i] =
                    replace_var(patterns[i], &lost, &dice.pick(&[0.into(), var("stray")]));
            }
        }
        12 | 15 if !rule.subs.is_empty() => _ = rule.subs.remove(dice.below(rule.subs.len())),
        _ => rule.left = neighbour(dice, &rule.left),
    }
    Vec::new()
}

/// A pattern that differs in one place: wider, narrower, or just apart.
fn neighbour(dice: &mut Dice, pattern: &Term) -> Term {
    let all = parts(pattern);
    if all.len() < 2 || dice.chance(15) {
        return pattern.clone();
    }
    if dice.chance(30) {
        // Numerals and lists written out, against the patterns that they fit.
        let literals = [0.into(), 2.into(), 300.into(), Term::list([1.into()]), Term::string("ab")];
        return pattern.substitute(|_| Some(dice.pick(&literals)));
    }
    let position = dice.below(all.len() - 1);
    let part = all[position].clone();
    let new = match dice.below(6) {
        0 | 1 => var("wide"),
        2 => successor(part),
        3 => Term::composite([part]),
        4 => Term::from(dice.below(4) as u64),
        _ => Term::from(Atom::NIL),
    };
    replace_part(pattern, position, &new)
}

/// Makes a variable stand twice, in place of another or beside itself.
fn repeat_variable(dice: &mut Dice, pattern: &Term) -> Term {
    let mut variables = pattern.variables();
    dice.shuffle(&mut variables);
    match variables[..] {
        [first, second, ..] if dice.chance(50) => {
            replace_var(pattern, &first.into(), &second.into())
        }
        [first, ..] => {
            replace_var(pattern, &first.into(), &Term::list([first.into(), first.into()]))
        }
        [] => pattern.clone(),
    }
}
