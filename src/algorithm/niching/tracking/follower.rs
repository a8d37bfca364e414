//! A follower: a small CMA-ES that tracks one minimum while the objective changes.

use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::cma::termination::{CmaCutoff, Termination};
use crate::algorithm::niching::niche_cma::{NicheCma, PenaltyStart};
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::{Point, Score, Scores};

/// The initial drift and the bounds on later ones, as fractions of each range.
const FIRST_DRIFT: f64 = 0.005;
const DRIFT_RANGE: [f64; 2] = [1e-6, 0.05];

/// The weight of the latest move in the drift's exponential moving average.
const SMOOTHING: f64 = 0.5;

#[derive(Clone, Debug)]
pub(super) struct Follower {
    /// The best point, with its score in the latest generation.
    pub best: Point,
    pub cma: NicheCma,
    /// The best point at the last change, and `drift`, the minimum's expected move per change.
    pub anchor: Vec<f64>,
    pub drift: f64,
    /// Whether the run has converged on a minimum, so that later moves measure the minimum's drift.
    pub has_settled: bool,
    /// The generations since this follower last sampled.
    pub waited: u64,
}

impl Follower {
    pub fn new(best: Point, run: CmaRun) -> Self {
        Self {
            best,
            cma: NicheCma::new(run),
            anchor: Vec::new(),
            drift: FIRST_DRIFT,
            has_settled: false,
            waited: 0,
        }
    }

    pub fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        self.best.position.len() == dim
            && [0, dim].contains(&self.anchor.len())
            && self.cma.run.is_consistent(dim, capacity)
    }

    /// Whether the run has terminated, and waits for the objective to change.
    pub fn is_resting(&self) -> bool {
        self.cma.run.stop.is_some()
    }

    /// Whether to report the best point. Until a change, a narrow run may still be far from a
    /// minimum.
    pub fn is_at_minimum(&self) -> bool {
        self.is_resting() || !self.anchor.is_empty()
    }

    /// Updates from the offspring, which were evaluated in the same generation as the best point.
    pub fn learn(&mut self, unit_box: &UnitBox, trials: &[f64], scores: Scores) {
        let (best, start) = (&mut self.best, PenaltyStart::Repeatedly);
        (self.cma).learn(unit_box.space, best, (trials, scores), None, start);
    }

    /// Takes the best point's re-evaluated score, and returns whether it has changed.
    pub fn rescore(&mut self, score: Score) -> bool {
        std::mem::replace(&mut self.best.score, score).key() != score.key()
    }

    /// Responds to a change: updates the drift, widens the distribution to it and resumes the run.
    pub fn respond(&mut self, unit_box: &UnitBox) {
        if !self.anchor.is_empty() {
            let moved = unit_box.distance(&self.anchor, &self.best.position)
                / (unit_box.dim() as f64).sqrt();
            self.drift = (self.drift + SMOOTHING * (moved - self.drift))
                .clamp(DRIFT_RANGE[0], DRIFT_RANGE[1]);
        }
        if self.has_settled {
            self.anchor.clone_from(&self.best.position);
        }
        let run = &mut self.cma.run;
        if run.spread(unit_box.space) < self.drift || run.stop.is_some() {
            run.widen(unit_box.space, &self.best.position, self.drift);
        }
        (run.termination, run.stop) = (Termination::new(CmaCutoff::None), None);
    }
}
