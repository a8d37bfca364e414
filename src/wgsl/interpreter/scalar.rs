//! Scalar types and operations. Every scalar is held in the low bits of a 64-bit word.

use wgpu::naga::{Scalar, ScalarKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Bool,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Kind {
    pub fn of(scalar: Scalar) -> Option<Self> {
        Some(match (scalar.kind, scalar.width) {
            (ScalarKind::Bool, _) => Self::Bool,
            (ScalarKind::Sint, 4) => Self::I32,
            (ScalarKind::Uint, 4) => Self::U32,
            (ScalarKind::Sint, 8) => Self::I64,
            (ScalarKind::Uint, 8) => Self::U64,
            (ScalarKind::Float, 4) => Self::F32,
            (ScalarKind::Float, 8) => Self::F64,
            _ => return None,
        })
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::I32 | Self::I64)
    }

    pub fn bits(self) -> u64 {
        match self {
            Self::I64 | Self::U64 | Self::F64 => 64,
            _ => 32,
        }
    }

    #[inline(always)]
    pub fn encode(self, value: f64) -> u64 {
        match self {
            Self::Bool => (value != 0.0).word(),
            Self::I32 => (value as i32).word(),
            Self::U32 => (value as u32).word(),
            Self::I64 => (value as i64).word(),
            Self::U64 => value as u64,
            Self::F32 => (value as f32).word(),
            Self::F64 => value.word(),
        }
    }

    #[inline(always)]
    pub fn decode(self, word: u64) -> f64 {
        match self {
            Self::I32 => i32::of(word).into(),
            Self::Bool | Self::U32 => u32::of(word).into(),
            Self::I64 => i64::of(word) as f64,
            Self::U64 => word as f64,
            Self::F32 => f32::of(word).into(),
            Self::F64 => f64::of(word),
        }
    }
}

pub(super) trait Word: Copy {
    fn of(word: u64) -> Self;
    fn word(self) -> u64;
}

macro_rules! words {
    ($($type:ty: $of:expr, $word:expr;)*) => {$(
        impl Word for $type {
            #[inline(always)]
            fn of(word: u64) -> Self {
                $of(word)
            }

            #[inline(always)]
            fn word(self) -> u64 {
                $word(self)
            }
        }
    )*};
}

words! {
    bool: |word| word != 0, u64::from;
    i32: |word| word as i32, |value| u64::from(value as u32);
    u32: |word| word as u32, u64::from;
    i64: u64::cast_signed, i64::cast_unsigned;
    u64: u64::from, u64::from;
    f32: |word| f32::from_bits(word as u32), |value| u64::from(f32::to_bits(value));
    f64: f64::from_bits, f64::to_bits;
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Convert(Kind),
    /// The second operand if the first is true, else the third.
    Select,

    /// A clamped, scaled array index: min(a, b) · c for the operands a, b and c.
    Index,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    Reverse,

    Floor,
    Ceil,
    Round,
    Trunc,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    /// A scalar function that is computed in f64, one lane at a time.
    Libm(fn(f64, f64) -> f64),
}
