//! Lowers the bit-manipulation and packing built-in functions.

use wgpu::naga::{MathFunction as Math, UnaryOperator};

use super::Lowered;
use super::builder::Builder;
use super::expressions::UNSUPPORTED;
use crate::wgsl::interpreter::program::Reg;
use crate::wgsl::interpreter::scalar::Kind;
use crate::wgsl::interpreter::scalar::Kind::{F32, I32, U32, U64};
use crate::wgsl::interpreter::scalar::Operation;
use crate::wgsl::interpreter::scalar::Operation::{
    Add, And, Equal, Libm, Min, Or, ShiftLeft, ShiftRight, Subtract, Xor,
};

/// What the fields of a packed word hold.
#[derive(Clone, Copy)]
enum Field {
    Wrapped,
    Clamped,
    Normalised,
    Half,
}

impl Builder {
    pub fn bit_field(
        &mut self,
        function: Math,
        kind: Kind,
        [a, b, c, d]: [Reg; 4],
    ) -> Lowered<Reg> {
        let bits = kind.bits();
        let (zero, ones) = (self.word(0), self.word(u64::MAX >> (64 - bits)));
        Ok(match function {
            Math::FirstTrailingBit => {
                let position = self.compute(Operation::TrailingZeros, kind, &[a]);
                let none = self.compute(Equal, kind, &[a, zero]);
                self.select(none, ones, position)
            }
            Math::FirstLeadingBit => {
                let top = self.word(bits - 1);
                let sign = match kind.is_signed() {
                    true => self.compute(ShiftRight, kind, &[a, top]),
                    false => zero,
                };
                let differing = self.compute(Xor, kind, &[a, sign]);
                let zeros = self.compute(Operation::LeadingZeros, kind, &[differing]);
                self.compute(Subtract, kind, &[top, zeros])
            }
            Math::ExtractBits => {
                let (_, above, outside) = self.margins(bits, b, c);
                let raised = self.compute(ShiftLeft, kind, &[a, above]);
                let field = self.compute(ShiftRight, kind, &[raised, outside]);
                let empty = self.with(Equal, U32, outside, bits as f64);
                self.select(empty, zero, field)
            }
            Math::InsertBits => {
                let (offset, _, outside) = self.margins(bits, c, d);
                let low = self.compute(ShiftRight, U64, &[ones, outside]);
                let [mask, new] = [low, b].map(|reg| self.compute(ShiftLeft, kind, &[reg, offset]));
                let rest = self.unary(UnaryOperator::BitwiseNot, kind, mask);
                let parts = [[a, rest], [new, mask]].map(|pair| self.compute(And, kind, &pair));
                let merged = self.compute(Or, kind, &parts);
                let empty = self.with(Equal, U32, outside, bits as f64);
                self.select(empty, a, merged)
            }
            _ => return Err(UNSUPPORTED),
        })
    }

    /// The number of bits below a bit field, above it, and in both, after clamping it to the word.
    fn margins(&mut self, bits: u64, offset: Reg, count: Reg) -> (Reg, Reg, Reg) {
        let bits = self.word(bits);
        let below = self.compute(Min, U32, &[offset, bits]);
        let room = self.compute(Subtract, U32, &[bits, below]);
        let count = self.compute(Min, U32, &[count, room]);
        let [above, outside] =
            [room, bits].map(|total| self.compute(Subtract, U32, &[total, count]));
        (below, above, outside)
    }

    pub fn packing(&mut self, function: Math, arguments: &[Vec<Reg>]) -> Option<Vec<Reg>> {
        let (field, kind, bits) = match function {
            Math::Pack4x8snorm | Math::Unpack4x8snorm => (Field::Normalised, I32, 8),
            Math::Pack4x8unorm | Math::Unpack4x8unorm => (Field::Normalised, U32, 8),
            Math::Pack2x16snorm | Math::Unpack2x16snorm => (Field::Normalised, I32, 16),
            Math::Pack2x16unorm | Math::Unpack2x16unorm => (Field::Normalised, U32, 16),
            Math::Pack2x16float | Math::Unpack2x16float => (Field::Half, U32, 16),
            Math::Pack4xI8 | Math::Unpack4xI8 | Math::Dot4I8Packed => (Field::Wrapped, I32, 8),
            Math::Pack4xU8 | Math::Unpack4xU8 | Math::Dot4U8Packed => (Field::Wrapped, U32, 8),
            Math::Pack4xI8Clamp => (Field::Clamped, I32, 8),
            Math::Pack4xU8Clamp => (Field::Clamped, U32, 8),
            _ => return None,
        };
        Some(match arguments {
            [left, right] => {
                let [left, right] =
                    [left, right].map(|word| self.unpack(field, kind, bits, word[0]));
                vec![self.dot(kind, &left, &right)]
            }
            [word] if word.len() == 1 => self.unpack(field, kind, bits, word[0]),
            _ => vec![self.pack(field, kind, bits, &arguments[0])],
        })
    }

    fn pack(&mut self, field: Field, kind: Kind, bits: u32, regs: &[Reg]) -> Reg {
        let (greatest, sign) = (greatest(kind, bits), f64::from(kind.is_signed()));
        let mut fields = Vec::new();
        for (index, &reg) in (0..).zip(regs) {
            let whole = match field {
                Field::Wrapped => reg,
                Field::Clamped => self.clamp(kind, reg, -sign * (greatest + 1.0), greatest),
                Field::Normalised => {
                    let share = self.clamp(F32, reg, -sign, 1.0);
                    let scaled = self.with(Operation::Multiply, F32, share, greatest);
                    let raised = self.with(Add, F32, scaled, 0.5);
                    let rounded = self.compute(Operation::Floor, F32, &[raised]);
                    self.convert(rounded, F32, kind)
                }
                Field::Half => {
                    let half = self.compute(Libm(|x, _| to_half(x).into()), F32, &[reg]);
                    self.convert(half, F32, kind)
                }
            };
            let low = self.with(And, U32, whole, f64::from((1 << bits) - 1));
            fields.push(self.with(ShiftLeft, U32, low, f64::from(index * bits)));
        }
        self.fold(Or, U32, &fields)
    }

    fn unpack(&mut self, field: Field, kind: Kind, bits: u32, word: Reg) -> Vec<Reg> {
        let unpack = |index: u32| {
            let raised = self.with(ShiftLeft, U32, word, f64::from(32 - index * bits));
            let whole = self.with(ShiftRight, kind, raised, f64::from(32 - bits));
            if let Field::Wrapped = field {
                return whole;
            }
            let real = self.convert(whole, kind, F32);
            if let Field::Half = field {
                return self.compute(Libm(|half, _| from_half(half as u16)), F32, &[real]);
            }
            let share = self.with(Operation::Divide, F32, real, greatest(kind, bits));
            self.with(Operation::Max, F32, share, -1.0)
        };
        (1..=32 / bits).map(unpack).collect()
    }
}

fn greatest(kind: Kind, bits: u32) -> f64 {
    f64::from((1 << (bits - u32::from(kind.is_signed()))) - 1)
}

/// The bits of the nearest f16.
pub(super) fn to_half(x: f64) -> u16 {
    if x.is_nan() {
        return 0x7e00;
    }
    let magnitude = x.abs().min(65536.0);
    let exponent = libm::ilogb(magnitude).max(-14);
    // A significand that rounds up carries into the exponent, as it should.
    let significand = libm::scalbn(magnitude, 10 - exponent).round_ties_even() as u16;
    u16::from(x.is_sign_negative()) << 15 | ((((exponent + 14) as u16) << 10) + significand)
}

pub(super) fn from_half(half: u16) -> f64 {
    let magnitude = match (i32::from(half >> 10 & 31), half & 1023) {
        (31, 0) => f64::INFINITY,
        (31, _) => f64::NAN,
        (0, fraction) => libm::scalbn(fraction.into(), -24),
        (exponent, fraction) => libm::scalbn((fraction + 1024).into(), exponent - 25),
    };
    if half >> 15 == 0 {
        magnitude
    } else {
        -magnitude
    }
}
