//! Twin: `shaders/variation/shade.wgsl`.

use super::archive;
use crate::engine::cpu::job::{Job, Successor};
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{DRAW_CHOICE, DRAW_PLUS, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Recipe {
    let plan = job.plan;
    let plus = draws.other_than(DRAW_PLUS, plan.size, individual);
    let minus = archive::individual_or_archived(job, draws, 3 * plan.extra_rows, individual, plus);
    let minus = if minus < plan.size {
        job.ranked(minus)
    } else {
        minus
    };
    let memory = 3 * draws.below(DRAW_CHOICE, plan.entries);
    let scale = draws.cauchy_scale(job.lookup_real(memory), job.lookup_real(memory + 1));
    let rate = draws.normal_rate(job.lookup_real(memory + 2), 0.1);
    Recipe::toward(
        job.ranked(individual),
        [job.random_elite(draws), job.ranked(plus), minus],
        scale,
        rate,
    )
}

#[inline(always)]
pub(super) fn carry<R: Real>(new: &mut Successor<R>, member: &Member) {
    let (job, first) = (new.job, 3 * member.individual);
    new.set_note(
        first,
        if member.improved {
            member.recipe.scale.into()
        } else {
            0.0
        },
    );
    new.set_note(first + 1, member.recipe.rate.into());
    new.set_note(first + 2, job.gain(member));
    archive::carry(new, 3 * job.plan.extra_rows, member);
}
