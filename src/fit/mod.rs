//! Fitting a formula to a table, with no starting values and with standard errors.
//!
//! ```
//! use adepbx::Table;
//! use adepbx::fit::{Fit, Parameter};
//!
//! let rows = vec![0.0, 5.02, 1.0, 3.01, 2.0, 1.85, 3.0, 1.11, 4.0, 0.68];
//! let table = Table::new(2, rows)?.with_names(["t", "y"])?;
//! let fit = Fit::new("y = a * exp(-k * t)")
//!     .parameter(Parameter::new("a", 0.0..=10.0))
//!     .parameter(Parameter::new("k", 1e-6..=1e3).logarithmic())
//!     .run(&table)?;
//! assert!((fit.parameters[1].value - 0.5).abs() < 0.01 && fit.warnings.is_empty());
//! # Ok::<(), adepbx::Error>(())
//! ```

mod budget;
mod covariance;
mod findings;
mod formula;
mod levenberg_marquardt;
mod loss;
mod model;
mod outcome;
mod parameter;
mod plot;
mod residuals;
mod rows;
mod scan;
mod search;
mod solve;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use budget::Budget;
pub use loss::Loss;
use model::Model;
pub use outcome::{Estimate, FitOutcome};
pub use parameter::Parameter;

use crate::algorithm::common::stream::draw_seed;
use crate::support::error::{Error, Result, check_range};
use crate::{Device, DeviceInfo, Table, TableReader};

/// A model, its parameters, and how to fit it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    model: String,
    parameters: Vec<Parameter>,
    weighting: Option<(Weighting, String)>,
    loss: Loss,
    loss_scale: Option<f64>,
    seed: Option<u64>,
    device: Device,
    evaluations: Option<u64>,
    generations: Option<u64>,
    time: Option<Duration>,
}

#[derive(Clone, Copy, Debug)]
enum Weighting {
    Weights,
    Deviations,
}

impl Weighting {
    fn name(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Deviations => "sigma",
        }
    }

    /// Whether a residual may be multiplied by `factor`.
    fn allows(self, factor: f64) -> bool {
        factor.is_finite() && (factor > 0.0 || matches!(self, Self::Weights))
    }

    fn rule(self) -> &'static str {
        match self {
            Self::Weights => "a weight is negative or not finite",
            Self::Deviations => "a standard deviation is not a positive number",
        }
    }
}

impl Fit {
    /// `model` is two expressions with `=` between them, in the parameters and the columns. A column
    /// goes by its header, and as `c1`, `c2` and so on.
    pub fn new(model: impl Into<String>) -> Self {
        Self {
            model: model.into(),
            parameters: Vec::new(),
            weighting: None,
            loss: Loss::default(),
            loss_scale: None,
            seed: None,
            device: Device::default(),
            evaluations: None,
            generations: None,
            time: None,
        }
    }

    /// Adds a parameter. A fit takes 1 to 100.
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// Multiplies each squared residual by this expression in the columns. It replaces any
    /// [`sigma`](Self::sigma).
    pub fn weights(mut self, expression: impl Into<String>) -> Self {
        self.weighting = Some((Weighting::Weights, expression.into()));
        self
    }

    /// Divides each residual by this expression in the columns, its standard deviation. It replaces
    /// any [`weights`](Self::weights).
    pub fn sigma(mut self, expression: impl Into<String>) -> Self {
        self.weighting = Some((Weighting::Deviations, expression.into()));
        self
    }

    /// The default is least squares.
    pub fn loss(mut self, loss: Loss) -> Self {
        self.loss = loss;
        self
    }

    /// The weighted residual beyond which a robust loss treats a row as an outlier. By default it
    /// is estimated from their median.
    pub fn loss_scale(mut self, scale: f64) -> Self {
        self.loss_scale = Some(scale);
        self
    }

    /// The same seed on the same device gives the same fit. By default one is drawn and reported.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Where the global search runs, in f64. The default is the CPU, which is the faster for a fit.
    pub fn device(mut self, device: impl Into<Device>) -> Self {
        self.device = device.into();
        self
    }

    /// Never searches for more evaluations than this. With no budget, it gives up after six rounds.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.evaluations = Some(evaluations);
        self
    }

    /// Ends the search after the round in which `auto` reaches this total of generations.
    pub fn max_generations(mut self, generations: u64) -> Self {
        self.generations = Some(generations);
        self
    }

    /// Ends the search after this time. The final Levenberg-Marquardt descents take extra time.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.time = Some(time);
        self
    }

    /// Reads a file for this fit. The columns that it does not use may hold anything, and are read
    /// as zeros, or left out if the table would have more than 2²² numbers.
    pub fn read_table(&self, reader: TableReader, path: impl AsRef<Path>) -> Result<Table> {
        let mut names = formula::names(&self.model);
        if let Some((_, text)) = &self.weighting {
            names.extend(formula::names(text));
        }
        names.retain(|name| self.parameters.iter().all(|each| each.name != *name));
        reader.using(names).read(path)
    }

    /// Searches until independent tries agree, or a budget ends.
    pub fn run(&self, table: &Table) -> Result<FitOutcome> {
        self.run_with(table, |_| ControlFlow::Continue(()))
    }

    /// Like [`run`](Self::run), and tells `watch` the evaluations so far, from any thread. A break
    /// ends the search with its best fit, whose last descents get a second more.
    pub fn run_with(
        &self,
        table: &Table,
        mut watch: impl FnMut(u64) -> ControlFlow<()> + Send,
    ) -> Result<FitOutcome> {
        check_range("evaluations", self.evaluations.unwrap_or(1), 1..=u64::MAX)?;
        if let Some(scale) = self.loss_scale {
            check_range("loss scale", scale, 1e-150..=1e150)?;
            if self.loss == Loss::Squares {
                let reason = format!("needs a robust loss; got {scale:?} with squares");
                return Err(Error::setting("loss scale", reason));
            }
        }
        let model = Model::new(self, table)?;
        let seed = self.seed.unwrap_or_else(draw_seed);
        let mut budget = Budget {
            max_evaluations: self.evaluations,
            max_generations: self.generations,
            deadline: self.time.and_then(|time| Instant::now().checked_add(time)),
            evaluations: 0,
            generations: 0,
            interrupted: OnceLock::new(),
            cut_short: false,
            device: DeviceInfo::native(),
            watch: &mut watch,
        };
        let used = rows::usable(self, &model, table)?;
        let solved = solve::solve(self, &model, [table, &used], seed, &mut budget)?;
        let mut outcome = FitOutcome::new(self, &model, &used, &solved, budget, seed);
        outcome.rows = table.rows();
        Ok(outcome)
    }
}
