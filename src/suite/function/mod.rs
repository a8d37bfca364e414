//! The two forms of every built-in function: a [`Sum`] or a [`Composition`] of [`Term`]s.
//!
//! Each is described once in f64. Casting the description gives the native form, and laying it
//! out as constants gives the WGSL form.

mod block;
mod composition;
mod matrix;
mod shader;
mod sum;
mod term;
mod waves;

pub(super) use block::Block;
pub(super) use composition::{Component, Composition};
pub(super) use matrix::Matrix;
pub(super) use sum::Sum;
pub(super) use term::{Term, Warp};

use crate::problem::lanes::Real;

fn cast<R: Real>(values: &[f64]) -> Vec<R> {
    values.iter().map(|&value| R::of(value)).collect()
}
