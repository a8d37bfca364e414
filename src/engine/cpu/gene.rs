//! The operations on one gene that linear and logarithmic variables share.

use std::hint::select_unpredictable;

use super::member::Member;
use super::random::{DRAW_CROSS, DRAW_J_RAND, Draws};
use crate::problem::Precision;
use crate::problem::lanes::Real;

/// Sums and differences are taken on x / 16, which is exact and cannot overflow.
#[inline(always)]
pub(super) fn sixteenth<R: Real>(gene: R) -> R {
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

/// Binomial crossover: the genes that come from the donor, always including j_rand.
#[derive(Clone, Copy)]
pub(super) struct Crossover {
    draws: Draws,
    limit: i32,
    j_rand: u32,
}

impl Crossover {
    #[inline(always)]
    pub fn new(member: &Member, dim: usize) -> Self {
        Self {
            draws: member.draws,
            limit: (member.mutation.cr * 16_777_216.0) as i32,
            j_rand: member.draws.below(DRAW_J_RAND, dim as u32),
        }
    }

    #[inline(always)]
    pub fn takes(self, index: u32) -> bool {
        let word = self.draws.word(DRAW_CROSS.wrapping_add(index));
        ((word >> 8) as i32 <= self.limit) | (index == self.j_rand)
    }
}
