//! L-SHADE's mutation on the CPU. Twin: `shaders/variation/shade.wgsl`.

use super::archive;
use crate::engine::cpu::job::{Job, NewPage};
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_CHOICE, DRAW_R1, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Mutation {
    let plan = job.plan;
    let r1 = draws.other_than(DRAW_R1, plan.size, individual);
    let r2 = archive::individual_or_archived(job, draws, 3 * plan.extra_rows, individual, r1);
    let r2 = if r2 < plan.size { job.ranked(r2) } else { r2 };
    let memory = 3 * draws.below(DRAW_CHOICE, plan.entries);
    let f = draws.cauchy_f(job.lookup_real(memory), job.lookup_real(memory + 1));
    let cr = draws.normal_cr(job.lookup_real(memory + 2), 0.1);
    let partners = [job.random_elite(draws), job.ranked(r1), r2];
    Mutation::toward(job.ranked(individual), partners, f, cr)
}

#[inline(always)]
pub(super) fn write_state<R: Real>(new: &mut NewPage<R>, member: &Member) {
    let (job, first) = (new.job, 3 * member.individual);
    let f = member.mutation.f.into();
    new.set_aux(first, if member.improved { f } else { 0.0 });
    new.set_aux(first + 1, member.mutation.cr.into());
    new.set_aux(first + 2, job.gain(member));
    archive::update(new, 3 * job.plan.extra_rows, member);
}
