//! A SIMT interpreter: runs a WGSL function on the CPU, for many lanes (invocations) at once.
//!
//! `lower` turns naga's IR into a flat list of scalar instructions on virtual registers. `liveness`
//! finds live ranges, `uniformity` finds the values that differ between lanes, `assemble` allocates
//! registers, and `execute` runs the program on a block of lanes under an execution mask.

mod assemble;
mod cost;
mod elementary;
mod execute;
mod kernels;
mod liveness;
mod lower;
mod machine;
mod memory;
mod operands;
mod program;
mod scalar;
#[cfg(test)]
mod tests;
mod uniformity;

use wgpu::naga;

pub(crate) use machine::Machine;

/// The most loop iterations in one evaluation, all loops counted together.
pub(crate) const MAX_PASSES: u64 = 40_000_000;

/// A compiled function, with all its callees inlined.
#[derive(Debug)]
pub(crate) struct Routine {
    program: program::Program,
    operations: u64,
}

/// Why a function cannot be interpreted.
#[derive(Debug)]
pub(crate) struct Unsupported {
    pub span: naga::Span,
    pub reason: String,
}

/// An evaluation exceeded [`MAX_PASSES`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Endless;

impl Routine {
    /// `shared[k]` says that argument k is the same for every lane.
    pub fn new(
        module: &naga::Module,
        info: &naga::valid::ModuleInfo,
        function: naga::Handle<naga::Function>,
        shared: &[bool],
    ) -> Result<Self, Unsupported> {
        let mut ir = lower::lower(module, info, function, shared)?;
        liveness::propagate_copies(&mut ir);
        let live_ranges = liveness::live_ranges(&ir);
        uniformity::analyse(&mut ir, &live_ranges);
        let operations = cost::estimate(&ir);
        let program = assemble::assemble(ir, &live_ranges).ok_or_else(|| Unsupported {
            span: module.functions.get_span(function),
            reason: program::TOO_MUCH_MEMORY.into(),
        })?;
        Ok(Self {
            program,
            operations,
        })
    }

    /// Runs `count` lanes. Each input holds one argument's scalars: once if the argument is shared,
    /// and otherwise lane after lane. `out` gets the result's scalars, lane after lane.
    pub fn run(
        &self,
        machine: &mut Machine,
        count: usize,
        inputs: &[&[f64]],
        out: &mut [f64],
    ) -> Result<(), Endless> {
        machine.run(&self.program, count, inputs, out)
    }

    /// A rough count of one lane's arithmetic operations.
    pub fn operations(&self) -> u64 {
        self.operations
    }
}
