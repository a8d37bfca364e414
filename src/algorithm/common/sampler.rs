//! Populations whose points the host draws, and the engine only evaluates.
//! A sampler is the method that draws them, such as CMA-ES.

use super::penalty::AdaptivePenalty;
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
    pub penalty: AdaptivePenalty,
    /// The values of each point's constraints, if the algorithm's traits ask for them.
    pub values: &'a [f64],
    pub constraints: Constraints,
}

/// Each generation calls `propose` and `learn` in turn. No point outlives its generation.
pub(crate) trait Sampler {
    /// Whether the sampler knows where to draw. If not, it starts from an ordinary initial
    /// population.
    fn has_begun(&self) -> bool {
        true
    }

    /// Takes the best point of the initial population, if [`has_begun`](Self::has_begun) was false.
    fn begin(&mut self, _space: Space, _best: &[f64]) {}

    /// If it opens with a sample of the starting box: where to put the points that are given, one
    /// after another, and the sample's size. It draws the rest uniformly.
    fn first_sample(&mut self) -> Option<(&mut Vec<f64>, usize)> {
        None
    }

    /// Appends at least one point, even when it [is over](Self::is_over).
    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>);

    /// Takes the results at the proposed points.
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

    /// Whether it looks for every minimum, and has probably not found them all.
    fn lacks_minima(&self) -> bool {
        false
    }

    /// Whether a loaded sampler can safely go on in `dim` variables and at most `capacity` rows.
    fn is_consistent(&self, dim: usize, capacity: usize) -> bool;
}

/// A sampler adapts by itself, and has the host read every score.
impl<S: Sampler> Strategy for S {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0).with_scores()
    }
}
