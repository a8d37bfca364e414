//! The archive of distinct minima.

use super::UnitBox;
use crate::algorithm::cma::CmaCutoff;
use crate::problem::score::{Point, Score};

/// The archive's capacity. The worst minima are dropped.
const MAX_MINIMA: usize = 10_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Archive {
    /// Best first. All are feasible.
    pub minima: Vec<Point>,
    /// How far above the best value a minimum may lie.
    pub within: f64,
    /// Points within this distance are the same minimum, without a hill-valley test.
    pub resolution: f64,
    /// The number of minima added so far that were feasible and `within` the best at the time.
    pub count: u64,
    /// The evaluations so far, and their number when `count` last grew.
    pub evaluations: u64,
    pub grown_at: u64,
}

impl Archive {
    fn worst_wanted(&self) -> Option<Score> {
        let mut worst = self.minima.first()?.score;
        worst.value += self.within;
        self.within.is_finite().then_some(worst)
    }

    /// The cut-off for a CMA-ES run: the worst score that is still wanted.
    pub fn cutoff(&self) -> CmaCutoff {
        self.worst_wanted()
            .map_or(CmaCutoff::None, CmaCutoff::Eager)
    }

    /// The `count` minima nearest to `from`, with their distances, nearest first.
    pub fn nearest(&self, unit_box: &UnitBox, from: &[f64], count: usize) -> Vec<(f64, &Point)> {
        let distance = |point: &Point| unit_box.distance(&point.position, from);
        let mut all = Vec::from_iter(self.minima.iter().map(|each| (distance(each), each)));
        if all.len() > count {
            all.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
            all.truncate(count);
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    pub fn add(&mut self, point: &Point) {
        let worst = self.worst_wanted();
        let is_wanted = worst.is_none_or(|worst| !worst.beats(point.score));
        if is_wanted && point.score.violation == 0.0 {
            (self.count, self.grown_at) = (self.count + 1, self.evaluations);
        }
        self.insert(point);
    }

    fn insert(&mut self, point: &Point) {
        if point.score.violation == 0.0 {
            let is_no_worse = |known: &Point| !point.score.beats(known.score);
            let index = self.minima.partition_point(is_no_worse);
            self.minima.insert(index, point.clone());
            self.minima.truncate(MAX_MINIMA);
        }
    }

    /// Keeps the better of `point` and the archived minimum at `duplicate`, which share a basin.
    pub fn merge(&mut self, point: &Point, duplicate: &[f64]) {
        let is_beaten =
            |known: &Point| known.position == duplicate && point.score.beats(known.score);
        if let Some(index) = self.minima.iter().position(is_beaten) {
            self.minima.remove(index);
            self.insert(point);
        }
    }

    /// Whether wanted minima are probably missing: there is none, the archive has had to drop some,
    /// or the second half of the evaluations still found one.
    pub fn is_incomplete(&self) -> bool {
        matches!(self.wanted().len(), 0 | MAX_MINIMA) || self.grown_at > self.evaluations / 2
    }

    /// The minima that are `within` the best.
    pub fn wanted(&self) -> Vec<Point> {
        let worst = self.worst_wanted().unwrap_or(Score::WORST);
        let is_wanted = |point: &&Point| !worst.beats(point.score);
        self.minima.iter().filter(is_wanted).cloned().collect()
    }
}
