//! The 24 constrained problems of the CEC 2006 suite (Liang and others), g01 to g24.
//!
//! All are minimised. Variables are numbered from 1, as in the report.

mod g01_g12;
mod g13_g19;
mod g20_g24;

use std::ops::RangeInclusive;

/// One problem of the suite.
#[derive(Clone, Debug)]
pub struct Case {
    /// 1 for g01, up to 24 for g24.
    pub number: usize,
    /// One range for each variable.
    pub bounds: Vec<RangeInclusive<f64>>,
    /// The number of equality constraints.
    pub equalities: usize,
    /// The number of inequality constraints.
    pub inequalities: usize,
    /// The best known value, with each equality allowed to miss by 1e-4.
    pub best: f64,
    /// The function to minimise.
    pub objective: fn(&[f64]) -> f64,
    /// Fills the equalities (each to be 0) and then the inequalities (each to be 0 or less).
    pub constraints: fn(&[f64], &mut [f64]),
}

/// The problems g01 to g24, in order.
pub fn all() -> Vec<Case> {
    let mut cases = g01_g12::cases();
    cases.extend(g13_g19::cases());
    cases.extend(g20_g24::cases());
    cases
}

/// The point as an array, so that a pattern can name its variables.
fn unpack<const N: usize>(x: &[f64]) -> [f64; N] {
    x.try_into().expect("one value for each variable")
}

fn sq(v: f64) -> f64 {
    v * v
}

fn sum_of_squares(x: &[f64]) -> f64 {
    x.iter().copied().map(sq).sum()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
