//! Runs a WGSL function on the CPU, for many lanes at once.
//!
//! `lower` turns naga's IR into a flat list of scalar steps, `lifetimes` and `uniformity` analyse
//! the list, `assemble` gives each value an address, and `execute` runs the result on a block of lanes.

mod assemble;
mod cost;
mod elementary;
mod execute;
mod kernels;
mod lifetimes;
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

/// The most loop passes in one evaluation, all loops counted together.
pub(crate) const MAX_PASSES: u64 = 40_000_000;

/// One function with all that it calls.
#[derive(Debug)]
pub(crate) struct Routine {
    program: program::Program,
    operations: u64,
}

/// Why a function cannot be interpreted.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub span: naga::Span,
    pub reason: String,
}

/// An evaluation passed [`MAX_PASSES`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Endless;

impl Routine {
    /// `shared[k]` says that argument k is the same for every lane.
    pub fn new(
        module: &naga::Module,
        info: &naga::valid::ModuleInfo,
        function: naga::Handle<naga::Function>,
        shared: &[bool],
    ) -> Result<Self, Refusal> {
        let mut draft = lower::lower(module, info, function, shared)?;
        lifetimes::drop_needless_copies(&mut draft);
        let lifetimes = lifetimes::measure(&draft);
        uniformity::analyse(&mut draft, &lifetimes);
        let operations = cost::estimate(&draft);
        let program = assemble::assemble(draft, &lifetimes).ok_or_else(|| Refusal {
            span: module.functions.get_span(function),
            reason: program::TOO_MUCH_MEMORY.into(),
        })?;
        Ok(Self {
            program,
            operations,
        })
    }

    /// Each input is that argument's scalars, flattened: once if shared, else lane after lane. `out`
    /// gets the result's scalars, lane after lane.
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
