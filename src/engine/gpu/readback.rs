//! Bringing a submission's report, scores, auxiliary values and positions back in one buffer.
//! A step is one generation's work for an engine, and a task is one population's part of it. The
//! report is the buffer of sums and rankings that the shader writes for the host. The loop cap is
//! Mesa's limit of 65 535 loop iterations for each invocation.

use std::mem::offset_of;
use std::ops::Range;
use std::sync::Arc;

use super::buffers::Buffers;
use super::control::{Control, Generation, Submitted};
use super::layout::{BufferLayout, GAP};
use super::wire::{Header, best_words, candidate_words, sketch_words};
use crate::algorithm::common::penalty;
use crate::algorithm::common::ranking::sketch::Sketch;
use crate::algorithm::common::strategy::Tally;
use crate::algorithm::common::stream::Stream;
use crate::engine::{Readback, Span, Step};
use crate::problem::Precision;
use crate::problem::score::{Score, Scores, scalars_per_score};
use crate::support::error::{Error, Result};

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

/// The results of one submission.
pub(super) struct Download {
    layout: Arc<BufferLayout>,
    pub control: Control,
    /// The generation being read. `numbers` has its index of each task of the host's step.
    pub current: usize,
    pub numbers: Vec<usize>,
    /// The bytes of the staging buffer that the download fills.
    pub size: u64,
    scalars: Copies,
    rows: Copies,
    words: Vec<u32>,
}

impl Download {
    /// `asked` is the first generation's step, unless that generation is speculative.
    pub fn new(layout: Arc<BufferLayout>, control: Control, asked: Option<&Step>) -> Self {
        let (mut scalars, mut rows) = (Copies::default(), Copies::default());
        // No later dispatch reports the best of the last generation, so its scores are read.
        let last = control.generations.last();
        let tasks = last.into_iter().flat_map(|last| &last.tasks);
        let ranked = tasks.filter_map(|task| scores_to_rank(&layout, task));
        let spans = ranked.chain(asked.iter().flat_map(|step| &step.scalar_reads).copied());
        let report = 4 * control.report_words as u64;
        let offset = scalars.plan(&mut spans.map(|span| layout.scalar_range(span)), report);
        let spans = control.generations.iter().flat_map(|each| &each.row_reads);
        let spans = spans.chain(asked.iter().flat_map(|step| &step.best_reads));
        let size = rows.plan(&mut spans.map(|&span| layout.row_range(span)), offset);
        Self {
            numbers: (0..asked.map_or(0, |step| step.tasks.len())).collect(),
            layout,
            control,
            current: 0,
            size,
            scalars,
            rows,
            words: Vec::new(),
        }
    }

    pub fn generation(&self) -> &Generation {
        &self.control.generations[self.current]
    }

    /// The generations from the current one on.
    pub fn left(&self) -> usize {
        self.control.generations.len() - self.current
    }

    pub fn record(
        &self,
        buffers: &Buffers,
        staging: &wgpu::Buffer,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        for (range, offset) in &self.scalars.0 {
            let size = range.end - range.start;
            encoder.copy_buffer_to_buffer(&buffers.scalars, range.start, staging, *offset, size);
        }
        for (range, offset) in &self.rows.0 {
            buffers.copy_rows(&self.layout, range.clone(), staging, *offset, encoder);
        }
        // With no dispatch to stamp the report, a copy shows that the commands ran.
        let (source, start, size) = match self.generation().tasks.is_empty() {
            true => (&buffers.control, offset_of!(Header, stamp), 4),
            false => (&buffers.report, 0, 4 * self.control.report_words),
        };
        encoder.copy_buffer_to_buffer(source, start as u64, staging, 0, size as u64);
    }

    /// Copies the results out of the mapped staging buffer, and unmaps it.
    pub fn collect(&mut self, gpu: &super::Gpu, staging: &wgpu::Buffer) -> Result<()> {
        let copied = gpu.scoped(|| {
            let view = staging.get_mapped_range(..self.size)?;
            self.words.resize(view.len() / 4, 0);
            bytemuck::cast_slice_mut(&mut self.words).copy_from_slice(&view);
            drop(view);
            staging.unmap();
            Ok::<(), wgpu::MapRangeError>(())
        });
        copied
            .map_err(Error::device_lost)?
            .map_err(Error::device_lost)
    }

    /// Checks that the current generation ran to its end, without hitting the loop cap.
    pub fn check(&self) -> Result<()> {
        let Generation { tasks, header, .. } = self.generation();
        let report = &self.words[header.report as usize..];
        if !tasks.is_empty() && report[1] != 0 {
            return Err(Error::LoopCap);
        }
        let complete = |task: &Submitted| self.sum(task, 0) == u64::from(task.size);
        // The next generation reports this one's best, so it must have run too.
        let next = self.control.generations.get(self.current + 1);
        let followed =
            next.is_none_or(|next| self.words[next.header.report as usize] == header.stamp);
        match report[0] == header.stamp && followed && tasks.iter().all(complete) {
            true => Ok(()),
            false => Err(Error::device_lost(
                "a submission came back without having run to its end",
            )),
        }
    }

    fn task(&self, task: usize) -> &Submitted {
        &self.generation().tasks[self.numbers[task]]
    }

    /// The same population's task in the next generation, which reports on this one's survivors.
    fn successor(&self, task: usize) -> Option<&Submitted> {
        let next = self.control.generations.get(self.current + 1)?;
        Some(&next.tasks[self.numbers[task]])
    }

    fn sum(&self, task: &Submitted, index: usize) -> u64 {
        join(&self.words[task.tally as usize + 2 * index..][..2])
    }

    /// Number `index` of those that start at word `first`.
    #[inline]
    fn number(&self, first: usize, index: usize) -> f64 {
        match self.layout.precision {
            Precision::F32 => f32::from_bits(self.words[first + index]).into(),
            Precision::F64 => f64::from_bits(join(&self.words[first + 2 * index..][..2])),
        }
    }

    /// Applies `read` to the scores of `span`.
    fn with_scores<T>(&self, span: Span, read: impl FnOnce(Scores) -> T) -> T {
        let mut scalars = Vec::new();
        self.scalars(span, &mut scalars);
        read(Scores::all(&scalars, self.layout.constrained))
    }

    /// Pair `index` of the values and violations that start at word `first`.
    #[inline]
    fn score(&self, first: usize, index: usize) -> Score {
        let [value, violation] = [0, 1].map(|part| self.number(first, 2 * index + part));
        Score { value, violation }
    }
}

/// The survivors' scores, if the host has not asked for them because the device ranks them.
fn scores_to_rank(layout: &BufferLayout, task: &Submitted) -> Option<Span> {
    let count = task.size as usize * scalars_per_score(layout.constrained);
    let is_ranked = layout.workload.device_top_ranks.is_some() && task.is_varied;
    is_ranked.then(|| task.new.span(0, count))
}

/// One or two words, the low one first.
fn join(words: &[u32]) -> u64 {
    let high_first = words.iter().rev();
    high_first.fold(0, |high, &word| high << 32 | u64::from(word))
}

impl Readback for Download {
    fn tally(&self, task: usize) -> Tally {
        let task = self.task(task);
        Tally {
            evaluated: self.sum(task, 1),
            sums: std::array::from_fn(|index| self.sum(task, 2 + index)),
        }
    }

    fn best(&self, task: usize) -> Option<(u32, Score)> {
        let span = scores_to_rank(&self.layout, self.task(task))?;
        if let Some(next) = self.successor(task) {
            let first = next.best as usize;
            return Some((self.words[first], self.score(first + 1, 0)));
        }
        Some(self.with_scores(span, |scores| scores.best()))
    }

    fn penalty_sample(&self, task: usize, stream: Stream) -> Vec<Score> {
        let (own, size) = (self.task(task), self.task(task).size as usize);
        let Some(next) = self.successor(task) else {
            return self.with_scores(own.new.span(0, 2 * size), |all| {
                penalty::sample(all, stream)
            });
        };
        let first = next.best as usize + best_words(self.layout.dim, 0, self.layout.precision);
        let places = 0..size.min(penalty::SAMPLE);
        places.map(|place| self.score(first, place)).collect()
    }

    fn sketch(&self, task: usize) -> Sketch {
        let (task, precision) = (self.task(task), self.layout.precision);
        let (capacity, width) = (task.capacity as usize, candidate_words(precision));
        let words = &self.words[task.sketch as usize..]
            [..sketch_words(capacity, task.has_histogram, precision)];
        let count = words[0] as usize;
        let (entries, histogram) = words[1..].split_at(capacity * width);
        let entries = entries
            .chunks_exact(width)
            .take(if count <= capacity { count } else { 0 });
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
        let (layout, generation) = (&self.layout, self.generation());
        if let Some(number) = generation.find(span.place.region)
            && let task @ Submitted { best: 1.., .. } = &generation.tasks[number]
            && span == task.old.span(self.words[task.best as usize] as usize, 1)
        {
            let gene = |index| self.number(task.best as usize + 1, 2 + index);
            return (0..layout.dim).map(gene).collect();
        }
        let words = &self.words[self.rows.find(layout.row_range(span))];
        let mut values = Vec::with_capacity(span.len * layout.dim);
        for row in bytemuck::cast_slice(words).chunks_exact(layout.row_bytes() as usize) {
            let numbers = &row[..layout.dim * layout.precision.bytes()];
            layout.precision.decode(numbers, &mut values);
        }
        values
    }
}
