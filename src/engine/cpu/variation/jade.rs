//! Twin: `shaders/variation/jade.wgsl`.

use super::{archive, flag};
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{DRAW_PLUS, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Recipe {
    let plus = draws.other_than(DRAW_PLUS, job.plan.size, individual);
    let minus = archive::individual_or_archived(job, draws, 0, individual, plus);
    Recipe::toward(individual, [job.random_elite(draws), plus, minus], 0.0, 0.0)
}

#[inline(always)]
pub(super) fn sums(member: &Member) -> [f32; 4] {
    let Recipe { scale, rate, .. } = member.recipe;
    [1.0, scale, scale * scale, rate].map(|amount| flag(member.improved) * amount)
}
