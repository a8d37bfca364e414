//! What follows a run's last generation: a local search, and a fresh look at the result.

use super::{Run, Stage};
use crate::algorithm::host_search::HostSearch;
use crate::algorithm::host_search::final_evaluation::Appraisal;
use crate::engine::Step;
use crate::problem::score::Point;
use crate::run::StopReason;
use crate::run::population::Individual;
use crate::run::rules::Rules;

/// Under noise, so many of the last individuals race for the result.
const FINALISTS: usize = 30;

/// The evaluations of a noisy result after an interruption.
const HURRIED_DRAWS: u64 = 32;

impl Run {
    /// Starts what is due next, or finishes. Returns whether it now awaits the engine.
    pub(super) fn wind_up(&mut self, rules: &Rules, reason: StopReason, step: &mut Step) -> bool {
        self.awaited.front = crate::run::front::fetch(rules, &self.islands[0], step);
        if self.awaited.front.is_some() {
            return true;
        }
        let Some(best) = &self.best_known else {
            return self.finish(rules, reason);
        };
        let due = reason.allows_polish() && !matches!(self.stage, Stage::Polishing(_));
        if due && self.scheduler.start_last_search(rules, best, self.spent) {
            self.stage = Stage::Polishing(reason);
            return false;
        }
        if !best.score.value.is_finite() || rules.limits.appraisal_budget(self.spent) == 0 {
            return self.finish(rules, reason);
        }
        if !rules.settings.noisy {
            self.appraise(rules, Vec::new());
            return false;
        }
        let islands = self.islands.iter();
        let mut alive: Vec<_> = islands
            .flat_map(|each| each.best_few(rules, FINALISTS))
            .collect();
        alive.sort_by_key(|each| each.score.key());
        let row = |each: &Individual| each.row(&self.islands);
        self.awaited.finalists = alive.iter().take(FINALISTS).map(row).collect();
        step.row_reads.extend(&self.awaited.finalists);
        !alive.is_empty() || self.finish(rules, reason)
    }

    /// Has the best point evaluated afresh, in a race with any `finalists` and their centre.
    pub(super) fn appraise(&mut self, rules: &Rules, finalists: Vec<Vec<f64>>) {
        let (Some(best), Some(reason)) = (&self.best_known, self.stage.reason()) else {
            return;
        };
        let mut candidates = vec![best.position.clone()];
        let centre = (!finalists.is_empty()).then(|| rules.space.centre(&finalists));
        for position in centre.into_iter().chain(finalists) {
            if !candidates.contains(&position) {
                candidates.push(position);
            }
        }
        let budget = rules.limits.appraisal_budget(self.spent);
        let appraisal = Appraisal::new(candidates, rules.space.constraints, budget);
        (self.scheduler.searches).start(HostSearch::Appraisal(appraisal), None);
        self.stage = Stage::Appraising(reason);
    }

    /// Cuts an appraisal short if the run was interrupted. A caller who evaluates is asked no more.
    pub(super) fn hurry(&mut self, rules: &Rules) {
        if let Some(active) = &mut self.scheduler.searches.active
            && let HostSearch::Appraisal(appraisal) = &mut active.search
            && self.stage == Stage::Appraising(StopReason::Interrupted)
        {
            appraisal.hurry(if rules.caller_evaluates {
                0
            } else {
                HURRIED_DRAWS
            });
        }
    }

    pub(super) fn conclude(&mut self, rules: &Rules, appraisal: Appraisal) {
        self.estimate = appraisal.result();
        if let Some((estimate, known)) = self.estimate.as_ref().zip(self.best_known.as_mut()) {
            let score = estimate.score(rules.space.constraints);
            if rules.settings.noisy {
                let position = estimate.position.clone();
                *known = Point { position, score };
            } else if known.score.violation > 0.0 && score.violation > 0.0 {
                // Only the weights are taken out, since an objective with draws may now give another value.
                known.score.violation = score.violation;
            }
        }
        self.finish(
            rules,
            self.stage.reason().unwrap_or(StopReason::Interrupted),
        );
    }

    fn finish(&mut self, rules: &Rules, reason: StopReason) -> bool {
        let last = self.history.last();
        if last.is_some_and(|last| last.evaluations < self.spent.evaluations) {
            self.history.push(self.snapshot(rules));
        }
        self.stage = Stage::Finished(self.reached(rules).unwrap_or(reason));
        false
    }
}
