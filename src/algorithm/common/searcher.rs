//! The ask-and-tell interface of a method that runs on the host.

use crate::problem::score::Score;
use crate::problem::{Precision, Variable};

pub(crate) trait Searcher {
    /// Appends up to `limit` points and returns their number, which is 0 once the search is over.
    ///
    /// Asking again before [`tell`](Self::tell) gives the same points, and they do not depend on
    /// how `limit` cuts them into batches.
    fn ask(
        &mut self,
        variables: &[Variable],
        precision: Precision,
        limit: usize,
        points: &mut Vec<f64>,
    ) -> usize;

    /// Takes the scores of the last ask, in order, and the values of each point's constraints.
    fn tell(
        &mut self,
        variables: &[Variable],
        precision: Precision,
        scores: &[Score],
        constraints: &[f64],
    );

    /// The best of the start and of every point told.
    fn best(&self) -> (&[f64], Score);

    /// Whether a loaded search can safely go on in `dim` variables.
    fn is_consistent(&self, dim: usize) -> bool;
}
