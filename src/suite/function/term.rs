//! A basic function of shifted, rotated variables. Twin: shaders/functions/term.wgsl.

use multiversion::multiversion;

use super::basic::{self, Basic};
use super::cast;
use super::math::{harmonics, round_to_half};
use super::matrix::{Matrix, PANEL, multiply};
use crate::problem::lanes::{Lanes, Real};

/// A transformation of z, applied after the rotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transform {
    None,
    /// z - 1, which moves the minimum to (1, …, 1).
    LessOne,
    /// Rounds each z_i with |z_i| ≥ 1/2 to a multiple of 1/2: the non-continuous variants.
    Step,
}

/// `f(transform(z))` with `z = ((x[order] - o) / λ) M`, where o is `shift` and 1/λ is `scale`.
/// `order` and `shift` may hold several groups of `size` variables, which share the other fields.
#[derive(Clone)]
pub(crate) struct Term<R> {
    pub basic: Basic,
    pub transform: Transform,
    pub size: usize,
    /// The permutation P of the variables, as long as `shift`, or empty for the identity.
    pub order: Vec<usize>,
    /// The shift o. May be empty only if there is no permutation, scale, matrix or transform.
    pub shift: Vec<R>,
    pub scale: R,
    /// Whether the input of M is doubled: every `sin²(πt)`, then every `sin(πt) cos(πt)` (F12).
    pub harmonic: bool,
    pub matrix: Option<Matrix<R>>,
    pub factors: Vec<R>,
}

impl Term<f64> {
    /// `f(x - shift)` in `size` variables.
    pub fn new(basic: Basic, size: usize, shift: Vec<f64>) -> Self {
        Self {
            basic,
            transform: Transform::None,
            size,
            order: Vec::new(),
            shift,
            scale: 1.0,
            harmonic: false,
            matrix: None,
            factors: basic.factors(size),
        }
    }

    pub(super) fn cast<R: Real>(&self) -> Term<R> {
        Term {
            basic: self.basic,
            transform: self.transform,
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

    /// A rough count of the arithmetic operations in one evaluation of all the groups.
    pub(super) fn operations(&self) -> u64 {
        let basic = match self.basic {
            Basic::Sphere | Basic::Elliptic | Basic::Schwefel12 | Basic::MaxAbs => 4,
            Basic::Weierstrass => 140,
            _ => 20,
        };
        let rotation = self.matrix.as_ref().map_or(0, |_| 2 * self.size);
        (self.groups() * self.size) as u64 * (basic + rotation as u64)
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
            return basic::value(self.basic, x, &self.factors);
        }
        let (mut z, output) = scratch.split_at_mut(self.size << usize::from(self.harmonic));
        load(self, group, x, z);
        if let Some(matrix) = &self.matrix {
            multiply(z, matrix, output);
            z = &mut output[..self.size];
        }
        if self.transform != Transform::None {
            transform(self.transform, z);
        }
        basic::value(self.basic, z, &self.factors)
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
fn transform<R: Real>(transform: Transform, z: &mut [Lanes<R>]) {
    for z in z {
        *z = match transform {
            Transform::None => *z,
            Transform::LessOne => *z - 1.0,
            Transform::Step => round_to_half(*z, *z),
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
