//! The hill-valley test of Ursem (1999): two points are in different basins if a point between
//! them, a hill, is worse than both. Unlike there, a hill must exceed the rounding error and the
//! objective's own noise.

use rand::RngExt;

use super::{UnitBox, roughness};
use crate::algorithm::common::stream::Stream;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// A hill must exceed the worse end by this multiple of the value's rounding error.
const HILL_MARGIN: f64 = 64.0;

/// Cancellation can make the error far larger than the value suggests. `PROBES` points, in pairs on
/// opposite sides of a test point, measure it: a hill must exceed `CLEARANCE` times their range.
pub(super) const PROBES: usize = 24;
const CLEARANCE: f64 = 6.0;

/// A probe's largest offset is this fraction of the segment, clamped to `PROBE_STEPS` finest steps.
const PROBE_SHARE: f64 = 1.0 / 64.0;
const PROBE_STEPS: [f64; 2] = [1.0, 8.0];

#[derive(Clone, Debug)]
pub(super) struct HillValleyTest {
    /// The segment's worse end, and `to`, the position of its better end.
    pub from: Point,
    pub to: Vec<f64>,
    /// The remaining test points, as fractions of the segment. The next is last.
    pub shares: Vec<f64>,
    pub has_hill: bool,
}

impl HillValleyTest {
    fn new(from: Point, to: Vec<f64>, shares: Vec<f64>) -> Self {
        Self {
            from,
            to,
            shares,
            has_hill: false,
        }
    }

    /// A test of `count` evenly spaced points, from the middle outward.
    pub fn even(from: Point, to: Vec<f64>, count: usize) -> Self {
        let mut shares: Vec<_> = (1..=count)
            .map(|index| index as f64 / (count + 1) as f64)
            .collect();
        shares.sort_by(|a, b| (b - 0.5).abs().total_cmp(&(a - 0.5).abs()));
        Self::new(from, to, shares)
    }

    /// A test that closes in on `from`: if that is a minimum, the rim of its basin may be very
    /// near.
    pub fn closing_in(from: Point, to: Vec<f64>) -> Self {
        Self::new(from, to, vec![0.001, 0.008, 0.75, 0.05, 0.23, 0.5])
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        (self.from.position.len(), self.to.len()) == (dim, dim) && !self.is_over()
    }

    pub fn is_over(&self) -> bool {
        self.has_hill || self.shares.is_empty()
    }

    /// Appends the next test point.
    pub fn propose(&self, space: Space, points: &mut Vec<f64>) {
        let share = self.shares.last().copied().unwrap_or(0.5);
        let ends = self.from.position.iter().zip(&self.to).zip(space.variables);
        points.extend(ends.enumerate().map(|(index, ((&from, &to), variable))| {
            let value = match from == to {
                true => from,
                false => variable.between(from, to, share),
            };
            let rounded = variable.integer.then(|| value.round());
            space.snap(index, rounded.unwrap_or(value))
        }));
    }

    /// Appends [`PROBES`] points that differ from the next test point only in their last digits. A
    /// variable on which the ends agree stays fixed, since it may lie on a bound or a
    /// discontinuity.
    pub fn propose_probes(&self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        let (mut centre, mut generator) = (Vec::new(), stream.generator());
        self.propose(space, &mut centre);
        let reach = |(&from, &to): (&f64, &f64)| {
            let [least, most] =
                PROBE_STEPS.map(|steps| steps * space.finest_step(from.abs().max(to.abs())));
            f64::from(from != to) * (PROBE_SHARE * (to - from).abs()).clamp(least, most)
        };
        let reaches: Vec<_> = self.from.position.iter().zip(&self.to).map(reach).collect();
        for _ in 0..PROBES / 2 {
            let mut shifted = |index: usize| {
                let offset = reaches[index] * generator.random_range(-1.0..1.0);
                space.shift(index, centre[index], offset)
            };
            let near: Vec<_> = (0..centre.len()).map(&mut shifted).collect();
            // The opposite probe is twice as far, since rounding errors often cancel by symmetry.
            let far = |index: usize| {
                space.shift(index, centre[index], 2.0 * (centre[index] - near[index]))
            };
            points.extend(near.iter().copied().chain((0..centre.len()).map(far)));
        }
    }

    /// Appends a [scan](roughness) through the next test point.
    pub fn propose_scan(&self, unit_box: &UnitBox, spacing: f64, points: &mut Vec<f64>) {
        let mut centre = Vec::new();
        self.propose(unit_box.space, &mut centre);
        let ends = [&self.from.position[..], &self.to];
        roughness::propose(unit_box, &centre, ends, spacing, points);
    }

    /// Whether a test point with this score is worse than both ends.
    pub fn is_above(&self, space: Space, score: Score) -> bool {
        let Score { value, violation } = self.from.score;
        let value = value + HILL_MARGIN * space.rounding(value);
        Score { value, violation }.beats(score)
    }

    /// Takes the score of the next test point.
    pub fn learn(&mut self, space: Space, score: Score) {
        self.shares.pop();
        self.has_hill = self.is_above(space, score);
    }
}

/// The best score that a test point may really have, given the scores of its probes.
pub(super) fn best_likely(scores: &[Score]) -> Score {
    Score {
        value: lowest_likely(scores, |score| score.value),
        violation: lowest_likely(scores, |score| score.violation).max(0.0),
    }
}

/// A lower bound on `number` that allows for rounding error, which is estimated from the range of
/// the pairs' means. The weights 2/3 and 1/3 cancel the linear term within a pair.
fn lowest_likely(scores: &[Score], number: fn(&Score) -> f64) -> f64 {
    let means = scores
        .chunks_exact(2)
        .map(|pair| number(&pair[0]) + (number(&pair[1]) - number(&pair[0])) / 3.0);
    let means = means.filter(|mean| mean.is_finite());
    let [low, high] = [f64::min, f64::max].map(|pick| means.clone().reduce(pick).unwrap_or(0.0));
    let least = scores.iter().map(number).fold(f64::NAN, f64::min);
    least - CLEARANCE * (high - low)
}
