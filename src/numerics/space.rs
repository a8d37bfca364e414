//! The search space on the host: the steps and scales that the bounds and the precision allow.

use crate::problem::{Precision, Variable};

/// A variable's scale is at most this multiple of max(|x|, 1), however wide its bounds are.
const WIDEST_SCALE: f64 = 1e6;

#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub variables: &'a [Variable],
    pub precision: Precision,
}

impl<'a> Space<'a> {
    pub fn new(variables: &'a [Variable], precision: Precision) -> Self {
        Self {
            variables,
            precision,
        }
    }

    pub fn can_move(self, index: usize) -> bool {
        let variable = self.variables[index];
        !variable.integer && variable.lower < variable.upper
    }

    /// The nearest value that the variable may take.
    #[inline]
    pub fn snap(self, index: usize, value: f64) -> f64 {
        let Variable { lower, upper, .. } = self.variables[index];
        // A device may flush a number below the normal range, and so evaluate another point.
        let is_subnormal = value.abs() < self.precision.least_normal();
        let value = if is_subnormal { 0.0 } else { value };
        self.precision.round(value.clamp(lower, upper))
    }

    /// The distance from `x` to the bound on the side of `sign`. It may overflow to infinity.
    pub fn to_bound(self, index: usize, x: f64, sign: f64) -> f64 {
        let Variable { lower, upper, .. } = self.variables[index];
        if sign < 0.0 { x - lower } else { upper - x }
    }

    /// The least and the greatest offset from `x`.
    pub fn offsets(self, index: usize, x: f64) -> (f64, f64) {
        (-self.to_bound(index, x, -1.0), self.to_bound(index, x, 1.0))
    }

    /// The nearest value to `x + offset` that the variable may take.
    pub fn shift(self, index: usize, x: f64, offset: f64) -> f64 {
        match self.can_move(index) && !offset.is_nan() {
            true => self.snap(index, x + offset),
            false => x,
        }
    }

    /// The variable's typical length scale near `x`. It is positive.
    pub fn scale(self, index: usize, x: f64) -> f64 {
        let variable = self.variables[index];
        let (low, high) = (variable.start_lower.min(x), variable.start_upper.max(x));
        let size = x.abs().max(1.0);
        let scale = match half_width(low, high) {
            _ if variable.logarithmic => x.abs().min(half_width(variable.lower, variable.upper)),
            0.0 => size.min(half_width(variable.lower, variable.upper)),
            width => width.min(WIDEST_SCALE * size),
        };
        scale.max(self.finest_step(x))
    }

    /// The error that a few roundings can cause in `value`.
    pub fn rounding(self, value: f64) -> f64 {
        4.0 * self.precision.epsilon() * value.abs()
    }

    /// The least step that changes `x`.
    pub fn finest_step(self, x: f64) -> f64 {
        // Devices may flush numbers below the normal range to zero.
        (x.abs() * self.precision.epsilon()).max(4.0 / self.precision.largest())
    }
}

fn half_width(lower: f64, upper: f64) -> f64 {
    upper / 2.0 - lower / 2.0
}
