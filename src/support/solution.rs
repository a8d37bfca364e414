//! A point together with what the objective gave there.

/// An evaluated point.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) position: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) error: Option<f64>,
    pub(crate) violation: f64,
    pub(crate) standard_error: Option<f64>,
    /// The separate constraints and their values, if those are known. An error can hold a solution,
    /// so it is kept small.
    pub(crate) constraints: Option<Box<ConstraintValues>>,
    /// Empty unless there are several.
    pub(crate) objectives: Box<[f64]>,
}

/// The value of each constraint at one point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ConstraintValues {
    /// The number of equalities, which come first.
    pub equalities: usize,
    pub values: Vec<f64>,
    /// The indices of those that are not met.
    pub unmet: Vec<usize>,
}

impl Solution {
    /// The variables.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The objective's value, including any bias. Of several it is the first, or NaN unless all
    /// are finite.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The value of each objective. [`Progress::best`](crate::Progress::best) knows only the first.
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

    /// How far the constraints are from being met: zero where they are.
    ///
    /// Of separate constraints it is the sum of what they are missed by, where their
    /// [values](Self::equalities) are known. Elsewhere, as in a population or after ask and tell was
    /// stopped, each counts in proportion to its typical size.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// The value of each equality. They are known for a run's result and from an
    /// [`Evaluator`](crate::Evaluator), and are empty elsewhere.
    pub fn equalities(&self) -> &[f64] {
        let known = self.constraints.as_deref();
        known.map_or(&[], |known| &known.values[..known.equalities])
    }

    /// The value of each inequality, where the [`equalities`](Self::equalities) would be known.
    pub fn inequalities(&self) -> &[f64] {
        let known = self.constraints.as_deref();
        known.map_or(&[], |known| &known.values[known.equalities..])
    }

    /// Those of them that are not met: a name such as `inequalities[2]`, and the value.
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
