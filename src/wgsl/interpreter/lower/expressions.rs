//! Lowers expressions that name, construct or index values.

use wgpu::naga::{Expression, Handle, RelationalFunction, TypeInner};

use super::builder::Value;
use super::{Lowered, Lowering};
use crate::wgsl::interpreter::program::{Place, Reg, Role};
use crate::wgsl::interpreter::scalar::{Kind, Operation};

pub(super) const UNSUPPORTED: &str = "this expression is not supported on the CPU";

/// Component `index` of a vector. A scalar is broadcast to every component.
pub(super) fn component(regs: &[Reg], index: usize) -> Reg {
    regs[index % regs.len()]
}

impl Lowering<'_> {
    /// An expression that naga does not `Emit` needs no instruction, so it is lowered at first use.
    pub(super) fn value(&mut self, handle: Handle<Expression>) -> Lowered<Value> {
        if let Some(value) = &self.frame().values[handle.index()] {
            return Ok(value.clone());
        }
        let arena = &self.module.functions[self.frame().function].expressions;
        let reg = match arena[handle] {
            Expression::FunctionArgument(index) => {
                return Ok(self.frame().arguments[index as usize].clone());
            }
            Expression::LocalVariable(local) => self.frame().locals[local.index()],
            Expression::GlobalVariable(global) => self.global(global)?,
            Expression::Constant(constant) => self.constant(constant)?,
            _ => {
                let size = self.size_of(handle)?;
                self.literal(arena, Some(handle), size)?
            }
        };
        self.frame().values[handle.index()] = Some(Value::Place(reg.into()));
        Ok(Value::Place(reg.into()))
    }

    pub(super) fn scalars(&mut self, handle: Handle<Expression>) -> Lowered<Vec<Reg>> {
        let (value, size) = (self.value(handle)?, self.size_of(handle)?);
        Ok(self.builder.scalars(value, size))
    }

    pub(super) fn emit(&mut self, handle: Handle<Expression>) -> Lowered {
        let arena = &self.module.functions[self.frame().function].expressions;
        self.set_span(arena.get_span(handle));
        let value = match arena[handle] {
            Expression::Access { base, index } => self.access(handle, base, index)?,
            Expression::AccessIndex { base, index } => self.member(handle, base, index)?,
            Expression::Compose { ref components, .. } => self.compose(handle, components)?,
            Expression::Load { pointer } => {
                let (pointer, size) = (self.value(pointer)?, self.size_of(handle)?);
                let from = self.builder.place(&pointer);
                let to = self.builder.storage(size, Role::Load).into();
                self.builder.copy(to, from, size);
                Value::Place(to)
            }
            ref expression => {
                let size = self.size_of(handle)?;
                Value::Scalars(self.calculate(expression, size as usize)?)
            }
        };
        self.frame().values[handle.index()] = Some(value);
        Ok(())
    }

    fn calculate(&mut self, expression: &Expression, size: usize) -> Lowered<Vec<Reg>> {
        Ok(match *expression {
            Expression::Splat { value, .. } => self.scalars(value)?.repeat(size),
            Expression::Swizzle {
                vector, pattern, ..
            } => {
                let regs = self.scalars(vector)?;
                pattern[..size].iter().map(|&i| regs[i as usize]).collect()
            }
            Expression::Unary { op, expr } => {
                let (kind, regs) = (self.kind_of(expr)?, self.scalars(expr)?);
                let unary = |reg| self.builder.unary(op, kind, reg);
                regs.into_iter().map(unary).collect()
            }
            Expression::Binary { op, left, right } => self.binary(op, left, right, size)?,
            Expression::Select {
                condition,
                accept,
                reject,
            } => {
                let conditions = self.scalars(condition)?;
                let (accept, reject) = (self.scalars(accept)?, self.scalars(reject)?);
                let select = |index| {
                    let condition = component(&conditions, index);
                    self.builder.select(condition, accept[index], reject[index])
                };
                (0..size).map(select).collect()
            }
            Expression::Relational { fun, argument } => {
                let operation = match fun {
                    RelationalFunction::All => Operation::And,
                    RelationalFunction::Any => Operation::Or,
                    _ => return Err(UNSUPPORTED),
                };
                let regs = self.scalars(argument)?;
                vec![self.builder.fold(operation, Kind::Bool, &regs)]
            }
            Expression::Math {
                fun,
                arg,
                arg1,
                arg2,
                arg3,
            } => {
                let handles = [Some(arg), arg1, arg2, arg3].into_iter().flatten();
                let arguments: Vec<_> = handles
                    .map(|handle| self.scalars(handle))
                    .collect::<Lowered<_>>()?;
                let (kind, rows) = (self.kind_of(arg)?, self.rows(arg).unwrap_or(1));
                self.builder.builtin(fun, kind, &arguments, rows)?
            }
            Expression::As {
                expr,
                kind,
                convert,
            } => self.cast(expr, kind, convert)?,
            _ => return Err(UNSUPPORTED),
        })
    }

    fn compose(
        &mut self,
        handle: Handle<Expression>,
        components: &[Handle<Expression>],
    ) -> Lowered<Value> {
        let size = self.size_of(handle)?;
        if self.type_of(handle).scalar().is_some() {
            let parts: Vec<_> = components
                .iter()
                .map(|part| self.scalars(*part))
                .collect::<Lowered<_>>()?;
            return Ok(Value::Scalars(parts.concat()));
        }
        let mut parts = Vec::new();
        for part in components {
            parts.push((self.value(*part)?, self.size_of(*part)?));
        }
        let ir = &self.builder.ir;
        let is_constant = |(value, _): &(Value, u32)| match value {
            Value::Scalars(regs) => regs.iter().all(|reg| ir.constant(*reg).is_some()),
            Value::Place(place) => place.index.is_none() && ir.constant(place.start).is_some(),
        };
        if parts.iter().all(is_constant) {
            self.reserve(size)?;
            let mut words = Vec::new();
            for (value, size) in parts {
                let regs = self.builder.scalars(value, size);
                let ir = &self.builder.ir;
                words.extend(regs.iter().filter_map(|reg| ir.constant(*reg)));
            }
            return Ok(Value::Place(self.builder.table(words).into()));
        }
        let start = self.builder.storage(size, Role::Temp);
        let mut next = start;
        for (value, size) in parts {
            self.builder.store(next.into(), &value, size);
            next = next.plus(size);
        }
        Ok(Value::Place(start.into()))
    }

    fn member(
        &mut self,
        handle: Handle<Expression>,
        base: Handle<Expression>,
        index: u32,
    ) -> Lowered<Value> {
        let (value, inner) = (self.value(base)?, self.type_of(base));
        let offset = match self.pointee(inner) {
            TypeInner::Struct { members, .. } => (members[..index as usize].iter())
                .map(|member| self.sizes[member.ty.index()])
                .sum::<Lowered<u32>>()?,
            _ => self
                .elements(inner)
                .map(|(length, size)| index.min(length - 1) * size)?,
        };
        match value {
            Value::Scalars(regs) => Ok(Value::Scalars(
                regs[offset as usize..][..self.size_of(handle)? as usize].to_vec(),
            )),
            Value::Place(place) => {
                let start = place.start.plus(offset);
                self.part(handle, Place { start, ..place })
            }
        }
    }

    fn access(
        &mut self,
        handle: Handle<Expression>,
        base: Handle<Expression>,
        index: Handle<Expression>,
    ) -> Lowered<Value> {
        let (value, inner) = (self.value(base)?, self.type_of(base));
        let index = self.scalars(index)?[0];
        if let Some(index) = self.builder.ir.constant(index) {
            return self.member(handle, base, u32::try_from(index).unwrap_or(u32::MAX));
        }
        let (length, size) = self.elements(inner)?;
        let builder = &mut self.builder;
        let mut place = builder.place(&value);
        // A negative index is a large unsigned word, so it is clamped to the last element.
        let operands = [
            index,
            builder.word((length - 1).into()),
            builder.word(size.into()),
        ];
        let mut offset = builder.compute(Operation::Index, Kind::U64, &operands);
        if let Some(outer) = place.index {
            offset = builder.compute(Operation::Add, Kind::U64, &[outer, offset]);
        }
        place.index = Some(offset);
        self.part(handle, place)
    }

    /// Loads an indexed scalar or vector at once. Arrays and structs are not copied.
    fn part(&mut self, handle: Handle<Expression>, mut place: Place) -> Lowered<Value> {
        if let TypeInner::Scalar(_) | TypeInner::Vector { .. } = self.type_of(handle) {
            let size = self.size_of(handle)?;
            place = self.builder.materialise(place, size).into();
        }
        Ok(Value::Place(place))
    }
}
