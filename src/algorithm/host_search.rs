//! Methods that work on the host, and use the engine only to evaluate the points that they ask for.

use super::appraisal::Appraisal;
use super::survey::Survey;
use super::{quasi_newton, sqp};
use crate::problem::constraints::Constraints;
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

#[derive(Clone, Copy, Debug)]
pub(crate) enum HostMethod {
    QuasiNewton,
    Sqp,
}

/// A [`HostMethod`] at work, or a measurement that is made in the same way.
#[derive(Clone, Debug)]
pub(crate) enum HostSearch {
    QuasiNewton(quasi_newton::Search),
    Sqp(sqp::Search),
    Survey(Survey),
    Appraisal(Appraisal),
}

impl HostMethod {
    /// The local search that follows constraints, unless there are too many variables for it.
    pub fn following(dim: usize) -> Self {
        if dim <= sqp::MAX_DIM {
            Self::Sqp
        } else {
            Self::QuasiNewton
        }
    }

    /// A search of at most `budget` evaluations from `start`, which lies inside the bounds and is
    /// representable in the precision of the run.
    pub fn start(
        self,
        start: Vec<f64>,
        score: Score,
        budget: u64,
        constraints: Constraints,
    ) -> HostSearch {
        match self {
            Self::Sqp => HostSearch::Sqp(sqp::Search::new(start, score, budget, constraints)),
            Self::QuasiNewton => {
                HostSearch::QuasiNewton(quasi_newton::Search::new(start, score, budget))
            }
        }
    }
}

impl HostSearch {
    pub fn searcher(&self) -> &dyn Searcher {
        match self {
            Self::QuasiNewton(search) => search,
            Self::Sqp(search) => search,
            Self::Survey(search) => search,
            Self::Appraisal(search) => search,
        }
    }

    pub fn searcher_mut(&mut self) -> &mut dyn Searcher {
        match self {
            Self::QuasiNewton(search) => search,
            Self::Sqp(search) => search,
            Self::Survey(search) => search,
            Self::Appraisal(search) => search,
        }
    }
}
