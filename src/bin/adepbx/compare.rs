//! `adepbx compare`

use std::cmp::Ordering;
use std::io::{self, IsTerminal, Write};
use std::ops::{ControlFlow, RangeInclusive};
use std::path::PathBuf;
use std::time::Instant;

use adepbx::Repair;
use adepbx::study::{Campaign, Cell, Comparison, Entry, Event, Results};
use adepbx::suite::Suite;
use indicatif::HumanDuration;
use serde_json::{Value, json};

use crate::bar::{self, Bar};
use crate::options::{DataOptions, EngineOptions, Given, count};
use crate::{Failure, note};

#[derive(clap::Args)]
pub struct Arguments {
    /// The benchmark suite: cec2005 or cec2010
    suite: Suite,
    /// The folder for results and reports. Repeating the command resumes from it
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The functions, as numbers and ranges such as 1,9-12 [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = numbers)]
    functions: Option<Vec<RangeInclusive<usize>>>,
    /// Names, each with any settings, such as jade,adepbx:population=400:q=10. The first is tested
    /// against the others [default: adepbx,de,jade,jde,sade,dms-l-pso]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    algorithms: Option<Vec<Entry>>,
    /// Print only the result, as JSON
    #[arg(long)]
    json: bool,
    /// Distribute the work over the ranks that mpirun started
    #[arg(long)]
    mpi: bool,
    #[command(flatten)]
    protocol: ProtocolOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Protocol")]
struct ProtocolOptions {
    /// The number of variables [default: 30; 1000 for cec2010]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    dim: Option<usize>,
    /// Runs of each algorithm on each function [default: 25]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    runs: Option<usize>,
    /// The evaluations allowed in each run [default: 10000 x dim; 3000 x dim for cec2010]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    evaluations: Option<u64>,
    /// Use the whole budget, instead of ending a cec2005 run at error 1e-8
    #[arg(long)]
    no_early_stop: bool,
    /// The population size [default: each algorithm's own]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    population: Option<usize>,
    /// The random seed [default: the folder's, or else drawn at random and reported]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    seed: Option<u64>,
    /// Bound handling: midpoint, redraw, clip or none [default: midpoint, or the algorithm's own]
    #[arg(long)]
    repair: Option<Repair>,
    /// End each run with a bounded L-BFGS search from its best point
    #[arg(long)]
    polish: bool,
    /// Generations between updates of the adapted parameters; 1 is as published
    #[arg(long, value_name = "N", default_value = "1", value_parser = count::<u64>)]
    burst: u64,
    /// Turn off the functions' noise
    #[arg(long)]
    no_noise: bool,
    #[command(flatten)]
    data: DataOptions,
}

fn numbers(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("must be a number or a rising range, such as 1 or 9-12".into()),
    }
}

fn campaign(arguments: &Arguments) -> Campaign {
    let Arguments {
        protocol, engine, ..
    } = arguments;
    let functions = (arguments.functions.clone()).map(|ranges| ranges.into_iter().flatten());
    Campaign::new(arguments.suite)
        .folder(&arguments.out)
        .data(protocol.data.data())
        .noise(!protocol.no_noise)
        .early_stop(!protocol.no_early_stop)
        .polish(protocol.polish)
        .burst(protocol.burst)
        .device(engine.device.clone())
        .given(engine.precision, Campaign::precision)
        .given(functions, Campaign::functions)
        .given(arguments.algorithms.clone(), Campaign::entries)
        .given(protocol.dim, Campaign::dim)
        .given(protocol.runs, Campaign::runs)
        .given(protocol.evaluations, Campaign::evaluations)
        .given(protocol.population, Campaign::population)
        .given(protocol.seed, Campaign::seed)
        .given(protocol.repair, Campaign::repair)
}

/// Shows progress as a bar on a terminal, and otherwise as a line for each cell.
fn observer() -> impl FnMut(Event) -> ControlFlow<()> {
    // Made at the first generation, so that until then Ctrl-C simply ends the process.
    let mut bar = None;
    let (mut started, mut total, mut done) = (Instant::now(), 0, 0);
    move |event| {
        match event {
            Event::Started {
                seed, cells, saved, ..
            } => {
                (started, total, done) = (Instant::now(), cells, saved);
                note(format_args!(
                    "seed {seed}; {saved} of {cells} cells already saved"
                ));
            }
            Event::Advanced {
                function,
                label,
                fraction,
                ..
            } => {
                let message = || format!("cell {} of {total}: F{function} {label}", done + 1);
                let bar = bar.get_or_insert_with(Bar::new);
                return bar.update(|| (fraction, message()));
            }
            Event::Finished {
                cell,
                remaining,
                fraction,
                ..
            } => {
                done = total - remaining;
                if !io::stderr().is_terminal() {
                    let left = started.elapsed().mul_f64((1.0 / fraction - 1.0).max(0.0));
                    note(format_args!(
                        "[{done}/{total}] F{} {}: mean error {:.3e}; {} left",
                        cell.function(),
                        cell.label(),
                        cell.summary().mean,
                        HumanDuration(left)
                    ));
                }
            }
            _ => {}
        }
        match bar::was_interrupted() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

fn json(suite: Suite, results: &Results) -> Value {
    let cell = |cell: &Cell| {
        json!({
            "function": cell.function(),
            "algorithm": cell.label(),
            "seed": cell.seed(),
            "seconds": cell.elapsed().as_secs_f64(),
            "error": cell.summary(),
            "success_rate": cell.success_rate(),
            "success_performance": cell.success_performance(),
            "runs": cell.runs(),
        })
    };
    let test = |test: &Comparison| {
        json!({
            "function": test.rival.function(),
            "rival": test.rival.label(),
            "p_value": test.p_value,
            "adjusted_p_value": test.adjusted_p_value,
            "verdict": match test.verdict {
                Ordering::Less => "win",
                Ordering::Equal => "draw",
                Ordering::Greater => "loss",
            },
        })
    };
    json!({
        "suite": suite,
        "device": results.device(),
        "precision": results.precision(),
        "seed": results.seed(),
        "functions": results.functions(),
        "algorithms": results.entries().iter().map(Entry::label).collect::<Value>(),
        "checkpoints": results.checkpoints(),
        "mean_ranks": results.mean_ranks(),
        "first_places": results.first_places(),
        "friedman": results.friedman(),
        "tests": results.comparisons().iter().map(test).collect::<Value>(),
        "cells": results.cells().iter().map(cell).collect::<Value>(),
    })
}

pub fn main(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let ended = match arguments.mpi {
        true => crate::cluster::compare(campaign(arguments), observer())?,
        false => Some(campaign(arguments).run_with(observer())?),
    };
    let Some(ended) = ended else { return Ok(()) };
    let Some(results) = ended else {
        note("the finished cells are saved: run the same command to continue");
        return Err(Failure::Interrupted);
    };
    note(format_args!(
        "wrote {}",
        arguments.out.join("report.html").display()
    ));
    match arguments.json {
        true => writeln!(out, "{}", json(arguments.suite, &results))?,
        false => write!(out, "{results}")?,
    }
    Ok(())
}
