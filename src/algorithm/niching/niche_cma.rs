//! CMA-ES in one niche, as both a niche search and a follower run it.

use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Scores};

#[derive(Clone, Debug)]
pub(super) struct NicheCma {
    pub run: CmaRun,
    pub penalty: Option<AdaptivePenalty>,
}

/// When the adaptive penalty of a constrained problem starts.
pub(super) enum PenaltyStart {
    /// After the first generation only. Once the penalty ends, feasible points rank first for good.
    Once,
    /// After any generation that had no penalty, since the constraints may have moved.
    Repeatedly,
}

impl NicheCma {
    pub fn new(run: CmaRun) -> Self {
        Self { run, penalty: None }
    }

    /// Updates the run, the penalty and the niche's `best` point, which may outlive the run, from a
    /// generation of `points`. tolfun is the rounding error of the best value, or `tolfun` if
    /// larger.
    pub fn learn(
        &mut self,
        space: Space,
        best: &mut Point,
        (points, scores): (&[f64], Scores),
        tolfun: Option<f64>,
        start: PenaltyStart,
    ) {
        let list: Vec<_> = scores.iter().collect();
        for (point, &score) in points.chunks(space.variables.len()).zip(&list) {
            if score.beats(best.score) {
                (best.position, best.score) = (point.to_vec(), score);
            }
        }
        let rounding = space.rounding(best.score.value);
        let tolfun = tolfun.map_or(rounding, |tolfun| rounding.max(tolfun));
        let (penalty, is_first) = (self.penalty, self.run.gaussian.generation == 0);
        self.run
            .learn(space, &list, penalty.unwrap_or_default(), tolfun);
        self.penalty = match start {
            PenaltyStart::Once if is_first && scores.constrained => AdaptivePenalty::begin(scores),
            PenaltyStart::Repeatedly if !scores.constrained => None,
            PenaltyStart::Repeatedly if penalty.is_none() => AdaptivePenalty::begin(scores),
            _ => penalty.and_then(|last| last.next(scores, 0.0)),
        };
    }
}
