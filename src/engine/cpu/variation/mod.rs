//! Each algorithm's variation operators. Twins: `shaders/variation`.
//!
//! A shader's `record` is two functions here: `sums`, which runs on every thread, and
//! `write_state`, which writes auxiliary values and extra rows afterwards.
//! A member is one individual's working state in a generation. A tally is a population's count of
//! evaluations and its sums for parameter adaptation. Auxiliary values are the numbers that an
//! engine stores after a population's scores.

mod adepbx;
mod archive;
mod de;
mod front;
mod jade;
mod jde;
mod sade;
mod shade;
mod srtde;
mod swarm;
mod tries;

use multiversion::multiversion;

use super::job::{Job, NewPage};
use super::member::{Member, Mutation};
use super::random::Draws;
use super::store::Chunk;
use super::trial;
use crate::algorithm::{CauchyParameters, Variation};
use crate::problem::lanes::{LANES, Real};

#[inline(always)]
pub(super) fn mutation<R: Real>(
    variation: Variation,
    job: &Job<R>,
    individual: u32,
    draws: Draws,
) -> Mutation {
    let (f, cr) = (job.plan.scale_factor, job.plan.crossover_rate);
    match variation {
        Variation::Adepbx => adepbx::mutation(job, individual, draws),
        Variation::Rand => de::rand(job, individual, draws, f, cr),
        Variation::TargetToBest => de::target_to_best(job, individual, draws, f, cr),
        Variation::Jade => jade::mutation(job, individual, draws),
        Variation::Jde => jde::mutation(job, individual, draws),
        Variation::Sade => sade::mutation(job, individual, draws),
        Variation::Swarm => swarm::mutation(job, individual),
        Variation::Shade => shade::mutation(job, individual, draws),
        Variation::Srtde => srtde::mutation(job, draws),
        Variation::Front => front::mutation(job, individual, draws),
        Variation::Tries => Mutation::default(),
    }
}

/// Draws what is cheaper for a block at once than in [`mutation`]: the rows of tries, which share a
/// ranking, and F and Cr around the plan's means, whose arithmetic is then vectorised.
#[inline(always)]
pub(super) fn draw_block<R: Real>(variation: Variation, job: &Job<R>, members: &mut [Member]) {
    match variation {
        Variation::Tries => tries::mutations(job, members),
        Variation::Adepbx | Variation::Jade => {}
        _ => return,
    }
    let (plan, key, first) = (*job.plan, job.task.stream.words(), members[0].individual);
    let CauchyParameters { cauchy_floor } = plan.parameters();
    let (mut fs, mut crs) = ([0.0; LANES], [0.0; LANES]);
    // An opaque length keeps this a loop, which is then vectorised instead of unrolled.
    for lane in 0..std::hint::black_box(LANES).min(LANES) {
        let draws = Draws::open(key, first + lane as u32);
        fs[lane] = draws.cauchy_f(plan.scale_factor, cauchy_floor);
        crs[lane] = draws.normal_cr(plan.crossover_rate, 0.1);
    }
    for (member, parameters) in members.iter_mut().zip(fs.into_iter().zip(crs)) {
        (member.mutation.f, member.mutation.cr) = parameters;
    }
}

#[inline(always)]
pub(super) fn genes<R: Real>(
    variation: Variation,
    job: &Job<R>,
    member: &mut Member,
    row: &mut [Chunk<R>],
) {
    match variation {
        Variation::Swarm => swarm::genes(job, member, row),
        Variation::Front => front::genes(job, member, row),
        _ => trial::de_trial(job, member, row),
    }
}

/// The member's part of the four sums of the tally.
#[inline(always)]
pub(super) fn sums<R: Real>(variation: Variation, job: &Job<R>, member: &Member) -> [f32; 4] {
    match variation {
        Variation::Adepbx | Variation::Tries => adepbx::sums(member),
        Variation::Jade => jade::sums(member),
        Variation::Sade => sade::sums(job, member),
        _ => [0.0; 4],
    }
}

/// Whether the variation needs [`write_state`].
pub(super) fn has_state(variation: Variation) -> bool {
    use Variation::{Adepbx, Rand, Sade, TargetToBest, Tries};
    !matches!(variation, Adepbx | Rand | TargetToBest | Sade | Tries)
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn write_state<R: Real>(new: &mut NewPage<'_, R>, members: &[Member]) {
    let Some(variation) = new.job.task.variation else {
        return;
    };
    for member in members {
        match variation {
            Variation::Jade => archive::update(new, 0, member),
            Variation::Jde => jde::write_state(new, member),
            Variation::Swarm => swarm::write_state(new, member),
            Variation::Shade => shade::write_state(new, member),
            Variation::Srtde => srtde::write_state(new, member),
            Variation::Front => front::write_state(new, member),
            _ => {}
        }
    }
}

/// 1 or 0, to weight a sum without an unpredictable branch.
#[inline(always)]
fn flag(condition: bool) -> f32 {
    f32::from(u8::from(condition))
}
