//! Adapting and ranking a population from a step's results.
//! A step is one generation's work for an engine.

use super::evolved::lag_start;
use super::{Population, Sent, Stage};
use crate::algorithm::Survival;
use crate::algorithm::common::penalty::{self, AdaptivePenalty};
use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::common::ranking::sketch::Sketch;
use crate::algorithm::common::strategy::Feedback;
use crate::engine::Readback;
use crate::problem::score::{Score, Scores};
use crate::run::config::Config;
use crate::run::config::limits::Spent;

impl Population {
    /// The evaluations of the step that has just arrived.
    pub fn evaluated(&self, readback: &dyn Readback) -> u64 {
        self.awaited
            .task
            .map_or(0, |task| readback.tally(task.number).evaluated)
    }

    /// Takes in the results of a step. The run has now spent `spent`.
    pub fn absorb(&mut self, config: &Config, readback: &dyn Readback, spent: Spent) {
        if let Some(spans) = self.awaited.sample {
            let [best, others] = spans.map(|span| readback.rows(span));
            self.spread = config.space.farthest(&best, &others);
            self.magnitude = config.space.magnitude(&best);
        }
        if let Some(span) = self.awaited.scalars {
            readback.scalars(span, &mut self.scalars);
        }
        if let Some(span) = self.awaited.aux {
            readback.scalars(span, &mut self.aux);
        }
        let (mut best, mut sketch) = (None, None);
        if let Some(task) = self.awaited.task {
            best = readback.best(task.number);
            self.advance(config, &task, readback, best, spent);
            sketch = task.is_sketched.then(|| readback.sketch(task.number));
        }
        if self.awaited.scalars.is_some() || sketch.is_some() || best.is_some() {
            self.rank(config, sketch, best, spent);
        }
        if let Some(rows) = self.awaited.rows {
            self.begin_sampling(config, rows, readback);
        }
        self.await_nothing();
    }

    fn advance(
        &mut self,
        config: &Config,
        task: &Sent,
        readback: &dyn Readback,
        best: Option<(u32, Score)>,
        spent: Spent,
    ) {
        let tally = readback.tally(task.number);
        self.epoch.evaluations += tally.evaluated;
        if !self.kind().learn(self, config, task) {
            return;
        }
        (self.page, self.size, self.scored) = (task.page, task.size, task.scored);
        let scores = Scores::first(self.scored, &self.scalars, config.space.constrained);
        let feedback = Feedback {
            tally,
            scores,
            aux: &self.aux,
        };
        if !self.is_initialised() {
            (self.stage, self.epoch.origin) = (Stage::Evolving, spent);
            let penalises = config.lineup.islands[self.island].traits.penalises;
            if config.workload.survival == Survival::Penalised && penalises {
                self.penalty = AdaptivePenalty::begin(scores);
            }
            let context = self.context(config, spent);
            return self.state.strategy_mut().initialised(&context, &feedback);
        }
        let context = self.context(config, spent);
        self.state.strategy_mut().adapt(&context, &feedback);
        self.epoch.generation += 1;
        let start = lag_start(config, self.island, self.epoch.first_size);
        if let Some(last) = self.penalty {
            let (progress, precision) = (context.progress.as_f64(), config.space.precision);
            let stream = self.epoch.stream.child(self.epoch.generation);
            let steer = |it: Vec<_>, best| last.next_from_sample(&it, best, precision, progress);
            self.penalty = match (start, best) {
                (None, _) => last.next(scores, progress),
                (_, Some((_, best))) => steer(readback.penalty_sample(task.number, stream), best),
                (_, None) => steer(penalty::sample(scores, stream), scores.best().1),
            };
            if self.penalty.is_some_and(|now| now.gained_on(last)) {
                self.epoch.record_at = self.epoch.generation;
            }
        }
        if self.epoch.generation.is_multiple_of(config.burst)
            && let [current, next] = &mut self.lagging[..]
        {
            *current = std::mem::replace(next, self.state.clone());
        }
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
            // Thousands of runs would otherwise each allocate in every generation.
            (Some(mut last), _, Some((index, score))) if last.order.len() == 1 => {
                (last.order[0], last.best_index, last.best) = (index, index, score);
                (last.need, last.threshold, last.cutoff) = (need, None, None);
                Some(last)
            }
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
            _ => Some(self.rank_scores(config, need)),
        };
        if let Some(best) = self
            .best()
            .filter(|best| best.score.beats(self.epoch.record))
        {
            (self.epoch.record, self.epoch.record_at) = (best.score, self.epoch.generation);
        }
    }
}
