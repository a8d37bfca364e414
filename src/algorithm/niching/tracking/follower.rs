//! One minimum that is being held while the objective changes.

use crate::algorithm::cma::descent::Descent;
use crate::algorithm::cma::trend::{Bar, Trend};
use crate::algorithm::common::penalty::Relaxation;
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::{Point, Score, Scores};

/// The step after a change, as a share of each range, before anything is known of the moves; and the
/// least and the most after that.
const FIRST_DRIFT: f64 = 0.005;
const DRIFTS: [f64; 2] = [1e-6, 0.05];

/// The weight of the latest move in what the next is expected to be.
const RECENCY: f64 = 0.5;

#[derive(Clone, Debug)]
pub(super) struct Follower {
    /// Its best point, with the score of the latest generation.
    pub best: Point,
    pub descent: Descent,
    pub relaxation: Option<Relaxation>,
    /// Where its best point lay at the last change, and how far that is expected to move in each.
    pub anchor: Vec<f64>,
    pub drift: f64,
    /// Whether it has reached the floor of a valley, so that its moves are the valley's own.
    pub has_settled: bool,
    /// The generations since its last turn.
    pub waited: u64,
}

impl Follower {
    pub fn new(best: Point, descent: Descent) -> Self {
        Self {
            best,
            descent,
            relaxation: None,
            anchor: Vec::new(),
            drift: FIRST_DRIFT,
            has_settled: false,
            waited: 0,
        }
    }

    pub fn is_consistent(&self, dim: usize, room: usize) -> bool {
        self.best.position.len() == dim
            && [0, dim].contains(&self.anchor.len())
            && self.descent.is_consistent(dim, room)
    }

    /// Whether it has nothing to do until the objective changes.
    pub fn is_resting(&self) -> bool {
        self.descent.ending.is_some()
    }

    /// While nothing changes, one that has narrowed may still be creeping along a valley.
    pub fn is_at_a_floor(&self) -> bool {
        self.is_resting() || !self.anchor.is_empty()
    }

    /// Learns from its trials, which were evaluated along with its best point.
    pub fn learn(&mut self, unit_box: &UnitBox, trials: &[f64], scores: Scores) {
        let (space, list): (_, Vec<_>) = (unit_box.space, scores.iter().collect());
        for (point, &score) in trials.chunks(space.variables.len()).zip(&list) {
            if score.beats(self.best.score) {
                self.best = Point {
                    position: point.to_vec(),
                    score,
                };
            }
        }
        let rounding = space.rounding(self.best.score.value);
        self.descent
            .learn(space, &list, self.relaxation.unwrap_or_default(), rounding);
        self.relaxation = match self.relaxation {
            _ if !scores.constrained => None,
            Some(last) => last.next(scores, 0.0),
            None => Relaxation::begin(scores),
        };
    }

    /// Takes the score that its best point has now. Returns whether that has changed.
    pub fn renew(&mut self, score: Score) -> bool {
        std::mem::replace(&mut self.best.score, score).key() != score.key()
    }

    /// Spreads out as far as its minimum is likely to have moved.
    pub fn stir(&mut self, unit_box: &UnitBox) {
        if !self.anchor.is_empty() {
            let moved = unit_box.distance(&self.anchor, &self.best.position)
                / (unit_box.dim() as f64).sqrt();
            self.drift = (self.drift + RECENCY * (moved - self.drift)).clamp(DRIFTS[0], DRIFTS[1]);
        }
        if self.has_settled {
            self.anchor.clone_from(&self.best.position);
        }
        if self.descent.spread(unit_box.space) < self.drift || self.is_resting() {
            self.descent
                .widen(unit_box.space, &self.best.position, self.drift);
        }
        (self.descent.trend, self.descent.ending) = (Trend::new(Bar::None), None);
    }
}
