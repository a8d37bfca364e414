//! Adapting and ranking a population from a step's results.

use super::{Awaited, Population, Stage};
use crate::algorithm::Survival;
use crate::algorithm::common::penalty::Relaxation;
use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::common::ranking::sketch::Sketch;
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::strategy::Feedback;
use crate::engine::{Readback, Task};
use crate::problem::score::{Score, Scores};
use crate::run::rules::Rules;
use crate::run::stop::Spent;

impl Population {
    /// The evaluations of the step that has just arrived.
    pub fn evaluated(&self, readback: &dyn Readback) -> u64 {
        self.awaited
            .task
            .map_or(0, |(number, _)| readback.tally(number).evaluated)
    }

    /// Takes in the results of a step. The run has now spent `spent`.
    pub fn absorb(&mut self, rules: &Rules, readback: &dyn Readback, spent: Spent) {
        let Awaited {
            task,
            scalars,
            notes,
            sample,
            rows,
        } = std::mem::take(&mut self.awaited);
        if let Some(spans) = sample {
            let [best, others] = spans.map(|span| readback.rows(span));
            self.spread = rules.space.farthest(&best, &others);
            self.magnitude = rules.space.magnitude(&best);
        }
        if let Some(span) = scalars {
            readback.scalars(span, &mut self.scalars);
        }
        if let Some(span) = notes {
            readback.scalars(span, &mut self.notes);
        }
        if let Some((number, task)) = task {
            self.advance(rules, &task, readback, number, spent);
        }
        let sketch = task
            .filter(|(_, task)| task.cutoff.is_some())
            .map(|(number, _)| readback.sketch(number));
        let best = task.and_then(|(number, _)| readback.best(number));
        if scalars.is_some() || sketch.is_some() || best.is_some() {
            self.rank(rules, sketch, best, spent);
        }
        if let Some(((rows, ranking), sampler)) = rows
            .zip(self.ranking.as_ref())
            .zip(self.state.sampler_mut())
        {
            let leader = rows.place.span(ranking.order[0] as usize, 1);
            sampler.begin(rules.space.lengths(), &readback.rows(leader));
        }
    }

    fn advance(
        &mut self,
        rules: &Rules,
        task: &Task,
        readback: &dyn Readback,
        number: usize,
        spent: Spent,
    ) {
        self.life.evaluations += readback.tally(number).evaluated;
        let was_drawn = self.state.sampler().is_some_and(Sampler::has_begun);
        if task.variation.is_none() && self.is_seeded() && !was_drawn {
            return;
        }
        self.page = task.new.page;
        self.size = task.plan.size as usize;
        self.scored = task.plan.first_slot as usize + self.size;
        let scores = Scores::first(self.scored, &self.scalars, rules.space.constrained);
        // A generation that the budget cut short is the last, and has scores that are no evidence.
        let is_whole = was_drawn && task.trials == self.size;
        if let Some(sampler) = self.state.sampler_mut().filter(|_| is_whole) {
            let told = Told {
                scores,
                relaxation: self.relaxation.unwrap_or_default(),
                values: &self.notes,
                constraints: rules.space.constraints,
            };
            sampler.learn(rules.space.lengths(), told);
        }
        if !self.is_seeded() {
            (self.stage, self.life.origin) = (Stage::Evolving, spent);
            if rules.batch.survival == Survival::Relaxed {
                self.relaxation = Relaxation::begin(scores);
            }
            let (tally, notes) = (readback.tally(number), &self.notes);
            let context = self.context(rules, spent);
            self.state.strategy_mut().seeded(
                &context,
                &Feedback {
                    tally,
                    scores,
                    notes,
                },
            );
            return;
        }
        let context = self.context(rules, spent);
        let feedback = Feedback {
            tally: readback.tally(number),
            scores,
            notes: &self.notes,
        };
        self.state.strategy_mut().adapt(&context, &feedback);
        let (last, progress) = (self.relaxation, context.progress.as_f64());
        self.relaxation = last.and_then(|last| last.next(feedback.scores, progress));
        self.life.generation += 1;
        if self
            .relaxation
            .zip(last)
            .is_some_and(|(now, last)| now.gained_on(last))
        {
            self.life.record_at = self.life.generation;
        }
        if self.life.generation.is_multiple_of(rules.burst)
            && let [current, next] = &mut self.lagging[..]
        {
            *current = std::mem::replace(next, self.state.clone());
        }
    }

    fn rank(
        &mut self,
        rules: &Rules,
        sketch: Option<Sketch>,
        best: Option<(u32, Score)>,
        spent: Spent,
    ) {
        let context = self.context(rules, spent);
        let (need, precision) = (self.state.strategy().need(&context), rules.space.precision);
        self.ranking = match (self.ranking.take(), sketch, best) {
            (.., Some((index, score))) => Some(Ranking::of_best(index, score, need)),
            (Some(last), Some(mut sketch), _) => {
                self.last_candidates = sketch.count;
                last.follow(&mut sketch, need, self.size, precision)
            }
            _ if rules.sketching => Some(Ranking::for_sketching(
                self.scores(rules),
                need,
                precision,
                self.last_candidates,
            )),
            _ => Some(match self.relaxation {
                Some(relaxation) => Ranking::relaxed(self.scores(rules), relaxation, need),
                None => Ranking::exact(self.scores(rules), need),
            }),
        };
        if let Some(best) = self
            .best()
            .filter(|best| best.score.beats(self.life.record))
        {
            (self.life.record, self.life.record_at) = (best.score, self.life.generation);
        }
    }
}
