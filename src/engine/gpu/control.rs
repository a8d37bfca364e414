//! A step's tasks in the form that the shader reads.

use super::layout::Layout;
use super::wire::{DeviceTask, REPORT_HEADER_WORDS, TALLY_WORDS, sketch_words};
use crate::engine::Step;

/// The tasks of the step in flight.
#[derive(Default)]
pub(super) struct Control {
    pub tasks: Vec<DeviceTask>,
    pub groups: u32,
    pub report_words: usize,
}

impl Control {
    /// Lays out `step` for workgroups of `members` individuals.
    pub fn fill(&mut self, step: &Step, layout: &Layout, members: u32) {
        self.tasks.clear();
        self.groups = 0;
        self.report_words = REPORT_HEADER_WORDS;
        let mut first_trial = 0;
        for task in &step.tasks {
            let (old, new) = (layout.start(task.old), layout.start(task.destination()));
            let (key, index, room) = task
                .cutoff
                .map_or((0, 0, 0), |at| (at.key, at.index, at.room));
            let [key_low, key_high] = task.stream.words();
            let device_task = DeviceTask {
                first_group: self.groups,
                variation: task.variation.map_or(0, |variation| variation as u32),
                repair: task.repair as u32,
                trials: task.trials as u32,
                given: task.given as u32,
                first_trial,
                key_low,
                key_high,
                old_rows: old.0 as u32,
                new_rows: new.0 as u32,
                old_scalars: old.1 as u32,
                new_scalars: new.1 as u32,
                notes: layout
                    .batch
                    .region(task.old.region)
                    .first_note(layout.constrained) as u32,
                tally: self.report_words as u32,
                sketch: (self.report_words + TALLY_WORDS) as u32,
                room,
                cutoff_low: key as u32,
                cutoff_high: (key >> 32) as u32,
                cutoff_index: index,
                plan: task.plan,
            };
            self.groups += task.plan.size.div_ceil(members);
            self.report_words += TALLY_WORDS;
            if room > 0 {
                let histogram = device_task.has_histogram();
                self.report_words += sketch_words(room as usize, histogram, layout.precision);
            }
            first_trial += task.trials as u32;
            self.tasks.push(device_task);
        }
    }
}
