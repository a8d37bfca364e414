//! Vectorised sines and exponentials. Twin: shaders/functions/math.wgsl. An angle is given as t in
//! πt, so that its range reduction is exact.

use std::f64::consts::LOG2_E;
use std::hint::select_unpredictable;

use crate::problem::Precision;
use crate::problem::lanes::{Lanes, Real, each_lane};

/// Chebyshev fits of `sin(πt) / t` in `t²`, for `|t| <= 1/2`.
pub(super) const fn sine_series(precision: Precision) -> [f64; 8] {
    match precision {
        Precision::F32 => [
            std::f64::consts::PI - 1.351259e-8,
            -5.167710076668315,
            2.550077386528912,
            -0.5982904112834275,
            0.07765591227601387,
            0.0,
            0.0,
            0.0,
        ],
        Precision::F64 => [
            std::f64::consts::PI.next_down(),
            -5.1677127800497855,
            2.5501640398618677,
            -0.599264528825224,
            0.08214587881631043,
            -0.0073703643265304155,
            0.0004659870158043378,
            -2.113362735205297e-5,
        ],
    }
}

#[inline(always)]
pub(super) fn splat<R: Real>(value: f64) -> Lanes<R> {
    Lanes::splat(R::of(value))
}

/// The identity, as a barrier that keeps the lanes in SIMD registers. Without it the compiler
/// leaves deep expressions scalar, or vectorises a loop across variables instead.
#[inline(always)]
pub(super) fn packed<R: Real>(value: Lanes<R>) -> Lanes<R> {
    std::hint::black_box(value)
}

/// `then` where `left < right`, and `otherwise` elsewhere, which includes any NaN.
#[inline(always)]
pub(super) fn if_less<R: Real>(
    left: Lanes<R>,
    right: Lanes<R>,
    then: Lanes<R>,
    otherwise: Lanes<R>,
) -> Lanes<R> {
    Lanes(
        each_lane!(lane => select_unpredictable(left.0[lane] < right.0[lane], then.0[lane], otherwise.0[lane])),
    )
}

/// The lesser of the two, or NaN if `value` is.
#[inline(always)]
pub(super) fn at_most<R: Real>(value: Lanes<R>, limit: Lanes<R>) -> Lanes<R> {
    if_less(limit, value, limit, value)
}

/// Flushes to zero a value whose square would be subnormal. GPUs flush such squares anyway, and
/// some CPUs take a hundred times longer on them, which would slow a run converging to the origin.
#[inline(always)]
pub(super) fn flush_tiny<R: Real>(value: Lanes<R>) -> Lanes<R> {
    let least = match R::PRECISION {
        Precision::F32 => f64::from(f32::MIN_POSITIVE).sqrt(),
        Precision::F64 => f64::MIN_POSITIVE.sqrt(),
    };
    if_less(value.map(R::abs), splat(least), splat(0.0), value)
}

/// `sin(πt)` for `|t| <= 1/2`, by Estrin's scheme, which keeps the dependency chain short.
#[inline(always)]
fn sine<R: Real>(t: Lanes<R>) -> Lanes<R> {
    let series = const { sine_series(R::PRECISION) };
    let u = t * t;
    // Below this the higher terms round away, and their powers would be subnormal, which is slow.
    let least = splat(1e-9);
    let raised = if_less(least, u, u, least);
    let square = raised * raised;
    let low = (u * series[1] + series[0]) + square * (u * series[3] + series[2]);
    let high = match R::PRECISION {
        Precision::F32 => splat(series[4]),
        Precision::F64 => (u * series[5] + series[4]) + square * (u * series[7] + series[6]),
    };
    t * (low + square * square * high)
}

#[inline(always)]
pub(super) fn fraction<R: Real>(t: Lanes<R>) -> Lanes<R> {
    t - t.map(R::round_ties_even)
}

/// `t - round(t)`, but never smaller in magnitude than the rounding error of `t`. Every huge float
/// is an integer, and would otherwise be a minimum of a periodic function.
#[inline(always)]
pub(super) fn guarded_fraction<R: Real>(t: Lanes<R>) -> Lanes<R> {
    let rounding = at_most(t.map(R::abs) * R::PRECISION.epsilon(), splat(0.25));
    let fraction = fraction(t);
    packed(if_less(fraction.map(R::abs), rounding, rounding, fraction))
}

/// `sin²(πt)` for `|t| <= 1/2`.
#[inline(always)]
pub(super) fn sine_squared<R: Real>(t: Lanes<R>) -> Lanes<R> {
    let sine = sine(t);
    sine * sine
}

/// `sin²(πt)` and `sin(πt) cos(πt)`.
#[inline(always)]
pub(super) fn harmonics<R: Real>(t: Lanes<R>) -> [Lanes<R>; 2] {
    let fraction = guarded_fraction(t);
    let (sine, cosine) = (sine(fraction), sine(splat(0.5) - fraction.map(R::abs)));
    [packed(sine * sine), packed(sine * cosine)]
}

/// Turns `4 sin²(a)` into `4 sin²(3a)`.
#[inline(always)]
fn triple<R: Real>(u: Lanes<R>) -> Lanes<R> {
    let factor = splat(3.0) - u;
    u * (factor * factor)
}

/// Weierstrass's function less its value at 0: `Σ_i Σ_k 2^-k 2 sin²(π 3^k z_i)`, k in `0..21`.
///
/// [`triple`] can amplify an error ninefold, so each group of seven terms starts from a fresh sine.
/// The sines and the triplings have separate loops, short enough for the CPU to overlap iterations.
#[inline(always)]
pub(super) fn weierstrass<R: Real>(z: &[Lanes<R>]) -> Lanes<R> {
    let mut starts = [[splat(0.0); 3]; 10];
    let mut total = splat(0.0);
    for batch in z.chunks(starts.len()) {
        for (start, &t) in starts.iter_mut().zip(batch) {
            let phase = guarded_fraction(t);
            start[0] = sine_squared(phase) * 4.0;
            start[1] = sine_squared(fraction(phase * 2187.0)) * 4.0;
            start[2] = sine_squared(fraction(phase * (2187.0 * 2187.0))) * 4.0;
        }
        for &[mut early, mut middle, mut late] in &starts[..batch.len()] {
            let mut sum = early + (middle + late / 128.0) / 128.0;
            for _ in 1..7 {
                (early, middle, late) = (triple(early), triple(middle), triple(late));
                sum = (sum + sum) + (early + (middle + late / 128.0) / 128.0);
            }
            total += packed(sum);
        }
    }
    total / 128.0
}

/// Rounds `t` to a multiple of 1/2, with ties away from zero, wherever `|offset| >= 1/2`.
#[inline(always)]
pub(super) fn round_to_half<R: Real>(t: Lanes<R>, offset: Lanes<R>) -> Lanes<R> {
    let size = (t.map(R::abs) * 2.0 + 0.5).map(R::floor) * 0.5;
    let rounded = if_less(t, splat(0.0), size * -1.0, size);
    packed(if_less(offset.map(R::abs), splat(0.5), t, rounded))
}

/// `exp(-t)` and `1 - exp(-t)` for `t >= 0`. The first is zero once it leaves the normal range.
#[inline(always)]
pub(super) fn decay<R: Real>(t: Lanes<R>) -> [Lanes<R>; 2] {
    // Cody-Waite reduction: ln 2 is split so that `count * LN_2_HEAD` is exact in f32.
    const LN_2_HEAD: f64 = 0.693145751953125;
    const LN_2_TAIL: f64 = 1.4286068203094173e-6;
    // Adding this leaves the biased exponent of 2^count in the lowest bits.
    const EXPONENT: f64 = (1u64 << 52) as f64 + 1023.0;
    let (limit, degree) = match R::PRECISION {
        Precision::F32 => (splat(87.0), 7),
        Precision::F64 => (splat(708.0), 13),
    };
    let power = at_most(t, limit) * -1.0;
    let count = (power * LOG2_E).map(R::round_ties_even);
    let rest = packed(power - count * LN_2_HEAD - count * LN_2_TAIL);
    let mut excess = splat(0.0);
    for coefficient in INVERSE_FACTORIALS[1..=degree].iter().rev() {
        excess = (excess + *coefficient) * rest;
    }
    let excess = packed(excess);
    let scale = count.map(|count| R::of(f64::from_bits((count.into() + EXPONENT).to_bits() << 52)));
    let scale = if_less(limit, t, splat(0.0), scale);
    [
        scale + scale * excess,
        (splat(1.0) - scale) - scale * excess,
    ]
}

const INVERSE_FACTORIALS: [f64; 14] = {
    let mut values = [1.0; 14];
    let mut index = 1;
    while index < values.len() {
        values[index] = values[index - 1] / index as f64;
        index += 1;
    }
    values
};
