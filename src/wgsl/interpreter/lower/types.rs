//! Flattens types to sequences of scalars.

use wgpu::naga::{ArraySize, Expression, Handle, Module, Type, TypeInner};

use super::{Lowered, Lowering};
use crate::wgsl::interpreter::program::{MAX_UNIFORM, TOO_MUCH_MEMORY};
use crate::wgsl::interpreter::scalar::Kind;

pub(super) const UNSUPPORTED_TYPE: &str = "this type is not supported on the CPU";

/// The number of scalars in each type. Validation has ordered every type after its members.
pub(super) fn sizes(module: &Module) -> Vec<Lowered<u32>> {
    let mut sizes = Vec::new();
    for (_, ty) in module.types.iter() {
        sizes.push(size(&sizes, &ty.inner));
    }
    sizes
}

pub(super) fn size(sizes: &[Lowered<u32>], inner: &TypeInner) -> Lowered<u32> {
    let size = match *inner {
        TypeInner::Scalar(_) => kind(inner).map(|_| 1)?,
        TypeInner::Vector { size, .. } => kind(inner).map(|_| size as u32)?,
        TypeInner::Matrix { columns, rows, .. } => {
            kind(inner).map(|_| columns as u32 * rows as u32)?
        }
        TypeInner::Array {
            base,
            size: ArraySize::Constant(length),
            ..
        } => sizes[base.index()]?.saturating_mul(length.get()),
        TypeInner::Struct { ref members, .. } => (members.iter()).try_fold(0, |sum, member| {
            sizes[member.ty.index()].map(|size| size.saturating_add(sum))
        })?,
        _ => return Err(UNSUPPORTED_TYPE),
    };
    if size > MAX_UNIFORM {
        Err(TOO_MUCH_MEMORY)
    } else {
        Ok(size)
    }
}

pub(super) fn kind(inner: &TypeInner) -> Lowered<Kind> {
    inner.scalar().and_then(Kind::of).ok_or(UNSUPPORTED_TYPE)
}

impl<'a> Lowering<'a> {
    pub(super) fn type_of(&mut self, expression: Handle<Expression>) -> &'a TypeInner {
        let function = self.frame().function;
        self.info[function][expression]
            .ty
            .inner_with(&self.module.types)
    }

    pub(super) fn size_of(&mut self, expression: Handle<Expression>) -> Lowered<u32> {
        let inner = self.type_of(expression);
        size(&self.sizes, inner)
    }

    pub(super) fn kind_of(&mut self, expression: Handle<Expression>) -> Lowered<Kind> {
        kind(self.type_of(expression))
    }

    /// The number of elements and the size of each, looking through a pointer.
    pub(super) fn elements(&self, inner: &TypeInner) -> Lowered<(u32, u32)> {
        match *self.pointee(inner) {
            TypeInner::Vector { size, .. }
            | TypeInner::ValuePointer {
                size: Some(size), ..
            } => Ok((size as u32, 1)),
            TypeInner::Matrix { columns, rows, .. } => Ok((columns as u32, rows as u32)),
            TypeInner::Array {
                base,
                size: ArraySize::Constant(length),
                ..
            } => Ok((length.get(), self.sizes[base.index()]?)),
            _ => Err(UNSUPPORTED_TYPE),
        }
    }

    pub(super) fn pointee(&self, inner: &'a TypeInner) -> &'a TypeInner {
        match *inner {
            TypeInner::Pointer { base, .. } => &self.module.types[base].inner,
            _ => inner,
        }
    }

    pub(super) fn kinds(&mut self, ty: Handle<Type>) -> Lowered<Vec<Kind>> {
        self.reserve(self.sizes[ty.index()]?)?;
        let (mut kinds, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match &self.module.types[ty].inner {
                inner @ TypeInner::Array { base, .. } => {
                    pending.extend((0..self.elements(inner)?.0).map(|_| *base))
                }
                TypeInner::Struct { members, .. } => {
                    pending.extend(members.iter().rev().map(|member| member.ty))
                }
                inner => kinds.resize(kinds.len() + self.sizes[ty.index()]? as usize, kind(inner)?),
            }
        }
        Ok(kinds)
    }
}
