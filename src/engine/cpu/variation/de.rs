//! Twin: `shaders/variation/de.wgsl`.

use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::Recipe;
use crate::engine::cpu::random::{DRAW_BASE, DRAW_MINUS, DRAW_PLUS, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
pub(super) fn rand<R: Real>(
    job: &Job<R>,
    individual: u32,
    draws: Draws,
    scale: f32,
    rate: f32,
) -> Recipe {
    let partners = target_to_best(job, individual, draws, scale, rate);
    let taken = [individual, partners.plus, partners.minus];
    let base = draws.other_than_three(DRAW_BASE, job.plan.size, taken);
    Recipe {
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
    scale: f32,
    rate: f32,
) -> Recipe {
    let plus = draws.other_than(DRAW_PLUS, job.plan.size, individual);
    let minus = draws.other_than_two(DRAW_MINUS, job.plan.size, individual, plus);
    Recipe::toward(individual, [job.ranked(0), plus, minus], scale, rate)
}
