//! One run: its populations, its best point and what it has spent.

mod absorb;
mod islands;
mod plan;

use serde::{Deserialize, Serialize};

use super::population::{Population, Stage};
use super::refiner::{Found, Individual, Refiner};
use super::rules::Rules;
use super::stop::Spent;
use super::{Snapshot, StopReason};
use crate::algorithm::auto::Portfolio;
use crate::algorithm::stream::Stream;
use crate::engine::Span;
use crate::problem::score::Score;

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
