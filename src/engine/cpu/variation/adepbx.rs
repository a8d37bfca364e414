//! Twin: `shaders/variation/adepbx.wgsl`.

use super::flag;
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{DRAW_GUIDE, DRAW_MINUS, DRAW_PLUS, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
fn group_best<R: Real>(job: &Job<R>, draws: Draws) -> u32 {
    let entry = draws.below(DRAW_GUIDE, job.plan.entries);
    let keep = draws.word(DRAW_GUIDE + 1) < job.lookup_word(2 * entry);
    job.ranked(std::hint::select_unpredictable(
        keep,
        entry,
        job.lookup_word(2 * entry + 1),
    ))
}

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Recipe {
    let plan = job.plan;
    let plus = draws.other_than(DRAW_PLUS, plan.size, individual);
    Recipe {
        parent: individual,
        base: individual,
        guide: group_best(job, draws),
        plus,
        minus: draws.other_than_two(DRAW_MINUS, plan.size, individual, plus),
        mate: job.random_elite(draws),
        ..Recipe::default()
    }
}

#[inline(always)]
pub(super) fn sums(member: &Member) -> [f32; 4] {
    let Recipe { scale, rate, .. } = member.recipe;
    let success = flag(member.improved);
    [
        flag(member.evaluated) * scale,
        success,
        success * scale * scale.sqrt(),
        success * rate * rate.sqrt(),
    ]
}
