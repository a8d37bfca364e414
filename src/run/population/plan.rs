//! A population's part of a step.

use super::{Awaited, Population};
use crate::algorithm::common::sampler::Sampler;
use crate::algorithm::common::strategy::Standing;
use crate::algorithm::common::stream::Purpose;
use crate::engine::{Place, Span, Step, Task};
use crate::problem::score::{Point, Score, Scores, scalars_per_score};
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
        if self.state.sampler().is_some_and(Sampler::has_begun) {
            return self.draw(rules, allowance, step);
        }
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
        self.awaited.rows = self
            .state
            .sampler()
            .map(|_| self.place().span(0, self.size));
        step.row_reads.extend(self.awaited.rows);
        self.send(rules, task, step)
    }

    /// Plans to evaluate what a sampler proposes. The last generation stays whole on its page, for
    /// its best point may still have to be read.
    fn draw(&mut self, rules: &Rules, allowance: usize, step: &mut Step) -> usize {
        let stream = self.life.stream.child(self.life.evaluations);
        let mut points = Vec::new();
        if let Some(sampler) = self.state.sampler_mut() {
            sampler.propose(rules.space.lengths(), stream, &mut points);
        }
        let size = points.len() / rules.space.dim();
        let place = self.place_after(rules, 1);
        step.row_writes.push((place.span(0, size), points));
        let mut task = Task::seeding(place, size, size, stream);
        task.trials = size.min(allowance);
        let count = size * rules.space.constraints.count();
        if count > 0 && rules.lineup.islands[self.island].traits.reads_constraints {
            task.plan.keeps_constraints = 1;
            let first = rules.batch.region(self.region).first_note(true);
            self.awaited.notes = Some(place.span(first, count));
            step.scalar_reads.extend(self.awaited.notes);
        }
        self.send(rules, task, step)
    }

    fn place_after(&self, rules: &Rules, generations: usize) -> Place {
        Place {
            page: (self.page + generations) % rules.batch.pages(),
            region: self.region,
        }
    }

    /// Plans a generation of at most `allowance` trials, and returns their number.
    pub fn evolve(
        &mut self,
        rules: &Rules,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        if self.state.sampler().is_some() {
            return self.draw(rules, allowance, step);
        }
        let task = self.task(rules, 0, spent, allowance, step);
        task.map_or(0, |task| self.send(rules, task, step))
    }

    /// Plans to evaluate the individuals again, so that none lives on a lucky draw, and returns their
    /// number. An algorithm that keeps several sets of them has another set evaluated in each `turn`.
    pub fn refresh(&mut self, rules: &Rules, turn: u64, step: &mut Step) -> usize {
        let stream = self.life.stream.branch(Purpose::Refreshing).child(turn);
        let mut task = Task::seeding(self.place(), self.size, self.size, stream);
        task.plan.first_slot =
            (turn % (self.scored / self.size).max(1) as u64) as u32 * task.plan.size;
        self.awaited.task = Some((step.push(task), task));
        self.read_scores(rules, step);
        self.size
    }

    /// Like [`evolve`](Self::evolve), for the generation so many `ahead` of that one, when the run
    /// will have spent `spent`. `None` if its means are not known yet.
    pub fn foresee(
        &mut self,
        rules: &Rules,
        ahead: usize,
        spent: Spent,
        allowance: usize,
        samples: bool,
        step: &mut Step,
    ) -> Option<usize> {
        let task = self.task(rules, ahead, spent, allowance, step)?;
        step.push(task);
        if samples {
            step.row_reads.push(self.sample_span(rules, task.old));
        }
        Some(task.trials)
    }

    fn task(
        &mut self,
        rules: &Rules,
        ahead: usize,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> Option<Task> {
        let mut context = self.context(rules, spent);
        context.generation += ahead as u64;
        let ranking = self.ranking.as_ref()?;
        let need = match ahead {
            0 => ranking.need,
            _ => self.state.strategy().need(&context),
        };
        let bursts_ahead = context.generation / rules.burst - self.life.generation / rules.burst;
        let state = match self.lagging.is_empty() {
            true => &mut self.state,
            false => self.lagging.get_mut(bursts_ahead as usize)?,
        };
        let order = step.lookup.len();
        if rules.batch.device_head.is_none() {
            step.lookup.extend_from_slice(&ranking.order);
        }
        let lookup = step.lookup.len();
        let scores = Scores::first(self.scored, &self.scalars, rules.space.constrained);
        let relaxation = self.relaxation.unwrap_or_default();
        let standing = Standing {
            ranking,
            scores,
            relaxation,
        };
        let mut plan = state
            .strategy_mut()
            .plan(&context, &standing, &mut step.lookup);
        (plan.order, plan.lookup) = (order as u32, step.share_lookup(lookup) as u32);
        (plan.slack, plan.penalty) = (relaxation.slack as f32, relaxation.penalty as f32);
        plan.best = ranking.best_index;
        plan.fresh = (context.generation == 0).into();
        plan.extra_rows = self.life.first_size as u32;
        plan.sorted = need.sorted.min(self.scored) as u32;
        match ranking.threshold {
            None => plan.elite = need.elite.min(self.scored) as u32,
            Some(threshold) => {
                plan.threshold_low = threshold.key as u32;
                plan.threshold_high = (threshold.key >> 32) as u32;
                plan.tie_share = threshold.tie_share;
            }
        }
        let island = &rules.lineup.islands[self.island];
        let [old, new] = [ahead, ahead + 1].map(|turns| self.place_after(rules, turns));
        Some(Task {
            old,
            new,
            variation: island.traits.variation,
            given: 0,
            trials: (plan.size as usize).min(allowance),
            repair: island.repair,
            stream: self.life.stream.child(context.generation),
            plan,
            cutoff: ranking.cutoff,
        })
    }

    fn send(&mut self, rules: &Rules, task: Task, step: &mut Step) -> usize {
        self.awaited.task = Some((step.push(task), task));
        let device_ranks = rules.batch.device_head.and(task.variation).is_some();
        if task.cutoff.is_none() && !device_ranks {
            let scored = (task.plan.first_slot + task.plan.size) as usize;
            self.read_scalars(rules, task.new, scored, step);
        }
        // Only those of the individuals alive, who may fill little of their region.
        let region = rules.batch.region(self.region);
        let count = region.shape.reported_notes * task.plan.size as usize;
        if count > 0 && (task.variation.is_some() || rules.space.objectives > 0) {
            let notes = task
                .new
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
        let best = self
            .place()
            .span(self.best().map_or(0, |best| best.index), 1);
        let others = self.sample_span(rules, self.place());
        step.best_reads.push(best);
        step.row_reads.push(others);
        self.awaited.sample = Some([best, others]);
    }

    fn sample_span(&self, rules: &Rules, place: Place) -> Span {
        let count = self.size.min(rules.batch.sample);
        place.span(self.size - count, count)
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
