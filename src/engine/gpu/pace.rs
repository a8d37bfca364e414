//! How many workgroups one submission may hold without waking the system's watchdog.

use std::ops::RangeInclusive;
use std::time::Duration;

/// What is safe before anything has been timed: so many operations, or individuals.
const PILOT_OPERATIONS: u64 = 1 << 34;
const PILOT_INDIVIDUALS: u64 = 1 << 16;

/// What a row of a table is taken to cost.
const ROW_OPERATIONS: u64 = 256;

/// With no watchdog a burst still ends this soon, so that a stop is prompt.
const BURST_TIME: Duration = Duration::from_millis(250);

pub(super) struct Pace {
    limit: Option<Duration>,
    groups: u32,
}

impl Pace {
    /// For workgroups of `members` individuals, each taking `operations` or summing `rows` rows.
    pub fn new(limit: Option<Duration>, members: usize, operations: u64, rows: u32) -> Self {
        let operations = operations.max(ROW_OPERATIONS * u64::from(rows)).max(1);
        let individuals = PILOT_INDIVIDUALS.min(PILOT_OPERATIONS / operations);
        let groups = (individuals as usize / members).max(1) as u32;
        Self { limit, groups }
    }

    /// The workgroups after which a generation is split.
    pub fn groups(&self) -> u32 {
        self.limit.map_or(u32::MAX, |_| self.groups)
    }

    /// How many whole generations of `groups` each may share a submission.
    pub fn generations(&self, groups: u32) -> usize {
        (self.groups / groups.max(1)) as usize
    }

    /// Learns that a submission of `groups` took a time in `took`. The range is wide when the
    /// caller seldom polls.
    pub fn observe(&mut self, groups: u32, took: RangeInclusive<Duration>) {
        let limit = self.limit.unwrap_or(BURST_TIME);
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
    fn a_costly_evaluation_starts_with_few_individuals() {
        let first = |operations, rows| Pace::new(Some(BURST_TIME), 64, operations, rows).groups();
        assert_eq!(
            [first(1000, 0), first(1 << 23, 0), first(1, 1 << 20)],
            [1024, 32, 1]
        );
    }

    #[test]
    fn the_allowance_follows_the_measured_speed() {
        let milliseconds = |least, most| Duration::from_millis(least)..=Duration::from_millis(most);
        let mut pace = Pace::new(Some(Duration::from_millis(250)), 256, 1000, 0);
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
