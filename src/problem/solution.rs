//! A point together with what the objective gave there.

use serde::{Deserialize, Serialize};

/// An evaluated point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub(crate) position: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) error: Option<f64>,
    pub(crate) violation: f64,
}

impl Solution {
    /// The variables.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The objective's value, including any bias.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// How far the value is above the known minimum, if there is one.
    ///
    /// It is computed without the bias, so it keeps digits that `value() - minimum` would lose.
    pub fn error(&self) -> Option<f64> {
        self.error
    }

    /// How far the constraints are from being met: zero where they are.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// Whether the constraints are met.
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }
}
