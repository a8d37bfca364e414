//! A population's part of a step.
//! A step is one generation's work for an engine. A sketch is a summary of a large population's
//! scores, enough to rank it. Auxiliary values are the numbers that an engine stores after a
//! population's scores.

use super::{Awaited, Population, Sent};
use crate::algorithm::common::stream::Purpose;
use crate::engine::{Place, Span, Step, Task};
use crate::problem::score::{Point, Score, scalars_per_score};
use crate::run::Initialization;
use crate::run::config::Config;
use crate::run::config::limits::Spent;
use crate::run::config::start::latin_hypercube;

impl Population {
    /// Forgets what an abandoned step was to bring.
    pub fn await_nothing(&mut self) {
        self.awaited = Awaited::default();
    }

    /// Plans the next generation, of at most `allowance` evaluations, and returns their number.
    pub fn plan(
        &mut self,
        config: &Config,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        self.kind().plan(self, config, spent, allowance, step)
    }

    /// Plans the first population: the points that are given, and the rest from the starting box.
    pub(super) fn initialise(
        &mut self,
        config: &Config,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        let stream = self.epoch.stream.branch(Purpose::Initialising);
        let first = self.placed();
        let takes_start = (self.island, self.epoch.number) == (0, 0);
        let mut points = if takes_start {
            config.start.clone()
        } else {
            Vec::new()
        };
        let mut given = first + points.len() / config.space.dim();
        if config.settings.initialization == Initialization::LatinHypercube {
            points.extend(latin_hypercube(self.size - given, &config.space, stream));
            given = self.size;
        }
        if given > first {
            step.row_writes
                .push((self.place().span(first, given - first), points));
        }
        let mut task = Task::initialisation(self.place(), self.size, given, stream);
        task.trials = self.size.min(allowance);
        self.send(config, step.push(task), step)
    }

    pub(super) fn place_after(&self, config: &Config, generations: usize) -> Place {
        Place {
            page: (self.page + generations) % config.workload.pages(),
            region: self.region,
        }
    }

    /// Awaits the step's task `number`.
    pub(super) fn await_task(&mut self, number: usize, step: &Step) -> Sent {
        let task = &step.tasks[number];
        *self.awaited.task.insert(Sent {
            number,
            page: task.new.page,
            size: task.plan.size as usize,
            scored: (task.plan.first_slot + task.plan.size) as usize,
            trials: task.trials,
            is_varied: task.variation.is_some(),
            is_sketched: task.cutoff.is_some(),
        })
    }

    /// Awaits the step's task `number`, asks for what it must report, and returns its trials.
    pub(super) fn send(&mut self, config: &Config, number: usize, step: &mut Step) -> usize {
        let (task, new) = (self.await_task(number, step), step.tasks[number].new);
        let device_ranks = config.workload.device_top_ranks.is_some() && task.is_varied;
        if !task.is_sketched && !device_ranks {
            self.read_scalars(config, new, task.scored, step);
        }
        // Reads auxiliary values only for the current population, which may have shrunk a lot.
        let region = config.workload.regions[self.island];
        let count = region.footprint.reported_aux * task.size;
        if count > 0 && (task.is_varied || config.space.objectives > 0) {
            let aux = new.span(region.first_aux(config.space.constrained), count);
            self.awaited.aux = Some(aux);
            step.scalar_reads.push(aux);
        }
        task.trials
    }

    fn read_scalars(&mut self, config: &Config, place: Place, scored: usize, step: &mut Step) {
        let scalars = place.span(0, scored * scalars_per_score(config.space.constrained));
        self.awaited.scalars = Some(scalars);
        step.scalar_reads.push(scalars);
    }

    /// Asks for the scores, when no sketch settled the ranking or the host changed them.
    pub fn read_scores(&mut self, config: &Config, step: &mut Step) {
        self.read_scalars(config, self.place(), self.scored, step);
    }

    /// Asks for the rows whose spread measures collapse.
    pub fn sample(&mut self, config: &Config, step: &mut Step) {
        let best = self
            .place()
            .span(self.best().map_or(0, |best| best.index), 1);
        let others = self.sample_span(config, self.place());
        step.best_reads.push(best);
        step.row_reads.push(others);
        self.awaited.sample = Some([best, others]);
    }

    pub(super) fn sample_span(&self, config: &Config, place: Place) -> Span {
        let count = self.size.min(config.workload.sample);
        place.span(self.size - count, count)
    }

    /// Puts a point from the host in place of the individual at `index`.
    pub fn replace(&mut self, config: &Config, index: usize, point: Point, step: &mut Step) {
        let row = self.place().span(index, 1);
        step.row_writes.push((row, point.position));
        self.rescore(config, index, point.score, step);
    }

    /// Gives the individual at `index` a new score, to go with a position written or moved there.
    pub fn rescore(&mut self, config: &Config, index: usize, score: Score, step: &mut Step) {
        let width = scalars_per_score(config.space.constrained);
        let scalars = [score.value, score.violation][..width].to_vec();
        step.scalar_writes
            .push((self.place().span(index * width, width), scalars));
        self.ranking = None;
    }
}
