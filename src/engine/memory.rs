//! Whether a batch fits the host's memory.

use std::sync::OnceLock;

use super::{Batch, Space};

/// A run's bookkeeping, apart from what grows with its population or dimension.
const BYTES_PER_REGION: usize = 1024;

/// Below this nobody asks the system.
const ALWAYS_FITS: u64 = 64 << 20;

/// Why the host cannot hold `engines` batches, if it cannot, with `engine_bytes` of each engine's
/// own in the host's memory.
pub(super) fn obstacle(
    batch: &Batch,
    space: &Space,
    engine_bytes: u64,
    engines: usize,
) -> Option<String> {
    // The scores as f64, the ranking's keys, its order, and the lookup.
    let bookkeeping = batch.total(|region| {
        8 * (region.scalars(space.constrained) + region.shape.scored + region.lookup_words())
            + 16 * space.dim()
            + BYTES_PER_REGION
    });
    let needed = bookkeeping
        .saturating_add(engine_bytes)
        .saturating_mul(engines as u64);
    (needed > ALWAYS_FITS && needed > usable()).then(|| {
        format!(
            "it needs {} of memory and {} is usable",
            mebibytes(needed),
            mebibytes(usable())
        )
    })
}

/// Nine tenths of the machine's memory, or of the container's.
fn usable() -> u64 {
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let Ok(mut system) = sysinfo::System::new() else {
            return u64::MAX;
        };
        system.refresh_memory();
        let container = system.cgroup_limits().map(|limits| limits.total_memory);
        let known = [Some(system.total_memory()), container]
            .into_iter()
            .flatten();
        // Zero means that the platform does not say.
        known.filter(|&bytes| bytes > 0).min().unwrap_or(u64::MAX) / 10 * 9
    })
}

pub(super) fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}
