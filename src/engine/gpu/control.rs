//! A step's tasks in the form that the shader reads.

use super::layout::Layout;
use super::readback::{REPORT_HEADER_WORDS, TALLY_WORDS, sketch_words};
use crate::algorithm::strategy::Plan;
use crate::engine::Step;

/// Must match `Header` in `shaders/control.wgsl`.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// The workgroups of this submission.
    pub first_group: u32,
    pub end_group: u32,
    pub tasks: u32,
    /// Comes back in the report, to show that the dispatch ran.
    pub stamp: u32,
    /// Always 6: the passes of the loop that detects the driver's cap.
    pub six: u32,
    pub maximize: u32,
    pub table_rows: u32,
}

/// Must match `Task` in `shaders/control.wgsl`.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct DeviceTask {
    first_group: u32,
    variation: u32,
    repair: u32,
    trials: u32,
    given: u32,
    /// Where its trials start among those of the step.
    first_trial: u32,
    key: [u32; 2],
    old_rows: u32,
    new_rows: u32,
    old_cells: u32,
    new_cells: u32,
    /// Where the notes start among its cells.
    notes: u32,
    /// Where its tally and its sketch start in the report.
    pub tally: u32,
    pub sketch: u32,
    pub room: u32,
    cutoff: [u32; 2],
    cutoff_index: u32,
    pub plan: Plan,
}

impl DeviceTask {
    pub fn has_histogram(&self) -> bool {
        (self.plan.threshold_low, self.plan.threshold_high) != (0, 0)
    }
}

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
            let device_task = DeviceTask {
                first_group: self.groups,
                variation: task.variation.map_or(0, |variation| variation as u32),
                repair: task.repair as u32,
                trials: task.trials as u32,
                given: task.given as u32,
                first_trial,
                key: task.stream.words(),
                old_rows: old.0 as u32,
                new_rows: new.0 as u32,
                old_cells: old.1 as u32,
                new_cells: new.1 as u32,
                notes: layout
                    .batch
                    .region(task.old.region)
                    .first_note(layout.constrained) as u32,
                tally: self.report_words as u32,
                sketch: (self.report_words + TALLY_WORDS) as u32,
                room,
                cutoff: [key as u32, (key >> 32) as u32],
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
