//! How much work one submission may hold without tripping the system's GPU watchdog.
//!
//! The generations of a burst run one after another, so their times add up. The workgroups of one
//! generation run at once until the GPU is full, so a dispatch never takes less than the *latency*
//! of one evaluation, and splitting it any finer only multiplies that time.

use std::ops::RangeInclusive;
use std::time::Duration;

/// The most operations and individuals in a submission, until one has been timed.
const INITIAL_OPERATIONS: u64 = 1 << 34;
const INITIAL_INDIVIDUALS: u64 = 1 << 16;

/// What a row of a table is taken to cost.
const ROW_OPERATIONS: u64 = 256;

/// The time limit of a burst when there is no watchdog, so that a run stops promptly.
const BURST_TIME: Duration = Duration::from_millis(250);

/// Where the latency is above the limit, a dispatch may take `LATENCY_MARGIN` times the latency. It
/// grows only if that is at most `RISKY_LATENCY` times the limit: one workgroup more than fills the
/// GPU can double its time.
const LATENCY_MARGIN: f64 = 1.4;
const RISKY_LATENCY: u32 = 3;

/// The latency is measured again after this many submissions, in case a busy GPU inflated it.
const LATENCY_LIFETIME: u32 = 256;

pub(super) struct Watchdog {
    limit: Option<Duration>,
    /// The most workgroups in a dispatch, and the last number that took too long.
    groups: u32,
    too_many: u32,
    /// The workgroups and the time of the last submission, if it was one dispatch that overran.
    overrun: Option<(u32, Duration)>,
    /// Zero unless it is known to be above the limit, with the submissions since it was measured.
    latency: Duration,
    latency_age: u32,
    /// The most generations in a burst, as measured with `burst_groups` workgroups in each.
    burst: u32,
    burst_groups: u32,
}

impl Watchdog {
    /// For workgroups of `members` individuals, each taking `operations` or summing `rows` rows.
    pub fn new(limit: Option<Duration>, members: usize, operations: u64, rows: u32) -> Self {
        let operations = operations.max(ROW_OPERATIONS * u64::from(rows)).max(1);
        let individuals = INITIAL_INDIVIDUALS.min(INITIAL_OPERATIONS / operations);
        Self {
            limit,
            groups: (individuals as usize / members).max(1) as u32,
            too_many: u32::MAX,
            overrun: None,
            latency: Duration::ZERO,
            latency_age: 0,
            burst: 1,
            burst_groups: 1,
        }
    }

    /// The workgroups after which a generation is split.
    pub fn groups(&self) -> u32 {
        self.limit.map_or(u32::MAX, |_| self.groups)
    }

    /// How many whole generations of `groups` workgroups each may share a submission.
    pub fn generations(&self, groups: u32) -> usize {
        if groups > self.groups() {
            return 0;
        }
        let share = f64::from(self.burst_groups) / f64::from(groups.max(self.burst_groups));
        (f64::from(self.burst) * share) as usize
    }

    /// Records that a submission of `generations` dispatches of `groups` workgroups took a time
    /// within `took`. The range is wide when the caller seldom polls.
    pub fn observe(&mut self, groups: u32, generations: u32, took: RangeInclusive<Duration>) {
        let (least, most) = (*took.start() / generations, *took.end() / generations);
        let limit = self.limit.unwrap_or(BURST_TIME);
        // A short submission is mostly overhead: it shows that more would fit, never less.
        let burst = match *took.start() > limit {
            true => limit.div_duration_f64(least) as u32,
            false => (limit.div_duration_f64(most) as u32).max(self.generations(groups) as u32),
        };
        (self.burst, self.burst_groups) = (burst, groups);

        self.latency_age = (self.latency_age + 1) % LATENCY_LIFETIME;
        self.latency = self.latency.min(if self.latency_age == 0 {
            Duration::ZERO
        } else {
            most
        });
        let allowed = limit.max(self.latency.mul_f64(LATENCY_MARGIN));
        let fitting = |time| (f64::from(groups) * allowed.div_duration_f64(time)) as u32;
        let last = self.overrun.take();
        if least <= allowed {
            // The GPU may not be full yet, so try twice the work, but stay clear of what overran.
            let may_double = most <= allowed && self.latency <= limit.saturating_mul(RISKY_LATENCY);
            let wanted = match most <= limit / 2 {
                true => fitting(most),
                false if may_double => groups
                    .saturating_mul(2)
                    .min(self.too_many - self.too_many.div_ceil(4)),
                false => 0,
            };
            self.groups = self.groups.max(wanted);
            return;
        }
        // If half of the work or less took nearly as long, that time is the latency.
        let before = last.filter(|&(more, time)| more / 2 >= groups && least >= time.mul_f64(0.8));
        if before.is_some() || groups == 1 {
            self.groups = before.map_or(1, |(more, _)| more);
            (self.latency, self.latency_age, self.too_many) = (least, 0, u32::MAX);
        } else {
            (self.overrun, self.too_many) = (Some((groups, least)), groups);
            self.groups = fitting(least).clamp(1, groups / 2);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watchdog(operations: u64, rows: u32) -> Watchdog {
        Watchdog::new(Some(BURST_TIME), 64, operations, rows)
    }

    /// Runs 200 generations of `groups` workgroups on a simulated GPU that takes `latency` ms for
    /// every `width` of them, or part of that. Returns the total and the longest submission, in ms.
    fn simulate(mut watchdog: Watchdog, groups: u32, latency: f64, width: u32) -> (f64, f64) {
        let (mut left, mut total, mut longest) = (200, 0.0, 0.0_f64);
        while left > 0 {
            let burst = (watchdog.generations(groups) as u32).clamp(1, left.min(24));
            let mut waiting = groups;
            while waiting > 0 {
                let slice = waiting.min(watchdog.groups());
                let time = 0.1 + f64::from(burst * slice.div_ceil(width)) * latency;
                let took = Duration::from_secs_f64(time / 1e3);
                watchdog.observe(slice, burst, took..=took);
                (waiting, total, longest) = (waiting - slice, total + time, longest.max(time));
            }
            left -= burst;
        }
        (total, longest)
    }

    #[test]
    fn a_costly_evaluation_starts_with_few_individuals() {
        let first = [(1000, 0), (1 << 23, 0), (1, 1 << 20)];
        assert_eq!(
            first.map(|(operations, rows)| watchdog(operations, rows).groups()),
            [1024, 32, 1]
        );
    }

    #[test]
    fn a_simulated_gpu_is_kept_busy_and_never_reset() {
        for latency in [0.01, 1.0, 20.0, 130.0, 200.0, 260.0, 300.0, 700.0] {
            for (width, groups) in [(64, 2), (64, 64), (64, 1000), (40, 64), (300, 5000)] {
                for first in [watchdog(1 << 23, 0), watchdog(1, 1 << 20)] {
                    let (total, longest) = simulate(first, groups, latency, width);
                    let ideal = 200.0 * (0.1 + f64::from(groups.div_ceil(width)) * latency);
                    let case = format!(
                        "{latency} ms, {width}, {groups}: {}, {longest} ms",
                        total / ideal
                    );
                    assert!(total <= 1.3 * ideal, "{case}");
                    assert!(longest <= 2.0 * latency.max(250.0) + 1.0, "{case}");
                }
            }
        }
    }

    #[test]
    fn an_evaluation_near_the_reset_time_is_never_doubled() {
        let (total, longest) = simulate(watchdog(1 << 23, 0), 64, 1200.0, 40);
        assert!(
            longest < 1201.0 && total < 200.0 * 2.1 * 1200.0,
            "{total}, {longest}"
        );
    }

    #[test]
    fn the_allowance_follows_the_measured_speed() {
        let milliseconds = |least, most| Duration::from_millis(least)..=Duration::from_millis(most);
        let mut watchdog = Watchdog::new(Some(BURST_TIME), 256, 1000, 0);
        assert_eq!(
            (watchdog.groups(), watchdog.generations(4) > 1),
            (256, false)
        );
        watchdog.observe(256, 1, milliseconds(1000, 1000));
        assert_eq!(watchdog.groups(), 64);
        watchdog.observe(1, 1, milliseconds(125, 125));
        assert_eq!(watchdog.groups(), 64);
        watchdog.observe(64, 1, milliseconds(125, 125));
        assert_eq!((watchdog.groups(), watchdog.generations(4)), (128, 2));
        watchdog.observe(128, 1, milliseconds(0, 60_000));
        assert_eq!(watchdog.groups(), 128);
    }
}
