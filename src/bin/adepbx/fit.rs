//! `adepbx fit`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use adepbx::Device;
use adepbx::fit::{Fit, FitOutcome, Loss, Parameter};
use serde_json::{Value, json};

use crate::bar::{self, Bar};
use crate::numbers::{short, significant};
use crate::options::{Given, TableOptions, count, seconds, svg_file};
use crate::{Failure, note};

/// The text summary shows correlations only up to this number of parameters.
const SHOWN: usize = 12;

#[derive(clap::Args)]
pub struct Arguments {
    /// A text file or a workbook with rows of numbers
    file: PathBuf,
    /// The formula to fit, such as 'y = a*exp(-k*t)'. Name columns by header, or as c1, c2, ...
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    model: String,
    /// A parameter's range, NAME=LO:HI with an optional :log or :int, or NAME=VALUE to fix it
    #[arg(long, value_name = "RANGE", value_delimiter = ',', required = true)]
    parameter: Vec<Parameter>,
    /// Each row's standard deviation: a column, or a formula in the columns
    #[arg(long, value_name = "FORMULA")]
    sigma: Option<String>,
    /// The weight of each squared residual: a column, or a formula in the columns
    #[arg(long, value_name = "FORMULA", conflicts_with = "sigma")]
    weights: Option<String>,
    /// The loss function: squares, or one that is robust to outliers: huber, soft-l1 or cauchy
    #[arg(long, default_value = "squares")]
    loss: Loss,
    /// The residual beyond which a row is an outlier [default: estimated]
    #[arg(long, value_name = "S")]
    loss_scale: Option<f64>,
    /// Draw the data, the curve and the residuals
    #[arg(long, value_name = "FILE.svg", value_parser = svg_file)]
    plot: Option<PathBuf>,
    /// Print only the result, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    table: TableOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search (it ends by itself once independent tries agree)")]
struct SearchOptions {
    /// The random seed [default: drawn at random and reported]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    seed: Option<u64>,
    /// auto, cpu, gpu (software adapters included), or an index from `adepbx devices`
    #[arg(long, default_value = "auto")]
    device: Device,
    /// Stop after this many evaluations
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    evaluations: Option<u64>,
    /// Stop the global search after this many generations
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    generations: Option<u64>,
    /// Stop after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
}

pub fn main(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let search = &arguments.search;
    let fit = (arguments.parameter.iter().cloned())
        .fold(Fit::new(&arguments.model), Fit::parameter)
        .given(arguments.sigma.as_ref(), Fit::sigma)
        .given(arguments.weights.as_ref(), Fit::weights)
        .loss(arguments.loss)
        .given(arguments.loss_scale, Fit::loss_scale)
        .given(search.seed, Fit::seed)
        .device(search.device.clone())
        .given(search.evaluations, Fit::max_evaluations)
        .given(search.generations, Fit::max_generations)
        .given(search.time, Fit::max_time);
    let table = fit.read_table(arguments.table.reader(), &arguments.file)?;
    table.notes().iter().for_each(note);
    let (started, mut bar) = (Instant::now(), Bar::endless());
    let outcome = fit.run_with(&table, move |evaluations| {
        bar.update(|| (0.0, format!("{evaluations} evaluations")))
    })?;
    let seconds = started.elapsed().as_secs_f64();
    for warning in &outcome.warnings {
        note(format_args!("warning: {warning}"));
    }
    let printed = match arguments.json {
        true => writeln!(out, "{}", json(arguments, &outcome, seconds)),
        false => write(out, &outcome, seconds),
    };
    // Write the plot even if stdout was closed early, as by `head`.
    if let Some(path) = &arguments.plot {
        outcome.plot(path)?;
    }
    printed?;
    match bar::was_interrupted() {
        true => Err(Failure::Interrupted),
        false => Ok(()),
    }
}

fn json(arguments: &Arguments, outcome: &FitOutcome, seconds: f64) -> Value {
    json!({
        "model": arguments.model,
        "parameters": outcome.parameters,
        "correlations": outcome.correlations,
        "rss": outcome.rss,
        "r_squared": outcome.r_squared,
        "rows": outcome.rows,
        "degrees_of_freedom": outcome.degrees_of_freedom,
        "loss": arguments.loss,
        "loss_scale": outcome.loss_scale,
        "warnings": outcome.warnings,
        "tries": outcome.tries,
        "agreeing_tries": outcome.agreeing_tries,
        "stop": outcome.stop_reason.map_or("agreement".into(), |reason| reason.to_string()),
        "evaluations": outcome.evaluations,
        "seconds": seconds,
        "seed": outcome.seed,
        "device": outcome.device,
    })
}

fn long(number: f64) -> String {
    significant(number, 10)
}

fn write(out: &mut impl Write, outcome: &FitOutcome, seconds: f64) -> io::Result<()> {
    let widths = (outcome.parameters.iter()).map(|each| each.name.chars().count());
    let width = widths.fold(9, usize::max);
    let correlates = (2..=SHOWN).contains(&outcome.parameters.len());
    let heading = if correlates {
        "correlations with those above"
    } else {
        ""
    };
    let mut line = |text: String| writeln!(out, "{}", text.trim_end());
    line(format!(
        "{:width$}  {:17}  {:14}  {heading}",
        "parameter", "value", "standard error"
    ))?;
    for (index, parameter) in outcome.parameters.iter().enumerate() {
        let error = parameter.standard_error.map_or("none".into(), short);
        let above = outcome.correlations[index][..index]
            .iter()
            .filter(|_| correlates);
        let above: String = above
            .map(|each| each.map_or("       ".into(), |each| format!("{each:+.3} ")))
            .collect();
        line(format!(
            "{:width$}  {:17}  {error:14}  {above}",
            parameter.name,
            long(parameter.value)
        ))?;
    }
    let FitOutcome {
        rows,
        degrees_of_freedom,
        tries,
        agreeing_tries,
        evaluations,
        seed,
        ..
    } = outcome;
    writeln!(
        out,
        "\nrss        {}, over {rows} rows with {degrees_of_freedom} degrees of freedom",
        long(outcome.rss)
    )?;
    if let Some(r_squared) = outcome.r_squared {
        writeln!(out, "R²         {}", long(r_squared))?;
    }
    if let Some(scale) = outcome.loss_scale {
        writeln!(out, "loss scale {}", short(scale))?;
    }
    if *tries == 0 && outcome.stop_reason.is_none() {
        return writeln!(out, "search     none, since every parameter is fixed");
    }
    writeln!(
        out,
        "search     {agreeing_tries} of {tries} tries agree; {evaluations} evaluations in {seconds:.2} s, seed {seed}"
    )
}
