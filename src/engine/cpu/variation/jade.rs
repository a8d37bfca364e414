//! JADE's mutation on the CPU. Twin: `shaders/variation/jade.wgsl`.

use super::{archive, flag};
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_R1, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Mutation {
    let r1 = draws.other_than(DRAW_R1, job.plan.size, individual);
    let r2 = archive::individual_or_archived(job, draws, 0, individual, r1);
    Mutation::toward(individual, [job.random_elite(draws), r1, r2], 0.0, 0.0)
}

#[inline(always)]
pub(super) fn sums(member: &Member) -> [f32; 4] {
    let Mutation { f, cr, .. } = member.mutation;
    [1.0, f, f * f, cr].map(|amount| flag(member.improved) * amount)
}
