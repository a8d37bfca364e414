//! One individual's passage through a generation.

use super::random::Draws;
use crate::problem::score::Score;

/// Twin: `Recipe` in `shaders/trial.wgsl`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recipe {
    pub parent: u32,
    pub base: u32,
    pub guide: u32,
    pub plus: u32,
    pub minus: u32,
    pub mate: u32,
    pub scale: f32,
    pub rate: f32,
}

impl Recipe {
    /// A step from `parent` toward `guide`, crossed with `parent`.
    #[inline(always)]
    pub fn toward(parent: u32, [guide, plus, minus]: [u32; 3], scale: f32, rate: f32) -> Self {
        Self {
            parent,
            base: parent,
            guide,
            plus,
            minus,
            mate: parent,
            scale,
            rate,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub individual: u32,
    pub draws: Draws,
    pub recipe: Recipe,
    pub tried: bool,
    pub evaluated: bool,
    pub accepted: bool,
    pub improved: bool,
    /// The trial's.
    pub score: Score,
}
