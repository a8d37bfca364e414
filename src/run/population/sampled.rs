//! A population whose points the host draws, and the engine only evaluates: CMA-ES and the
//! methods built on it.
//! Such a method is a sampler. A page is the engine's memory for one generation.

use super::{Kind, Population};
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::stream::Purpose;
use crate::engine::{Readback, Span, Step, Task};
use crate::problem::score::{Point, Scores};
use crate::run::Initialization;
use crate::run::config::Config;
use crate::run::config::limits::Spent;
use crate::run::config::start::latin_hypercube;

pub(super) struct Sampled;

impl Kind for Sampled {
    fn plan(
        &self,
        of: &mut Population,
        config: &Config,
        _: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        if of.state.sampler().is_some_and(Sampler::has_begun) {
            if !of.is_initialised() {
                of.give_first_sample(config);
            }
            return of.draw(config, allowance, step);
        }
        // The sampler will start from the best point of an ordinary first population.
        of.awaited.rows = Some(of.place().span(0, of.size));
        step.row_reads.extend(of.awaited.rows);
        of.initialise(config, allowance, step)
    }

    fn learn(&self, of: &mut Population, config: &Config, task: &super::Sent) -> bool {
        // A generation that the budget cut short is the last, and some of its scores are missing.
        let is_whole = task.trials == task.size;
        if let Some(sampler) = of
            .state
            .sampler_mut()
            .filter(|it| it.has_begun() && is_whole)
        {
            let told = Told {
                scores: Scores::first(task.trials, &of.scalars, config.space.constrained),
                penalty: of.penalty.unwrap_or_default(),
                values: &of.aux,
                constraints: config.space.constraints,
            };
            sampler.learn(config.space.numeric(), told);
        }
        true
    }

    fn has_stalled(&self, of: &Population, _: &Config) -> bool {
        !of.can_resume()
    }

    fn is_consistent(&self, of: &Population, config: &Config) -> bool {
        let rows = config.workload.region(of.island).individuals;
        let is_sound = |sampler: &dyn Sampler| {
            (sampler.has_begun() || !of.is_initialised())
                && sampler.is_consistent(config.space.dim(), rows)
        };
        config.space.objectives == 0
            && (1..=rows).contains(&of.size)
            && of.state.sampler().is_some_and(is_sound)
    }
}

impl Population {
    /// Starts the sampler from the best of the `rows` of a first population.
    pub(super) fn begin_sampling(&mut self, config: &Config, rows: Span, readback: &dyn Readback) {
        if let Some((ranking, sampler)) = self.ranking.as_ref().zip(self.state.sampler_mut()) {
            let best = rows.place.span(ranking.order[0] as usize, 1);
            sampler.begin(config.space.numeric(), &readback.rows(best));
        }
    }

    /// Whether it has a sampler that has not converged.
    pub fn can_resume(&self) -> bool {
        self.state
            .sampler()
            .is_some_and(|sampler| !sampler.is_over())
    }

    /// The best point of the latest generation, if older scores no longer count.
    pub fn current(&self) -> Option<&Point> {
        self.state.sampler()?.current()
    }

    pub fn minima(&self) -> Vec<Point> {
        self.state.sampler().map_or(Vec::new(), Sampler::minima)
    }

    pub fn lacks_minima(&self) -> bool {
        self.state.sampler().is_some_and(Sampler::lacks_minima)
    }

    /// Gives a sampler the starting points, and the rest of a Latin hypercube if one is wanted.
    fn give_first_sample(&mut self, config: &Config) {
        let Some((points, size)) = self.state.sampler_mut().and_then(Sampler::first_sample) else {
            return;
        };
        points.clone_from(&config.start);
        if config.settings.initialization == Initialization::LatinHypercube {
            let count = size.saturating_sub(points.len() / config.space.dim());
            let stream = self.epoch.stream.branch(Purpose::Initialising);
            points.extend(latin_hypercube(count, &config.space, stream));
        }
    }

    /// Plans to evaluate what a sampler proposes. The last generation stays whole on its page, for
    /// its best point may still have to be read.
    fn draw(&mut self, config: &Config, allowance: usize, step: &mut Step) -> usize {
        let stream = self.epoch.stream.child(self.epoch.evaluations);
        let mut points = Vec::new();
        if let Some(sampler) = self.state.sampler_mut() {
            sampler.propose(config.space.numeric(), stream, &mut points);
        }
        let size = points.len() / config.space.dim();
        let place = self.place_after(config, 1);
        step.row_writes.push((place.span(0, size), points));
        let mut task = Task::initialisation(place, size, size, stream);
        task.trials = size.min(allowance);
        let count = size * config.space.constraints.count();
        if count > 0 && config.lineup.islands[self.island].traits.reads_constraints {
            task.plan.keeps_constraints = 1;
            let first = config.workload.region(self.region).first_aux(true);
            self.awaited.aux = Some(place.span(first, count));
            step.scalar_reads.extend(self.awaited.aux);
        }
        self.send(config, step.push(task), step)
    }
}
