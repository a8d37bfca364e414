//! Makes a [`Solution`] from an engine's score.

use super::Goal;
use super::constraints::Constraints;
use super::score::Score;
use crate::support::solution::{ConstraintValues, Solution};

impl Solution {
    /// Undoes the engines' negation for maximising, and adds the bias back.
    pub(crate) fn new(position: Vec<f64>, score: Score, goal: Goal, bias: Option<f64>) -> Self {
        let minimized = goal == Goal::Minimize;
        let value = if minimized { score.value } else { -score.value };
        Self {
            position,
            value: value + bias.unwrap_or(0.0),
            error: bias.filter(|_| minimized).map(|_| value),
            violation: score.strict_violation(),
            standard_error: None,
            constraints: None,
            objectives: Box::default(),
        }
    }

    /// Sets the values of several objectives, undoing the engines' negation for maximising.
    pub(crate) fn with_objectives(mut self, values: &[f64], goal: Goal) -> Self {
        let sign = if goal == Goal::Minimize { 1.0 } else { -1.0 };
        self.objectives = values.iter().map(|value| sign * value).collect();
        self
    }

    pub(crate) fn with_constraints(mut self, constraints: Constraints, values: &[f64]) -> Self {
        if constraints.separate && values.len() == constraints.count() {
            let is_unmet = |&index: &usize| constraints.excess(index, values[index]) > 0.0;
            self.constraints = Some(Box::new(ConstraintValues {
                equalities: constraints.equalities,
                values: values.to_vec(),
                unmet: (0..values.len()).filter(is_unmet).collect(),
            }));
        }
        self
    }
}
