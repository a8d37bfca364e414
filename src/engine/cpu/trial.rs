//! Making a trial. Twin: `shaders/trial.wgsl`.

use std::hint::select_unpredictable;

use super::job::{Constants, Job};
use super::logarithmic;
use super::member::Member;
use super::random::{DRAW_CROSS, DRAW_FORCED, DRAW_PLACE, DRAW_ROUND, Draws};
use super::store::Chunk;
use crate::algorithm::RepairRule;
use crate::problem::Precision;
use crate::problem::lanes::Real;

/// Sums and differences are taken at a 16th of the size, which is exact and cannot overflow.
#[inline(always)]
pub(super) fn shrink<R: Real>(gene: R) -> R {
    gene * R::of(0.0625)
}

#[inline(always)]
pub(super) fn clamp<R: Real>(gene: R, lower: R, upper: R) -> R {
    let raised = select_unpredictable(gene > lower, gene, lower);
    select_unpredictable(raised < upper, raised, upper)
}

/// Twin: `unit_genes` in `shaders/precision`.
#[inline(always)]
pub(super) fn unit_gene<R: Real>(draws: Draws, first: u32, index: usize) -> R {
    match R::PRECISION {
        Precision::F32 => draws.unit(first + index as u32).into(),
        Precision::F64 => R::of(f64::from(draws.word(first + index as u32)) / 4_294_967_296.0),
    }
}

#[inline(always)]
fn uniform_gene<R: Real>(draws: Draws, lower: R, upper: R, whole: bool, index: usize) -> R {
    let share: R = unit_gene(draws, DRAW_PLACE, index);
    let gene = match whole {
        true => lower + (share * (upper - lower + R::of(1.0))).floor(),
        false => R::of(16.0) * (shrink(lower) + share * (shrink(upper) - shrink(lower))),
    };
    clamp(gene, lower, upper)
}

#[inline(always)]
pub(super) fn seed<R: Real>(constants: &Constants<R>, draws: Draws, row: &mut [Chunk<R>]) {
    for (index, gene) in row.as_flattened_mut().iter_mut().enumerate() {
        let (lower, upper) = (constants.start_lower[index], constants.start_upper[index]);
        *gene = uniform_gene(draws, lower, upper, constants.whole[index], index);
    }
    if constants.has_logarithms {
        logarithmic::seed(constants, draws, row);
        round(constants, draws, row);
    }
}

#[inline(always)]
fn midpoint<R: Real>(gene: R, parent: R, lower: R, upper: R) -> R {
    let clipped = clamp(gene, lower, upper);
    let halfway = clamp(
        R::of(8.0) * (shrink(parent) + shrink(clipped)),
        lower,
        upper,
    );
    select_unpredictable(clipped != gene, halfway, gene)
}

/// Whether any gene is out of bounds.
#[inline(always)]
fn strays<R: Real>(constants: &Constants<R>, row: &[Chunk<R>]) -> bool {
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
            let parent = job.row(member.recipe.parent).as_flattened();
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
                    *gene = uniform_gene(member.draws, lower, upper, constants.whole[index], index);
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
        if constants.whole[index] {
            let down = gene.floor();
            let up = unit_gene::<R>(draws, DRAW_ROUND, index) < *gene - down;
            *gene = down + R::of(f64::from(u8::from(up)));
        }
    }
}

/// Binomial crossover: which genes come from the donor.
#[derive(Clone, Copy)]
pub(super) struct Crossover {
    draws: Draws,
    limit: i32,
    forced: u32,
}

impl Crossover {
    #[inline(always)]
    pub fn new(member: &Member, dim: usize) -> Self {
        Self {
            draws: member.draws,
            limit: (member.recipe.rate * 16_777_216.0) as i32,
            forced: member.draws.below(DRAW_FORCED, dim as u32),
        }
    }

    #[inline(always)]
    pub fn takes(self, index: u32) -> bool {
        let word = self.draws.word(DRAW_CROSS.wrapping_add(index));
        ((word >> 8) as i32 <= self.limit) | (index == self.forced)
    }
}

/// One flat loop over zipped slices. Indexing them instead leaves a bounds check in the loop, and
/// the compiler then does the last vector's worth of genes one at a time.
#[inline(always)]
pub(super) fn differential<R: Real>(job: &Job<R>, member: &Member, row: &mut [Chunk<R>]) {
    let recipe = &member.recipe;
    let old = |index| job.row(index).as_flattened().iter();
    let pulls = old(recipe.guide).zip(old(recipe.base));
    let spreads = old(recipe.plus).zip(old(recipe.minus));
    let genes = row.as_flattened_mut().iter_mut().zip(old(recipe.mate));
    let crossover = Crossover::new(member, job.constants.dim);
    let scale = R::from(recipe.scale);
    let bounds = job.constants.lower.iter().zip(&job.constants.upper);
    let mut strayed = false;
    for (index, (((gene, &mate), (&lower, &upper)), ((&guide, &base), (&plus, &minus)))) in
        genes.zip(bounds).zip(pulls.zip(spreads)).enumerate()
    {
        let pull = shrink(guide) - shrink(base);
        let spread = shrink(plus) - shrink(minus);
        let donor = R::of(16.0) * (shrink(base) + scale * (pull + spread));
        *gene = select_unpredictable(crossover.takes(index as u32), donor, mate);
        strayed |= (*gene < lower) | (*gene > upper);
    }
    if job.constants.has_logarithms {
        logarithmic::differential(job, member, row);
        logarithmic::repair(job, member, row);
    }
    if strayed {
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
    let strayed = strays(job.constants, row);
    if strayed {
        if job.constants.has_logarithms {
            logarithmic::repair(job, member, row);
        }
        repair(job, member, row);
    }
    round(job.constants, member.draws, row);
    strayed
}
