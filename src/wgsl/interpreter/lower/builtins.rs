//! Lowers the component-wise built-in functions.

use wgpu::naga::{MathFunction as Math, UnaryOperator};

use super::Lowered;
use super::builder::Builder;
use super::expressions::component;
use crate::wgsl::interpreter::program::Reg;
use crate::wgsl::interpreter::scalar::Kind;
use crate::wgsl::interpreter::scalar::Operation;
use crate::wgsl::interpreter::scalar::Operation::{
    Add, And, Divide, Less, LessEqual, Max, Min, Multiply, Subtract,
};

impl Builder {
    /// `kind` and `rows` describe the first argument.
    pub fn builtin(
        &mut self,
        function: Math,
        kind: Kind,
        arguments: &[Vec<Reg>],
        rows: usize,
    ) -> Lowered<Vec<Reg>> {
        let geometry = self.geometry(function, kind, arguments, rows);
        if let Some(regs) = geometry.or_else(|| self.packing(function, arguments)) {
            return Ok(regs);
        }
        let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
        for (index, &a) in arguments[0].iter().enumerate() {
            let operands = [0, 1, 2, 3].map(|argument| {
                arguments
                    .get(argument)
                    .map_or(a, |regs| component(regs, index))
            });
            match function {
                Math::Modf => {
                    let whole = self.compute(Operation::Trunc, kind, &[a]);
                    firsts.push(self.compute(Subtract, kind, &[a, whole]));
                    seconds.push(whole);
                }
                Math::Frexp => {
                    let fraction = Operation::Libm(|x, _| libm::frexp(x).0);
                    firsts.push(self.compute(fraction, kind, &[a]));
                    let exponent = Operation::Libm(|x, _| libm::frexp(x).1.into());
                    let exponent = self.compute(exponent, kind, &[a]);
                    seconds.push(self.convert(exponent, kind, Kind::I32));
                }
                _ => firsts.push(self.componentwise(function, kind, operands)?),
            }
        }
        Ok([firsts, seconds].concat())
    }

    pub fn clamp(&mut self, kind: Kind, reg: Reg, low: f64, high: f64) -> Reg {
        let raised = self.with(Max, kind, reg, low);
        self.with(Min, kind, raised, high)
    }

    pub fn magnitude(&mut self, kind: Kind, float: Reg) -> Reg {
        let unsigned = self.word(kind.encode(-0.0) - 1);
        self.compute(And, kind, &[float, unsigned])
    }

    fn componentwise(&mut self, function: Math, kind: Kind, operands: [Reg; 4]) -> Lowered<Reg> {
        let [a, b, c, _] = operands;
        let [zero, one] = [0.0, 1.0].map(|value| self.number(kind, value));
        Ok(match function {
            Math::Pow if self.ir.constant(b) == Some(kind.encode(2.0)) => {
                self.compute(Multiply, kind, &[a, a])
            }
            Math::Abs if kind.is_float() => self.magnitude(kind, a),
            Math::Abs if kind.is_signed() => {
                let negated = self.unary(UnaryOperator::Negate, kind, a);
                self.compute(Max, kind, &[a, negated])
            }
            Math::Abs => a,
            Math::Sign => {
                let minus_one = self.number(kind, -1.0);
                let above = self.compute(Less, kind, &[zero, a]);
                let below = self.compute(Less, kind, &[a, zero]);
                let rest = self.select(below, minus_one, a);
                self.select(above, one, rest)
            }
            Math::Clamp => {
                let raised = self.compute(Max, kind, &[a, b]);
                self.compute(Min, kind, &[raised, c])
            }
            Math::Saturate => self.clamp(kind, a, 0.0, 1.0),
            Math::Radians => self.with(Multiply, kind, a, 1_f64.to_radians()),
            Math::Degrees => self.with(Multiply, kind, a, 1_f64.to_degrees()),
            Math::Fract => {
                let whole = self.compute(Operation::Floor, kind, &[a]);
                self.compute(Subtract, kind, &[a, whole])
            }
            Math::InverseSqrt => {
                let root = self.compute(Operation::Sqrt, kind, &[a]);
                self.compute(Divide, kind, &[one, root])
            }
            Math::Ldexp => {
                let exponent = self.convert(b, Kind::I32, kind);
                let scale = Operation::Libm(|x, power| libm::scalbn(x, power as i32));
                self.compute(scale, kind, &[a, exponent])
            }
            Math::Fma => {
                let product = self.compute(Multiply, kind, &[a, b]);
                self.compute(Add, kind, &[product, c])
            }
            Math::Mix => {
                let rest = self.compute(Subtract, kind, &[one, c]);
                self.dot(kind, &[a, b], &[rest, c])
            }
            Math::Step => {
                let reached = self.compute(LessEqual, kind, &[a, b]);
                self.select(reached, one, zero)
            }
            Math::SmoothStep => {
                let spans = [c, b].map(|end| self.compute(Subtract, kind, &[end, a]));
                let share = self.compute(Divide, kind, &spans);
                let share = self.clamp(kind, share, 0.0, 1.0);
                let falling = self.with(Multiply, kind, share, -2.0);
                let factor = self.with(Add, kind, falling, 3.0);
                self.fold(Multiply, kind, &[share, share, factor])
            }
            _ => match direct(function) {
                Some(operation) => self.compute(operation, kind, &[a, b]),
                None => self.bit_field(function, kind, operands)?,
            },
        })
    }
}

fn direct(function: Math) -> Option<Operation> {
    use Operation::Libm;
    Some(match function {
        Math::Min => Min,
        Math::Max => Max,
        Math::Floor => Operation::Floor,
        Math::Ceil => Operation::Ceil,
        Math::Round => Operation::Round,
        Math::Trunc => Operation::Trunc,
        Math::Sqrt => Operation::Sqrt,
        Math::Exp => Operation::Exp,
        Math::Log => Operation::Log,
        Math::Sin => Operation::Sin,
        Math::Cos => Operation::Cos,
        Math::CountOneBits => Operation::CountOnes,
        Math::CountLeadingZeros => Operation::LeadingZeros,
        Math::CountTrailingZeros => Operation::TrailingZeros,
        Math::ReverseBits => Operation::Reverse,
        Math::Tan => Libm(|x, _| libm::tan(x)),
        Math::Asin => Libm(|x, _| libm::asin(x)),
        Math::Acos => Libm(|x, _| libm::acos(x)),
        Math::Atan => Libm(|x, _| libm::atan(x)),
        Math::Atan2 => Libm(libm::atan2),
        Math::Sinh => Libm(|x, _| libm::sinh(x)),
        Math::Cosh => Libm(|x, _| libm::cosh(x)),
        Math::Tanh => Libm(|x, _| libm::tanh(x)),
        Math::Asinh => Libm(|x, _| libm::asinh(x)),
        Math::Acosh => Libm(|x, _| if x < 1.0 { f64::NAN } else { libm::acosh(x) }),
        Math::Atanh => Libm(|x, _| libm::atanh(x)),
        Math::Exp2 => Libm(|x, _| libm::exp2(x)),
        Math::Log2 => Libm(|x, _| libm::log2(x)),
        Math::Pow => Libm(|x, power| {
            if power == 2.0 {
                x * x
            } else {
                libm::pow(x, power)
            }
        }),
        Math::QuantizeToF16 => Libm(|x, _| super::bits::from_half(super::bits::to_half(x))),
        _ => return None,
    })
}
