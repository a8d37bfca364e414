//! The basic functions of the CEC reports. Twin: shaders/functions/basic.wgsl. Each formula is
//! rearranged to have no cancellation near its minimum, where it is exactly zero.

use std::f64::consts::{E, FRAC_1_PI};

use multiversion::multiversion;

use super::math::{
    at_most, decay, flush_tiny, fraction, guarded_fraction, harmonics, if_less, packed,
    sine_squared, splat, weierstrass,
};
use crate::problem::lanes::{Lanes, Real};

/// The x* that maximises `x sin √x` on [0, 500].
const SCHWEFEL_BEST: f64 = 420.968746359982;
/// √x*.
const SCHWEFEL_ROOT: f64 = 20.51752290994169;
/// sin √x*.
const SCHWEFEL_SINE: f64 = 0.9952826448406928;
/// The maximum, x* sin √x*.
const SCHWEFEL_PEAK: f64 = 418.9828872724337;

/// A basic function of z. All but `Schwefel226` have their minimum at z = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basic {
    Sphere,
    Elliptic,
    /// Schwefel's problem 1.2: `Σ_i (Σ_{j ≤ i} z_j)²`.
    Schwefel12,
    /// `max |z_i|`, for Schwefel's problem 2.6.
    MaxAbs,
    /// Rosenbrock's function of `z + 1`.
    Rosenbrock,
    Rastrigin,
    Ackley,
    Griewank,
    Schwefel226,
    Weierstrass,
    /// The expanded F8F2: Griewank of each Rosenbrock term of `z + 1`, with z_D paired to z_1.
    GriewankRosenbrock,
    /// The expanded Scaffer's F6: F6 of each pair of neighbours, with z_D paired to z_1.
    Scaffer,
}

impl Basic {
    /// The functions that the WGSL selects by number, and their names there.
    pub(super) const NAMES: [(Self, &str); 10] = [
        (Self::Elliptic, "ELLIPTIC"),
        (Self::Schwefel12, "PREFIX"),
        (Self::MaxAbs, "LARGEST"),
        (Self::Rosenbrock, "ROSENBROCK"),
        (Self::Rastrigin, "RASTRIGIN"),
        (Self::Ackley, "ACKLEY"),
        (Self::Griewank, "GRIEWANK"),
        (Self::Weierstrass, "WEIERSTRASS"),
        (Self::GriewankRosenbrock, "GRIEWANK_ROSENBROCK"),
        (Self::Scaffer, "SCAFFER"),
    ];

    /// The coefficient of z_i: `10^(6 i / (D - 1))` if elliptic, `1 / (2π √(i + 1))` if Griewank.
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

/// The function's value at `z`, which must not be empty.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
pub(super) fn value<R: Real>(basic: Basic, z: &[Lanes<R>], factors: &[R]) -> Lanes<R> {
    let (mut first, mut second) = (splat::<R>(0.0), splat::<R>(0.0));
    let mut left = z[z.len() - 1];
    match basic {
        Basic::Sphere => {
            for &z in z {
                let z = flush_tiny(z);
                first += z * z;
            }
        }
        Basic::Elliptic => {
            for (&z, &factor) in z.iter().zip(factors) {
                let z = flush_tiny(z);
                first += z * z * Lanes::splat(factor);
            }
        }
        Basic::Schwefel12 => {
            for &z in z {
                second += z;
                let sum = flush_tiny(second);
                first += sum * sum;
            }
        }
        Basic::MaxAbs => {
            for &z in z {
                let size = z.map(R::abs);
                first += size;
                second = if_less(second, size, size, second);
            }
        }
        Basic::Rosenbrock => {
            for pair in z.windows(2) {
                first += rosenbrock(pair[0], pair[1]);
            }
        }
        Basic::Rastrigin => {
            for &z in z {
                let z = flush_tiny(z);
                first += z * z;
                second += sine_squared(fraction(z));
            }
        }
        Basic::Ackley => {
            for &z in z {
                let z = flush_tiny(z);
                first += z * z;
                second += sine_squared(guarded_fraction(z));
            }
        }
        Basic::Griewank => {
            // `second` accumulates 1 - Π cos.
            for (&z, &factor) in z.iter().zip(factors) {
                let z = flush_tiny(z);
                let wave = sine_squared(fraction(flush_tiny(z * Lanes::splat(factor))));
                first += z * z;
                second += (wave + wave) * (splat(1.0) - second);
            }
        }
        Basic::Schwefel226 => {
            for &z in z {
                first += schwefel(z);
            }
        }
        Basic::Weierstrass => first = weierstrass(z),
        Basic::GriewankRosenbrock => {
            for &z in z {
                first += griewank_rosenbrock(std::mem::replace(&mut left, z), z);
            }
        }
        Basic::Scaffer => {
            for &z in z {
                first += scaffer(std::mem::replace(&mut left, z), z);
            }
        }
    }
    finish(basic, packed(first), packed(second), z.len())
}

#[inline(always)]
fn finish<R: Real>(basic: Basic, first: Lanes<R>, second: Lanes<R>, size: usize) -> Lanes<R> {
    match basic {
        Basic::Rastrigin => first + second * 20.0,
        Basic::Griewank => first * 0.00025 + second,
        Basic::Ackley => {
            let radius = (first / size as f64).map(R::sqrt);
            decay(radius * 0.2)[1] * 20.0 + decay(second / size as f64 * 2.0)[1] * E
        }
        // The sum `first` propagates a NaN, which the comparisons would drop.
        Basic::MaxAbs => at_most(first, second),
        _ => first,
    }
}

#[inline(always)]
fn rosenbrock<R: Real>(left: Lanes<R>, right: Lanes<R>) -> Lanes<R> {
    let wall = left * (left + 2.0) - right;
    wall * wall * 100.0 + left * left
}

#[inline(always)]
fn griewank_rosenbrock<R: Real>(left: Lanes<R>, right: Lanes<R>) -> Lanes<R> {
    let rosenbrock = rosenbrock(left, right);
    let wave = sine_squared(fraction(rosenbrock * (0.5 * FRAC_1_PI)));
    rosenbrock * (rosenbrock * 0.00025) + wave * 2.0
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
