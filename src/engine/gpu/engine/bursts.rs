//! A burst's way through the device: laying it out, recording it, submitting it and its arrival.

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
    /// The workgroups of its first generation that are being run. That is all, unless it is split.
    slice: Range<u32>,
    pub flight: Option<Flight>,
}

pub(super) struct Flight {
    signal: Signal,
    submitted: Instant,
    /// Since when the host has had nothing to do but wait for it.
    pub awaited: Instant,
    /// How long it is known to have been running.
    busy_for: Duration,
}

impl GpuEngine {
    /// Lays out `asked`, and the steps that `forecast` gives for `ahead`, if there are any.
    pub(super) fn lay_out(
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
            let most = first.map_or(1, |first| self.pace.generations(first.header.end_group));
            step.clear();
            if control.generations.len() >= most || !forecast(number, &mut step) {
                break;
            }
            control.push(&step, true, self.header, layout);
        }
        (!control.generations.is_empty()).then(|| Download::new(layout.clone(), control, asked))
    }

    /// A buffer for a download to arrive in.
    pub(super) fn staging_for(&mut self, download: &Download) -> Result<wgpu::Buffer> {
        if let Some(free) = self.staging.pop().filter(|it| it.size() >= download.size) {
            return Ok(free);
        }
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        self.guarded(|engine| {
            let gpu = &engine.kernel.gpu;
            let staging = gpu.buffer("staging", download.size, usage);
            // A lost device makes invalid buffers in silence. This shows it here, and not to the app.
            gpu.queue().write_buffer(&staging, 0, &[0; 4]);
            staging
        })
    }

    /// Adds a burst, and records everything that comes before its dispatches.
    pub(super) fn open(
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
        encoder.clear_buffer(
            &self.buffers.report,
            0,
            Some(4 * download.control.report_words as u64),
        );
        let (slice, flight) = (0..header.end_group, None);
        self.bursts.push_back(Burst {
            download,
            staging,
            slice,
            flight,
        });
    }

    /// Records the last burst's dispatches and, after the last of them, the readback.
    pub(super) fn close(&mut self, encoder: &mut wgpu::CommandEncoder) {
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
        burst.flight = Some(Flight {
            signal,
            submitted,
            awaited: submitted,
            busy_for,
        });
        self.bursts.push_back(burst);
    }

    /// Runs `work`, after which nothing is under way if the device objected.
    pub(super) fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let done = self.kernel.gpu.clone().guarded(|| work(self));
        done.map_err(|error| {
            self.bursts.clear();
            // An app hears of a loss only when the device is polled.
            drop(self.kernel.gpu.device().poll(wgpu::PollType::Poll));
            Error::device_lost(error)
        })
    }

    /// Submits what `open` records, and then the last burst.
    pub(super) fn submit(
        &mut self,
        open: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder),
    ) -> Result<()> {
        self.guarded(|engine| {
            let gpu = engine.kernel.gpu.clone();
            let mut encoder = gpu.device().create_command_encoder(&Default::default());
            open(engine, &mut encoder);
            engine.close(&mut encoder);
            let submission = gpu.queue().submit([encoder.finish()]);
            if let Some(flight) = engine
                .bursts
                .back_mut()
                .and_then(|burst| burst.flight.as_mut())
            {
                flight.signal.submission = Some(submission);
            }
        })
    }

    /// Waits for the first burst, and submits the rest of its generation if that was split.
    pub(super) fn arrive(&mut self, wait: Wait) -> Poll<Result<Completion>> {
        while let Some(burst) = self.bursts.front_mut()
            && let Some(flight) = &mut burst.flight
        {
            let started = Instant::now();
            let gpu = &self.kernel.gpu;
            ready!(gpu.poll_objections(wait))?;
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
            let groups = burst.slice.len() * burst.download.left();
            if groups > 0 {
                let longest = flight.submitted.elapsed() + CLOCK_STEP;
                self.pace.observe(groups as u32, flight.busy_for..=longest);
            }
            burst.flight = None;
            if burst.is_last_slice() {
                self.usage.bytes_moved += burst.download.size;
                burst.download.collect(&self.kernel.gpu, &burst.staging)?;
                break;
            }
            let mut header = burst.download.generation().header;
            header.first_group = burst.slice.end;
            header.end_group = header
                .end_group
                .min(burst.slice.end.saturating_add(self.pace.groups()));
            burst.slice = header.first_group..header.end_group;
            self.usage.dispatches += 1;
            self.submit(|engine, _| {
                engine
                    .buffers
                    .write_control(&engine.kernel, bytemuck::bytes_of(&header))
            })?;
        }
        if let Some(burst) = self.bursts.front() {
            burst.download.check()?;
            self.usage.dispatches += u64::from(!burst.download.numbers.is_empty());
        }
        Poll::Ready(Ok(Completion::Done))
    }

    /// The steps that may be under way at once, since each writes a page after the current one.
    pub(super) fn reach(&self) -> usize {
        self.kernel.layout.batch.pages() - 1
    }
}

impl Burst {
    fn is_last_slice(&self) -> bool {
        self.slice.end == self.download.generation().header.end_group
    }
}
