//! The length of a session's bursts, and the spare pages that let its engines work ahead.

use super::lineup::Lineup;
use super::settings::Settings;
use crate::algorithm::common::strategy::{Context, Fraction};
use crate::algorithm::common::stream::Stream;
use crate::engine::gpu::{MAX_RANKED, MAX_TOP_RANKS};
use crate::engine::{Load, SearchSpace, Workload};

/// This length keeps round trips below one in 16 generations, while F_m and Cr_m lag by at most 48.
pub(super) const GPU_DEFAULT: u64 = 24;

/// The most generations in a submission, and the most bytes in all of an engine's pages.
const MAX_LENGTH: u64 = 64;
const MAX_BYTES: u64 = 128 << 20;

/// The bytes of one population's task and report in a generation, without its best row and lookup.
const TASK_BYTES: usize = 256;

/// The most top ranks that any population needs sorted, if a dispatch can rank them all.
pub(crate) fn device_top_ranks(lineup: &Lineup) -> Option<usize> {
    let mut heads = lineup.islands.iter().map(|island| {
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
    let longest = heads.try_fold(1, |longest, head| Some(head?.max(longest)));
    longest.filter(|&head| head <= MAX_TOP_RANKS)
}

/// What a generation asks of a device, by which one is chosen.
pub(crate) fn load(settings: &Settings, lineup: &Lineup) -> Load {
    Load {
        individuals: lineup.individuals.saturating_mul(settings.runs),
        bursts: settings.burst != Some(1)
            && lineup.noise.keeps_scores()
            && device_top_ranks(lineup).is_some(),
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
