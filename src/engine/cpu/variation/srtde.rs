//! L-SRTDE's mutation on the CPU. Twin: `shaders/variation/srtde.wgsl`.

use crate::algorithm::SrtdeParameters;
use crate::engine::cpu::gene::Crossover;
use crate::engine::cpu::job::{Job, NewPage};
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{
    DRAW_BASE, DRAW_CHOICE, DRAW_F, DRAW_GUIDE, DRAW_R1, DRAW_R2, Draws, logarithm,
};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, draws: Draws) -> Mutation {
    let (plan, size) = (job.plan, job.plan.size);
    let srtde: SrtdeParameters = plan.parameters();
    let parent = job.lookup_word(size + draws.below(DRAW_BASE, size));
    let guide = draws.below(DRAW_GUIDE, srtde.guides as u32);
    let r2 = draws.other_than(DRAW_R2, size, guide);
    let depth = -srtde.rank_scale * logarithm(1.0 - srtde.rank_mass * draws.unit(DRAW_R1));
    let rank = (depth as u32).min(size - 1);
    let mut r1 = job.lookup_word(2 * size + rank);
    if r1 == parent {
        r1 = job.lookup_word(2 * size + (rank + 1) % size);
    }
    let f = (plan.scale_factor + 0.02 * draws.normal(DRAW_F)).clamp(0.0, 1.0);
    let memory = 3 * size + draws.below(DRAW_CHOICE, plan.entries);
    let cr = draws.normal_cr(job.lookup_real(memory), 0.05);
    let partners = [job.lookup_word(guide), r1, job.lookup_word(r2)];
    Mutation::toward(parent, partners, f, cr)
}

#[inline(always)]
fn actual_cr(member: &Member, dim: usize) -> f32 {
    let crossover = Crossover::new(member, dim);
    let crossed = (0..dim as u32).map(|index| u32::from(crossover.takes(index)));
    crossed.sum::<u32>() as f32 / dim as f32
}

#[inline(always)]
pub(super) fn write_state<R: Real>(new: &mut NewPage<R>, member: &Member) {
    let (job, individual) = (new.job, member.individual);
    let share = if member.accepted {
        actual_cr(member, job.constants.dim)
    } else {
        0.0
    };
    new.set_aux(2 * individual, share.into());
    new.set_aux(2 * individual + 1, job.gain(member));
    for row in [individual, individual + job.plan.size] {
        new.copy_row(job.lookup_word(row), row);
        job.constants
            .store_score(new.scalars, row as usize, job.score(job.lookup_word(row)));
    }
}
