//! The formulas that every function is made of. Twin: shaders/functions/block.wgsl.
//!
//! Each is rearranged so that nothing cancels at its minimum, where it is exactly zero.

use std::f64::consts::{E, FRAC_1_PI};

use multiversion::multiversion;

use super::waves::{
    at_most, decay, fraction, harmonics, if_less, packed, resolved, sine_squared, splat, squarable,
    weierstrass,
};
use crate::problem::lanes::{Lanes, Real};

/// Where `x sin √x` peaks, the square root of that, its sine, and the peak.
const SCHWEFEL_BEST: f64 = 420.968746359982;
const SCHWEFEL_ROOT: f64 = 20.51752290994169;
const SCHWEFEL_SINE: f64 = 0.9952826448406928;
const SCHWEFEL_PEAK: f64 = 418.9828872724337;

/// A function of a vector. All but `Schwefel` have their minimum at the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    Sphere,
    Elliptic,
    /// Schwefel's problem 1.2: the squares of the running sums.
    Prefix,
    /// The largest absolute value.
    Largest,
    /// Rosenbrock's function of `z + 1`.
    Rosenbrock,
    Rastrigin,
    Ackley,
    Griewank,
    /// Schwefel's problem 2.26.
    Schwefel,
    Weierstrass,
    /// Griewank's function of each Rosenbrock term of `z + 1`, in a ring.
    GriewankRosenbrock,
    /// Scaffer's F6 of each pair, in a ring.
    Scaffer,
}

impl Block {
    /// The blocks that the WGSL tells apart by number, and their names there.
    pub(super) const NAMES: [(Self, &str); 10] = [
        (Self::Elliptic, "ELLIPTIC"),
        (Self::Prefix, "PREFIX"),
        (Self::Largest, "LARGEST"),
        (Self::Rosenbrock, "ROSENBROCK"),
        (Self::Rastrigin, "RASTRIGIN"),
        (Self::Ackley, "ACKLEY"),
        (Self::Griewank, "GRIEWANK"),
        (Self::Weierstrass, "WEIERSTRASS"),
        (Self::GriewankRosenbrock, "GRIEWANK_ROSENBROCK"),
        (Self::Scaffer, "SCAFFER"),
    ];

    /// The constant that belongs to each of `size` variables, for the blocks that have one.
    pub(super) fn factors(self, size: usize) -> Vec<f64> {
        let indices = (0..size).map(|index| index as f64);
        let last = (size - 1).max(1) as f64;
        match self {
            Self::Elliptic => indices.map(|index| libm::pow(1e6, index / last)).collect(),
            Self::Griewank => indices
                .map(|index| 0.5 * FRAC_1_PI / (index + 1.0).sqrt())
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// The block's value at `z`, which is not empty.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
pub(super) fn value<R: Real>(block: Block, z: &[Lanes<R>], factors: &[R]) -> Lanes<R> {
    let (mut first, mut second) = (splat::<R>(0.0), splat::<R>(0.0));
    let mut left = z[z.len() - 1];
    match block {
        Block::Sphere => {
            for &z in z {
                let z = squarable(z);
                first += z * z;
            }
        }
        Block::Elliptic => {
            for (&z, &factor) in z.iter().zip(factors) {
                let z = squarable(z);
                first += z * z * Lanes::splat(factor);
            }
        }
        Block::Prefix => {
            for &z in z {
                second += z;
                let sum = squarable(second);
                first += sum * sum;
            }
        }
        Block::Largest => {
            for &z in z {
                let size = z.map(R::abs);
                first += size;
                second = if_less(second, size, size, second);
            }
        }
        Block::Rosenbrock => {
            for pair in z.windows(2) {
                first += valley(pair[0], pair[1]);
            }
        }
        Block::Rastrigin => {
            for &z in z {
                let z = squarable(z);
                first += z * z;
                second += sine_squared(fraction(z));
            }
        }
        Block::Ackley => {
            for &z in z {
                let z = squarable(z);
                first += z * z;
                second += sine_squared(resolved(z));
            }
        }
        Block::Griewank => {
            // `second` is one less the product of the cosines.
            for (&z, &factor) in z.iter().zip(factors) {
                let z = squarable(z);
                let wave = sine_squared(fraction(squarable(z * Lanes::splat(factor))));
                first += z * z;
                second += (wave + wave) * (splat(1.0) - second);
            }
        }
        Block::Schwefel => {
            for &z in z {
                first += schwefel(z);
            }
        }
        Block::Weierstrass => first = weierstrass(z),
        Block::GriewankRosenbrock => {
            for &z in z {
                first += griewank_rosenbrock(std::mem::replace(&mut left, z), z);
            }
        }
        Block::Scaffer => {
            for &z in z {
                first += scaffer(std::mem::replace(&mut left, z), z);
            }
        }
    }
    finish(block, packed(first), packed(second), z.len())
}

#[inline(always)]
fn finish<R: Real>(block: Block, first: Lanes<R>, second: Lanes<R>, size: usize) -> Lanes<R> {
    match block {
        Block::Rastrigin => first + second * 20.0,
        Block::Griewank => first * 0.00025 + second,
        Block::Ackley => {
            let radius = (first / size as f64).map(R::sqrt);
            decay(radius * 0.2)[1] * 20.0 + decay(second / size as f64 * 2.0)[1] * E
        }
        // The sum keeps a NaN that the comparisons drop.
        Block::Largest => at_most(first, second),
        _ => first,
    }
}

#[inline(always)]
fn valley<R: Real>(left: Lanes<R>, right: Lanes<R>) -> Lanes<R> {
    let wall = left * (left + 2.0) - right;
    wall * wall * 100.0 + left * left
}

#[inline(always)]
fn griewank_rosenbrock<R: Real>(left: Lanes<R>, right: Lanes<R>) -> Lanes<R> {
    let valley = valley(left, right);
    let wave = sine_squared(fraction(valley * (0.5 * FRAC_1_PI)));
    valley * (valley * 0.00025) + wave * 2.0
}

#[inline(always)]
fn scaffer<R: Real>(left: Lanes<R>, right: Lanes<R>) -> Lanes<R> {
    // The value is 1/2 to the last digit well before this limit, which prevents an overflow.
    let square = at_most(left * left + right * right, splat(1e21));
    let wave = sine_squared(fraction(square.map(R::sqrt) * FRAC_1_PI));
    let growth = square * 0.001;
    (wave + growth * (growth * 0.5 + 1.0)) / ((growth + 1.0) * (growth + 1.0))
}

/// `peak - z sin √|z|`, with the sine expanded about the peak.
#[inline(always)]
fn schwefel<R: Real>(z: Lanes<R>) -> Lanes<R> {
    let size = z.map(R::abs);
    let offset = size - SCHWEFEL_BEST;
    let waves = harmonics(offset / (size.map(R::sqrt) + SCHWEFEL_ROOT) * (0.5 * FRAC_1_PI));
    let swing = waves[0] * 2.0 + waves[1] * (4.0 / SCHWEFEL_ROOT);
    let value = (size * swing - offset) * SCHWEFEL_SINE;
    if_less(z, splat(0.0), splat(2.0 * SCHWEFEL_PEAK) - value, value)
}
