//! Lowers constants and the initialisers of variables.

use wgpu::naga::{AddressSpace, Arena, Constant, Expression, GlobalVariable, Handle, Literal};

use super::types::UNSUPPORTED_TYPE;
use super::{Lowered, Lowering};
use crate::wgsl::interpreter::program::{Inst, MAX_UNIFORM, Reg, Role, TOO_MUCH_MEMORY};
use crate::wgsl::interpreter::scalar::Word;

impl<'a> Lowering<'a> {
    /// Charges `size` words against the limit on the memory that lowering allocates.
    pub(super) fn reserve(&mut self, size: u32) -> Lowered {
        self.constant_words += size as usize;
        if self.constant_words > 2 * MAX_UNIFORM as usize {
            Err(TOO_MUCH_MEMORY)
        } else {
            Ok(())
        }
    }

    /// Lowers a constant-folded expression, or `size` zeros if there is no expression.
    pub(super) fn literal(
        &mut self,
        arena: &'a Arena<Expression>,
        expression: Option<Handle<Expression>>,
        size: u32,
    ) -> Lowered<Reg> {
        let Some(expression) =
            expression.filter(|handle| !matches!(arena[*handle], Expression::ZeroValue(_)))
        else {
            if !self.zeros.contains_key(&size) {
                self.reserve(size)?;
                self.zeros
                    .insert(size, self.builder.table(vec![0; size as usize]));
            }
            return Ok(self.zeros[&size]);
        };
        self.reserve(size)?;
        let (mut words, mut pending) = (Vec::new(), vec![(arena, expression)]);
        while let Some((arena, expression)) = pending.pop() {
            match arena[expression] {
                Expression::Literal(literal) => words.push(word(literal)?),
                Expression::ZeroValue(ty) => {
                    words.resize(words.len() + self.sizes[ty.index()]? as usize, 0)
                }
                Expression::Constant(constant) => pending.push((
                    &self.module.global_expressions,
                    self.module.constants[constant].init,
                )),
                Expression::Splat { size, value } => {
                    pending.extend((0..size as u32).map(|_| (arena, value)))
                }
                Expression::Compose { ref components, .. } => {
                    pending.extend(components.iter().rev().map(|part| (arena, *part)))
                }
                _ => return Err("on the CPU, this must be a constant"),
            }
        }
        Ok(self.builder.table(words))
    }

    pub(super) fn constant(&mut self, handle: Handle<Constant>) -> Lowered<Reg> {
        if !self.constants.contains_key(&handle) {
            let constant = &self.module.constants[handle];
            let size = self.sizes[constant.ty.index()]?;
            let reg = self.literal(&self.module.global_expressions, Some(constant.init), size)?;
            self.constants.insert(handle, reg);
        }
        Ok(self.constants[&handle])
    }

    pub(super) fn global(&mut self, handle: Handle<GlobalVariable>) -> Lowered<Reg> {
        if !self.globals.contains_key(&handle) {
            let variable = &self.module.global_variables[handle];
            if variable.space != AddressSpace::Private {
                return Err(
                    "buffers, textures and workgroup variables are not available on the CPU",
                );
            }
            let size = self.sizes[variable.ty.index()]?;
            let from = self
                .literal(&self.module.global_expressions, variable.init, size)?
                .into();
            let reg = self.builder.storage(size, Role::Temp);
            self.builder.ir.insts[1 + handle.index()] = Inst::Move {
                masked: false,
                to: reg.into(),
                from,
                size,
            };
            self.globals.insert(handle, reg);
        }
        Ok(self.globals[&handle])
    }
}

fn word(literal: Literal) -> Lowered<u64> {
    Ok(match literal {
        Literal::Bool(value) => value.word(),
        Literal::I32(value) => value.word(),
        Literal::U32(value) => value.word(),
        Literal::I64(value) => value.word(),
        Literal::U64(value) => value,
        Literal::F32(value) => value.word(),
        Literal::F64(value) => value.word(),
        _ => return Err(UNSUPPORTED_TYPE),
    })
}
