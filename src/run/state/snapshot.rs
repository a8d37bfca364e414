//! A run's figures after one generation.

use serde::{Deserialize, Serialize};

use super::Run;
use crate::run::config::Config;

/// One run after one generation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The generations made. The first population is generation 0.
    pub generation: u64,
    /// The evaluations made.
    pub evaluations: u64,
    /// The best value so far.
    pub value: f64,
    /// The best value's distance above the known minimum, if there is one.
    pub error: Option<f64>,
    /// The best point's violation: zero if it is feasible.
    pub violation: f64,
    /// The current population size.
    pub population: usize,
    /// F_m, the centre of the next generation's scale factors, where the algorithm has one.
    pub scale_factor: Option<f64>,
    /// Cr_m, the centre of the next crossover rates, where the algorithm has one.
    pub crossover_rate: Option<f64>,
    /// p, the number of best individuals that partners are drawn from, where there is such a set.
    pub elite: Option<usize>,
}

impl Run {
    pub fn snapshot(&self, config: &Config) -> Snapshot {
        let solution = config.solution(Vec::new(), self.best());
        let leading = &self.islands[self.best_alive.map_or(0, |best| best.island)];
        let (scale_factor, crossover_rate) = leading.state.strategy().means().unzip();
        Snapshot {
            generation: self.spent.generations,
            evaluations: self.spent.evaluations,
            value: solution.value,
            error: solution.error,
            violation: solution.violation,
            population: self
                .islands
                .iter()
                .filter(|island| island.is_awake())
                .map(|island| island.size)
                .sum(),
            scale_factor,
            crossover_rate,
            elite: leading
                .ranking
                .as_ref()
                .map(|ranking| ranking.need.elite)
                .filter(|&elite| elite > 0),
        }
    }
}
