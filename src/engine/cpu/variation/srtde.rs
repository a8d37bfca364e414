//! Twin: `shaders/variation/srtde.wgsl`.

use crate::algorithm::SrtdeParameters;
use crate::engine::cpu::job::{Job, Successor};
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{
    DRAW_BASE, DRAW_CHOICE, DRAW_GUIDE, DRAW_MINUS, DRAW_PLUS, DRAW_SCALE, Draws, logarithm,
};
use crate::engine::cpu::trial::Crossover;
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, draws: Draws) -> Recipe {
    let (plan, size) = (job.plan, job.plan.size);
    let srtde: SrtdeParameters = plan.parameters();
    let parent = job.lookup_word(size + draws.below(DRAW_BASE, size));
    let guide = draws.below(DRAW_GUIDE, srtde.guides as u32);
    let minus = draws.other_than(DRAW_MINUS, size, guide);
    let depth = -srtde.rank_scale * logarithm(1.0 - srtde.rank_mass * draws.unit(DRAW_PLUS));
    let rank = (depth as u32).min(size - 1);
    let mut plus = job.lookup_word(2 * size + rank);
    if plus == parent {
        plus = job.lookup_word(2 * size + (rank + 1) % size);
    }
    let scale = (plan.scale_factor + 0.02 * draws.normal(DRAW_SCALE)).clamp(0.0, 1.0);
    let rate = draws.normal_rate(
        job.lookup_real(3 * size + draws.below(DRAW_CHOICE, plan.entries)),
        0.05,
    );
    Recipe::toward(
        parent,
        [job.lookup_word(guide), plus, job.lookup_word(minus)],
        scale,
        rate,
    )
}

#[inline(always)]
fn crossed_share(member: &Member, dim: usize) -> f32 {
    let crossover = Crossover::new(member, dim);
    (0..dim as u32)
        .map(|index| u32::from(crossover.takes(index)))
        .sum::<u32>() as f32
        / dim as f32
}

#[inline(always)]
pub(super) fn carry<R: Real>(new: &mut Successor<R>, member: &Member) {
    let (job, individual) = (new.job, member.individual);
    let share = if member.accepted {
        crossed_share(member, job.constants.dim)
    } else {
        0.0
    };
    new.set_note(2 * individual, share.into());
    new.set_note(2 * individual + 1, job.gain(member));
    for row in [individual, individual + job.plan.size] {
        new.copy_row(job.lookup_word(row), row);
        job.constants
            .store_score(new.scalars, row as usize, job.score(job.lookup_word(row)));
    }
}
