//! A population's part of a step.

use super::{Awaited, Population};
use crate::algorithm::strategy::Standing;
use crate::algorithm::stream::Purpose;
use crate::engine::{Place, Step, Task};
use crate::problem::score::{Score, Scores, cells_per_score};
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
        let stream = self.stream.branch(Purpose::Seeding);
        let first = self.unseeded.unwrap_or(0);
        let takes_start = (self.island, self.life) == (0, 0);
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
        let order = step.table.len() as u32;
        step.table.extend_from_slice(&ranking.order);
        let table = step.table.len() as u32;
        let scores = Scores::first(self.scored, &self.cells, rules.space.constrained);
        let standing = Standing { ranking, scores };
        let mut plan = self
            .state
            .strategy_mut()
            .plan(&context, &standing, &mut step.table);
        (plan.order, plan.table) = (order, table);
        plan.fresh = (self.generation == 0).into();
        plan.extra_rows = self.first_size as u32;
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
            variation: Some(rules.islands[self.island].traits.variation),
            given: 0,
            trials: (plan.size as usize).min(allowance),
            repair: rules.islands[self.island].repair,
            stream: self.stream.child(self.generation),
            plan,
            cutoff: ranking.cutoff,
        };
        self.send(rules, task, step)
    }

    fn send(&mut self, rules: &Rules, task: Task, step: &mut Step) -> usize {
        self.awaited.task = Some((step.push(task), task));
        if task.cutoff.is_none() {
            let scored = (task.plan.first_slot + task.plan.size) as usize;
            self.read_cells(rules, task.destination(), scored, step);
        }
        // Only those of the individuals alive, who may fill little of their region.
        let region = rules.batch.region(self.region);
        let count = region.shape.reported_notes * task.plan.size as usize;
        if count > 0 && task.variation.is_some() {
            let notes = task
                .destination()
                .span(region.first_note(rules.space.constrained), count);
            self.awaited.notes = Some(notes);
            step.cell_reads.push(notes);
        }
        task.trials
    }

    fn read_cells(&mut self, rules: &Rules, place: Place, scored: usize, step: &mut Step) {
        let cells = place.span(0, scored * cells_per_score(rules.space.constrained));
        self.awaited.cells = Some(cells);
        step.cell_reads.push(cells);
    }

    /// Asks for the scores, when no sketch settled the ranking or the host changed them.
    pub fn read_scores(&mut self, rules: &Rules, step: &mut Step) {
        self.read_cells(rules, self.place(), self.scored, step);
    }

    /// Asks for the rows from which collapse is judged.
    pub fn sample(&mut self, rules: &Rules, step: &mut Step) {
        let count = self.size.min(rules.batch.sample);
        let best = self.best().map_or(0, |(index, _)| index);
        let spans = [
            self.place().span(best, 1),
            self.place().span(self.size - count, count),
        ];
        step.row_reads.extend(spans);
        self.awaited.sample = Some(spans);
    }

    /// Gives the individual at `index` a new score, to go with a position written or moved there.
    pub fn rescore(&mut self, rules: &Rules, index: usize, score: Score, step: &mut Step) {
        let width = cells_per_score(rules.space.constrained);
        let cells = [score.value, score.violation][..width].to_vec();
        step.cell_writes
            .push((self.place().span(index * width, width), cells));
        self.ranking = None;
    }
}
