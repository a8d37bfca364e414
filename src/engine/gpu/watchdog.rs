//! How many workgroups one submission may hold without tripping the system's GPU watchdog.

use std::ops::RangeInclusive;
use std::time::Duration;

/// The most operations and individuals in a submission, until one has been timed.
const INITIAL_OPERATIONS: u64 = 1 << 34;
const INITIAL_INDIVIDUALS: u64 = 1 << 16;

/// What a row of a table is taken to cost.
const ROW_OPERATIONS: u64 = 256;

/// The time limit of a burst when there is no watchdog, so that a run stops promptly.
const BURST_TIME: Duration = Duration::from_millis(250);

pub(super) struct Watchdog {
    limit: Option<Duration>,
    groups: u32,
}

impl Watchdog {
    /// For workgroups of `members` individuals, each taking `operations` or summing `rows` rows.
    pub fn new(limit: Option<Duration>, members: usize, operations: u64, rows: u32) -> Self {
        let operations = operations.max(ROW_OPERATIONS * u64::from(rows)).max(1);
        let individuals = INITIAL_INDIVIDUALS.min(INITIAL_OPERATIONS / operations);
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

    /// Records that a submission of `groups` took a time within `took`. The range is wide when the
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
        let first =
            |operations, rows| Watchdog::new(Some(BURST_TIME), 64, operations, rows).groups();
        assert_eq!(
            [first(1000, 0), first(1 << 23, 0), first(1, 1 << 20)],
            [1024, 32, 1]
        );
    }

    #[test]
    fn the_allowance_follows_the_measured_speed() {
        let milliseconds = |least, most| Duration::from_millis(least)..=Duration::from_millis(most);
        let mut watchdog = Watchdog::new(Some(Duration::from_millis(250)), 256, 1000, 0);
        assert_eq!(watchdog.groups(), 256);
        watchdog.observe(256, milliseconds(1000, 1000));
        assert_eq!(watchdog.groups(), 64);
        watchdog.observe(1, milliseconds(125, 125));
        assert_eq!(watchdog.groups(), 64);
        watchdog.observe(64, milliseconds(125, 125));
        assert_eq!(watchdog.groups(), 128);
        watchdog.observe(128, milliseconds(0, 60_000));
        assert_eq!(watchdog.groups(), 128);
    }
}
