//! One population as the host knows it.
//! A step is one generation's work for an engine. An epoch is a population's time from one
//! initialisation to the next restart. A sketch is a summary of a large population's scores, enough
//! to rank it. A sampler is a method, such as CMA-ES, whose points the host draws. A burst is
//! several generations in one GPU submission.

mod absorb;
mod evolved;
pub(super) mod front;
mod plan;
mod sampled;

use super::config::Config;
use super::config::limits::Spent;
use crate::algorithm::State;
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::algorithm::common::ranking::{Need, Ranking};
use crate::algorithm::common::strategy::{Context, Fraction, Standing};
use crate::algorithm::common::stream::Stream;
use crate::engine::{Place, Span, Step};
use crate::problem::score::{Score, Scores};

#[derive(Clone, Debug)]
pub(crate) struct Population {
    /// Its number within the run.
    pub island: usize,
    /// The number of the population's block of memory in its engine.
    pub region: usize,
    /// Which of the population's copies in the engine holds the current generation.
    pub page: usize,
    pub stage: Stage,
    pub epoch: Epoch,
    pub size: usize,
    /// The rows that have a score.
    pub scored: usize,
    pub state: State,
    /// With bursts, the copies of `state` from which this burst and the next are planned.
    /// Empty until they begin to lag.
    pub lagging: Vec<State>,
    /// The penalty by which it ranks and selects, until the constraints are enforced strictly.
    pub penalty: Option<AdaptivePenalty>,
    /// `None` when the scores must be read first.
    pub ranking: Option<Ranking>,
    /// The number of candidates that the last sketch listed.
    pub last_candidates: usize,
    /// The greatest distance from the best individual, as a share of a variable's range, when it
    /// was last sampled.
    pub spread: f64,
    /// The best individual's greatest distance from zero then, in the same measure, up to 1.
    pub magnitude: f64,
    /// The scores as last read. A checkpoint has them with the positions.
    pub scalars: Vec<f64>,
    /// The numbers stored after the scores, such as each F and Cr, as last reported.
    pub aux: Vec<f64>,
    pub awaited: Awaited,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    /// Holds the number of individuals that already have a position.
    Uninitialised(usize),
    Evolving,
    /// The scheduler has ended its epoch, and its best point is being refined.
    Ended,
    /// Its turn is over, and it keeps its individuals.
    Resting,
    /// It waits for its first turn, and holds nothing.
    Dormant,
}

/// The time from one initialisation of a population to the next.
#[derive(Clone, Debug)]
pub(crate) struct Epoch {
    /// The number of earlier epochs.
    pub number: u64,
    pub stream: Stream,
    pub first_size: usize,
    /// What the run had spent when it began.
    pub origin: Spent,
    pub generation: u64,
    /// The epoch's evaluations, local searches included.
    pub evaluations: u64,
    /// The epoch's own budget of evaluations, if it has one.
    pub budget: Option<u64>,
    /// Its best score. `record_at` is the last generation to improve it or the penalised value.
    pub record: Score,
    pub record_at: u64,
}

/// An individual of one of a run's populations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Individual {
    pub island: usize,
    pub index: usize,
    pub score: Score,
}

impl Individual {
    pub fn is_among(self, islands: &[Population]) -> bool {
        let island = islands.get(self.island);
        island.is_some_and(|island| self.index < island.scored)
    }

    pub fn row(self, islands: &[Population]) -> Span {
        islands[self.island].place().span(self.index, 1)
    }
}

/// What the step in flight will bring.
#[derive(Clone, Debug, Default)]
pub(crate) struct Awaited {
    task: Option<Sent>,
    scalars: Option<Span>,
    aux: Option<Span>,
    sample: Option<[Span; 2]>,
    /// A first population, from whose best a sampler begins.
    rows: Option<Span>,
}

/// What a population must remember of the task that it added to a step.
#[derive(Clone, Copy, Debug)]
struct Sent {
    number: usize,
    page: usize,
    size: usize,
    scored: usize,
    trials: usize,
    is_varied: bool,
    is_sketched: bool,
}

/// What differs between a population whose trials the engine makes from its parents, in
/// `evolved.rs`, and one whose points the host draws, in `sampled.rs`.
trait Kind {
    /// Plans a generation of at most `allowance` evaluations, and returns their number.
    fn plan(
        &self,
        of: &mut Population,
        config: &Config,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize;

    /// Takes the scores of `task`, and returns whether it made a new generation.
    fn learn(&self, of: &mut Population, config: &Config, task: &Sent) -> bool;

    fn has_stalled(&self, of: &Population, config: &Config) -> bool;
    fn is_consistent(&self, of: &Population, config: &Config) -> bool;
}

impl Population {
    fn kind(&self) -> &'static dyn Kind {
        match self.state.sampler() {
            Some(_) => &sampled::Sampled,
            None => &evolved::Evolved,
        }
    }

    /// A population of `size` that is yet to be initialised. `run` is the run's stream.
    pub fn new(config: &Config, run: Stream, island: usize, epoch: u64, size: usize) -> Self {
        let own = &config.lineup.islands[island];
        let state = own.method.start(size);
        Self {
            island,
            region: 0,
            page: 0,
            stage: Stage::Uninitialised(0),
            epoch: Epoch {
                number: epoch,
                stream: run.child(island as u64).child(epoch),
                first_size: size,
                origin: Spent::default(),
                generation: 0,
                evaluations: 0,
                budget: None,
                record: Score::WORST,
                record_at: 0,
            },
            size,
            scored: size,
            lagging: match evolved::lag_start(config, island, size) {
                Some(0) => vec![state.clone(); 2],
                _ => Vec::new(),
            },
            state,
            penalty: None,
            ranking: None,
            last_candidates: 0,
            spread: f64::INFINITY,
            magnitude: 1.0,
            scalars: Vec::new(),
            aux: Vec::new(),
            awaited: Awaited::default(),
        }
    }

    /// The next epoch in the same memory, which keeps the positions of the first `kept`.
    pub fn restarted(&self, config: &Config, run: Stream, size: usize, kept: usize) -> Self {
        Self {
            region: self.region,
            page: self.page,
            stage: Stage::Uninitialised(kept.min(size)),
            ..Self::new(config, run, self.island, self.epoch.number + 1, size)
        }
    }

    /// Whether a loaded population lies within the memory of island `number`.
    pub fn is_consistent(&self, config: &Config, number: usize) -> bool {
        let region = config.workload.region(number);
        let (order, best) = self.ranking.as_ref().map_or((&[0][..], 0), |ranking| {
            (&ranking.order, ranking.best_index)
        });
        self.island == number
            && matches!(self.lagging.len(), 0 | 2)
            && self.kind().is_consistent(self, config)
            && self.epoch.first_size <= region.individuals
            && self.scored <= region.footprint.scored
            && (best as usize) < self.scored
            && order
                .iter()
                .max()
                .is_some_and(|&index| (index as usize) < self.scored)
    }

    pub fn place(&self) -> Place {
        Place {
            region: self.region,
            page: self.page,
        }
    }

    pub fn is_awake(&self) -> bool {
        matches!(self.stage, Stage::Uninitialised(_) | Stage::Evolving)
    }

    pub fn is_dormant(&self) -> bool {
        self.stage == Stage::Dormant
    }

    /// The individuals that have a position.
    pub fn placed(&self) -> usize {
        match self.stage {
            Stage::Uninitialised(placed) => placed,
            Stage::Dormant => 0,
            _ => self.size,
        }
    }

    pub fn is_initialised(&self) -> bool {
        !matches!(self.stage, Stage::Uninitialised(_) | Stage::Dormant)
    }

    fn individual(&self, index: u32, score: Score) -> Individual {
        let (island, index) = (self.island, index as usize);
        Individual {
            island,
            index,
            score,
        }
    }

    pub fn best(&self) -> Option<Individual> {
        let ranking = self.ranking.as_ref()?;
        Some(self.individual(ranking.best_index, ranking.best))
    }

    /// Its best `count` individuals. The host must have its scores.
    pub fn best_few(&self, config: &Config, count: usize) -> Vec<Individual> {
        let scores = self.scores(config);
        if scores.len() == 0 || !self.is_initialised() {
            return Vec::new();
        }
        let order = Ranking::exact(scores, Need::new(count, 0))
            .order
            .into_iter();
        order
            .map(|index| self.individual(index, scores.get(index as usize)))
            .collect()
    }

    /// Whether it has a penalty in the arithmetic of a device, as bursts require.
    pub fn has_device_penalty(&self, config: &Config) -> bool {
        self.penalty.is_some() && evolved::lag_start(config, self.island, self.size).is_some()
    }

    /// Ranks all of its scores, which the host must have.
    pub fn rank_scores(&self, config: &Config, need: Need) -> Ranking {
        let (scores, precision) = (self.scores(config), config.space.precision);
        match self.penalty {
            Some(penalty) if self.has_device_penalty(config) => {
                Ranking::penalised(scores, |it| penalty.apply_rounded(it, precision), need)
            }
            Some(penalty) => Ranking::penalised(scores, |it| penalty.apply(it), need),
            None => Ranking::exact(scores, need),
        }
    }

    /// Whether its best individual under the penalty is infeasible.
    pub fn is_led_by_infeasible(&self) -> bool {
        self.penalty
            .is_some_and(|penalised| penalised.best.violation > 0.0)
    }

    /// Whether it has collapsed, or has stagnated and is unlikely to find a better point. Neither
    /// test depends on the objective's offset or scale.
    pub fn has_stalled(&self, config: &Config) -> bool {
        self.kind().has_stalled(self, config)
    }

    #[inline]
    fn context(&self, config: &Config, spent: Spent) -> Context {
        let of_run = config.limits.progress(self.epoch.origin, spent);
        let progress = self.epoch.budget.map_or(of_run, |budget| {
            of_run.max(Fraction::new(self.epoch.evaluations, budget))
        });
        Context {
            size: self.size,
            first_size: self.epoch.first_size,
            generation: self.epoch.generation,
            progress,
            epoch: self.epoch.stream,
        }
    }

    fn scores<'a>(&'a self, config: &Config) -> Scores<'a> {
        Scores::first(self.scored, &self.scalars, config.space.constrained)
    }

    /// The individuals that the algorithm wants refined now, with their budgets.
    pub fn refinements(&self, config: &Config, spent: Spent) -> Vec<(Individual, u64)> {
        let refines = config.lineup.islands[self.island].traits.refines;
        let Some(ranking) = self.ranking.as_ref().filter(|_| refines) else {
            return Vec::new();
        };
        let standing = Standing {
            ranking,
            scores: self.scores(config),
            penalty: self.penalty.unwrap_or_default(),
        };
        let chosen = self
            .state
            .strategy()
            .refinements(&self.context(config, spent), &standing);
        let scored = |(index, budget): (u32, u64)| {
            (
                self.individual(index, standing.scores.get(index as usize)),
                budget,
            )
        };
        chosen.into_iter().map(scored).collect()
    }
}
