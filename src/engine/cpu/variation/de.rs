//! Classic DE's mutations on the CPU. Twin: `shaders/variation/de.wgsl`.

use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::Mutation;
use crate::engine::cpu::random::{DRAW_BASE, DRAW_R1, DRAW_R2, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn rand<R: Real>(
    job: &Job<R>,
    individual: u32,
    draws: Draws,
    f: f32,
    cr: f32,
) -> Mutation {
    let partners = target_to_best(job, individual, draws, f, cr);
    let taken = [individual, partners.r1, partners.r2];
    let base = draws.other_than_three(DRAW_BASE, job.plan.size, taken);
    Mutation {
        base,
        guide: base,
        ..partners
    }
}

#[inline(always)]
pub(super) fn target_to_best<R: Real>(
    job: &Job<R>,
    individual: u32,
    draws: Draws,
    f: f32,
    cr: f32,
) -> Mutation {
    let r1 = draws.other_than(DRAW_R1, job.plan.size, individual);
    let r2 = draws.other_than_two(DRAW_R2, job.plan.size, individual, r1);
    Mutation::toward(individual, [job.ranked(0), r1, r2], f, cr)
}
