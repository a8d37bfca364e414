//! The result of `adepbx run`, as text and as JSON.

use std::io::{self, Write};

use adepbx::study::Summary;
use adepbx::{Outcome, Precision, Problem, RunOutcome, Solution, StopReason};
use serde_json::{Value, json};

use crate::numbers::short;
use crate::numbers::{SHOWN, listed};

/// A run with no more error than this has found the known minimum.
const SOLVED: f64 = 1e-8;

pub fn json(problem: &Problem, algorithm: &str, outcome: &Outcome) -> Value {
    let minimum = |each: &Solution| json!({ "x": each.position(), "value": each.value() });
    let run = |run: &RunOutcome| {
        let solution = run.solution();
        let mut fields = json!({
            "x": solution.position(),
            "value": solution.value(),
            "error": solution.error(),
            "violation": solution.violation(),
            "feasible": solution.is_feasible(),
            "equalities": solution.equalities(),
            "inequalities": solution.inequalities(),
            "standard_error": solution.standard_error(),
            "evaluations": run.evaluations(),
            "generations": run.generations(),
            "stop": run.stop_reason(),
            "collapsed_early": run.collapsed_early(),
            "groups": run.groups(),
            "minima": run.minima().iter().map(minimum).collect::<Value>(),
            "minima_incomplete": run.minima_incomplete(),
        });
        crate::front::extend_json(&mut fields, run);
        if !run.history().is_empty() {
            fields["history"] = json!(run.history());
        }
        fields
    };
    let cost = outcome.cost();
    json!({
        "problem": problem.name(),
        "device": outcome.device(),
        "precision": outcome.precision(),
        "algorithm": algorithm,
        "seed": outcome.seed(),
        "seconds": cost.elapsed.as_secs_f64(),
        "dispatches": cost.dispatches,
        "round_trips": cost.round_trips,
        "host_seconds": cost.host_time.as_secs_f64(),
        "device_seconds": cost.device_time.as_secs_f64(),
        "bytes_moved": cost.bytes_moved,
        "memory_bytes": cost.memory,
        "runs": outcome.runs().iter().map(run).collect::<Value>(),
    })
}

/// Prints to stderr each reason to doubt the result.
pub fn warn(outcome: &Outcome, noisy: bool) {
    if outcome.solution().is_feasible() && outcome.solution().unmet().next().is_some() {
        crate::note(
            "warning: a constraint gave another value when x was evaluated again; if it is random, use --noisy",
        );
    }
    if noisy && outcome.solution().standard_error().is_none() {
        crate::note(
            "warning: there were too few finite fresh evaluations for a mean, so the value is a single draw",
        );
    }
    if outcome.stop_reason() == StopReason::Unbounded {
        crate::note(format_args!(
            "warning: the objective is unbounded: it is {} at the returned x",
            outcome.value()
        ));
    }
    if !outcome.solution().is_feasible() {
        crate::note("warning: no feasible point was found; this is the least violating one");
        let unmet = outcome
            .solution()
            .unmet()
            .map(|(name, value)| format!("{name} = {}", short(value)));
        if let names @ [_, ..] = &unmet.collect::<Vec<_>>()[..] {
            crate::note(format_args!("not met: {}", listed(names.iter().cloned())));
        }
    }
    if outcome.solution().standard_error() == Some(0.0) {
        crate::note(
            "warning: the objective gave the same value at this x every time; if it is meant to be random, draw with uniform_random or normal_random",
        );
    }
    if outcome.stop_reason() == StopReason::Evaluations && outcome.best_run().generations() == 0 {
        crate::note(
            "warning: the first population used up the evaluations, so nothing evolved; \
             allow more, or use fewer individuals",
        );
    }
    // An empty list has a warning of its own.
    if outcome.best_run().minima_incomplete() && !outcome.best_run().minima().is_empty() {
        crate::note(
            "warning: the list of minima was still growing, so it is probably incomplete; \
             allow more --evaluations, or ask for fewer minima with --within",
        );
    }
    let empty = outcome
        .runs()
        .iter()
        .filter(|run| run.stop_reason() == StopReason::NoFiniteValue);
    if let count @ 1.. = empty.count() {
        crate::note(format_args!(
            "warning: {count} of the runs found no finite value"
        ));
    }
}

pub fn write(
    out: &mut impl Write,
    problem: &Problem,
    algorithm: &str,
    outcome: &Outcome,
) -> io::Result<()> {
    let (device, cost, best) = (outcome.device(), outcome.cost(), outcome.best_run());
    let seconds = cost.elapsed.as_secs_f64();
    let dim = problem.bounds().dim();
    writeln!(out, "problem    {}, dim {dim}", problem.name())?;
    writeln!(out, "algorithm  {algorithm}, seed {}", outcome.seed())?;
    writeln!(
        out,
        "device     {} ({}), {}",
        device.name,
        device.kind,
        outcome.precision()
    )?;
    let evaluations = outcome.evaluations();
    let rate = evaluations as f64 / seconds / 1e6;
    writeln!(
        out,
        "work       {evaluations} evaluations in {seconds:.3} s ({rate:.3} million a second)"
    )?;
    let seeks_front = outcome.solution().values().len() > 1;
    if outcome.runs().len() > 1 && !seeks_front {
        write_spread(out, outcome.runs())?;
    }
    let (reason, generations) = (best.stop_reason(), best.generations());
    writeln!(out, "stop       {reason}, after {generations} generations")?;
    if seeks_front {
        return crate::front::summarise(out, outcome);
    }
    let solution = best.solution();
    writeln!(out, "value      {:?}", solution.value())?;
    if let Some(error) = solution.standard_error() {
        writeln!(
            out,
            "std error  {}, of a mean of fresh evaluations",
            short(error)
        )?;
    }
    if let Some(error) = solution.error() {
        writeln!(out, "error      {}", short(error))?;
    }
    if !solution.is_feasible() {
        let violation = short(solution.violation());
        writeln!(out, "violation  {violation} (INFEASIBLE)")?;
    }
    let exact = |&x: &f64| match outcome.precision() {
        Precision::F32 => format!("{:?}", x as f32),
        _ => format!("{x:?}"),
    };
    let x = listed(solution.position().iter().map(exact));
    writeln!(out, "x          {x}")?;
    for (name, values) in [
        ("h(x) = 0 ", solution.equalities()),
        ("g(x) <= 0", solution.inequalities()),
    ] {
        if !values.is_empty() {
            writeln!(out, "{name}  {}", listed(values.iter().copied().map(short)))?;
        }
    }
    if let minima @ [_, ..] = best.minima() {
        let rest = if minima.len() > SHOWN {
            " (--json has them all)"
        } else {
            ""
        };
        writeln!(out, "minima     {}{rest}", minima.len())?;
        for each in minima.iter().take(SHOWN) {
            let position = listed(each.position().iter().copied().map(short));
            writeln!(out, "  {:>13}  at {position}", short(each.value()))?;
        }
    }
    if let Some(groups) = best.groups() {
        writeln!(out, "groups     {}", describe(groups))?;
    }
    write_collapse(out, outcome.runs())
}

/// Small groups by their variables, and large ones by their sizes.
fn describe(groups: &[Vec<usize>]) -> String {
    let joint: Vec<_> = groups.iter().filter(|group| group.len() > 1).collect();
    let alone = groups.len() - joint.len();
    let members = |group: &&Vec<usize>| match groups.iter().flatten().count() <= SHOWN {
        true => format!("{group:?}"),
        false => format!("one of {}", group.len()),
    };
    match (&joint[..], alone) {
        ([], _) => "each variable acts alone".into(),
        ([_], 0) => "one: all the variables interact".into(),
        (_, 0) => listed(joint.iter().map(members)),
        _ => format!(
            "{}; {alone} acting alone",
            listed(joint.iter().map(members))
        ),
    }
}

fn write_collapse(out: &mut impl Write, runs: &[RunOutcome]) -> io::Result<()> {
    let solved = |run: &RunOutcome| run.solution().error().is_some_and(|error| error <= SOLVED);
    let collapsed = runs
        .iter()
        .filter(|run| run.collapsed_early() && !solved(run));
    let which = match (collapsed.count(), runs.len()) {
        (0, _) => return Ok(()),
        (_, 1) => "the population".into(),
        (count, all) => format!("{count} of the {all} runs"),
    };
    writeln!(
        out,
        "note       {which} collapsed early, within half of the budget, perhaps on a local minimum; --algorithm auto would use the rest on fresh starts"
    )
}

fn write_spread(out: &mut impl Write, runs: &[RunOutcome]) -> io::Result<()> {
    let kind = if runs[0].solution().error().is_some() {
        "error"
    } else {
        "value"
    };
    let figure = |run: &RunOutcome| run.solution().error().unwrap_or(run.solution().value());
    let Summary {
        count,
        mean,
        std,
        median,
        best,
        worst,
        ..
    } = Summary::of(runs.iter().map(figure));
    let [mean, deviation, median, least, most] = [mean, std, median, best, worst].map(short);
    let infeasible = runs.iter().filter(|run| !run.solution().is_feasible());
    let caveat = match infeasible.count() {
        0 => String::new(),
        count => format!(", counting {count} INFEASIBLE"),
    };
    writeln!(
        out,
        "runs       {count}{caveat}; {kind} mean {mean}, std {deviation}, median {median}, from {least} to {most}"
    )
}
