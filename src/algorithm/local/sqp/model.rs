//! The problem, linearised at the current point, and the steps that follow from it.

use super::quadratic::{self, Limit, Solution, unit};
use super::{are_finite, dot, magnitude};
use crate::numerics::space::Space;
use crate::problem::constraints::Constraints;

/// Violated rows beyond this many share slack variables, which keeps the program small.
const MOST_SLACKS: usize = 48;
/// The share of the way to a bound, or to zero, that a careful step may go.
const CAREFUL_SHARE: f64 = 0.95;

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub constraints: Constraints,
    pub position: Vec<f64>,
    pub values: Vec<f64>,
    /// The length that counts as 1 for each variable.
    pub scales: Vec<f64>,
    /// The gradient of each row, one after another.
    pub gradients: Vec<f64>,
    /// The size of each row's terms, to which its rounding is proportional.
    pub levels: Vec<f64>,
    /// The farthest that a step may move any variable.
    pub radius: f64,
    /// Whether steps stop short of the bounds, as a value was not finite on one.
    pub avoids_bounds: bool,
}

impl Model {
    pub fn new(position: Vec<f64>, constraints: Constraints) -> Self {
        let (dim, rows) = (position.len(), 1 + constraints.count());
        Self {
            constraints,
            position,
            values: vec![0.0; rows],
            scales: vec![1.0; dim],
            gradients: vec![0.0; rows * dim],
            levels: vec![0.0; rows],
            radius: 0.5,
            avoids_bounds: false,
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let (rows, constraints) = (self.values.len(), self.constraints);
        let count = (constraints.equalities).checked_add(constraints.inequalities);
        (dim > 0 && rows > 0 && count == Some(rows - 1))
            && [self.position.len(), self.scales.len()] == [dim; 2]
            && (self.levels.len(), self.gradients.len()) == (rows, rows * dim)
            && are_finite(&self.position)
    }

    pub fn gradient(&self, row: usize) -> &[f64] {
        &self.gradients[row * self.position.len()..][..self.position.len()]
    }

    /// What a row is divided by, so that its units do not matter.
    pub fn steepness(&self, row: usize) -> f64 {
        magnitude(self.gradient(row))
    }

    pub fn step_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        let parts = to.iter().zip(from).zip(&self.scales);
        parts
            .map(|((to, from), scale)| (to - from) / scale)
            .collect()
    }

    pub fn point(&self, space: Space, step: &[f64]) -> Vec<f64> {
        let shift = |index| {
            let offset: f64 = step[index];
            space.shift(index, self.position[index], offset * self.scales[index])
        };
        (0..step.len()).map(shift).collect()
    }

    /// The values that a constraint may take, narrowed by `margin` times its level.
    fn range(&self, row: usize, margin: f64) -> (f64, f64) {
        let inset = if margin > 0.0 {
            margin * self.levels[row]
        } else {
            0.0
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

    /// About how far a point with these values lies from the constraints that a step can change.
    pub fn distance(&self, values: &[f64], margin: f64) -> f64 {
        let squares = (1..values.len()).map(|row| match self.steepness(row) {
            0.0 => 0.0,
            steepness => {
                let gap = self.violation(row, values[row], margin) / steepness;
                gap * gap
            }
        });
        squares.sum::<f64>().sqrt()
    }

    /// A limit for each row, if the step starts from `values`, and then one for each variable.
    fn limits(&self, space: Space, values: &[f64], margin: f64) -> Vec<Limit> {
        let dim = self.position.len();
        let rows = values.iter().enumerate().map(|(row, value)| {
            let (steepness, (lower, upper)) = (self.steepness(row), self.range(row, margin));
            match row > 0 && steepness > 0.0 {
                true => Limit {
                    normal: self.gradient(row).iter().map(|g| g / steepness).collect(),
                    lower: (lower - value) / steepness,
                    upper: (upper - value) / steepness,
                },
                false => Limit {
                    normal: Vec::new(),
                    lower: 0.0,
                    upper: 0.0,
                },
            }
        });
        let share = if self.avoids_bounds {
            CAREFUL_SHARE
        } else {
            1.0
        };
        let variables = self.position.iter().enumerate().map(|(index, &x)| {
            let (mut below, mut above) = space.offsets(index, x);
            match space.variables[index].logarithmic {
                true if x > 0.0 => below = below.max(-CAREFUL_SHARE * x),
                true => above = above.min(-CAREFUL_SHARE * x),
                false => {}
            }
            Limit {
                normal: unit(dim, index),
                lower: (share * below / self.scales[index]).max(-self.radius),
                upper: (share * above / self.scales[index]).min(self.radius),
            }
        });
        rows.chain(variables).collect()
    }

    /// The step to the model's optimum, with a multiplier for each row in the user's units.
    pub fn optimal_step(
        &self,
        space: Space,
        basis: Vec<Vec<f64>>,
        values: &[f64],
        margin: f64,
    ) -> Option<Solution> {
        let limits = self.limits(space, values, margin);
        let mut solution = quadratic::solve(basis, self.gradient(0), &limits)?;
        solution.multipliers.truncate(values.len());
        for (row, multiplier) in solution.multipliers.iter_mut().enumerate() {
            *multiplier /= self.steepness(row).max(f64::MIN_POSITIVE);
        }
        solution.multipliers[0] = 1.0;
        Some(solution)
    }

    /// A short step that meets the constraints, or else leaves the least sum of squares.
    pub fn restoring_step(&self, space: Space, values: &[f64], margin: f64) -> Option<Vec<f64>> {
        /// How much cheaper a unit of step is than a unit of slack.
        const STEP_WEIGHT: f64 = 1e-3;
        let dim = self.position.len();
        let mut limits = self.limits(space, values, margin);
        let violated = limits.iter_mut().filter(|l| l.lower > 0.0 || l.upper < 0.0);
        let mut slacks = 0;
        for (index, limit) in violated.enumerate() {
            let slack = index % MOST_SLACKS;
            slacks = slacks.max(slack + 1);
            limit.normal.resize(dim + slack, 0.0);
            let weight = if limit.lower > 0.0 {
                STEP_WEIGHT
            } else {
                -STEP_WEIGHT
            };
            limit.normal.push(weight);
        }
        let basis = (0..dim + slacks).map(|index| unit(dim + slacks, index));
        let mut step = quadratic::solve(basis.collect(), &[], &limits)?.step;
        step.truncate(dim);
        Some(step)
    }

    /// `values` after `length` times `step`, if every row were linear.
    pub fn extrapolate(&self, values: &[f64], length: f64, step: &[f64]) -> Vec<f64> {
        let moved = |(row, value)| value + length * dot(self.gradient(row), step);
        values.iter().enumerate().map(moved).collect()
    }
}
