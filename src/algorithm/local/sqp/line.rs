//! The search along a step, bent to follow the constraints once the straight step has failed.

use super::model::Model;
use super::{add_multiple, are_finite};
use crate::numerics::space::Space;

/// The lengths of the second batch. The first is the whole step alone.
const LENGTHS: [f64; 3] = [1.0, 0.45, 0.18];
/// How much shorter each further batch is.
const SHRINKAGE: f64 = 0.06;

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub step: Vec<f64>,
    /// The second-order correction at the end of the step.
    pub bend: Vec<f64>,
    /// Empty for a step that only seeks feasibility.
    pub multipliers: Vec<f64>,
    /// How far inside each constraint the step aims, as a share of its level.
    pub margin: f64,
    /// The fall in merit that the model expects of the whole step.
    pub promise: f64,
    /// Batches that have failed.
    pub failures: u32,
}

impl Line {
    pub fn is_consistent(&self, dim: usize, rows: usize) -> bool {
        [self.step.len(), self.bend.len()] == [dim; 2]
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

    pub fn points(&self, space: Space, model: &Model) -> Vec<f64> {
        let point = |length: f64| {
            let mut step: Vec<_> = self.step.iter().map(|part| length * part).collect();
            add_multiple(&mut step, length * length, &self.bend);
            model.point(space, &step)
        };
        self.lengths().into_iter().flat_map(point).collect()
    }

    /// How much lower the merit of `values` is than that of the current point.
    pub fn gain(&self, model: &Model, penalties: &[f64], values: &[f64]) -> f64 {
        if !are_finite(values) {
            return f64::NEG_INFINITY;
        }
        let (before, margin) = (&model.values, self.margin);
        if self.restores() {
            return model.distance(before, margin) - model.distance(values, margin);
        }
        let relief = (1..values.len()).map(|row| {
            let violation = |value| model.violation(row, value, margin);
            penalties[row] * (violation(before[row]) - violation(values[row]))
        });
        before[0] - values[0] + relief.sum::<f64>()
    }
}
