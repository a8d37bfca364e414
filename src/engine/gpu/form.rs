//! The form: how a workgroup's invocations share its individuals. No result depends on it.

use super::Program;
use crate::algorithm::{TRY_SIZE, Variation};
use crate::engine::{SearchSpace, Workload};

/// The most individuals of a population that a dispatch ranks. Every workgroup reads every score,
/// so the work grows as N², and above this size sketches cost less.
pub(crate) const MAX_RANKED: usize = 16_384;
/// The most scores that one invocation reads in a pass of the ranking, which keeps the longest
/// radix selection within Mesa's cap on loop iterations.
const SCORES_PER_INVOCATION: usize = 512;
/// Above this size, ranking takes a workgroup longer than evolving its individuals does.
const RANKING_DOMINATES: usize = 4096;
/// The most top ranks that a dispatch sorts.
pub(crate) const MAX_TOP_RANKS: usize = 192;

/// The largest population that is ranked by comparing every pair.
const PAIRWISE: usize = 128;

/// The workgroups to occupy, on a hardware and a software GPU, before any takes more individuals.
const SPREAD: [usize; 2] = [128, 8];

/// Where a trial is stored until selection. Each has a file in `shaders/form`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TrialStorage {
    Registers,
    Shared,
    Transposed,
    InPlace,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub storage: TrialStorage,
    pub workgroup: usize,
    /// The most individuals of a workgroup.
    pub members: usize,
    /// The invocations that share a row.
    pub row_lanes: usize,
    /// The chunks (vec4s) of each trial that are made at a time.
    pub tile: usize,
}

/// The sizes of a ranking's arrays: a power of two of individuals, and whether all are listed.
pub(super) fn ranked(workload: &Workload) -> (usize, bool) {
    let capacity = workload.largest().next_power_of_two().clamp(32, MAX_RANKED);
    (capacity, capacity <= PAIRWISE)
}

impl Form {
    /// The best form that the device has the workgroup memory for.
    pub fn choose(
        program: &Program,
        workload: &Workload,
        space: &SearchSpace,
    ) -> Result<Self, String> {
        let limits = program.gpu.device().limits();
        let limit = limits.max_compute_workgroup_storage_size;
        // More workgroup memory than this would lower a GPU's occupancy too far.
        let capacity = (limit as usize).min(32 << 10);
        let mut forms = Self::candidates(program, workload, space).into_iter();
        let form = forms.find(|form| form.bytes(program, workload, space) <= capacity);
        form.ok_or(format!(
            "it needs more than this device's {limit} bytes of workgroup memory"
        ))
    }

    fn candidates(program: &Program, workload: &Workload, space: &SearchSpace) -> Vec<Self> {
        let (chunks, largest) = (space.dim().div_ceil(4), workload.largest());
        let (software, most) = (!program.gpu.acts_as_hardware, program.max_workgroup());
        let ranks_many = workload.device_top_ranks.is_some() && largest >= 1024;
        let row_lanes = match software {
            true if program.team == 1 => 1,
            true => chunks.div_ceil(8),
            false => chunks.min(32).max(chunks.div_ceil(8)),
        };
        let row_lanes = row_lanes.next_power_of_two().max(program.team).min(most);
        // Each workgroup repeats the ranking, which favours large ones. Small ones idle less.
        let workgroup = match largest.saturating_mul(row_lanes) {
            ..=32 => 32,
            2048.. if software => 256,
            _ if ranks_many => 256,
            _ => 64,
        };
        let workgroup = workgroup.max(row_lanes).min(most);
        let individuals = workload.total(|region| region.individuals) as usize;
        let spread =
            (individuals / SPREAD[usize::from(software)]).clamp(1, largest.next_power_of_two());
        let form = |storage, workgroup: usize, row_lanes: usize, tile| {
            let at_once = workgroup / row_lanes;
            let members = match program.team > 1 || program.external {
                true => at_once,
                false => (1 << spread.ilog2()).clamp(at_once, workgroup),
            };
            Self {
                storage,
                workgroup,
                members,
                row_lanes,
                tile,
            }
        };
        if program.external {
            return vec![form(TrialStorage::InPlace, workgroup, row_lanes, chunks)];
        }
        if software && row_lanes == 1 && program.is_short {
            let mut form = form(TrialStorage::Registers, workgroup, 1, chunks);
            form.members = workgroup;
            if workload.device_top_ranks.is_some() {
                let share = individuals
                    .div_ceil(rayon::current_num_threads())
                    .min(largest);
                form.workgroup = most.min(8.max(ranked(workload).0 / SCORES_PER_INVOCATION));
                form.members = share
                    .next_multiple_of(form.workgroup)
                    .min(256 * form.workgroup);
            }
            return vec![form];
        }
        // In software every invocation runs all of the radix selection: a round trip costs less.
        if software && workload.device_top_ranks.is_some() && !ranked(workload).1 {
            return Vec::new();
        }
        if software && row_lanes == 1 {
            let workgroup = workgroup.min(if largest < 256 { 16 } else { 64 });
            return vec![form(TrialStorage::InPlace, workgroup, 1, chunks)];
        }
        let narrower = std::iter::successors(Some(workgroup), |size| Some(size / 2));
        let narrower = narrower.take_while(|&size| size >= row_lanes.max(workgroup.min(32)));
        let mut forms: Vec<_> = narrower
            .map(|size| form(TrialStorage::Shared, size, row_lanes, chunks))
            .collect();
        // To save memory, such a workgroup gives up individuals before it gives up invocations.
        if ranks_many && largest > RANKING_DOMINATES {
            let mut fewer = forms[0];
            for place in 1..=(fewer.members * row_lanes / workgroup).ilog2() {
                fewer.members /= 2;
                forms.insert(place as usize, fewer);
            }
        }
        // One cache line of each row at a time.
        let line = 32 / space.precision.bytes();
        forms.push(match program.team {
            1 => form(TrialStorage::Transposed, most.min(64), line, line),
            _ => form(TrialStorage::InPlace, workgroup, row_lanes, chunks),
        });
        if program.team == 1 {
            forms.push(form(TrialStorage::Transposed, 32, line, line));
        }
        forms
    }

    /// An upper bound on the workgroup memory that the shader declares.
    fn bytes(&self, program: &Program, workload: &Workload, space: &SearchSpace) -> usize {
        let real = space.precision.bytes();
        let ranking = workload.device_top_ranks.map_or(0, |top| {
            let (ranked, lists_all) = ranked(workload);
            let listed = 64 + if lists_all { ranked } else { top + 64 };
            let words = top + workload.penalty_sample() + ranked / 16 + ranked / 512;
            3 * real * listed + 4 * words + 8 * real + 2280
        });
        let shares = if program.team > 1 { self.workgroup } else { 1 };
        let coevolution = self.members * (40 + 2 * real) + 4 * real * shares;
        let form = match self.storage {
            TrialStorage::Registers => 0,
            TrialStorage::InPlace => coevolution,
            _ => coevolution + 4 * real * self.members * (self.tile | 1),
        };
        let has_tries = workload.variations.contains(&Variation::Tries);
        let tries = usize::from(has_tries) * 4 * (self.members + 2 * TRY_SIZE);
        // The 400 bytes are for the sums of `shaders/tally.wgsl`, and each variable's padding.
        ranking + tries + form + 400
    }
}
