//! A line search along the projection of x + α·d onto the bounds, by parabolic interpolation.
//!
//! It tests neither the Armijo nor the Wolfe conditions, since a derivative costs an evaluation for
//! each variable. It brackets a minimum, refines it, and takes the lowest trial if that lowers f.
//! The merit is the objective, or the violation while the iterate is infeasible.

use super::{Style, are_finite, dot};
use crate::numerics::differences::parabola;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// The first step lengths α along an L-BFGS direction.
pub(super) const LBFGS_LENGTHS: [f64; 2] = [1.0, 2.5];
/// The first step lengths along a steepest-descent direction of max norm 1.
pub(super) const GRADIENT_LENGTHS: [f64; 2] = [0.01, 0.1];

const MAX_TRIALS: usize = 32;
/// A bracketed minimum is refined until there are this many trials.
const ENOUGH_TRIALS: usize = 10;
/// A parabola's vertex is tried only if it predicts a decrease that is larger by this fraction, in a
/// precise search and in any other.
const MIN_IMPROVEMENT: [f64; 2] = [1e-4, 0.05];

#[derive(Clone, Debug)]
pub(super) struct LineSearch {
    pub gradient: Vec<f64>,
    pub direction: Vec<f64>,
    /// Sorted by step length, starting with α = 0.
    pub trials: Vec<Trial>,
    /// The score of the lowest trial with α > 0.
    pub lowest_score: Score,
    /// The step lengths that are being evaluated.
    pub lengths: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub length: f64,
    /// Δf, the merit minus that at α = 0. It is infinite at an infeasible or non-finite point.
    pub delta_f: f64,
}

impl LineSearch {
    /// `None` unless `direction` is a descent direction.
    pub fn new(gradient: &[f64], direction: Vec<f64>, lengths: &[f64]) -> Option<Self> {
        let descends = are_finite(&direction, gradient.len()) && dot(gradient, &direction) < 0.0;
        descends.then(|| Self {
            gradient: gradient.to_vec(),
            direction,
            trials: vec![Trial {
                length: 0.0,
                delta_f: 0.0,
            }],
            lowest_score: Score::WORST,
            lengths: lengths.to_vec(),
        })
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        are_finite(&self.gradient, dim)
            && are_finite(&self.direction, dim)
            && self.trials.first().map(|origin| origin.length) == Some(0.0)
            && self.lengths.iter().all(|&length| is_length(length))
    }

    pub fn point(
        &self,
        space: Space,
        origin: &[f64],
        scales: &[f64],
        length: f64,
    ) -> impl Iterator<Item = f64> {
        let offset = move |index: usize| length * self.direction[index] * scales[index];
        (0..origin.len()).map(move |index| match offset(index) {
            0.0 => origin[index],
            offset => space.snap(index, origin[index] + offset),
        })
    }

    pub fn record(&mut self, origin: &Point, scores: &[Score]) {
        for (length, &score) in std::mem::take(&mut self.lengths).into_iter().zip(scores) {
            // Adding zero turns -0 into 0.
            let delta_f = origin.merit_of(score) - origin.merit() + 0.0;
            let index = self.trials.partition_point(|each| each.length <= length);
            self.trials.insert(index, Trial { length, delta_f });
            if self.lowest_index() == index {
                self.lowest_score = score;
            }
        }
    }

    /// Chooses the next lengths, if any are worth trying.
    pub fn plan(&mut self, space: Space, origin: &[f64], scales: &[f64], style: Style) {
        let moves = |length| (origin.iter().copied()).ne(self.point(space, origin, scales, length));
        let mut lengths = self.candidates(MIN_IMPROVEMENT[usize::from(style != Style::Precise)]);
        lengths.retain(|&length| is_length(length) && moves(length));
        self.lengths = lengths;
    }

    /// The lowest trial. A tie goes to the shorter step.
    pub fn lowest(&self) -> Trial {
        self.trials[self.lowest_index()]
    }

    /// The step length after the lowest trial, if the merit is not finite there.
    pub fn barrier(&self) -> Option<f64> {
        let next = self.trials.get(self.lowest_index() + 1)?;
        (!next.delta_f.is_finite()).then_some(next.length)
    }

    fn lowest_index(&self) -> usize {
        let trials = self.trials.iter().enumerate();
        let lowest = trials.min_by(|(_, a), (_, b)| a.delta_f.total_cmp(&b.delta_f));
        lowest.map_or(0, |(index, _)| index)
    }

    fn candidates(&self, least: f64) -> Vec<f64> {
        let (trials, lowest) = (&self.trials[..], self.lowest_index());
        match (&trials[..lowest], trials[lowest], &trials[lowest + 1..]) {
            _ if trials.len() >= MAX_TRIALS => vec![],
            ([], _, [nearest, ..]) => self.backtrack(*nearest),
            ([.., first, second], last, []) => extrapolate([*first, *second, last], least),
            ([.., left], middle, [right, ..]) if trials.len() < ENOUGH_TRIALS => {
                refine([*left, middle, *right], least)
            }
            _ => vec![],
        }
    }

    fn backtrack(&self, nearest: Trial) -> Vec<f64> {
        let predicted = -dot(&self.gradient, &self.direction) * nearest.length;
        // The minimiser of the parabola through f(0), f′(0) and the nearest trial, as a fraction of
        // that trial's step. It is too short where f rises faster, so a longer one is tried too.
        let shares = match 0.5 * predicted / (nearest.delta_f + predicted) {
            share if share > 0.1 => vec![share, share / 16.0],
            share if share > 1e-6 => vec![share.sqrt(), share],
            _ => vec![0.25, 0.03, 1e-3],
        };
        shares.iter().map(|share| share * nearest.length).collect()
    }
}

fn extrapolate(trials: [Trial; 3], least: f64) -> Vec<f64> {
    let last = trials[2];
    match vertex(trials) {
        Some(vertex) if vertex.length > 1e3 * last.length => {
            vec![30.0 * last.length, 1e3 * last.length]
        }
        Some(vertex) => worthwhile(vertex, last, least),
        None => vec![4.0 * last.length, 32.0 * last.length],
    }
}

fn refine(trials @ [_, middle, right]: [Trial; 3], least: f64) -> Vec<f64> {
    if right.delta_f.is_finite() {
        return vertex(trials).map_or(vec![], |vertex| worthwhile(vertex, middle, least));
    }
    let gap = right.length - middle.length;
    vec![middle.length + gap / 3.0, middle.length + gap / 1.5]
}

fn worthwhile(vertex: Trial, lowest: Trial, least: f64) -> Vec<f64> {
    let improves = vertex.delta_f < lowest.delta_f * (1.0 + least);
    improves.then_some(vertex.length).into_iter().collect()
}

/// The minimum of the parabola through three trials, if it is convex.
fn vertex([left, middle, right]: [Trial; 3]) -> Option<Trial> {
    // Offsets are in units of the middle step length, so that very short steps do not overflow.
    let secant = |other: Trial| {
        let offset = other.length / middle.length - 1.0;
        (offset, (other.delta_f - middle.delta_f) / offset)
    };
    let (derivative, half_curvature) = parabola(secant(left), secant(right));
    let offset = -0.5 * derivative / half_curvature;
    let length = middle.length * (1.0 + offset);
    let delta_f = middle.delta_f + 0.5 * derivative * offset;
    (half_curvature > 0.0 && offset.is_finite()).then_some(Trial { length, delta_f })
}

fn is_length(length: f64) -> bool {
    length > 0.0 && length.is_finite()
}
