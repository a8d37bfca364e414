//! Encodes steps, submits them, and sees them home.

use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use super::buffers::{self, Buffers};
use super::kernel::refused;
use super::pace::Pace;
use super::readback::Download;
use super::signal::{Signal, Watcher};
use super::wire::Header;
use super::{Kernel, PointBuffers, Program, program};
use crate::engine::{Completion, Engine, Readback, Space, Span, Step, Usage, Wait};
use crate::error::{Error, Result};
use crate::problem::{Goal, Table};

pub(crate) struct GpuEngine {
    kernel: Kernel,
    buffers: Buffers,
    /// Group 0, and the user's or that of ask and tell.
    own_group: wgpu::BindGroup,
    second_group: Option<wgpu::BindGroup>,
    header: Header,
    download: Download,
    pace: Pace,
    /// The submission in flight, and when it was made.
    flight: Option<(Signal, Instant)>,
    /// How long it is known to have been running.
    busy_for: Duration,
    watcher: Option<Watcher>,
    dispatches: u64,
    waited: Duration,
}

impl GpuEngine {
    pub fn new(kernel: Kernel, program: &Program, space: &Space) -> Result<Self> {
        let gpu = &program.gpu;
        let data = program
            .table
            .as_ref()
            .map_or(&program.constants[..], Table::values);
        let table_rows = program.table.as_ref().map_or(0, Table::rows) as u32;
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
                    ..Header::default()
                },
                download: Download::new(&kernel),
                pace: Pace::new(gpu.submission_limit, kernel.members, table_rows),
                flight: None,
                busy_for: Duration::ZERO,
                watcher: None,
                dispatches: 0,
                waited: Duration::ZERO,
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
                .write_control(&self.kernel, 0, bytemuck::bytes_of(&header));
            let mut encoder = gpu.device().create_command_encoder(&Default::default());
            for pipeline in self.kernel.propose.iter().chain([&self.kernel.generation]) {
                self.dispatch(pipeline, 1, &mut encoder);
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

    fn dispatch(
        &self,
        pipeline: &wgpu::ComputePipeline,
        groups: u32,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("adepbx generation"),
            timestamp_writes: None,
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.own_group, &[]);
        if let Some(group) = &self.second_group {
            pass.set_bind_group(1, group, &[]);
        }
        let widest = self
            .kernel
            .gpu
            .device()
            .limits()
            .max_compute_workgroups_per_dimension;
        let rows = groups.div_ceil(widest);
        pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
    }

    /// Records everything that comes before a step's dispatch.
    fn open(&mut self, step: &Step, encoder: &mut wgpu::CommandEncoder) {
        self.download
            .control
            .fill(step, &self.kernel.layout, self.kernel.members);
        self.header.tasks = step.tasks.len() as u32;
        self.header.stamp = self.header.stamp % u32::MAX + 1;
        self.header.end_group = 0;
        self.buffers
            .write_step(&self.kernel, step, &self.download.control.tasks);
        self.buffers.record_moves(&self.kernel, step, encoder);
        encoder.clear_buffer(&self.buffers.report, 0, Some(self.download.report_bytes()));
    }

    /// Moves the header on to the next `most` workgroups, and returns how many there are.
    fn advance(&mut self, most: u32) -> u32 {
        let groups = most.min(self.download.control.groups - self.header.end_group);
        self.header.first_group = self.header.end_group;
        self.header.end_group += groups;
        if groups > 0 {
            self.buffers
                .write_control(&self.kernel, 0, bytemuck::bytes_of(&self.header));
            self.dispatches += 1;
        }
        groups
    }

    fn is_last_slice(&self) -> bool {
        self.header.end_group == self.download.control.groups
    }

    /// Records the next `most` workgroups and, after the last of them, the readback.
    fn close(&mut self, step: &Step, most: u32, encoder: &mut wgpu::CommandEncoder) -> Signal {
        let groups = self.advance(most);
        if groups > 0 {
            self.dispatch(&self.kernel.generation, groups, encoder);
        }
        let (sender, signal) = Signal::new();
        if self.is_last_slice() {
            self.download
                .record(&self.kernel, &self.buffers, step, encoder);
            let (staging, bytes) = (&self.download.staging, ..self.download.size);
            let send = move |outcome| drop(sender.send(outcome));
            encoder.map_buffer_on_submit(staging, wgpu::MapMode::Read, bytes, send);
        } else {
            encoder.on_submitted_work_done(move || drop(sender.send(Ok(()))));
        }
        signal
    }

    fn submit(&mut self, step: &Step, first: bool) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        let submitted = gpu.guarded(|| {
            let mut encoder = gpu.device().create_command_encoder(&Default::default());
            if first {
                self.open(step, &mut encoder);
            }
            let mut signal = self.close(step, self.pace.groups(), &mut encoder);
            let commands = encoder.finish();
            // A software driver may do the work inside this call.
            let started = Instant::now();
            signal.submission = Some(gpu.queue().submit([commands]));
            (signal, started)
        });
        self.flight = Some(submitted.map_err(Error::device_lost)?);
        Ok(())
    }
}

impl Engine for GpuEngine {
    fn start(&mut self, step: &Step) -> Result<()> {
        self.submit(step, true)
    }

    fn poll(&mut self, step: &Step, wait: Wait) -> Poll<Result<Completion>> {
        while let Some((signal, submitted)) = &mut self.flight {
            let started = Instant::now();
            let polled = signal.poll(&self.kernel.gpu, wait, &mut self.watcher);
            self.waited += started.elapsed();
            if polled.is_pending() || matches!(wait, Wait::Block) {
                self.busy_for = submitted.elapsed();
            }
            let called = ready!(polled)?;
            // A future is woken on time, but a frame loop may come back long after the work ended.
            let (elapsed, least) = (submitted.elapsed(), std::mem::take(&mut self.busy_for));
            let took = if matches!(wait, Wait::Wake(_)) {
                elapsed
            } else {
                least
            }..=elapsed;
            let own = signal.submission.is_some();
            self.flight = None;
            match (called, own) {
                (false, false) => return Poll::Ready(Ok(Completion::Dropped)),
                (false, true) => {
                    return Poll::Ready(Err(Error::device_lost("it dropped a submission")));
                }
                _ if self.header.tasks == 0 => {}
                _ => self
                    .pace
                    .observe(self.header.end_group - self.header.first_group, took),
            }
            match self.is_last_slice() {
                true => self.download.collect(&self.kernel.gpu, self.header.stamp)?,
                false => self.submit(step, false)?,
            }
        }
        Poll::Ready(Ok(Completion::Done))
    }

    fn readback(&self) -> &dyn Readback {
        &self.download
    }

    fn set_space(&mut self, space: &Space) {
        buffers::write_space(&self.kernel, &self.buffers.constants, space);
    }

    fn usage(&self) -> Usage {
        let extra = self.download.staging.size() + self.buffers.constants.size();
        Usage {
            dispatches: self.dispatches,
            device_time: self.waited,
            bytes_moved: self.buffers.uploaded + self.download.total,
            memory: self.kernel.layout.bytes() + extra,
        }
    }

    fn record(&mut self, step: &Step, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        gpu.guarded(|| self.open(step, encoder))
            .map_err(Error::device_lost)?;
        match self
            .kernel
            .propose
            .as_ref()
            .filter(|_| !step.tasks.is_empty())
        {
            Some(propose) => {
                // Both halves cover every workgroup, so the header is wound back for the second.
                let (groups, propose) = (self.download.control.groups, propose.clone());
                self.advance(groups);
                self.header.end_group = 0;
                self.dispatch(&propose, groups, encoder);
                Ok(())
            }
            None => self.record_rest(step, encoder),
        }
    }

    fn record_rest(&mut self, step: &Step, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        let gpu = self.kernel.gpu.clone();
        let signal = gpu.guarded(|| self.close(step, u32::MAX, encoder));
        self.flight = Some((signal.map_err(Error::device_lost)?, Instant::now()));
        Ok(())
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
            self.kernel.members,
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
            self.dispatch(&self.kernel.generation, 1, &mut encoder);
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
        Some(PointBuffers::new(
            &self.kernel.layout,
            count,
            positions,
            values,
        ))
    }
}
