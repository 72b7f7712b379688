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
    let switches = options.switches();
    if console.json {
        let each = switches.iter().map(|Switch { name, value, values, about, .. }| {
            json!({ "name": name, "value": value, "values": values, "about": about })
        });
        console.report(
            "aleph-type-switches",
            1,
            json!({ "switches": each.collect::<Vec<_>>() }),
        )?;
    } else {
        let lines = switches.iter().map(|Switch { name, value, values, about, .. }| {
            let others: Vec<_> = values.iter().filter(|other| *other != value).copied().collect();
            format!(
                "{:<20} {:<17} {about}",
                format!("{name}={value}"),
                format!("or {}", others.join(", "))
            )
        });
        console.print(lines.collect::<Vec<_>>().join("\n"))?;
    }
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
    let errors = [&before, &after].map(|typing| typing.errors().len());
    if console.json {
        let each = changes.iter().map(|it| {
            json!({ "name": it.name, "location": sources.locate(it.span), "before": it.before, "after": it.after })
        });
        let body = json!({
            "first": changed(first),
            "second": changed(&second),
            "changes": each.collect::<Vec<_>>(),
            "errors": errors,
            "undecided": before.is_undecided() || after.is_undecided(),
        });
        console.report("aleph-type-changes", 1, body)?;
    } else {
        let mut lines = Vec::new();
        for change in &changes {
            lines.push(format!("`{}` at {}", change.name, sources.locate(change.span)));
            for (sign, texts) in [('-', &change.before), ('+', &change.after)] {
                lines.extend(
                    texts
                        .iter()
                        .flat_map(|text| text.lines())
                        .map(|line| format!("  {sign} {line}")),
                );
            }
        }
        lines.push(format!(
            "relations changed: {}; type errors: {} before, {} after",
            changes.len(),
            errors[0],
            errors[1]
        ));
        console.print(lines.join("\n"))?;
    }
    Ok(undecided(&[&before, &after], console))
}

pub(super) fn soundness(args: &Args, options: Options, console: &Console) -> Outcome {
    let (seed, switches) = (args.seed.unwrap_or_else(random_seed), changed(&options));
    let test = Soundness::new(options, seed);
    let report = if args.program.files.is_empty() {
        let bar = console.progress("testing", Some(args.programs));
        let ticker = bar.clone();
        let report = test
            .interrupt(interrupt_flag()?)
            .programs(args.programs)
            .jobs(args.jobs)
            .progress(move || ticker.inc(1))
            .run();
        bar.finish_and_clear();
        report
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
    if console.json {
        let body = json!({
            "verdict": verdict,
            "seed": seed,
            "switches": switches,
            "counts": report.counts,
            "counterexample": report.counterexample,
        });
        console.report("aleph-type-soundness", 1, body)?;
    } else if let Some(counterexample) = report.counterexample {
        console.print(format!(
            "{counterexample}\n-- unsound: program {programs} breaks the promise (seed {seed})"
        ))?;
    } else {
        let meaning = match exit {
            Exit::Holds => "no run broke the promise",
            _ if is_cut_short => "interrupted, and no run broke the promise until then",
            _ => "no run put the promise to the test",
        };
        console.print(format!(
            "programs: {programs}, of which the static checks rejected {rejected}\n\
             relations: {typed} with an isotype, {untyped} without\n\
             runs: {halted} halted inside their isotype, {stalled} stalled in a missing case, {undecided} undecided\n\
             {verdict}: {meaning} (seed {seed})"
        ))?;
    }
    Ok(exit)
}

/// The switches that are not at their defaults.
fn changed(options: &Options) -> Map<String, Value> {
    let switches = options.switches().into_iter().filter(|it| it.value != it.values[0]);
    switches.map(|it| (it.name.into(), it.value.into())).collect()
}
