//! Ending `auto`'s local search early once it no longer pays.
//! A budget of one gradient is D + 1 evaluations. The record is the best score of any of `auto`'s
//! jobs that have ended.

use crate::engine::SearchSpace;
use crate::problem::score::{Point, Score};

/// The search is checked after this many gradients, or after half its age if that is more.
const INTERVAL: u64 = 3;

/// The search is hopeless if f − record > `HOPELESS` · (its gain since the last check).
const HOPELESS: f64 = 10.0;

/// Once `CRAWL_AGE` gradients old, a search ends if ‖Δx‖ < `CRAWL` · ‖x‖ between two checks. It has
/// then nearly converged, or is stuck on a kink where another method will do better.
const CRAWL_AGE: u64 = 40;
const CRAWL: f64 = 3e-4;

#[derive(Clone, Debug)]
pub(crate) struct SearchMonitor {
    /// The job's evaluations when the search began, and (`due`) when it is next checked.
    pub start: u64,
    pub due: u64,
    /// The search's best point at the last check.
    pub seen: Option<Point>,
}

impl SearchMonitor {
    pub fn new(start: u64) -> Self {
        Self {
            start,
            due: start,
            seen: None,
        }
    }

    /// Whether the search only crawls, or gains too slowly ever to beat the `record`.
    pub fn gives_up(
        &mut self,
        space: &SearchSpace,
        (position, score): (&[f64], Score),
        record: Score,
        evaluations: u64,
    ) -> bool {
        if evaluations < self.due {
            return false;
        }
        self.due =
            evaluations + (INTERVAL * (space.dim() as u64 + 1)).max((evaluations - self.start) / 2);
        let now = Point {
            position: position.to_vec(),
            score,
        };
        let Some(seen) = self.seen.replace(now) else {
            return false;
        };
        let is_hopeless = record.violation == 0.0
            && score.value - record.value > HOPELESS * (seen.score.value - score.value);
        let crawls = space.farthest(position, &seen.position) < CRAWL * space.magnitude(position);
        let is_old = evaluations - self.start > CRAWL_AGE * (space.dim() as u64 + 1);
        // A search that follows constraints may gain nothing feasible until its last steps.
        !space.constrained && (is_hopeless || (crawls && is_old))
    }
}
