//! The curvature of the Lagrangian, by BFGS with the damping of Powell, 1978.

use super::model::Model;
use super::quadratic::conjugate_basis;
use super::{add_multiple, dot, magnitude};

/// The least share of its curvature that a direction keeps in one update.
const DAMPING: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub(super) struct Hessian {
    /// Empty until it is needed, and after a reset.
    pub matrix: Vec<f64>,
    pub is_trained: bool,
    pub last_move: Option<Move>,
}

#[derive(Clone, Debug)]
pub(super) struct Move {
    pub origin: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// The gradient of the Lagrangian at the origin, in the user's units, as scales change.
    pub gradient: Vec<f64>,
}

impl Hessian {
    pub fn is_consistent(&self, dim: usize, rows: usize) -> bool {
        (self.matrix.is_empty() || self.matrix.len() == dim * dim)
            && self.last_move.as_ref().is_none_or(|last| {
                [last.origin.len(), last.gradient.len()] == [dim; 2]
                    && last.multipliers.len() == rows
            })
    }

    /// Directions that are orthonormal under the matrix, which starts afresh if it has none.
    pub fn basis(&mut self, model: &Model) -> Option<Vec<Vec<f64>>> {
        let dim = model.position.len();
        let known = conjugate_basis(&self.matrix, dim).filter(|basis| !basis.is_empty());
        known.or_else(|| {
            let slope = magnitude(model.gradient(0));
            self.fill(dim, if slope > 0.0 { 4.0 * slope } else { 1.0 });
            self.is_trained = false;
            conjugate_basis(&self.matrix, dim)
        })
    }

    fn fill(&mut self, dim: usize, curvature: f64) {
        self.matrix = vec![0.0; dim * dim];
        let diagonal = self.matrix.iter_mut().step_by(dim + 1);
        diagonal.for_each(|entry| *entry = curvature);
    }

    /// Notes the point that the search is about to leave.
    pub fn depart(&mut self, model: &Model, multipliers: Vec<f64>) {
        self.last_move = Some(Move {
            origin: model.position.clone(),
            gradient: lagrangian_gradient(model, &multipliers),
            multipliers,
        });
    }

    /// Learns from the gradients at the end of the last move.
    pub fn arrive(&mut self, model: &Model) {
        let Some(last) = self.last_move.take().filter(|_| !self.matrix.is_empty()) else {
            return;
        };
        let (dim, gradient) = (
            last.origin.len(),
            lagrangian_gradient(model, &last.multipliers),
        );
        let step = model.step_between(&last.origin, &model.position);
        let mut change: Vec<_> = (0..dim)
            .map(|index| (gradient[index] - last.gradient[index]) * model.scales[index])
            .collect();
        let measured = dot(&step, &change);
        if !self.is_trained && measured > 0.0 {
            // Oren and Luenberger, 1974. A flat move says little about the other directions.
            self.fill(
                dim,
                (measured / dot(&step, &step)).max(0.01 * self.matrix[0]),
            );
        }
        self.is_trained = true;
        let mut image: Vec<_> = self.matrix.chunks(dim).map(|row| dot(row, &step)).collect();
        let ratio = measured / dot(&step, &image);
        if 0.0 < ratio && ratio < 0.5 {
            // BFGS is slow to forget the large curvature of a distant start (Al-Baali, 1998).
            let entries = self.matrix.iter_mut().chain(&mut image);
            entries.for_each(|entry| *entry *= ratio.max(0.3));
        }
        let expected = dot(&step, &image);
        if measured < DAMPING * expected {
            let share = (1.0 - DAMPING) * expected / (expected - measured);
            for (change, image) in change.iter_mut().zip(&image) {
                *change = share * *change + (1.0 - share) * image;
            }
        }
        let measured = dot(&step, &change);
        if measured > 0.0 && expected > 0.0 {
            for (index, row) in self.matrix.chunks_mut(dim).enumerate() {
                add_multiple(row, change[index] / measured, &change);
                add_multiple(row, -image[index] / expected, &image);
            }
        }
    }
}

fn lagrangian_gradient(model: &Model, multipliers: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; model.position.len()];
    for (row, &multiplier) in multipliers.iter().enumerate() {
        add_multiple(&mut sum, multiplier, model.gradient(row));
    }
    sum.iter().zip(&model.scales).map(|(a, b)| a / b).collect()
}
