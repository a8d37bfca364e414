//! The GPU engine: its set-up, and which burst answers which step.
//!
//! Given a forecast, one submission holds a *burst* of speculative steps, and a second is queued
//! behind it. The host still plans each step in turn, and one that matches the forecast is answered
//! from its burst. Every generation writes its own page, so a misprediction spoils nothing.
//! A step is one generation's work for an engine. A page is the memory of one generation of a
//! population.

mod bursts;

use std::collections::VecDeque;
use std::task::{Poll, ready};

use super::buffers::{self, Buffers};
use super::signal::Signal;
use super::watchdog::Watchdog;
use super::wire::Header;
use super::{Kernel, PointBuffers, Program, program};
use crate::engine::{Completion, Engine, Forecast, Readback, SearchSpace, Span, Step, Usage, Wait};
use crate::problem::Goal;
use crate::support::error::{Error, Result};
use crate::support::platform::{IN_BROWSER, Instant, Watcher};
use crate::table::Table;
use bursts::Burst;

pub(crate) struct GpuEngine {
    kernel: Kernel,
    buffers: Buffers,
    /// Bind group 0: the engine's own buffers.
    own_group: wgpu::BindGroup,
    /// Bind group 1: the user's, or that of ask and tell.
    second_group: Option<wgpu::BindGroup>,
    /// What the headers of all generations have in common.
    header: Header,
    /// The first burst holds the current step.
    bursts: VecDeque<Burst>,
    /// Staging buffers that are free.
    staging: Vec<wgpu::Buffer>,
    /// The most steps to run speculatively. It grows by one with each step and is quartered by a
    /// misprediction, which bounds the wasted work.
    lookahead: usize,
    watchdog: Watchdog,
    most_operations: u64,
    watcher: Watcher,
    usage: Usage,
}

impl GpuEngine {
    pub fn new(kernel: Kernel, program: &Program, space: &SearchSpace) -> Result<Self> {
        let gpu = &program.gpu;
        let table = program.table.as_ref();
        let data = table.map_or(&program.constants[..], Table::values);
        let table_rows = table.map_or(0, Table::rows) as u32;
        let (members, most_operations) = (kernel.layout.form.members, program.most_operations);
        let mut engine = gpu.make("the buffers", || {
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
                lookahead: usize::MAX,
                watchdog: Watchdog::new(gpu.submission_limit, members, most_operations, table_rows),
                most_operations,
                watcher: Watcher::default(),
                usage: Usage::default(),
                buffers,
                kernel,
            }
        })?;
        engine.warm_up()?;
        Ok(engine)
    }

    /// Drivers finish compiling, and wgpu clears the buffers, at the first dispatch. This one has
    /// no work, and keeps that cost out of the first generation.
    fn warm_up(&mut self) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        let (sender, mut signal) = Signal::new();
        let submission = gpu.make("the bindings", || {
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
        })?;
        signal.submission = Some(submission);
        if IN_BROWSER {
            gpu.pending_errors
                .add_to_set_up("the bindings", signal.arrival());
            return Ok(());
        }
        match signal.poll(&gpu, Wait::Block, &mut self.watcher) {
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
        let limits = self.kernel.gpu.device().limits();
        let widest = limits.max_compute_workgroups_per_dimension;
        for (offset, groups) in dispatches {
            let rows = groups.div_ceil(widest);
            pass.set_bind_group(0, &self.own_group, &[offset]);
            pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
        }
    }
}

impl Engine for GpuEngine {
    fn poll_set_up(&mut self, wait: Wait) -> Poll<Result<()>> {
        self.kernel.gpu.poll_set_up(wait)
    }

    fn start(&mut self, step: &Step) -> Result<()> {
        self.start_ahead(step, &mut |_, _| false)
    }

    fn start_ahead(&mut self, step: &Step, forecast: Forecast) -> Result<()> {
        let speculative = self.use_forecast(step);
        let length = self.max_in_flight().min(self.lookahead) / 2;
        if !speculative && let Some(download) = self.prepare_burst(Some(step), 1..length, forecast)
        {
            let staging = self.staging_for(&download)?;
            self.submit(|engine, encoder| {
                engine.record_uploads(
                    Some(step),
                    download,
                    staging,
                    engine.watchdog.groups(),
                    encoder,
                )
            })?;
        }
        // The next burst is queued when the host starts on this one. A software driver would block
        // until this one is done, so there the next is queued one step later.
        let turn = usize::from(!self.kernel.gpu.acts_as_hardware);
        let only = self.bursts.front().filter(|_| self.bursts.len() == 1);
        let Some(download) = only
            .map(|burst| &burst.download)
            .filter(|it| it.current == turn)
        else {
            return Ok(());
        };
        let (left, groups) = (download.left(), download.generation().header.end_group);
        let end = self.max_in_flight().min(left + length);
        if self.watchdog.generations(groups) > 1
            && let Some(download) = self.prepare_burst(None, left..end, forecast)
        {
            let staging = self.staging_for(&download)?;
            self.submit(|engine, encoder| {
                engine.record_uploads(None, download, staging, u32::MAX, encoder)
            })?;
        }
        Ok(())
    }

    fn is_ahead(&self) -> bool {
        self.bursts.len() > 1 || self.bursts.iter().any(|burst| burst.download.left() > 1)
    }

    fn use_forecast(&mut self, step: &Step) -> bool {
        self.lookahead = self.lookahead.min(8 * self.max_in_flight()) + 1;
        match self.bursts.front_mut() {
            Some(burst) if burst.download.left() > 1 => burst.download.current += 1,
            _ => {
                let done = self.bursts.pop_front();
                let done = done.filter(|burst| burst.flight.is_none());
                self.staging.extend(done.map(|burst| burst.staging));
            }
        }
        let Some(burst) = self.bursts.front_mut() else {
            return false;
        };
        let Some(numbers) = burst.download.generation().covers(step) else {
            self.lookahead /= 4;
            self.bursts.clear();
            return false;
        };
        burst.download.numbers = numbers;
        if let Some(flight) = &mut burst.flight {
            flight.awaited = Instant::now();
        }
        true
    }

    fn poll(&mut self, wait: Wait) -> Poll<Result<Completion>> {
        let completion = ready!(self.poll_burst(wait));
        // A caller who waited before submitting its encoder may still submit it.
        if !matches!(completion, Ok(Completion::Done) | Err(Error::Call { .. })) {
            self.bursts.clear();
        }
        // Mesa's cap on loop iterations counts all of an invocation's individuals, so the step is
        // redone with fewer.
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

    fn set_space(&mut self, space: &SearchSpace) {
        buffers::write_space(&self.kernel, &self.buffers.constants, space);
    }

    fn usage(&self) -> Usage {
        let in_use = self.bursts.iter().map(|burst| &burst.staging);
        let extra = in_use.chain(&self.staging).chain([&self.buffers.constants]);
        let extra = extra.map(wgpu::Buffer::size);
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
        if self.use_forecast(step) {
            return Ok(());
        }
        let Some(download) = self.prepare_burst(Some(step), 1..self.max_in_flight(), forecast)
        else {
            return Ok(());
        };
        let groups = download.generation().header.end_group;
        let staging = self.staging_for(&download)?;
        self.scoped(|engine| {
            engine.record_uploads(Some(step), download, staging, u32::MAX, encoder);
            match engine.kernel.propose.as_ref().filter(|_| groups > 0) {
                Some(propose) => engine.dispatch(propose, [(0, groups)], encoder),
                None => engine.record_dispatches(encoder),
            }
        })?;
        self.usage.dispatches += u64::from(self.kernel.propose.is_some() && groups > 0);
        Ok(())
    }

    fn record_selection(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        self.scoped(|engine| engine.record_dispatches(encoder))
    }

    fn set_table(&mut self, table: &Table, space: &SearchSpace) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        program::check_table(&gpu, table, space.dim(), space.precision)?;
        gpu.pending_errors.forget("the table");
        let constants = || buffers::constants(&self.kernel, space, table.values());
        self.buffers.constants = gpu.make("the table", constants)?;
        self.own_group = gpu
            .scoped(|| self.buffers.bind(&self.kernel))
            .map_err(Error::device_lost)?;
        self.header.table_rows = table.rows() as u32;
        let (members, rows) = (self.kernel.layout.form.members, self.header.table_rows);
        self.watchdog = Watchdog::new(gpu.submission_limit, members, self.most_operations, rows);
        Ok(())
    }

    fn set_bind_group(&mut self, group: wgpu::BindGroup) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        let previous = self.second_group.replace(group);
        gpu.pending_errors.forget("the bind group");
        // wgpu checks a group against the pipeline when a dispatch is encoded.
        let checked = gpu.make("the bind group", || {
            let mut encoder = gpu.device().create_command_encoder(&Default::default());
            self.dispatch(&self.kernel.generation, [(0, 1)], &mut encoder);
            encoder.finish();
        });
        checked.inspect_err(|_| self.second_group = previous)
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
