//! A backtracking line search on the ℓ₁ merit function, along the arc x + α·d + α²·d̂.
//! A row is the objective or one constraint, and a point's values are those of all its rows.

use super::model::LinearModel;
use super::{add_multiple, are_finite};
use crate::numerics::space::Space;

/// The step lengths α of the second batch. The first batch is α = 1 alone.
const LENGTHS: [f64; 3] = [1.0, 0.45, 0.18];
/// Each further batch multiplies the step lengths by this factor.
const SHRINKAGE: f64 = 0.06;

#[derive(Clone, Debug)]
pub(super) struct ArcSearch {
    /// d, the solution of the subproblem.
    pub step: Vec<f64>,
    /// d̂, the second-order correction. It is zero until the full step has failed.
    pub correction: Vec<f64>,
    /// The Lagrange multipliers λ. They are empty for a restoration step.
    pub multipliers: Vec<f64>,
    /// How far inside each constraint the step aims, as a fraction of the row's magnitude.
    pub margin: f64,
    /// The decrease in merit that the linearisation predicts for the full step.
    pub predicted: f64,
    /// The batches in which no trial was accepted.
    pub failures: u32,
}

impl ArcSearch {
    pub fn is_consistent(&self, dim: usize, rows: usize) -> bool {
        [self.step.len(), self.correction.len()] == [dim; 2]
            && [0, rows].contains(&self.multipliers.len())
    }

    pub fn restores(&self) -> bool {
        self.multipliers.is_empty()
    }

    pub fn lengths(&self) -> Vec<f64> {
        let Some(shrinkings) = self.failures.checked_sub(1) else {
            return vec![1.0];
        };
        let longest = libm::pow(SHRINKAGE, shrinkings.into());
        LENGTHS.iter().map(|length| length * longest).collect()
    }

    pub fn points(&self, space: Space, model: &LinearModel) -> Vec<f64> {
        let point = |length: f64| {
            let mut step: Vec<_> = self.step.iter().map(|part| length * part).collect();
            add_multiple(&mut step, length * length, &self.correction);
            model.point(space, &step)
        };
        self.lengths().into_iter().flat_map(point).collect()
    }

    /// The decrease from the iterate to `values` in the merit function f + Σ μ_i·violation_i, where
    /// μ is `penalties`. The merit of a restoration step is the distance to feasibility.
    pub fn decrease(&self, model: &LinearModel, penalties: &[f64], values: &[f64]) -> f64 {
        if !are_finite(values) {
            return f64::NEG_INFINITY;
        }
        let (before, margin) = (&model.values, self.margin);
        if self.restores() {
            return model.distance(before, margin) - model.distance(values, margin);
        }
        let penalty_decrease = (1..values.len()).map(|row| {
            let violation = |value| model.violation(row, value, margin);
            penalties[row] * (violation(before[row]) - violation(values[row]))
        });
        before[0] - values[0] + penalty_decrease.sum::<f64>()
    }
}
