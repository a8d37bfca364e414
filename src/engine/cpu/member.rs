//! One individual's state during a generation.

use super::random::Draws;
use crate::problem::score::Score;

/// The rows, F and Cr of one trial. Twin: `Mutation` in `shaders/trial.wgsl`, which has the
/// formula.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mutation {
    pub parent: u32,
    pub base: u32,
    pub guide: u32,
    pub r1: u32,
    pub r2: u32,
    pub mate: u32,
    pub f: f32,
    pub cr: f32,
}

impl Mutation {
    /// DE/current-to-`guide`/1, crossed with the target vector `parent`.
    #[inline(always)]
    pub fn toward(parent: u32, [guide, r1, r2]: [u32; 3], f: f32, cr: f32) -> Self {
        Self {
            parent,
            base: parent,
            guide,
            r1,
            r2,
            mate: parent,
            f,
            cr,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub individual: u32,
    pub draws: Draws,
    pub mutation: Mutation,
    pub tried: bool,
    pub evaluated: bool,
    pub accepted: bool,
    pub improved: bool,
    /// The trial's score.
    pub score: Score,
}
