//! The logarithmic genes of a trial, apart from the loops that every problem runs.
//! Twin: the parts of `shaders/trial.wgsl` under `LOGARITHMS`.

use super::job::{Constants, Job};
use super::member::Member;
use super::random::{DRAW_PLACE, Draws};
use super::store::Chunk;
use super::trial::{Crossover, clamp, round_gene, shrink, unit_gene};
use crate::problem::lanes::Real;
use crate::problem::logarithmic::{between, grow, half_log_ratio};

pub(super) fn uniform_gene<R: Real>(
    draws: Draws,
    lower: R,
    upper: R,
    whole: bool,
    index: usize,
) -> R {
    let share: R = unit_gene(draws, DRAW_PLACE, index);
    let gene = clamp(
        R::of(between(lower.into(), upper.into(), share.into())),
        lower,
        upper,
    );
    if whole {
        round_gene(gene, draws, index)
    } else {
        gene
    }
}

pub(super) fn midpoint<R: Real>(gene: R, parent: R, lower: R, upper: R) -> R {
    match clamp(gene, lower, upper) {
        clipped if clipped == gene => gene,
        clipped => clamp(
            R::of(between(parent.into(), clipped.into(), 0.5)),
            lower,
            upper,
        ),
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
#[inline(always)]
pub(super) fn to_flight<R: Real>(constants: &Constants<R>, gene: R, index: usize) -> R {
    match constants.has_logarithms && constants.logarithmic[index] {
        true => R::of(half_log_ratio(
            gene.into(),
            constants.range_lower[index].into(),
        )),
        false => shrink(gene),
    }
}

/// A particle that rests at its own `best` is exactly there.
#[inline(always)]
pub(super) fn from_flight<R: Real>(
    constants: &Constants<R>,
    position: R,
    best: R,
    index: usize,
) -> R {
    match constants.has_logarithms && constants.logarithmic[index] {
        true if position == to_flight(constants, best, index) => best,
        true => R::of(grow(constants.range_lower[index].into(), position.into())),
        false => R::of(16.0) * position,
    }
}
