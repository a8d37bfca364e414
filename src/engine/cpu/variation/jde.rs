//! Twin: `shaders/variation/jde.wgsl`.

use super::de;
use crate::algorithm::JdeParameters;
use crate::engine::cpu::job::{Job, Successor};
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{DRAW_CHOICE, DRAW_RATE, DRAW_SCALE, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
fn carried<R: Real>(job: &Job<R>, individual: u32) -> (f32, f32) {
    match job.plan.fresh {
        0 => (
            job.note(2 * individual) as f32,
            job.note(2 * individual + 1) as f32,
        ),
        _ => (job.plan.scale_factor, job.plan.crossover_rate),
    }
}

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Recipe {
    let jde: JdeParameters = job.plan.parameters();
    let (scale, rate) = carried(job, individual);
    let new_scale = jde.least_scale + jde.scale_range * draws.unit(DRAW_SCALE);
    let scale = if draws.unit(DRAW_CHOICE) < jde.scale_renewal {
        new_scale
    } else {
        scale
    };
    let rate = if draws.unit(DRAW_CHOICE + 1) < jde.rate_renewal {
        draws.unit(DRAW_RATE)
    } else {
        rate
    };
    de::rand(job, individual, draws, scale, rate)
}

pub(super) fn carry<R: Real>(new: &mut Successor<R>, member: &Member) {
    let (scale, rate) = match member.accepted {
        true => (member.recipe.scale, member.recipe.rate),
        false => carried(new.job, member.individual),
    };
    new.set_note(2 * member.individual, scale.into());
    new.set_note(2 * member.individual + 1, rate.into());
}
