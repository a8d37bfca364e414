//! A fingerprint that identifies a built-in function's data, wherever its files are.

use super::lanes::Lanes;
use super::{Objective, Problem};

/// The relative tolerance, which allows for another processor's rounding.
const TOLERANCE: f64 = 1e-7;

/// A built-in function's noiseless error at a fixed point. Unlike a checksum of its constants, this
/// survives changes to the code. Checkpoints and campaigns store it, so the point must not change.
pub(crate) fn of(problem: &Problem) -> Option<f64> {
    let Objective::Function(function) = problem.clone().without_noise().objective else {
        return None;
    };
    let coordinate = |index: usize| Lanes::splat((389 * index % 1009) as f64 / 1009.0 - 0.5);
    let point: Vec<_> = (1..=problem.bounds.dim()).map(coordinate).collect();
    let errors = function
        .native_f64()
        .evaluate(&point, Lanes::default(), &mut Vec::new());
    Some(errors.0[0])
}

pub(crate) fn differ(stored: f64, now: f64) -> bool {
    (stored - now).abs() > TOLERANCE * now.abs()
}
