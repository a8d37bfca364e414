//! The length of a session's bursts, and the spare pages that let its engines work ahead.

use super::lineup::Lineup;
use super::settings::Settings;
use crate::algorithm::Survival;
use crate::algorithm::common::strategy::{Context, Fraction};
use crate::algorithm::common::stream::Stream;
use crate::engine::gpu::{MAX_RANKED, MAX_TOP_RANKS};
use crate::engine::{SearchSpace, Workload};

/// This length keeps round trips below one in 16 generations, while F_m and Cr_m lag by at most 48.
const GPU_DEFAULT: u64 = 24;
/// Above this size the default shortens, so that a burst makes the same number of evaluations.
const FULL_SIZE: u64 = 4096;

/// A late F_m and Cr_m cost a penalised run more, and below `PENALISED_SIZE` they cost it successes.
const PENALISED_DEFAULT: u64 = 8;
const PENALISED_SIZE: u64 = 1024;

/// The most generations in a submission, and the most bytes in all of an engine's pages.
const MAX_LENGTH: u64 = 64;
const MAX_BYTES: u64 = 128 << 20;

/// The bytes of one population's task and report in a generation, without its best row and lookup.
const TASK_BYTES: usize = 256;

/// The most top ranks that any population needs sorted, if a dispatch can rank them all.
fn device_top_ranks(lineup: &Lineup) -> Option<usize> {
    let mut tops = lineup.islands.iter().map(|island| {
        let size = Some(island.size).filter(|&size| island.traits.bursts && size <= MAX_RANKED)?;
        let context = Context {
            size,
            first_size: size,
            generation: 0,
            progress: Fraction::new(0, 1),
            epoch: Stream::default(),
        };
        Some(island.method.start(size).strategy().need(&context).sorted)
    });
    let longest = tops.try_fold(1, |longest, top| Some(top?.max(longest)));
    longest.filter(|&top| top <= MAX_TOP_RANKS)
}

/// How a GPU would make a run's generations. The choice of device and the run both go by this.
pub(super) struct Bursts {
    pub length: u64,
    /// The top ranks that a dispatch sorts, if the GPU can work ahead of the host.
    pub top_ranks: Option<usize>,
}

impl Bursts {
    pub fn on_gpu(settings: &Settings, lineup: &Lineup) -> Self {
        let top_ranks = device_top_ranks(lineup).filter(|_| lineup.noise.keeps_scores());
        let sizes = lineup.islands.iter().map(|island| island.size as u64);
        let are_large = sizes.clone().all(|size| size >= PENALISED_SIZE);
        let shortened = |length| length * FULL_SIZE / sizes.fold(FULL_SIZE, u64::max);
        let length = settings.burst.unwrap_or(match lineup.survival {
            Survival::OneToOne if top_ranks.is_some() => shortened(GPU_DEFAULT),
            Survival::Penalised if top_ranks.is_some() && are_large => shortened(PENALISED_DEFAULT),
            _ => 1,
        });
        Self {
            length,
            top_ranks: top_ranks.filter(|_| length > 1 && !settings.host_ranks),
        }
    }
}

/// The spare pages that two bursts take, within `MAX_BYTES`.
pub(crate) fn spare_pages(burst: u64, workload: &Workload, space: &SearchSpace) -> usize {
    let (real, stride) = (space.precision.bytes(), space.dim().next_multiple_of(4));
    let page = workload.total(|region| {
        real * ((region.footprint.rows + 1) * stride + region.scalars(space.constrained))
            + 4 * region.footprint.lookup
            + TASK_BYTES
    });
    (2 * burst.min(MAX_LENGTH) + 1)
        .min(MAX_BYTES / page)
        .saturating_sub(2) as usize
}
