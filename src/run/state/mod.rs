//! One run: its populations, its best point and what it has spent.
//! A step is one generation's work for an engine.

mod absorb;
mod ending;
mod plan;
mod snapshot;
mod stop;

use super::config::Config;
use super::config::limits::Spent;
use super::population::{self, Individual, Population};
use super::schedule::Scheduler;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::final_evaluation::Estimate;
use crate::algorithm::{MIN_POPULATION, State};
use crate::engine::Span;
use crate::problem::score::{Point, Score};
pub use snapshot::Snapshot;
pub(super) use stop::{Stage, good_enough};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub stream: Stream,
    pub stage: Stage,
    pub islands: Vec<Population>,
    pub scheduler: Scheduler,
    pub spent: Spent,
    pub best_alive: Option<Individual>,
    /// The best point whose position has reached the host.
    pub best_known: Option<Point>,
    /// The last generation that improved the best point.
    pub improved_at: u64,
    /// The last generation that evaluated anything.
    pub evaluated_at: u64,
    /// The last generation that was ranked and checked against the stop rules.
    pub reviewed_at: Option<u64>,
    pub history: Vec<Snapshot>,
    /// The weight of each separate constraint in the violation, from the constraint scaling.
    pub weights: Vec<f64>,
    /// The final evaluation of the result. Once it is set, `best_known` is the run's answer.
    pub estimate: Option<Estimate>,
    pub awaited: Awaited,
}

/// What the step in flight will bring.
#[derive(Clone, Debug, Default)]
pub(crate) struct Awaited {
    best: Option<(Span, Score)>,
    generation: bool,
    finalists: Vec<Span>,
    /// Rows of a front.
    front: Option<Span>,
}

impl Run {
    /// Run `index` of the session.
    pub fn new(config: &Config, index: usize) -> Self {
        let stream = config.stream(index);
        Self::with_islands(config, stream, |island, size| {
            Population::new(config, stream, island, 0, size.unwrap_or(MIN_POPULATION))
        })
    }

    /// `populate` makes each island, given its number and its size, unless it is to wait for its turn.
    fn with_islands(
        config: &Config,
        stream: Stream,
        populate: impl Fn(usize, Option<usize>) -> Population,
    ) -> Self {
        let scheduler = Scheduler::new(config);
        let islands = (0..config.lineup.islands.len()).map(|number| {
            let epoch = scheduler.first_epoch(config, number);
            let mut island = populate(number, epoch.map(|(size, _)| size));
            match epoch {
                Some((_, budget)) => island.epoch.budget = budget,
                None if island.placed() == 0 => island.stage = population::Stage::Dormant,
                // The island's positions are evaluated, and no more.
                None => island.epoch.budget = Some(0),
            }
            island
        });
        Self {
            stream,
            stage: Stage::Searching,
            islands: islands.collect(),
            scheduler,
            spent: Spent::default(),
            best_alive: None,
            best_known: None,
            improved_at: 0,
            evaluated_at: 0,
            reviewed_at: None,
            history: Vec::new(),
            weights: vec![1.0; config.space.constraints.separate_count()],
            estimate: None,
            awaited: Awaited::default(),
        }
    }

    /// A new run that starts from this one's positions.
    pub fn renewed(&self, config: &Config) -> Self {
        Self::with_islands(config, self.stream, |number, size| {
            let island = &self.islands[number];
            match island.epoch.number == 0 && !island.is_initialised() {
                true => island.clone(),
                false => {
                    let size = size.unwrap_or(island.placed().max(MIN_POPULATION));
                    island.restarted(config, self.stream, size, island.placed())
                }
            }
        })
    }

    /// Adds, as dormant, the islands of today's `auto` that the run was saved without.
    pub fn add_missing_islands(&mut self, config: &Config) {
        for number in self.islands.len()..config.lineup.auto.len() {
            let mut island = Population::new(config, self.stream, number, 0, MIN_POPULATION);
            island.stage = population::Stage::Dormant;
            self.islands.push(island);
        }
    }

    /// Whether a loaded run has the shape that the configuration gives.
    pub fn is_consistent(&self, config: &Config) -> bool {
        let dim = config.space.dim();
        self.islands.len() == config.lineup.islands.len()
            && self
                .islands
                .iter()
                .enumerate()
                .all(|(number, island)| island.is_consistent(config, number))
            && self
                .best_known
                .as_ref()
                .is_none_or(|point| point.position.len() == dim)
            && self
                .best_alive
                .is_none_or(|best| best.is_among(&self.islands))
            && self.weights.len() == config.space.constraints.separate_count()
            && self.scheduler.is_consistent(config, &self.islands)
    }

    /// Gives the run the engine memory of number `slot` among the runs that share its engine.
    pub fn assign(&mut self, config: &Config, slot: usize) {
        for island in &mut self.islands {
            island.region = slot * config.workload.regions.len() + island.island;
        }
    }

    /// The best score so far, whether or not its position has been fetched.
    pub fn best(&self) -> Score {
        if let Some(result) = self.best_known.as_ref().filter(|_| self.estimate.is_some()) {
            return result.score;
        }
        let mut best = self.best_alive.map(|best| best.score);
        let mut offer = |score: Score| {
            if best.is_none_or(|best| score.beats(best)) {
                best = Some(score);
            }
        };
        self.best_known.as_ref().inspect(|known| offer(known.score));
        self.scheduler.searches.best().map(offer);
        best.unwrap_or(Score::WORST)
    }

    /// Whether a first population has been evaluated.
    pub fn has_begun(&self) -> bool {
        self.best_alive.is_some() || self.islands.iter().any(Population::is_initialised)
    }

    /// The groups of variables that interact, if the run has found them.
    pub fn groups(&self) -> Option<&[Vec<usize>]> {
        self.islands.iter().find_map(|island| match &island.state {
            State::Groups(coevolution) => coevolution.groups(),
            _ => None,
        })
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.stage, Stage::Finished(_))
    }
}
