//! jDE's mutation on the CPU. Twin: `shaders/variation/jde.wgsl`.

use super::de;
use crate::algorithm::JdeParameters;
use crate::engine::cpu::job::{Job, NewPage};
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_CHOICE, DRAW_CR, DRAW_F, Draws};
use crate::problem::lanes::Real;

#[inline(always)]
fn inherited<R: Real>(job: &Job<R>, individual: u32) -> (f32, f32) {
    match job.plan.fresh {
        0 => (
            job.aux(2 * individual) as f32,
            job.aux(2 * individual + 1) as f32,
        ),
        _ => (job.plan.scale_factor, job.plan.crossover_rate),
    }
}

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Mutation {
    let jde: JdeParameters = job.plan.parameters();
    let (f, cr) = inherited(job, individual);
    let new_f = jde.least_scale + jde.scale_range * draws.unit(DRAW_F);
    let renews_f = draws.unit(DRAW_CHOICE) < jde.scale_renewal;
    let f = if renews_f { new_f } else { f };
    let renews_cr = draws.unit(DRAW_CHOICE + 1) < jde.rate_renewal;
    let cr = if renews_cr { draws.unit(DRAW_CR) } else { cr };
    de::rand(job, individual, draws, f, cr)
}

pub(super) fn write_state<R: Real>(new: &mut NewPage<R>, member: &Member) {
    let (f, cr) = match member.accepted {
        true => (member.mutation.f, member.mutation.cr),
        false => inherited(new.job, member.individual),
    };
    new.set_aux(2 * member.individual, f.into());
    new.set_aux(2 * member.individual + 1, cr.into());
}
