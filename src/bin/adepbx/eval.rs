//! `adepbx eval`

use std::io::Write;
use std::path::PathBuf;

use adepbx::{Evaluator, Table};

use crate::Failure;
use crate::options::{EngineOptions, Given, count};
use crate::problem::ProblemOptions;

#[derive(clap::Args)]
pub struct Arguments {
    /// The points, one per line, comma-separated. Without --dim, their width is the dimension
    #[arg(long, value_name = "FILE")]
    points: PathBuf,
    /// The random seed, which makes a noisy function repeatable
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    seed: Option<u64>,
    #[command(flatten)]
    problem: ProblemOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

pub fn main(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let points = Table::read_points(&arguments.points, arguments.problem.stated_dim())?;
    let problem = arguments.problem.load(Some(points.columns()), false)?;
    crate::problem::warn(&problem);
    let EngineOptions { device, precision } = arguments.engine.clone();
    let mut evaluator =
        Evaluator::new(&problem, device, precision)?.given(arguments.seed, Evaluator::seed);
    for solution in evaluator.evaluate(points.values())? {
        let values = solution.values().iter().map(|value| format!("{value:?}"));
        writeln!(out, "{}", Vec::from_iter(values).join(","))?;
    }
    Ok(())
}
