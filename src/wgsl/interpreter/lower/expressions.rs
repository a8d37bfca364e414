//! Expressions that name, build or take apart values.

use wgpu::naga::{Expression, Handle, RelationalFunction, TypeInner};

use super::builder::Value;
use super::{Lowered, Lowering};
use crate::wgsl::interpreter::program::{Cell, Place, Role};
use crate::wgsl::interpreter::scalar::{Kind, Operation};

pub(super) const UNSUPPORTED: &str = "this expression is not supported on the CPU";

/// A scalar stands for every component of a vector.
pub(super) fn component(cells: &[Cell], index: usize) -> Cell {
    cells[index % cells.len()]
}

impl Lowering<'_> {
    /// What is not emitted needs no step, so it can be made at its first use.
    pub(super) fn value(&mut self, handle: Handle<Expression>) -> Lowered<Value> {
        if let Some(value) = &self.frame().values[handle.index()] {
            return Ok(value.clone());
        }
        let arena = &self.module.functions[self.frame().function].expressions;
        let cell = match arena[handle] {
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
        self.frame().values[handle.index()] = Some(Value::Place(cell.into()));
        Ok(Value::Place(cell.into()))
    }

    pub(super) fn scalars(&mut self, handle: Handle<Expression>) -> Lowered<Vec<Cell>> {
        let (value, size) = (self.value(handle)?, self.size_of(handle)?);
        Ok(self.builder.scalars(value, size))
    }

    pub(super) fn emit(&mut self, handle: Handle<Expression>) -> Lowered {
        let arena = &self.module.functions[self.frame().function].expressions;
        self.point_at(arena.get_span(handle));
        let value = match arena[handle] {
            Expression::Access { base, index } => self.access(handle, base, index)?,
            Expression::AccessIndex { base, index } => self.member(handle, base, index)?,
            Expression::Compose { ref components, .. } => self.compose(handle, components)?,
            Expression::Load { pointer } => {
                let (pointer, size) = (self.value(pointer)?, self.size_of(handle)?);
                let from = self.builder.place(&pointer);
                let to = self.builder.storage(size, Role::Snapshot).into();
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

    fn calculate(&mut self, expression: &Expression, size: usize) -> Lowered<Vec<Cell>> {
        Ok(match *expression {
            Expression::Splat { value, .. } => self.scalars(value)?.repeat(size),
            Expression::Swizzle {
                vector, pattern, ..
            } => {
                let cells = self.scalars(vector)?;
                pattern[..size]
                    .iter()
                    .map(|index| cells[*index as usize])
                    .collect()
            }
            Expression::Unary { op, expr } => {
                let (kind, cells) = (self.kind_of(expr)?, self.scalars(expr)?);
                cells
                    .into_iter()
                    .map(|cell| self.builder.unary(op, kind, cell))
                    .collect()
            }
            Expression::Binary { op, left, right } => self.binary(op, left, right, size)?,
            Expression::Select {
                condition,
                accept,
                reject,
            } => {
                let (conditions, accept, reject) = (
                    self.scalars(condition)?,
                    self.scalars(accept)?,
                    self.scalars(reject)?,
                );
                (0..size)
                    .map(|index| {
                        self.builder.select(
                            component(&conditions, index),
                            accept[index],
                            reject[index],
                        )
                    })
                    .collect()
            }
            Expression::Relational { fun, argument } => {
                let operation = match fun {
                    RelationalFunction::All => Operation::And,
                    RelationalFunction::Any => Operation::Or,
                    _ => return Err(UNSUPPORTED),
                };
                let cells = self.scalars(argument)?;
                vec![self.builder.fold(operation, Kind::Bool, &cells)]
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
        let draft = &self.builder.draft;
        let is_constant = |(value, _): &(Value, u32)| match value {
            Value::Scalars(cells) => cells.iter().all(|cell| draft.constant(*cell).is_some()),
            Value::Place(place) => place.index.is_none() && draft.constant(place.start).is_some(),
        };
        if parts.iter().all(is_constant) {
            self.reserve(size)?;
            let mut words = Vec::new();
            for (value, size) in parts {
                let cells = self.builder.scalars(value, size);
                words.extend(
                    cells
                        .iter()
                        .filter_map(|cell| self.builder.draft.constant(*cell)),
                );
            }
            return Ok(Value::Place(self.builder.table(words).into()));
        }
        let start = self.builder.storage(size, Role::Working);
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
            Value::Scalars(cells) => Ok(Value::Scalars(
                cells[offset as usize..][..self.size_of(handle)? as usize].to_vec(),
            )),
            Value::Place(place) => self.part(
                handle,
                Place {
                    start: place.start.plus(offset),
                    ..place
                },
            ),
        }
    }

    fn access(
        &mut self,
        handle: Handle<Expression>,
        base: Handle<Expression>,
        index: Handle<Expression>,
    ) -> Lowered<Value> {
        let (value, inner, index) = (
            self.value(base)?,
            self.type_of(base),
            self.scalars(index)?[0],
        );
        if let Some(index) = self.builder.draft.constant(index) {
            return self.member(handle, base, u32::try_from(index).unwrap_or(u32::MAX));
        }
        let (length, size) = self.elements(inner)?;
        let builder = &mut self.builder;
        let mut place = builder.place(&value);
        // As a word, a negative index is a large one.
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

    /// Small parts are fetched once. Arrays and structs stay where they are.
    fn part(&mut self, handle: Handle<Expression>, mut place: Place) -> Lowered<Value> {
        if let TypeInner::Scalar(_) | TypeInner::Vector { .. } = self.type_of(handle) {
            let size = self.size_of(handle)?;
            place = self.builder.settle(place, size).into();
        }
        Ok(Value::Place(place))
    }
}
