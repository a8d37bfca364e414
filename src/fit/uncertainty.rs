//! How well the data determines the parameters, from the model's slopes at the minimum.

use nalgebra::DMatrix;

use super::descent::{Descent, Surface};

/// A combination of the parameters has no effect if its slope is below this share of theirs.
/// Central differences are good to about a hundredth of that.
const FLAT: f64 = 1e-8;

/// A parameter is undetermined if it has more than this part in such a combination.
const INVOLVED: f64 = 1e-4;

/// The inverse of JᵀJ, for all the parameters. It is NaN for those that are fixed or whole, and
/// infinite on the diagonal for those that are undetermined.
pub(super) fn inverse_curvature(surface: Surface, point: &[f64]) -> DMatrix<f64> {
    let size = surface.model.variables.len();
    let mut inverse = DMatrix::from_element(size, size, f64::NAN);
    let mut descent = Descent::new(surface, true);
    if descent.moving.is_empty() {
        return inverse;
    }
    let residuals = descent.residuals(point);
    // The first two only find good steps.
    descent.jacobian(point, &residuals);
    descent.jacobian(point, &residuals);
    let mut jacobian = descent.jacobian(point, &residuals);
    let mut norms = Vec::new();
    for mut slopes in jacobian.column_iter_mut() {
        norms.push(slopes.norm().max(f64::MIN_POSITIVE));
        slopes /= norms[norms.len() - 1];
    }
    let svd = jacobian.qr().r().try_svd(false, true, f64::EPSILON, 1000);
    let Some((Some(directions), singular)) = svd.map(|svd| (svd.v_t, svd.singular_values)) else {
        return inverse;
    };
    let (flat, steep): (Vec<_>, Vec<_>) = (0..singular.len()).partition(|&k| singular[k] <= FLAT);
    let undetermined = |column: usize| {
        flat.iter()
            .any(|&k| directions[(k, column)].abs() > INVOLVED)
    };
    for (a, &row) in descent.moving.iter().enumerate() {
        for (b, &column) in descent.moving.iter().enumerate() {
            let terms = steep
                .iter()
                .map(|&k| directions[(k, a)] * directions[(k, b)] / singular[k].powi(2));
            inverse[(row, column)] = match undetermined(a) || undetermined(b) {
                true if a == b => f64::INFINITY,
                true => f64::NAN,
                false => terms.sum::<f64>() / norms[a] / norms[b],
            };
        }
    }
    inverse
}
