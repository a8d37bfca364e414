//! Whether a batch fits the host's memory.

use std::sync::OnceLock;

use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate};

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

/// Nine tenths of the least of the machine's memory, its control groups' limits, and what the
/// process's own limits leave.
fn usable() -> u64 {
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let (Ok(mut system), Ok(own)) = (sysinfo::System::new(), sysinfo::get_current_pid()) else {
            return u64::MAX;
        };
        system.refresh_memory();
        let memory = ProcessRefreshKind::nothing().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
        let process = system.process(own);
        let groups = [
            system.cgroup_limits(),
            process.and_then(Process::cgroup_limits),
        ];
        let groups = groups
            .into_iter()
            .flatten()
            .map(|limits| limits.total_memory);
        // Zero means that the platform does not say.
        let known = groups
            .chain([system.total_memory()])
            .filter(|&bytes| bytes > 0);
        let left = address_space().saturating_sub(process.map_or(0, Process::virtual_memory));
        known.fold(left, u64::min) / 10 * 9
    })
}

/// What `ulimit -v` and `ulimit -d` allow. Only Linux enforces them on mapped memory.
fn address_space() -> u64 {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        limits.into_iter().flatten().min().unwrap_or(u64::MAX)
    }
    #[cfg(not(target_os = "linux"))]
    u64::MAX
}

pub(super) fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}
