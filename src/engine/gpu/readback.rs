//! Bringing a step's report, scalars and rows to the host in one mapped buffer.

use std::ops::Range;

use super::Kernel;
use super::buffers::Buffers;
use super::control::Control;
use super::layout::{GAP, Layout};
use super::wire::{TALLY_WORDS, candidate_words, sketch_words};
use crate::algorithm::ranking::sketch::Sketch;
use crate::algorithm::strategy::Tally;
use crate::engine::{Readback, Span, Step};
use crate::error::{Error, Result};

/// Ranges of a buffer in ascending order, each with its offset in the staging buffer.
#[derive(Default)]
struct Copies(Vec<(Range<u64>, u64)>);

impl Copies {
    /// Places `ranges` from `offset` on, and returns the offset after them.
    fn plan(&mut self, ranges: &mut dyn Iterator<Item = Range<u64>>, mut offset: u64) -> u64 {
        self.0.clear();
        self.0.extend(ranges.map(|range| (range, 0)));
        self.0.sort_unstable_by_key(|(range, _)| range.start);
        self.0.dedup_by(|(next, _), (last, _)| {
            let near = next.start <= last.end + GAP;
            if near {
                last.end = last.end.max(next.end);
            }
            near
        });
        for (range, place) in &mut self.0 {
            *place = offset;
            offset += range.end - range.start;
        }
        offset
    }

    /// The words of the staging buffer that hold `range`.
    fn find(&self, range: Range<u64>) -> Range<usize> {
        let after = self
            .0
            .partition_point(|(copied, _)| copied.start <= range.start);
        let (copied, offset) = &self.0[after - 1];
        let word = |byte: u64| (offset + byte - copied.start) as usize / 4;
        word(range.start)..word(range.end)
    }
}

pub(super) struct Download {
    layout: Layout,
    pub control: Control,
    pub staging: wgpu::Buffer,
    /// The bytes of the staging buffer that the step fills.
    pub size: u64,
    scalars: Copies,
    rows: Copies,
    words: Vec<u32>,
    /// The bytes downloaded so far.
    pub total: u64,
}

fn staging(kernel: &Kernel, size: u64) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    kernel.gpu.buffer("staging", size, usage)
}

impl Download {
    pub fn new(kernel: &Kernel) -> Self {
        let layout = &kernel.layout;
        // Enough for a generation: the report or the scores, and each run's best row.
        let rows = layout.batch.runs.min(1024) as u64 * layout.row_bytes();
        let tallies = (layout.batch.region_count() * TALLY_WORDS * 4) as u64;
        let size = layout.report_bytes.max(layout.scalar_bytes / 2 + tallies) + rows + 2 * GAP;
        Self {
            layout: layout.clone(),
            control: Control::default(),
            staging: staging(
                kernel,
                size.min(kernel.gpu.device().limits().max_buffer_size),
            ),
            size: 0,
            scalars: Copies::default(),
            rows: Copies::default(),
            words: Vec::new(),
            total: 0,
        }
    }

    pub fn report_bytes(&self) -> u64 {
        4 * self.control.report_words as u64
    }

    /// Records the copies to the staging buffer.
    pub fn record(
        &mut self,
        kernel: &Kernel,
        buffers: &Buffers,
        step: &Step,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let (layout, report) = (&self.layout, self.report_bytes());
        let offset = self.scalars.plan(
            &mut step
                .scalar_reads
                .iter()
                .map(|&span| layout.scalar_range(span)),
            report,
        );
        self.size = self.rows.plan(
            &mut step.row_reads.iter().map(|&span| layout.row_range(span)),
            offset,
        );
        if self.size > self.staging.size() {
            self.staging = staging(kernel, self.size);
        }
        encoder.copy_buffer_to_buffer(&buffers.report, 0, &self.staging, 0, report);
        for (range, offset) in &self.scalars.0 {
            let size = range.end - range.start;
            encoder.copy_buffer_to_buffer(
                &buffers.scalars,
                range.start,
                &self.staging,
                *offset,
                size,
            );
        }
        for (range, offset) in &self.rows.0 {
            buffers.copy_rows(layout, range.clone(), &self.staging, *offset, encoder);
        }
    }

    /// Takes the mapped bytes, and checks that the whole dispatch ran as written.
    pub fn collect(&mut self, gpu: &super::Gpu, stamp: u32) -> Result<()> {
        let copied = gpu.guarded(|| {
            let view = self.staging.get_mapped_range(..self.size)?;
            self.words.resize(view.len() / 4, 0);
            bytemuck::cast_slice_mut(&mut self.words).copy_from_slice(&view);
            drop(view);
            self.staging.unmap();
            Ok::<(), wgpu::MapRangeError>(())
        });
        copied
            .map_err(Error::device_lost)?
            .map_err(Error::device_lost)?;
        self.total += self.size;
        if self.control.tasks.is_empty() {
            return Ok(());
        }
        if self.words[1] != 0 {
            return Err(Error::LoopCap);
        }
        let mut tasks = self.control.tasks.iter().enumerate();
        let complete = tasks.all(|(index, task)| self.sum(index, 0) == u64::from(task.plan.size));
        match complete && self.words[0] == stamp {
            true => Ok(()),
            false => Err(Error::device_lost(
                "a dispatch came back without having run to its end",
            )),
        }
    }

    fn sum(&self, task: usize, index: usize) -> u64 {
        join(&self.words[self.control.tasks[task].tally as usize + 2 * index..][..2])
    }
}

/// One or two words, the low one first.
fn join(words: &[u32]) -> u64 {
    words
        .iter()
        .rev()
        .fold(0, |high, &word| high << 32 | u64::from(word))
}

impl Readback for Download {
    fn tally(&self, task: usize) -> Tally {
        Tally {
            evaluated: self.sum(task, 1),
            sums: std::array::from_fn(|index| self.sum(task, 2 + index)),
        }
    }

    fn sketch(&self, task: usize) -> Sketch {
        let (task, precision) = (&self.control.tasks[task], self.layout.precision);
        let (room, width) = (task.room as usize, candidate_words(precision));
        let words = &self.words[task.sketch as usize..]
            [..sketch_words(room, task.has_histogram(), precision)];
        let count = words[0] as usize;
        let (entries, histogram) = words[1..].split_at(room * width);
        let entries = entries
            .chunks_exact(width)
            .take(if count <= room { count } else { 0 });
        Sketch {
            count,
            candidates: entries.map(|entry| (join(&entry[1..]), entry[0])).collect(),
            histogram: histogram.to_vec(),
        }
    }

    fn scalars(&self, span: Span, scalars: &mut Vec<f64>) {
        scalars.clear();
        let words = &self.words[self.scalars.find(self.layout.scalar_range(span))];
        self.layout
            .precision
            .decode(bytemuck::cast_slice(words), scalars);
    }

    fn rows(&self, span: Span) -> Vec<f64> {
        let layout = &self.layout;
        let words = &self.words[self.rows.find(layout.row_range(span))];
        let mut values = Vec::with_capacity(span.len * layout.dim);
        for row in bytemuck::cast_slice(words).chunks_exact(layout.row_bytes() as usize) {
            let numbers = &row[..layout.dim * layout.precision.bytes()];
            layout.precision.decode(numbers, &mut values);
        }
        values
    }
}
