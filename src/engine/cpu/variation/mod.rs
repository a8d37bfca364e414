//! Each algorithm's choices for one individual. Twins: `shaders/variation`.
//!
//! A shader's `record` is two functions here: `sums`, which runs on every thread, and `carry`,
//! which writes notes and extra rows afterwards.

mod adepbx;

use super::job::{Job, Member, Recipe, Successor};
use super::random::Draws;
use super::store::Chunk;
use super::trial;
use crate::algorithm::Variation;
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn recipe<R: Real>(
    variation: Variation,
    job: &Job<R>,
    individual: u32,
    draws: Draws,
) -> Recipe {
    match variation {
        Variation::Adepbx => adepbx::recipe(job, individual, draws),
    }
}

#[inline(always)]
pub(super) fn genes<R: Real>(
    variation: Variation,
    job: &Job<R>,
    member: &mut Member,
    row: &mut [Chunk<R>],
) {
    match variation {
        Variation::Adepbx => trial::differential(job, member, row),
    }
}

/// The member's part of the four sums of the tally.
#[inline(always)]
pub(super) fn sums<R: Real>(variation: Variation, _job: &Job<R>, member: &Member) -> [f32; 4] {
    match variation {
        Variation::Adepbx => adepbx::sums(member),
    }
}

pub(super) fn carries(variation: Variation) -> bool {
    !matches!(variation, Variation::Adepbx)
}

pub(super) fn carry<R: Real>(
    _variation: Variation,
    _successor: &mut Successor<R>,
    _members: &[Member],
) {
}

/// 1 or 0, to weigh a sum without a branch that chance would decide.
#[inline(always)]
fn flag(condition: bool) -> f32 {
    f32::from(u8::from(condition))
}
