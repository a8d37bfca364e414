//! Populations whose points the host draws, and the engine only evaluates.

use super::penalty::Relaxation;
use super::ranking::Need;
use super::strategy::{Context, Strategy};
use super::stream::Stream;
use crate::numerics::space::Space;
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Scores};

/// A generation's results, in the order of its points.
#[derive(Clone, Copy)]
pub(crate) struct Told<'a> {
    pub scores: Scores<'a>,
    pub relaxation: Relaxation,
    /// The values of each point's constraints, if the algorithm's traits ask for them.
    pub values: &'a [f64],
    pub constraints: Constraints,
}

/// Each generation calls `propose` and `learn` in turn. No point outlives its generation.
pub(crate) trait Sampler {
    /// Whether it knows where to draw. If not, its life opens with an ordinary first population.
    fn has_begun(&self) -> bool {
        true
    }

    /// Takes the point that ranked first in that population.
    fn begin(&mut self, _space: Space, _leader: &[f64]) {}

    /// Appends at least one point, even when it [is over](Self::is_over).
    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>);

    /// Takes what was found at those points.
    fn learn(&mut self, space: Space, told: Told);

    /// Whether more generations would be of no use.
    fn is_over(&self) -> bool;

    /// The best point of the latest generation, if older scores no longer count.
    fn current(&self) -> Option<&Point> {
        None
    }

    /// The different minima that it holds, best first, if it looks for several.
    fn minima(&self) -> Vec<Point> {
        Vec::new()
    }

    /// Whether a loaded one can safely go on in `dim` variables and at most `room` rows.
    fn is_consistent(&self, dim: usize, room: usize) -> bool;
}

/// A sampler adapts by itself, and has the host read every score.
impl<S: Sampler> Strategy for S {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0).with_scores()
    }
}
