//! How a workgroup's threads share its individuals. No result depends on it.

use super::Program;
use crate::engine::{Batch, Space};

/// The most individuals that a dispatch ranks, and the longest head that it sorts.
pub(crate) const MAX_RANKED: usize = 4096;
pub(crate) const MAX_HEAD: usize = 192;

/// Up to so many individuals are ranked by comparing every pair.
const PAIRWISE: usize = 128;

/// A batch is spread over so many workgroups, on a card and on a CPU, before any grows fuller.
const SPREAD: [usize; 2] = [128, 8];

/// Where a trial lies until it is judged. Each has a file in `shaders/form`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Home {
    Registers,
    Shared,
    Transposed,
    InPlace,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub home: Home,
    pub workgroup: usize,
    /// The most individuals of a workgroup.
    pub members: usize,
    /// The threads that share a row.
    pub row_lanes: usize,
    /// The chunks of each trial that are made at a time.
    pub tile: usize,
}

/// The sizes of a ranking's arrays: a power of two of individuals, and whether all are listed.
pub(super) fn ranked(batch: &Batch) -> (usize, bool) {
    let room = batch.largest().next_power_of_two().clamp(32, MAX_RANKED);
    (room, room <= PAIRWISE)
}

impl Form {
    /// The best form that the device has the workgroup memory for.
    pub fn choose(program: &Program, batch: &Batch, space: &Space) -> Result<Self, String> {
        let limit = program
            .gpu
            .device()
            .limits()
            .max_compute_workgroup_storage_size;
        // More than this would leave a card room for too few workgroups at once.
        let room = (limit as usize).min(32 << 10);
        let mut forms = Self::candidates(program, batch, space).into_iter();
        let form = forms.find(|form| form.bytes(program, batch, space) <= room);
        form.ok_or(format!(
            "it needs more than this device's {limit} bytes of workgroup memory"
        ))
    }

    fn candidates(program: &Program, batch: &Batch, space: &Space) -> Vec<Self> {
        let (chunks, largest) = (space.dim().div_ceil(4), batch.largest());
        let (software, most) = (!program.gpu.acts_as_card, program.max_workgroup());
        let ranks_many = batch.device_head.is_some() && largest >= 1024;
        let row_lanes = match software {
            true if program.team == 1 => 1,
            true => chunks.div_ceil(8),
            false => chunks.min(32).max(chunks.div_ceil(8)),
        };
        let row_lanes = row_lanes.next_power_of_two().max(program.team).min(most);
        // Each workgroup ranks for itself, so large ones repeat that less. Small ones idle less.
        let workgroup = match largest.saturating_mul(row_lanes) {
            ..=32 => 32,
            2048.. if software => 256,
            _ if ranks_many => 256,
            _ => 64,
        };
        let workgroup = workgroup.max(row_lanes).min(most);
        let individuals = batch.total(|region| region.individuals) as usize;
        let spread =
            (individuals / SPREAD[usize::from(software)]).clamp(1, largest.next_power_of_two());
        let form = |home, workgroup: usize, row_lanes: usize, tile| {
            let at_once = workgroup / row_lanes;
            let members = match program.team > 1 || program.external {
                true => at_once,
                false => (1 << spread.ilog2()).clamp(at_once, workgroup),
            };
            Self {
                home,
                workgroup,
                members,
                row_lanes,
                tile,
            }
        };
        if program.external {
            return vec![form(Home::InPlace, workgroup, row_lanes, chunks)];
        }
        if software && row_lanes == 1 && program.is_short {
            let mut form = form(Home::Registers, workgroup, 1, chunks);
            form.members = workgroup;
            if batch.device_head.is_some() {
                let share = individuals
                    .div_ceil(rayon::current_num_threads())
                    .min(largest);
                form.workgroup = most.min(8);
                form.members = share
                    .next_multiple_of(form.workgroup)
                    .min(256 * form.workgroup);
            }
            return vec![form];
        }
        // Every thread would run all of a selection's code, which costs more than a round trip.
        if software && batch.device_head.is_some() && !ranked(batch).1 {
            return Vec::new();
        }
        if software && row_lanes == 1 {
            return vec![form(
                Home::InPlace,
                workgroup.min(if largest < 256 { 16 } else { 64 }),
                1,
                chunks,
            )];
        }
        let narrower = std::iter::successors(Some(workgroup), |threads| Some(threads / 2));
        let narrower = narrower.take_while(|&threads| threads >= row_lanes.max(workgroup.min(32)));
        let mut forms: Vec<_> = narrower
            .map(|threads| form(Home::Shared, threads, row_lanes, chunks))
            .collect();
        // One cache line of each row at a time.
        let line = 32 / space.precision.bytes();
        forms.push(match program.team {
            1 => form(Home::Transposed, most.min(64), line, line),
            _ => form(Home::InPlace, workgroup, row_lanes, chunks),
        });
        if program.team == 1 {
            forms.push(form(Home::Transposed, 32, line, line));
        }
        forms
    }

    /// At least the workgroup memory that the shader declares.
    fn bytes(&self, program: &Program, batch: &Batch, space: &Space) -> usize {
        let real = space.precision.bytes();
        let ranking = batch.device_head.map_or(0, |head| {
            let (ranked, lists_all) = ranked(batch);
            let listed = 64 + if lists_all { ranked } else { head + 64 };
            3 * real * listed + 4 * head + ranked / 4 + 2400
        });
        let shares = if program.team > 1 { self.workgroup } else { 1 };
        let cooperation = self.members * (40 + 2 * real) + 4 * real * shares;
        let form = match self.home {
            Home::Registers => 0,
            Home::InPlace => cooperation,
            _ => cooperation + 4 * real * self.members * (self.tile | 1),
        };
        // The tally, and each variable's padding.
        ranking + form + 400
    }
}
