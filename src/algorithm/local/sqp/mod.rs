//! Sequential quadratic programming (SQP) with finite differences, as an ask-and-tell search.
//!
//! Powell, "A fast algorithm for nonlinearly constrained optimization calculations", 1978, with
//! the second-order correction of Mayne and Polak, 1982. It adds a box trust region, a margin for
//! rounding inside each constraint, and a final feasibility restoration.
//!
//! A point's *values* are its objective followed by its constraints, and a *row* is an index into
//! them. Gradients and steps are in units of each variable's scale.

mod fallbacks;
mod hessian;
mod iteration;
mod jacobian;
mod line_search;
mod model;
mod quadratic;
pub(crate) mod stored;
#[cfg(test)]
mod tests;

use crate::algorithm::common::searcher::Searcher;
use crate::numerics::space::Space;
use crate::numerics::vectors::{dot, max_norm};
use crate::problem::constraints::Constraints;
use crate::problem::score::Score;
use crate::problem::{Precision, Variable};
use hessian::Hessian;
use line_search::ArcSearch;
use model::LinearModel;

/// The most variables for which the dense algebra of an iteration is quick.
pub(crate) const MAX_DIM: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Sqp {
    best: Vec<f64>,
    best_score: Score,
    evaluations_left: u64,
    model: LinearModel,
    hessian: Hessian,
    /// μ, the merit function's penalty parameter for each row.
    penalties: Vec<f64>,
    /// Whether the differences are central, not forward.
    central: bool,
    /// The fallbacks tried since the last good iteration.
    fallbacks: u32,
    /// Consecutive iterations with a negligible decrease or step length.
    poor_iterations: u32,
    /// Iterations since the best point changed.
    idle_iterations: u32,
    phase: Phase,
    /// The points of this phase, one after another.
    points: Vec<f64>,
    /// The values of `points`, as far as they have been told.
    told: Vec<f64>,
}

#[derive(Clone, Debug)]
enum Phase {
    /// Looks for finite values, with the number of failures so far.
    Start(u32),
    Gradient,
    ArcSearch(ArcSearch),
    /// The final feasibility restoration, with the number of steps taken so far.
    Restoration(u32),
    Finished,
}

impl Sqp {
    pub fn new(start: Vec<f64>, score: Score, budget: u64, constraints: Constraints) -> Self {
        Self {
            best: start.clone(),
            best_score: score,
            evaluations_left: budget,
            model: LinearModel::new(start.clone(), constraints),
            hessian: Hessian::default(),
            penalties: vec![0.0; 1 + constraints.count()],
            central: false,
            fallbacks: 0,
            poor_iterations: 0,
            idle_iterations: 0,
            phase: Phase::Start(0),
            points: start,
            told: Vec::new(),
        }
    }

    fn told_count(&self) -> usize {
        self.told.len() / self.model.values.len()
    }

    /// How many points of this phase lack values and fit the budget.
    fn waiting(&self) -> usize {
        let planned = self.points.len() / self.best.len().max(1);
        let affordable = usize::try_from(self.evaluations_left).unwrap_or(usize::MAX);
        planned.saturating_sub(self.told_count()).min(affordable)
    }
}

impl Searcher for Sqp {
    fn ask(&mut self, _: &[Variable], _: Precision, limit: usize, points: &mut Vec<f64>) -> usize {
        let (dim, count) = (self.best.len(), self.waiting().min(limit));
        points.extend_from_slice(&self.points[self.told_count() * dim..][..count * dim]);
        count
    }

    fn tell(
        &mut self,
        variables: &[Variable],
        precision: Precision,
        scores: &[Score],
        constraints: &[f64],
    ) {
        let (dim, count) = (self.best.len(), self.model.constraints.count());
        for (index, &score) in scores.iter().enumerate().take(self.waiting()) {
            if score.beats(self.best_score) {
                self.best = self.points[self.told_count() * dim..][..dim].to_vec();
                (self.best_score, self.idle_iterations) = (score, 0);
            }
            self.told.push(score.value);
            self.told.extend((0..count).map(|row| {
                match constraints.get(index * count + row) {
                    // An inequality of −∞ is satisfied, so a finite value stands in for it.
                    Some(&f64::NEG_INFINITY) => f32::MIN.into(),
                    value => value.copied().unwrap_or(f64::NAN),
                }
            }));
            self.evaluations_left -= 1;
        }
        if self.waiting() == 0 {
            self.advance(Space::new(variables, precision));
        }
    }

    fn best(&self) -> (&[f64], Score) {
        (&self.best, self.best_score)
    }

    fn is_consistent(&self, dim: usize) -> bool {
        let rows = self.model.values.len();
        let phase_fits = match &self.phase {
            Phase::ArcSearch(line) => line.is_consistent(dim, rows),
            _ => true,
        };
        phase_fits
            && self.model.is_consistent(dim)
            && self.hessian.is_consistent(dim, rows)
            && self.penalties.len() == rows
            && self.best.len() == dim
            && are_finite(&self.best)
            && are_finite(&self.points)
            && self.points.len().is_multiple_of(dim)
            && self.told.len().is_multiple_of(rows)
            && (self.told.is_empty() || self.waiting() > 0)
    }
}

fn are_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

fn add_multiple(sum: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}
