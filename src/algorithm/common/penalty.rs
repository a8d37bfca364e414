//! An adaptive penalty, which lets a population travel along a thin feasible set.
//!
//! Ranking and selection use `value + penalty · violation`. Under too high a penalty only the
//! violation decides, and the population freezes wherever it meets the set. Under too low a one it
//! settles outside. So the penalty is steered until the best quarter violates a little less than
//! the best half. The constants were chosen on Hock and Schittkowski's problems.

use crate::problem::score::{Score, Scores};

/// The fraction of its budget after which a population drops the penalty.
const END: f64 = 0.8;

/// Each generation adds `RATE`·(r − `BALANCE`) to ln(penalty), where r is the mean violation of the
/// best quarter divided by that of the best half.
const BALANCE: f64 = 0.78;
const RATE: f64 = 0.2;

/// ln(penalty) rises by `STRAYED_RISE` more if the least violation is above half of the best half's
/// mean, and its individual does not rank among the best `LEADING_SHARE` of the population.
const LEADING_SHARE: f64 = 0.15;
const STRAYED_RISE: f64 = 0.4;

/// The penalty is dropped once the least violation is within this fraction of the mean violation.
const MIN_SPREAD: f64 = 1e-3;

/// The penalty's limits, which keep it within the f32 that the engines take.
const MIN_PENALTY: f64 = 1e-36;
const MAX_PENALTY: f64 = 1e36;

/// The default penalises nothing, so that feasibility ranks first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct AdaptivePenalty {
    /// The greatest violation that is penalised, and not ranked last: the initial population's.
    pub slack: f64,
    pub penalty: f64,
    /// The raw score of the individual with the best penalised score.
    pub best: Score,
}

impl AdaptivePenalty {
    /// Starts at the values' interquartile range over the median violation, if that is usable.
    pub fn begin(scores: Scores) -> Option<Self> {
        let mut values: Vec<_> = finite(scores).map(|score| score.value).collect();
        let violations = finite(scores).map(|score| score.violation);
        let mut violations: Vec<_> = violations.filter(|&each| each > 0.0).collect();
        let spread = quantile(&mut values, 0.75)? - quantile(&mut values, 0.25)?;
        let penalty = spread / quantile(&mut violations, 0.5)?;
        (MIN_PENALTY..=MAX_PENALTY)
            .contains(&penalty)
            .then_some(Self {
                slack: quantile(&mut violations, 1.0)?.min(MAX_PENALTY),
                penalty,
                best: Score::WORST,
            })
    }

    /// The penalty for the generation after the one with these scores. `None` drops it for good.
    pub fn next(self, scores: Scores, progress: f64) -> Option<Self> {
        let keyed = finite(scores).map(|score| (self.apply(score).key(), score));
        let mut all: Vec<_> = keyed.collect();
        let &(key, nearest) = all.iter().min_by_key(|(_, score)| score.key())?;
        let best = all.iter().min_by_key(|(key, _)| key)?.1;
        let ahead = all.iter().filter(|(other, _)| *other < key).count();
        let size = all.len();
        let [whole, half, quarter] = [1, 2, 4].map(|parts| {
            let count = size.div_ceil(parts);
            all.select_nth_unstable_by_key(count - 1, |(key, _)| *key);
            all.truncate(count);
            all.iter().map(|(_, score)| score.violation).sum::<f64>() / count as f64
        });
        if progress >= END || nearest.violation > (1.0 - MIN_SPREAD) * whole {
            return None;
        }
        let strayed = nearest.violation > half / 2.0 && ahead as f64 >= LEADING_SHARE * size as f64;
        let log_change = match half > 0.0 && half.is_finite() {
            true => RATE * (quarter / half - BALANCE).min(1.0),
            false => 0.0,
        };
        let log_change = log_change + if strayed { STRAYED_RISE } else { 0.0 };
        Some(Self {
            penalty: (self.penalty * libm::exp(log_change)).clamp(MIN_PENALTY, MAX_PENALTY),
            best,
            ..self
        })
    }

    /// Whether the best point is infeasible and, under the `last` penalty, beats the last best.
    pub fn gained_on(self, last: Self) -> bool {
        self.best.violation > 0.0 && last.apply(self.best).beats(last.apply(last.best))
    }

    /// The penalty for one of `size` individuals. Over the second half it grows to 81 times, which
    /// keeps some individuals near the feasible set while the common penalty is too low.
    /// Twin: `penalise` in `shaders/survival/penalised.wgsl`.
    #[inline]
    pub fn for_individual(self, individual: u32, size: u32) -> Self {
        let root = (4.0 * f64::from(individual) / f64::from(size) - 1.0).max(1.0);
        let penalty = self.penalty * (root * root) * (root * root);
        Self { penalty, ..self }
    }

    #[inline]
    pub fn apply(self, score: Score) -> Score {
        let Score { value, violation } = score;
        match violation > 0.0 && violation <= self.slack && value.is_finite() {
            true => Score {
                value: value + self.penalty * violation,
                violation: 0.0,
            },
            false => score,
        }
    }
}

fn finite(scores: Scores) -> impl Iterator<Item = Score> {
    let is_finite = |score: &Score| score.value.is_finite() && score.violation.is_finite();
    scores.iter().filter(is_finite)
}

fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let index = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(index, f64::total_cmp).1)
}
