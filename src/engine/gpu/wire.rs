//! The structs that the host and the shader share. A test checks that their layouts agree.
//! A step is one generation's work for an engine, and a task is one population's part of it. A
//! population's scalars are its scores, then its auxiliary values (such as each F and Cr). The
//! report is the buffer of sums and rankings that the shader writes for the host. A sketch is a
//! summary of a large population's scores, enough to rank it.

use crate::algorithm::common::ranking::sketch;
use crate::algorithm::common::strategy::Plan;
use crate::problem::Precision;

/// The bindings before the rows: control, constants, scalars and report.
pub(super) const FIXED_BINDINGS: u32 = 4;

/// The stamp and the loop-cap flag, as in `shaders/tally.wgsl`.
pub(super) const REPORT_HEADER_WORDS: usize = 2;
/// A task's tally: two counts and four sums for parameter adaptation, of two words each.
pub(super) const TALLY_WORDS: usize = 12;

/// Twin: `Header` in `shaders/control.wgsl`.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// This submission runs the workgroups `first_group..end_group`.
    pub first_group: u32,
    pub end_group: u32,
    pub tasks: u32,
    /// Comes back in the report, to show that the dispatch ran.
    pub stamp: u32,
    /// Always 6: a value that the shader compiler cannot fold. See `check_loop_cap` and `lowest`.
    pub six: u32,
    pub maximize: u32,
    pub table_rows: u32,
    /// The individuals of a workgroup.
    pub members: u32,
    /// Where this generation's part of the report starts.
    pub report: u32,
    /// The target's key: a population that reaches it evaluates no more. Zero is below every key.
    pub good_enough_low: u32,
    pub good_enough_high: u32,
}

/// Twin: `Task` in `shaders/control.wgsl`.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct DeviceTask {
    pub first_group: u32,
    pub variation: u32,
    pub repair: u32,
    pub trials: u32,
    pub given: u32,
    /// Where its trials start among those of the step.
    pub first_trial: u32,
    pub key_low: u32,
    pub key_high: u32,
    pub old_rows: u32,
    pub new_rows: u32,
    /// The first row of its transposed trials.
    pub spare_rows: u32,
    pub old_scalars: u32,
    pub new_scalars: u32,
    /// Where the auxiliary values start among its scalars.
    pub first_aux: u32,
    /// Where the task's tally (its counts and sums) starts in the report.
    pub tally: u32,
    /// Where the old generation's best starts in the report.
    pub best: u32,
    /// Where the task's sketch starts in the report.
    pub sketch: u32,
    pub capacity: u32,
    pub cutoff_low: u32,
    pub cutoff_high: u32,
    pub cutoff_index: u32,
    pub plan: Plan,
}

impl DeviceTask {
    pub fn has_histogram(&self) -> bool {
        (self.plan.threshold_low, self.plan.threshold_high) != (0, 0)
    }
}

/// The index, the value, the violation, the row and `sample` more scores, as in
/// `shaders/ranking/device.wgsl`.
pub(super) fn best_words(dim: usize, sample: usize, precision: Precision) -> usize {
    1 + (2 + dim + 2 * sample) * precision.bytes() / 4
}

/// The count, the candidates and the histogram, as in `shaders/ranking/host.wgsl`.
pub(super) fn sketch_words(capacity: usize, histogram: bool, precision: Precision) -> usize {
    1 + capacity * candidate_words(precision) + usize::from(histogram) * sketch::bins(precision)
}

pub(super) fn candidate_words(precision: Precision) -> usize {
    1 + precision.bytes() / 4
}
