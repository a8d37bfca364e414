//! Methods that work on the host, and use the engine only to evaluate the points that they ask for.

pub(crate) mod constraint_scaling;
pub(crate) mod final_evaluation;
pub(crate) mod stored;

use super::common::searcher::Searcher;
use super::local::{lbfgs, sqp};
use crate::problem::constraints::Constraints;
use crate::problem::score::Score;
use constraint_scaling::ConstraintScaling;
use final_evaluation::FinalEvaluation;
pub(crate) use lbfgs::Style;

#[derive(Clone, Copy, Debug)]
pub(crate) enum HostMethod {
    Lbfgs,
    Sqp,
}

/// A running [`HostMethod`], or a measurement with the same ask-and-tell interface.
#[derive(Clone, Debug)]
pub(crate) enum HostSearch {
    Lbfgs(Box<lbfgs::Lbfgs>),
    Sqp(Box<sqp::Sqp>),
    ConstraintScaling(ConstraintScaling),
    FinalEvaluation(FinalEvaluation),
}

impl HostMethod {
    /// The local search for constraints: SQP, or L-BFGS if there are too many variables for SQP.
    pub fn for_constraints(dim: usize) -> Self {
        match dim <= sqp::MAX_DIM {
            true => Self::Sqp,
            false => Self::Lbfgs,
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
            Self::Sqp => HostSearch::Sqp(sqp::Sqp::new(start, score, budget, constraints).into()),
            Self::Lbfgs => HostSearch::Lbfgs(lbfgs::Lbfgs::new(start, score, budget).into()),
        }
    }
}

impl HostSearch {
    /// Only L-BFGS has styles.
    pub fn with_style(self, style: Style) -> Self {
        match self {
            Self::Lbfgs(search) => Self::Lbfgs(Box::new(search.with_style(style))),
            other => other,
        }
    }

    pub fn searcher(&self) -> &dyn Searcher {
        match self {
            Self::Lbfgs(search) => &**search,
            Self::Sqp(search) => &**search,
            Self::ConstraintScaling(search) => search,
            Self::FinalEvaluation(search) => search,
        }
    }

    pub fn searcher_mut(&mut self) -> &mut dyn Searcher {
        match self {
            Self::Lbfgs(search) => &mut **search,
            Self::Sqp(search) => &mut **search,
            Self::ConstraintScaling(search) => search,
            Self::FinalEvaluation(search) => search,
        }
    }
}
