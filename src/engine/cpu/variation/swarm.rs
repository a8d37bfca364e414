//! DMS-L-PSO on the CPU. Twin: `shaders/variation/swarm.wgsl`. A chunk is eight genes. Swarm space
//! is x / 16, or ln(x / lower) / 2 for a logarithmic gene.

use crate::algorithm::{RepairRule, SwarmParameters};
use crate::engine::cpu::gene::{clamp, sixteenth, unit_gene};
use crate::engine::cpu::job::{Job, NewPage};
use crate::engine::cpu::logarithmic::{from_swarm_space, to_swarm_space};
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_ARCHIVE, DRAW_CROSS, DRAW_ELITE, DRAW_EXTRA};
use crate::engine::cpu::store::Chunk;
use crate::engine::cpu::trial;
use crate::problem::lanes::{LANES, Real};

#[inline(always)]
pub(super) fn mutation<R: Real>(job: &Job<R>, individual: u32) -> Mutation {
    let position = job.plan.extra_rows + individual;
    let velocity = position + job.plan.extra_rows;
    let partners = [job.lookup_word(individual), position, velocity];
    Mutation::toward(individual, partners, 0.0, 0.0)
}

#[inline(always)]
fn to_swarm<R: Real>(job: &Job<R>, mut genes: Chunk<R>, chunk: usize) -> Chunk<R> {
    if job.constants.has_logarithms {
        return to_swarm_space(job.constants, genes, chunk);
    }
    for gene in &mut genes {
        *gene = sixteenth(*gene);
    }
    genes
}

/// The PSO update of one chunk: its new position and velocity, both in swarm space.
#[inline(always)]
fn update_particle<R: Real>(job: &Job<R>, member: &Member, chunk: usize) -> (Chunk<R>, Chunk<R>) {
    let (plan, mutation) = (job.plan, &member.mutation);
    let swarm: SwarmParameters = plan.parameters();
    let parent = to_swarm(job, job.row(mutation.base)[chunk], chunk);
    let guide = to_swarm(job, job.row(mutation.guide)[chunk], chunk);
    let (mut positions, mut velocities) =
        (job.row(mutation.r1)[chunk], job.row(mutation.r2)[chunk]);
    let lower = to_swarm(job, job.constants.range_lower.as_chunks().0[chunk], chunk);
    let upper = to_swarm(job, job.constants.range_upper.as_chunks().0[chunk], chunk);
    for lane in 0..LANES {
        let unit = |first| unit_gene::<R>(member.draws, first, chunk * LANES + lane);
        let own = parent[lane];
        let limit = R::from(swarm.speed_limit) * (upper[lane] - lower[lane]).abs();
        let (position, velocity) = match plan.fresh {
            0 => (positions[lane], velocities[lane]),
            _ => (own, limit * (R::of(2.0) * unit(DRAW_ARCHIVE) - R::of(1.0))),
        };
        let to_own = unit(DRAW_EXTRA) * (own - position);
        let to_guide = unit(DRAW_ELITE) * (guide[lane] - position);
        let accelerated =
            R::from(swarm.inertia) * velocity + R::from(swarm.attraction) * (to_own + to_guide);
        let moves = unit(DRAW_CROSS) < R::from(swarm.move_chance);
        velocities[lane] = if moves {
            clamp(accelerated, -limit, limit)
        } else {
            velocity
        };
        positions[lane] = if moves {
            position + velocities[lane]
        } else {
            own
        };
    }
    (positions, velocities)
}

/// Turns a position in swarm space into a trial. Returns whether it lay outside the bounds.
#[inline(always)]
fn to_trial<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) -> bool {
    let genes = row.as_flattened_mut().iter_mut();
    if job.constants.has_logarithms {
        let best = job.row(member.mutation.base).as_flattened();
        for (index, (gene, &best)) in genes.zip(best).enumerate() {
            *gene = from_swarm_space(job.constants, *gene, best, index);
        }
    } else {
        genes.for_each(|gene| *gene = R::of(16.0) * *gene);
    }
    trial::repair_and_round(job, member, row)
}

#[inline(always)]
pub(super) fn genes<R: Real>(job: &Job<R>, member: &mut Member, row: &mut [Chunk<R>]) {
    for (chunk, genes) in row.iter_mut().enumerate() {
        *genes = update_particle(job, member, chunk).0;
    }
    let out_of_bounds = to_trial(job, member, row);
    member.evaluated = !(out_of_bounds && job.task.repair == RepairRule::Skip);
}

#[inline(always)]
pub(super) fn write_state<R: Real>(new: &mut NewPage<R>, member: &Member) {
    let (job, Mutation { r1, r2, .. }) = (new.job, member.mutation);
    if !member.tried {
        new.copy_row(r1, r1);
        new.copy_row(r2, r2);
        return;
    }
    for chunk in 0..job.constants.chunks {
        (new.row(r1)[chunk], new.row(r2)[chunk]) = update_particle(job, member, chunk);
    }
    if job.task.repair != RepairRule::Skip {
        to_trial(job, member, new.row(r1));
        for (chunk, genes) in new.row(r1).iter_mut().enumerate() {
            *genes = to_swarm(job, *genes, chunk);
        }
    }
}
