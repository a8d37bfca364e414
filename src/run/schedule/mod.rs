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
use crate::engine::Step;
use crate::problem::score::Point;
use auto::portfolio::Portfolio;
use islands::Islands;
use searches::{Active, Request, Searches};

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
    Auto(Portfolio),
}

/// A run between two generations, with every population ranked.
pub(super) struct Between<'a> {
    pub config: &'a Config,
    pub stream: Stream,
    pub spent: Spent,
    pub islands: &'a mut [Population],
    pub best_known: Option<&'a Point>,
}

impl Scheduler {
    pub fn new(config: &Config) -> Self {
        let (arms, lineup) = (&config.lineup.arms, &config.lineup);
        let width = if config.on_gpu { lineup.individuals } else { 1 };
        let policy = match arms.is_empty() {
            false => Policy::Auto(Portfolio::new(arms.len(), width)),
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
        let arms = match &self.policy {
            Policy::Auto(portfolio) => portfolio.accounts.len(),
            Policy::Single if config.has_islands() => return false,
            _ => 0,
        };
        arms == config.lineup.arms.len() && self.searches.is_consistent(config.space.dim(), islands)
    }

    /// The size of an island's first epoch, and its budget if it has one of its own. `None` if it is
    /// to wait for its turn.
    pub fn first_epoch(&self, config: &Config, island: usize) -> Option<(usize, Option<u64>)> {
        let Policy::Auto(_) = &self.policy else {
            return Some((config.lineup.islands[island].size, None));
        };
        let (size, evaluations) = auto::opening(config);
        let given = config.start.len() / config.space.dim();
        (island == 0).then_some((size.max(given), Some(evaluations + given as u64)))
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

    /// Ends, starts and mixes populations. Returns whether the next generation may follow at once,
    /// as opposed to after a search or a new ranking.
    pub(super) fn rearrange(&mut self, mut run: Between, step: &mut Step) -> bool {
        match &mut self.policy {
            Policy::Single => {
                restarts::restart_stalled(&mut run);
                true
            }
            Policy::Islands(islands) => islands.rearrange(&mut run, step),
            Policy::Auto(portfolio) => portfolio.rearrange(&mut self.searches, &mut run),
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
            Policy::Auto(_) => auto::all_converge(config, islands, test),
            _ => islands.iter().all(test),
        }
    }

    /// Whether the local search under way is not worth its remaining budget.
    pub fn gives_up(&mut self, config: &Config, spent: Spent) -> bool {
        let (
            Policy::Auto(portfolio),
            Some(Active {
                search,
                origin: Some(_),
            }),
        ) = (&mut self.policy, &self.searches.active)
        else {
            return false;
        };
        let record = portfolio.record();
        // Giving up drops the queue too.
        self.searches.queue.is_empty()
            && (portfolio.monitor).gives_up(
                &config.space,
                search.searcher().best(),
                record,
                spent.evaluations,
            )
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
