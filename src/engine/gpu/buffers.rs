//! The device's buffers, and the transfers into and between them.
//! A step is one generation's work for an engine. Auxiliary values are numbers stored after the
//! scores, such as each individual's F and Cr.

use wgpu::BufferUsages as Usages;

use super::Kernel;
use super::layout::BufferLayout;
use crate::engine::{SearchSpace, Step};

/// What an app needs to draw from a buffer or to copy it.
const EXPOSED: Usages = Usages::STORAGE.union(Usages::VERTEX).union(COPIED);
const COPIED: Usages = Usages::COPY_SRC.union(Usages::COPY_DST);

pub(super) struct Buffers {
    pub control: wgpu::Buffer,
    pub constants: wgpu::Buffer,
    pub scalars: wgpu::Buffer,
    pub report: wgpu::Buffer,
    pub shards: Vec<wgpu::Buffer>,
    /// The trials and the values of ask and tell.
    pub exchange: Option<[wgpu::Buffer; 2]>,
    /// A buffer cannot be copied to itself, so moved rows pass through this one.
    transit: Option<wgpu::Buffer>,
    /// The bytes uploaded since the set-up.
    pub uploaded: u64,
}

impl Buffers {
    pub fn new(kernel: &Kernel, space: &SearchSpace, data: &[f64]) -> Self {
        let (gpu, layout) = (&kernel.gpu, &kernel.layout);
        let shards = layout.segments(0..layout.rows * layout.row_bytes());
        let shards =
            shards.map(|shard| gpu.buffer("rows", shard.rows * layout.row_bytes(), EXPOSED));
        let control_bytes = layout.control_bytes + layout.more_control_bytes;
        Self {
            control: gpu.buffer("control", control_bytes, Usages::STORAGE | COPIED),
            constants: constants(kernel, space, data),
            scalars: gpu.buffer("scalars", layout.scalar_bytes, EXPOSED),
            report: gpu.buffer("report", layout.report_bytes, Usages::STORAGE | COPIED),
            shards: shards.collect(),
            exchange: layout.exchange_bytes.map(|(rows, scalars)| {
                [("trials", rows), ("values", scalars)]
                    .map(|(label, size)| gpu.buffer(label, size, EXPOSED))
            }),
            transit: None,
            uploaded: 0,
        }
    }

    /// Creates bind group 0.
    pub fn bind(&self, kernel: &Kernel) -> wgpu::BindGroup {
        let window = |index: u64| {
            let (size, end) = (kernel.gpu.uniform_window(), self.constants.size());
            self.constants
                .slice(index * size..end.min((index + 1) * size))
        };
        let layout = &kernel.layout;
        let constants = (layout.uniform_data).map_or(self.constants.slice(..), |_| window(0));
        let fixed = [
            self.control.slice(..layout.control_bytes),
            constants,
            self.scalars.slice(..),
            self.report.slice(..),
        ];
        let shards = self.shards.iter().map(|shard| shard.slice(..));
        let overflow = layout.overflow().map(|_| window(1));
        bind(kernel, 0, fixed.into_iter().chain(shards).chain(overflow))
    }

    pub fn write_control(&mut self, kernel: &Kernel, bytes: &[u8]) {
        kernel.gpu.queue().write_buffer(&self.control, 0, bytes);
        self.uploaded += bytes.len() as u64;
    }

    /// Uploads a step's positions, scores and auxiliary values.
    pub fn write_step(&mut self, kernel: &Kernel, step: &Step) {
        let (queue, layout) = (kernel.gpu.queue(), &kernel.layout);
        for (span, values) in &step.row_writes {
            let mut rows = values.chunks(layout.dim);
            for segment in layout.segments(layout.row_range(*span)) {
                let mut bytes = vec![0; (segment.rows * layout.row_bytes()) as usize];
                let padded = bytes.chunks_mut(layout.row_bytes() as usize);
                for (padded, row) in padded.zip(&mut rows) {
                    layout.precision.encode_into(row, padded);
                }
                let offset = segment.first_row * layout.row_bytes();
                queue.write_buffer(&self.shards[segment.shard], offset, &bytes);
                self.uploaded += bytes.len() as u64;
            }
        }
        for (span, values) in &step.scalar_writes {
            let bytes = layout.precision.encode(values.iter().copied());
            queue.write_buffer(&self.scalars, layout.scalar_range(*span).start, &bytes);
            self.uploaded += bytes.len() as u64;
        }
    }

    pub fn record_moves(
        &mut self,
        kernel: &Kernel,
        step: &Step,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        if step.moves.is_empty() {
            return;
        }
        let (layout, size) = (&kernel.layout, kernel.layout.row_bytes());
        let needed = step.moves.len() as u64 * size;
        let transit = self.transit.take().filter(|old| old.size() >= needed);
        let transit = transit.unwrap_or_else(|| kernel.gpu.buffer("transit", needed, COPIED));
        for (index, (source, _)) in (0..).zip(&step.moves) {
            let range = layout.row_range(*source);
            self.copy_rows(layout, range, &transit, index * size, encoder);
        }
        for (index, (_, destination)) in (0..).zip(&step.moves) {
            for segment in layout.segments(layout.row_range(*destination)) {
                let (shard, offset) = (&self.shards[segment.shard], segment.first_row * size);
                encoder.copy_buffer_to_buffer(&transit, index * size, shard, offset, size);
            }
        }
        self.transit = Some(transit);
    }

    /// Copies a [`BufferLayout::row_range`] to `offset` in `destination`.
    pub fn copy_rows(
        &self,
        layout: &BufferLayout,
        range: std::ops::Range<u64>,
        destination: &wgpu::Buffer,
        mut offset: u64,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        for segment in layout.segments(range) {
            let start = segment.first_row * layout.row_bytes();
            let (shard, size) = (
                &self.shards[segment.shard],
                segment.rows * layout.row_bytes(),
            );
            encoder.copy_buffer_to_buffer(shard, start, destination, offset, size);
            offset += size;
        }
    }
}

pub(super) fn bind<'a>(
    kernel: &Kernel,
    group: u32,
    buffers: impl IntoIterator<Item = wgpu::BufferSlice<'a>>,
) -> wgpu::BindGroup {
    let entries = (0..)
        .zip(buffers)
        .map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: buffer.buffer(),
                offset: buffer.offset(),
                size: buffer.size().try_into().ok(),
            }),
        });
    let device = kernel.gpu.device();
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some("adepbx"),
        layout: &kernel.generation.get_bind_group_layout(group),
        entries: &entries.collect::<Vec<_>>(),
    })
}

/// The bounds, followed by a function's constants or a table.
pub(super) fn constants(kernel: &Kernel, space: &SearchSpace, data: &[f64]) -> wgpu::Buffer {
    let layout = &kernel.layout;
    let offset = 7 * layout.row_bytes();
    let bytes = layout.precision.encode(data.iter().copied());
    // A binding must hold at least one element of the array that ends it.
    let size = offset + (bytes.len() as u64 + 1).next_multiple_of(32);
    let usage = layout
        .uniform_data
        .map_or(Usages::STORAGE, |_| Usages::UNIFORM);
    let buffer = kernel.gpu.buffer("constants", size, usage | COPIED);
    write_space(kernel, &buffer, space);
    kernel.gpu.queue().write_buffer(&buffer, offset, &bytes);
    buffer
}

pub(super) fn write_space(kernel: &Kernel, constants: &wgpu::Buffer, space: &SearchSpace) {
    let rows = space.constants(kernel.layout.stride());
    let bytes = space.precision.encode(rows.into_iter().flatten());
    kernel.gpu.queue().write_buffer(constants, 0, &bytes);
}
