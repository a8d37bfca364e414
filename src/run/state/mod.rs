//! One run: its populations, its best point and what it has spent.

mod absorb;
mod ending;
mod plan;
mod stop;

use super::Snapshot;
use super::population::{self, Individual, Population};
use super::rules::Rules;
use super::schedule::Scheduler;
use super::stop::Spent;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::final_evaluation::Estimate;
use crate::algorithm::{MIN_POPULATION, State};
use crate::engine::Span;
use crate::problem::score::{Point, Score};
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
    /// The last generations that improved the best point, that evaluated anything, and that were
    /// ranked and reviewed.
    pub improved_at: u64,
    pub evaluated_at: u64,
    pub reviewed_at: Option<u64>,
    pub history: Vec<Snapshot>,
    /// What each separate constraint counts for in a violation.
    pub weights: Vec<f64>,
    /// The result, if it was evaluated afresh. `best_known` then has the last word.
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
    pub fn new(rules: &Rules, index: usize) -> Self {
        let stream = rules.stream(index);
        Self::with_islands(rules, stream, |island, size| {
            Population::new(rules, stream, island, 0, size.unwrap_or(MIN_POPULATION))
        })
    }

    /// `populate` makes each island, given its number and its size, unless it is to wait for its turn.
    fn with_islands(
        rules: &Rules,
        stream: Stream,
        populate: impl Fn(usize, Option<usize>) -> Population,
    ) -> Self {
        let scheduler = Scheduler::new(rules);
        let islands = (0..rules.lineup.islands.len()).map(|number| {
            let life = scheduler.first_life(rules, number);
            let mut island = populate(number, life.map(|(size, _)| size));
            match life {
                Some((_, budget)) => island.life.budget = budget,
                None if island.placed() == 0 => island.stage = population::Stage::Dormant,
                // Its positions are evaluated, and no more.
                None => island.life.budget = Some(0),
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
            weights: vec![1.0; rules.space.constraints.separate_count()],
            estimate: None,
            awaited: Awaited::default(),
        }
    }

    /// A new run that starts from this one's positions.
    pub fn renewed(&self, rules: &Rules) -> Self {
        Self::with_islands(rules, self.stream, |number, size| {
            let island = &self.islands[number];
            match island.life.number == 0 && !island.is_seeded() {
                true => island.clone(),
                false => {
                    let size = size.unwrap_or(island.placed().max(MIN_POPULATION));
                    island.reborn(rules, self.stream, size, island.placed())
                }
            }
        })
    }

    /// Whether a loaded run has the shape that these rules give.
    pub fn is_consistent(&self, rules: &Rules) -> bool {
        let dim = rules.space.dim();
        self.islands.len() == rules.lineup.islands.len()
            && self
                .islands
                .iter()
                .enumerate()
                .all(|(number, island)| island.is_consistent(rules, number))
            && self
                .best_known
                .as_ref()
                .is_none_or(|point| point.position.len() == dim)
            && self
                .best_alive
                .is_none_or(|best| best.is_among(&self.islands))
            && self.weights.len() == rules.space.constraints.separate_count()
            && self.scheduler.is_consistent(rules, &self.islands)
    }

    /// Gives it the regions of run `slot` of an engine's batch.
    pub fn assign(&mut self, rules: &Rules, slot: usize) {
        for island in &mut self.islands {
            island.region = slot * rules.batch.regions.len() + island.island;
        }
    }

    /// The best score so far, whether or not its position has been fetched.
    pub fn best(&self) -> Score {
        if let Some(result) = self.best_known.as_ref().filter(|_| self.estimate.is_some()) {
            return result.score;
        }
        let known = [
            self.best_alive.map(|best| best.score),
            self.best_known.as_ref().map(|point| point.score),
            self.scheduler.searches.best(),
        ];
        known
            .into_iter()
            .flatten()
            .min_by_key(|score| score.key())
            .unwrap_or(Score::WORST)
    }

    /// Whether a first population has been evaluated.
    pub fn has_begun(&self) -> bool {
        self.best_alive.is_some() || self.islands.iter().any(Population::is_seeded)
    }

    /// The groups of variables that interact, if the run has found them.
    pub fn groups(&self) -> Option<&[Vec<usize>]> {
        self.islands.iter().find_map(|island| match &island.state {
            State::Groups(cooperation) => cooperation.groups(),
            _ => None,
        })
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.stage, Stage::Finished(_))
    }

    pub fn snapshot(&self, rules: &Rules) -> Snapshot {
        let solution = rules.solution(Vec::new(), self.best());
        let leading = &self.islands[self.best_alive.map_or(0, |best| best.island)];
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
                .filter(|island| island.is_awake())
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
