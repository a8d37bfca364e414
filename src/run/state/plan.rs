//! What a run asks of the engine next.

use super::{Awaited, Run, Stage};
use crate::algorithm::stream::Purpose;
use crate::engine::Step;
use crate::run::StopReason;
use crate::run::population::{Individual, Population};
use crate::run::rules::Rules;
use crate::run::schedule::Pause;
use crate::run::schedule::searches::Turn;

/// Up to so many runs fetch each new best position at once. More fetch it now and then, since
/// each fetch is a copy command.
const EAGER_RUNS: usize = 8;
const FETCH_INTERVAL: u64 = 32;

/// The generations between checks for collapse.
const COLLAPSE_INTERVAL: u64 = 10;

/// Whether the generation after so many reads the rows from which collapse is judged.
fn samples(rules: &Rules, generations: u64) -> bool {
    let watches = rules.settings.collapse.is_some() || rules.has_islands();
    watches && (generations + 1).is_multiple_of(COLLAPSE_INTERVAL)
}

impl Run {
    /// Adds the run's next piece of work to the step.
    pub fn plan(&mut self, rules: &Rules, step: &mut Step) {
        self.awaited = Awaited::default();
        self.islands.iter_mut().for_each(Population::await_nothing);
        while !self.is_finished() && !self.plan_once(rules, step) {}
    }

    /// Adds the generation so many `ahead` of the one just planned, and returns whether the run is
    /// expected to make it. A run that is about to finish adds nothing and stands in no one's way.
    pub fn foresee(&mut self, rules: &Rules, ahead: usize, step: &mut Step) -> bool {
        if self.stage != Stage::Searching {
            return self.is_finished() || (self.best_alive.is_some() && !rules.lineup.searches());
        }
        let individuals: usize = self.islands.iter().map(|island| island.size).sum();
        let spent = self.spent.ahead(ahead as u64, individuals as u64);
        let steady = self.awaited.generation && self.islands.iter().all(Population::is_seeded);
        if !steady
            || rules.limits.exhausted(spent).is_some()
            || self.scheduler.acts_by(rules, spent)
        {
            return false;
        }
        let allowance = usize::try_from(rules.limits.remaining(spent)).unwrap_or(usize::MAX);
        let samples = samples(rules, spent.generations);
        let left = self.islands.iter_mut().try_fold(allowance, |left, island| {
            Some(left - island.foresee(rules, ahead, spent, left, samples, step)?)
        });
        left.is_some()
    }

    /// Returns whether it now awaits the engine.
    fn plan_once(&mut self, rules: &Rules, step: &mut Step) -> bool {
        let is_unranked = |island: &Population| island.ranking.is_none() && island.is_seeded();
        if !self.scheduler.searches.is_idle() {
            return self.plan_search(rules, step);
        }
        if self.islands.iter().any(is_unranked) {
            let unranked = self.islands.iter_mut().filter(|island| is_unranked(island));
            unranked.for_each(|island| island.read_scores(rules, step));
            return true;
        }
        // A first population is evaluated whatever happens, so that there is a result.
        if self.best_alive.is_some() {
            if let Some(reason) = self.stage.reason() {
                return self.fetch_best(step) || self.wind_up(rules, reason);
            }
            let pause = Pause {
                rules,
                stream: self.stream,
                spent: self.spent,
                islands: &mut self.islands,
                best_known: self.best_known.as_ref(),
            };
            if !self.scheduler.rearrange(pause, step) {
                return false;
            }
        }
        self.plan_generation(rules, step);
        true
    }

    /// Seeds the islands that are new, and evolves the others.
    fn plan_generation(&mut self, rules: &Rules, step: &mut Step) {
        let generation = self.spent.generations;
        let samples = samples(rules, generation);
        let mut allowance =
            usize::try_from(rules.limits.remaining(self.spent)).unwrap_or(usize::MAX);
        for island in self.islands.iter_mut().filter(|island| island.is_awake()) {
            if !island.is_seeded() {
                allowance -= island.seed(rules, allowance, step);
                continue;
            }
            allowance -= island.evolve(rules, self.spent, allowance, step);
            if samples {
                island.sample(rules, step);
            }
        }
        // Islands restart only once their best is on the host, so when that is must not depend on
        // the batch.
        let eager = rules.settings.runs <= EAGER_RUNS && !rules.has_islands();
        if eager || samples || generation.is_multiple_of(FETCH_INTERVAL) {
            self.fetch_best(step);
        }
        self.awaited.generation = self.best_alive.is_some();
    }

    /// Asks for the best individual's position unless one as good is known. Returns whether it did.
    ///
    /// Which of several equal points is known depends on how often the batch fetches. So once the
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

    fn plan_search(&mut self, rules: &Rules, step: &mut Step) -> bool {
        let late = rules.limits.time.is_some_and(|end| self.spent.time >= end);
        let interrupted = self.stage.reason() == Some(StopReason::Interrupted);
        let allowance = match self.stage {
            _ if late || interrupted || self.reached(rules).is_some() => 0,
            Stage::Polishing(_) => usize::MAX,
            _ => usize::try_from(rules.limits.remaining(self.spent)).unwrap_or(usize::MAX),
        };
        let stream = self.stream.branch(Purpose::Refining);
        let (searches, stream) = (
            &mut self.scheduler.searches,
            stream.child(self.spent.evaluations),
        );
        match searches.plan(rules, &self.islands, allowance, stream, step) {
            Turn::Busy => return true,
            Turn::Idle => {}
            Turn::Ended(point, origin) => {
                if let Some(origin) = origin.filter(|origin| point.score.beats(origin.score)) {
                    self.islands[origin.island].replace(rules, origin.index, point.clone(), step);
                    self.improved_if(point.score);
                }
                self.best_known
                    .take_if(|known| point.score.beats(known.score));
                self.best_known.get_or_insert(point);
            }
        }
        self.review(rules);
        false
    }

    /// Starts the last search if one is due, and otherwise finishes. Awaits nothing.
    fn wind_up(&mut self, rules: &Rules, reason: StopReason) -> bool {
        let due = reason.allows_polish() && !matches!(self.stage, Stage::Polishing(_));
        if let Some(best) = self.best_known.as_ref().filter(|_| due)
            && self.scheduler.start_last_search(rules, best, self.spent)
        {
            self.stage = Stage::Polishing(reason);
            return false;
        }
        let last = self.history.last();
        if last.is_some_and(|last| last.evaluations < self.spent.evaluations) {
            self.history.push(self.snapshot(rules));
        }
        self.stage = Stage::Finished(self.reached(rules).unwrap_or(reason));
        false
    }
}
