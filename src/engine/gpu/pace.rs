//! How many workgroups one submission may hold without waking the system's watchdog.

use std::ops::RangeInclusive;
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

    /// Learns that a submission of `groups` took a time in `took`. The range is wide when the
    /// caller seldom polls.
    pub fn observe(&mut self, groups: u32, took: RangeInclusive<Duration>) {
        let Some(limit) = self.limit else { return };
        let fitting = |time: Duration| (f64::from(groups) * limit.div_duration_f64(time)) as u32;
        // A short submission is mostly overhead: it shows that more would fit, never less.
        self.groups = match *took.start() > limit {
            true => fitting(*took.start()).max(1),
            false => fitting(*took.end()).max(self.groups),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allowance_follows_the_measured_speed() {
        let milliseconds = |least, most| Duration::from_millis(least)..=Duration::from_millis(most);
        let mut pace = Pace::new(Some(Duration::from_millis(250)), 256, 0);
        assert_eq!(pace.groups(), 256);
        pace.observe(256, milliseconds(1000, 1000));
        assert_eq!(pace.groups(), 64);
        pace.observe(1, milliseconds(125, 125));
        assert_eq!(pace.groups(), 64);
        pace.observe(64, milliseconds(125, 125));
        assert_eq!(pace.groups(), 128);
        pace.observe(128, milliseconds(0, 60_000));
        assert_eq!(pace.groups(), 128);
    }
}
