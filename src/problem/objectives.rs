//! Problems with several objectives.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Bounds, Objective, Problem};
use crate::support::error::{Error, Result, check_range};

/// The number of objectives that a Pareto front may have. Elsewhere 0 means a single objective.
pub(crate) const OBJECTIVES: RangeInclusive<usize> = 2..=8;

pub(crate) type ObjectivesClosure<'a> = dyn Fn(&[f64], &mut [f64]) + Send + Sync + 'a;

impl<'a> Problem<'a> {
    /// A multi-objective problem in Rust, whose result is a
    /// [Pareto front](crate::RunOutcome::front). The closure writes `count` objective values, from
    /// 2 to 8, and is called from several threads at once.
    pub fn from_objectives_fn(
        count: usize,
        objectives: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a,
        bounds: Bounds,
    ) -> Self {
        Self::new(Objective::Multi(Arc::new(objectives)), bounds).with_objectives(count)
    }

    /// Gives an [ask-and-tell](Self::ask_tell) or [batch](Self::from_batch_fn) problem `count`
    /// objectives, from 2 to 8. The caller supplies all the values of one point, then those of the
    /// next. The result is a [Pareto front](crate::RunOutcome::front).
    #[must_use]
    pub fn with_objectives(mut self, count: usize) -> Self {
        self.objectives = Some(count);
        self
    }

    pub(super) fn check_objectives(&self) -> Result<()> {
        let Some(count) = self.objectives else {
            return Ok(());
        };
        let rule = match self.objective {
            Objective::Wgsl(_) => "a WGSL problem defines `fn objectives` in its source instead",
            Objective::Point(_) => {
                "this closure gives one value: use `Problem::from_objectives_fn`"
            }
            Objective::Function(_) => "a built-in function has one value",
            _ => return check_range("objectives", count, OBJECTIVES),
        };
        let reason = format!("{rule}; got {count} for {}", self.name);
        Err(Error::setting("objectives", reason))
    }
}
