//! A quadratic model of the objective, fitted by least squares to the points that CMA-ES has
//! evaluated. Where the model fits well, the run can skip most of its slow, linear convergence.
//!
//! The residuals are compared with the model's least curvature, so a steep direction cannot hide a
//! kink, noise or a slope in another direction.

use nalgebra::{DMatrix, DVector};

use super::UnitBox;
use crate::problem::score::Point;

/// The most variables. A fit takes O(n⁶) time.
const MAX_DIM: usize = 10;

/// The least number of points beyond the number of coefficients.
const MIN_SPARE_POINTS: usize = 12;

/// The model is trusted up to this multiple of √n standard deviations from the points' mean. Even a
/// perfect fit says nothing about a kink or a constraint beyond the points.
const TRUST_RADIUS: f64 = 2.0;

/// The minimum of a convex quadratic model.
pub(super) struct ModelMinimum {
    /// In the coordinates of [`UnitBox::place`].
    pub place: Vec<f64>,
    /// The model's likely error at its minimum, divided by the rise of the model over one standard
    /// deviation of the points in its flattest direction.
    pub error: f64,
}

fn coefficients(dim: usize) -> usize {
    (dim + 1) * (dim + 2) / 2
}

/// The number of points for a fit, or `None` if there are integers or too many variables.
pub(super) fn points_needed(unit_box: &UnitBox) -> Option<usize> {
    let count = coefficients(unit_box.dim());
    let is_real = (unit_box.axes.iter()).all(|axis| unit_box.space.can_move(axis.variable));
    (is_real && unit_box.dim() <= MAX_DIM).then_some(count + (count / 2).max(MIN_SPARE_POINTS))
}

/// Fits f = c + gᵀz + zᵀAz, where z is the position whitened by the covariance of `points`. It gives
/// `None` unless every point is feasible, A is positive definite and the minimum is near the points.
pub(super) fn minimum(unit_box: &UnitBox, points: &[Point]) -> Option<ModelMinimum> {
    let (dim, count) = (unit_box.dim(), points.len());
    let rises = (points.iter()).map(|point| point.score.value - points[0].score.value);
    let mut values = DVector::from_iterator(count, rises);
    values /= values.amax();
    let is_feasible = points.iter().all(|point| point.score.violation == 0.0);
    if !is_feasible || !values.iter().all(|value| value.is_finite()) {
        return None;
    }
    let places = (points.iter()).flat_map(|point| unit_box.place(&point.position));
    let mut offsets = DMatrix::from_iterator(dim, count, places);
    let mean = offsets.column_mean();
    offsets.column_iter_mut().for_each(|mut each| each -= &mean);
    let covariance = &offsets * offsets.transpose() / count as f64;
    let factor = covariance.cholesky()?.unpack();
    let whitened = factor.solve_lower_triangular(&offsets)?;

    // With a 1 appended to z, every term is the product of two entries, and f is zᵀQz.
    let z = whitened.insert_row(dim, 1.0);
    let pairs = Vec::from_iter((0..=dim).flat_map(|i| (0..=i).map(move |j| (i, j))));
    let design = DMatrix::from_fn(count, pairs.len(), |point, term| {
        z[(pairs[term].0, point)] * z[(pairs[term].1, point)]
    });
    let normal = (design.transpose() * &design).cholesky()?;
    let fitted = normal.solve(&design.tr_mul(&values));
    let residual = (design * &fitted - values).norm() / ((count - pairs.len()) as f64).sqrt();
    let mut q = DMatrix::zeros(dim + 1, dim + 1);
    for (&(i, j), coefficient) in pairs.iter().zip(&fitted) {
        q[(i, j)] += coefficient / 2.0;
        q[(j, i)] += coefficient / 2.0;
    }
    let inverse = q.view((0, 0), (dim, dim)).cholesky()?.inverse();
    let step = -&inverse * q.column(dim).rows(0, dim);
    // The Frobenius norm of A⁻¹ is at least the reciprocal of the least eigenvalue of A.
    let error = residual * inverse.norm() * (1.0 + step.norm_squared());
    let is_trusted = step.norm() <= TRUST_RADIUS * (dim as f64).sqrt();
    let place = (mean + factor * step).data.into();
    is_trusted.then_some(ModelMinimum { place, error })
}
