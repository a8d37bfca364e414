//! A block applied to shifted, rotated variables. Twin: shaders/functions/term.wgsl.

use multiversion::multiversion;

use super::block::{self, Block};
use super::cast;
use super::matrix::{Matrix, PANEL, multiply};
use super::waves::{harmonics, step};
use crate::problem::lanes::{Lanes, Real};

/// The last change to a block's argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Warp {
    None,
    /// Subtracts one, which moves the minimum to all ones.
    LessOne,
    /// Rounds to halves, away from the origin only.
    Step,
}

/// `block(warp(((x[order] - shift) scale) matrix))`.
///
/// `order` and `shift` may hold several groups of `size` variables, which share everything else.
#[derive(Clone)]
pub(crate) struct Term<R> {
    pub block: Block,
    pub warp: Warp,
    pub size: usize,
    /// Empty for the variables as they come. Otherwise it is as long as `shift`.
    pub order: Vec<usize>,
    /// Empty only where there is no order, scale, matrix or warp either.
    pub shift: Vec<R>,
    pub scale: R,
    /// Whether the matrix has twice the rows, for all `sin²(πt)` and then all `sin(πt) cos(πt)`.
    pub harmonic: bool,
    pub matrix: Option<Matrix<R>>,
    pub factors: Vec<R>,
}

impl Term<f64> {
    /// The block of `size` variables less `shift`.
    pub fn new(block: Block, size: usize, shift: Vec<f64>) -> Self {
        Self {
            block,
            warp: Warp::None,
            size,
            order: Vec::new(),
            shift,
            scale: 1.0,
            harmonic: false,
            matrix: None,
            factors: block.factors(size),
        }
    }

    pub(super) fn cast<R: Real>(&self) -> Term<R> {
        Term {
            block: self.block,
            warp: self.warp,
            size: self.size,
            order: self.order.clone(),
            shift: cast(&self.shift),
            scale: R::of(self.scale),
            harmonic: self.harmonic,
            matrix: self.matrix.as_ref().map(Matrix::cast),
            factors: cast(&self.factors),
        }
    }
}

impl<R: Real> Term<R> {
    pub(super) fn groups(&self) -> usize {
        (self.shift.len() / self.size).max(1)
    }

    /// Roughly the arithmetic operations of all its groups.
    pub(super) fn operations(&self) -> u64 {
        let block = match self.block {
            Block::Sphere | Block::Elliptic | Block::Prefix | Block::Largest => 4,
            Block::Weierstrass => 140,
            _ => 20,
        };
        let rotation = self.matrix.as_ref().map_or(0, |_| 2 * self.size);
        (self.groups() * self.size) as u64 * (block + rotation as u64)
    }

    pub(super) fn scratch_len(&self) -> usize {
        match (&self.matrix, self.shift.is_empty()) {
            (Some(_), _) => 3 * self.size + PANEL,
            (None, false) => self.size,
            (None, true) => 0,
        }
    }

    pub(super) fn value(&self, group: usize, x: &[Lanes<R>], scratch: &mut [Lanes<R>]) -> Lanes<R> {
        if self.shift.is_empty() {
            return block::value(self.block, x, &self.factors);
        }
        let (mut z, output) = scratch.split_at_mut(self.size << usize::from(self.harmonic));
        load(self, group, x, z);
        if let Some(matrix) = &self.matrix {
            multiply(z, matrix, output);
            z = &mut output[..self.size];
        }
        if self.warp != Warp::None {
            warp(self.warp, z);
        }
        block::value(self.block, z, &self.factors)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn load<R: Real>(term: &Term<R>, group: usize, x: &[Lanes<R>], input: &mut [Lanes<R>]) {
    let (input, products) = input.split_at_mut(term.size);
    let (start, scale) = (group * term.size, Lanes::splat(term.scale));
    let slots = input.iter_mut().zip(&term.shift[start..]);
    for (index, (slot, &shift)) in slots.enumerate() {
        let variable = term.order.get(start + index).copied().unwrap_or(index);
        *slot = (x[variable] - Lanes::splat(shift)) * scale;
    }
    for (slot, product) in input.iter_mut().zip(products) {
        [*slot, *product] = harmonics(*slot);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn warp<R: Real>(warp: Warp, z: &mut [Lanes<R>]) {
    for z in z {
        *z = match warp {
            Warp::None => *z,
            Warp::LessOne => *z - 1.0,
            Warp::Step => step(*z, *z),
        };
    }
}

/// The first `len` entries of a thread's scratch space, which only ever grows.
pub(super) fn reserve<R: Real>(scratch: &mut Vec<Lanes<R>>, len: usize) -> &mut [Lanes<R>] {
    if scratch.len() < len {
        scratch.resize(len, Lanes::default());
    }
    &mut scratch[..len]
}
