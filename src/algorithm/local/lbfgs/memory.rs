//! The inverse Hessian, held as the moves and the changes of gradient that built it.
//!
//! Up to a few hundred variables the memory holds several moves for each of them, which does as
//! well as a dense matrix and lets the starting matrix follow the latest curvature.

use std::collections::VecDeque;

use super::{are_finite, dot, magnitude};

/// The most numbers in all moves together, unless that leaves fewer than [`MIN_PAIRS`].
const MAX_NUMBERS: usize = 1 << 18;
const MIN_PAIRS: usize = 8;
const PAIRS_PER_VARIABLE: usize = 4;
/// A pair closer than this to a right angle is rounding noise.
const MIN_COSINE: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Oldest first.
    pub pairs: VecDeque<Pair>,
    /// The last move, until the gradient at its end is known.
    pub last_move: Option<Move>,
}

#[derive(Clone, Debug)]
pub(super) struct Move {
    pub displacement: Vec<f64>,
    pub gradient_before: Vec<f64>,
    /// How far the merit fell.
    pub gain: f64,
}

/// Both vectors have magnitude 1, so that no scale of the objective overflows their products.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub displacement: Vec<f64>,
    pub gradient_change: Vec<f64>,
    /// The displacement's true magnitude over that of the change.
    pub ratio: f64,
}

impl Memory {
    pub fn is_consistent(&self, dim: usize) -> bool {
        let fits = |pair: &Pair| {
            are_finite(&pair.displacement, dim) && are_finite(&pair.gradient_change, dim)
        };
        let move_fits =
            |last: &Move| last.displacement.len() == dim && last.gradient_before.len() == dim;
        self.pairs.iter().all(fits) && self.last_move.iter().all(move_fits)
    }

    /// Learns from the last move, given the gradient at its end.
    pub fn learn(&mut self, gradient: &[f64]) {
        let Some(last) = self.last_move.take() else {
            return;
        };
        let change = gradient.iter().zip(&last.gradient_before);
        let (gradient_change, change) = normalised(change.map(|(new, old)| new - old).collect());
        let (displacement, distance) = normalised(last.displacement);
        let ratio = distance / change;
        if !(ratio.is_normal() && dot(&displacement, &gradient_change) > MIN_COSINE) {
            return;
        }
        let dim = gradient.len();
        if self.pairs.len()
            >= (PAIRS_PER_VARIABLE * dim)
                .min(MAX_NUMBERS / dim)
                .max(MIN_PAIRS)
        {
            self.pairs.pop_front();
        }
        self.pairs.push_back(Pair {
            displacement,
            gradient_change,
            ratio,
        });
    }

    /// The inverse of the curvature that the latest move met.
    pub fn inverse_curvature(&self) -> Option<f64> {
        let Pair {
            displacement,
            gradient_change: change,
            ratio,
        } = self.pairs.back()?;
        Some(ratio * dot(displacement, change) / dot(change, change))
    }

    /// The Newton step in the variables listed in `free`, or `None` if nothing is known of them.
    pub fn newton_step(&self, gradient: &[f64], free: &[usize]) -> Option<Vec<f64>> {
        let dot = |a: &[f64], b: &[f64]| free.iter().map(|&i| a[i] * b[i]).sum::<f64>();
        let add = |sum: &mut [f64], weight: f64, term: &[f64]| {
            free.iter().for_each(|&i| sum[i] += weight * term[i]);
        };
        let mut step = vec![0.0; gradient.len()];
        add(&mut step, -1.0, gradient);
        let mut used = Vec::new();
        for pair in self.pairs.iter().rev() {
            let overlap = dot(&pair.displacement, &pair.gradient_change);
            if overlap > MIN_COSINE {
                let weight = dot(&pair.displacement, &step) / overlap;
                add(&mut step, -weight, &pair.gradient_change);
                used.push((pair, overlap, weight));
            }
        }
        let &(latest, overlap, _) = used.first()?;
        let start = latest.ratio * overlap / dot(&latest.gradient_change, &latest.gradient_change);
        step.iter_mut().for_each(|value| *value *= start);
        for &(pair, overlap, weight) in used.iter().rev() {
            let correction = dot(&pair.gradient_change, &step) / overlap;
            add(
                &mut step,
                pair.ratio * weight - correction,
                &pair.displacement,
            );
        }
        Some(step)
    }
}

/// The vector divided by its magnitude, and that magnitude.
pub(super) fn normalised(mut values: Vec<f64>) -> (Vec<f64>, f64) {
    let size = magnitude(&values);
    values.iter_mut().for_each(|value| *value /= size);
    (values, size)
}
