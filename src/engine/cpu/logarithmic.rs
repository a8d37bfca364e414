//! The logarithmic genes of a trial, apart from the loops that every problem runs.
//! Twin: the parts of `shaders/trial.wgsl` under `LOGARITHMS`.

use super::job::{Constants, Job};
use super::member::Member;
use super::random::{DRAW_PLACE, Draws};
use super::store::Chunk;
use super::trial::{Crossover, clamp, shrink, unit_gene};
use crate::algorithm::RepairRule;
use crate::problem::lanes::Real;
use crate::problem::logarithmic::{between, grow, half_log_ratio};

fn uniform_gene<R: Real>(draws: Draws, lower: R, upper: R, index: usize) -> R {
    let share: R = unit_gene(draws, DRAW_PLACE, index);
    clamp(
        R::of(between(lower.into(), upper.into(), share.into())),
        lower,
        upper,
    )
}

/// Draws the logarithmic genes again, evenly over their decades.
#[inline(never)]
pub(super) fn seed<R: Real>(constants: &Constants<R>, draws: Draws, row: &mut [Chunk<R>]) {
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        if constants.logarithmic[index] {
            *gene = uniform_gene(
                draws,
                constants.start_lower[index],
                constants.start_upper[index],
                index,
            );
        }
    }
}

/// Brings the logarithmic genes inside their bounds, so that the usual repair passes them by.
#[inline(never)]
pub(super) fn repair<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let (constants, parent) = (job.constants, job.row(member.recipe.parent).as_flattened());
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        let (lower, upper) = (constants.lower[index], constants.upper[index]);
        let clipped = clamp(*gene, lower, upper);
        if constants.logarithmic[index] && clipped != *gene {
            *gene = match job.task.repair {
                RepairRule::Midpoint => clamp(
                    R::of(between(parent[index].into(), clipped.into(), 0.5)),
                    lower,
                    upper,
                ),
                RepairRule::Redraw => uniform_gene(
                    member.draws,
                    constants.range_lower[index],
                    constants.range_upper[index],
                    index,
                ),
                RepairRule::Clip | RepairRule::Skip => clipped,
            };
        }
    }
}

/// Makes the donor's logarithmic genes again, from ratios in place of differences.
#[inline(never)]
pub(super) fn differential<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let (recipe, crossover) = (&member.recipe, Crossover::new(member, job.constants.dim));
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        if job.constants.logarithmic[index] && crossover.takes(index as u32) {
            let [base, guide, plus, minus] = [recipe.base, recipe.guide, recipe.plus, recipe.minus]
                .map(|row| job.row(row).as_flattened()[index].into());
            let half = half_log_ratio(guide, base) + half_log_ratio(plus, minus);
            *gene = R::of(grow(base, f64::from(recipe.scale) * half));
        }
    }
}

/// Twin: `to_flight` in `shaders/variation/swarm.wgsl`.
#[cold]
#[inline(never)]
pub(super) fn to_flight<R: Real>(
    constants: &Constants<R>,
    genes: Chunk<R>,
    chunk: usize,
) -> Chunk<R> {
    std::array::from_fn(|lane| flown(constants, genes[lane], chunk * genes.len() + lane))
}

fn flown<R: Real>(constants: &Constants<R>, gene: R, index: usize) -> R {
    match constants.logarithmic[index] {
        true => R::of(half_log_ratio(
            gene.into(),
            constants.range_lower[index].into(),
        )),
        false => shrink(gene),
    }
}

/// A particle that rests at its own `best` is exactly there.
#[inline(never)]
pub(super) fn from_flight<R: Real>(
    constants: &Constants<R>,
    position: R,
    best: R,
    index: usize,
) -> R {
    match constants.logarithmic[index] {
        true if position == flown(constants, best, index) => best,
        true => R::of(grow(constants.range_lower[index].into(), position.into())),
        false => R::of(16.0) * position,
    }
}
