//! Encodes steps, submits them, and sees them home.
//!
//! Given a forecast, one submission holds a *burst* of steps and a second is queued behind it. The
//! host still plans and absorbs each step in turn, and one that was foreseen is answered from its
//! burst. Every generation has a page of its own, so work that proves unwanted spoils nothing.

use std::collections::VecDeque;
use std::ops::Range;
use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use super::buffers::{self, Buffers};
use super::control::Control;
use super::kernel::refused;
use super::pace::Pace;
use super::readback::Download;
use super::signal::{Signal, Watcher};
use super::wire::Header;
use super::{Kernel, PointBuffers, Program, program};
use crate::engine::{Completion, Engine, Forecast, Readback, Space, Span, Step, Usage, Wait};
use crate::error::{Error, Result};
use crate::problem::{Goal, Table};

pub(crate) struct GpuEngine {
    kernel: Kernel,
    buffers: Buffers,
    /// Group 0, and the user's or that of ask and tell.
    own_group: wgpu::BindGroup,
    second_group: Option<wgpu::BindGroup>,
    /// What the headers of all generations have in common.
    header: Header,
    /// The first holds the current step.
    bursts: VecDeque<Burst>,
    /// Staging buffers that are free.
    staging: Vec<wgpu::Buffer>,
    /// Grows with each step and falls when work is thrown away. No more steps than this are made
    /// ahead, which keeps the waste in proportion.
    confidence: usize,
    pace: Pace,
    most_operations: u64,
    watcher: Option<Watcher>,
    usage: Usage,
}

struct Burst {
    download: Download,
    staging: wgpu::Buffer,
    /// The workgroups of its first generation that are being run. That is all, unless it is split.
    slice: Range<u32>,
    flight: Option<Flight>,
}

struct Flight {
    signal: Signal,
    submitted: Instant,
    /// Since when the host has had nothing to do but wait for it.
    awaited: Instant,
    /// How long it is known to have been running.
    busy_for: Duration,
}

impl GpuEngine {
    pub fn new(kernel: Kernel, program: &Program, space: &Space) -> Result<Self> {
        let gpu = &program.gpu;
        let data = program
            .table
            .as_ref()
            .map_or(&program.constants[..], Table::values);
        let table_rows = program.table.as_ref().map_or(0, Table::rows) as u32;
        let (members, most_operations) = (kernel.layout.form.members, program.most_operations);
        let created = gpu.guarded(|| {
            let buffers = Buffers::new(&kernel, space, data);
            let exchange = buffers
                .exchange
                .as_ref()
                .map(|pair| buffers::bind(&kernel, 1, pair.iter().map(|buffer| buffer.slice(..))));
            Self {
                own_group: buffers.bind(&kernel),
                second_group: exchange.or(program.bind_group.clone().map(|(_, group)| group)),
                header: Header {
                    six: 6,
                    maximize: (space.goal == Goal::Maximize).into(),
                    table_rows,
                    members: members as u32,
                    ..Header::default()
                },
                bursts: VecDeque::new(),
                staging: Vec::new(),
                confidence: usize::MAX,
                pace: Pace::new(gpu.submission_limit, members, most_operations, table_rows),
                most_operations,
                watcher: None,
                usage: Usage::default(),
                buffers,
                kernel,
            }
        });
        let mut engine = created.map_err(|error| refused(gpu, "the buffers", &error))?;
        engine.warm_up()?;
        Ok(engine)
    }

    /// Drivers finish compiling, and wgpu clears the buffers, at the first dispatch. This one has
    /// no work, and keeps that cost out of the first generation.
    fn warm_up(&mut self) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        let (sender, mut signal) = Signal::new();
        let submitted = gpu.guarded(|| {
            let header = Header {
                tasks: 1,
                ..self.header
            };
            self.buffers
                .write_control(&self.kernel, bytemuck::bytes_of(&header));
            let mut encoder = gpu.device().create_command_encoder(&Default::default());

            for pipeline in self.kernel.propose.iter().chain([&self.kernel.generation]) {
                self.dispatch(pipeline, [(0, 1)], &mut encoder);
            }
            encoder.on_submitted_work_done(move || drop(sender.send(Ok(()))));
            gpu.queue().submit([encoder.finish()])
        });
        signal.submission = Some(submitted.map_err(|error| refused(&gpu, "the bindings", &error))?);
        match signal.poll(&gpu, Wait::Block, &mut None) {
            Poll::Ready(Err(error)) => Err(error),
            _ => Ok(()),
        }
    }

    /// A dispatch for each offset in the control buffer, with its number of workgroups.
    fn dispatch(
        &self,
        pipeline: &wgpu::ComputePipeline,
        dispatches: impl IntoIterator<Item = (u32, u32)>,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("adepbx generations"),
            timestamp_writes: None,
        });
        pass.set_pipeline(pipeline);
        if let Some(group) = &self.second_group {
            pass.set_bind_group(1, group, &[]);
        }
        let widest = self
            .kernel
            .gpu
            .device()
            .limits()
            .max_compute_workgroups_per_dimension;
        for (offset, groups) in dispatches {
            let rows = groups.div_ceil(widest);
            pass.set_bind_group(0, &self.own_group, &[offset]);
            pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
        }
    }

    /// Lays out `asked`, and the steps that `forecast` gives for `ahead`, if there are any.
    fn lay_out(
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
    fn staging_for(&mut self, download: &Download) -> Result<wgpu::Buffer> {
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
    fn open(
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
    fn close(&mut self, encoder: &mut wgpu::CommandEncoder) {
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
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let done = self.kernel.gpu.clone().guarded(|| work(self));
        done.map_err(|error| {
            self.bursts.clear();
            // An app hears of a loss only when the device is polled.
            drop(self.kernel.gpu.device().poll(wgpu::PollType::Poll));
            Error::device_lost(error)
        })
    }

    /// Submits what `open` records, and then the last burst.
    fn submit(&mut self, open: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder)) -> Result<()> {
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
    fn arrive(&mut self, wait: Wait) -> Poll<Result<Completion>> {
        while let Some(burst) = self.bursts.front_mut()
            && let Some(flight) = &mut burst.flight
        {
            let started = Instant::now();
            let polled = flight
                .signal
                .poll(&self.kernel.gpu, wait, &mut self.watcher);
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
                self.pace
                    .observe(groups as u32, flight.busy_for..=flight.submitted.elapsed());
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
    fn reach(&self) -> usize {
        self.kernel.layout.batch.pages() - 1
    }
}

impl Burst {
    fn is_last_slice(&self) -> bool {
        self.slice.end == self.download.generation().header.end_group
    }
}

impl Engine for GpuEngine {
    fn start(&mut self, step: &Step) -> Result<()> {
        self.start_ahead(step, &mut |_, _| false)
    }

    fn start_ahead(&mut self, step: &Step, forecast: Forecast) -> Result<()> {
        let foreseen = self.take_up(step);
        let length = self.reach().min(self.confidence) / 2;
        if !foreseen && let Some(download) = self.lay_out(Some(step), 1..length, forecast) {
            let staging = self.staging_for(&download)?;
            self.submit(|engine, encoder| {
                engine.open(Some(step), download, staging, engine.pace.groups(), encoder)
            })?;
        }
        // The next burst is queued as the host turns to this one. A software driver would block
        // until this one is done, so there it is queued once that has arrived.
        let turn = usize::from(!self.kernel.gpu.acts_as_card);
        let only = self.bursts.front().filter(|_| self.bursts.len() == 1);
        let Some(download) = only
            .map(|burst| &burst.download)
            .filter(|it| it.current == turn)
        else {
            return Ok(());
        };
        let (left, groups) = (download.left(), download.generation().header.end_group);
        let end = self.reach().min(left + length);
        if self.pace.generations(groups) > 1
            && let Some(download) = self.lay_out(None, left..end, forecast)
        {
            let staging = self.staging_for(&download)?;
            self.submit(|engine, encoder| engine.open(None, download, staging, u32::MAX, encoder))?;
        }
        Ok(())
    }

    fn is_ahead(&self) -> bool {
        self.bursts.len() > 1 || self.bursts.iter().any(|burst| burst.download.left() > 1)
    }

    fn take_up(&mut self, step: &Step) -> bool {
        self.confidence = self.confidence.min(8 * self.reach()) + 1;
        match self.bursts.front_mut() {
            Some(burst) if burst.download.left() > 1 => burst.download.current += 1,
            _ => {
                let done = self
                    .bursts
                    .pop_front()
                    .filter(|burst| burst.flight.is_none());
                self.staging.extend(done.map(|burst| burst.staging));
            }
        }
        let Some(Burst {
            download, flight, ..
        }) = self.bursts.front_mut()
        else {
            return false;
        };
        let Some(numbers) = download.generation().covers(step) else {
            self.confidence /= 4;
            self.bursts.clear();
            return false;
        };
        download.numbers = numbers;
        if let Some(flight) = flight {
            flight.awaited = Instant::now();
        }
        true
    }

    fn poll(&mut self, wait: Wait) -> Poll<Result<Completion>> {
        let completion = ready!(self.arrive(wait));
        // A caller who waited too soon may still submit.
        if !matches!(completion, Ok(Completion::Done) | Err(Error::Call { .. })) {
            self.bursts.clear();
        }
        // The cap counts the loops of all of a thread's members, so the step is redone with fewer.
        let workgroup = self.kernel.layout.form.workgroup as u32;
        if matches!(completion, Err(Error::LoopCap)) && self.header.members > workgroup {
            self.header.members = (self.header.members / 4).next_multiple_of(workgroup);
            return Poll::Ready(Ok(Completion::Dropped));
        }
        Poll::Ready(completion)
    }

    fn readback(&self) -> &dyn Readback {
        &self.bursts[0].download
    }

    fn set_space(&mut self, space: &Space) {
        buffers::write_space(&self.kernel, &self.buffers.constants, space);
    }

    fn usage(&self) -> Usage {
        let staging = self
            .bursts
            .iter()
            .map(|burst| &burst.staging)
            .chain(&self.staging);
        let extra = staging
            .chain([&self.buffers.constants])
            .map(wgpu::Buffer::size);
        Usage {
            bytes_moved: self.usage.bytes_moved + self.buffers.uploaded,
            memory: self.kernel.layout.bytes() + extra.sum::<u64>(),
            ..self.usage
        }
    }

    fn record(
        &mut self,
        step: &Step,
        forecast: Forecast,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        if self.take_up(step) {
            return Ok(());
        }
        let Some(download) = self.lay_out(Some(step), 1..self.reach(), forecast) else {
            return Ok(());
        };
        let groups = download.generation().header.end_group;
        let staging = self.staging_for(&download)?;
        self.guarded(|engine| {
            engine.open(Some(step), download, staging, u32::MAX, encoder);
            match engine.kernel.propose.as_ref().filter(|_| groups > 0) {
                Some(propose) => engine.dispatch(propose, [(0, groups)], encoder),
                None => engine.close(encoder),
            }
        })?;
        self.usage.dispatches += u64::from(self.kernel.propose.is_some() && groups > 0);
        Ok(())
    }

    fn record_rest(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        self.guarded(|engine| engine.close(encoder))
    }

    fn set_table(&mut self, table: &Table, space: &Space) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        program::check_table(&gpu, table, space.dim(), space.precision)?;
        let constants = gpu.guarded(|| buffers::constants(&self.kernel, space, table.values()));
        self.buffers.constants = constants.map_err(|error| refused(&gpu, "the table", &error))?;
        self.own_group = gpu
            .guarded(|| self.buffers.bind(&self.kernel))
            .map_err(Error::device_lost)?;
        self.header.table_rows = table.rows() as u32;
        self.pace = Pace::new(
            gpu.submission_limit,
            self.kernel.layout.form.members,
            self.most_operations,
            self.header.table_rows,
        );
        Ok(())
    }

    fn set_bind_group(&mut self, group: wgpu::BindGroup) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        let previous = self.second_group.replace(group);
        // wgpu checks a group against the pipeline when a dispatch is encoded.
        let checked = gpu.guarded(|| {
            let mut encoder = gpu.device().create_command_encoder(&Default::default());
            self.dispatch(&self.kernel.generation, [(0, 1)], &mut encoder);
            encoder.finish();
        });
        checked.map_err(|error| {
            self.second_group = previous;
            refused(&gpu, "the bind group", &error)
        })
    }

    fn view(&self, span: Span) -> Vec<PointBuffers> {
        self.buffers.view(&self.kernel.layout, span)
    }

    fn trial_buffers(&self, count: usize) -> Option<PointBuffers> {
        let [positions, values] = self.buffers.exchange.as_ref()?;
        let mut buffers = PointBuffers::new(&self.kernel.layout, count, positions, values);
        buffers.value_stride = self.kernel.layout.told_stride as u32;
        Some(buffers)
    }
}
