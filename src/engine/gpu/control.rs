//! The steps of one submission in the form that the shader reads.
//! A step is one generation's work for an engine, and a task is one population's part of it. A
//! region is one population's memory on the engine. The lookup is the array of words, such as
//! rankings, that the host sends with a generation.

use super::layout::BufferLayout;
use super::wire::{DeviceTask, Header, REPORT_HEADER_WORDS, TALLY_WORDS, best_words, sketch_words};
use crate::algorithm::common::ranking::sketch::device_key;
use crate::algorithm::common::stream::Stream;
use crate::engine::{Place, Span, Step, Task};

/// What is kept of a submitted task: enough to recognise it, and to find its part of the report.
pub(super) struct Submitted {
    pub old: Place,
    pub new: Place,
    stream: Stream,
    trials: u32,
    slack: f32,
    pub size: u32,
    pub is_varied: bool,
    pub has_histogram: bool,
    /// `tally`, `best`, `sketch` and `capacity` are those of the [`DeviceTask`].
    pub tally: u32,
    pub best: u32,
    pub sketch: u32,
    pub capacity: u32,
}

/// One step, which is one dispatch unless it has no tasks or is split.
pub(super) struct Generation {
    pub tasks: Vec<Submitted>,
    pub row_reads: Vec<Span>,
    pub header: Header,
    /// Where its header, tasks and lookup start in the control buffer.
    pub offset: u32,
}

#[derive(Default)]
pub(super) struct Control {
    pub generations: Vec<Generation>,
    /// The contents of the control buffer.
    pub bytes: Vec<u8>,
    pub report_words: usize,
}

impl Control {
    /// Adds a step. A `speculative` one also reports the best of the generation that it reads.
    pub fn push(
        &mut self,
        step: &Step,
        speculative: bool,
        mut header: Header,
        layout: &BufferLayout,
    ) {
        let good_enough = step
            .good_enough
            .map_or(0, |score| device_key(score, layout.precision));
        (header.good_enough_low, header.good_enough_high) =
            (good_enough as u32, (good_enough >> 32) as u32);
        header.tasks = step.tasks.len() as u32;
        header.report = self.reserve(REPORT_HEADER_WORDS);
        let offset = self.bytes.len().next_multiple_of(layout.alignment);
        let first_task = offset + size_of::<Header>();
        self.bytes.resize(first_task, 0);
        let sample = layout.workload.penalty_sample();
        let mut first_trial = 0;
        let tasks = step.tasks.iter().map(|task| {
            let (old, new) = (layout.start(task.old), layout.start(task.new));
            let (key, index, capacity) = task
                .cutoff
                .map_or((0, 0, 0), |at| (at.key, at.index, at.capacity));
            let [key_low, key_high] = task.stream.words();
            let region = layout.workload.region(task.old.region);
            let mut device_task = DeviceTask {
                first_group: header.end_group,
                variation: task.variation.map_or(0, |variation| variation as u32),
                repair: task.repair as u32,
                trials: task.trials as u32,
                given: task.given as u32,
                first_trial,
                key_low,
                key_high,
                old_rows: old.0 as u32,
                new_rows: new.0 as u32,
                spare_rows: layout.spare_rows(task.old.region) as u32,
                old_scalars: old.1 as u32,
                new_scalars: new.1 as u32,
                first_aux: region.first_aux(layout.constrained) as u32,
                tally: self.reserve(TALLY_WORDS),
                best: 0,
                sketch: 0,
                capacity,
                cutoff_low: key as u32,
                cutoff_high: (key >> 32) as u32,
                cutoff_index: index,
                plan: task.plan,
            };
            if speculative {
                device_task.best = self.reserve(best_words(layout.dim, sample, layout.precision));
            }
            if capacity > 0 {
                let histogram = device_task.has_histogram();
                device_task.sketch =
                    self.reserve(sketch_words(capacity as usize, histogram, layout.precision));
            }
            header.end_group += task.plan.size.div_ceil(header.members);
            first_trial += task.trials as u32;
            self.bytes.extend(bytemuck::bytes_of(&device_task));
            Submitted {
                old: task.old,
                new: task.new,
                stream: task.stream,
                trials: device_task.trials,
                slack: task.plan.slack,
                size: task.plan.size,
                is_varied: task.variation.is_some(),
                has_histogram: device_task.has_histogram(),
                tally: device_task.tally,
                best: device_task.best,
                sketch: device_task.sketch,
                capacity,
            }
        });
        let tasks: Vec<_> = tasks.collect();

        self.bytes[offset..first_task].copy_from_slice(bytemuck::bytes_of(&header));
        if !step.lookup.is_empty() {
            let all_tasks = layout.workload.region_count() * size_of::<DeviceTask>();
            self.bytes.resize(first_task + all_tasks, 0);
            self.bytes
                .extend(bytemuck::cast_slice::<_, u8>(&step.lookup));
        }
        let (row_reads, offset) = (step.row_reads.clone(), offset as u32);
        self.generations.push(Generation {
            tasks,
            row_reads,
            header,
            offset,
        });
    }

    fn reserve(&mut self, words: usize) -> u32 {
        self.report_words += words;
        (self.report_words - words) as u32
    }
}

impl Generation {
    /// The task of a region.
    pub fn find(&self, region: usize) -> Option<usize> {
        let found = self
            .tasks
            .binary_search_by_key(&region, |task| task.old.region);
        found.ok()
    }

    /// If this generation does all that `step` asks for, its index of each of the step's tasks.
    pub fn covers(&self, step: &Step) -> Option<Vec<usize>> {
        let ranks = |span: &Span| {
            let found = self.find(span.place.region);
            found.is_some_and(|number| self.tasks[number].old == span.place)
        };
        // Both lists of reads are in the order of the regions.
        let mut rows = self.row_reads.iter();
        let has_row = |span| rows.any(|read| read == span);
        let reads = step.row_reads.iter().all(has_row)
            && step.best_reads.iter().all(ranks)
            && step.scalar_reads.is_empty();
        let writes = step.row_writes.len() + step.scalar_writes.len() + step.moves.len();
        // A random stream belongs to one generation of one restart, and so determines the plan,
        // except that the host may drop a penalty unforeseen.
        let mut submitted = self.tasks.iter().enumerate();
        let same = |task: &Task| {
            let (number, own) = submitted.find(|(_, own)| own.old == task.old)?;
            let identity = (task.new, task.stream, task.trials as u32, task.plan.slack);
            ((own.new, own.stream, own.trials, own.slack) == identity).then_some(number)
        };
        (reads && writes == 0).then(|| step.tasks.iter().map(same).collect())?
    }
}
