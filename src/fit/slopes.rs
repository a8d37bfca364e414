//! Central differences that find their own step.

use nalgebra::DVector;

/// The ratio of one step to the last, and the most steps that are tried.
const GROWTH: f64 = 8.0;
const STEPS: usize = 16;

/// The slopes of all rows in one parameter.
pub(super) struct Slopes {
    pub values: DVector<f64>,
    pub step: f64,
    /// An estimate of their error, as a share of their size.
    pub error: f64,
}

/// Tries ever longer steps from `step` on, and takes the one that agrees best with the next.
///
/// A short step suffers from rounding and a long one from curvature. Where the model is linear in
/// the parameter the step grows until even terms that nearly cancel leave no error. `None` if the
/// model is not finite on both sides.
pub(super) fn measure(
    value: f64,
    mut step: f64,
    mut rows: impl FnMut(f64) -> DVector<f64>,
) -> Option<Slopes> {
    let mut central = |step: f64| {
        let (below, above) = (value - step, value + step);
        Some((rows(above) - rows(below)) / (above - below))
            .filter(|slopes| slopes.norm().is_finite())
    };
    let mut last = central(step)?;
    let mut best = Slopes {
        values: last.clone(),
        step,
        error: f64::INFINITY,
    };
    for _ in 0..STEPS {
        let Some(next) = central(GROWTH * step) else {
            break;
        };
        let error = (&next - &last).norm() / last.norm();
        if error < best.error {
            best = Slopes {
                values: last,
                step,
                error,
            };
        }
        if error > GROWTH * best.error || best.error < 16.0 * f64::EPSILON {
            break;
        }
        (last, step) = (next, GROWTH * step);
    }
    Some(best)
}

/// The most evaluations that [`measure`] makes.
pub(super) const MOST_EVALUATIONS: u64 = 2 * (STEPS as u64 + 1);
