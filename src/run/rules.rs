//! The settings with every default filled in: what all the runs of a session follow.

use super::schedule::aim::ENDLESS;
use super::schedule::lineup::{IslandRules, Lineup};
use super::settings::Settings;
use super::stop::{Limits, SURVEY_POINTS};
use super::{burst, start};
use crate::algorithm::common::stream::{Purpose, Stream, draw_seed};
use crate::algorithm::{MIN_POPULATION, RepairRule, Survival};
use crate::engine::{Batch, EngineBuilder, Region, Space};
use crate::problem::score::Score;
use crate::problem::{Bounds, Solution};
use crate::support::error::{Error, Result};

/// Individuals are numbered in 32 bits, and some algorithms keep three rows for each. A browser
/// counts their bytes in 32 bits too.
const MAX_POPULATION: usize = 1 << if usize::BITS > 32 { 30 } else { 24 };

/// From this many individuals on, a GPU batch of several runs is worked as two pages, so that the
/// host ranks one while the device varies the other. Below it the second dispatch costs more.
const OVERLAP_INDIVIDUALS: usize = 1 << 16;

/// The points of a noisy result that are evaluated at a time.
const NOISY_POINTS: usize = 512;

/// Collapse is judged from the best individual and at most so many others: for the stop rule, and
/// for restarts, where there may be thousands of islands to read.
const COLLAPSE_SAMPLE: usize = 128;
const RESTART_SAMPLE: usize = 8;

#[derive(Clone)]
pub(crate) struct Rules {
    pub settings: Settings,
    pub bounds: Bounds,
    pub space: Space,
    pub bias: Option<f64>,
    pub seed: u64,
    pub burst: u64,
    pub lineup: Lineup,
    pub limits: Limits,
    /// The starting points, rounded to the precision.
    pub start: Vec<f64>,
    /// Whether the engine can sketch a ranking.
    pub sketching: bool,
    pub on_gpu: bool,
    /// Whether it is ask and tell.
    pub caller_evaluates: bool,
    /// How many engines share the runs.
    pub cohorts: usize,
    /// The work of one of them.
    pub batch: Batch,
}

impl Rules {
    pub fn new(
        mut settings: Settings,
        lineup: Lineup,
        bounds: &Bounds,
        bias: Option<f64>,
        builder: &EngineBuilder,
        caller_evaluates: bool,
    ) -> Result<Self> {
        // An engine may work while the host does: on another cohort, or ahead.
        let overlap = !caller_evaluates;
        settings.relax.get_or_insert(true);
        let seed = *settings.seed.get_or_insert_with(draw_seed);
        settings.precision = Some(builder.precision);
        let space = Space::new(
            bounds,
            settings.repair,
            builder.precision,
            builder.constraints,
            settings.goal,
        )?
        .with_objectives(builder.objectives);
        let large = burst::load(&settings, &lineup).individuals >= OVERLAP_INDIVIDUALS;
        let cohorts = if overlap && builder.is_gpu() && large {
            settings.runs.min(2)
        } else {
            1
        };
        let mut batch = fit(&settings, &lineup, &space, builder, cohorts)?;
        // Otherwise scores can get worse, and the host needs them all.
        let steady = builder.is_gpu() && batch.survival.is_elitist() && !settings.noisy;
        let head = burst::device_head(&lineup).filter(|_| steady);
        let burst = *settings
            .burst
            .get_or_insert(head.map_or(1, |_| burst::GPU_DEFAULT));
        // The lag alone decides the results, so the device works ahead only as far as it has room.
        if burst > 1 && overlap && !settings.host_ranks && head.is_some() {
            let ahead = |spare_pages| Batch {
                device_head: head,
                spare_pages,
                ..batch.clone()
            };
            let fits = |pages| builder.obstacle(&ahead(pages), &space, cohorts).is_none();
            let pages = last_that(0, burst::spare_pages(burst, &batch, &space) + 1, fits);
            if pages > 0 {
                batch = ahead(pages);
            }
        }
        lineup.check_start(settings.start.len())?;
        Ok(Self {
            limits: Limits::new(&settings, &lineup, bounds, space.constraints),
            start: start::check(&settings.start, bounds, &space)?,
            bounds: bounds.clone(),
            sketching: steady,
            on_gpu: builder.is_gpu(),
            caller_evaluates,
            settings,
            space,
            bias,
            seed,
            burst,
            lineup,
            cohorts,
            batch,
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

    /// Whether a generation's best individual may not outlive it.
    pub fn is_fleeting(&self) -> bool {
        !self.batch.survival.is_elitist() || self.settings.noisy || self.lineup.samples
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

/// The batch of one cohort, with no population larger than `cap`.
fn batch(settings: &Settings, lineup: &Lineup, space: &Space, runs: usize, cap: usize) -> Batch {
    let (islands, dim, constraints) = (&lineup.islands, space.dim(), space.constraints);
    let region = |island: &IslandRules| match island.traits.reads_constraints {
        true => Region::for_points(island.room(cap), space),
        false => Region {
            individuals: island.room(cap),
            shape: island.method.shape(island.room(cap)),
        },
    };
    let mut regions: Vec<_> = islands.iter().map(region).collect();
    for region in &mut regions {
        region.shape.lookup += constraints.separate_count();
    }
    let wanted = [
        // Room for a central difference.
        (lineup.searches(), 2 * dim),
        (constraints.separate, SURVEY_POINTS as usize),
        (settings.noisy, NOISY_POINTS),
    ];
    if let Some(points) = wanted
        .iter()
        .filter(|(on, _)| *on)
        .map(|(_, points)| *points)
        .max()
    {
        regions.push(Region::for_points(
            points.min((1 << 18) / dim).max(8),
            space,
        ));
    }
    let mut variations: Vec<_> = islands
        .iter()
        .filter_map(|island| island.traits.variation)
        .collect();
    variations.sort_unstable();
    variations.dedup();
    Batch {
        regions,
        runs,
        variations,
        survival: match space.constrained && settings.relax == Some(true) {
            _ if space.objectives > 0 => Survival::Deferred,
            true => Survival::Relaxed,
            false => Survival::OneToOne,
        },
        redraws: islands
            .iter()
            .any(|island| island.repair == RepairRule::Redraw),
        sample: settings
            .collapse
            .map_or(RESTART_SAMPLE, |_| COLLAPSE_SAMPLE),
        ..Batch::default()
    }
}

/// The batch if it fits, and otherwise an error with the most that would.
fn fit(
    settings: &Settings,
    lineup: &Lineup,
    space: &Space,
    builder: &EngineBuilder,
    cohorts: usize,
) -> Result<Batch> {
    let shaped = |runs: usize, cap| batch(settings, lineup, space, runs.div_ceil(cohorts), cap);
    let obstacle = |runs, cap| match cap > MAX_POPULATION {
        true => Some(format!(
            "no device takes more than {MAX_POPULATION} individuals"
        )),
        false => builder.obstacle(&shaped(runs, cap), space, cohorts),
    };
    let requested = lineup
        .islands
        .iter()
        .map(|island| island.size)
        .max()
        .unwrap_or(0);
    let Some(reason) = obstacle(settings.runs, requested) else {
        return Ok(shaped(settings.runs, requested));
    };
    if obstacle(settings.runs, MIN_POPULATION).is_some() {
        let most = last_that(0, settings.runs, |runs| obstacle(runs, requested).is_none());
        let reason = format!(
            "{} runs do not fit: {reason}; the most that would fit is {most}",
            settings.runs
        );
        return Err(Error::setting("runs", reason));
    }
    let largest = last_that(MIN_POPULATION, requested, |cap| {
        obstacle(settings.runs, cap).is_none()
    });
    Err(Error::TooLarge {
        requested,
        largest,
        reason,
    })
}

/// The last count that `fits`, given that `low` does and `high` does not.
fn last_that(mut low: usize, mut high: usize, fits: impl Fn(usize) -> bool) -> usize {
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
