//! What follows a run's last generation: a local search, and the final evaluation of the result.

use super::{Run, Stage};
use crate::algorithm::host_search::HostSearch;
use crate::algorithm::host_search::final_evaluation::FinalEvaluation;
use crate::engine::Step;
use crate::problem::score::Point;
use crate::run::StopReason;
use crate::run::config::Config;
use crate::run::population::Individual;

/// The evaluations of a noisy result after an interruption.
const HURRIED_DRAWS: u64 = 32;

impl Run {
    /// Starts what is due next, or finishes. Returns whether it now awaits the engine.
    pub(super) fn close(&mut self, config: &Config, reason: StopReason, step: &mut Step) -> bool {
        self.awaited.front = self.islands[0].fetch_front(config, step);
        if self.awaited.front.is_some() {
            return true;
        }
        let Some(best) = &self.best_known else {
            return self.finish(config, reason);
        };
        let due = reason.allows_polish() && !matches!(self.stage, Stage::Polishing(_));
        if due && self.scheduler.start_last_search(config, best, self.spent) {
            self.stage = Stage::Polishing(reason);
            return false;
        }
        if !best.score.value.is_finite() || config.limits.evaluation_budget(self.spent) == 0 {
            return self.finish(config, reason);
        }
        let finalists = config.lineup.noise.finalists;
        if finalists == 0 {
            self.start_final_evaluation(config, Vec::new());
            return false;
        }
        let islands = self.islands.iter();
        let mut alive: Vec<_> = islands
            .flat_map(|each| each.best_few(config, finalists))
            .collect();
        alive.sort_by_key(|each| each.score.key());
        let row = |each: &Individual| each.row(&self.islands);
        self.awaited.finalists = alive.iter().take(finalists).map(row).collect();
        step.row_reads.extend(&self.awaited.finalists);
        !alive.is_empty() || self.finish(config, reason)
    }

    /// Has the best point evaluated afresh, in a race with any `finalists` and their centre.
    pub(super) fn start_final_evaluation(&mut self, config: &Config, finalists: Vec<Vec<f64>>) {
        let (Some(best), Some(reason)) = (&self.best_known, self.stage.reason()) else {
            return;
        };
        let mut candidates = vec![best.position.clone()];
        let centre = (!finalists.is_empty()).then(|| config.space.centre(&finalists));
        for position in centre.into_iter().chain(finalists) {
            if !candidates.contains(&position) {
                candidates.push(position);
            }
        }
        let budget = config.limits.evaluation_budget(self.spent);
        let evaluation = FinalEvaluation::new(candidates, config.space.constraints, budget);
        (self.scheduler.searches).start(HostSearch::FinalEvaluation(evaluation), None);
        self.stage = Stage::Evaluating(reason);
    }

    /// Cuts the final evaluation short if the run was interrupted. A caller who evaluates is asked no more.
    pub(super) fn hurry(&mut self, config: &Config) {
        if let Some(active) = &mut self.scheduler.searches.active
            && let HostSearch::FinalEvaluation(evaluation) = &mut active.search
            && self.stage == Stage::Evaluating(StopReason::Interrupted)
        {
            evaluation.hurry(if config.caller_evaluates {
                0
            } else {
                HURRIED_DRAWS
            });
        }
    }

    pub(super) fn conclude(&mut self, config: &Config, evaluation: FinalEvaluation) {
        self.estimate = evaluation.result();
        if let Some((estimate, known)) = self.estimate.as_ref().zip(self.best_known.as_mut()) {
            let score = estimate.score(config.space.constraints);
            if !config.lineup.noise.keeps_scores() {
                let position = estimate.position.clone();
                *known = Point { position, score };
            } else if known.score.violation > 0.0 && score.violation > 0.0 {
                // Take the unweighted violation, but not the value, which random draws may change.
                known.score.violation = score.violation;
            }
        }
        self.finish(
            config,
            self.stage.reason().unwrap_or(StopReason::Interrupted),
        );
    }

    fn finish(&mut self, config: &Config, reason: StopReason) -> bool {
        let last = self.history.last();
        if last.is_some_and(|last| last.evaluations < self.spent.evaluations) {
            self.history.push(self.snapshot(config));
        }
        self.stage = Stage::Finished(self.reached(config).unwrap_or(reason));
        false
    }
}
