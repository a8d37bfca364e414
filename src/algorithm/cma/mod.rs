//! Active CMA-ES (Hansen and Ostermeier, 2001; Jastrebski and Arnold, 2006), with IPOP restarts or
//! the BIPOP restarts of Hansen, "Benchmarking a BI-Population CMA-ES on the BBOB-2009 Function
//! Testbed" (2009). Unlike there, a run starts at the best point of an initial population, and a
//! restart stops early once it is unlikely to beat the best score so far.
//! An epoch is a population's time from one initialisation to the next restart.

mod covariance;
mod gaussian;
mod rates;
pub(super) mod run;
pub(crate) mod stored;
pub(super) mod termination;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Traits;
use super::common::sampler::{Sampler, Told};
use super::common::strategy::{Footprint, Method};
use super::common::stream::Stream;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::Score;
use crate::support::error::{Result, check_range};
use run::CmaRun;
pub(crate) use {run::RunConfig, termination::CmaCutoff};

/// A full covariance of more variables takes over 16 MB, and seconds to factorise.
const MAX_FULL: usize = 2048;

/// BIPOP: a small restart's σ₀ is log-uniform between this fraction of the usual σ₀ and all of it.
const MIN_SIGMA_FACTOR: f64 = 0.01;

/// CMA-ES: samples each generation from a normal distribution, and adapts its covariance matrix.
///
/// Its [population](crate::Optimizer::population) is λ of the first CMA-ES run: 4 + 3·ln D by
/// default. Each large restart doubles λ. The host samples the points, in time that grows as D²,
/// and the engine evaluates them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CmaEs {
    step_size: f64,
    small_restarts: bool,
    diagonal_above: usize,
}

impl Default for CmaEs {
    fn default() -> Self {
        Self {
            step_size: 0.2,
            small_restarts: true,
            diagonal_above: 200,
        }
    }
}

impl CmaEs {
    setters! {
        /// The initial step size σ₀, as a fraction of each starting range. The default is 0.2.
        step_size: f64,
        /// BIPOP if true, the default, and otherwise IPOP. BIPOP gives half of the budget to
        /// restarts with small λ and σ₀, which suit landscapes with no global structure.
        small_restarts: bool,
        /// With more variables than this (at most 2 048) the covariance is diagonal, as in
        /// sep-CMA-ES, and the time grows as D. The default is 200.
        diagonal_above: usize,
    }

    pub(crate) fn default_lambda(dim: usize) -> usize {
        4 + (3.0 * libm::log(dim as f64)) as usize
    }

    /// The settings of a run over the whole starting box.
    pub(crate) fn run_config(&self, size: usize, cutoff: CmaCutoff) -> RunConfig {
        RunConfig {
            size,
            step_size: self.step_size,
            cutoff,
        }
    }

    /// The state of an epoch, whose run starts at the best point of the initial population.
    pub(crate) fn epoch(&self, run_config: RunConfig) -> State {
        State {
            settings: self.clone(),
            run_config,
            centre: Vec::new(),
            run: None,
            restarts: Bipop {
                base: run_config.size,
                large: run_config.size,
                lead: 0.0,
                is_small: false,
            },
        }
    }
}

impl Method for CmaEs {
    fn check(&self, _: usize) -> Result<()> {
        check_range("step_size", self.step_size, 1e-12..=1.0)?;
        check_range("diagonal_above", self.diagonal_above, 0..=MAX_FULL)
    }

    fn start(&self, size: usize) -> super::State {
        super::State::CmaEs(self.epoch(self.run_config(size, CmaCutoff::None)))
    }

    fn traits(&self, dim: usize) -> Traits {
        Traits {
            population: Self::default_lambda(dim),
            ..Traits::sampled()
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint::plain(size)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    settings: CmaEs,
    run_config: RunConfig,
    /// The initial mean. Empty until the run starts.
    centre: Vec<f64>,
    /// `None` until the run starts, and if every variable is fixed.
    run: Option<Box<CmaRun>>,
    restarts: Bipop,
}

#[derive(Clone, Copy, Debug)]
struct Bipop {
    /// λ of the first run.
    base: usize,
    /// λ of the latest large run.
    large: usize,
    /// The evaluations of the large runs minus those of the small runs.
    lead: f64,
    is_small: bool,
}

impl State {
    /// Starts the run at `centre`, with no initial population.
    pub fn around(mut self, space: Space, centre: &[f64]) -> Self {
        self.begin(space, centre);
        self
    }

    pub fn lambda(&self) -> usize {
        self.run_config.size
    }

    pub fn initial_step_size(&self) -> f64 {
        self.run_config.step_size
    }

    /// The root mean square move of the mean since the start, as fractions of the ranges.
    pub fn distance_moved(&self, space: Space) -> f64 {
        let run = self.run.as_ref();
        run.map_or(0.0, |run| run.distance(space, &self.centre))
    }

    /// Whether the run has shrunk by the factor `shrinkage` and still surrounds `point`.
    pub fn closes_in_on(&self, space: Space, point: &[f64], shrinkage: f64) -> bool {
        self.run.as_ref().is_some_and(|run| {
            let spread = run.spread(space);
            spread * shrinkage < self.run_config.step_size
                && run.distance(space, point) < 2.0 * spread
        })
    }

    /// The IPOP or BIPOP restart after an epoch that used `evaluations`: its λ and its state.
    pub fn restart(
        &self,
        evaluations: u64,
        capacity: usize,
        best: Score,
        stream: Stream,
    ) -> (usize, super::State) {
        let mut restarts = self.restarts;
        restarts.lead += evaluations as f64 * if restarts.is_small { -1.0 } else { 1.0 };
        restarts.is_small = self.settings.small_restarts && restarts.lead > 0.0;
        let doubled = restarts.large.saturating_mul(2).min(capacity);
        let mut run_config = self.settings.run_config(doubled, CmaCutoff::Patient(best));
        if restarts.is_small {
            let [size, step]: [f64; 2] = stream.generator().random();
            let most = (restarts.large as f64 / restarts.base as f64 / 2.0).max(1.0);
            run_config.size =
                ((restarts.base as f64 * libm::pow(most, size * size)) as usize).min(capacity);
            run_config.step_size *= libm::pow(MIN_SIGMA_FACTOR, step);
        } else {
            restarts.large = run_config.size;
        }
        let mut next = self.settings.epoch(run_config);
        next.restarts = restarts;
        (run_config.size, super::State::CmaEs(next))
    }
}

impl Sampler for State {
    fn has_begun(&self) -> bool {
        !self.centre.is_empty()
    }

    fn begin(&mut self, space: Space, best: &[f64]) {
        let axes = UnitBox::new(space).axes;
        self.centre = best.to_vec();
        self.run = (!axes.is_empty()).then(|| {
            Box::new(CmaRun::new(
                &self.settings,
                self.run_config,
                space,
                axes,
                best,
            ))
        });
    }

    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        match &mut self.run {
            Some(run) => run.propose(space, stream, &self.centre, points),
            None => points.extend(self.centre.repeat(self.run_config.size)),
        }
    }

    fn learn(&mut self, space: Space, told: Told) {
        let scores: Vec<_> = told.scores.iter().collect();
        let magnitudes = scores.iter().map(|score| score.value.abs());
        let least = magnitudes.fold(f64::MAX, f64::min);
        if let Some(run) = &mut self.run {
            run.learn(space, &scores, told.penalty, space.rounding(least));
        }
    }

    fn is_over(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.stop.is_some())
    }

    fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let Bipop { base, large, .. } = self.restarts;
        let run_fits = |run: &CmaRun| self.has_begun() && run.is_consistent(dim, capacity);
        let sizes = [base, large, self.run_config.size];
        [0, dim].contains(&self.centre.len())
            && sizes.iter().all(|size| (4..=capacity).contains(size))
            && self.run.as_deref().is_none_or(run_fits)
    }
}
