//! ADEpBX's mutation on the CPU. Twin: `shaders/variation/adepbx.wgsl`.

use super::flag;
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_GUIDE, DRAW_R1, DRAW_R2, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn group_best_rank<R: Real>(job: &Job<R>, draws: Draws) -> u32 {
    let entry = draws.below(DRAW_GUIDE, job.plan.entries);
    let keep = draws.word(DRAW_GUIDE + 1) < job.lookup_word(2 * entry);
    let alias = job.lookup_word(2 * entry + 1);
    std::hint::select_unpredictable(keep, entry, alias)
}

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Mutation {
    let plan = job.plan;
    let r1 = draws.other_than(DRAW_R1, plan.size, individual);
    Mutation {
        parent: individual,
        base: individual,
        guide: job.ranked(group_best_rank(job, draws)),
        r1,
        r2: draws.other_than_two(DRAW_R2, plan.size, individual, r1),
        mate: job.random_elite(draws),
        ..Mutation::default()
    }
}

#[inline(always)]
pub(super) fn sums(member: &Member) -> [f32; 4] {
    let Mutation { f, cr, .. } = member.mutation;
    let success = flag(member.improved);
    [
        flag(member.evaluated) * f,
        success,
        success * f * f.sqrt(),
        success * cr * cr.sqrt(),
    ]
}
