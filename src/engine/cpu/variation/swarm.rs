//! Twin: `shaders/variation/swarm.wgsl`.

use crate::algorithm::{RepairRule, SwarmParameters};
use crate::engine::cpu::job::{Job, Successor};
use crate::engine::cpu::logarithmic::{from_flight, to_flight};
use crate::engine::cpu::member::{Member, Recipe};
use crate::engine::cpu::random::{DRAW_ARCHIVE, DRAW_CROSS, DRAW_ELITE, DRAW_PULL};
use crate::engine::cpu::store::Chunk;
use crate::engine::cpu::trial::{self, clamp, shrink, unit_gene};
use crate::problem::lanes::{LANES, Real};

#[inline(always)]
pub(super) fn recipe<R: Real>(job: &Job<R>, individual: u32) -> Recipe {
    let position = job.plan.extra_rows + individual;
    let velocity = position + job.plan.extra_rows;
    Recipe::toward(
        individual,
        [job.lookup_word(individual), position, velocity],
        0.0,
        0.0,
    )
}

/// A chunk as it is in flight.
#[inline(always)]
fn flown<R: Real>(job: &Job<R>, mut genes: Chunk<R>, chunk: usize) -> Chunk<R> {
    if job.constants.has_logarithms {
        return to_flight(job.constants, genes, chunk);
    }
    for gene in &mut genes {
        *gene = shrink(*gene);
    }
    genes
}

/// The new position and velocity of one chunk, both as they are in flight.
#[inline(always)]
fn motion<R: Real>(job: &Job<R>, member: &Member, chunk: usize) -> (Chunk<R>, Chunk<R>) {
    let (plan, recipe) = (job.plan, &member.recipe);
    let swarm: SwarmParameters = plan.parameters();
    let parent = flown(job, job.row(recipe.base)[chunk], chunk);
    let guide = flown(job, job.row(recipe.guide)[chunk], chunk);
    let (mut positions, mut velocities) =
        (job.row(recipe.plus)[chunk], job.row(recipe.minus)[chunk]);
    let lower = flown(job, job.constants.range_lower.as_chunks().0[chunk], chunk);
    let upper = flown(job, job.constants.range_upper.as_chunks().0[chunk], chunk);
    for lane in 0..LANES {
        let unit = |first| unit_gene::<R>(member.draws, first, chunk * LANES + lane);
        let own = parent[lane];
        let limit = R::from(swarm.speed_limit) * (upper[lane] - lower[lane]).abs();
        let (position, velocity) = match plan.fresh {
            0 => (positions[lane], velocities[lane]),
            _ => (own, limit * (R::of(2.0) * unit(DRAW_ARCHIVE) - R::of(1.0))),
        };
        let to_own = unit(DRAW_PULL) * (own - position);
        let to_guide = unit(DRAW_ELITE) * (guide[lane] - position);
        let pulled =
            R::from(swarm.inertia) * velocity + R::from(swarm.attraction) * (to_own + to_guide);
        let moves = unit(DRAW_CROSS) < R::from(swarm.move_chance);
        velocities[lane] = if moves {
            clamp(pulled, -limit, limit)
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

/// Turns a position in flight into a trial. Returns whether it lay outside the bounds.
#[inline(always)]
fn land<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) -> bool {
    let genes = row.as_flattened_mut().iter_mut();
    if job.constants.has_logarithms {
        let best = job.row(member.recipe.base).as_flattened();
        for (index, (gene, &best)) in genes.zip(best).enumerate() {
            *gene = from_flight(job.constants, *gene, best, index);
        }
    } else {
        genes.for_each(|gene| *gene = R::of(16.0) * *gene);
    }
    trial::repair_and_round(job, member, row)
}

#[inline(always)]
pub(super) fn genes<R: Real>(job: &Job<R>, member: &mut Member, row: &mut [Chunk<R>]) {
    for (chunk, genes) in row.iter_mut().enumerate() {
        *genes = motion(job, member, chunk).0;
    }
    let strayed = land(job, member, row);
    member.evaluated = !(strayed && job.task.repair == RepairRule::Skip);
}

#[inline(always)]
pub(super) fn carry<R: Real>(new: &mut Successor<R>, member: &Member) {
    let (job, Recipe { plus, minus, .. }) = (new.job, member.recipe);
    if !member.tried {
        new.copy_row(plus, plus);
        new.copy_row(minus, minus);
        return;
    }
    for chunk in 0..job.constants.chunks {
        (new.row(plus)[chunk], new.row(minus)[chunk]) = motion(job, member, chunk);
    }
    if job.task.repair != RepairRule::Skip {
        land(job, member, new.row(plus));
        for (chunk, genes) in new.row(plus).iter_mut().enumerate() {
            *genes = flown(job, *genes, chunk);
        }
    }
}
