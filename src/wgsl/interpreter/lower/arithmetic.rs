//! Lowers operators and conversions.

use wgpu::naga::{
    BinaryOperator, Expression, Handle, Scalar, ScalarKind, TypeInner, UnaryOperator,
};

use super::builder::Builder;
use super::expressions::component;
use super::types::UNSUPPORTED_TYPE;
use super::{Lowered, Lowering};
use crate::wgsl::interpreter::program::Reg;
use crate::wgsl::interpreter::scalar::{Kind, Operation};

impl Lowering<'_> {
    /// The number of rows, if `expression` is a matrix.
    pub(super) fn rows(&mut self, expression: Handle<Expression>) -> Option<usize> {
        match *self.type_of(expression) {
            TypeInner::Matrix { rows, .. } => Some(rows as usize),
            _ => None,
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Handle<Expression>,
        right: Handle<Expression>,
        size: usize,
    ) -> Lowered<Vec<Reg>> {
        use BinaryOperator as Operator;
        let (kind, left_rows, right_rows) =
            (self.kind_of(left)?, self.rows(left), self.rows(right));
        let (mut left, mut right) = (self.scalars(left)?, self.scalars(right)?);
        if operator == Operator::Multiply
            && left_rows.or(right_rows).is_some()
            && left.len().min(right.len()) > 1
        {
            let rows = left_rows.unwrap_or(1);
            return Ok(self.builder.product(kind, &left, rows, &right));
        }
        if matches!(operator, Operator::Greater | Operator::GreaterEqual) {
            std::mem::swap(&mut left, &mut right);
        }
        let operation = match operator {
            Operator::Add => Operation::Add,
            Operator::Subtract => Operation::Subtract,
            Operator::Multiply => Operation::Multiply,
            Operator::Divide => Operation::Divide,
            Operator::Modulo => Operation::Remainder,
            Operator::Equal => Operation::Equal,
            Operator::NotEqual => Operation::NotEqual,
            Operator::Less | Operator::Greater => Operation::Less,
            Operator::LessEqual | Operator::GreaterEqual => Operation::LessEqual,
            Operator::And | Operator::LogicalAnd => Operation::And,
            Operator::InclusiveOr | Operator::LogicalOr => Operation::Or,
            Operator::ExclusiveOr => Operation::Xor,
            Operator::ShiftLeft => Operation::ShiftLeft,
            Operator::ShiftRight => Operation::ShiftRight,
        };
        let pairs = (0..size).map(|index| [component(&left, index), component(&right, index)]);
        Ok(pairs
            .map(|pair| self.builder.compute(operation, kind, &pair))
            .collect())
    }

    pub(super) fn cast(
        &mut self,
        expression: Handle<Expression>,
        kind: ScalarKind,
        width: Option<u8>,
    ) -> Lowered<Vec<Reg>> {
        let (from, regs) = (self.kind_of(expression)?, self.scalars(expression)?);
        let Some(width) = width else { return Ok(regs) };
        let to = Kind::of(Scalar { kind, width }).ok_or(UNSUPPORTED_TYPE)?;
        let convert = |reg| self.builder.convert(reg, from, to);
        Ok(regs.into_iter().map(convert).collect())
    }
}

impl Builder {
    pub fn unary(&mut self, operator: UnaryOperator, kind: Kind, reg: Reg) -> Reg {
        let (operation, word) = match operator {
            UnaryOperator::Negate if kind.is_float() => (Operation::Xor, kind.encode(-0.0)),
            UnaryOperator::Negate => (Operation::Subtract, 0),
            UnaryOperator::LogicalNot => (Operation::Xor, 1),
            UnaryOperator::BitwiseNot => (Operation::Xor, u64::MAX >> (64 - kind.bits())),
        };
        let word = self.word(word);
        self.compute(operation, kind, &[word, reg])
    }

    pub fn convert(&mut self, mut reg: Reg, from: Kind, to: Kind) -> Reg {
        if from == to
            || !from.is_float() && !to.is_float() && to != Kind::Bool && from.bits() == to.bits()
        {
            return reg;
        }
        if to == Kind::Bool {
            return self.with(Operation::NotEqual, from, reg, 0.0);
        }
        if from.is_float() && !to.is_float() {
            // WGSL saturates at the greatest integer that the float type can also represent.
            let beyond = (1_u128 << (to.bits() - u64::from(to.is_signed()))) as f64;
            let greatest = self.word(from.encode(beyond) - 1);
            let exceeds = self.compute(Operation::Less, from, &[greatest, reg]);
            reg = self.select(exceeds, greatest, reg);
        }
        self.compute(Operation::Convert(to), from, &[reg])
    }
}
