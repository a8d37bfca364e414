//! Every built-in function is a [`Sum`] or a [`Composition`] of [`Term`]s, described once in f64.
//! The native engine casts the description to its precision, and the WGSL reads it as constants.

mod basic;
mod composition;
mod math;
mod matrix;
mod shader;
mod sum;
mod term;

pub(super) use basic::Basic;
pub(super) use composition::{Component, Composition};
pub(super) use matrix::Matrix;
pub(super) use sum::Sum;
pub(super) use term::{Term, Transform};

use crate::problem::lanes::Real;

fn cast<R: Real>(values: &[f64]) -> Vec<R> {
    values.iter().map(|&value| R::of(value)).collect()
}
