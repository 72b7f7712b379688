//! What a check refuses, and where it gives up.

use aleph_syntax::Atom;

use super::{ADDITION, bag, connect, expand, load};
use crate::Way::{Backward, Forward};
use crate::micro::block::{Block, Environment, Kind};
use crate::micro::{Derivation, Failure, Limit, Limits, MicroStep, Rule, rules};
use crate::{Action, Builder, Id, Tables, Unmet};

#[test]
fn no_step_can_be_dropped_turned_or_moved() {
    let program = load("! A x; ! B x;  A x = B x;");
    let tables = Tables::new(&program);
    let fine = expand(&tables, &connect(&tables, "A 1", "B 1"), Limits::default()).unwrap();
    fine.check(&tables, Limits::default()).unwrap();
    let damages: [fn(&mut Vec<MicroStep>, usize); 3] = [
        |steps, at| _ = steps.remove(at),
        |steps, at| steps[at].at.push(0),
        |steps, at| match steps[at].rule {
            Rule::BagShuff => steps[at].position = None,
            _ => steps[at] = steps[at].reversed(),
        },
    ];
    for (number, expansion) in fine.expansions.iter().enumerate() {
        for (at, damage) in (0..expansion.micro.len()).flat_map(|at| damages.map(|it| (at, it))) {
            let mut damaged = fine.clone();
            damage(&mut damaged.expansions[number].micro, at);
            match damaged.check(&tables, Limits::default()) {
                Err(Failure::Misfit { expansion, .. } | Failure::Astray { expansion, .. }) => {
                    assert_eq!(expansion, number as u64);
                }
                other => panic!("step {number}.{at}: {other:?}"),
            }
        }
    }
}

/// Every microscopic step here is legal, and so is each step of the tables as printed.
#[test]
fn the_side_conditions_of_the_tables_hold() {
    let program = load("A = B (Running 0);");
    let (rule, _) = program.running().last().unwrap();
    let printed = Tables::new(&program).as_printed();
    let (mediator, term) = (Id(1), Id(0));
    let made = Action::InstComp { definition: rule, mediator, within: None };
    let (inp, rev1) = (Action::Inp { mediator, party: 0, term }, Action::Rev1 { mediator });
    let there = [made, inp, Action::Rev2 { mediator }].map(|it| crate::Step::new(it, Forward));
    let back = [inp, rev1, made].map(|it| crate::Step::new(it, Backward));
    let steps = [there, back].concat();
    let coarse = crate::Derivation { start: bag("A"), steps, end: bag("B (Running 0)") };
    let fine = expand(&printed, &coarse, Limits::default()).unwrap();
    fine.check(&printed, Limits::default()).unwrap();
    let refused = fine.check(&Tables::new(&program), Limits::default());
    assert!(
        matches!(refused, Err(Failure::Tables(it)) if matches!(it.unmet, Unmet::NotHalting(_)))
    );
}

#[test]
fn a_false_end_is_refused() {
    let program = load(ADDITION);
    let tables = Tables::new(&program);
    let coarse = connect(&tables, "+ 0 1 ()", "() 0 1 +");
    let mut fine = expand(&tables, &coarse, Limits::default()).unwrap();
    fine.end = bag("() 0 2 +");
    let refused = fine.check(&tables, Limits::default());
    assert!(matches!(refused, Err(Failure::Tables(it)) if it.unmet == Unmet::WrongEnd));
}

#[test]
fn unequal_halves_are_found_out_one_block_at_a_time() {
    let leaf = |atom| Block::new(Kind::Atom(atom), Vec::new());
    let halves = [Atom::Z, Atom::NIL].map(|atom| Block::new(Kind::Round, vec![leaf(atom)]));
    let fraction = Block::new(Kind::Fraction, halves.into());
    let mut root = Block::new(Kind::Strand, vec![fraction, leaf(Atom::Z)]);
    let mut undo = |rule, at: &[u32]| {
        let step = MicroStep { rule, way: Backward, at: at.to_vec(), position: None };
        rules::apply(&mut root, &mut Environment::default(), &step).is_some()
    };
    assert!(!undo(Rule::DupFresh, &[0]));
    assert!(undo(Rule::DupTopo1, &[0]));
    assert!(!undo(Rule::DupFresh, &[0, 0]));
    assert_eq!(root.parts[0].to_string(), "(⟪0 / Nil⟫)");
}

fn fire_once(program: &str, start: &str, limits: Limits) -> Result<Derivation, Failure> {
    let program = load(program);
    let tables = Tables::new(&program);
    let (rule, _) = program.running().filter(|(_, it)| it.as_rule().is_some()).last().unwrap();
    let mut builder = Builder::new(&tables, &bag(start)).unwrap();
    builder.fire(rule, Forward, &[Id(0)], |_, _| Ok(())).unwrap();
    let fine = expand(&tables, &builder.into_derivation().unwrap(), limits)?;
    fine.write_text(&tables, limits, std::io::sink()).unwrap();
    Ok(fine)
}

#[test]
fn copying_and_comparing_take_steps_for_each_block() {
    let cases = [
        ("magic \"data.any.dup\" `Copy orig` copy;", "(Copy N) ()"),
        ("magic \"data.any.eq\" `Same x y` p;", "(Same N N) ()"),
    ];
    for (program, start) in cases {
        let [small, large] = ["10", "20"].map(|n| {
            fire_once(program, &start.replace('N', n), Limits::default()).unwrap().steps().count()
        });
        assert!(large >= small + 20, "{program}: {small} steps, then {large}");
    }
}

#[test]
fn depth_is_safe_and_size_is_limited() {
    let run = |start, limits| fire_once("A x = B x;", start, limits).map(drop);
    let limits = Limits::default();
    assert_eq!(run("A 30000", limits), Ok(()));
    assert_eq!(run("A 99999999999999999999999", limits), Err(Limit::Blocks(limits.blocks).into()));
    assert_eq!(run("A 1", Limits { work: 100, ..limits }), Err(Limit::Work(100).into()));
}
