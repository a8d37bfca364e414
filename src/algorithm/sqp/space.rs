//! The lengths that the bounds and the precision allow.

use crate::problem::{Precision, Variable};

/// Bounds wider than this many times a variable's size say nothing about its scale.
const WIDEST_SCALE: f64 = 1e6;

#[derive(Clone, Copy)]
pub(super) struct Space<'a> {
    pub variables: &'a [Variable],
    pub precision: Precision,
}

impl Space<'_> {
    pub fn can_move(self, index: usize) -> bool {
        let variable = self.variables[index];
        !variable.integer && variable.lower < variable.upper
    }

    /// The nearest value to `x + offset` that the variable may take.
    pub fn shift(self, index: usize, x: f64, offset: f64) -> f64 {
        let Variable { lower, upper, .. } = self.variables[index];
        match self.can_move(index) && !offset.is_nan() {
            true => self.precision.round((x + offset).clamp(lower, upper)),
            false => x,
        }
    }

    /// The least and the greatest offset from `x`. They may overflow to infinity.
    pub fn room(self, index: usize, x: f64) -> (f64, f64) {
        let Variable { lower, upper, .. } = self.variables[index];
        (lower - x, upper - x)
    }

    /// A positive length over which the problem is expected to change its shape.
    pub fn scale(self, index: usize, x: f64) -> f64 {
        let variable = self.variables[index];
        let (low, high) = (variable.start_lower.min(x), variable.start_upper.max(x));
        let (size, widest) = (x.abs().max(1.0), half_width(variable.lower, variable.upper));
        let scale = match half_width(low, high) {
            _ if variable.logarithmic => x.abs().min(widest),
            0.0 => size.min(widest),
            width => width.min(WIDEST_SCALE * size),
        };
        scale.max(self.finest_step(x))
    }

    pub fn finest_step(self, x: f64) -> f64 {
        // Devices may flush numbers below the normal range to zero.
        (x.abs() * self.precision.epsilon()).max(4.0 / self.precision.largest())
    }
}

fn half_width(lower: f64, upper: f64) -> f64 {
    upper / 2.0 - lower / 2.0
}
