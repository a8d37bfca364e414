//! One run: what it asks of the engine next, and what it makes of the answer.

mod islands;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::population::{Population, Stage};
use super::refiner::{Bench, Found, Individual, Refiner, Turn};
use super::rules::Rules;
use super::stop::{Signs, Spent};
use super::{Snapshot, StopReason};
use crate::algorithm::auto::Portfolio;
use crate::algorithm::stream::{Purpose, Stream};
use crate::engine::{Place, Readback, Span, Step};
use crate::problem::score::Score;

/// Up to so many runs fetch each new best position at once. More fetch it now and then, since
/// each fetch is a copy command.
const EAGER_RUNS: usize = 8;
const FETCH_INTERVAL: u64 = 32;

/// The generations between checks for collapse.
const COLLAPSE_INTERVAL: u64 = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Run {
    stream: Stream,
    pub islands: Vec<Population>,
    pub spent: Spent,
    /// The best individual alive.
    leader: Option<Individual>,
    /// The best point whose position has reached the host.
    pub champion: Option<Found>,
    /// The last generations that improved the best point, and that evaluated anything.
    improved_at: u64,
    evaluated_at: u64,
    migrated_at: u64,
    portfolio: Option<Portfolio>,
    refiner: Refiner,
    /// Whether a generation has been made and its ranking is still awaited.
    unreviewed: bool,
    pub stop: Option<StopReason>,
    /// Whether the leader has been fetched since the stop.
    closed: bool,
    polished: bool,
    pub finished: bool,
    pub history: Vec<Snapshot>,
    /// A point from another rank, to take in before the next generation.
    #[serde(skip)]
    pub immigrant: Option<Found>,
    #[serde(skip)]
    awaited: Awaited,
}

#[derive(Clone, Copy, Debug, Default)]
struct Awaited {
    leader: Option<(Span, Score)>,
    generation: bool,
}

impl Run {
    /// Run `index` of the session.
    pub fn new(rules: &Rules, index: usize) -> Self {
        let stream = rules.stream(index);
        Self::with_islands(rules, stream, |island, size| {
            Population::new(rules, stream, island, 0, size)
        })
    }

    /// `populate` makes each island, given its number and its size.
    fn with_islands(
        rules: &Rules,
        stream: Stream,
        populate: impl Fn(usize, usize) -> Population,
    ) -> Self {
        let (dim, budget) = (rules.space.dim(), rules.limits.remaining(Spent::default()));
        let portfolio = rules.has_portfolio().then(|| Portfolio::new(dim, budget));
        let islands = rules.islands.iter().enumerate().map(|(number, colony)| {
            let life = portfolio.as_ref().map(|portfolio| portfolio.life(number));
            let given = if number == 0 {
                rules.start.len() / dim
            } else {
                0
            };
            let mut island = populate(
                number,
                life.map_or(colony.size, |life| life.size.max(given).min(colony.size)),
            );
            island.budget = life.map(|life| life.evaluations);
            island
        });
        Self {
            stream,
            islands: islands.collect(),
            portfolio,
            migrated_at: 0,
            spent: Spent::default(),
            leader: None,
            champion: None,
            improved_at: 0,
            evaluated_at: 0,
            refiner: Refiner::default(),
            unreviewed: false,
            stop: None,
            closed: false,
            polished: false,
            finished: false,
            history: Vec::new(),
            immigrant: None,
            awaited: Awaited::default(),
        }
    }

    /// A new run that starts from this one's positions.
    pub fn renewed(&self, rules: &Rules) -> Self {
        Self::with_islands(rules, self.stream, |number, size| {
            match &self.islands[number] {
                island @ Population {
                    life: 0,
                    unseeded: Some(_),
                    ..
                } => island.clone(),
                island => island.reborn(
                    rules,
                    self.stream,
                    size,
                    island.unseeded.unwrap_or(island.size),
                ),
            }
        })
    }

    /// Whether a loaded run has the shape that these rules give.
    pub fn is_consistent(&self, rules: &Rules) -> bool {
        let dim = rules.space.dim();
        self.islands.len() == rules.islands.len()
            && self
                .islands
                .iter()
                .enumerate()
                .all(|(number, island)| island.is_consistent(rules, number))
            && self
                .champion
                .as_ref()
                .is_none_or(|found| found.position.len() == dim)
            && self.refiner.is_consistent(dim)
    }

    /// Gives it the regions of run `slot` of an engine's batch.
    pub fn assign(&mut self, rules: &Rules, slot: usize) {
        for island in &mut self.islands {
            island.region = slot * rules.batch.regions.len() + island.island;
        }
    }

    /// The best score so far, whether or not its position has been fetched.
    pub fn best(&self) -> Score {
        let known = [
            self.leader.map(|leader| leader.score),
            self.champion.as_ref().map(|found| found.score),
            self.refiner.best(),
        ];
        known
            .into_iter()
            .flatten()
            .min_by_key(|score| score.key())
            .unwrap_or(Score::WORST)
    }

    pub fn interrupt(&mut self) {
        if !self.finished {
            self.stop = Some(StopReason::Interrupted);
        }
    }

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

    /// Takes in the results of a step. Returns whether a generation ended or a search moved on.
    pub fn absorb(&mut self, rules: &Rules, readback: &dyn Readback, elapsed: Duration) -> bool {
        if self.finished {
            return false;
        }
        let Awaited { leader, generation } = std::mem::take(&mut self.awaited);
        if let Some((span, score)) = leader {
            self.champion = Some(Found {
                position: readback.rows(span),
                score,
            });
            self.closed = self.stop.is_some() && !generation;
        }
        let evolved: u64 = self
            .islands
            .iter()
            .map(|island| island.evaluated(readback))
            .sum();
        let refined = self.refiner.absorb(rules, readback);
        self.unreviewed |= generation || self.leader.is_none();
        self.spent.evaluations += evolved + refined;
        self.spent.generations += u64::from(generation);
        self.spent.time = elapsed;
        if let Some(island) = self.refiner.island() {
            self.islands[island].evaluations += refined;
        }
        if evolved > 0 {
            self.evaluated_at = self.spent.generations;
        }
        for island in &mut self.islands {
            island.absorb(rules, readback, self.spent);
        }
        self.review(rules) || refined > 0
    }

    fn improved_if(&mut self, score: Score) {
        if score.beats(self.best()) {
            self.improved_at = self.spent.generations;
        }
    }

    /// Once every island is ranked, applies the stop rules. Returns whether a generation ended.
    fn review(&mut self, rules: &Rules) -> bool {
        if !self.refiner.is_idle() || self.islands.iter().any(|island| island.ranking.is_none()) {
            return false;
        }
        let bests = self.islands.iter().filter_map(|population| {
            let (index, score) = population.best()?;
            Some(Individual {
                island: population.island,
                index,
                score,
            })
        });
        let leader = bests.min_by_key(|individual| individual.score.key());
        self.improved_if(leader.map_or(Score::WORST, |leader| leader.score));
        self.leader = leader;
        self.stop = self.stop.or(rules.due(&Signs {
            best: self.best(),
            spent: self.spent,
            unimproved: self.spent.generations - self.improved_at,
            idle: self.spent.generations - self.evaluated_at,
            collapsed: rules.settings.collapse.is_some_and(|tolerance| {
                self.islands.iter().all(|island| island.spread <= tolerance)
            }),
        }));
        let ended = std::mem::take(&mut self.unreviewed);
        if ended && rules.settings.history {
            self.history.push(self.snapshot(rules));
        }
        if ended && self.stop.is_none() {
            self.queue_refinements(rules);
        }
        ended
    }

    fn queue_refinements(&mut self, rules: &Rules) {
        for population in &self.islands {
            for (index, score, budget) in population.refinements(rules, self.spent) {
                self.refiner.enqueue(
                    Individual {
                        island: population.island,
                        index,
                        score,
                    },
                    budget,
                );
            }
        }
    }

    pub fn snapshot(&self, rules: &Rules) -> Snapshot {
        let solution = rules.solution(Vec::new(), self.best());
        let leading = &self.islands[self.leader.map_or(0, |leader| leader.island)];
        let (scale_factor, crossover_rate) = leading.state.strategy().means().unzip();
        Snapshot {
            generation: self.spent.generations,
            evaluations: self.spent.evaluations,
            value: solution.value,
            error: solution.error,
            violation: solution.violation,
            population: self
                .islands
                .iter()
                .filter(|island| island.stage == Stage::Evolving)
                .map(|island| island.size)
                .sum(),
            scale_factor,
            crossover_rate,
            elite: leading
                .ranking
                .as_ref()
                .map(|ranking| ranking.need.elite)
                .filter(|&elite| elite > 0),
        }
    }
}
