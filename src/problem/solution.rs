//! A point together with what the objective gave there.

use super::Goal;
use super::score::Score;

/// An evaluated point.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) position: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) error: Option<f64>,
    pub(crate) violation: f64,
}

impl Solution {
    /// Puts back the sign and the bias that the engines work without.
    pub(crate) fn new(position: Vec<f64>, score: Score, goal: Goal, bias: Option<f64>) -> Self {
        let minimized = goal == Goal::Minimize;
        let value = if minimized { score.value } else { -score.value };
        Self {
            position,
            value: value + bias.unwrap_or(0.0),
            error: bias.filter(|_| minimized).map(|_| value),
            violation: score.violation,
        }
    }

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
