//! Several populations in one run: how they are asked for, and what each one follows.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::settings::Settings;
use crate::algorithm::strategy::Method;
use crate::algorithm::{Algorithm, MIN_POPULATION, Mend, Traits, auto};
use crate::error::{Error, Result, check_range};
use crate::named::named;

pub(super) const MAX_ISLANDS: usize = 65_536;

/// One population of a run. What it leaves unset comes from the [`Optimizer`](crate::Optimizer).
///
/// ```
/// use adepbx::algorithm::Jade;
/// use adepbx::{Island, Migration, Optimizer, suite::Classic};
///
/// let islands = [Island::new().population(200), Island::new().algorithm(Jade::default())];
/// let outcome = Optimizer::new(Classic::Rastrigin.problem(5)?)
///     .islands_of(islands)
///     .migration(Migration::Ring, 50)
///     .minimize()?;
/// assert!(outcome.value() < 1e-6);
/// # Ok::<(), adepbx::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Island {
    algorithm: Option<Algorithm>,
    population: Option<usize>,
}

impl Island {
    /// An island with the optimizer's algorithm and population.
    pub fn new() -> Self {
        Self::default()
    }

    /// Any algorithm but [`Algorithm::Auto`].
    pub fn algorithm(mut self, algorithm: impl Into<Algorithm>) -> Self {
        self.algorithm = Some(algorithm.into());
        self
    }

    /// The number of individuals.
    pub fn population(mut self, individuals: usize) -> Self {
        self.population = Some(individuals);
        self
    }
}

/// Which island each island receives a best individual from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Migration {
    /// The one before it.
    Ring,
    /// Any other, drawn anew each time.
    Random,
}

named!(Migration, "migration", { Ring => "ring", Random => "random" });

/// An [`Island`] with nothing left unset.
#[derive(Clone)]
pub(super) struct Colony {
    pub method: Arc<dyn Method>,
    pub traits: Traits,
    pub repair: Mend,
    /// The most individuals that it has.
    pub size: usize,
}

/// The populations of each run.
pub(super) fn colonies(settings: &Settings, dim: usize) -> Result<Vec<Colony>> {
    let colony = |method: Arc<dyn Method>, size: Option<usize>| {
        let traits = method.traits(dim);
        let size = size.unwrap_or(traits.population);
        if size < MIN_POPULATION {
            let reason = format!("needs at least {MIN_POPULATION} individuals; got {size}");
            return Err(Error::setting("population", reason));
        }
        method.check(size)?;
        let repair = settings.repair.map_or(traits.repair, Mend::from);
        Ok(Colony {
            method,
            traits,
            repair,
            size,
        })
    };
    check_range("islands", settings.island_count, 1..=MAX_ISLANDS)?;
    if let Some((_, interval)) = settings.migration {
        check_range("migration interval", interval, 1..=u64::MAX)?;
    }
    let own_choice = |name| {
        Error::setting(
            name,
            "auto chooses its own islands and populations, so leave this unset",
        )
    };
    if settings.algorithm.is_auto() && settings.islands.is_empty() {
        return match (
            settings.population,
            settings.island_count,
            settings.migration,
        ) {
            (Some(_), ..) => Err(own_choice("population")),
            (_, 2.., _) => Err(own_choice("islands")),
            (.., Some(_)) => Err(own_choice("migration")),
            _ => auto::roster(dim, settings.evaluations)
                .map(|(method, size)| colony(method, Some(size)))
                .collect(),
        };
    }
    if settings.migration.is_some() && settings.island_count < 2 {
        return Err(Error::setting(
            "migration",
            "needs at least 2 islands; got 1",
        ));
    }
    let plain = Island::new();
    let islands = (0..settings.island_count).map(|index| {
        let island = settings.islands.get(index).unwrap_or(&plain);
        let algorithm = island.algorithm.as_ref().unwrap_or(&settings.algorithm);
        colony(
            algorithm.method().ok_or_else(|| {
                Error::setting(
                    "algorithm",
                    "auto chooses its own islands, so it cannot be one of a list",
                )
            })?,
            island.population.or(settings.population),
        )
    });
    islands.collect()
}
