//! The bounds, the initialisation range and the kind of each variable.

use std::ops::RangeInclusive;

use super::{Precision, logarithmic};
use crate::support::error::{Error, Result};

pub(crate) const MAX_DIM: usize = 65_536;

/// The fewest ulps that a real variable's range must span.
const MIN_ULPS: f64 = 16.0;

/// The search space: each variable's bounds, the range that its first values are drawn from (the
/// starting box), and whether it is an integer or is searched on a logarithmic scale.
///
/// ```
/// # fn main() -> adepbx::Result<()> {
/// use adepbx::Bounds;
///
/// let cube = Bounds::uniform(30, -5.0..=5.0)?;
/// let open = Bounds::new([0.0..=f64::INFINITY, 1.0..=9.0])?
///     .with_start_box([0.0..=10.0, 1.0..=9.0])?
///     .with_integers([1])?;
/// assert_eq!((cube.dim(), open.dim()), (30, 2));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) variables: Vec<Variable>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub start_lower: f64,
    pub start_upper: f64,
    pub integer: bool,
    pub logarithmic: bool,
}

impl Bounds {
    /// Makes bounds from one range for each variable. There may be 1 to 65 536 variables. A range
    /// with equal ends fixes its variable, and a range with an infinite end needs
    /// [`with_start_box`](Self::with_start_box). A reversed range or a NaN is an error.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Result<Self> {
        let ranges: Vec<_> = ranges.into_iter().take(MAX_DIM + 1).collect();
        check_dim(ranges.len())?;
        let variables = ranges.into_iter().enumerate().map(|(index, range)| {
            let (lower, upper) = ordered(index, "bounds", range)?;
            Ok(Variable {
                lower,
                upper,
                start_lower: lower,
                start_upper: upper,
                integer: false,
                logarithmic: false,
            })
        });
        let variables = variables.collect::<Result<_>>()?;
        Ok(Self { variables })
    }

    /// Makes bounds with the same range for each of `dim` variables.
    pub fn uniform(dim: usize, range: RangeInclusive<f64>) -> Result<Self> {
        check_dim(dim)?;
        Self::new(std::iter::repeat_n(range, dim))
    }

    /// Draws the first population from these finite ranges inside the bounds: one for each
    /// variable, or one for all. The default is the bounds themselves.
    pub fn with_start_box(
        mut self,
        ranges: impl IntoIterator<Item = RangeInclusive<f64>>,
    ) -> Result<Self> {
        let ranges: Vec<_> = ranges.into_iter().take(MAX_DIM + 1).collect();
        if ranges.len() != 1 && ranges.len() != self.dim() {
            let (dim, count) = (self.dim(), ranges.len());
            let reason =
                format!("needs one range, or one for each of {dim} variables; got {count}");
            return Err(Error::setting("starting box", reason));
        }
        let pairs = self.variables.iter_mut().zip(ranges.into_iter().cycle());
        for (index, (variable, range)) in pairs.enumerate() {
            let (start, end) = ordered(index, "starting box", range)?;
            let Variable { lower, upper, .. } = *variable;
            if !(start.is_finite() && end.is_finite() && lower <= start && end <= upper) {
                let reason = format!(
                    "the starting box must be finite and inside the bounds \
                     [{lower:?}, {upper:?}]; got [{start:?}, {end:?}]"
                );
                return Err(Error::variable(index, reason));
            }
            (variable.start_lower, variable.start_upper) = (start, end);
        }
        Ok(self)
    }

    /// Restricts these variables, counted from 0, to the whole numbers inside their bounds.
    pub fn with_integers(mut self, indices: impl IntoIterator<Item = usize>) -> Result<Self> {
        for index in indices {
            let variable = self.variable("integer", index)?;
            integer_bounds(index, variable.lower, variable.upper)?;
            variable.integer = true;
        }
        Ok(self)
    }

    /// Searches these variables, counted from 0, on a logarithmic scale, so that every decade is
    /// searched equally. Their bounds must not include zero. Objectives, starting points, results
    /// and buffers all hold the variables themselves, never their logarithms.
    pub fn with_logarithmic(mut self, indices: impl IntoIterator<Item = usize>) -> Result<Self> {
        for index in indices {
            let variable = self.variable("log", index)?;
            let Variable { lower, upper, .. } = *variable;
            if lower <= 0.0 && upper >= 0.0 {
                let reason =
                    format!("a logarithmic range must not reach zero; got [{lower:?}, {upper:?}]");
                return Err(Error::variable(index, reason));
            }
            variable.logarithmic = true;
        }
        Ok(self)
    }

    fn variable(&mut self, setting: &'static str, index: usize) -> Result<&mut Variable> {
        let last = self.dim() - 1;
        let reason = || format!("variables are numbered 0 to {last}; got {index}");
        (self.variables.get_mut(index)).ok_or_else(|| Error::setting(setting, reason()))
    }

    /// The number of variables.
    pub fn dim(&self) -> usize {
        self.variables.len()
    }

    /// Each variable's bounds.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = RangeInclusive<f64>> {
        self.variables.iter().map(|v| v.lower..=v.upper)
    }

    /// Each variable's starting range.
    pub fn start_box(&self) -> impl ExactSizeIterator<Item = RangeInclusive<f64>> {
        self.variables.iter().map(|v| v.start_lower..=v.start_upper)
    }

    pub(crate) fn check_same_dim(&self, other: &Self) -> Result<()> {
        let (dim, count) = (self.dim(), other.dim());
        if dim == count {
            return Ok(());
        }
        let reason = format!("the problem has {dim} variables; got {count} ranges");
        Err(Error::setting("bounds", reason))
    }

    /// The variables, with every bound made finite and rounded inward to `precision`.
    pub(crate) fn resolve(&self, precision: Precision) -> Result<Vec<Variable>> {
        let variables = self.variables.iter().enumerate();
        variables
            .map(|(index, variable)| variable.resolve(index, precision))
            .collect()
    }
}

impl Variable {
    /// The greatest magnitude that the variable can have in `precision`.
    pub fn largest(self, precision: Precision) -> f64 {
        match self.integer {
            true => 1.0 / precision.epsilon(),
            false => precision.largest(),
        }
    }

    /// The widest bounds that the variable can have in `precision`.
    pub fn widest(self, precision: Precision) -> (f64, f64) {
        let largest = self.largest(precision);
        let least = match self.integer {
            true => 1.0,
            false => precision.least_normal(),
        };
        match self.logarithmic {
            false => (-largest, largest),
            true if self.lower > 0.0 => (least, largest),
            true => (-largest, -least),
        }
    }

    /// Half the distance from `a` to `b` on the variable's scale. Halving prevents overflow.
    pub fn half_distance(self, a: f64, b: f64) -> f64 {
        match self.logarithmic {
            true => logarithmic::half_log_ratio(a, b).abs(),
            false => (a / 2.0 - b / 2.0).abs(),
        }
    }

    /// Interpolates on the variable's scale: `share` = 0 gives `from`, and 1 gives `to`.
    pub fn between(self, from: f64, to: f64, share: f64) -> f64 {
        match self.logarithmic {
            true => logarithmic::between(from, to, share),
            false => from * (1.0 - share) + to * share,
        }
    }

    fn resolve(self, index: usize, precision: Precision) -> Result<Self> {
        let (start, end) = (self.start_lower, self.start_upper);
        if !(start.is_finite() && end.is_finite()) {
            let reason = format!(
                "the bounds [{start:?}, {end:?}] are infinite, so give a finite starting box"
            );
            return Err(Error::variable(index, reason));
        }
        let largest = self.largest(precision);
        let unresolved = |lower: f64, upper: f64| {
            let advice = match precision {
                Precision::F32 => "use f64, or shift and scale the variable",
                Precision::F64 => "shift and scale the variable",
            };
            let reason =
                format!("{precision} cannot resolve the range [{lower:?}, {upper:?}]: {advice}");
            Error::variable(index, reason)
        };
        let inward = |lower: f64, upper: f64| {
            let overflows = |end: f64| end.is_finite() && end.abs() > largest;
            if overflows(lower) || overflows(upper) {
                return Err(unresolved(lower, upper));
            }
            let (low, high) = (lower.max(-largest), upper.min(largest));
            if self.integer {
                return integer_bounds(index, low, high);
            }
            if self.logarithmic && lower.abs().min(upper.abs()) < precision.least_normal() {
                return Err(unresolved(lower, upper));
            }
            if lower == upper {
                return Ok((precision.round(lower), precision.round(upper)));
            }
            let (low, high) = (precision.round_up(low), -precision.round_up(-high));
            let ulp = low.abs().max(high.abs()) * precision.epsilon();
            // Devices may flush subnormal numbers to zero.
            let ulp = ulp.max(4.0 / largest);
            match high - low >= MIN_ULPS * ulp {
                true => Ok((low, high)),
                false => Err(unresolved(lower, upper)),
            }
        };
        let (lower, upper) = inward(self.lower, self.upper)?;
        let (start_lower, start_upper) = inward(start, end)?;
        Ok(Self {
            lower,
            upper,
            start_lower: start_lower.clamp(lower, upper),
            start_upper: start_upper.clamp(lower, upper),
            ..self
        })
    }
}

fn check_dim(dim: usize) -> Result<()> {
    if (1..=MAX_DIM).contains(&dim) {
        return Ok(());
    }
    let reason = format!("the bounds must have 1 to {MAX_DIM} variables; got {dim}");
    Err(Error::setting("dim", reason))
}

fn ordered(index: usize, what: &str, range: RangeInclusive<f64>) -> Result<(f64, f64)> {
    let (lower, upper) = range.into_inner();
    if lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        return Ok((lower, upper));
    }
    let reason =
        format!("the {what} must be numbers with lower <= upper; got [{lower:?}, {upper:?}]");
    Err(Error::variable(index, reason))
}

fn integer_bounds(index: usize, lower: f64, upper: f64) -> Result<(f64, f64)> {
    if lower.ceil() <= upper.floor() {
        // Adding zero turns -0 into 0.
        return Ok((lower.ceil() + 0.0, upper.floor()));
    }
    let reason = format!("is an integer, but [{lower:?}, {upper:?}] holds no whole number");
    Err(Error::variable(index, reason))
}
