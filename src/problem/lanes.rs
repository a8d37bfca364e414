//! The native engine's SIMD type: eight numbers that are operated on together.
//!
//! The operations are plain arithmetic that the compiler vectorises for the instruction set of the
//! calling function, so callers are `#[multiversion]` functions and everything between is
//! `#[inline(always)]`. There is no fused multiply-add, so every processor gives the same bits.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use super::Precision;

/// The SIMD width: the number of individuals that the native engine handles at once.
pub(crate) const LANES: usize = 8;

/// `f32` or `f64`.
pub(crate) trait Real:
    bytemuck::Pod
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + From<f32>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    const PRECISION: Precision;

    /// The nearest number of this type.
    fn of(value: f64) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn round_ties_even(self) -> Self;
}

macro_rules! real {
    ($type:ty, $precision:ident, $($method:ident),+) => {
        impl Real for $type {
            const PRECISION: Precision = Precision::$precision;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $type
            }

            $(#[inline(always)]
            fn $method(self) -> Self {
                <$type>::$method(self)
            })+
        }
    };
}

real!(f32, F32, abs, sqrt, floor, round_ties_even);
real!(f64, F64, abs, sqrt, floor, round_ties_even);

/// An array with an entry for each lane. A loop would be unrolled anew at each of the thousands of
/// places where it is inlined, which took a fifth of the crate's compilation.
macro_rules! each_lane {
    ($lane:ident => $entry:expr) => {
        each_lane!($lane => $entry, 0 1 2 3 4 5 6 7)
    };
    ($lane:ident => $entry:expr, $($index:literal)+) => {
        [$({ let $lane = $index; $entry }),+]
    };
}
pub(crate) use each_lane;

/// One number for each of [`LANES`] individuals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub(crate) struct Lanes<T>(pub [T; LANES]);

impl<T: Copy> Lanes<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn map<U>(self, function: impl Fn(T) -> U) -> Lanes<U> {
        self.zip(self, |value, _| function(value))
    }

    #[inline(always)]
    pub fn zip<U: Copy, V>(self, other: Lanes<U>, function: impl Fn(T, U) -> V) -> Lanes<V> {
        Lanes(each_lane!(lane => function(self.0[lane], other.0[lane])))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<R: Real> $trait for Lanes<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, R::$method)
            }
        }

        /// A constant is rounded to `R` first.
        impl<R: Real> $trait<f64> for Lanes<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(R::of(other)))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<R: Real> AddAssign for Lanes<R> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
