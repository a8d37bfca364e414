//! `auto`, a portfolio of methods called arms. This file ends an arm's turn, has a local search
//! refine its best point, and starts the next turn.
//! An epoch is a population's time from one initialisation to the next restart. A budget of one
//! gradient is D + 1 evaluations.

mod epochs;
pub(crate) mod monitor;
pub(crate) mod portfolio;
mod turn;

use super::searches::{Request, Searches};
use super::{Between, local_search};
use crate::algorithm::State;
use crate::run::config::Config;
use crate::run::config::arms::Role;
use crate::run::population::{Individual, Population, Stage};
use monitor::SearchMonitor;
use portfolio::Portfolio;
use turn::{Candidate, Turn};

/// The generations that open a run, before its first local search.
const OPENING_GENERATIONS: u64 = 20;

/// The most gradients of a local search after a multistart or a basin hop.
const MULTISTART_GRADIENTS: u64 = 200;
/// The most gradients after any other epoch, where the search also takes at most a fifth of the
/// epoch's evaluations.
const SEARCH_GRADIENTS: u64 = 100;

/// Cooperative coevolution needs this many rows: a few points beside the context vector.
const LEAST_GROUPS_ROWS: usize = 8;

/// The size and the budget of the epoch that opens a run.
pub(super) fn opening(config: &Config) -> (usize, u64) {
    let arm = &config.lineup.arms[0];
    let size = (arm.usual_size as usize).min(arm.capacity);
    (size, OPENING_GENERATIONS * size as u64)
}

/// The evaluations for refining the best point of an epoch that made `evaluations`.
pub(super) fn search_budget(config: &Config, evaluations: u64) -> u64 {
    (SEARCH_GRADIENTS * (config.space.dim() as u64 + 1)).min(evaluations / 5)
}

impl Portfolio {
    /// Returns whether the next generation may follow at once.
    pub(super) fn rearrange(&mut self, searches: &mut Searches, run: &mut Between) -> bool {
        for number in 0..run.islands.len() {
            if let Some((best, budget)) = self.end_turn(run, number) {
                // Even with no budget, the search brings the point to the host.
                self.search(searches, run, best, budget);
            }
        }
        if searches.is_idle() && !run.islands.iter().any(Population::is_awake) {
            let (config, spent) = (run.config, run.spent);
            for island in run
                .islands
                .iter_mut()
                .filter(|island| island.stage == Stage::Ended)
            {
                island.stage = Stage::Resting;
                let role = config.lineup.arms[island.island].role;
                // A grouping that found no groups may gain by luck: keep the pending continuation.
                let only_probed = match &island.state {
                    State::Groups(state) => state.groups().is_none_or(|groups| groups.len() < 2),
                    _ => false,
                };
                if self.settle(role, island, &config.space) && !only_probed {
                    let continuation = self
                        .monitor
                        .continuation(config.space.dim(), spent.evaluations);
                    self.continuation = if role == Role::Multistart {
                        continuation
                    } else {
                        0
                    };
                }
            }
            self.start_turn(searches, run);
        }
        searches.is_idle()
    }

    /// If an island's turn is over, gives its best individual and the budget for refining that.
    fn end_turn(&self, run: &mut Between, number: usize) -> Option<(Individual, u64)> {
        let (config, island) = (run.config, &mut run.islands[number]);
        let best = island.best().filter(|_| island.is_awake())?;
        let (evaluations, budget) = (island.epoch.evaluations, island.epoch.budget);
        let is_over = budget.is_some_and(|most| evaluations >= most) || island.has_stalled(config);
        if !is_over && run.spent.evaluations < self.turn_end {
            return None;
        }
        island.stage = Stage::Ended;
        let budget = match config.lineup.arms[number].role {
            _ if !config.lineup.noise.allows_differences || !is_over => 0,
            Role::Multistart | Role::Hop => {
                // The first search leaves two thirds of the budget to the other arms.
                let parts = if island.epoch.number == 0 { 3 } else { 1 };
                let gradients = MULTISTART_GRADIENTS * (config.space.dim() as u64 + 1);
                gradients.min(config.limits.remaining(run.spent) / parts)
            }
            _ => search_budget(config, evaluations),
        };
        Some((best, budget))
    }

    fn search(&mut self, searches: &mut Searches, run: &Between, start: Individual, budget: u64) {
        (searches.queue).push_back(Request::new(local_search(run.config), start, budget));
        self.monitor = SearchMonitor::new(run.spent.evaluations, budget);
    }

    fn start_turn(&mut self, searches: &mut Searches, run: &mut Between) {
        let (config, remaining) = (run.config, run.config.limits.remaining(run.spent));
        let arms = config
            .lineup
            .arms
            .iter()
            .zip(&*run.islands)
            .zip(&self.accounts);
        let candidates = arms.map(|((arm, island), account)| Candidate {
            arm,
            island,
            gained: account.gained,
        });
        let candidates: Vec<_> = candidates.filter(|each| is_of_use(each, run)).collect();
        // Groups are cheap to look for, and where there are some they beat a search of the whole space.
        let probes = candidates
            .iter()
            .any(|each| each.arm.role == Role::Groups && !each.has_run());
        let bests = run.islands.iter().filter_map(Population::best);
        let incumbent = bests.min_by_key(|best| best.score.key());
        if let Some(incumbent) = incumbent.filter(|_| self.continuation > 0 && !probes) {
            let budget = std::mem::take(&mut self.continuation).min(remaining / 2);
            run.islands[incumbent.island].stage = Stage::Ended;
            return self.search(searches, run, incumbent, budget);
        }
        // A remainder that is too small for any other arm goes to the first.
        let turn = self
            .choose(&candidates, &config.space, remaining)
            .unwrap_or(Turn {
                arm: 0,
                evaluations: remaining,
                size: Some(opening(config).0),
            });
        let has_run = candidates
            .iter()
            .any(|each| each.island.island == turn.arm && each.has_run());
        self.turn_end = run.spent.evaluations.saturating_add(turn.evaluations);
        if let Some(size) = turn.size {
            return self.start_epoch(run, turn, size, has_run);
        }
        let island = &mut run.islands[turn.arm];
        island.stage = Stage::Evolving;
        if let State::CmaEs(state) = &mut island.state {
            state.set_cutoff(self.record());
        }
    }
}

/// Whether an arm can do anything on the run's problem.
fn is_of_use(Candidate { arm, island, .. }: &Candidate, run: &Between) -> bool {
    let (space, exact) = (
        &run.config.space,
        run.config.lineup.noise.allows_differences,
    );
    let is_finite = run
        .best_known
        .is_some_and(|best| best.score.value.is_finite());
    match (arm.role, &island.state) {
        (Role::Multistart, _) => {
            exact && (0..space.dim()).any(|index| space.numeric().can_move(index))
        }
        (Role::Groups, State::Groups(_)) => !island.has_stalled(run.config),
        (Role::Groups, _) => {
            exact && !space.constrained && is_finite && arm.capacity >= LEAST_GROUPS_ROWS
        }
        (Role::Near, _) => is_finite,
        (Role::Hop, _) => is_finite && exact,
        _ => true,
    }
}

/// Whether CMA-ES and differential evolution have each had a turn, and the arm whose turn it is
/// can collapse and passes `test`.
pub(super) fn all_converge(
    config: &Config,
    islands: &[Population],
    test: impl Fn(&Population) -> bool,
) -> bool {
    let arms = || config.lineup.arms.iter().zip(islands);
    let has_evolved = arms().any(|(arm, island)| {
        matches!(arm.role, Role::Shrinking | Role::Steady) && !island.is_dormant()
    });
    let all_pass = arms().all(|(arm, island)| match arm.role {
        Role::Multistart | Role::Hop | Role::Groups => !island.is_awake(),
        _ if island.is_awake() => test(island),
        Role::Wide | Role::Near => !island.is_dormant(),
        Role::Shrinking | Role::Steady => true,
    });
    has_evolved && all_pass && islands.iter().any(Population::is_awake)
}
