//! What each operation computes. One definition serves single words and rows of lanes, so they agree.

use super::elementary;
use super::scalar::{Kind, Operation, Word};

/// Applies a function to the operands of a step.
pub(super) trait Operands: Sized {
    /// For functions that vectorise. They may be given the leftovers in idle lanes.
    fn wide(self, function: impl Fn(u64, u64, u64) -> u64);

    /// For the rest, which share one loop.
    fn narrow(self, function: &dyn Fn(u64, u64) -> u64);

    /// Takes `Function::usual` wherever that is valid.
    fn elementary<Real: Float, Function: elementary::Function>(self);

    #[inline(always)]
    fn pairs<In: Word, Out: Word>(self, function: impl Fn(In, In) -> Out) {
        self.wide(
            #[inline(always)]
            |a, b, _| function(In::of(a), In::of(b)).word(),
        );
    }

    #[inline(always)]
    fn singly<In: Word, Out: Word>(self, function: impl Fn(In, In) -> Out) {
        self.narrow(&|a, b| function(In::of(a), In::of(b)).word());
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
            Operation::Equal => $on.pairs(|a: $type, b| a == b),
            Operation::NotEqual => $on.pairs(|a: $type, b| a != b),
            Operation::Less => $on.pairs(|a: $type, b| a < b),
            Operation::LessEqual => $on.pairs(|a: $type, b| a <= b),
            Operation::Convert(Kind::F32) => $on.pairs(|a: $type, _| a as f32),
            Operation::Convert(Kind::F64) => $on.pairs(|a: $type, _| a as f64),
            Operation::Convert(Kind::I32) => $on.singly(|a: $type, _| a as i32),
            Operation::Convert(Kind::U32) => $on.singly(|a: $type, _| a as u32),
            Operation::Convert(Kind::I64) => $on.singly(|a: $type, _| a as i64),
            Operation::Convert(Kind::U64) => $on.singly(|a: $type, _| a as u64),
            $($arms)*
            _ => unreachable!("validation rules out this operation on this type"),
        }
    };
}

macro_rules! float {
    ($type:ty, $operation:ident, $on:ident) => {
        number!($type, $operation, $on,
            Operation::Add => $on.pairs(|a: $type, b| a + b),
            Operation::Subtract => $on.pairs(|a: $type, b| a - b),
            Operation::Multiply => $on.pairs(|a: $type, b| a * b),
            Operation::Divide => $on.pairs(|a: $type, b| a / b),
            Operation::Remainder => $on.pairs(|a: $type, b| a - b * (a / b).trunc()),
            // The standard `min` and `max` may return either zero.
            Operation::Min => $on.pairs(|a: $type, b| if b < a || a.is_nan() { b } else { a }),
            Operation::Max => $on.pairs(|a: $type, b| if b > a || a.is_nan() { b } else { a }),
            Operation::Floor => $on.pairs(|a: $type, _| a.floor()),
            Operation::Ceil => $on.pairs(|a: $type, _| a.ceil()),
            Operation::Round => $on.pairs(|a: $type, _| a.round_ties_even()),
            Operation::Trunc => $on.pairs(|a: $type, _| a.trunc()),
            Operation::Sqrt => $on.pairs(|a: $type, _| a.sqrt()),
            Operation::Exp => $on.elementary::<$type, elementary::Exp>(),
            Operation::Log => $on.elementary::<$type, elementary::Log>(),
            Operation::Sin => $on.elementary::<$type, elementary::Wave<0>>(),
            Operation::Cos => $on.elementary::<$type, elementary::Wave<1>>(),
            Operation::Library(function) => {
                $on.singly(move |a: $type, b| <$type>::rounded(function(a.into(), b.into())))
            }
        )
    };
}

macro_rules! integer {
    ($type:ty, $operation:ident, $on:ident, $($arms:tt)*) => {
        number!($type, $operation, $on,
            Operation::Add => $on.pairs(<$type>::wrapping_add),
            Operation::Subtract => $on.pairs(<$type>::wrapping_sub),
            Operation::Multiply => $on.pairs(<$type>::wrapping_mul),
            Operation::Divide => $on.singly(|a: $type, b| a.checked_div(b).unwrap_or(a)),
            Operation::Remainder => $on.singly(|a: $type, b| a.checked_rem(b).unwrap_or(0)),
            Operation::Min => $on.pairs(<$type>::min),
            Operation::Max => $on.pairs(<$type>::max),
            Operation::ShiftLeft => $on.pairs(|a: $type, b| a.wrapping_shl(b as u32)),
            Operation::ShiftRight => $on.pairs(|a: $type, b| a.wrapping_shr(b as u32)),
            Operation::CountOnes => $on.singly(|a: $type, _| a.count_ones()),
            Operation::LeadingZeros => $on.singly(|a: $type, _| a.leading_zeros()),
            Operation::TrailingZeros => $on.singly(|a: $type, _| a.trailing_zeros()),
            Operation::Reverse => $on.singly(|a: $type, _| a.reverse_bits()),
            $($arms)*
        )
    };
}

/// Operations that only move bits are defined for `U64` alone.
#[inline(always)]
pub(super) fn apply(operation: Operation, kind: Kind, on: impl Operands) {
    match kind {
        Kind::F32 => float!(f32, operation, on),
        Kind::F64 => float!(f64, operation, on),
        Kind::I32 => integer!(i32, operation, on,),
        Kind::I64 => integer!(i64, operation, on,),
        Kind::Bool | Kind::U32 => integer!(u32, operation, on,),
        Kind::U64 => integer!(u64, operation, on,
            Operation::And => on.wide(|a, b, _| a & b),
            Operation::Or => on.wide(|a, b, _| a | b),
            Operation::Xor => on.wide(|a, b, _| a ^ b),
            Operation::Select => on.wide(|a, b, c| if a != 0 { b } else { c }),
            Operation::Index => on.wide(|a, b, c| a.min(b).wrapping_mul(c)),
        ),
    }
}
