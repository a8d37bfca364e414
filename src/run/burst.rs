//! How long a session's bursts are, and the room that its engines get to work ahead in.

use super::schedule::lineup::Lineup;
use super::settings::Settings;
use crate::algorithm::common::strategy::{Context, Fraction};
use crate::algorithm::common::stream::Stream;
use crate::engine::gpu::{MAX_HEAD, MAX_RANKED};
use crate::engine::{Batch, Load, Space};

/// It keeps the round trips below one in 16 generations, with the means at most 48 behind.
pub(super) const GPU_DEFAULT: u64 = 24;

/// The most generations in a submission, and the most bytes in all of an engine's pages.
const MAX_LENGTH: u64 = 64;
const MAX_BYTES: u64 = 128 << 20;

/// A generation's task and report for one population, apart from its row and its lookup.
const TASK_BYTES: usize = 256;

/// The longest head that any population reads, if a dispatch can rank them all.
pub(super) fn device_head(lineup: &Lineup) -> Option<usize> {
    let mut heads = lineup.islands.iter().map(|island| {
        let size = Some(island.size).filter(|&size| island.traits.bursts && size <= MAX_RANKED)?;
        let context = Context {
            size,
            first_size: size,
            generation: 0,
            progress: Fraction::new(0, 1),
            life: Stream::default(),
        };
        Some(island.method.start(size).strategy().need(&context).sorted)
    });
    let longest = heads.try_fold(1, |longest, head| Some(head?.max(longest)));
    longest.filter(|&head| head <= MAX_HEAD)
}

pub(super) fn load(settings: &Settings, lineup: &Lineup) -> Load {
    Load {
        individuals: lineup.individuals.saturating_mul(settings.runs),
        bursts: settings.burst != Some(1) && !settings.noisy && device_head(lineup).is_some(),
    }
}

/// The spare pages that two bursts take, as far as memory is worth spending on them.
pub(super) fn spare_pages(burst: u64, batch: &Batch, space: &Space) -> usize {
    let (real, stride) = (space.precision.bytes(), space.dim().next_multiple_of(4));
    let page = batch.total(|region| {
        real * ((region.shape.rows + 1) * stride + region.scalars(space.constrained))
            + 4 * region.shape.lookup
            + TASK_BYTES
    });
    (2 * burst.min(MAX_LENGTH) + 1)
        .min(MAX_BYTES / page)
        .saturating_sub(2) as usize
}
