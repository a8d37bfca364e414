//! One population as the host knows it.

mod absorb;
mod plan;

use serde::{Deserialize, Serialize};

use super::rules::Rules;
use super::stop::Spent;
use crate::algorithm::ranking::Ranking;
use crate::algorithm::strategy::{Context, Fraction, Standing};
use crate::algorithm::stream::Stream;
use crate::algorithm::{MIN_POPULATION, State};
use crate::engine::{Place, Span, Task};
use crate::problem::score::{Score, Scores};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Population {
    /// Its number within the run.
    pub island: usize,
    /// Set when the run is given to an engine.
    #[serde(skip)]
    pub region: usize,
    pub half: usize,
    /// How many times it has been started before.
    pub life: u64,
    stream: Stream,
    /// Until it is seeded, the individuals that already have a position.
    pub unseeded: Option<usize>,
    first_size: usize,
    pub size: usize,
    /// The rows that have a score.
    scored: usize,
    pub generation: u64,
    /// What the run had spent when it was seeded.
    pub origin: Spent,
    pub state: State,
    /// `None` when the scores must be read first.
    pub ranking: Option<Ranking>,
    /// The count of the last sketch.
    crowd: usize,
    /// The greatest distance from the best individual, as a share of a variable's range, when it
    /// was last sampled.
    pub spread: f64,
    /// The best individual's greatest distance from zero then, in the same measure, up to 1.
    magnitude: f64,
    /// The best score of this life, and the generation that reached it.
    pub record: Score,
    record_at: u64,
    /// The evaluations of this life, local searches included, and its own budget if it has one.
    pub evaluations: u64,
    pub budget: Option<u64>,
    pub stage: Stage,
    /// The scores as last read. A checkpoint has them with the positions.
    #[serde(skip)]
    pub cells: Vec<f64>,
    /// The notes that the last generation reported.
    #[serde(skip)]
    notes: Vec<f64>,
    #[serde(skip)]
    awaited: Awaited,
}

/// Only the islands of a portfolio ever stop evolving.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stage {
    Evolving,
    /// Its best point is being refined, and it is yet to be booked.
    Ended,
    Resting,
}

/// What the step in flight will bring.
#[derive(Clone, Debug, Default)]
struct Awaited {
    task: Option<(usize, Task)>,
    cells: Option<Span>,
    notes: Option<Span>,
    sample: Option<[Span; 2]>,
}

impl Population {
    /// A population of `size` that is yet to be seeded. `run` is the run's stream.
    pub fn new(rules: &Rules, run: Stream, island: usize, life: u64, size: usize) -> Self {
        Self {
            island,
            region: 0,
            half: 0,
            life,
            stream: run.child(island as u64).child(life),
            unseeded: Some(0),
            first_size: size,
            size,
            scored: size,
            generation: 0,
            origin: Spent::default(),
            state: rules.islands[island].method.start(size),
            ranking: None,
            crowd: 0,
            spread: f64::INFINITY,
            magnitude: 1.0,
            record: Score::WORST,
            record_at: 0,
            evaluations: 0,
            budget: None,
            stage: Stage::Evolving,
            cells: Vec::new(),
            notes: Vec::new(),
            awaited: Awaited::default(),
        }
    }

    /// The next life in the same memory, which keeps the positions of the first `kept`.
    pub fn reborn(&self, rules: &Rules, run: Stream, size: usize, kept: usize) -> Self {
        Self {
            region: self.region,
            half: self.half,
            unseeded: Some(kept.min(size)),
            ..Self::new(rules, run, self.island, self.life + 1, size)
        }
    }

    /// Whether a loaded population lies within the memory of island `number`.
    pub fn is_consistent(&self, rules: &Rules, number: usize) -> bool {
        let region = rules.batch.region(number);
        let order = self
            .ranking
            .as_ref()
            .map_or(&[0][..], |ranking| &ranking.order);
        (self.island, self.half / 2) == (number, 0)
            && (MIN_POPULATION..=self.first_size).contains(&self.size)
            && self.first_size <= region.individuals
            && self.scored <= region.shape.scored
            && order
                .iter()
                .max()
                .is_some_and(|&index| (index as usize) < self.scored)
    }

    pub fn place(&self) -> Place {
        Place {
            region: self.region,
            half: self.half,
        }
    }

    /// The index and the score of the best individual.
    pub fn best(&self) -> Option<(usize, Score)> {
        self.ranking
            .as_ref()
            .map(|ranking| (ranking.order[0] as usize, ranking.best))
    }

    /// Whether it has collapsed, or gone so long without a better point that it is unlikely to
    /// find one. Neither depends on the objective's offset or scale.
    pub fn has_stalled(&self, rules: &Rules) -> bool {
        let epsilon = rules.space.precision.epsilon();
        let unimproved = self.generation - self.record_at;
        // Around a minimum, values stop differing while positions still do by about √ε of their size.
        let flat = self.spread <= 10.0 * epsilon.sqrt() * self.magnitude && unimproved >= 20;
        flat || (self.budget.is_none() && unimproved >= 100 + 10 * rules.space.dim() as u64)
    }

    fn context(&self, rules: &Rules, spent: Spent) -> Context {
        let of_run = rules.limits.progress(self.origin, spent);
        let progress = self.budget.map_or(of_run, |budget| {
            of_run.max(Fraction::new(self.evaluations, budget))
        });
        Context {
            size: self.size,
            first_size: self.first_size,
            generation: self.generation,
            progress,
            life: self.stream,
        }
    }

    fn scores<'a>(&'a self, rules: &Rules) -> Scores<'a> {
        Scores::first(self.scored, &self.cells, rules.space.constrained)
    }

    /// The individuals that the algorithm wants refined now, with their scores and budgets.
    pub fn refinements(&self, rules: &Rules, spent: Spent) -> Vec<(usize, Score, u64)> {
        let Some(ranking) = &self.ranking else {
            return Vec::new();
        };
        let standing = Standing {
            ranking,
            scores: self.scores(rules),
        };
        let chosen = self
            .state
            .strategy()
            .refinements(&self.context(rules, spent), &standing);
        let scored = |(index, budget): (u32, u64)| {
            (index as usize, standing.scores.get(index as usize), budget)
        };
        chosen.into_iter().map(scored).collect()
    }
}
