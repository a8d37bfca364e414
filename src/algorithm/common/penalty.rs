//! Trading small violations against the value, so that a population can travel along a thin
//! feasible set.
//!
//! It ranks and judges by `value + penalty · violation`. Under too high a penalty only the
//! violation decides, and the population freezes wherever it meets the set. Under too low a one it
//! settles outside. So the penalty is steered until the best quarter violates a little less than
//! the best half. The constants were chosen on Hock and Schittkowski's problems.

use crate::problem::score::{Score, Scores};

/// The share of its budget after which a population enforces the constraints.
const END: f64 = 0.8;

/// The mean violation of the best quarter over that of the best half: what is aimed at, and how
/// fast the penalty's logarithm follows the miss.
const BALANCE: f64 = 0.78;
const RATE: f64 = 0.2;

/// A population has strayed if none violates less than half of that mean, and the one that
/// violates least is not among this share of the best. The logarithm then rises so much more.
const LEADING_SHARE: f64 = 0.15;
const STRAYED_RISE: f64 = 0.4;

/// Violations that differ by less than this share have nothing left to trade.
const LEVEL: f64 = 1e-3;

/// The engines take its numbers as f32s.
const LEAST: f64 = 1e-36;
const MOST: f64 = 1e36;

/// The default relaxes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Relaxation {
    /// The greatest violation that is traded: the first population's.
    pub slack: f64,
    pub penalty: f64,
    /// The score of the individual that ranked first.
    pub leader: Score,
}

impl Relaxation {
    /// For a first population, unless it shows no trade to be made.
    pub fn begin(scores: Scores) -> Option<Self> {
        let mut values: Vec<_> = finite(scores).map(|score| score.value).collect();
        let violations = finite(scores).map(|score| score.violation);
        let mut violations: Vec<_> = violations.filter(|&each| each > 0.0).collect();
        let spread = quantile(&mut values, 0.75)? - quantile(&mut values, 0.25)?;
        let penalty = spread / quantile(&mut violations, 0.5)?;
        (LEAST..=MOST).contains(&penalty).then_some(Self {
            slack: quantile(&mut violations, 1.0)?.min(MOST),
            penalty,
            leader: Score::WORST,
        })
    }

    /// For the generation after the one with these scores, or `None` from then on.
    pub fn next(self, scores: Scores, progress: f64) -> Option<Self> {
        let keyed = finite(scores).map(|score| (self.apply(score).key(), score));
        let mut all: Vec<_> = keyed.collect();
        let &(key, nearest) = all.iter().min_by_key(|(_, score)| score.key())?;
        let leader = all.iter().min_by_key(|(key, _)| key)?.1;
        let ahead = all.iter().filter(|(other, _)| *other < key).count();
        let size = all.len();
        let [whole, half, quarter] = [1, 2, 4].map(|parts| {
            let count = size.div_ceil(parts);
            all.select_nth_unstable_by_key(count - 1, |(key, _)| *key);
            all.truncate(count);
            all.iter().map(|(_, score)| score.violation).sum::<f64>() / count as f64
        });
        if progress >= END || nearest.violation > (1.0 - LEVEL) * whole {
            return None;
        }
        let strayed = nearest.violation > half / 2.0 && ahead as f64 >= LEADING_SHARE * size as f64;
        let rise = match half > 0.0 && half.is_finite() {
            true => RATE * (quarter / half - BALANCE).min(1.0),
            false => 0.0,
        };
        let rise = rise + if strayed { STRAYED_RISE } else { 0.0 };
        Some(Self {
            penalty: (self.penalty * libm::exp(rise)).clamp(LEAST, MOST),
            leader,
            ..self
        })
    }

    /// Whether an infeasible point leads that is better than the `last` leader.
    pub fn gained_on(self, last: Self) -> bool {
        self.leader.violation > 0.0 && last.apply(self.leader).beats(last.apply(last.leader))
    }

    /// What one of `size` individuals is judged by. The later half are ever stricter, up to 81
    /// times, and hold the ground near the feasible set while the penalty is too low.
    /// Twin: `relax` in `shaders/survival/relaxed.wgsl`.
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
