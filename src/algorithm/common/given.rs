//! A population whose points its scheduler supplies, generation by generation.
//! A sampler is a method whose points the host draws.

use super::sampler::{Sampler, Told};
use super::strategy::{Footprint, Method};
use super::stream::Stream;
use crate::algorithm::{State, Traits};
use crate::numerics::space::Space;
use crate::support::error::Result;

/// It opens with an ordinary first population. The scheduler reads the scores itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub has_begun: bool,
    /// The coming generation, one point after another.
    pub points: Vec<f64>,
}

impl Method for Given {
    fn check(&self, _: usize) -> Result<()> {
        Ok(())
    }

    fn start(&self, _: usize) -> State {
        State::Given(Self::default())
    }

    fn traits(&self, _: usize) -> Traits {
        Traits {
            reads_constraints: true,
            penalises: false,
            ..Traits::sampled()
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint::plain(size)
    }
}

impl Sampler for Given {
    fn has_begun(&self) -> bool {
        self.has_begun
    }

    fn begin(&mut self, _: Space, _: &[f64]) {
        self.has_begun = true;
    }

    fn propose(&mut self, _: Space, _: Stream, points: &mut Vec<f64>) {
        *points = std::mem::take(&mut self.points);
    }

    fn learn(&mut self, _: Space, _: Told) {}

    fn is_over(&self) -> bool {
        false
    }

    fn is_consistent(&self, _: usize, _: usize) -> bool {
        true
    }
}
