//! The problem linearised at the iterate, and the QP subproblems that give a step from it.
//! A row is the objective or one constraint, and a point's values are those of all its rows.

use super::quadratic::{self, LinearConstraint, Solution, unit};
use super::{are_finite, dot, max_norm};
use crate::numerics::space::Space;
use crate::problem::constraints::Constraints;

/// The most slack variables in the restoration QP. Further violated rows share them.
const MAX_SLACKS: usize = 48;
/// The most of the way that a step may go to a bound that is avoided, or to zero on a log scale.
const TO_BOUNDARY: f64 = 0.95;

#[derive(Clone, Debug)]
pub(super) struct LinearModel {
    pub constraints: Constraints,
    pub position: Vec<f64>,
    pub values: Vec<f64>,
    /// The length that counts as 1 for each variable.
    pub scales: Vec<f64>,
    /// The gradient of each row, one after another.
    pub gradients: Vec<f64>,
    /// |c| + Σ |x_j·∂c/∂x_j| for each row c. Its rounding error is proportional to this.
    pub magnitudes: Vec<f64>,
    /// The trust region's radius, in the max norm.
    pub radius: f64,
    /// Whether steps stop short of the bounds, because a value was not finite on a bound.
    pub avoids_bounds: bool,
}

impl LinearModel {
    pub fn new(position: Vec<f64>, constraints: Constraints) -> Self {
        let (dim, rows) = (position.len(), 1 + constraints.count());
        Self {
            constraints,
            position,
            values: vec![0.0; rows],
            scales: vec![1.0; dim],
            gradients: vec![0.0; rows * dim],
            magnitudes: vec![0.0; rows],
            radius: 0.5,
            avoids_bounds: false,
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let (rows, constraints) = (self.values.len(), self.constraints);
        let count = (constraints.equalities).checked_add(constraints.inequalities);
        (dim > 0 && rows > 0 && count == Some(rows - 1))
            && [self.position.len(), self.scales.len()] == [dim; 2]
            && (self.magnitudes.len(), self.gradients.len()) == (rows, rows * dim)
            && are_finite(&self.position)
    }

    pub fn gradient(&self, row: usize) -> &[f64] {
        &self.gradients[row * self.position.len()..][..self.position.len()]
    }

    /// The max norm of a row's gradient. Dividing by it makes the row's units irrelevant.
    pub fn gradient_norm(&self, row: usize) -> f64 {
        max_norm(self.gradient(row))
    }

    pub fn step_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        let scaled = |((to, from), scale): ((&f64, &f64), &f64)| (to - from) / scale;
        to.iter().zip(from).zip(&self.scales).map(scaled).collect()
    }

    pub fn point(&self, space: Space, step: &[f64]) -> Vec<f64> {
        let shift = |i: usize| space.shift(i, self.position[i], step[i] * self.scales[i]);
        (0..step.len()).map(shift).collect()
    }

    /// The values that a constraint may take, narrowed by `margin` times its magnitude.
    fn range(&self, row: usize, margin: f64) -> (f64, f64) {
        let inset = match margin > 0.0 {
            true => margin * self.magnitudes[row],
            false => 0.0,
        };
        if row > self.constraints.equalities {
            return (f64::NEG_INFINITY, -inset);
        }
        let band = (self.constraints.tolerance - inset).max(0.0);
        (-band, band)
    }

    pub fn violation(&self, row: usize, value: f64, margin: f64) -> f64 {
        let (lower, upper) = self.range(row, margin);
        (value - upper).max(lower - value).max(0.0)
    }

    pub fn is_feasible(&self) -> bool {
        (1..self.values.len()).all(|row| self.violation(row, self.values[row], 0.0) == 0.0)
    }

    /// The 2-norm of the violations, each divided by its gradient's norm. Flat rows are left out.
    pub fn distance(&self, values: &[f64], margin: f64) -> f64 {
        let squares = (1..values.len()).map(|row| match self.gradient_norm(row) {
            0.0 => 0.0,
            norm => {
                let gap = self.violation(row, values[row], margin) / norm;
                gap * gap
            }
        });
        squares.sum::<f64>().sqrt()
    }

    /// The QP's constraints: each row linearised from `values`, then each variable's bounds cut to
    /// the trust region. The objective and flat rows get an empty constraint.
    fn linearised(&self, space: Space, values: &[f64], margin: f64) -> Vec<LinearConstraint> {
        let dim = self.position.len();
        let rows = values.iter().enumerate().map(|(row, value)| {
            let (norm, (lower, upper)) = (self.gradient_norm(row), self.range(row, margin));
            match row > 0 && norm > 0.0 {
                true => LinearConstraint {
                    normal: self.gradient(row).iter().map(|g| g / norm).collect(),
                    lower: (lower - value) / norm,
                    upper: (upper - value) / norm,
                },
                false => LinearConstraint::default(),
            }
        });
        let share = match self.avoids_bounds {
            true => TO_BOUNDARY,
            false => 1.0,
        };
        let variables = self.position.iter().enumerate().map(|(index, &x)| {
            let (mut below, mut above) = space.offsets(index, x);
            match space.variables[index].logarithmic {
                true if x > 0.0 => below = below.max(-TO_BOUNDARY * x),
                true => above = above.min(-TO_BOUNDARY * x),
                false => {}
            }
            LinearConstraint {
                normal: unit(dim, index),
                lower: (share * below / self.scales[index]).max(-self.radius),
                upper: (share * above / self.scales[index]).min(self.radius),
            }
        });
        rows.chain(variables).collect()
    }

    /// Solves min gᵀd + dᵀBd / 2 under the linearised constraints. The multipliers are unscaled.
    pub fn qp_step(
        &self,
        space: Space,
        basis: Vec<Vec<f64>>,
        values: &[f64],
        margin: f64,
    ) -> Option<Solution> {
        let linearised = self.linearised(space, values, margin);
        let mut solution = quadratic::solve(basis, self.gradient(0), &linearised)?;
        solution.multipliers.truncate(values.len());
        for (row, multiplier) in solution.multipliers.iter_mut().enumerate() {
            *multiplier /= self.gradient_norm(row).max(f64::MIN_POSITIVE);
        }
        solution.multipliers[0] = 1.0;
        Some(solution)
    }

    /// A restoration step: a short step that meets the linearised constraints, or else minimises
    /// the sum of their squared violations.
    pub fn restoration_step(&self, space: Space, values: &[f64], margin: f64) -> Option<Vec<f64>> {
        /// The cost of a unit of step relative to a unit of violation.
        const STEP_WEIGHT: f64 = 1e-3;
        let dim = self.position.len();
        let mut linearised = self.linearised(space, values, margin);
        let violated = linearised
            .iter_mut()
            .filter(|l| l.lower > 0.0 || l.upper < 0.0);
        let mut slacks = 0;
        for (index, constraint) in violated.enumerate() {
            let slack = index % MAX_SLACKS;
            slacks = slacks.max(slack + 1);
            constraint.normal.resize(dim + slack, 0.0);
            let sign = if constraint.lower > 0.0 { 1.0 } else { -1.0 };
            constraint.normal.push(sign * STEP_WEIGHT);
        }
        let basis = (0..dim + slacks).map(|index| unit(dim + slacks, index));
        let mut step = quadratic::solve(basis.collect(), &[], &linearised)?.step;
        step.truncate(dim);
        Some(step)
    }

    /// The linear prediction `values` + `length`·J·`step`.
    pub fn extrapolate(&self, values: &[f64], length: f64, step: &[f64]) -> Vec<f64> {
        let moved = |(row, value)| value + length * dot(self.gradient(row), step);
        values.iter().enumerate().map(moved).collect()
    }
}
