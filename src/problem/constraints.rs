//! A problem's constraints: how many there are, and when they are met.

use std::sync::Arc;

use super::Precision;
use crate::support::error::{Error, Result, check_range};

/// The most equalities, and the most inequalities.
pub(crate) const MAX_CONSTRAINTS: usize = 1000;

const DEFAULT_TOLERANCE: f64 = 1e-4;

/// The constraints that each evaluation returns after its value: equalities, then inequalities.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Constraints {
    pub equalities: usize,
    pub inequalities: usize,
    /// An equality h is met where |h| ≤ `tolerance`.
    pub tolerance: f64,
    /// Whether each constraint has its own value. If not, the only one is the user's `violation`.
    pub separate: bool,
}

impl Constraints {
    pub const VIOLATION: Self = Self {
        equalities: 0,
        inequalities: 1,
        tolerance: 0.0,
        separate: false,
    };

    pub fn separate(equalities: usize, inequalities: usize) -> Self {
        Self {
            equalities,
            inequalities,
            tolerance: 0.0,
            separate: equalities > 0 || inequalities > 0,
        }
    }

    pub fn count(self) -> usize {
        self.equalities + self.inequalities
    }

    /// The number of constraints that the library scales and reports individually.
    pub fn separate_count(self) -> usize {
        usize::from(self.separate) * self.count()
    }

    /// Checks the counts, and sets the tolerance to `given` rounded down to `precision`.
    pub fn resolve(self, given: Option<f64>, precision: Precision) -> Result<Self> {
        check_range("equalities", self.equalities, 0..=MAX_CONSTRAINTS)?;
        check_range("inequalities", self.inequalities, 0..=MAX_CONSTRAINTS)?;
        let tolerance = given.unwrap_or(DEFAULT_TOLERANCE);
        let rule = if !(0.0..=precision.largest()).contains(&tolerance) {
            "must be a finite number, 0 or more"
        } else if given.is_some() && self.equalities == 0 {
            "applies only to separate `equalities`, and this problem has none"
        } else {
            let tolerance = 0.0 - precision.round_up(-tolerance);
            return Ok(Self { tolerance, ..self });
        };
        let reason = format!("{rule}; got {tolerance:?}");
        Err(Error::setting("equality tolerance", reason))
    }

    /// The violation of constraint `index`: max(0, |h| − tolerance) for an equality h, max(0, g)
    /// for an inequality g, and infinity for NaN.
    #[inline]
    pub fn excess(self, index: usize, value: f64) -> f64 {
        match index < self.equalities {
            _ if value.is_nan() => f64::INFINITY,
            true if value.abs() > self.tolerance => value.abs() - self.tolerance,
            false if value > 0.0 => value,
            _ => 0.0,
        }
    }

    /// The weighted sum of the excesses. It is positive if any excess is, even after underflow.
    /// Twin: `violation_bits` in `shaders/constraints.wgsl`.
    #[inline]
    pub fn violation(self, values: &[f64], weight: impl Fn(usize) -> f64) -> f64 {
        let (mut sum, mut missed) = (0.0, false);
        for (index, &value) in values.iter().enumerate() {
            let excess = self.excess(index, value);
            (sum, missed) = (sum + weight(index) * excess, missed | (excess > 0.0));
        }
        if missed && sum == 0.0 {
            f64::MIN_POSITIVE
        } else {
            sum
        }
    }
}

type Closure<'a> = dyn Fn(&[f64], &mut [f64]) + Send + Sync + 'a;

/// The constraints that were given in Rust, each kind with its count.
#[derive(Clone, Default)]
pub(crate) struct ConstraintClosures<'a> {
    pub equalities: Option<(usize, Arc<Closure<'a>>)>,
    pub inequalities: Option<(usize, Arc<Closure<'a>>)>,
    pub violation: Option<(usize, Arc<Closure<'a>>)>,
}

impl ConstraintClosures<'_> {
    /// The name of the first kind of constraint that was given, if any.
    pub fn any(&self) -> Option<&'static str> {
        let kinds = [&self.violation, &self.equalities, &self.inequalities];
        let index = kinds.iter().position(|kind| kind.is_some())?;
        Some(["violation", "equalities", "inequalities"][index])
    }

    pub fn shape(&self) -> Constraints {
        let [equalities, inequalities] = [&self.equalities, &self.inequalities]
            .map(|kind| kind.as_ref().map_or(0, |(count, _)| *count));
        match self.violation {
            Some(_) => Constraints::VIOLATION,
            None => Constraints::separate(equalities, inequalities),
        }
    }

    /// Appends the constraints' values at `point`. A value that a closure does not write is NaN.
    pub fn evaluate(&self, point: &[f64], values: &mut Vec<f64>) {
        let kinds = [&self.equalities, &self.inequalities, &self.violation];
        for (count, closure) in kinds.into_iter().flatten() {
            let start = values.len();
            values.resize(start + count, f64::NAN);
            closure(point, &mut values[start..]);
        }
    }
}
