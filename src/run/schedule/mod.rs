//! The scheduler: which populations and searches a run has, and when each starts and ends.
//! An epoch is a population's time from one initialisation to the next restart. A rank is an MPI
//! process.

pub(super) mod auto;
pub(super) mod islands;
mod restarts;
pub(super) mod searches;

use super::config::Config;
use super::config::limits::Spent;
use super::config::start::latin_hypercube;
use super::population::Population;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::constraint_scaling::ConstraintScaling;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::engine::{Readback, Step};
use crate::problem::score::Point;
use auto::Portfolio;
use islands::Islands;
use searches::{Request, Searches};

/// SQP where there are constraints to follow, and otherwise L-BFGS.
fn local_search(config: &Config) -> HostMethod {
    match config.space.constraints.separate || !config.workload.survival.is_elitist() {
        true => HostMethod::for_constraints(config.space.dim()),
        false => HostMethod::Lbfgs,
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Scheduler {
    pub policy: Policy,
    pub searches: Searches,
}

#[derive(Clone, Debug)]
pub(crate) enum Policy {
    Single,
    Islands(Islands),
    Auto(Box<Portfolio>),
}

/// A run between two generations, with every population ranked.
pub(super) struct Between<'a> {
    pub config: &'a Config,
    pub stream: Stream,
    pub spent: Spent,
    pub islands: &'a mut [Population],
    pub best_known: Option<&'a Point>,
}

/// What a run does once the scheduler has acted.
pub(super) enum Next {
    Generation,
    /// It ranks the populations that were changed.
    Ranking,
    /// It awaits the positions that the scheduler has asked for.
    Reads,
}

impl Scheduler {
    pub fn new(config: &Config) -> Self {
        let policy = match config.lineup.auto.is_empty() {
            false => Policy::Auto(Box::default()),
            true if config.has_islands() => Policy::Islands(Islands::default()),
            true => Policy::Single,
        };
        let mut searches = Searches::default();
        if config.space.constraints.separate {
            // The same points for every seed, so that all runs and ranks weigh violations alike.
            let points = latin_hypercube(
                config.limits.scaling_points(),
                &config.space,
                Stream::default(),
            );
            searches.start(
                HostSearch::ConstraintScaling(ConstraintScaling::new(points)),
                None,
            );
        }
        Self { policy, searches }
    }

    /// Whether a loaded scheduler suits the configuration.
    pub fn is_consistent(&self, config: &Config, islands: &[Population]) -> bool {
        let is_auto = !config.lineup.auto.is_empty();
        let suits = match &self.policy {
            Policy::Auto(portfolio) => is_auto && portfolio.is_consistent(config),
            Policy::Single => !config.has_islands(),
            Policy::Islands(_) => !is_auto,
        };
        suits && self.searches.is_consistent(config.space.dim(), islands)
    }

    /// The size of an island's first epoch, and its budget if it has one of its own. `None` if it is
    /// to wait for its turn.
    pub fn first_epoch(&self, config: &Config, island: usize) -> Option<(usize, Option<u64>)> {
        let Policy::Auto(_) = &self.policy else {
            return Some((config.lineup.islands[island].size, None));
        };
        let given = config.start.len() / config.space.dim();
        (island == 0).then_some((auto::opening_size(config).max(given), Some(0)))
    }

    /// Queues the searches that the populations' algorithms ask for after a generation.
    pub fn queue_refinements(&mut self, config: &Config, islands: &[Population], spent: Spent) {
        let wanted = islands
            .iter()
            .filter(|_| config.lineup.noise.allows_differences)
            .flat_map(|island| island.refinements(config, spent));
        let requests =
            wanted.map(|(start, budget)| Request::new(local_search(config), start, budget));
        self.searches.queue.extend(requests);
    }

    /// Whether the scheduler is sure to change a population before the generation that follows
    /// `spent`.
    pub fn acts_by(&self, config: &Config, spent: Spent) -> bool {
        match &self.policy {
            Policy::Single => false,
            Policy::Islands(islands) => islands.migration_due(config, spent).is_some(),
            Policy::Auto(_) => true,
        }
    }

    /// Ends, starts and mixes populations.
    pub(super) fn rearrange(&mut self, mut run: Between, step: &mut Step) -> Next {
        match &mut self.policy {
            Policy::Single => {
                restarts::restart_stalled(&mut run);
                Next::Generation
            }
            Policy::Islands(islands) => match islands.rearrange(&mut run, step) {
                true => Next::Generation,
                false => Next::Ranking,
            },
            Policy::Auto(portfolio) => portfolio.rearrange(&mut run, step),
        }
    }

    /// Whether the coming step only serves `auto`'s local searches, and so is no generation.
    pub fn only_searches(&self, config: &Config, islands: &[Population]) -> bool {
        matches!(&self.policy, Policy::Auto(portfolio) if portfolio.only_searches(config, islands))
    }

    /// Forgets what an abandoned step was to bring.
    pub fn await_nothing(&mut self) {
        if let Policy::Auto(portfolio) = &mut self.policy {
            portfolio.await_nothing();
        }
    }

    /// Takes in the results of a step, once the populations have.
    pub(super) fn absorb(&mut self, mut run: Between, readback: &dyn Readback) {
        if let Policy::Auto(portfolio) = &mut self.policy {
            portfolio.absorb(&mut run, readback);
        }
    }

    /// Whether the populations that can collapse all pass `test`.
    pub fn all_converge(
        &self,
        config: &Config,
        islands: &[Population],
        test: impl Fn(&Population) -> bool,
    ) -> bool {
        match self.policy {
            Policy::Auto(_) => auto::has_converged(config, islands, test),
            _ => islands.iter().all(test),
        }
    }

    /// Takes a point from another rank, for the islands.
    #[cfg(feature = "mpi")]
    pub fn receive(&mut self, immigrant: Option<Point>) {
        if let Policy::Islands(islands) = &mut self.policy {
            islands.immigrant = immigrant;
        }
    }

    /// Starts the local search that ends a run, and returns whether it has one.
    pub fn start_last_search(&mut self, config: &Config, best: &Point, spent: Spent) -> bool {
        let budget = config.limits.polish_budget(spent);
        if budget > 0 {
            let (start, constraints) = (best.position.clone(), config.space.constraints);
            let search = local_search(config).start(start, best.score, budget, constraints);
            self.searches.start(search, None);
        }
        budget > 0
    }
}
