//! The scheduler: which populations and searches a run has, and when each starts and ends.
//!
//! Nothing outside this folder knows whether a run is `auto`.

pub(super) mod aim;
pub(super) mod arms;
mod auto;
pub(super) mod islands;
pub(super) mod lineup;
mod lives;
pub(super) mod portfolio;
#[cfg(feature = "mpi")]
pub(super) mod ranks;
mod restarts;
pub(super) mod searches;
mod turn;
pub(super) mod watch;

use super::population::Population;
use super::rules::Rules;
use super::start::latin_hypercube;
use super::stop::Spent;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::constraint_scaling::Survey;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::engine::Step;
use crate::problem::score::Point;
use islands::Islands;
use portfolio::Portfolio;
use searches::{Active, Request, Searches};

/// What refines a point.
fn local_search(rules: &Rules) -> HostMethod {
    match rules.space.constraints.separate || !rules.batch.survival.is_elitist() {
        true => HostMethod::following(rules.space.dim()),
        false => HostMethod::QuasiNewton,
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
pub(super) struct Pause<'a> {
    pub rules: &'a Rules,
    pub stream: Stream,
    pub spent: Spent,
    pub islands: &'a mut [Population],
    pub best_known: Option<&'a Point>,
}

impl Scheduler {
    pub fn new(rules: &Rules) -> Self {
        let (arms, lineup) = (&rules.lineup.arms, &rules.lineup);
        let width = if rules.on_gpu { lineup.individuals } else { 1 };
        let policy = match arms.is_empty() {
            false => Policy::Auto(Portfolio::new(arms.len(), width)),
            true if rules.has_islands() => Policy::Islands(Islands::default()),
            true => Policy::Single,
        };
        let mut searches = Searches::default();
        if rules.space.constraints.separate {
            // The same points for every seed, so that all runs and ranks weigh violations alike.
            let points = latin_hypercube(
                rules.limits.survey_points(),
                &rules.space,
                Stream::default(),
            );
            searches.start(HostSearch::Survey(Survey::new(points)), None);
        }
        Self { policy, searches }
    }

    /// Whether a loaded one suits these rules.
    pub fn is_consistent(&self, rules: &Rules, islands: &[Population]) -> bool {
        let arms = match &self.policy {
            Policy::Auto(portfolio) => portfolio.accounts.len(),
            Policy::Single if rules.has_islands() => return false,
            _ => 0,
        };
        arms == rules.lineup.arms.len() && self.searches.is_consistent(rules.space.dim(), islands)
    }

    /// The size of an island's first life, and its budget if it has one of its own. `None` if it is
    /// to wait for its turn.
    pub fn first_life(&self, rules: &Rules, island: usize) -> Option<(usize, Option<u64>)> {
        let Policy::Auto(_) = &self.policy else {
            return Some((rules.lineup.islands[island].size, None));
        };
        let (size, evaluations) = auto::opening(rules);
        let given = rules.start.len() / rules.space.dim();
        (island == 0).then_some((size.max(given), Some(evaluations + given as u64)))
    }

    /// Queues the searches that the populations' algorithms ask for after a generation.
    pub fn queue_refinements(&mut self, rules: &Rules, islands: &[Population], spent: Spent) {
        let wanted = islands
            .iter()
            .filter(|_| !rules.settings.noisy)
            .flat_map(|island| island.refinements(rules, spent));
        let requests =
            wanted.map(|(start, budget)| Request::new(local_search(rules), start, budget));
        self.searches.queue.extend(requests);
    }

    /// Whether it is sure to step in before the generation that follows `spent`.
    pub fn acts_by(&self, rules: &Rules, spent: Spent) -> bool {
        match &self.policy {
            Policy::Single => false,
            Policy::Islands(islands) => islands.migration_due(rules, spent).is_some(),
            Policy::Auto(_) => true,
        }
    }

    /// Ends, starts and mixes populations. Returns whether the next generation may follow at once,
    /// as opposed to after a search or a new ranking.
    pub(super) fn rearrange(&mut self, mut run: Pause, step: &mut Step) -> bool {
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
        rules: &Rules,
        islands: &[Population],
        test: impl Fn(&Population) -> bool,
    ) -> bool {
        match self.policy {
            Policy::Auto(_) => auto::all_converge(rules, islands, test),
            _ => islands.iter().all(test),
        }
    }

    /// Whether the local search under way is not worth its remaining budget.
    pub fn gives_up(&mut self, rules: &Rules, spent: Spent) -> bool {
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
            && (portfolio.watch).gives_up(
                &rules.space,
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

    /// Starts the search that ends a run, and returns whether it has one.
    pub fn start_last_search(&mut self, rules: &Rules, best: &Point, spent: Spent) -> bool {
        let budget = rules.limits.final_budget(spent);
        if budget > 0 {
            let (start, constraints) = (best.position.clone(), rules.space.constraints);
            let search = local_search(rules).start(start, best.score, budget, constraints);
            self.searches.start(search, None);
        }
        budget > 0
    }
}
