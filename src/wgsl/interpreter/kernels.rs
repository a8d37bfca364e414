//! The semantics of each operation. Uniform and varying operands share one definition.

use super::elementary;
use super::scalar::{Kind, Operation, Word};

/// Applies a function to the operands of an instruction.
pub(super) trait Operands: Sized {
    /// Applies a function that vectorises. It may be given stale values from inactive lanes.
    fn vectorised(self, function: impl Fn(u64, u64, u64) -> u64);

    /// Applies any other function to each active lane, in one loop that all such functions share.
    fn per_lane(self, function: &dyn Fn(u64, u64) -> u64);

    /// Applies an elementary function, by its fast path wherever that is valid.
    fn elementary<Real: Float, F: elementary::Elementary>(self);

    #[inline(always)]
    fn simd<In: Word, Out: Word>(self, function: impl Fn(In, In) -> Out) {
        self.vectorised(
            #[inline(always)]
            |a, b, _| function(In::of(a), In::of(b)).word(),
        );
    }

    #[inline(always)]
    fn scalar<In: Word, Out: Word>(self, function: impl Fn(In, In) -> Out) {
        self.per_lane(&|a, b| function(In::of(a), In::of(b)).word());
    }
}

pub(super) trait Float: Word + Into<f64> {
    const DOUBLE: bool;
    fn rounded(value: f64) -> Self;
}

impl Float for f32 {
    const DOUBLE: bool = false;

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    const DOUBLE: bool = true;

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }
}

macro_rules! number {
    ($type:ty, $operation:ident, $on:ident, $($arms:tt)*) => {
        match $operation {
            Operation::Equal => $on.simd(|a: $type, b| a == b),
            Operation::NotEqual => $on.simd(|a: $type, b| a != b),
            Operation::Less => $on.simd(|a: $type, b| a < b),
            Operation::LessEqual => $on.simd(|a: $type, b| a <= b),
            Operation::Convert(Kind::F32) => $on.simd(|a: $type, _| a as f32),
            Operation::Convert(Kind::F64) => $on.simd(|a: $type, _| a as f64),
            Operation::Convert(Kind::I32) => $on.scalar(|a: $type, _| a as i32),
            Operation::Convert(Kind::U32) => $on.scalar(|a: $type, _| a as u32),
            Operation::Convert(Kind::I64) => $on.scalar(|a: $type, _| a as i64),
            Operation::Convert(Kind::U64) => $on.scalar(|a: $type, _| a as u64),
            $($arms)*
            _ => unreachable!("validation rules out this operation on this type"),
        }
    };
}

macro_rules! float {
    ($type:ty, $operation:ident, $on:ident) => {
        number!($type, $operation, $on,
            Operation::Add => $on.simd(|a: $type, b| a + b),
            Operation::Subtract => $on.simd(|a: $type, b| a - b),
            Operation::Multiply => $on.simd(|a: $type, b| a * b),
            Operation::Divide => $on.simd(|a: $type, b| a / b),
            Operation::Remainder => $on.simd(|a: $type, b| a - b * (a / b).trunc()),
            // The standard `min` and `max` may return either zero.
            Operation::Min => $on.simd(|a: $type, b| if b < a || a.is_nan() { b } else { a }),
            Operation::Max => $on.simd(|a: $type, b| if b > a || a.is_nan() { b } else { a }),
            Operation::Floor => $on.simd(|a: $type, _| a.floor()),
            Operation::Ceil => $on.simd(|a: $type, _| a.ceil()),
            Operation::Round => $on.simd(|a: $type, _| a.round_ties_even()),
            Operation::Trunc => $on.simd(|a: $type, _| a.trunc()),
            Operation::Sqrt => $on.simd(|a: $type, _| a.sqrt()),
            Operation::Exp => $on.elementary::<$type, elementary::Exp>(),
            Operation::Log => $on.elementary::<$type, elementary::Log>(),
            Operation::Sin => $on.elementary::<$type, elementary::Sine<0>>(),
            Operation::Cos => $on.elementary::<$type, elementary::Sine<1>>(),
            Operation::Libm(function) => {
                $on.scalar(move |a: $type, b| <$type>::rounded(function(a.into(), b.into())))
            }
        )
    };
}

macro_rules! integer {
    ($type:ty, $operation:ident, $on:ident, $($arms:tt)*) => {
        number!($type, $operation, $on,
            Operation::Add => $on.simd(<$type>::wrapping_add),
            Operation::Subtract => $on.simd(<$type>::wrapping_sub),
            Operation::Multiply => $on.simd(<$type>::wrapping_mul),
            Operation::Divide => $on.scalar(|a: $type, b| a.checked_div(b).unwrap_or(a)),
            Operation::Remainder => $on.scalar(|a: $type, b| a.checked_rem(b).unwrap_or(0)),
            Operation::Min => $on.simd(<$type>::min),
            Operation::Max => $on.simd(<$type>::max),
            Operation::ShiftLeft => $on.simd(|a: $type, b| a.wrapping_shl(b as u32)),
            Operation::ShiftRight => $on.simd(|a: $type, b| a.wrapping_shr(b as u32)),
            Operation::CountOnes => $on.scalar(|a: $type, _| a.count_ones()),
            Operation::LeadingZeros => $on.scalar(|a: $type, _| a.leading_zeros()),
            Operation::TrailingZeros => $on.scalar(|a: $type, _| a.trailing_zeros()),
            Operation::Reverse => $on.scalar(|a: $type, _| a.reverse_bits()),
            $($arms)*
        )
    };
}

/// Bitwise operations, `Select` and `Index` are defined only for `U64`.
#[inline(always)]
pub(super) fn apply(operation: Operation, kind: Kind, on: impl Operands) {
    match kind {
        Kind::F32 => float!(f32, operation, on),
        Kind::F64 => float!(f64, operation, on),
        Kind::I32 => integer!(i32, operation, on,),
        Kind::I64 => integer!(i64, operation, on,),
        Kind::Bool | Kind::U32 => integer!(u32, operation, on,),
        Kind::U64 => integer!(u64, operation, on,
            Operation::And => on.vectorised(|a, b, _| a & b),
            Operation::Or => on.vectorised(|a, b, _| a | b),
            Operation::Xor => on.vectorised(|a, b, _| a ^ b),
            Operation::Select => on.vectorised(|a, b, c| if a != 0 { b } else { c }),
            Operation::Index => on.vectorised(|a, b, c| a.min(b).wrapping_mul(c)),
        ),
    }
}
