//! All that a run does differently when its objective gives another value at every call.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise {
    /// Whether the difference of two evaluations can be trusted, as local searches and
    /// differential grouping require.
    pub allows_differences: bool,
    /// One generation in this many evaluates the parents again, so none survives on a lucky draw.
    reevaluation_interval: Option<u64>,
    /// The number of best individuals that race for the result in the final evaluation.
    pub finalists: usize,
    /// The share of the budget that is kept for the finalists' race.
    pub share: f64,
    /// The race's evaluations in one batch.
    pub batch_points: usize,
}

/// The most evaluations of the race.
const MAX_RACE: u64 = 1 << 20;

impl Noise {
    pub fn new(noisy: bool) -> Self {
        Self {
            allows_differences: !noisy,
            reevaluation_interval: noisy.then_some(4),
            finalists: if noisy { 30 } else { 0 },
            share: if noisy { 0.1 } else { 0.0 },
            batch_points: if noisy { 512 } else { 0 },
        }
    }

    /// Whether a score stands for as long as its individual does.
    pub fn keeps_scores(self) -> bool {
        self.reevaluation_interval.is_none()
    }

    /// If the generation after `generation` evaluates the parents again, how many did so before it.
    pub fn reevaluation(self, generation: u64) -> Option<u64> {
        let interval = self.reevaluation_interval?;
        (generation + 1)
            .is_multiple_of(interval)
            .then_some(generation / interval)
    }

    /// The evaluations that are kept for the race, of a budget of `total`.
    pub fn reserve(self, total: u64) -> Option<u64> {
        let share = (total as f64 * self.share) as u64;
        (self.finalists > 0).then(|| share.max(2).min(total - 1).min(MAX_RACE))
    }

    /// The evaluations that the race is due after a search that made `spent`.
    pub fn due(self, spent: u64) -> u64 {
        ((spent as f64 * self.share / (1.0 - self.share)).ceil() as u64).max(2)
    }
}
