//! A session's wall clock.

use std::time::{Duration, Instant};

/// Runs from the first generation to the last, across checkpoints.
#[derive(Default)]
pub(super) struct Clock {
    banked: Duration,
    since: Option<Instant>,
}

impl Clock {
    pub fn at(banked: Duration) -> Self {
        Self {
            banked,
            since: None,
        }
    }

    pub fn start(&mut self) {
        self.since.get_or_insert_with(Instant::now);
    }

    pub fn stop(&mut self) {
        *self = Self::at(self.elapsed());
    }

    pub fn elapsed(&self) -> Duration {
        self.banked + self.since.map_or(Duration::ZERO, |since| since.elapsed())
    }
}
