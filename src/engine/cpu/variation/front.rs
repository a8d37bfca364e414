//! Multi-objective ADEpBX on the CPU. Twin: `shaders/variation/front.wgsl`, which describes the
//! constants.

use crate::algorithm::FrontParameters;
use crate::engine::cpu::job::{Job, NewPage};
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{
    DRAW_BASE, DRAW_CHOICE, DRAW_CR, DRAW_F, DRAW_GUIDE, DRAW_J_RAND, DRAW_R1, DRAW_R2, Draws,
};
use crate::engine::cpu::store::Chunk;
use crate::engine::cpu::{gene::sixteenth, trial};
use crate::problem::lanes::Real;
use crate::problem::logarithmic::{grow, half_log_ratio};

const NEIGHBOURHOOD: u32 = 11;
const JUMP_SHARE: f32 = 0.45;
const JUMP_SIZE: f32 = 0.1;
const LONG_JUMP_SHARE: f32 = 0.1;
const LONG_JUMP_SIZE: f32 = 0.5;

fn is_single<R: Real>(job: &Job<R>, draws: Draws, share: f32) -> bool {
    draws.unit(DRAW_CHOICE) < share * job.plan.parameters::<FrontParameters>().single_share
}

// `mutation` and `genes` are not inlined into the loop that the other variations share.
#[inline(never)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32, draws: Draws) -> Mutation {
    let (plan, size) = (job.plan, job.plan.size);
    let mate = job.lookup_word(2 * size + individual % plan.entries);
    let single = is_single(job, draws, 1.0);
    let is_local = !single && draws.unit(DRAW_CHOICE + 1) < 0.5;
    let width = if is_local {
        size.min(NEIGHBOURHOOD)
    } else {
        size
    };
    let first = mate.saturating_sub(width / 2).min(size - width);
    let [base, one, other] =
        [DRAW_BASE, DRAW_GUIDE, DRAW_GUIDE + 1].map(|number| first + draws.below(number, width));
    let guide = std::cmp::min_by_key(one, other, |place| job.lookup_word(size + place));
    let r1 = draws.below(DRAW_R1, width);
    let r2 = draws.other_than(DRAW_R2, width, r1);
    let front: FrontParameters = plan.parameters();
    Mutation {
        parent: job.lookup_word(mate),
        base: job.lookup_word(base),
        guide: job.lookup_word(guide),
        r1: job.lookup_word(first + r1),
        r2: job.lookup_word(first + r2),
        mate: job.lookup_word(mate),
        f: match is_single(job, draws, JUMP_SHARE) {
            true if is_single(job, draws, LONG_JUMP_SHARE) => LONG_JUMP_SIZE * draws.normal(DRAW_F),
            true => {
                JUMP_SIZE
                    * libm::exp2f(-front.jump_octaves * draws.unit(DRAW_CR))
                    * draws.normal(DRAW_F)
            }
            false => draws.cauchy_f(plan.scale_factor, front.cauchy_floor),
        },
        cr: match single {
            true => 0.0,
            false => draws.normal_cr(plan.crossover_rate, 0.1),
        },
    }
}

#[inline(never)]
pub(super) fn genes<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    if !is_single(job, member.draws, JUMP_SHARE) {
        return trial::de_trial(job, member, row);
    }
    let (constants, f) = (job.constants, member.mutation.f);
    let index = member.draws.below(DRAW_J_RAND, constants.dim as u32) as usize;
    let (lower, upper) = (constants.range_lower[index], constants.range_upper[index]);
    row.copy_from_slice(job.row(member.mutation.parent));
    let gene = &mut row.as_flattened_mut()[index];
    *gene = match constants.logarithmic[index] {
        true => R::of(grow(
            (*gene).into(),
            f64::from(f) * half_log_ratio(upper.into(), lower.into()),
        )),
        false => {
            R::of(16.0) * (sixteenth(*gene) + R::from(f) * (sixteenth(upper) - sixteenth(lower)))
        }
    };
    trial::repair_and_round(job, member, row);
}

#[inline(never)]
pub(super) fn write_state<R: Real>(new: &mut NewPage<R>, member: &Member) {
    let (job, individual, mutation) = (new.job, member.individual, member.mutation);
    let objectives = job.constants.objectives;
    let aux = job.first_aux + 2 * (job.plan.size as usize * objectives + individual as usize);
    let single = is_single(job, member.draws, 1.0);
    let cr = if single { -1.0 } else { mutation.cr };
    new.scalars[aux..][..2].copy_from_slice(&[mutation.f, cr].map(R::from));
    let row = job.lookup_word(individual);
    new.copy_row(row, individual);
    job.constants
        .store_score(new.scalars, individual as usize, job.score(row));
    let [from, to] = [row, individual].map(|row| job.first_aux + row as usize * objectives);
    new.scalars[to..][..objectives].copy_from_slice(&job.scalars[from..][..objectives]);
}
