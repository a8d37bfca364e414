//! What a session has taken: its wall clock, its own time, and its engines' work.
//! A burst is several generations in one GPU submission.

use std::time::Duration;

use crate::engine::Usage;
use crate::support::platform::Instant;

/// What a session took, leaving out the device's set-up and the shader's compilation.
///
/// It includes what came before a checkpoint was resumed, and starts again with the budgets when
/// the session is restarted or reevaluated.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cost {
    /// The wall-clock time.
    pub elapsed: Duration,
    /// The compute dispatches, or the native engine's passes. Those that a burst made in vain, past
    /// a stop or a restart, are left out.
    pub dispatches: u64,
    /// How often the host waited for the device. The native engine has none.
    pub round_trips: u64,
    /// The time that the host spent ranking, adapting, encoding and submitting.
    pub host_time: Duration,
    /// The time that the host spent waiting for the device, or in the native engine's kernel.
    pub device_time: Duration,
    /// The bytes sent to the device and read back.
    pub bytes_moved: u64,
    /// The bytes of the engine's buffers.
    pub memory: u64,
}

/// The cumulative times and counts of a [`Cost`], which a checkpoint stores.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub elapsed: Duration,
    pub dispatches: u64,
    pub round_trips: u64,
    pub host_time: Duration,
    pub device_time: Duration,
    pub bytes_moved: u64,
}

/// Runs from the first generation to the last, across checkpoints.
#[derive(Default)]
pub(super) struct Meter {
    /// What came before: from a checkpoint, and on the clock until it last stopped.
    banked: Totals,
    running_since: Option<Instant>,
    /// The time spent inside the session's own work, waiting included.
    pub busy: Duration,
    /// The engines' usage when the meter was made.
    origin: Usage,
}

impl Meter {
    pub fn new(banked: Totals, origin: Usage) -> Self {
        Self {
            banked,
            origin,
            ..Self::default()
        }
    }

    pub fn start(&mut self) {
        self.running_since.get_or_insert_with(Instant::now);
    }

    pub fn stop(&mut self) {
        (self.banked.elapsed, self.running_since) = (self.elapsed(), None);
    }

    pub fn elapsed(&self) -> Duration {
        self.banked.elapsed
            + self
                .running_since
                .map_or(Duration::ZERO, |since| since.elapsed())
    }

    /// `usage` is the engines' now.
    pub fn totals(&self, usage: Usage) -> Totals {
        let (banked, device_time) = (self.banked, usage.device_time - self.origin.device_time);
        Totals {
            elapsed: self.elapsed(),
            dispatches: banked.dispatches + usage.dispatches - self.origin.dispatches,
            round_trips: banked.round_trips + usage.round_trips - self.origin.round_trips,
            host_time: banked.host_time + self.busy.saturating_sub(device_time),
            device_time: banked.device_time + device_time,
            bytes_moved: banked.bytes_moved + usage.bytes_moved - self.origin.bytes_moved,
        }
    }

    pub fn cost(&self, usage: Usage) -> Cost {
        let totals = self.totals(usage);
        Cost {
            elapsed: totals.elapsed,
            dispatches: totals.dispatches,
            round_trips: totals.round_trips,
            host_time: totals.host_time,
            device_time: totals.device_time,
            bytes_moved: totals.bytes_moved,
            memory: usage.memory,
        }
    }
}
