//! Whether a ridge lies between two points: the hill-valley test of Ursem (1999).

use rand::RngExt;

use crate::algorithm::common::stream::Stream;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// Values within so many roundings of each other are level.
const LEVEL: f64 = 64.0;

/// Where terms cancel, rounding is far coarser than the value shows. It is measured at so many points,
/// in pairs on opposite sides of a place, and a ridge must be so many times the range of their means.
pub(super) const PROBES: usize = 24;
const CLEARANCE: f64 = 6.0;

/// In each variable they lie within this share of the crossing, or else between so many of the finest steps.
const PROBE_SHARE: f64 = 1.0 / 64.0;
const PROBE_STEPS: [f64; 2] = [1.0, 8.0];

#[derive(Clone, Debug)]
pub(super) struct Crossing {
    /// The worse end, and the position of the better.
    pub from: Point,
    pub to: Vec<f64>,
    /// The shares of the way that are yet to be tried, the next one last.
    pub shares: Vec<f64>,
    pub has_ridge: bool,
}

impl Crossing {
    /// Tries so many evenly spaced places, from the middle outward.
    pub fn even(from: Point, to: Vec<f64>, count: usize) -> Self {
        let mut shares: Vec<_> = (1..=count)
            .map(|place| place as f64 / (count + 1) as f64)
            .collect();
        shares.sort_by(|a, b| (b - 0.5).abs().total_cmp(&(a - 0.5).abs()));
        Self {
            from,
            to,
            shares,
            has_ridge: false,
        }
    }

    /// For an end that may be a minimum, whose rim is then close to it, however low the rest lies.
    pub fn closing_in(from: Point, to: Vec<f64>) -> Self {
        let shares = vec![0.001, 0.008, 0.75, 0.05, 0.23, 0.5];
        Self {
            from,
            to,
            shares,
            has_ridge: false,
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        (self.from.position.len(), self.to.len()) == (dim, dim) && !self.is_over()
    }

    pub fn is_over(&self) -> bool {
        self.has_ridge || self.shares.is_empty()
    }

    /// Appends the next place.
    pub fn propose(&self, space: Space, points: &mut Vec<f64>) {
        let share = self.shares.last().copied().unwrap_or(0.5);
        let ends = self.from.position.iter().zip(&self.to).zip(space.variables);
        points.extend(ends.enumerate().map(|(index, ((&from, &to), variable))| {
            let value = if from == to {
                from
            } else {
                variable.between(from, to, share)
            };
            space.snap(
                index,
                if variable.integer {
                    value.round()
                } else {
                    value
                },
            )
        }));
    }

    /// Appends [`PROBES`] points that differ from the next place only in their last digits. A variable
    /// that both ends share stays put, since it may rest on a bound or a jump.
    pub fn propose_probes(&self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        let (mut place, mut generator) = (Vec::new(), stream.generator());
        self.propose(space, &mut place);
        let reach = |(&from, &to): (&f64, &f64)| {
            let [least, most] =
                PROBE_STEPS.map(|steps| steps * space.finest_step(from.abs().max(to.abs())));
            f64::from(from != to) * (PROBE_SHARE * (to - from).abs()).clamp(least, most)
        };
        let reaches: Vec<_> = self.from.position.iter().zip(&self.to).map(reach).collect();
        for _ in 0..PROBES / 2 {
            let mut shifted = |index: usize| {
                space.shift(
                    index,
                    place[index],
                    reaches[index] * generator.random_range(-1.0..1.0),
                )
            };
            let near: Vec<_> = (0..place.len()).map(&mut shifted).collect();
            // Twice as far, since errors of rounding often cancel at equal distances.
            let far =
                |index: usize| space.shift(index, place[index], 2.0 * (place[index] - near[index]));
            points.extend(near.iter().copied().chain((0..place.len()).map(far)));
        }
    }

    /// Whether a place with this score lies above both ends.
    pub fn is_above(&self, space: Space, score: Score) -> bool {
        let Score { value, violation } = self.from.score;
        let value = value + LEVEL * space.rounding(value);
        Score { value, violation }.beats(score)
    }

    /// Takes the score of the next place, or those of its probes.
    pub fn learn(&mut self, space: Space, scores: &[Score]) {
        self.shares.pop();
        let lowest = Score {
            value: lowest_likely(scores, |score| score.value),
            violation: lowest_likely(scores, |score| score.violation).max(0.0),
        };
        self.has_ridge = self.is_above(space, lowest);
    }
}

/// The least that rounding could make of a number. A true slope cancels in the weighted mean of a pair.
fn lowest_likely(scores: &[Score], number: fn(&Score) -> f64) -> f64 {
    let means = scores
        .chunks_exact(2)
        .map(|pair| number(&pair[0]) + (number(&pair[1]) - number(&pair[0])) / 3.0);
    let means = means.filter(|mean| mean.is_finite());
    let [low, high] = [f64::min, f64::max].map(|pick| means.clone().reduce(pick).unwrap_or(0.0));
    let least = scores.iter().map(number).fold(f64::NAN, f64::min);
    least - CLEARANCE * (high - low)
}
