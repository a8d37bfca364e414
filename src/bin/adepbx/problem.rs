//! The options that name a problem.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use adepbx::suite::{Classic, Suite};
use adepbx::{Bounds, Problem};

use crate::Failure;
use crate::options::{DataOptions, TableOptions, count, range};

/// The dimension of a classic function that is given none.
const CLASSIC_DIM: usize = 30;

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemOptions {
    /// sphere, rosenbrock, rastrigin, ackley, griewank, schwefel, cec2005:N, cec2010:N or FILE.wgsl
    #[arg(help_heading = "Arguments")]
    problem: String,
    /// The number of variables [default for a built-in function: 30; 1000 for cec2010]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    dim: Option<usize>,
    /// The bounds: one LO:HI pair for all variables, or a comma-separated pair for each
    #[arg(long, value_name = "LO:HI", value_delimiter = ',', allow_hyphen_values = true, value_parser = range)]
    bounds: Vec<RangeInclusive<f64>>,
    /// The box for the initial population; required with infinite bounds [default: the bounds]
    #[arg(long, value_name = "LO:HI", value_delimiter = ',', allow_hyphen_values = true, value_parser = range)]
    start_box: Vec<RangeInclusive<f64>>,
    /// The indices, from 0, of the integer variables
    #[arg(long, value_name = "INDEX", value_delimiter = ',')]
    integer: Vec<usize>,
    /// The indices, from 0, of the variables to search on a logarithmic scale
    #[arg(long, value_name = "INDEX", value_delimiter = ',')]
    log: Vec<usize>,
    /// The largest |h(x)| at which a WGSL file's `equalities` count as met [default: 1e-4]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    equality_tolerance: Option<f64>,
    /// The rows of data that a WGSL `term` or `residual` is summed over
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Turn off a CEC function's noise
    #[arg(long)]
    no_noise: bool,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    reading: TableOptions,
}

impl ProblemOptions {
    /// The dimension that `--dim` or `--bounds` gives.
    pub fn stated_dim(&self) -> Option<usize> {
        self.dim
            .or((self.bounds.len() > 1).then_some(self.bounds.len()))
    }

    /// The files that the problem is read from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let source = Some(Path::new(&self.problem)).filter(|path| path.exists());
        source.into_iter().chain(self.table.as_deref())
    }

    /// `implied_dim` is the width of the points to evaluate, if there are any.
    pub fn load(
        &self,
        implied_dim: Option<usize>,
        needs_bounds: bool,
    ) -> Result<Problem<'static>, Failure> {
        let dim = self.stated_dim().or(implied_dim);
        let mut problem = self.objective(dim, needs_bounds)?;
        let dim = problem.bounds().dim();
        let mut bounds = match &self.bounds[..] {
            [] => problem.bounds().clone(),
            [range] => Bounds::uniform(dim, range.clone())?,
            ranges if ranges.len() == dim => Bounds::new(ranges.iter().cloned())?,
            ranges => {
                let count = ranges.len();
                return Err(Failure::Usage(format!(
                    "--bounds needs 1 pair or {dim}, to match --dim; got {count}"
                )));
            }
        };
        if !self.start_box.is_empty() {
            bounds = bounds.with_start_box(self.start_box.iter().cloned())?;
        }
        bounds = bounds.with_integers(self.integer.iter().copied())?;
        problem = problem.with_bounds(bounds.with_logarithmic(self.log.iter().copied())?)?;
        if let Some(tolerance) = self.equality_tolerance {
            problem = problem.with_equality_tolerance(tolerance);
        }
        if let Some(path) = &self.table {
            let table = self.reading.reader().read(path)?;
            table.notes().iter().for_each(crate::note);
            problem = problem.with_table(table);
        } else if self.reading.is_given() {
            return Err(Failure::Usage(
                "--lines, --columns, --sheet and --drop-incomplete need --table".into(),
            ));
        }
        Ok(if self.no_noise {
            problem.without_noise()
        } else {
            problem
        })
    }

    fn objective(
        &self,
        dim: Option<usize>,
        needs_bounds: bool,
    ) -> Result<Problem<'static>, Failure> {
        let name = &self.problem;
        let usage = |text: &str| Failure::Usage(format!("{text}; got {name:?}"));
        let (prefix, number) = name.split_once(':').unwrap_or((name, ""));
        if let Ok(suite) = prefix.parse::<Suite>() {
            let expected = format!(
                "name a function as {suite}:N, with N from 1 to {}",
                suite.function_count()
            );
            let number = number.parse().map_err(|_| usage(&expected))?;
            return Ok(suite.problem(
                number,
                dim.unwrap_or(suite.default_dim()),
                &self.data.data(),
            )?);
        }
        if self.data.is_given() {
            return Err(usage(
                "--data-dir and --instance are for cec2005:N and cec2010:N",
            ));
        }
        if let Ok(classic) = name.parse::<Classic>() {
            return Ok(classic.problem(dim.unwrap_or(CLASSIC_DIM))?);
        }
        if !name.to_lowercase().ends_with(".wgsl") && !is_stream(Path::new(name)) {
            let classics: Vec<_> = Classic::ALL.iter().map(Classic::to_string).collect();
            return Err(usage(&format!(
                "the problem must be {}, cec2005:N, cec2010:N or FILE.wgsl",
                classics.join(", ")
            )));
        }
        if needs_bounds && self.bounds.is_empty() {
            return Err(Failure::Usage(format!("{name} needs --bounds=LO:HI")));
        }
        let dim = dim.ok_or_else(|| {
            Failure::Usage(format!(
                "{name} needs --dim, or a pair in --bounds for each variable"
            ))
        })?;
        Ok(Problem::read_wgsl(
            name,
            Bounds::uniform(dim, f64::NEG_INFINITY..=f64::INFINITY)?,
        )?)
    }
}

/// Prints the problem's warnings on stderr.
pub fn warn(problem: &Problem) {
    for warning in problem.warnings() {
        crate::note(format_args!("warning: {warning}"));
    }
}

/// A pipe or the standard input, whose name cannot show what it holds.
fn is_stream(path: &Path) -> bool {
    let is_special = |metadata: std::fs::Metadata| !metadata.is_file() && !metadata.is_dir();
    path == Path::new("/dev/stdin") || path.metadata().is_ok_and(is_special)
}
