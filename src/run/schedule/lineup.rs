//! The populations that every run of a session has, decided once from the settings.

use std::sync::Arc;

use super::aim::{Aim, ENDLESS, Pursuit};
use super::arms::{self, Arm};
use crate::algorithm::common::strategy::Method;
use crate::algorithm::{Algorithm, MIN_POPULATION, RepairRule, Traits};
use crate::run::island::MAX_ISLANDS;
use crate::run::settings::Settings;
use crate::support::error::{Error, Result, check_range};

/// Restarts grow a population up to so many times, if that leaves it so many generations and the run
/// so few numbers. These decide the size of a checkpoint's payload, so they are part of its format.
const GROWTH: usize = 512;
const GROWN_GENERATIONS: u64 = 100;
const GROWN_NUMBERS: usize = 1 << 21;

/// An [`Island`](crate::Island) with nothing left unset.
#[derive(Clone)]
pub(crate) struct IslandRules {
    pub method: Arc<dyn Method>,
    pub traits: Traits,
    pub repair: RepairRule,
    /// The individuals that it starts with, and the most that a restart may have.
    pub size: usize,
    capacity: usize,
}

#[derive(Clone)]
pub(crate) struct Lineup {
    pub islands: Vec<IslandRules>,
    /// One for each island if they are `auto`'s, and otherwise none.
    pub arms: Vec<Arm>,
    /// The individuals in a usual generation of a run.
    pub individuals: usize,
    /// Whether the host draws the points of some population.
    pub samples: bool,
    /// Whether a run ends with a local search.
    pub polishes: bool,
    /// The evaluations or the generations of a run that is given no budget.
    pub default_budget: (Option<u64>, Option<u64>),
}

impl Lineup {
    pub fn new(settings: &Settings, dim: usize) -> Result<Self> {
        check_range("islands", settings.island_count, 1..=MAX_ISLANDS)?;
        if let Some((_, interval)) = settings.migration {
            check_range("migration interval", interval, 1..=u64::MAX)?;
        }
        let is_auto = chooses_its_own(settings);
        let arms = match is_auto && settings.islands.is_empty() {
            true => arms(settings, dim)?,
            false => Vec::new(),
        };
        if settings.migration.is_some() && settings.island_count < 2 {
            return Err(Error::setting(
                "migration",
                "needs at least 2 islands; got 1",
            ));
        }
        if let Some((pursuit, rows)) = Pursuit::of(settings, dim)? {
            return Self::pursuing(pursuit, rows, settings, dim);
        }
        let island = |index: usize| {
            let given = settings.islands.get(index).cloned().unwrap_or_default();
            let algorithm = given.algorithm.as_ref().unwrap_or(&settings.algorithm);
            let (algorithm, size) = match arms.get(index) {
                Some(arm) => (&arm.algorithm, Some(arm.capacity)),
                None => (algorithm, given.population.or(settings.population)),
            };
            let reason = "auto chooses its own islands, so it cannot be one of a list";
            let method = algorithm
                .method()
                .ok_or(Error::setting("algorithm", reason))?;
            IslandRules::new(method, size, arms.is_empty(), settings, dim)
        };
        let islands = (0..settings.island_count.max(arms.len())).map(island);
        let islands = islands.collect::<Result<Vec<_>>>()?;
        let sizes = islands.iter().map(|island| island.size);
        let individuals = match arms.is_empty() {
            true => sizes.fold(0, usize::saturating_add),
            false => arms::gpu_width(dim, settings.evaluations),
        };
        Ok(Self {
            individuals,
            samples: islands
                .iter()
                .any(|island| island.traits.variation.is_none()),
            polishes: settings.polish || (is_auto && settings.generations != Some(0)),
            default_budget: default_budget(&islands, individuals as u64, is_auto, dim),
            islands,
            arms,
        })
    }

    fn pursuing(pursuit: Pursuit, rows: usize, settings: &Settings, dim: usize) -> Result<Self> {
        let individuals = pursuit.width;
        let island = IslandRules::new(Arc::new(pursuit), Some(rows), false, settings, dim)?;
        Ok(Self {
            default_budget: match settings.aim {
                Aim::Tracking => (None, Some(ENDLESS)),
                _ => default_budget(&[], 0, true, dim),
            },
            islands: vec![island],
            arms: Vec::new(),
            individuals,
            samples: true,
            polishes: false,
        })
    }

    /// Whether any search on the host may run.
    pub fn searches(&self) -> bool {
        let mut traits = self.islands.iter().map(|island| island.traits);
        self.polishes || traits.any(|traits| traits.refines || traits.final_share > 0.0)
    }

    /// Refuses more starting points than the first population has individuals.
    pub fn check_start(&self, count: usize) -> Result<()> {
        let size = self.islands[0].size;
        let limit = match self.arms.is_empty() {
            _ if count <= size => return Ok(()),
            true => format!("a population of {size} takes at most {size} points"),
            false => format!("auto takes at most {size} points with this budget of evaluations"),
        };
        Err(Error::setting("start", format!("{limit}; got {count}")))
    }
}

/// Whether the algorithm sets up its islands itself.
pub(crate) fn chooses_its_own(settings: &Settings) -> bool {
    matches!(settings.algorithm, Algorithm::Auto(_)) && settings.aim == Aim::Best
}

fn arms(settings: &Settings, dim: usize) -> Result<Vec<Arm>> {
    let name = match (
        settings.population,
        settings.island_count,
        settings.migration,
    ) {
        (Some(_), ..) => "population",
        (_, 2.., _) => "islands",
        (.., Some(_)) => "migration",
        _ if settings.arms.is_empty() => {
            return Ok(arms::arms(dim, settings.evaluations, settings.start.len()));
        }
        _ => return Ok(settings.arms.clone()),
    };
    let reason = "auto chooses its own islands and populations, so leave this unset";
    Err(Error::setting(name, reason))
}

fn default_budget(
    islands: &[IslandRules],
    individuals: u64,
    is_auto: bool,
    dim: usize,
) -> (Option<u64>, Option<u64>) {
    let usual = 10_000 * dim as u64;
    if is_auto {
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

impl IslandRules {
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
                size.saturating_mul(GROWTH).min(most).max(size)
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
    pub fn room(&self, cap: usize) -> usize {
        if self.size <= cap { self.capacity } else { cap }
    }
}
