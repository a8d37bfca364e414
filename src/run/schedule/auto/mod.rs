//! `auto`, a portfolio of methods called arms. This file has its state, and its part of a step.
//!
//! Differential evolution, the race and cooperative coevolution each have a population. Every other
//! search is a job, and the points of all jobs share one more population. Arms take turns, and as
//! many run side by side as a batch has room for.

pub(crate) mod accounts;
mod ending;
mod fill;
pub(crate) mod hop;
pub(crate) mod job;
pub(crate) mod landscape;
pub(crate) mod monitor;
pub(crate) mod race;
mod start;
mod turn;

use strum::VariantArray;

use super::{Between, Next};
use crate::algorithm::CmaEs;
use crate::engine::{Readback, Step};
use crate::problem::score::{Point, Scores};
use crate::run::config::Config;
use crate::run::config::arms::{Arm, HOST_WIDTH, Role};
use crate::run::population::{Individual, Population, Stage};
use accounts::Accounts;
use job::{Job, Phase};
use landscape::Landscape;
use race::Race;

/// The most gradients of the local search after an epoch, which also takes at most a fifth of the
/// epoch's evaluations. A gradient costs D + 1 evaluations.
const SEARCH_GRADIENTS: u64 = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Portfolio {
    pub accounts: Accounts,
    /// The jobs under way, oldest first.
    pub jobs: Vec<Job>,
    pub paused: Vec<Job>,
    pub race: Race,
    pub landscape: Landscape,
    /// The number of jobs so far, and (`hops`) of basin hops among them.
    pub started: u64,
    pub hops: u64,
    /// The individuals whose positions the step in flight brings.
    pub awaited: Vec<Individual>,
}

/// The size of the population that opens a run.
pub(super) fn opening_size(config: &Config) -> usize {
    let size = CmaEs::default_lambda(config.space.dim());
    let batch = Some(config.lineup.batch_size).filter(|&it| it <= fill::LARGE_BATCH);
    let size = size.max(batch.unwrap_or(1));
    size.min(config.lineup.islands[0].size)
}

/// The evaluations for refining the best point of an epoch that made `evaluations`.
fn search_budget(config: &Config, evaluations: u64) -> u64 {
    (SEARCH_GRADIENTS * (config.space.dim() as u64 + 1)).min(evaluations / 5)
}

/// The evaluations that a local search may take in one turn: half of those that remain. One that
/// fills only the share s of a batch gets s^1.5 of that, since it holds up a run of CMA-ES.
fn local_allowance(run: &Between) -> u64 {
    let (config, batch) = (run.config, run.config.lineup.batch_size.min(HOST_WIDTH));
    let share = (job::local_size(config.space.dim()) as f64 / batch as f64).min(1.0);
    (config.limits.remaining(run.spent) as f64 / 2.0 * share * share.sqrt()) as u64
}

fn can_search_locally(config: &Config) -> bool {
    let space = config.space.numeric();
    config.lineup.noise.allows_differences && (0..config.space.dim()).any(|it| space.can_move(it))
}

/// The number of the island that holds the jobs' points.
fn host(config: &Config) -> usize {
    let mut islands = config.lineup.auto.iter();
    islands.position(|it| it.role == Role::Host).unwrap_or(0)
}

fn host_rows(config: &Config) -> usize {
    config.lineup.islands[host(config)].size
}

impl Between<'_> {
    /// The number of the arm's own island, or else that of the jobs' points.
    fn island_of(&self, arm: Arm) -> usize {
        let mut islands = self.config.lineup.auto.iter();
        let own = islands.position(|it| it.role.arm() == Some(arm));
        own.unwrap_or_else(|| host(self.config))
    }

    /// The individuals of the islands that are awake, apart from the jobs' points.
    fn evolving(&self) -> usize {
        let host = host(self.config);
        let awake = self
            .islands
            .iter()
            .filter(|it| it.is_awake() && it.island != host);
        awake.map(|island| island.size).sum()
    }
}

impl Portfolio {
    pub(super) fn rearrange(&mut self, run: &mut Between, step: &mut Step) -> Next {
        for island in run.islands.iter_mut() {
            if island.stage == Stage::Ended
                || (island.is_awake() && self.is_over(run.config, island))
            {
                island.stage = Stage::Ended;
                self.awaited.extend(ending::results(run.config, island));
            }
        }
        if run
            .islands
            .iter()
            .any(|island| island.stage == Stage::Ended)
        {
            let rows = self.awaited.iter().map(|each| each.row(run.islands));
            step.row_reads.extend(rows);
            return Next::Reads;
        }
        self.review_jobs(run);
        self.start_turns(run);
        self.ask_jobs(run);
        Next::Generation
    }

    /// Whether the coming step only serves local searches, and so is no generation.
    pub(super) fn only_searches(&self, config: &Config, islands: &[Population]) -> bool {
        let is_local = |job: &Job| matches!(job.phase, Phase::Local(_)) || job.fills;
        let host = host(config);
        self.jobs.iter().all(is_local)
            && islands.iter().all(|it| !it.is_awake() || it.island == host)
    }

    /// Forgets what an abandoned step was to bring.
    pub(super) fn await_nothing(&mut self) {
        self.awaited.clear();
        self.jobs
            .iter_mut()
            .for_each(|job| job.asked.points.clear());
    }

    /// Takes in the results of a step, once the islands have.
    pub(super) fn absorb(&mut self, run: &mut Between, readback: &dyn Readback) {
        let (config, island) = (run.config, &run.islands[host(run.config)]);
        let scores = Scores::all(&island.scalars, config.space.constrained);
        let remaining = config.limits.remaining(run.spent);
        for job in &mut self.jobs {
            job.tell(&config.space, scores, &island.aux, remaining);
        }
        let awaited = std::mem::take(&mut self.awaited);
        for own in awaited.chunk_by(|a, b| a.island == b.island) {
            let point = |each: &Individual| Point {
                position: readback.rows(each.row(run.islands)),
                score: each.score,
            };
            let points = own.iter().map(point).collect();
            self.end_turn(own[0].island, points, run);
        }
    }

    /// Whether a loaded portfolio suits the configuration.
    pub(super) fn is_consistent(&self, config: &Config) -> bool {
        let (dim, rows) = (config.space.dim(), host_rows(config));
        let mut jobs = self.jobs.iter().chain(&self.paused);
        self.accounts.arms.len() == Arm::VARIANTS.len()
            && jobs.all(|job| job.is_consistent(dim, rows))
            && self.landscape.latest.iter().all(|it| it.len() == dim)
            && self.race.winners.iter().all(|it| it.position.len() == dim)
    }
}

/// Whether a population of differential evolution passes `test`. CMA-ES has had its turn by then.
pub(super) fn has_converged(
    config: &Config,
    islands: &[Population],
    test: impl Fn(&Population) -> bool,
) -> bool {
    let mut roles = config.lineup.auto.iter().zip(islands);
    roles.any(|(own, island)| {
        matches!(own.role, Role::LSrtde | Role::LShade) && island.is_awake() && test(island)
    })
}
