//! `aleph types --switches`, `--compare` and `--soundness`.

use aleph_props::soundness::{Counts, Soundness};
use aleph_typing::{Options, Switch, infer};
use serde_json::{Map, Value, json};

use super::{Args, listing, undecided};
use crate::batch::random_seed;
use crate::console::Console;
use crate::exit::{Exit, Outcome, Stop};
use crate::signals::interrupt_flag;

pub(super) fn switches(options: &Options, console: &Console) -> Outcome {
    let (mut listed, mut lines) = (Vec::new(), Vec::new());
    for Switch { name, value, values, about, .. } in options.switches() {
        listed.push(json!({ "name": name, "value": value, "values": values, "about": about }));
        let others: Vec<_> = values.iter().copied().filter(|&other| other != value).collect();
        let setting = format!("{name}={value}");
        lines.push(format!("{setting:<20} or {:<14} {about}", others.join(", ")));
    }
    console.answer("aleph-type-switches", json!({ "switches": listed }), lines.join("\n"))?;
    Ok(Exit::Holds)
}

pub(super) fn compare(args: &Args, first: &Options, console: &Console) -> Outcome {
    let (second, checked) = (args.options(&args.compare)?, args.check(console)?);
    let ([before, after], sources) =
        ([first, &second].map(|it| infer(&checked, it)), checked.program().sources());
    let chosen = [&before, &after].map(|typing| listing::select(args, typing, sources));
    if let Some(name) = args.expression.as_ref().filter(|_| chosen.iter().all(|it| it.is_empty())) {
        return Err(Stop::usage(format!(
            "--compare is about relations, and none is named `{name}`"
        )));
    }
    let mut changes = before.changes(&after);
    changes.retain(|change| {
        let mut relations = chosen.iter().flat_map(|it| it.relations());
        relations
            .any(|(name, span)| name == change.name && (span == change.span || !change.is_local))
    });
    let errors @ [old_errors, new_errors] = [&before, &after].map(|typing| typing.errors().len());
    let (mut listed, mut text) = (Vec::new(), String::new());
    for it in &changes {
        let place = sources.locate(it.span);
        listed.push(
            json!({ "name": it.name, "location": place, "before": it.before, "after": it.after }),
        );
        text += &format!("`{}` at {place}\n", it.name);
        for (sign, texts) in [('-', &it.before), ('+', &it.after)] {
            let lines = texts.iter().flat_map(|text| text.lines());
            text.extend(lines.map(|line| format!("  {sign} {line}\n")));
        }
    }
    text += &format!("relations changed: {}; ", changes.len());
    text += &format!("type errors: {old_errors} before, {new_errors} after");
    let json = json!({
        "first": changed(first),
        "second": changed(&second),
        "changes": listed,
        "errors": errors,
        "undecided": before.is_undecided() || after.is_undecided(),
    });
    console.answer("aleph-type-changes", json, text)?;
    Ok(undecided(&[&before, &after], console))
}

pub(super) fn soundness(args: &Args, options: Options, console: &Console) -> Outcome {
    let (seed, switches) = (args.seed.unwrap_or_else(random_seed), changed(&options));
    let test = Soundness::new(options, seed);
    let report = if args.program.files.is_empty() {
        let bar = console.progress("testing", Some(args.programs));
        let test = test.interrupt(interrupt_flag()?).programs(args.programs).jobs(args.jobs);
        test.progress(move || bar.inc(1)).run()
    } else {
        test.run_on(&args.check(console)?)
    };
    let Counts { programs, rejected, typed, untyped, halted, stalled, undecided, .. } =
        report.counts;
    let is_cut_short = args.program.files.is_empty() && programs < args.programs;
    let (exit, verdict) = match report.counterexample {
        Some(_) => (Exit::Finding, "unsound"),
        None if halted + stalled == 0 || is_cut_short => (Exit::Undecided, "undecided"),
        None => (Exit::Holds, "tested"),
    };
    let meaning = match exit {
        Exit::Finding => &format!("program {programs} breaks the promise"),
        Exit::Holds => "no run broke the promise",
        _ if is_cut_short => "interrupted, and no run broke the promise until then",
        _ => "no run put the promise to the test",
    };
    let evidence = match &report.counterexample {
        Some(counterexample) => format!("{counterexample}\n-- "),
        None => format!(
            "programs: {programs}, of which the static checks rejected {rejected}\n\
             relations: {typed} with an isotype, {untyped} without\n\
             runs: {halted} halted inside their isotype, {stalled} stalled in a missing case, {undecided} undecided\n"
        ),
    };
    let json = json!({
        "verdict": verdict,
        "seed": seed,
        "switches": switches,
        "counts": report.counts,
        "counterexample": report.counterexample,
    });
    let text = format!("{evidence}{verdict}: {meaning} (seed {seed})");
    console.answer("aleph-type-soundness", json, text)?;
    Ok(exit)
}

/// The switches that are not at their defaults.
fn changed(options: &Options) -> Map<String, Value> {
    let switches = options.switches().into_iter().filter(|it| it.value != it.values[0]);
    switches.map(|it| (it.name.into(), it.value.into())).collect()
}
