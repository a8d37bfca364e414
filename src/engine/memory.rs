//! Whether a workload (an engine's populations) fits the host's memory.

use super::{Region, SearchSpace, Workload};
use crate::support::platform::usable_memory;

/// A run's bookkeeping, apart from what grows with its population or dimension.
const BYTES_PER_REGION: usize = 1024;

/// Up to this many bytes, the system's free memory is not queried.
const ALWAYS_FITS: u64 = 64 << 20;

/// An upper bound on an individual's bytes, apart from its position and its constraints.
const MOST_BYTES_PER_ROW: usize = 256;

/// Why a region's bytes could not be counted in a `usize`, which in a browser has 32 bits.
pub(super) fn address_obstacle(workload: &Workload, space: &SearchSpace) -> Option<String> {
    let position = (2 * space.precision.bytes() + 8) * space.dim().next_multiple_of(8);
    let row = position + 8 * space.constraints.count() + 64 * space.objectives + MOST_BYTES_PER_ROW;
    let overflows = |region: &Region| region.footprint.rows.checked_mul(row).is_none();
    (workload.regions.iter().any(overflows)).then(|| {
        format!(
            "it needs more memory than {}-bit addresses reach",
            usize::BITS
        )
    })
}

/// Why the host cannot hold `engines` engines of `engine_bytes` each, or `None` if it can.
pub(super) fn obstacle(
    workload: &Workload,
    space: &SearchSpace,
    engine_bytes: u64,
    engines: usize,
) -> Option<String> {
    // Selecting a front takes copies of the objectives, trees over them, and the final positions.
    let choosing = match space.objectives {
        0 => 0,
        count => 48 * count + 64 + 8 * space.dim(),
    };
    // The scores as f64, the ranking's keys, its order, and the words sent with each generation.
    let bookkeeping = workload.total(|region| {
        8 * (region.scalars(space.constrained) + region.footprint.scored + region.lookup_words())
            + choosing * region.footprint.scored
            + 16 * space.dim()
            + BYTES_PER_REGION
    });
    let needed = bookkeeping
        .saturating_add(engine_bytes)
        .saturating_mul(engines as u64);
    (needed > ALWAYS_FITS && needed > usable_memory()).then(|| {
        format!(
            "it needs {} of memory and {} is usable",
            mebibytes(needed),
            mebibytes(usable_memory())
        )
    })
}

pub(super) fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}
