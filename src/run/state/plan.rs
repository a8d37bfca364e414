//! What a run asks of the engine next.

use super::{Awaited, Run};
use crate::algorithm::stream::Purpose;
use crate::engine::{Place, Step};
use crate::run::StopReason;
use crate::run::population::{Population, Stage};
use crate::run::refiner::{Bench, Found, Individual, Turn};
use crate::run::rules::Rules;

/// Up to so many runs fetch each new best position at once. More fetch it now and then, since
/// each fetch is a copy command.
const EAGER_RUNS: usize = 8;
const FETCH_INTERVAL: u64 = 32;

/// The generations between checks for collapse.
const COLLAPSE_INTERVAL: u64 = 10;

impl Run {
    /// Adds the run's next piece of work to the step.
    pub fn plan(&mut self, rules: &Rules, step: &mut Step) {
        self.awaited = Awaited::default();
        self.islands.iter_mut().for_each(Population::await_nothing);
        while !self.finished && !self.plan_once(rules, step) {}
    }

    /// Returns whether it now awaits the engine.
    fn plan_once(&mut self, rules: &Rules, step: &mut Step) -> bool {
        let is_unranked =
            |island: &Population| island.ranking.is_none() && island.unseeded.is_none();
        if !self.refiner.is_idle() {
            return self.plan_refinement(rules, step);
        }
        if self.islands.iter().any(is_unranked) {
            let unranked = self.islands.iter_mut().filter(|island| is_unranked(island));
            unranked.for_each(|island| island.read_scores(rules, step));
            return true;
        }
        if self.leader.is_some() {
            if self.stop.is_some() {
                return self.fetch_leader(step) || self.wind_up(rules);
            }
            if self.end_lives(rules) || self.migrate(rules, step) || self.immigrate(rules, step) {
                return false;
            }
            match self.portfolio {
                Some(_) => self.start_lives(rules),
                // Islands that kept restarting would never all be collapsed at once.
                None if rules.has_islands() && rules.settings.collapse.is_none() => {
                    self.restart_stalled(rules)
                }
                None => {}
            }
        }
        self.plan_generation(rules, step);
        true
    }

    /// Seeds the islands that are new, and evolves the others.
    fn plan_generation(&mut self, rules: &Rules, step: &mut Step) {
        let generation = self.spent.generations;
        let watches = rules.settings.collapse.is_some() || rules.has_islands();
        let samples = watches && (generation + 1).is_multiple_of(COLLAPSE_INTERVAL);
        let mut allowance =
            usize::try_from(rules.limits.remaining(self.spent)).unwrap_or(usize::MAX);
        for island in self
            .islands
            .iter_mut()
            .filter(|island| island.stage == Stage::Evolving)
        {
            if island.unseeded.is_some() {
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
            self.fetch_leader(step);
        }
        self.awaited.generation = self.leader.is_some();
    }

    /// Asks for the leader's position unless the champion is as good. Returns whether it did.
    ///
    /// Which of several equal points became the champion depends on how often the batch fetches.
    /// So once the run has stopped, an equal leader replaces it.
    fn fetch_leader(&mut self, step: &mut Step) -> bool {
        let closing = self.stop.is_some() && !self.closed;
        let is_news = |leader: &Individual| match &self.champion {
            Some(found) if closing => !found.score.beats(leader.score),
            Some(found) => leader.score.beats(found.score),
            None => true,
        };
        self.awaited.leader = self.leader.filter(is_news).map(|leader| {
            (
                self.islands[leader.island].place().span(leader.index, 1),
                leader.score,
            )
        });
        step.row_reads
            .extend(self.awaited.leader.map(|(span, _)| span));
        self.awaited.leader.is_some()
    }

    fn offer(&mut self, found: Found) {
        if self
            .champion
            .as_ref()
            .is_none_or(|champion| found.score.beats(champion.score))
        {
            self.champion = Some(found);
        }
    }

    fn plan_refinement(&mut self, rules: &Rules, step: &mut Step) -> bool {
        let late = rules
            .limits
            .time
            .is_some_and(|limit| self.spent.time >= limit);
        let cut_short = late
            || rules.reached(self.best()).is_some()
            || self.stop == Some(StopReason::Interrupted);
        let allowance = match (cut_short, self.polished) {
            (true, _) => 0,
            (false, true) => u64::MAX,
            (false, false) => rules.limits.remaining(self.spent),
        };
        let bench = Bench {
            place: Place {
                region: self.islands[0].region + self.islands.len(),
                half: 0,
            },
            stream: self
                .stream
                .branch(Purpose::Refining)
                .child(self.spent.evaluations),
            allowance: usize::try_from(allowance).unwrap_or(usize::MAX),
        };
        let locate = |individual: Individual| {
            self.islands[individual.island]
                .place()
                .span(individual.index, 1)
        };
        match self.refiner.plan(rules, &bench, locate, step) {
            Turn::Busy => return true,
            Turn::Idle => {}
            Turn::Ended(found, origin) => {
                if let Some(origin) = origin.filter(|origin| found.score.beats(origin.score)) {
                    let island = &mut self.islands[origin.island];
                    step.row_writes
                        .push((island.place().span(origin.index, 1), found.position.clone()));
                    island.rescore(rules, origin.index, found.score, step);
                    self.improved_if(found.score);
                }
                self.offer(found);
            }
        }
        self.review(rules);
        false
    }

    /// Starts the last local search if one is due, and otherwise finishes. Awaits nothing.
    fn wind_up(&mut self, rules: &Rules) -> bool {
        let due = !self.polished && self.stop.is_some_and(StopReason::allows_polish);
        let budget = if due {
            rules.limits.final_budget(self.spent)
        } else {
            0
        };
        if let Some(champion) = self.champion.clone().filter(|_| budget > 0) {
            self.refiner.polish(champion, budget);
            self.polished = true;
            return false;
        }
        self.stop = rules.reached(self.best()).or(self.stop);
        if self
            .history
            .last()
            .is_some_and(|last| last.evaluations < self.spent.evaluations)
        {
            self.history.push(self.snapshot(rules));
        }
        self.finished = true;
        false
    }
}
