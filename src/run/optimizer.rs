//! The builder that every run starts from.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use super::config::island::MAX_ISLANDS;
use super::config::settings::Settings;
use super::{Initialization, Island, Migration, Progress};
use crate::algorithm::{Algorithm, Repair};
use crate::engine::Device;
use crate::problem::{Precision, Problem};

pub(super) type Callback<'a> = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send + 'a>;

/// Sets up and runs an optimisation. Settings, and whether they combine, are checked when it starts.
///
/// Budgets are for each run, and the first one reached ends it. With none of evaluations,
/// generations and time set, a run gets 10 000 evaluations for each variable, or 1 000
/// generations if that is more. Where the population shrinks, those generations are 500 times its
/// first size in evaluations, and [`Auto`](crate::algorithm::Auto) gets at least 100 000.
///
/// ```
/// use adepbx::{Bounds, Optimizer, Problem};
///
/// let bowl = |x: &[f64]| (x[0] - 1.0).powi(2) + x[1].powi(2);
/// let problem = Problem::from_fn(bowl, Bounds::uniform(2, -5.0..=5.0)?);
/// let outcome = Optimizer::new(problem).seed(7).max_generations(100).minimize()?;
/// assert!(outcome.value() < 1e-12);
/// # Ok::<(), adepbx::Error>(())
/// ```
#[must_use]
pub struct Optimizer<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) settings: Settings,
    pub(super) device: Device,
    pub(super) callback: Option<Callback<'a>>,
}

impl<'a> Optimizer<'a> {
    /// An optimizer with every setting at its default.
    pub fn new(problem: Problem<'a>) -> Self {
        Self {
            problem,
            settings: Settings::default(),
            device: Device::Auto,
            callback: None,
        }
    }

    /// The algorithm and its settings. The default is ADEpBX.
    pub fn algorithm(mut self, algorithm: impl Into<Algorithm>) -> Self {
        self.settings.algorithm = algorithm.into();
        self
    }

    /// Where to run: a [`Device`], or an open [`Gpu`](crate::Gpu). The default is `Auto`.
    pub fn device(mut self, device: impl Into<Device>) -> Self {
        self.device = device.into();
        self
    }

    /// The default is f64 for closures, and for CEC functions where the device has it; otherwise
    /// f32.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.settings.precision = Some(precision);
        self
    }

    /// The individuals in a population, at least 4. The default is the algorithm's: 100 for ADEpBX.
    pub fn population(mut self, individuals: usize) -> Self {
        self.settings.population = Some(individuals);
        self
    }

    /// Gives each run `count` populations, up to 65 536, which share its budget and its dispatch.
    /// With more than one, an island that stalls restarts, unless collapse is a stop rule. The
    /// default is 1.
    pub fn islands(mut self, count: usize) -> Self {
        (self.settings.island_count, self.settings.islands) = (count, Vec::new());
        self
    }

    /// Like [`islands`](Self::islands), for islands that differ in size or algorithm.
    pub fn islands_of(mut self, islands: impl IntoIterator<Item = Island>) -> Self {
        self.settings.islands = islands.into_iter().take(MAX_ISLANDS + 1).collect();
        self.settings.island_count = self.settings.islands.len();
        self
    }

    /// Every `interval` generations, each island takes a copy of another's best individual in
    /// place of a random one that is not its own best. Off by default.
    pub fn migration(mut self, migration: Migration, interval: u64) -> Self {
        self.settings.migration = Some((migration, interval));
        self
    }

    /// Independent runs, made side by side. The default is 1. A run's result does not depend on
    /// how many there are.
    pub fn runs(mut self, runs: usize) -> Self {
        self.settings.runs = runs;
        self
    }

    /// Numbers the runs from here, so that a long series with one seed can be made in parts. The
    /// default is 0.
    pub fn first_run(mut self, number: u64) -> Self {
        self.settings.first_run = number;
        self
    }

    /// The same seed on the same device gives the same bits. By default one is drawn and reported.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// The generations between the host's adaptations of F_m and Cr_m, up to 2^20. A GPU makes
    /// them without waiting for the host, and the new F_m and Cr_m are used one burst later.
    ///
    /// 1 is the paper, and the native engine's default. The GPU engine's is 24 if every population
    /// is of ADEpBX, DE, JADE or jDE and has at most 4 096 individuals, with no noise; under an
    /// adaptive penalty it is 8, from 1 024 individuals on. It shortens in proportion up to 16 384
    /// individuals, and is otherwise 1. A population below 64 makes its first 32 generations one
    /// at a time. Other algorithms adapt in every generation, whatever this is.
    pub fn burst(mut self, generations: u64) -> Self {
        self.settings.burst = Some(generations);
        self
    }

    /// How many points are worth evaluating at once, up to 2^24, such as the number of workers
    /// that evaluate them. [`Auto`](crate::algorithm::Auto) runs searches side by side to fill
    /// whole batches. The other algorithms evaluate their population, whatever this is.
    ///
    /// The default is 1 on the native engine. On a GPU it is a 5 000th of the budget, up to 65 536,
    /// or 1 if that is below 64.
    pub fn batch_size(mut self, points: usize) -> Self {
        self.settings.batch_size = Some(points);
        self
    }

    /// What happens to a gene that leaves its bounds. The default is [`Repair::Midpoint`], unless
    /// the algorithm defines its own.
    pub fn repair(mut self, repair: Repair) -> Self {
        self.settings.repair = Some(repair);
        self
    }

    /// How the first population is drawn. The default is uniformly.
    pub fn initialization(mut self, initialization: Initialization) -> Self {
        self.settings.initialization = initialization;
        self
    }

    /// Puts this point, which must be inside the bounds, in each run's first population.
    pub fn start_point(self, point: impl Into<Vec<f64>>) -> Self {
        self.start_population([point])
    }

    /// Puts these points in each run's first population. Any places left are drawn as usual.
    pub fn start_population(
        mut self,
        points: impl IntoIterator<Item = impl Into<Vec<f64>>>,
    ) -> Self {
        self.settings.start = points.into_iter().map(Into::into).collect();
        self
    }

    /// Never evaluates more than this, the first population and local searches included.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.settings.evaluations = Some(evaluations);
        self
    }

    /// Stops after this number of generations. Zero returns the best of the first population.
    pub fn max_generations(mut self, generations: u64) -> Self {
        self.settings.generations = Some(generations);
        self
    }

    /// Stops after the generation in which this time runs out. If it is the only budget, the
    /// algorithm's schedules follow the clock, and a seed does not repeat the run.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.settings.time = Some(time);
        self
    }

    /// Stops once a feasible point has this value or a better one.
    pub fn target(mut self, value: f64) -> Self {
        self.settings.target = Some(value);
        self
    }

    /// Stops once a built-in function is within this of its known minimum.
    pub fn target_error(mut self, error: f64) -> Self {
        self.settings.target_error = Some(error);
        self
    }

    /// Stops once the best point has not improved for this number of generations. Off by default.
    pub fn stop_on_stagnation(mut self, generations: u64) -> Self {
        self.settings.stagnation = Some(generations);
        self
    }

    /// Stops once the population lies within this share of each variable's range from its best
    /// point. It is checked every tenth generation, on up to 128 individuals. Off by default.
    pub fn stop_on_collapse(mut self, tolerance: f64) -> Self {
        self.settings.collapse = Some(tolerance);
        self
    }

    /// Ends with a local search from the best point, of up to 1 000 gradients: L-BFGS, or SQP with
    /// constraints. Up to 5% of a budget of evaluations or time is kept for it. Off by default.
    pub fn polish(mut self, polish: bool) -> Self {
        self.settings.polish = polish;
        self
    }

    /// Ranks a population by an adaptive penalty until it has converged, so that it
    /// can travel along a thin feasible set. The result is still the best feasible point that was
    /// evaluated. On by default; it shortens the default [burst](Self::burst) of a GPU run.
    pub fn relax_constraints(mut self, relax: bool) -> Self {
        self.settings.relax = Some(relax);
        self
    }

    /// For an objective that gives another value each time. The population is evaluated again in
    /// every fourth generation, and the result is a mean of fresh evaluations with its
    /// [standard error](crate::Solution::standard_error), for which a tenth of the budget is kept.
    /// There are no local searches and no targets. Off by default.
    pub fn noisy(mut self, noisy: bool) -> Self {
        self.settings.noisy = noisy;
        self
    }

    /// The most points of a [front](crate::RunOutcome::front). The default is the population's size,
    /// which in turn is at least this.
    pub fn front_size(mut self, size: usize) -> Self {
        self.settings.front_size = Some(size);
        self
    }

    /// Looks for every distinct minimum whose value is at most `within` from the best; that may be
    /// `f64::INFINITY`. [`RunOutcome::minima`](crate::RunOutcome::minima) lists them.
    ///
    /// It has its own method, niching with CMA-ES, so leave the algorithm unset. The population is the usual number of
    /// points in a generation, 64 by default, and the default budget is that of `Auto`.
    pub fn minima(mut self, within: f64) -> Self {
        self.settings.minima = Some(within);
        self
    }

    /// Follows an objective that changes, as from a frame loop, and holds up to 16 of its minima. The
    /// best point is always that of the latest generation, and nothing need announce a change.
    ///
    /// It has its own method, niching with CMA-ES, so leave the algorithm unset. The population is the points in a
    /// generation, 64 by default. With no budget it goes on until it is stopped. It cannot be combined
    /// with [`minima`](Self::minima).
    pub fn track(mut self) -> Self {
        self.settings.track = true;
        self
    }

    /// Keeps a [`Snapshot`](crate::Snapshot) of every generation. Off by default.
    pub fn history(mut self, keep: bool) -> Self {
        self.settings.history = keep;
        self
    }

    /// Calls `callback` after each generation, and after each batch of a local search. `Break`
    /// ends every run with its best point so far.
    pub fn on_generation(
        mut self,
        callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.callback = Some(Box::new(callback));
        self
    }

    /// Saves the session to this file periodically, when it is interrupted, and at its end. An
    /// existing file is refused unless [`resume`](Self::resume) is set.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.saving.path = Some(path.into());
        self
    }

    /// The time between saves. The default is 10 seconds, or 20 times as long as a save takes.
    pub fn checkpoint_interval(mut self, interval: Duration) -> Self {
        self.settings.saving.interval = Some(interval);
        self
    }

    /// Continues from the checkpoint, or starts afresh if there is none yet. The problem and the
    /// settings must be those that it was saved with; the device may differ.
    pub fn resume(mut self, resume: bool) -> Self {
        self.settings.saving.resume = resume;
        self
    }
}

impl std::fmt::Debug for Optimizer<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Optimizer")
            .field("problem", &self.problem)
            .field("device", &self.device)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
