//! An adaptive penalty, which lets a population travel along a thin feasible set.
//!
//! Ranking and selection use `value + penalty · violation`. Under too high a penalty only the
//! violation decides, and the population freezes wherever it meets the set. Under too low a one it
//! settles outside. So the penalty is steered until the best quarter violates a little less than
//! the best half. The constants were chosen on Hock and Schittkowski's problems.

use super::stream::Stream;
use crate::problem::Precision;
use crate::problem::score::{Score, Scores};

/// The fraction of its budget after which a population drops the penalty.
pub(crate) const END: f64 = 0.8;

/// With bursts, the most individuals whose scores steer the penalty.
pub(crate) const SAMPLE: usize = 128;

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

    /// Like [`next`](Self::next), from a [`sample`] and the population's best raw score, `nearest`.
    /// The device takes the same step within a burst, so the sums are integers, and the factor is
    /// 1 + `RATE`·(r − `BALANCE`), times 1.5 for `STRAYED_RISE`, in units of 2⁻¹².
    /// Twin, to the bit: `steer_penalty` in `shaders/ranking/penalty.wgsl`.
    pub fn next_from_sample(
        self,
        sample: &[Score],
        nearest: Score,
        precision: Precision,
        progress: f64,
    ) -> Option<Self> {
        let key = |score| self.apply_rounded(score, precision).key();
        let places = (0..sample.len()).filter(|&place| is_finite(&sample[place]));
        let mut all: Vec<_> = places.map(|place| (key(sample[place]), place)).collect();
        let (size, nearest_key) = (all.len(), key(nearest));
        let violation = |&(_, place): &(_, usize)| sample[place].violation;
        let whole = all.iter().map(violation).sum::<f64>() / size as f64;
        if progress >= END || nearest.violation > (1.0 - MIN_SPREAD) * whole {
            return None;
        }
        let Some(&(_, leader)) = all.iter().min() else {
            return Some(self);
        };
        let ahead = all.iter().filter(|(other, _)| *other < nearest_key).count();
        let (halves, quarters) = (size.div_ceil(2), size.div_ceil(4));
        all.select_nth_unstable(halves - 1);
        all[..halves].select_nth_unstable(quarters - 1);
        let greatest = all[..halves].iter().map(violation).fold(0.0, f64::max);
        // A violation's leading 16 bits, in the units of the greatest.
        let amount = |violation: f64| {
            let (bits, is_normal) = (violation.to_bits(), violation >= least_normal(precision));
            let shift = (greatest.to_bits() >> 52).saturating_sub(bits >> 52);
            u64::from(is_normal) * ((bits >> 37 & 0x7fff | 0x8000) >> shift.min(16))
        };
        let [half, quarter] = [halves, quarters]
            .map(|count| all[..count].iter().map(violation).map(amount).sum::<u64>());
        let rise = (quarter * halves as u64 / quarters as u64 * 819).checked_div(half);
        let strayed =
            2 * halves as u64 * amount(nearest.violation) > half && 20 * ahead >= 3 * size;
        let factor = rise.map_or(4096, |rise| 3457 + rise) * (2 + u64::from(strayed)) / 2;
        let penalty = self.penalty as f32 * (factor as f32 / 4096.0);
        Some(Self {
            penalty: penalty.clamp(MIN_PENALTY as f32, MAX_PENALTY as f32).into(),
            best: if ahead > 0 { sample[leader] } else { nearest },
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

    /// Like [`apply`](Self::apply), in the arithmetic of a device, so that the host and the device
    /// rank alike. The least penalty is so large that a subnormal value cannot change the sum.
    /// Twin, to the bit: `ranking_score` in `shaders/ranking/penalty.wgsl`.
    #[inline]
    pub fn apply_rounded(self, score: Score, precision: Precision) -> Score {
        let [slack, weight] = [self.slack, self.penalty].map(|each| f64::from(each as f32));
        if !(score.violation > 0.0 && score.violation <= slack && score.value.is_finite()) {
            return score;
        }
        let least_normal = least_normal(precision);
        let penalty = precision.round(weight * score.violation.max(least_normal));
        let penalty = penalty.max(8.0 * least_normal / precision.epsilon());
        Score {
            value: precision.round(score.value + penalty),
            violation: 0.0,
        }
    }
}

/// The scores of at most [`SAMPLE`] evenly spaced individuals. The `stream` of the generation that
/// is steered shifts them, so that the errors of successive samples cancel.
/// Twin: `sampled_score` in `shaders/ranking/penalty.wgsl`.
pub(crate) fn sample(scores: Scores, stream: Stream) -> Vec<Score> {
    let size = scores.len();
    let (count, shift) = (size.min(SAMPLE), stream.words()[0] as usize % size.max(1));
    let indices = (0..count).map(|place| (place * size + shift) / count);
    indices.map(|index| scores.get(index)).collect()
}

fn finite(scores: Scores) -> impl Iterator<Item = Score> {
    scores.iter().filter(is_finite)
}

fn is_finite(score: &Score) -> bool {
    score.value.is_finite() && score.violation.is_finite()
}

fn least_normal(precision: Precision) -> f64 {
    match precision {
        Precision::F32 => f32::MIN_POSITIVE.into(),
        Precision::F64 => f64::MIN_POSITIVE,
    }
}

fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let index = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(index, f64::total_cmp).1)
}
