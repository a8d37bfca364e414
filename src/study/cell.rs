//! A cell: the runs of one algorithm, with its settings, on one benchmark function.
//! An entry is such an algorithm with its settings.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Summary;
use super::settings::Settings;
use crate::{Algorithm, StopReason};

/// The runs of one entry on one function.
#[derive(Clone, Debug)]
pub struct Cell {
    pub(super) job: Job,
    pub(super) label: String,
    pub(super) record: Record,
}

/// One run of a cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The run's best value minus the function's minimum.
    pub error: f64,
    /// The evaluations made.
    pub evaluations: u64,
    /// The generations made after the first population.
    pub generations: u64,
    /// Why the run ended.
    pub stop: StopReason,
    /// The evaluations used by the end of the generation that reached the protocol's accuracy.
    pub evaluations_to_accuracy: Option<u64>,
    /// For each of [`Results::checkpoints`](super::Results::checkpoints), the error after the last
    /// generation that ended by then. It is `None` if the first population had not been evaluated.
    pub checkpoint_errors: Vec<Option<f64>>,
}

/// Names a cell: a function's number and an entry's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Job {
    pub function: usize,
    pub entry: usize,
}

/// Evaluation counts, each with the runs' lower quartile, median and upper quartile.
pub(super) type Curve = Vec<(u64, [f64; 3])>;

#[derive(Clone, Debug)]
pub(crate) struct Curves {
    pub error: Curve,
    pub scale_factor: Curve,
    pub crossover_rate: Curve,
    pub elite: Curve,
    /// The largest population size that any run reached.
    pub population: usize,
}

/// A cell's results, with every input that determined them.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub settings: Settings,
    pub function: usize,
    pub probe: f64,
    pub key: String,
    pub algorithm: Algorithm,
    pub runs: Vec<Run>,
    pub curves: Curves,
    pub elapsed: Duration,
    /// The cell's version, if an earlier release's `auto` made it, which was a different method.
    pub earlier_auto: Option<u32>,
}

impl Cell {
    /// The function's number.
    pub fn function(&self) -> usize {
        self.job.function
    }

    /// The entry's label.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The seed with which an [`Optimizer`](crate::Optimizer) repeats these runs.
    pub fn seed(&self) -> u64 {
        self.record.settings.seed_of(self.function())
    }

    /// Each run, in order.
    pub fn runs(&self) -> &[Run] {
        &self.record.runs
    }

    /// The statistics of the runs' final errors.
    pub fn summary(&self) -> Summary {
        Summary::of(self.runs().iter().map(|run| run.error))
    }

    /// The fraction of the runs that reached the protocol's accuracy, if the protocol names one.
    pub fn success_rate(&self) -> Option<f64> {
        let accuracy = self.record.settings.suite.accuracy(self.function());
        accuracy.map(|_| self.successes().count() as f64 / self.runs().len() as f64)
    }

    /// The mean evaluations of the successful runs, divided by the success rate, if any succeeded.
    pub fn success_performance(&self) -> Option<f64> {
        let rate = self.success_rate().filter(|&rate| rate > 0.0)?;
        Some(Summary::of(self.successes()).mean / rate)
    }

    /// The wall-clock time of all the runs together, excluding the device's set-up.
    pub fn elapsed(&self) -> Duration {
        self.record.elapsed
    }

    /// The evaluations that each successful run needed.
    pub(super) fn successes(&self) -> impl Iterator<Item = f64> {
        let runs = self.runs().iter();
        runs.filter_map(|run| Some(run.evaluations_to_accuracy? as f64))
    }

    /// The final errors as the rank tests use them: see [`Settings::comparable`].
    pub(super) fn comparable_errors(&self) -> Vec<f64> {
        let comparable = |run: &Run| self.record.settings.comparable(run.error);
        self.runs().iter().map(comparable).collect()
    }
}
