//! Initialisation, mutation, crossover and bound repair. Twin: `shaders/trial.wgsl`.

use std::hint::select_unpredictable;

use super::gene::{Crossover, clamp, sixteenth, unit_gene};
use super::job::{Constants, Job};
use super::logarithmic;
use super::member::Member;
use super::random::{DRAW_ROUND, DRAW_UNIFORM, Draws};
use super::store::Chunk;
use crate::algorithm::RepairRule;
use crate::problem::lanes::Real;

#[inline(always)]
fn uniform_gene<R: Real>(draws: Draws, lower: R, upper: R, integer: bool, index: usize) -> R {
    let share: R = unit_gene(draws, DRAW_UNIFORM, index);
    let gene = match integer {
        true => lower + (share * (upper - lower + R::of(1.0))).floor(),
        false => R::of(16.0) * (sixteenth(lower) + share * (sixteenth(upper) - sixteenth(lower))),
    };
    clamp(gene, lower, upper)
}

#[inline(always)]
pub(super) fn initialise<R: Real>(constants: &Constants<R>, draws: Draws, row: &mut [Chunk<R>]) {
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        let (lower, upper) = (constants.start_lower[index], constants.start_upper[index]);
        *gene = uniform_gene(draws, lower, upper, constants.integer[index], index);
    }
    if constants.has_logarithms {
        logarithmic::initialise(constants, draws, row);
        round(constants, draws, row);
    }
}

#[inline(always)]
fn midpoint<R: Real>(gene: R, parent: R, lower: R, upper: R) -> R {
    let clipped = clamp(gene, lower, upper);
    let halfway = R::of(8.0) * (sixteenth(parent) + sixteenth(clipped));
    let halfway = clamp(halfway, lower, upper);
    select_unpredictable(clipped != gene, halfway, gene)
}

#[inline(always)]
fn is_out_of_bounds<R: Real>(constants: &Constants<R>, row: &[Chunk<R>]) -> bool {
    let bounds = constants.lower.iter().zip(&constants.upper);
    let genes = row.as_flattened().iter().zip(bounds);
    // Counting vectorises better than a boolean does.
    let outside = genes.map(|(gene, (lower, upper))| u32::from((gene < lower) | (gene > upper)));
    outside.sum::<u32>() > 0
}

#[inline(always)]
fn repair<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let constants = job.constants;
    let bounds = constants.lower.iter().zip(&constants.upper);
    let genes = row.as_flattened_mut().iter_mut().zip(bounds);
    match job.task.repair {
        RepairRule::Midpoint => {
            let parent = job.row(member.mutation.parent).as_flattened();
            for ((gene, (&lower, &upper)), &parent) in genes.zip(parent) {
                *gene = midpoint(*gene, parent, lower, upper);
            }
        }
        RepairRule::Clip | RepairRule::Skip => {
            genes.for_each(|(gene, (&lower, &upper))| *gene = clamp(*gene, lower, upper));
        }
        RepairRule::Redraw => {
            for (index, (gene, (lower, upper))) in genes.enumerate() {
                if !(*gene >= *lower && *gene <= *upper) {
                    let (lower, upper) =
                        (constants.range_lower[index], constants.range_upper[index]);
                    *gene =
                        uniform_gene(member.draws, lower, upper, constants.integer[index], index);
                }
            }
        }
    }
}

#[inline(always)]
fn round<R: Real>(constants: &Constants<R>, draws: Draws, row: &mut [Chunk<R>]) {
    if !constants.has_integers {
        return;
    }
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        if constants.integer[index] {
            let down = gene.floor();
            let up = unit_gene::<R>(draws, DRAW_ROUND, index) < *gene - down;
            *gene = down + R::of(f64::from(u8::from(up)));
        }
    }
}

/// donor = base + F (guide - base + r1 - r2), then crossover and repair. The slices are zipped,
/// because indexing leaves a bounds check in the loop and a scalar tail after it.
#[inline(always)]
pub(super) fn de_trial<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let mutation = &member.mutation;
    let old = |index| job.row(index).as_flattened().iter();
    let guides = old(mutation.guide).zip(old(mutation.base));
    let differences = old(mutation.r1).zip(old(mutation.r2));
    let genes = row.as_flattened_mut().iter_mut().zip(old(mutation.mate));
    let crossover = Crossover::new(member, job.constants.dim);
    let f = R::from(mutation.f);
    let bounds = job.constants.lower.iter().zip(&job.constants.upper);
    let mut out_of_bounds = false;
    for (index, (((gene, &mate), (&lower, &upper)), ((&guide, &base), (&r1, &r2)))) in
        genes.zip(bounds).zip(guides.zip(differences)).enumerate()
    {
        let to_guide = sixteenth(guide) - sixteenth(base);
        let difference = sixteenth(r1) - sixteenth(r2);
        let donor = R::of(16.0) * (sixteenth(base) + f * (to_guide + difference));
        *gene = select_unpredictable(crossover.takes(index as u32), donor, mate);
        out_of_bounds |= (*gene < lower) | (*gene > upper);
    }
    if job.constants.has_logarithms {
        logarithmic::de_trial(job, member, row);
        logarithmic::repair(job, member, row);
    }
    if out_of_bounds {
        repair(job, member, row);
    }
    round(job.constants, member.draws, row);
}

/// Twin: `repair_genes`. Returns whether any gene was out of bounds.
#[inline(always)]
pub(super) fn repair_and_round<R: Real>(
    job: &Job<R>,
    member: &Member,
    row: &mut [Chunk<R>],
) -> bool {
    let out_of_bounds = is_out_of_bounds(job.constants, row);
    if out_of_bounds {
        if job.constants.has_logarithms {
            logarithmic::repair(job, member, row);
        }
        repair(job, member, row);
    }
    round(job.constants, member.draws, row);
    out_of_bounds
}
