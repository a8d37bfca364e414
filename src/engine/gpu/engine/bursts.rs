//! Preparing, recording, submitting and awaiting a burst: several generations in one submission.
//! A step is one generation's work for an engine. A page is the memory of one generation of a
//! population.

use std::ops::Range;
use std::task::{Poll, ready};
use std::time::Duration;

use super::GpuEngine;
use crate::engine::gpu::control::Control;
use crate::engine::gpu::readback::Download;
use crate::engine::gpu::signal::Signal;
use crate::engine::gpu::wire::Header;
use crate::engine::{Completion, Forecast, Step, Wait};
use crate::support::error::{Error, Result};
use crate::support::platform::{CLOCK_STEP, Instant};

pub(super) struct Burst {
    pub download: Download,
    pub staging: wgpu::Buffer,
    /// The workgroups of the first generation that are submitted: all, unless it is split.
    slice: Range<u32>,
    pub flight: Option<InFlight>,
}

pub(super) struct InFlight {
    signal: Signal,
    submitted: Instant,
    /// When the host began to wait for the submission.
    pub awaited: Instant,
    /// A lower bound on the time that the submission has run.
    busy_for: Duration,
}

impl GpuEngine {
    /// Lays out one submission: the step `asked` for, then those that `forecast` predicts for the
    /// future generations numbered `ahead`. `None` if there are no steps.
    pub(super) fn prepare_burst(
        &mut self,
        asked: Option<&Step>,
        ahead: Range<usize>,
        forecast: Forecast,
    ) -> Option<Download> {
        let (layout, mut control) = (&self.kernel.layout, Control::default());
        self.header.stamp = self.header.stamp % u32::MAX + 1;
        asked.inspect(|step| control.push(step, false, self.header, layout));
        let mut step = Step::default();
        for number in ahead {
            let first = control.generations.first();
            let most = first.map_or(1, |first| self.watchdog.generations(first.header.end_group));
            step.clear();
            if control.generations.len() >= most || !forecast(number, &mut step) {
                break;
            }
            control.push(&step, true, self.header, layout);
        }
        (!control.generations.is_empty()).then(|| Download::new(layout.clone(), control, asked))
    }

    pub(super) fn staging_for(&mut self, download: &Download) -> Result<wgpu::Buffer> {
        if let Some(free) = self.staging.pop().filter(|it| it.size() >= download.size) {
            return Ok(free);
        }
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        self.scoped(|engine| {
            let gpu = &engine.kernel.gpu;
            let staging = gpu.buffer("staging", download.size, usage);
            // A lost device silently makes invalid buffers. A write raises the error in our scope.
            gpu.queue().write_buffer(&staging, 0, &[0; 4]);
            staging
        })
    }

    /// Queues a burst, and records the uploads and clears that precede its dispatches.
    pub(super) fn record_uploads(
        &mut self,
        asked: Option<&Step>,
        mut download: Download,
        staging: wgpu::Buffer,
        most_groups: u32,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        if let Some(step) = asked {
            self.buffers.write_step(&self.kernel, step);
            self.buffers.record_moves(&self.kernel, step, encoder);
        }
        let mut header = download.generation().header;
        header.end_group = header.end_group.min(most_groups);
        let mut bytes = std::mem::take(&mut download.control.bytes);
        bytes[..size_of::<Header>()].copy_from_slice(bytemuck::bytes_of(&header));
        self.buffers.write_control(&self.kernel, &bytes);
        let report_bytes = 4 * download.control.report_words as u64;
        encoder.clear_buffer(&self.buffers.report, 0, Some(report_bytes));
        let (slice, flight) = (0..header.end_group, None);
        self.bursts.push_back(Burst {
            download,
            staging,
            slice,
            flight,
        });
    }

    /// Records the last burst's dispatches and, after the last of them, the readback.
    pub(super) fn record_dispatches(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let Some(mut burst) = self.bursts.pop_back() else {
            return;
        };
        let Burst {
            download,
            staging,
            slice,
            ..
        } = &burst;
        if !slice.is_empty() {
            let later = download.control.generations[1..].iter();
            let later = later.map(|each| (each.offset, each.header.end_group));
            let dispatches = [(0, slice.len() as u32)].into_iter().chain(later);
            self.dispatch(&self.kernel.generation, dispatches, encoder);
        }
        let (sender, signal) = Signal::new();
        if burst.is_last_slice() {
            download.record(&self.buffers, staging, encoder);
            let send = move |outcome| drop(sender.send(outcome));
            encoder.map_buffer_on_submit(staging, wgpu::MapMode::Read, ..download.size, send);
        } else {
            encoder.on_submitted_work_done(move || drop(sender.send(Ok(()))));
        }
        let (submitted, busy_for) = (Instant::now(), Duration::ZERO);
        burst.flight = Some(InFlight {
            signal,
            submitted,
            awaited: submitted,
            busy_for,
        });
        self.bursts.push_back(burst);
    }

    /// Runs `work` in error scopes, and drops all bursts if the device reports an error.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let done = self.kernel.gpu.clone().scoped(|| work(self));
        done.map_err(|error| {
            self.bursts.clear();
            // The app's device-lost callback runs only when the device is polled.
            drop(self.kernel.gpu.device().poll(wgpu::PollType::Poll));
            Error::device_lost(error)
        })
    }

    /// Submits the commands that `open` records, and then the last burst's dispatches.
    pub(super) fn submit(
        &mut self,
        open: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder),
    ) -> Result<()> {
        self.scoped(|engine| {
            let gpu = engine.kernel.gpu.clone();
            let mut encoder = gpu.device().create_command_encoder(&Default::default());
            open(engine, &mut encoder);
            engine.record_dispatches(&mut encoder);
            let submission = gpu.queue().submit([encoder.finish()]);
            let last = engine.bursts.back_mut();
            if let Some(flight) = last.and_then(|burst| burst.flight.as_mut()) {
                flight.signal.submission = Some(submission);
            }
        })
    }

    /// Waits for the first burst, and submits the rest of its generation if that was split.
    pub(super) fn poll_burst(&mut self, wait: Wait) -> Poll<Result<Completion>> {
        while let Some(burst) = self.bursts.front_mut()
            && let Some(flight) = &mut burst.flight
        {
            let started = Instant::now();
            let gpu = &self.kernel.gpu;
            ready!(gpu.poll_errors(wait))?;
            let polled = flight.signal.poll(gpu, wait, &mut self.watcher);
            self.usage.device_time += started.elapsed();
            // A future is woken on time, but a frame loop may come back long after the work ended.
            if polled.is_pending() || !matches!(wait, Wait::Peek) {
                flight.busy_for = flight.awaited.elapsed();
            }
            match (ready!(polled)?, flight.signal.submission.is_some()) {
                (false, false) => return Poll::Ready(Ok(Completion::Dropped)),
                (false, true) => Err(Error::device_lost("it dropped a submission"))?,
                _ => self.usage.round_trips += 1,
            }
            let (groups, generations) = (burst.slice.len() as u32, burst.download.left() as u32);
            if groups > 0 {
                let took = flight.busy_for..=flight.submitted.elapsed() + CLOCK_STEP;
                self.watchdog.observe(groups, generations, took);
            }
            burst.flight = None;
            if burst.is_last_slice() {
                self.usage.bytes_moved += burst.download.size;
                burst.download.collect(&self.kernel.gpu, &burst.staging)?;
                break;
            }
            let mut header = burst.download.generation().header;
            header.first_group = burst.slice.end;
            let end = burst.slice.end.saturating_add(self.watchdog.groups());
            header.end_group = header.end_group.min(end);
            burst.slice = header.first_group..header.end_group;
            self.usage.dispatches += 1;
            let bytes = bytemuck::bytes_of(&header);
            self.submit(|engine, _| engine.buffers.write_control(&engine.kernel, bytes))?;
        }
        if let Some(burst) = self.bursts.front() {
            burst.download.check()?;
            self.usage.dispatches += u64::from(!burst.download.numbers.is_empty());
        }
        Poll::Ready(Ok(Completion::Done))
    }

    /// The most steps that may be in flight, since each writes a page after the current one.
    pub(super) fn max_in_flight(&self) -> usize {
        self.kernel.layout.workload.pages() - 1
    }
}

impl Burst {
    fn is_last_slice(&self) -> bool {
        self.slice.end == self.download.generation().header.end_group
    }
}
