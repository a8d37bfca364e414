//! `auto`'s races of many short tries of ADEpBX, and the winners that wait to go on with CMA-ES.

use super::accounts::LastEpoch;
use crate::algorithm::{TRY_SIZE, Tries};
use crate::problem::score::Point;

/// Each stage keeps half of the tries, and lasts `LEAST_LENGTH` + D generations.
const STAGES: u64 = 3;
const LEAST_LENGTH: u64 = 20;

/// The tries of the first race, which leave one winner. Each later race has twice as many.
const FIRST_TRIES: usize = 1 << (STAGES - 1);

/// The most winners that are kept.
pub(super) const MOST_WINNERS: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Race {
    /// The best points of the tries that lasted, from the worst to the best.
    pub winners: Vec<Point>,
    /// The evaluations of the races minus those of the CMA-ES after them. The two take turns to
    /// keep it near 0.
    pub lead: f64,
    /// Whether the latest race only fills batches, which costs the arm nothing.
    pub fills: bool,
}

impl Race {
    pub(super) fn is_cma_due(&self) -> bool {
        self.lead > 0.0 || (self.fills && !self.winners.is_empty())
    }

    pub(super) fn admit(&mut self, winners: Vec<Point>) {
        self.winners.extend(winners);
        (self.winners).sort_by_key(|it| std::cmp::Reverse(it.score.key()));
        // Copies of a try may have kept the same best point.
        self.winners.dedup_by(|a, b| a.position == b.position);
        let excess = self.winners.len().saturating_sub(MOST_WINNERS);
        self.winners.drain(..excess);
    }
}

/// The state of a race in `dim` variables whose generations keep at least `fewest` individuals.
pub(super) fn tries(dim: usize, fewest: usize) -> Tries {
    Tries::new(STAGES, LEAST_LENGTH + dim as u64, fewest / TRY_SIZE)
}

/// The individuals and the evaluations of the race that follows the `last`, if one fits in `rows`
/// and leaves half of the `remaining` evaluations to its winners.
pub(super) fn next(
    dim: usize,
    last: Option<LastEpoch>,
    rows: usize,
    remaining: f64,
) -> Option<(usize, f64)> {
    let stages = 2.0 - libm::exp2(1.0 - STAGES as f64);
    let each = stages * (TRY_SIZE as u64 * (LEAST_LENGTH + dim as u64)) as f64;
    let wanted = last.map_or(FIRST_TRIES, |last| 2 * (last.size / TRY_SIZE));
    let count = (wanted.min(rows / TRY_SIZE)).min((remaining / 2.0 / each) as usize);
    (count >= FIRST_TRIES).then_some((count * TRY_SIZE, count as f64 * each))
}
