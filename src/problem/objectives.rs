//! Problems with several objectives.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Bounds, Objective, Problem};
use crate::support::error::{Error, Result, check_range};

/// How many a front may have. Elsewhere a count of 0 stands for one plain objective.
pub(crate) const OBJECTIVES: RangeInclusive<usize> = 2..=8;

pub(crate) type ObjectivesClosure<'a> = dyn Fn(&[f64], &mut [f64]) + Send + Sync + 'a;

impl<'a> Problem<'a> {
    /// Several objectives in Rust, whose [front](crate::RunOutcome::front) is sought. The closure
    /// writes `count` of them, from 2 to 8, and is called from several threads at once.
    pub fn from_objectives_fn(
        count: usize,
        objectives: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a,
        bounds: Bounds,
    ) -> Self {
        Self::new(Objective::Several(Arc::new(objectives)), bounds).with_objectives(count)
    }

    /// Has [ask and tell](Self::ask_tell) or a [batch closure](Self::from_batch_fn) give `count`
    /// values for each point in turn, from 2 to 8, whose [front](crate::RunOutcome::front) is sought.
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
