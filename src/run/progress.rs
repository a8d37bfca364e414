//! A session as it stands between generations.

use std::time::Duration;

use super::cohort::Cohort;
use super::config::Config;
use super::config::limits::Spent;
use super::meter::Meter;
use super::state::{Run, Snapshot};
use crate::problem::Solution;
use crate::problem::score::Score;

/// A view of a session's runs.
pub struct Progress<'a> {
    pub(super) config: &'a Config,
    pub(super) runs: Vec<&'a [Run]>,
    pub(super) elapsed: Duration,
}

impl<'a> Progress<'a> {
    pub(super) fn new(config: &'a Config, cohorts: &'a [Cohort], meter: &Meter) -> Self {
        let runs = cohorts.iter().map(|cohort| &cohort.runs[..]).collect();
        Self {
            config,
            runs,
            elapsed: meter.elapsed(),
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &'a Run> {
        self.runs.iter().copied().flatten()
    }

    /// Each run, in order.
    pub fn runs(&self) -> impl Iterator<Item = Snapshot> {
        self.all().map(|run| run.snapshot(self.config))
    }

    /// The generation of the run that is furthest on.
    pub fn generation(&self) -> u64 {
        self.all()
            .map(|run| run.spent.generations)
            .max()
            .unwrap_or(0)
    }

    /// The evaluations of all runs together.
    pub fn evaluations(&self) -> u64 {
        self.all().map(|run| run.spent.evaluations).sum()
    }

    /// The best value of any run. NaN before the first population is evaluated.
    pub fn value(&self) -> f64 {
        let best = self.all().map(Run::best).min_by_key(|score| score.key());
        self.config
            .solution(Vec::new(), best.unwrap_or(Score::WORST))
            .value
    }

    /// The best point whose position has reached the host, with its own value.
    ///
    /// It is a generation behind [`value`](Self::value), or up to 32 with islands or more than 8 runs.
    pub fn best(&self) -> Option<Solution> {
        let known = self.all().filter_map(|run| run.best_known.as_ref());
        let found = known.min_by_key(|found| found.score.key())?;
        Some(self.config.solution(found.position.clone(), found.score))
    }

    /// How much of the budget is used, from 0 to 1, averaged over the runs.
    pub fn fraction(&self) -> f64 {
        let limits = &self.config.limits;
        let by_clock = limits
            .time
            .map_or(0.0, |limit| self.elapsed.div_duration_f64(limit).min(1.0));
        let each = self.all().map(|run| match run.is_finished() {
            true => 1.0,
            false => limits
                .progress(Spent::default(), run.spent)
                .as_f64()
                .max(by_clock),
        });
        each.sum::<f64>() / self.config.settings.runs as f64
    }

    /// The time since the first generation began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The seed, whether given or drawn.
    pub fn seed(&self) -> u64 {
        self.config.seed
    }
}

impl std::fmt::Debug for Progress<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Progress")
            .field("generation", &self.generation())
            .field("evaluations", &self.evaluations())
            .field("value", &self.value())
            .finish_non_exhaustive()
    }
}
