//! The populations that every run of a session has, decided once from the settings.

use std::sync::Arc;

use super::aim::{AimPopulation, ENDLESS, NICHING_WIDTH};
use super::arms::{self, AutoIsland};
use super::noise::Noise;
use super::settings::{Aim, Settings};
use crate::algorithm::common::strategy::Method;
use crate::algorithm::{MIN_POPULATION, RepairRule, Survival, Traits};
use crate::engine::Outputs;
use crate::support::error::{Error, Result};

/// IPOP restarts may grow a population by the factor `MAX_GROWTH`, as long as the budget covers
/// `GROWN_GENERATIONS` of it and the run holds at most `GROWN_NUMBERS` coordinates. These decide
/// the size of a checkpoint's payload, so they are part of its format.
const MAX_GROWTH: usize = 512;
const GROWN_GENERATIONS: u64 = 100;
const GROWN_NUMBERS: usize = 1 << 21;

/// An [`Island`](crate::Island) with nothing left unset.
#[derive(Clone)]
pub(crate) struct IslandConfig {
    pub method: Arc<dyn Method>,
    pub traits: Traits,
    pub repair: RepairRule,
    /// The individuals that it starts with, and `capacity`, the most that a restart may have.
    pub size: usize,
    capacity: usize,
}

#[derive(Clone)]
pub(crate) struct Lineup {
    pub islands: Vec<IslandConfig>,
    /// One for each island if they are `auto`'s, and otherwise none.
    pub auto: Vec<AutoIsland>,
    /// The points that are worth evaluating at once.
    pub batch_size: usize,
    /// The individuals in a usual generation of a run.
    pub individuals: usize,
    /// The trials that a generation can be relied on to have, on average over the run.
    pub mean_trials: usize,
    pub survival: Survival,
    /// Whether the host draws the points of some population.
    pub samples: bool,
    /// Whether a run ends with a local search.
    pub polishes: bool,
    pub noise: Noise,
    /// The evaluations or the generations of a run that is given no budget.
    pub default_budget: (Option<u64>, Option<u64>),
}

impl Lineup {
    pub fn new(settings: &Settings, dim: usize, outputs: Outputs, on_gpu: bool) -> Result<Self> {
        let budget = auto_budget(settings, dim);
        let gpu_batch_size = || arms::gpu_batch_size(dim, budget);
        let batch_size = settings
            .batch_size
            .or(on_gpu.then(gpu_batch_size))
            .unwrap_or(1);
        let mut auto = settings.auto.clone();
        if settings.is_auto() && settings.islands.is_empty() {
            let mut own = arms::islands(dim, budget, settings.start.len(), batch_size);
            own.retain(|own| auto.iter().all(|saved| saved.role != own.role));
            auto.extend(own);
        }
        let island = |index: usize| {
            let given = settings.islands.get(index).cloned().unwrap_or_default();
            let algorithm = given.algorithm.as_ref().unwrap_or(&settings.algorithm);
            let (method, size) = match auto.get(index) {
                Some(own) => (own.role.method(), Some(own.capacity)),
                None => (algorithm.method(), given.population.or(settings.population)),
            };
            let reason = "auto chooses its own islands, so it cannot be one of a list";
            let method = method.ok_or(Error::setting("algorithm", reason))?;
            IslandConfig::new(method, size, auto.is_empty(), settings, dim)
        };
        let (islands, individuals) = match AimPopulation::of(settings, dim, outputs)? {
            Some(AimPopulation {
                method,
                width,
                rows,
            }) => (
                vec![IslandConfig::new(method, Some(rows), false, settings, dim)?],
                width,
            ),
            None => {
                let islands = (0..settings.island_count.max(auto.len())).map(island);
                let islands = islands.collect::<Result<Vec<_>>>()?;
                let sizes = islands.iter().map(|island| island.size);
                let individuals = match auto.is_empty() {
                    true => sizes.fold(0, usize::saturating_add),
                    false => batch_size,
                };
                (islands, individuals)
            }
        };
        let polishes = settings.polish || (settings.is_auto() && settings.generations != Some(0));
        let mean_trials = match settings.aim {
            // Few niches are searched at once, however many points a generation may have.
            Aim::Minima(_) => individuals.min(NICHING_WIDTH),
            _ if !auto.is_empty() => individuals,
            _ => {
                let shrinking = islands.iter().filter(|island| island.traits.shrinks);
                shrinking.fold(individuals, |sum, island| {
                    sum.saturating_sub(island.size / 2)
                })
            }
        };
        Ok(Self {
            individuals,
            mean_trials,
            survival: match outputs.constraints.count() > 0 && settings.relax != Some(false) {
                _ if settings.aim == Aim::Front => Survival::Deferred,
                true => Survival::Penalised,
                false => Survival::OneToOne,
            },
            samples: islands
                .iter()
                .any(|island| island.traits.variation.is_none()),
            polishes: polishes && settings.aim == Aim::Best,
            noise: Noise::new(settings.noisy),
            default_budget: default_budget(settings, &islands, individuals as u64, dim),
            islands,
            auto,
            batch_size,
        })
    }

    /// Whether no score ever gets worse, as sketches assume.
    pub fn is_monotone(&self) -> bool {
        self.survival.is_elitist() && self.noise.keeps_scores()
    }

    /// Whether any `HostSearch`, such as L-BFGS or SQP, may run.
    pub fn searches(&self) -> bool {
        let mut traits = self.islands.iter().map(|island| island.traits);
        self.polishes || traits.any(|traits| traits.refines || traits.final_share > 0.0)
    }

    /// Refuses more starting points than the first population has individuals.
    pub fn check_start(&self, count: usize) -> Result<()> {
        let size = self.islands[0].size;
        let limit = match self.auto.is_empty() {
            _ if count <= size => return Ok(()),
            true => format!("a population of {size} takes at most {size} points"),
            false => format!("auto takes at most {size} points with this budget of evaluations"),
        };
        Err(Error::setting("start", format!("{limit}; got {count}")))
    }
}

/// The evaluations that `auto` will get, unless only generations or time limit it.
fn auto_budget(settings: &Settings, dim: usize) -> Option<u64> {
    match (settings.evaluations, settings.generations, settings.time) {
        (None, None, None) => default_budget(settings, &[], 0, dim).0,
        (evaluations, ..) => evaluations,
    }
}

fn default_budget(
    settings: &Settings,
    islands: &[IslandConfig],
    individuals: u64,
    dim: usize,
) -> (Option<u64>, Option<u64>) {
    let usual = 10_000 * dim as u64;
    if settings.aim == Aim::Tracking {
        (None, Some(ENDLESS))
    } else if settings.is_auto() || matches!(settings.aim, Aim::Minima(_)) {
        (Some(usual.max(100_000)), None)
    } else if islands.iter().any(|island| island.traits.shrinks) {
        // Populations that shrink follow the evaluations, and average half their first size.
        (Some(usual.max(individuals.saturating_mul(500))), None)
    } else if usual >= individuals.saturating_mul(1001) {
        (Some(usual), None)
    } else {
        (None, Some(1000))
    }
}

impl IslandConfig {
    fn new(
        method: Arc<dyn Method>,
        size: Option<usize>,
        may_grow: bool,
        settings: &Settings,
        dim: usize,
    ) -> Result<Self> {
        let traits = method.traits(dim);
        let size = size.unwrap_or(traits.population);
        if size < MIN_POPULATION {
            let reason = format!("needs at least {MIN_POPULATION} individuals; got {size}");
            return Err(Error::setting("population", reason));
        }
        method.check(size)?;
        let repair = settings.repair.map_or(traits.repair, RepairRule::from);
        let budget = settings.evaluations.unwrap_or(u64::MAX) / settings.island_count as u64;
        let most = (GROWN_NUMBERS / dim / settings.island_count)
            .min((budget / GROWN_GENERATIONS) as usize);
        let grows = may_grow && traits.variation.is_none();
        Ok(Self {
            capacity: if grows {
                size.saturating_mul(MAX_GROWTH).min(most).max(size)
            } else {
                size
            },
            method,
            traits,
            repair,
            size,
        })
    }

    /// The rows that it needs, if no population may start with more than `cap`.
    pub fn rows(&self, cap: usize) -> usize {
        if self.size <= cap { self.capacity } else { cap }
    }
}
