//! Constraint scaling: each constraint's typical size, from points spread over the starting box.

use crate::algorithm::common::searcher::Searcher;
use crate::problem::score::Score;
use crate::problem::{Precision, Variable};

#[derive(Clone, Debug)]
pub(crate) struct ConstraintScaling {
    /// The points that are yet to be told, one after another.
    pub(super) points: Vec<f64>,
    /// The constraints' values at the points that have been told.
    pub(super) values: Vec<f64>,
}

impl ConstraintScaling {
    pub fn new(points: Vec<f64>) -> Self {
        let values = Vec::new();
        Self { points, values }
    }

    /// For each of `count` constraints, the factor that makes its median magnitude 1.
    pub fn weights(&self, count: usize) -> Vec<f64> {
        let weight = |index: usize| {
            let values = self.values.iter().skip(index).step_by(count);
            let mut sizes: Vec<_> = values.map(|value| value.abs()).collect();
            sizes.retain(|size| size.is_normal());
            sizes.sort_by(f64::total_cmp);
            let median = sizes.get(sizes.len() / 2).unwrap_or(&1.0);
            // The engines take the weight as an f32.
            f64::from(median.recip().clamp(1e-36, 1e36) as f32)
        };
        (0..count).map(weight).collect()
    }
}

impl Searcher for ConstraintScaling {
    fn ask(&mut self, space: &[Variable], _: Precision, limit: usize, out: &mut Vec<f64>) -> usize {
        let count = (self.points.len() / space.len()).min(limit);
        out.extend(&self.points[..count * space.len()]);
        count
    }

    fn tell(&mut self, space: &[Variable], _: Precision, scores: &[Score], constraints: &[f64]) {
        self.points.drain(..scores.len() * space.len());
        self.values.extend(constraints);
    }

    /// These points' scores are not weighted yet, so they cannot be compared with the run's.
    fn best(&self) -> (&[f64], Score) {
        (&[], Score::WORST)
    }

    fn is_consistent(&self, dim: usize) -> bool {
        self.points.len().is_multiple_of(dim)
    }
}
