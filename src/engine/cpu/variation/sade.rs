//! Twin: `shaders/variation/sade.wgsl`.

use super::{de, flag};
use crate::algorithm::SadeParameters;
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{DRAW_CHOICE, DRAW_PULL, Draws};
use crate::problem::lanes::Real;

const ATTEMPTS: u32 = 8;

fn scale(draws: Draws) -> f32 {
    let mut attempts =
        (0..ATTEMPTS).map(|attempt| 0.5 + 0.3 * draws.normal(DRAW_PULL + 2 * attempt));
    attempts
        .find(|&scale| scale > 0.0 && scale <= 2.0)
        .unwrap_or(0.5)
}

#[inline(always)]
fn takes_rand<R: Real>(job: &Job<R>, draws: Draws) -> bool {
    draws.unit(DRAW_CHOICE) < job.plan.parameters::<SadeParameters>().rand_chance
}

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Recipe {
    let epoch = Draws::open([job.plan.epoch_low, job.plan.epoch_high], individual);
    let rate = epoch.normal_rate(job.plan.crossover_rate, 0.1);
    match takes_rand(job, draws) {
        true => de::rand(job, individual, draws, scale(draws), rate),
        false => de::target_to_best(job, individual, draws, scale(draws), rate),
    }
}

#[inline(always)]
pub(super) fn sums<R: Real>(job: &Job<R>, member: &Member) -> [f32; 4] {
    let (rand, success) = (takes_rand(job, member.draws), member.improved);
    [
        flag(member.evaluated & rand),
        flag(success & rand),
        flag(success & !rand),
        flag(success) * member.recipe.rate,
    ]
}
