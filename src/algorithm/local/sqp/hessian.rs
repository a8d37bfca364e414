//! B, the Hessian of the Lagrangian, by damped BFGS (Powell, 1978).

use super::model::LinearModel;
use super::quadratic::conjugate_basis;
use super::{add_multiple, dot};

/// Powell's damping keeps sᵀy ≥ `DAMPING`·sᵀBs, so that B stays positive definite.
const DAMPING: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub(super) struct Hessian {
    /// B, row by row. It is empty until it is needed, and after a reset.
    pub matrix: Vec<f64>,
    /// Whether B has had an update since it was last reset.
    pub is_updated: bool,
    pub last_step: Option<LastStep>,
}

#[derive(Clone, Debug)]
pub(super) struct LastStep {
    pub origin: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// The Lagrangian's gradient at the step's start. It is unscaled, since the scales change.
    pub gradient: Vec<f64>,
}

impl Hessian {
    pub fn is_consistent(&self, dim: usize, rows: usize) -> bool {
        (self.matrix.is_empty() || self.matrix.len() == dim * dim)
            && self.last_step.as_ref().is_none_or(|last| {
                [last.origin.len(), last.gradient.len()] == [dim; 2]
                    && last.multipliers.len() == rows
            })
    }

    /// A B-orthonormal basis. If B is empty or not positive definite, it is reset first.
    pub fn basis(&mut self, model: &LinearModel) -> Option<Vec<Vec<f64>>> {
        let dim = model.position.len();
        let known = conjugate_basis(&self.matrix, dim).filter(|basis| !basis.is_empty());
        known.or_else(|| {
            let norm = model.gradient_norm(0);
            self.fill(dim, if norm > 0.0 { 4.0 * norm } else { 1.0 });
            self.is_updated = false;
            conjugate_basis(&self.matrix, dim)
        })
    }

    fn fill(&mut self, dim: usize, curvature: f64) {
        self.matrix = vec![0.0; dim * dim];
        let diagonal = self.matrix.iter_mut().step_by(dim + 1);
        diagonal.for_each(|entry| *entry = curvature);
    }

    /// Records the start of a step, for the next [`update`](Self::update).
    pub fn begin_step(&mut self, model: &LinearModel, multipliers: Vec<f64>) {
        self.last_step = Some(LastStep {
            origin: model.position.clone(),
            gradient: lagrangian_gradient(model, &multipliers),
            multipliers,
        });
    }

    /// B ← B + yyᵀ / sᵀy − Bs(Bs)ᵀ / sᵀBs, for the last step s and the change y in the gradient of
    /// the Lagrangian.
    pub fn update(&mut self, model: &LinearModel) {
        let Some(last) = self.last_step.take().filter(|_| !self.matrix.is_empty()) else {
            return;
        };
        let (dim, s) = (
            last.origin.len(),
            model.step_between(&last.origin, &model.position),
        );
        let gradient = lagrangian_gradient(model, &last.multipliers);
        let change = |index: usize| (gradient[index] - last.gradient[index]) * model.scales[index];
        let mut y: Vec<_> = (0..dim).map(change).collect();
        let sy = dot(&s, &y);
        if !self.is_updated && sy > 0.0 {
            // Initial scaling (Oren and Luenberger, 1974), with a floor in case f is flat on s.
            self.fill(dim, (sy / dot(&s, &s)).max(0.01 * self.matrix[0]));
        }
        self.is_updated = true;
        let mut bs: Vec<_> = self.matrix.chunks(dim).map(|row| dot(row, &s)).collect();
        let ratio = sy / dot(&s, &bs);
        if 0.0 < ratio && ratio < 0.5 {
            // Self-scaling (Al-Baali, 1998): BFGS is slow to forget a distant start's curvature.
            let entries = self.matrix.iter_mut().chain(&mut bs);
            entries.for_each(|entry| *entry *= ratio.max(0.3));
        }
        let sbs = dot(&s, &bs);
        if sy < DAMPING * sbs {
            let theta = (1.0 - DAMPING) * sbs / (sbs - sy);
            for (y, bs) in y.iter_mut().zip(&bs) {
                *y = theta * *y + (1.0 - theta) * bs;
            }
        }
        let sy = dot(&s, &y);
        if sy > 0.0 && sbs > 0.0 {
            for (index, row) in self.matrix.chunks_mut(dim).enumerate() {
                add_multiple(row, y[index] / sy, &y);
                add_multiple(row, -bs[index] / sbs, &bs);
            }
        }
    }
}

fn lagrangian_gradient(model: &LinearModel, multipliers: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; model.position.len()];
    for (row, &multiplier) in multipliers.iter().enumerate() {
        add_multiple(&mut sum, multiplier, model.gradient(row));
    }
    sum.iter().zip(&model.scales).map(|(a, b)| a / b).collect()
}
