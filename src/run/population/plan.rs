//! A population's part of a step.

use super::{Awaited, Point, Population};
use crate::algorithm::strategy::Standing;
use crate::algorithm::stream::Purpose;
use crate::engine::{Place, Step, Task};
use crate::problem::score::{Score, Scores, scalars_per_score};
use crate::run::Initialization;
use crate::run::rules::Rules;
use crate::run::start::latin_hypercube;
use crate::run::stop::Spent;

impl Population {
    /// Forgets what an abandoned step was to bring.
    pub fn await_nothing(&mut self) {
        self.awaited = Awaited::default();
    }

    /// Plans the first generation, with at most `allowance` evaluations, and returns their number.
    pub fn seed(&mut self, rules: &Rules, allowance: usize, step: &mut Step) -> usize {
        let stream = self.life.stream.branch(Purpose::Seeding);
        let first = self.placed();
        let takes_start = (self.island, self.life.number) == (0, 0);
        let mut points = if takes_start {
            rules.start.clone()
        } else {
            Vec::new()
        };
        let mut given = first + points.len() / rules.space.dim();
        if rules.settings.initialization == Initialization::LatinHypercube {
            points.extend(latin_hypercube(self.size - given, &rules.space, stream));
            given = self.size;
        }
        if given > first {
            step.row_writes
                .push((self.place().span(first, given - first), points));
        }
        let mut task = Task::seeding(self.place(), self.size, given, stream);
        task.trials = self.size.min(allowance);
        self.send(rules, task, step)
    }

    /// Plans a generation of at most `allowance` trials, and returns their number.
    pub fn evolve(
        &mut self,
        rules: &Rules,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        let context = self.context(rules, spent);
        let Some(ranking) = &self.ranking else {
            return 0;
        };
        let order = step.lookup.len() as u32;
        step.lookup.extend_from_slice(&ranking.order);
        let lookup = step.lookup.len() as u32;
        let scores = Scores::first(self.scored, &self.scalars, rules.space.constrained);
        let standing = Standing { ranking, scores };
        let mut plan = self
            .state
            .strategy_mut()
            .plan(&context, &standing, &mut step.lookup);
        (plan.order, plan.lookup) = (order, lookup);
        plan.fresh = (self.life.generation == 0).into();
        plan.extra_rows = self.life.first_size as u32;
        match ranking.threshold {
            None => plan.elite = ranking.need.elite.min(ranking.order.len()) as u32,
            Some(threshold) => {
                plan.threshold_low = threshold.key as u32;
                plan.threshold_high = (threshold.key >> 32) as u32;
                plan.tie_share = threshold.tie_share;
            }
        }
        let task = Task {
            old: self.place(),
            variation: Some(rules.lineup.islands[self.island].traits.variation),
            given: 0,
            trials: (plan.size as usize).min(allowance),
            repair: rules.lineup.islands[self.island].repair,
            stream: self.life.stream.child(self.life.generation),
            plan,
            cutoff: ranking.cutoff,
        };
        self.send(rules, task, step)
    }

    fn send(&mut self, rules: &Rules, task: Task, step: &mut Step) -> usize {
        self.awaited.task = Some((step.push(task), task));
        if task.cutoff.is_none() {
            let scored = (task.plan.first_slot + task.plan.size) as usize;
            self.read_scalars(rules, task.destination(), scored, step);
        }
        // Only those of the individuals alive, who may fill little of their region.
        let region = rules.batch.region(self.region);
        let count = region.shape.reported_notes * task.plan.size as usize;
        if count > 0 && task.variation.is_some() {
            let notes = task
                .destination()
                .span(region.first_note(rules.space.constrained), count);
            self.awaited.notes = Some(notes);
            step.scalar_reads.push(notes);
        }
        task.trials
    }

    fn read_scalars(&mut self, rules: &Rules, place: Place, scored: usize, step: &mut Step) {
        let scalars = place.span(0, scored * scalars_per_score(rules.space.constrained));
        self.awaited.scalars = Some(scalars);
        step.scalar_reads.push(scalars);
    }

    /// Asks for the scores, when no sketch settled the ranking or the host changed them.
    pub fn read_scores(&mut self, rules: &Rules, step: &mut Step) {
        self.read_scalars(rules, self.place(), self.scored, step);
    }

    /// Asks for the rows from which collapse is judged.
    pub fn sample(&mut self, rules: &Rules, step: &mut Step) {
        let count = self.size.min(rules.batch.sample);
        let best = self.best().map_or(0, |best| best.index);
        let spans = [
            self.place().span(best, 1),
            self.place().span(self.size - count, count),
        ];
        step.row_reads.extend(spans);
        self.awaited.sample = Some(spans);
    }

    /// Puts a point from the host in place of the individual at `index`.
    pub fn replace(&mut self, rules: &Rules, index: usize, point: Point, step: &mut Step) {
        let row = self.place().span(index, 1);
        step.row_writes.push((row, point.position));
        self.rescore(rules, index, point.score, step);
    }

    /// Gives the individual at `index` a new score, to go with a position written or moved there.
    pub fn rescore(&mut self, rules: &Rules, index: usize, score: Score, step: &mut Step) {
        let width = scalars_per_score(rules.space.constrained);
        let scalars = [score.value, score.violation][..width].to_vec();
        step.scalar_writes
            .push((self.place().span(index * width, width), scalars));
        self.ranking = None;
    }
}
