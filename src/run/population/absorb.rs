//! Adapting and ranking a population from a step's results.
//! A step is one generation's work for an engine.

use super::evolved::lag_start;
use super::{Awaited, Population, Stage};
use crate::algorithm::Survival;
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::common::ranking::sketch::Sketch;
use crate::algorithm::common::strategy::Feedback;
use crate::engine::{Readback, Task};
use crate::problem::score::{Score, Scores};
use crate::run::config::Config;
use crate::run::config::limits::Spent;

impl Population {
    /// The evaluations of the step that has just arrived.
    pub fn evaluated(&self, readback: &dyn Readback) -> u64 {
        self.awaited
            .task
            .map_or(0, |(number, _)| readback.tally(number).evaluated)
    }

    /// Takes in the results of a step. The run has now spent `spent`.
    pub fn absorb(&mut self, config: &Config, readback: &dyn Readback, spent: Spent) {
        let Awaited {
            task,
            scalars,
            aux,
            sample,
            rows,
        } = std::mem::take(&mut self.awaited);
        if let Some(spans) = sample {
            let [best, others] = spans.map(|span| readback.rows(span));
            self.spread = config.space.farthest(&best, &others);
            self.magnitude = config.space.magnitude(&best);
        }
        if let Some(span) = scalars {
            readback.scalars(span, &mut self.scalars);
        }
        if let Some(span) = aux {
            readback.scalars(span, &mut self.aux);
        }
        if let Some((number, task)) = task {
            self.advance(config, &task, readback, number, spent);
        }
        let sketch = task
            .filter(|(_, task)| task.cutoff.is_some())
            .map(|(number, _)| readback.sketch(number));
        let best = task.and_then(|(number, _)| readback.best(number));
        if scalars.is_some() || sketch.is_some() || best.is_some() {
            self.rank(config, sketch, best, spent);
        }
        if let Some(rows) = rows {
            self.begin_sampling(config, rows, readback);
        }
    }

    fn advance(
        &mut self,
        config: &Config,
        task: &Task,
        readback: &dyn Readback,
        number: usize,
        spent: Spent,
    ) {
        self.epoch.evaluations += readback.tally(number).evaluated;
        if !self.kind().learn(self, config, task) {
            return;
        }
        self.page = task.new.page;
        self.size = task.plan.size as usize;
        self.scored = task.plan.first_slot as usize + self.size;
        let scores = Scores::first(self.scored, &self.scalars, config.space.constrained);
        let feedback = Feedback {
            tally: readback.tally(number),
            scores,
            aux: &self.aux,
        };
        if !self.is_initialised() {
            (self.stage, self.epoch.origin) = (Stage::Evolving, spent);
            if config.workload.survival == Survival::Penalised {
                self.penalty = AdaptivePenalty::begin(scores);
            }
            let context = self.context(config, spent);
            return self.state.strategy_mut().initialised(&context, &feedback);
        }
        let context = self.context(config, spent);
        self.state.strategy_mut().adapt(&context, &feedback);
        let (last, progress) = (self.penalty, context.progress.as_f64());
        self.penalty = last.and_then(|last| last.next(feedback.scores, progress));
        self.epoch.generation += 1;
        if self
            .penalty
            .zip(last)
            .is_some_and(|(now, last)| now.gained_on(last))
        {
            self.epoch.record_at = self.epoch.generation;
        }
        if self.epoch.generation.is_multiple_of(config.burst)
            && let [current, next] = &mut self.lagging[..]
        {
            *current = std::mem::replace(next, self.state.clone());
        }
        let start = lag_start(config, self.island, self.epoch.first_size);
        if self.lagging.is_empty() && start == Some(self.epoch.generation) {
            self.lagging = vec![self.state.clone(); 2];
        }
    }

    fn rank(
        &mut self,
        config: &Config,
        sketch: Option<Sketch>,
        best: Option<(u32, Score)>,
        spent: Spent,
    ) {
        let context = self.context(config, spent);
        let (need, precision) = (self.state.strategy().need(&context), config.space.precision);
        self.ranking = match (self.ranking.take(), sketch, best) {
            (.., Some((index, score))) => Some(Ranking::of_best(index, score, need)),
            (Some(last), Some(mut sketch), _) => {
                self.last_candidates = sketch.count;
                last.follow(&mut sketch, need, self.size, precision)
            }
            _ if config.sketching => Some(Ranking::for_sketching(
                self.scores(config),
                need,
                precision,
                self.last_candidates,
            )),
            _ => Some(match self.penalty {
                Some(penalty) => Ranking::penalised(self.scores(config), penalty, need),
                None => Ranking::exact(self.scores(config), need),
            }),
        };
        if let Some(best) = self
            .best()
            .filter(|best| best.score.beats(self.epoch.record))
        {
            (self.epoch.record, self.epoch.record_at) = (best.score, self.epoch.generation);
        }
    }
}
