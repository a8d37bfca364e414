//! The memory and code that a session asks of an engine, and whether the engine can hold them.
//! A region is one population's memory on the engine.

use super::limits::SCALING_POINTS;
use super::lineup::{IslandConfig, Lineup};
use super::settings::Settings;
use crate::algorithm::{MIN_POPULATION, RepairRule};
use crate::engine::{EngineBuilder, Region, SearchSpace, Workload};
use crate::support::error::{Error, Result};

/// Individuals are numbered in 32 bits, and some algorithms keep three rows for each. A browser
/// counts their bytes in 32 bits too.
const MAX_POPULATION: usize = 1 << if usize::BITS > 32 { 30 } else { 24 };

/// The individuals whose distance from the best measures collapse, for the stop rule.
const COLLAPSE_SAMPLE: usize = 128;
/// The individuals that measure collapse for restarts, where there may be thousands of islands.
const RESTART_SAMPLE: usize = 8;

/// The workload of one engine, with no population larger than `cap`.
fn workload(
    settings: &Settings,
    lineup: &Lineup,
    space: &SearchSpace,
    runs: usize,
    cap: usize,
) -> Workload {
    let (islands, dim, constraints) = (&lineup.islands, space.dim(), space.constraints);
    let region = |island: &IslandConfig| match island.traits.reads_constraints {
        true => Region::for_points(island.rows(cap), space),
        false => Region {
            individuals: island.rows(cap),
            footprint: island.method.footprint(island.rows(cap)),
        },
    };
    let mut regions: Vec<_> = islands.iter().map(region).collect();
    for region in &mut regions {
        region.footprint.lookup += constraints.separate_count();
    }
    // One more region holds a `HostSearch`'s points. A central difference takes 2·D points.
    let points = (usize::from(lineup.searches()) * 2 * dim)
        .max(usize::from(constraints.separate) * SCALING_POINTS as usize)
        .max(lineup.noise.batch_points);
    if points > 0 {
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
    Workload {
        regions,
        runs,
        variations,
        survival: lineup.survival,
        redraws: islands
            .iter()
            .any(|island| island.repair == RepairRule::Redraw),
        sample: settings
            .collapse
            .map_or(RESTART_SAMPLE, |_| COLLAPSE_SAMPLE),
        ..Workload::default()
    }
}

/// The workload if it fits, and otherwise an error that gives the most runs or individuals that do.
pub(super) fn fit(
    settings: &Settings,
    lineup: &Lineup,
    space: &SearchSpace,
    builder: &EngineBuilder,
    cohorts: usize,
) -> Result<Workload> {
    let shaped = |runs: usize, cap| workload(settings, lineup, space, runs.div_ceil(cohorts), cap);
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

/// The greatest count that `fits`, by bisection, given that `low` does and `high` does not.
pub(super) fn last_that(mut low: usize, mut high: usize, fits: impl Fn(usize) -> bool) -> usize {
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
