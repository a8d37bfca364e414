//! Several populations in one run, as the user asks for them.

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use crate::algorithm::Algorithm;
use crate::support::named::named;

pub(crate) const MAX_ISLANDS: usize = 65_536;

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
    pub(super) algorithm: Option<Algorithm>,
    pub(super) population: Option<usize>,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Migration {
    /// The one before it.
    Ring,
    /// Any other, drawn anew each time.
    Random,
}

named!(Migration, "migration");
