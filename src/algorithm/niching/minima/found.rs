//! The list of minima.

use super::UnitBox;
use crate::algorithm::cma::Bar;
use crate::problem::score::{Point, Score};

/// The list keeps the best so many.
const MOST_MINIMA: usize = 10_000;

#[derive(Clone, Debug)]
pub(super) struct Found {
    /// Best first. All are feasible.
    pub minima: Vec<Point>,
    /// How far above the best value a minimum may lie.
    pub within: f64,
    /// Two points that are no further apart are one, whatever lies between them.
    pub resolution: f64,
    /// How many have been added.
    pub count: u64,
}

impl Found {
    fn worst_wanted(&self) -> Option<Score> {
        let best = self
            .minima
            .first()
            .filter(|_| self.within.is_finite())?
            .score;
        Some(Score {
            value: best.value + self.within,
            ..best
        })
    }

    /// What a descent must be able to reach.
    pub fn bar(&self) -> Bar {
        self.worst_wanted().map_or(Bar::None, Bar::Eager)
    }

    /// At most `count`, with their distances, the nearest first.
    pub fn nearest(&self, unit_box: &UnitBox, point: &[f64], count: usize) -> Vec<(f64, &Point)> {
        let mut all: Vec<_> = self
            .minima
            .iter()
            .map(|spot| (unit_box.distance(&spot.position, point), spot))
            .collect();
        if all.len() > count {
            all.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
            all.truncate(count);
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    pub fn add(&mut self, spot: &Point) {
        let is_wanted = self
            .worst_wanted()
            .is_none_or(|worst| !worst.beats(spot.score));
        self.count += u64::from(is_wanted && spot.score.violation == 0.0);
        self.insert(spot);
    }

    fn insert(&mut self, spot: &Point) {
        if spot.score.violation == 0.0 {
            let place = self
                .minima
                .partition_point(|known| !spot.score.beats(known.score));
            self.minima.insert(place, spot.clone());
            self.minima.truncate(MOST_MINIMA);
        }
    }

    /// Keeps the better of `spot` and the minimum at `twin`, which share a valley.
    pub fn merge(&mut self, spot: &Point, twin: &[f64]) {
        let is_beaten = |known: &Point| known.position == twin && spot.score.beats(known.score);
        if let Some(index) = self.minima.iter().position(is_beaten) {
            self.minima.remove(index);
            self.insert(spot);
        }
    }

    /// Those that are near enough to the best.
    pub fn wanted(&self) -> Vec<Point> {
        let worst = self.worst_wanted().unwrap_or(Score::WORST);
        self.minima
            .iter()
            .filter(|spot| !worst.beats(spot.score))
            .cloned()
            .collect()
    }
}
