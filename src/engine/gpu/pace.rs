//! How many workgroups one submission may hold without waking the system's watchdog.

use std::time::Duration;

/// What is safe before anything has been timed: so many individuals, or rows of a table.
const PILOT_INDIVIDUALS: u64 = 1 << 16;
const PILOT_ROWS: u64 = 1 << 26;

pub(super) struct Pace {
    limit: Option<Duration>,
    groups: u32,
}

impl Pace {
    /// For workgroups of `members` individuals, each summing `rows` rows.
    pub fn new(limit: Option<Duration>, members: u32, rows: u32) -> Self {
        let individuals = PILOT_INDIVIDUALS.min(PILOT_ROWS / u64::from(rows.max(1)));
        let groups = limit.map_or(u32::MAX, |_| (individuals as u32 / members).max(1));
        Self { limit, groups }
    }

    pub fn groups(&self) -> u32 {
        self.groups
    }

    /// Learns that a submission of `groups` took `elapsed`.
    pub fn observe(&mut self, groups: u32, elapsed: Duration) {
        let Some(limit) = self.limit else { return };
        let fitting = (f64::from(groups) * limit.div_duration_f64(elapsed)) as u32;
        // A short submission is mostly overhead: it shows that more would fit, never less.
        self.groups = match elapsed > limit {
            true => fitting.max(1),
            false => fitting.max(self.groups),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allowance_follows_the_measured_speed() {
        let mut pace = Pace::new(Some(Duration::from_millis(250)), 256, 0);
        assert_eq!(pace.groups(), 256);
        pace.observe(256, Duration::from_millis(1000));
        assert_eq!(pace.groups(), 64);
        pace.observe(1, Duration::from_millis(125));
        assert_eq!(pace.groups(), 64);
        pace.observe(64, Duration::from_millis(125));
        assert_eq!(pace.groups(), 128);
    }
}
