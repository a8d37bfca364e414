//! Engines execute steps: they hold the populations, and make, evaluate and select the trials.
//! A step is one generation's work for an engine, and a task is one population's part of it. A span
//! is a range of a population's rows (positions) or of its scalars (scores and the like). A sketch
//! is a summary of a large population's scores, enough to rank it.

mod builder;
mod choice;
mod cpu;
pub(crate) mod gpu;
mod memory;
mod points;
mod space;
mod step;
#[cfg(test)]
pub(crate) mod tests;

use std::future::poll_fn;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use crate::algorithm::common::ranking::sketch::Sketch;
use crate::algorithm::common::strategy::Tally;
use crate::algorithm::common::stream::Stream;
use crate::problem::score::Score;
use crate::support::error::{Error, Result};
use crate::table::Table;
pub(crate) use builder::EngineBuilder;
pub use choice::Device;
pub(crate) use choice::{Demand, Load, Outputs, choose, open_ahead};
use gpu::PointBuffers;
pub(crate) use points::EvaluationSpans;
pub(crate) use space::SearchSpace;
pub(crate) use step::{Place, Region, Span, Step, Task, Workload};

/// How long [`Engine::poll`] may take.
#[derive(Clone, Copy)]
pub(crate) enum Wait<'a> {
    /// Until the step is done.
    Block,
    /// Not at all.
    Peek,
    /// Not at all, but the waker is woken when polling again may succeed.
    Wake(&'a Waker),
}

impl<'a> Wait<'a> {
    pub fn context(self) -> Context<'a> {
        Context::from_waker(match self {
            Self::Wake(waker) => waker,
            _ => Waker::noop(),
        })
    }
}

/// Calls `poll` until it is ready. If `blocking`, the future is ready when first polled.
pub(crate) async fn until<T>(blocking: bool, mut poll: impl FnMut(Wait) -> Poll<T>) -> T {
    poll_fn(|context| {
        loop {
            match poll(if blocking {
                Wait::Block
            } else {
                Wait::Wake(context.waker())
            }) {
                Poll::Pending if blocking => {}
                polled => return polled,
            }
        }
    })
    .await
}

/// Given n and an empty step, fills in the step expected n generations after the current one, with
/// a task for each population that the current one evolves. Returns false if it cannot.
pub(crate) type Forecast<'a> = &'a mut dyn FnMut(usize, &mut Step) -> bool;

pub(crate) const NO_COMMANDS: &str =
    "the native engine records no commands: run on the encoder's Gpu, or use ask and tell";
pub(crate) const NO_SLICES: &str =
    "ask and tell with slices needs the cpu device; on a GPU use record_ask and record_tell";

/// A method with a default body is one that only one of the two engines supports.
pub(crate) trait Engine: Send {
    /// Whether the device has accepted all the engine's resources. Only a browser answers late.
    fn poll_set_up(&mut self, _wait: Wait) -> Poll<Result<()>> {
        Poll::Ready(Ok(()))
    }

    /// Begins a step. The last one must be done.
    fn start(&mut self, step: &Step) -> Result<()>;

    /// Like [`start`](Self::start), and may speculatively run the steps that `forecast` gives.
    fn start_ahead(&mut self, step: &Step, _forecast: Forecast) -> Result<()> {
        self.start(step)
    }

    /// Whether speculative steps follow the current one.
    fn is_ahead(&self) -> bool {
        false
    }

    /// Makes `step` current if it was forecast. Otherwise discards all speculative work.
    fn use_forecast(&mut self, _step: &Step) -> bool {
        false
    }

    /// Whether the step under way is done, and [`readback`](Self::readback) valid.
    fn poll(&mut self, wait: Wait) -> Poll<Result<Completion>>;

    fn readback(&self) -> &dyn Readback;

    /// Carries out a step and waits for it.
    fn run(&mut self, step: &Step) -> Result<&dyn Readback> {
        self.start(step)?;
        while self.poll(Wait::Block)?.is_pending() {}
        Ok(self.readback())
    }

    /// Changes the bounds. The dimension and the presence of each kind of variable stay.
    fn set_space(&mut self, space: &SearchSpace);

    fn usage(&self) -> Usage;

    /// Replaces the table by one with the same columns.
    fn set_table(&mut self, table: &Table, space: &SearchSpace) -> Result<()>;

    fn set_bind_group(&mut self, _group: wgpu::BindGroup) -> Result<()> {
        Ok(())
    }

    /// Records a step, and those that `forecast` gives, in the caller's encoder. For ask and tell
    /// it records only the making of the trials.
    fn record(
        &mut self,
        _step: &Step,
        _forecast: Forecast,
        _encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        Err(Error::unsupported(NO_COMMANDS))
    }

    /// Records the selection and the readback of a step that [`record`](Self::record) began.
    fn record_selection(&mut self, _encoder: &mut wgpu::CommandEncoder) -> Result<()> {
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

    /// Selects by the values. `constraints` has those of each point in turn.
    fn tell(&mut self, _step: &Step, _values: &[f64], _constraints: &[f64]) -> Result<()> {
        Err(Error::unsupported(NO_SLICES))
    }
}

impl dyn Engine + '_ {
    /// Like [`run`](Engine::run), but awaits the step unless `blocking`.
    pub async fn execute(&mut self, step: &Step, blocking: bool) -> Result<&dyn Readback> {
        self.start(step)?;
        until(blocking, |wait| self.poll(wait)).await?;
        Ok(self.readback())
    }
}

/// How a step ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Completion {
    Done,
    /// The step must be started again, as when the caller dropped the encoder that held it.
    Dropped,
}

/// The results of a step. Spans must be among those that it asked to read.
pub(crate) trait Readback: Sync {
    fn tally(&self, task: usize) -> Tally;

    /// The index and the score of the best survivor of a task that the device ranks.
    fn best(&self, _task: usize) -> Option<(u32, Score)> {
        None
    }

    /// The `penalty::sample` of a task that the device ranks. `stream` is the next generation's.
    fn penalty_sample(&self, _task: usize, _stream: Stream) -> Vec<Score> {
        Vec::new()
    }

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
    pub round_trips: u64,
    /// The time spent waiting for the device, or in the native engine's passes.
    pub device_time: Duration,
    pub bytes_moved: u64,
    pub memory: u64,
}

impl std::iter::Sum for Usage {
    fn sum<I: Iterator<Item = Self>>(engines: I) -> Self {
        engines.fold(Self::default(), |sum, usage| Self {
            dispatches: sum.dispatches + usage.dispatches,
            round_trips: sum.round_trips + usage.round_trips,
            device_time: sum.device_time + usage.device_time,
            bytes_moved: sum.bytes_moved + usage.bytes_moved,
            memory: sum.memory + usage.memory,
        })
    }
}
