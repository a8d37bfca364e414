//! Engines execute steps: they hold the populations, and make and judge the trials.

mod builder;
mod cpu;
pub(crate) mod gpu;
mod memory;
mod space;
mod step;
#[cfg(test)]
pub(crate) mod tests;

use std::task::{Poll, Waker};
use std::time::Duration;

use crate::algorithm::ranking::sketch::Sketch;
use crate::algorithm::strategy::Tally;
use crate::error::{Error, Result};
use crate::problem::Table;
pub use builder::Device;
pub(crate) use builder::EngineBuilder;
use gpu::PointBuffers;
pub(crate) use space::Space;
pub(crate) use step::{Batch, Place, Region, Span, Step, Task};

/// How long [`Engine::poll`] may take.
#[derive(Clone, Copy)]
pub(crate) enum Wait<'a> {
    /// Until the step is done.
    Block,
    /// Not at all.
    Peek,
    /// Not at all, but the waker is woken when there is news.
    Wake(&'a Waker),
}

pub(crate) const NO_COMMANDS: &str =
    "the native engine records no commands: run on the encoder's Gpu, or use ask and tell";
pub(crate) const NO_SLICES: &str =
    "ask and tell with slices needs the cpu device; on a GPU use record_ask and record_tell";

/// A method with a default is a way of working that only one engine has.
pub(crate) trait Engine: Send {
    /// Begins a step. The last one must be done.
    fn start(&mut self, step: &Step) -> Result<()>;

    /// Whether the step is done, and [`readback`](Self::readback) valid.
    fn poll(&mut self, step: &Step, wait: Wait) -> Poll<Result<Completion>>;

    fn readback(&self) -> &dyn Readback;

    /// Carries out a step and waits for it.
    fn run(&mut self, step: &Step) -> Result<&dyn Readback> {
        self.start(step)?;
        while self.poll(step, Wait::Block)?.is_pending() {}
        Ok(self.readback())
    }

    /// Changes the bounds. The dimension and the presence of whole numbers stay.
    fn set_space(&mut self, space: &Space);

    fn usage(&self) -> Usage;

    /// Replaces the table by one with the same columns.
    fn set_table(&mut self, _table: &Table, _space: &Space) -> Result<()> {
        Ok(())
    }

    fn set_bind_group(&mut self, _group: wgpu::BindGroup) -> Result<()> {
        Ok(())
    }

    /// Begins a step in the caller's encoder. Of ask and tell it records only the trials.
    fn record(&mut self, _step: &Step, _encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        Err(Error::unsupported(NO_COMMANDS))
    }

    /// Records the selection and the readback of a step that [`record`](Self::record) began.
    fn record_rest(&mut self, _step: &Step, _encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        Err(Error::unsupported(NO_COMMANDS))
    }

    /// The scored rows of a span, if they lie on a GPU: one entry for each buffer.
    fn view(&self, _span: Span) -> Vec<PointBuffers> {
        Vec::new()
    }

    /// The first `count` trials of ask and tell, if they lie on a GPU.
    fn trial_buffers(&self, _count: usize) -> Option<PointBuffers> {
        None
    }

    /// Begins a step of ask and tell on the host, by making its [`points`](Self::points).
    fn ask(&mut self, _step: &Step) -> Result<()> {
        Err(Error::unsupported(NO_SLICES))
    }

    /// The trials last asked for, one after another.
    fn points(&self) -> &[f64] {
        &[]
    }

    /// Selects by the values. `violations` is empty unless the problem is constrained.
    fn tell(&mut self, _step: &Step, _values: &[f64], _violations: &[f64]) -> Result<()> {
        Err(Error::unsupported(NO_SLICES))
    }
}

/// How a step ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Completion {
    Done,
    /// The caller dropped the encoder that it was recorded into, so it never ran.
    Dropped,
}

/// The results of a step. Spans must be among those that it asked to read.
pub(crate) trait Readback: Sync {
    fn tally(&self, task: usize) -> Tally;

    /// The sketch of a task that had a cutoff.
    fn sketch(&self, _task: usize) -> Sketch {
        Sketch::default()
    }

    /// Replaces `scalars` with those of the span.
    fn scalars(&self, span: Span, scalars: &mut Vec<f64>);

    /// The rows of the span, one after another, without padding.
    fn rows(&self, span: Span) -> Vec<f64>;
}

/// What an engine has spent so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub dispatches: u64,
    /// Spent waiting for the device, or in the native engine's kernel.
    pub device_time: Duration,
    pub bytes_moved: u64,
    pub memory: u64,
}

impl std::iter::Sum for Usage {
    fn sum<I: Iterator<Item = Self>>(engines: I) -> Self {
        engines.fold(Self::default(), |sum, usage| Self {
            dispatches: sum.dispatches + usage.dispatches,
            device_time: sum.device_time + usage.device_time,
            bytes_moved: sum.bytes_moved + usage.bytes_moved,
            memory: sum.memory + usage.memory,
        })
    }
}
