//! SaDE's mutation on the CPU. Twin: `shaders/variation/sade.wgsl`.

use super::{de, flag};
use crate::algorithm::SadeParameters;
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_CHOICE, DRAW_EXTRA, Draws};
use crate::problem::lanes::Real;

const ATTEMPTS: u32 = 8;

fn draw_f(draws: Draws) -> f32 {
    let mut attempts =
        (0..ATTEMPTS).map(|attempt| 0.5 + 0.3 * draws.normal(DRAW_EXTRA + 2 * attempt));
    attempts.find(|&f| f > 0.0 && f <= 2.0).unwrap_or(0.5)
}

#[inline(always)]
fn takes_rand<R: Real>(job: &Job<R>, draws: Draws) -> bool {
    draws.unit(DRAW_CHOICE) < job.plan.parameters::<SadeParameters>().rand_chance
}

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Mutation {
    let period = Draws::open([job.plan.period_low, job.plan.period_high], individual);
    let cr = period.normal_cr(job.plan.crossover_rate, 0.1);
    match takes_rand(job, draws) {
        true => de::rand(job, individual, draws, draw_f(draws), cr),
        false => de::target_to_best(job, individual, draws, draw_f(draws), cr),
    }
}

#[inline(always)]
pub(super) fn sums<R: Real>(job: &Job<R>, member: &Member) -> [f32; 4] {
    let (rand, success) = (takes_rand(job, member.draws), member.improved);
    [
        flag(member.evaluated & rand),
        flag(success & rand),
        flag(success & !rand),
        flag(success) * member.mutation.cr,
    ]
}
