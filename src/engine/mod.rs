//! Engines execute steps: they hold the populations, and make and judge the trials.

mod cpu;
pub(crate) mod gpu;
mod memory;
mod space;
mod step;
mod target;
#[cfg(test)]
pub(crate) mod tests;

use std::task::{Poll, Waker};
use std::time::Duration;

use crate::algorithm::ranking::sketch::Sketch;
use crate::algorithm::strategy::Tally;
use crate::error::Result;
pub(crate) use space::Space;
pub(crate) use step::{Batch, Place, Region, Span, Step, Task};
pub use target::Device;
pub(crate) use target::Target;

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

pub(crate) trait Engine: Send {
    /// Begins a step. The last one must be done.
    fn start(&mut self, step: &Step) -> Result<()>;

    /// Whether the step is done, and [`readback`](Self::readback) valid.
    fn poll(&mut self, step: &Step, wait: Wait) -> Poll<Result<Landing>>;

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

    fn as_gpu(&self) -> Option<&gpu::GpuEngine> {
        None
    }

    fn as_gpu_mut(&mut self) -> Option<&mut gpu::GpuEngine> {
        None
    }

    fn as_host(&mut self) -> Option<&mut dyn HostExchange> {
        None
    }
}

/// How a step ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Landing {
    Done,
    /// The caller dropped the encoder that it was recorded into, so it never ran.
    Dropped,
}

/// A step in two halves, with the evaluation left to the caller.
pub(crate) trait HostExchange {
    /// Makes the trials.
    fn ask(&mut self, step: &Step) -> Result<()>;

    /// The trials, one after another.
    fn points(&self) -> &[f64];

    /// Selects by the values. `violations` is empty unless the problem is constrained.
    fn tell(&mut self, step: &Step, values: &[f64], violations: &[f64]) -> Result<()>;
}

/// The results of a step. Spans must be among those that it asked to read.
pub(crate) trait Readback: Sync {
    fn tally(&self, task: usize) -> Tally;

    /// The sketch of a task that had a cutoff.
    fn sketch(&self, _task: usize) -> Sketch {
        Sketch::default()
    }

    /// Replaces `cells` with those of the span.
    fn cells(&self, span: Span, cells: &mut Vec<f64>);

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
