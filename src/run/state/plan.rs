//! What a run asks of the engine next.
//! A step is one generation's work for an engine.

use super::{Awaited, Run, Stage};
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::host_search::HostSearch;
use crate::engine::Step;
use crate::problem::score::Point;
use crate::run::StopReason;
use crate::run::config::Config;
use crate::run::config::limits::Spent;
use crate::run::population::{Individual, Population};
use crate::run::schedule::searches::{Active, Planned};
use crate::run::schedule::{Between, Next};

/// Up to `EAGER_RUNS` runs fetch each new best position at once. More runs fetch it once in
/// `FETCH_INTERVAL` generations, since each fetch is a copy command.
const EAGER_RUNS: usize = 8;
const FETCH_INTERVAL: u64 = 32;

/// The generations between checks for collapse.
const COLLAPSE_INTERVAL: u64 = 10;

/// A run with no islands and no collapse rule is checked for collapse only in this part of its
/// budget, to warn of an early one.
const EARLY: std::ops::Range<f64> = 0.4..0.5;

/// Whether the generation after `spent` reads the rows whose spread measures collapse.
fn samples(config: &Config, spent: Spent) -> bool {
    let watches = config.settings.collapse.is_some() || config.has_islands();
    let is_early = || {
        let progress = config.limits.progress(Spent::default(), spent).as_f64();
        // A short run could step over the whole part.
        let next = progress * (1.0 + COLLAPSE_INTERVAL as f64 / spent.generations as f64);
        progress < EARLY.end && (progress >= EARLY.start || next >= EARLY.end)
    };
    (spent.generations + 1).is_multiple_of(COLLAPSE_INTERVAL) && (watches || is_early())
}

impl Run {
    /// Adds the run's next piece of work to the step.
    pub fn plan(&mut self, config: &Config, step: &mut Step) {
        self.awaited = Awaited::default();
        self.islands.iter_mut().for_each(Population::await_nothing);
        self.scheduler.await_nothing();
        let first = step.tasks.len();
        while !self.is_finished() && !self.plan_once(config, step) {}
        step.set_weights(first, &self.weights);
    }

    /// Adds the generation that is `ahead` later than the one just planned, and returns whether the
    /// run is expected to make it. A run that is about to finish adds nothing, and returns true.
    pub fn forecast_step(&mut self, config: &Config, ahead: usize, step: &mut Step) -> bool {
        if self.stage != Stage::Searching {
            let evaluates_no_more = config.workload.regions.len() == self.islands.len();
            return self.is_finished() || (self.best_alive.is_some() && evaluates_no_more);
        }
        let individuals: usize = self.islands.iter().map(|island| island.size).sum();
        let spent = self.spent.ahead(ahead as u64, individuals as u64);
        let steady = self.awaited.generation && self.islands.iter().all(Population::is_initialised);
        if !steady
            || config.limits.exhausted(spent).is_some()
            || self.scheduler.acts_by(config, spent)
        {
            return false;
        }
        let allowance = usize::try_from(config.limits.remaining(spent)).unwrap_or(usize::MAX);
        let (samples, first) = (samples(config, spent), step.tasks.len());
        let left = self.islands.iter_mut().try_fold(allowance, |left, island| {
            Some(left - island.forecast_step(config, ahead, spent, left, samples, step)?)
        });
        step.set_weights(first, &self.weights);
        left.is_some()
    }

    /// Plans the next piece of work, and returns whether the run now awaits the engine.
    fn plan_once(&mut self, config: &Config, step: &mut Step) -> bool {
        let is_unranked = |island: &Population| island.ranking.is_none() && island.is_initialised();
        if !self.scheduler.searches.is_idle() {
            return self.plan_search(config, step);
        }
        if self.islands.iter().any(is_unranked) {
            let unranked = self.islands.iter_mut().filter(|island| is_unranked(island));
            unranked.for_each(|island| island.read_scores(config, step));
            return true;
        }
        // A first population is evaluated whatever happens, so that there is a result.
        if self.best_alive.is_some() {
            if let Some(reason) = self.stage.reason() {
                return self.fetch_best(step) || self.close(config, reason, step);
            }
            let pause = Between {
                config,
                stream: self.stream,
                spent: self.spent,
                islands: &mut self.islands,
                best_known: self.best_known.as_ref(),
            };
            match self.scheduler.rearrange(pause, step) {
                Next::Generation => {}
                Next::Ranking => return false,
                Next::Reads => {
                    // The best individual's population may restart in the next step.
                    self.fetch_best(step);
                    return true;
                }
            }
        }
        self.plan_generation(config, step);
        true
    }

    /// Initialises the islands that are new, and evolves the others.
    fn plan_generation(&mut self, config: &Config, step: &mut Step) {
        let generation = self.spent.generations;
        let samples = samples(config, self.spent);
        let mut allowance =
            usize::try_from(config.limits.remaining(self.spent)).unwrap_or(usize::MAX);
        for island in self.islands.iter_mut().filter(|island| island.is_awake()) {
            allowance -= island.plan(config, self.spent, allowance, step);
            if samples && island.is_initialised() {
                island.sample(config, step);
            }
        }
        // Islands restart only once their best is on the host, so the time of that fetch must not
        // depend on the number of runs.
        let eager = config.settings.runs <= EAGER_RUNS && !config.has_islands();
        if eager || config.may_lose_best() || samples || generation.is_multiple_of(FETCH_INTERVAL) {
            self.fetch_best(step);
        }
        self.awaited.generation =
            self.best_alive.is_some() && !self.scheduler.only_searches(config, &self.islands);
    }

    /// Asks for the best individual's position unless one as good is known. Returns whether it did.
    ///
    /// Which of several equal points is known depends on how often the run fetches. So once the
    /// run has stopped, an equal individual replaces it.
    fn fetch_best(&mut self, step: &mut Step) -> bool {
        let is_news = |best: &Individual| match (&self.best_known, self.stage) {
            (Some(known), Stage::Closing(_)) => !known.score.beats(best.score),
            (Some(known), _) => best.score.beats(known.score),
            (None, _) => true,
        };
        let news = self.best_alive.filter(is_news);
        self.awaited.best = news.map(|best| (best.row(&self.islands), best.score));
        step.best_reads
            .extend(self.awaited.best.map(|(row, _)| row));
        news.is_some()
    }

    fn plan_search(&mut self, config: &Config, step: &mut Step) -> bool {
        let late = config.limits.time.is_some_and(|end| self.spent.time >= end);
        let interrupted = self.stage.reason() == Some(StopReason::Interrupted);
        self.hurry(config);
        let allowance = match self.stage {
            Stage::Evaluating(_) => usize::MAX,
            _ if late || interrupted || self.reached(config).is_some() => 0,
            Stage::Polishing(_) => usize::MAX,
            _ => usize::try_from(config.limits.remaining(self.spent)).unwrap_or(usize::MAX),
        };
        let stream = self.stream.branch(Purpose::Refining);
        let (searches, stream) = (
            &mut self.scheduler.searches,
            stream.child(self.spent.evaluations),
        );
        match searches.plan(config, &self.islands, allowance, stream, step) {
            Planned::Busy => return true,
            Planned::Idle => {}
            Planned::Ended(ended) => self.take_result(config, *ended, step),
        }
        if self.is_finished() {
            return false;
        }
        self.review(config);
        false
    }

    fn take_result(&mut self, config: &Config, Active { search, origin }: Active, step: &mut Step) {
        let (position, score) = search.searcher().best();
        let point = Point {
            position: position.to_vec(),
            score,
        };
        match search {
            HostSearch::ConstraintScaling(scaling) => {
                self.weights = scaling.weights(self.weights.len())
            }
            HostSearch::FinalEvaluation(evaluation) => self.conclude(config, evaluation),
            _ => {
                if let Some(origin) = origin.filter(|origin| score.beats(origin.score)) {
                    self.islands[origin.island].replace(config, origin.index, point.clone(), step);
                    self.improved_if(score);
                }
                self.best_known.take_if(|known| score.beats(known.score));
                self.best_known.get_or_insert(point);
            }
        }
    }
}
