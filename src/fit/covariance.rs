//! The parameters' covariance σ²·(JᵀJ)⁻¹, from the Jacobian J at the minimum.
//!
//! Nothing here uses the parameters' ranges, which only say where to search.

use nalgebra::{DMatrix, DVector};

use super::Loss;
use super::levenberg_marquardt::CostSurface;
use crate::numerics::differences::{adaptive_beside_jumps, quotient, step_for_change};

/// With J's columns normalised, a singular value counts as zero up to `FLAT` times J's relative
/// error. That error is clamped to `ERRORS`.
const FLAT: f64 = 20.0;
const ERRORS: [f64; 2] = [1e-14, 1e-6];

/// A parameter is undetermined if its component in a null vector of J exceeds this.
const INVOLVED: f64 = 1e-4;

/// A column of J with at least this relative error is taken to lie on a jump, and is set to zero.
const JUMP: f64 = 0.1;

/// (JᵀJ)⁻¹ for all the parameters, by SVD. It is NaN for fixed and integer parameters, and infinite
/// on the diagonal for undetermined ones.
pub(super) fn unscaled_covariance(surface: CostSurface, point: &[f64]) -> DMatrix<f64> {
    let size = surface.model.variables.len();
    let mut inverse = DMatrix::from_element(size, size, f64::NAN);
    let (CostSurface { model, table, .. }, smooth) = (surface, surface.model.smooth());
    if smooth.is_empty() {
        return inverse;
    }
    let response = |point: &[f64]| DVector::from(model.response.over(table, point));
    // A step should change the response by far more than rounding and far less than its spread.
    let magnitude = response(point).norm().max(surface.sizes[0].sqrt());
    let spread = match surface.sizes[1] {
        0.0 => 1.0,
        squares => (squares.sqrt() / magnitude).max(1e-6),
    };
    let change = magnitude * libm::cbrt(f64::EPSILON * spread * spread);
    let (mut jacobian, mut error) = (DMatrix::zeros(table.rows(), smooth.len()), ERRORS[0]);
    for (column, &index) in smooth.iter().enumerate() {
        let (x, mut moved) = (point[index], point.to_vec());
        let mut along = |value: f64| {
            moved[index] = value;
            response(&moved)
        };
        let h = (step_for_change(x, change, &mut along) / 64.0).max(16.0 * f64::EPSILON * x.abs());
        let found = adaptive_beside_jumps(x, h, &mut along);
        let column_error = found.as_ref().map_or(ERRORS[1], |found| found.error);
        error = error.max(column_error.min(ERRORS[1]));
        match found {
            Some(found) if (JUMP..f64::INFINITY).contains(&found.error) => {}
            Some(found) => jacobian.set_column(column, &found.values),
            // The model is defined on one side at most.
            None => {
                let h = f64::EPSILON.sqrt() * if x.is_normal() { x.abs() } else { 1.0 };
                let mut sides = [[x, x + h], [x - h, x]].into_iter();
                if let Some(values) = sides.find_map(|ends| quotient(ends, &mut along)) {
                    jacobian.set_column(column, &values);
                }
            }
        }
    }
    let mut norms = Vec::new();
    for mut column in jacobian.column_iter_mut() {
        norms.push(column.norm().max(f64::MIN_POSITIVE));
        column /= norms[norms.len() - 1];
    }
    let svd = jacobian.qr().r().try_svd(false, true, f64::EPSILON, 1000);
    let Some((Some(v_t), singular)) = svd.map(|svd| (svd.v_t, svd.singular_values)) else {
        return inverse;
    };
    let (flat, steep): (Vec<_>, Vec<_>) =
        (0..singular.len()).partition(|&k| singular[k] <= FLAT * error);
    let undetermined = |column: usize| flat.iter().any(|&k| v_t[(k, column)].abs() > INVOLVED);
    for (a, &row) in smooth.iter().enumerate() {
        for (b, &column) in smooth.iter().enumerate() {
            let term = |&k: &usize| v_t[(k, a)] * v_t[(k, b)] / singular[k].powi(2);
            inverse[(row, column)] = match undetermined(a) || undetermined(b) {
                true if a == b => f64::INFINITY,
                true => f64::NAN,
                false => steep.iter().map(term).sum::<f64>() / norms[a] / norms[b],
            };
        }
    }
    inverse
}

/// σ² = scale²·Σψ² / (dof·mean(ψ′)²), Huber's estimate, which is RSS / dof for least squares. For a
/// robust loss it is NaN unless more rows than parameters lie within the scale, since a fit can
/// interpolate that many rows whatever the noise.
pub(super) fn variance(loss: Loss, scale: f64, residuals: &[f64], dof: usize) -> f64 {
    let (mut psi_squares, mut psi_primes) = (0.0, 0.0);
    for residual in residuals {
        let [psi, psi_prime] = loss.psi(residual / scale);
        (psi_squares, psi_primes) = (psi_squares + psi * psi, psi_primes + psi_prime);
    }
    let within = residuals.iter().filter(|each| each.abs() <= scale);
    let too_few = within.count() <= residuals.len() - dof;
    if psi_primes <= 0.0 || (too_few && loss != Loss::Squares) {
        return f64::NAN;
    }
    let mean = psi_primes / residuals.len() as f64;
    psi_squares * scale * scale / (dof as f64 * mean * mean)
}
