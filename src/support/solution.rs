//! A point with its objective and constraint values.

/// An evaluated point.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) position: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) error: Option<f64>,
    pub(crate) violation: f64,
    pub(crate) standard_error: Option<f64>,
    /// The separate constraints' values, if known. They are boxed to keep `Error` small.
    pub(crate) constraints: Option<Box<ConstraintValues>>,
    /// The value of each objective, or empty for a single objective.
    pub(crate) objectives: Box<[f64]>,
}

/// The value of each constraint at one point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ConstraintValues {
    /// The number of equalities, which come first.
    pub equalities: usize,
    pub values: Vec<f64>,
    /// The indices of the violated constraints.
    pub unmet: Vec<usize>,
}

impl Solution {
    /// The value of each variable.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The objective's value, including a built-in function's bias. With several objectives it is
    /// the first one's value, or NaN unless all are finite.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The value of each objective. [`Progress::best`](crate::Progress::best) has only the first.
    pub fn values(&self) -> &[f64] {
        match self.objectives.is_empty() {
            true => std::slice::from_ref(&self.value),
            false => &self.objectives,
        }
    }

    /// How far the value is above the known minimum, if there is one.
    ///
    /// It is computed without the bias, so it keeps digits that `value() - minimum` would lose.
    pub fn error(&self) -> Option<f64> {
        self.error
    }

    /// The total constraint violation, which is zero at a feasible point.
    ///
    /// With separate constraints whose [values](Self::equalities) are known, it is the sum of their
    /// violations. Otherwise, as in a population or after an ask-and-tell run was stopped, each
    /// violation is first scaled by its constraint's typical size.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// The value of each equality constraint. The values are known for a run's result and for a
    /// solution from an [`Evaluator`](crate::Evaluator); otherwise the slice is empty.
    pub fn equalities(&self) -> &[f64] {
        let known = self.constraints.as_deref();
        known.map_or(&[], |known| &known.values[..known.equalities])
    }

    /// The value of each inequality, known when the [`equalities`](Self::equalities) are.
    pub fn inequalities(&self) -> &[f64] {
        let known = self.constraints.as_deref();
        known.map_or(&[], |known| &known.values[known.equalities..])
    }

    /// The name, such as `inequalities[2]`, and the value of each constraint known to be violated.
    pub fn unmet(&self) -> impl Iterator<Item = (String, f64)> {
        self.constraints.iter().flat_map(|known| {
            known.unmet.iter().map(|&index| {
                let name = match index.checked_sub(known.equalities) {
                    None => format!("equalities[{index}]"),
                    Some(index) => format!("inequalities[{index}]"),
                };
                (name, known.values[index])
            })
        })
    }

    /// For the result of a [noisy](crate::Optimizer::noisy) run, whose value is a mean of fresh
    /// evaluations, the standard error of that mean.
    pub fn standard_error(&self) -> Option<f64> {
        self.standard_error
    }

    /// Whether the constraints are met.
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }
}
