//! Branch-free exp, log, sin and cos, which vectorise: a range reduction, then a Taylor polynomial.
//! Results for f32 take fewer terms. Arguments outside the fast path's domain go to libm.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LN_2, LOG2_E};

pub(super) trait Elementary {
    fn has_fast_path(x: f64) -> bool;
    fn fast_path(x: f64, double: bool) -> f64;
    fn fallback(x: f64) -> f64;

    #[inline(always)]
    fn evaluate(x: f64, double: bool) -> f64 {
        if Self::has_fast_path(x) {
            Self::fast_path(x, double)
        } else {
            Self::fallback(x)
        }
    }
}

/// Adding 1.5 · 2^52 rounds to an integer, and leaves that integer in the low bits.
const ROUNDING_SHIFT: f64 = (3_u64 << 51) as f64;

/// Cody-Waite splits of ln 2 and π/2. A leading part times an integer below 2^20 is exact.
const LN_2_PARTS: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
const HALF_PI_PARTS: [f64; 4] = [
    1.5707963267341256,
    6.077100506303966e-11,
    2.0222662487111665e-21,
    8.4784276603689e-32,
];

/// 1/first!, then sign/(first + step)!, and so on.
const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut factorial, mut factor, mut term) = (1.0, 1, 0);
    while term < N {
        factorial *= factor as f64;
        if factor == first + term * step {
            terms[term] = 1.0 / factorial;
            factorial *= sign;
            term += 1;
        }
        factor += 1;
    }
    terms
}

/// Second-order Horner's rule, which halves the dependency chain. `N` must be even.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, terms: [f64; N]) -> f64 {
    let square = x * x;
    let mut sum = terms[N - 2] + terms[N - 1] * x;
    let mut next = N - 2;
    while next > 0 {
        next -= 2;
        sum = sum * square + (terms[next] + terms[next + 1] * x);
    }
    sum
}

pub(super) struct Exp;

impl Elementary for Exp {
    /// Underflow to zero is common in the tail of a Gaussian, so the fast path covers it.
    #[inline(always)]
    fn has_fast_path(x: f64) -> bool {
        (x.abs() < 708.0) | (x < -746.0)
    }

    #[inline(always)]
    fn fast_path(x: f64, double: bool) -> f64 {
        let shifted = x * LOG2_E + ROUNDING_SHIFT;
        let k = shifted - ROUNDING_SHIFT;
        let near = if double {
            let r = (x - k * LN_2_PARTS[0]) - k * LN_2_PARTS[1];
            let tail = polynomial(r, const { inverse_factorials::<12>(2, 1, 1.0) });
            1.0 + (r + r * r * tail)
        } else {
            let r = x - k * LN_2;
            1.0 + r * polynomial(r, const { inverse_factorials::<8>(1, 1, 1.0) })
        };
        let scaled = near.to_bits().wrapping_add(shifted.to_bits() << 52);
        f64::from_bits(if x < -746.0 { 0 } else { scaled })
    }

    fn fallback(x: f64) -> f64 {
        libm::exp(x)
    }
}

pub(super) struct Log;

/// 2/3, 2/5, 2/7 and so on.
const fn odd_fractions<const N: usize>() -> [f64; N] {
    let (mut terms, mut term) = ([0.0; N], 0);
    while term < N {
        terms[term] = 2.0 / (2 * term + 3) as f64;
        term += 1;
    }
    terms
}

impl Elementary for Log {
    #[inline(always)]
    fn has_fast_path(x: f64) -> bool {
        (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
    }

    #[inline(always)]
    fn fast_path(x: f64, double: bool) -> f64 {
        let (one, least) = (1_f64.to_bits(), FRAC_1_SQRT_2.to_bits());
        let moved = x.to_bits().wrapping_add(one - least);
        let exponent =
            f64::from_bits(ROUNDING_SHIFT.to_bits() | moved >> 52) - (ROUNDING_SHIFT + 1023.0);
        let excess = f64::from_bits((moved & ((1 << 52) - 1)) + least) - 1.0;
        // log(1 + excess) is 2 atanh(ratio), arranged so that its leading term is exact.
        let ratio = excess / (2.0 + excess);
        let square = ratio * ratio;
        let tail = if double {
            polynomial(square, const { odd_fractions::<10>() })
        } else {
            polynomial(square, const { odd_fractions::<4>() })
        };
        let correction = ratio * (excess - square * tail) - exponent * LN_2_PARTS[1];
        (exponent * LN_2_PARTS[0] + excess) - correction
    }

    fn fallback(x: f64) -> f64 {
        libm::log(x)
    }
}

/// sin(x + `QUARTERS` · π/2): the sine for 0, and the cosine for 1.
pub(super) struct Sine<const QUARTERS: u64>;

impl<const QUARTERS: u64> Elementary for Sine<QUARTERS> {
    #[inline(always)]
    fn has_fast_path(x: f64) -> bool {
        x.abs() < 1e6
    }

    #[inline(always)]
    fn fast_path(x: f64, double: bool) -> f64 {
        let [first, second, third, fourth] = HALF_PI_PARTS;
        let shifted = x * FRAC_2_PI + ROUNDING_SHIFT;
        let k = shifted - ROUNDING_SHIFT;
        let coarse = x - k * first;
        let (r, odd, even);
        if double {
            let fine = coarse - k * second;
            let lost = (coarse - fine) - k * second;
            r = (fine + (lost - k * third)) - k * fourth;
            odd = polynomial(r * r, const { inverse_factorials::<8>(3, 2, -1.0) });
            even = polynomial(r * r, const { inverse_factorials::<8>(2, 2, -1.0) });
        } else {
            r = coarse - k * (second + third);
            odd = polynomial(r * r, const { inverse_factorials::<4>(3, 2, -1.0) });
            even = polynomial(r * r, const { inverse_factorials::<4>(2, 2, -1.0) });
        }
        let quadrant = shifted.to_bits().wrapping_add(QUARTERS);
        let is_sine = quadrant & 1 == 0;
        let (lead, tail) = if is_sine { (r, odd) } else { (1.0, even) };
        let value = lead - lead * (r * r * tail);
        // The subtraction loses the sign of a zero.
        let value = if QUARTERS == 0 && x == 0.0 { x } else { value };
        f64::from_bits(value.to_bits() ^ (quadrant & 2) << 62)
    }

    fn fallback(x: f64) -> f64 {
        match QUARTERS {
            0 => libm::sin(x),
            _ => libm::cos(x),
        }
    }
}
