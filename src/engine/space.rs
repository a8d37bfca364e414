//! The search space as the engines see it.

use crate::algorithm::Repair;
use crate::numerics::space::Space;
use crate::problem::constraints::Constraints;
use crate::problem::{Bounds, Goal, Precision, Variable};
use crate::support::error::Result;

/// Finite bounds that the precision holds exactly, and how scores are made.
#[derive(Clone, Debug)]
pub(crate) struct SearchSpace {
    /// With [`Repair::None`] the bounds are the widest finite ones.
    pub variables: Vec<Variable>,
    /// The range that redraws and velocities use: the bounds, or where they are infinite the
    /// starting box.
    ranges: Vec<(f64, f64)>,
    pub precision: Precision,
    pub constraints: Constraints,
    /// Whether there are constraints, so that a score has a violation.
    pub constrained: bool,
    /// The number of objectives, or 0 for a single one. Their values are stored after the scores.
    pub objectives: usize,
    pub goal: Goal,
}

impl SearchSpace {
    pub fn new(
        bounds: &Bounds,
        repair: Option<Repair>,
        precision: Precision,
        constraints: Constraints,
        goal: Goal,
    ) -> Result<Self> {
        let mut variables = bounds.resolve(precision)?;
        let mut ranges = Vec::with_capacity(variables.len());
        for (variable, given) in variables.iter_mut().zip(bounds.ranges()) {
            ranges.push(match given.start().is_finite() && given.end().is_finite() {
                true => (variable.lower, variable.upper),
                false => (variable.start_lower, variable.start_upper),
            });
            if repair == Some(Repair::None) && variable.lower < variable.upper {
                (variable.lower, variable.upper) = variable.widest(precision);
            }
        }
        Ok(Self {
            variables,
            ranges,
            precision,
            constraints,
            constrained: constraints.count() > 0,
            objectives: 0,
            goal,
        })
    }

    pub fn with_objectives(self, objectives: usize) -> Self {
        Self { objectives, ..self }
    }

    pub fn dim(&self) -> usize {
        self.variables.len()
    }

    /// The view of the space for CPU-side methods, such as L-BFGS and SQP.
    pub fn numeric(&self) -> Space<'_> {
        Space {
            variables: &self.variables,
            precision: self.precision,
        }
    }

    pub fn ranges(&self) -> &[(f64, f64)] {
        &self.ranges
    }

    pub fn has_integers(&self) -> bool {
        self.variables.iter().any(|variable| variable.integer)
    }

    pub fn has_logarithms(&self) -> bool {
        self.variables.iter().any(|variable| variable.logarithmic)
    }

    /// The nearest point to the mean of some `points`, on each variable's own scale.
    pub fn centre(&self, points: &[Vec<f64>]) -> Vec<f64> {
        let means = self.variables.iter().enumerate().map(|(index, variable)| {
            let values = points.iter().zip(1..).skip(1);
            let mean = values.fold(points[0][index], |mean, (point, count)| {
                variable.between(mean, point[index], 1.0 / f64::from(count))
            });
            let mean = if variable.integer {
                mean.round()
            } else {
                self.precision.round(mean)
            };
            mean.clamp(variable.lower, variable.upper)
        });
        means.collect()
    }

    /// The largest coordinate distance from `point` to any of `others`, as a fraction of the range.
    pub fn farthest(&self, point: &[f64], others: &[f64]) -> f64 {
        let variables = point.iter().zip(self.ranges()).zip(&self.variables).cycle();
        // A fixed variable gives NaN, which `max` passes over.
        let shares =
            others
                .iter()
                .zip(variables)
                .map(|(&other, ((&point, &(lower, upper)), variable))| {
                    variable.half_distance(other, point) / variable.half_distance(upper, lower)
                });
        shares.fold(0.0, f64::max)
    }

    /// The distance of `point` from the origin, measured as in `farthest` and capped at 1.
    pub fn magnitude(&self, point: &[f64]) -> f64 {
        self.farthest(point, &vec![0.0; point.len()]).min(1.0)
    }

    /// The rows of `Constants` in `shaders/control.wgsl`, each padded with zeros to `stride`, so
    /// that a padding gene is fixed at zero.
    pub(super) fn constants(&self, stride: usize) -> [Vec<f64>; 7] {
        let mut rows = std::array::from_fn(|_| vec![0.0; stride]);
        for (index, (variable, range)) in self.variables.iter().zip(&self.ranges).enumerate() {
            let column = [
                variable.lower,
                variable.upper,
                variable.start_lower,
                variable.start_upper,
                range.0,
                range.1,
                f64::from(u8::from(variable.integer) + 2 * u8::from(variable.logarithmic)),
            ];
            for (row, value) in rows.iter_mut().zip(column) {
                row[index] = value;
            }
        }
        rows
    }
}
