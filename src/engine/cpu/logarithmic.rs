//! The logarithmic genes of a trial, kept out of the hot loops that every problem runs.
//! Twin: the parts of `shaders/trial.wgsl` under `LOGARITHMS`.

use super::gene::{Crossover, clamp, sixteenth, unit_gene};
use super::job::{Constants, Job};
use super::member::Member;
use super::random::{DRAW_UNIFORM, Draws};
use super::store::Chunk;
use crate::algorithm::RepairRule;
use crate::problem::lanes::Real;
use crate::problem::logarithmic::{between, grow, half_log_ratio};

fn uniform_gene<R: Real>(draws: Draws, lower: R, upper: R, index: usize) -> R {
    let share: R = unit_gene(draws, DRAW_UNIFORM, index);
    let gene = between(lower.into(), upper.into(), share.into());
    clamp(R::of(gene), lower, upper)
}

/// Redraws the logarithmic genes from a log-uniform distribution.
#[inline(never)]
pub(super) fn initialise<R: Real>(constants: &Constants<R>, draws: Draws, row: &mut [Chunk<R>]) {
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        if constants.logarithmic[index] {
            let (lower, upper) = (constants.start_lower[index], constants.start_upper[index]);
            *gene = uniform_gene(draws, lower, upper, index);
        }
    }
}

/// Repairs the logarithmic genes first, so that the linear repair finds them in bounds.
#[inline(never)]
pub(super) fn repair<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let (constants, parent) = (
        job.constants,
        job.row(member.mutation.parent).as_flattened(),
    );
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        let (lower, upper) = (constants.lower[index], constants.upper[index]);
        let clipped = clamp(*gene, lower, upper);
        if constants.logarithmic[index] && clipped != *gene {
            *gene = match job.task.repair {
                RepairRule::Midpoint => {
                    let halfway = between(parent[index].into(), clipped.into(), 0.5);
                    clamp(R::of(halfway), lower, upper)
                }
                RepairRule::Redraw => {
                    let (lower, upper) = (&constants.range_lower, &constants.range_upper);
                    uniform_gene(member.draws, lower[index], upper[index], index)
                }
                RepairRule::Clip | RepairRule::Skip => clipped,
            };
        }
    }
}

/// Recomputes the donor's logarithmic genes, from ratios in place of differences.
#[inline(never)]
pub(super) fn de_trial<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let (mutation, crossover) = (&member.mutation, Crossover::new(member, job.constants.dim));
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        if job.constants.logarithmic[index] && crossover.takes(index as u32) {
            let [base, guide, r1, r2] = [mutation.base, mutation.guide, mutation.r1, mutation.r2]
                .map(|row| job.row(row).as_flattened()[index].into());
            let half = half_log_ratio(guide, base) + half_log_ratio(r1, r2);
            *gene = R::of(grow(base, f64::from(mutation.f) * half));
        }
    }
}

/// Twin: `to_swarm_space` in `shaders/variation/swarm.wgsl`.
#[cold]
#[inline(never)]
pub(super) fn to_swarm_space<R: Real>(
    constants: &Constants<R>,
    genes: Chunk<R>,
    chunk: usize,
) -> Chunk<R> {
    std::array::from_fn(|lane| to_swarm(constants, genes[lane], chunk * genes.len() + lane))
}

fn to_swarm<R: Real>(constants: &Constants<R>, gene: R, index: usize) -> R {
    match constants.logarithmic[index] {
        true => R::of(half_log_ratio(
            gene.into(),
            constants.range_lower[index].into(),
        )),
        false => sixteenth(gene),
    }
}

/// A particle at its personal `best` maps back to exactly that value, without rounding.
#[inline(never)]
pub(super) fn from_swarm_space<R: Real>(
    constants: &Constants<R>,
    position: R,
    best: R,
    index: usize,
) -> R {
    match constants.logarithmic[index] {
        true if position == to_swarm(constants, best, index) => best,
        true => R::of(grow(constants.range_lower[index].into(), position.into())),
        false => R::of(16.0) * position,
    }
}
