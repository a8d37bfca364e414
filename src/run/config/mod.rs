//! The configuration of a session: the user's settings, checked, with every default filled in.

pub(super) mod aim;
pub(super) mod arms;
mod burst;
mod combinations;
pub(super) mod island;
pub(super) mod limits;
pub(super) mod lineup;
mod noise;
#[cfg(feature = "mpi")]
pub(super) mod ranks;
pub(super) mod settings;
pub(super) mod start;
mod workload;

use crate::algorithm::common::stream::{Purpose, Stream, draw_seed};
use crate::engine::{Demand, EngineBuilder, Load, Outputs, SearchSpace, Workload};
use crate::problem::score::Score;
use crate::problem::{Bounds, Objective, Problem, Solution};
use crate::support::error::Result;
use aim::ENDLESS;
use burst::Bursts;
use limits::Limits;
use lineup::Lineup;
use settings::Settings;
use workload::last_that;

/// From this many individuals on, several runs on a GPU are split between two engines, so the
/// host ranks one while the device varies the other. Below it the second dispatch costs more.
const OVERLAP_INDIVIDUALS: usize = 1 << 16;
/// With this many spare pages one engine queues a burst behind another, and needs no second.
const OVERLAP_PAGES: usize = 3;

#[derive(Clone)]
pub(crate) struct Config {
    pub settings: Settings,
    pub bounds: Bounds,
    pub space: SearchSpace,
    /// The known minimum of a built-in function, which the engines leave out of its values.
    pub bias: Option<f64>,
    pub seed: u64,
    /// The generations between updates of the F_m and Cr_m that plans use.
    pub burst: u64,
    pub lineup: Lineup,
    pub limits: Limits,
    /// The starting points, rounded to the precision.
    pub start: Vec<f64>,
    /// Whether the engine can sketch a ranking.
    pub sketching: bool,
    /// Whether the session is driven by ask and tell.
    pub caller_evaluates: bool,
    /// How many engines share the runs.
    pub cohorts: usize,
    /// What each of those engines must hold.
    pub workload: Workload,
}

impl Config {
    pub fn new(mut settings: Settings, problem: &Problem, builder: &EngineBuilder) -> Result<Self> {
        let bounds = &problem.bounds;
        let outputs = Outputs {
            objectives: builder.objectives,
            constraints: builder.constraints,
        };
        let lineup = Lineup::new(&settings, bounds.dim(), outputs, builder.is_gpu())?;
        let caller_evaluates = matches!(problem.objective, Objective::AskTell { .. });
        // The device may work while the host does: on another cohort, or on later generations.
        let overlap = !caller_evaluates;
        settings.relax.get_or_insert(true);
        settings.batch_size = Some(lineup.batch_size);
        let seed = *settings.seed.get_or_insert_with(draw_seed);
        settings.precision = Some(builder.precision);
        let space = SearchSpace::new(
            bounds,
            settings.repair,
            builder.precision,
            builder.constraints,
            settings.goal,
        )?
        .with_objectives(builder.objectives);
        let Bursts { length, top_ranks } = Bursts::on_gpu(&settings, &lineup);
        let burst = *settings
            .burst
            .get_or_insert(if builder.is_gpu() { length } else { 1 });
        let overlap = overlap && builder.is_gpu();
        let shared_among = |cohorts| -> Result<(usize, Workload)> {
            let workload = workload::fit(&settings, &lineup, &space, builder, cohorts)?;
            // Results depend on `burst` alone, so the device may work as far ahead as memory allows.
            let ahead = |spare_pages| Workload {
                device_top_ranks: top_ranks.filter(|_| spare_pages > 0),
                spare_pages,
                ..workload.clone()
            };
            let fits = |pages| builder.obstacle(&ahead(pages), &space, cohorts).is_none();
            let most = top_ranks.filter(|_| overlap);
            let most = most.map_or(0, |_| burst::spare_pages(burst, &workload, &space));
            Ok((cohorts, ahead(last_that(0, most + 1, fits))))
        };
        let large = lineup.individuals.saturating_mul(settings.runs) >= OVERLAP_INDIVIDUALS;
        let may_split = overlap && large && settings.runs > 1;
        let (cohorts, workload) = match shared_among(1) {
            Ok(whole) if whole.1.spare_pages >= OVERLAP_PAGES => whole,
            _ if may_split => shared_among(2)?,
            whole => whole?,
        };
        lineup.check_start(settings.start.len())?;
        Ok(Self {
            limits: Limits::new(&settings, &lineup, bounds, space.constraints),
            start: start::check(&settings.start, bounds, &space)?,
            bounds: bounds.clone(),
            sketching: builder.is_gpu() && lineup.is_monotone(),
            caller_evaluates,
            bias: settings.minimum(problem, bounds),
            settings,
            space,
            seed,
            burst,
            lineup,
            cohorts,
            workload,
        })
    }

    /// The stream of run `index` of this session.
    pub fn stream(&self, index: usize) -> Stream {
        let run = Stream::new(self.seed).child(self.settings.first_run + index as u64);
        self.settings
            .rank
            .map_or(run, |rank| run.branch(Purpose::Rank).child(rank))
    }

    /// Whether a run has several populations, here or on other ranks.
    pub fn has_islands(&self) -> bool {
        self.lineup.islands.len() > 1 || self.settings.rank.is_some()
    }

    /// Whether the best individual can be lost in the next generation.
    pub fn may_lose_best(&self) -> bool {
        !self.lineup.is_monotone() || self.lineup.samples
    }

    /// Whether only the caller can end a run.
    pub fn is_endless(&self) -> bool {
        self.settings.generations.is_none() && self.limits.generations == Some(ENDLESS)
    }

    /// A score as the user sees it.
    pub fn solution(&self, position: Vec<f64>, score: Score) -> Solution {
        Solution::new(position, score, self.space.goal, self.bias)
    }
}

/// The load by which a device is chosen: that of the line-up which [`Config::new`] will make.
pub(super) fn demand(settings: &Settings, dim: usize) -> impl Demand {
    move |outputs| {
        let lineup = Lineup::new(settings, dim, outputs, true).ok()?;
        Some(Load {
            individuals: lineup.mean_trials.saturating_mul(settings.runs),
            bursts: Bursts::on_gpu(settings, &lineup).top_ranks.is_some(),
        })
    }
}
