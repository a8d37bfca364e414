//! The search along a line that bends at the bounds.

use super::{are_finite, dot};
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// The first lengths along a Newton step.
pub(super) const NEWTON_LENGTHS: [f64; 2] = [1.0, 2.5];
/// The first lengths down a gradient of magnitude 1.
pub(super) const GRADIENT_LENGTHS: [f64; 2] = [0.01, 0.1];

const MAX_SAMPLES: usize = 32;
/// Refining a minimum that is already enclosed stops at this many samples.
const ENOUGH_SAMPLES: usize = 10;
/// A refinement must promise this share of the gain so far.
const WORTHWHILE_GAIN: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub gradient: Vec<f64>,
    pub direction: Vec<f64>,
    /// By length, starting with the origin.
    pub samples: Vec<Sample>,
    /// The score of the lowest sample other than the origin.
    pub lowest_score: Score,
    /// The lengths being evaluated.
    pub lengths: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub length: f64,
    /// The merit less that of the origin; infinite where the point is of no use.
    pub rise: f64,
}

impl Line {
    /// `None` unless `direction` leads downhill.
    pub fn new(gradient: &[f64], direction: Vec<f64>, lengths: &[f64]) -> Option<Self> {
        let descends = are_finite(&direction, gradient.len()) && dot(gradient, &direction) < 0.0;
        descends.then(|| Self {
            gradient: gradient.to_vec(),
            direction,
            samples: vec![Sample {
                length: 0.0,
                rise: 0.0,
            }],
            lowest_score: Score::WORST,
            lengths: lengths.to_vec(),
        })
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        are_finite(&self.gradient, dim)
            && are_finite(&self.direction, dim)
            && self
                .samples
                .first()
                .is_some_and(|origin| origin.length == 0.0)
            && self.lengths.iter().all(|&length| is_length(length))
    }

    pub fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    pub fn point(
        &self,
        space: Space,
        origin: &[f64],
        scales: &[f64],
        length: f64,
    ) -> impl Iterator<Item = f64> {
        (0..origin.len()).map(
            move |index| match length * self.direction[index] * scales[index] {
                0.0 => origin[index],
                offset => space.snap(index, origin[index] + offset),
            },
        )
    }

    /// Takes the scores at the lengths that were being evaluated.
    pub fn record(&mut self, origin: &Point, scores: &[Score]) {
        for (length, &score) in std::mem::take(&mut self.lengths).into_iter().zip(scores) {
            // Adding zero turns -0 into 0.
            let rise = origin.merit_of(score) - origin.merit() + 0.0;
            let index = self
                .samples
                .partition_point(|sample| sample.length <= length);
            self.samples.insert(index, Sample { length, rise });
            if self.lowest_index() == index {
                self.lowest_score = score;
            }
        }
    }

    /// Chooses the next lengths, if any are worth trying.
    pub fn plan(&mut self, space: Space, origin: &[f64], scales: &[f64]) {
        let moves = |length| {
            self.point(space, origin, scales, length)
                .ne(origin.iter().copied())
        };
        let mut lengths = self.candidates();
        lengths.retain(|&length| is_length(length) && moves(length));
        self.lengths = lengths;
    }

    /// The lowest sample, and of equals the nearest.
    pub fn lowest(&self) -> Sample {
        self.samples[self.lowest_index()]
    }

    /// The length at which the line failed, if that is what ended the descent.
    pub fn barrier(&self) -> Option<f64> {
        let next = self.samples.get(self.lowest_index() + 1)?;
        (!next.rise.is_finite()).then_some(next.length)
    }

    fn lowest_index(&self) -> usize {
        let samples = self.samples.iter().enumerate();
        let lowest = samples.min_by(|(_, a), (_, b)| a.rise.total_cmp(&b.rise));
        lowest.map_or(0, |(index, _)| index)
    }

    fn candidates(&self) -> Vec<f64> {
        let (samples, lowest) = (&self.samples[..], self.lowest_index());
        match (&samples[..lowest], samples[lowest], &samples[lowest + 1..]) {
            _ if samples.len() >= MAX_SAMPLES => vec![],
            ([], _, [nearest, ..]) => self.backtrack(*nearest),
            ([.., first, second], last, []) => extrapolate([*first, *second, last]),
            ([.., left], middle, [right, ..]) if samples.len() < ENOUGH_SAMPLES => {
                refine([*left, middle, *right])
            }
            _ => vec![],
        }
    }

    fn backtrack(&self, nearest: Sample) -> Vec<f64> {
        let promised = -dot(&self.gradient, &self.direction) * nearest.length;
        // The lowest point of the parabola with the origin's slope. Steeper walls mislead it.
        let shares = match 0.5 * promised / (nearest.rise + promised) {
            share if share > 0.1 => vec![share, share / 16.0],
            share if share > 1e-6 => vec![share.sqrt(), share],
            _ => vec![0.25, 0.03, 1e-3],
        };
        shares.iter().map(|share| share * nearest.length).collect()
    }
}

fn extrapolate(samples: [Sample; 3]) -> Vec<f64> {
    let last = samples[2];
    match vertex(samples) {
        Some(vertex) if vertex.length > 1e3 * last.length => {
            vec![30.0 * last.length, 1e3 * last.length]
        }
        Some(vertex) => worthwhile(vertex, last),
        None => vec![4.0 * last.length, 32.0 * last.length],
    }
}

fn refine(samples @ [_, middle, right]: [Sample; 3]) -> Vec<f64> {
    if right.rise.is_finite() {
        return vertex(samples).map_or(vec![], |vertex| worthwhile(vertex, middle));
    }
    let gap = right.length - middle.length;
    vec![middle.length + gap / 3.0, middle.length + gap / 1.5]
}

fn worthwhile(vertex: Sample, lowest: Sample) -> Vec<f64> {
    let promises = vertex.rise < lowest.rise * (1.0 + WORTHWHILE_GAIN);
    promises.then_some(vertex.length).into_iter().collect()
}

/// The lowest point of the parabola through three samples, if it opens upward.
fn vertex([left, middle, right]: [Sample; 3]) -> Option<Sample> {
    // In units of the middle length, so that very short lines do not overflow.
    let secant = |other: Sample| {
        let offset = other.length / middle.length - 1.0;
        (offset, (other.rise - middle.rise) / offset)
    };
    let ((before, falling), (after, rising)) = (secant(left), secant(right));
    let bend = (rising - falling) / (after - before);
    let slope = falling - bend * before;
    let offset = -0.5 * slope / bend;
    (bend > 0.0 && offset.is_finite()).then_some(Sample {
        length: middle.length * (1.0 + offset),
        rise: middle.rise + 0.5 * slope * offset,
    })
}

fn is_length(length: f64) -> bool {
    length > 0.0 && length.is_finite()
}
