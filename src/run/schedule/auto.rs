//! `auto`: ends its arms' lives, has their best points refined, and starts the next.

use super::portfolio::Portfolio;
use super::searches::{Request, Searches};
use super::{Pause, local_search};
use crate::run::population::Stage;

pub(super) fn rearrange(
    portfolio: &mut Portfolio,
    searches: &mut Searches,
    run: &mut Pause,
) -> bool {
    for island in run.islands.iter_mut() {
        let (evaluations, budget) = (island.life.evaluations, island.life.budget);
        let over = budget.is_some_and(|most| evaluations >= most) || island.has_stalled(run.rules);
        // The search also brings the point to the host.
        if let Some(best) = island.best().filter(|_| over && island.is_awake()) {
            island.stage = Stage::Ended;
            let budget =
                portfolio.search_budget(evaluations) * u64::from(!run.rules.settings.noisy);
            searches
                .queue
                .push_back(Request::new(local_search(run.rules), best, budget));
        }
    }
    if searches.is_idle() {
        start_lives(portfolio, run);
    }
    searches.is_idle()
}

/// Books the lives that have ended and starts those that are paid for. At least one island is
/// awake afterwards.
fn start_lives(portfolio: &mut Portfolio, run: &mut Pause) {
    let (rules, arms) = (run.rules, &run.rules.lineup.arms);
    for island in run.islands.iter_mut() {
        if island.stage == Stage::Ended {
            portfolio.settle(island.island, island.life.evaluations, island.life.record);
            island.stage = Stage::Resting;
        }
    }
    let is_busy = |arm: usize| run.islands[arm].is_awake() || portfolio.can_afford_a_life(arm);
    let idle = !(0..arms.len()).any(is_busy);
    let leading = idle.then(|| portfolio.next_round(rules.limits.remaining(run.spent)));
    for (arm, island) in run.islands.iter_mut().enumerate() {
        if !island.is_awake() && (portfolio.can_afford_a_life(arm) || leading == Some(arm)) {
            let (size, evaluations) = portfolio.life(arms, arm);
            *island = island.reborn(rules, run.stream, size.min(arms[arm].capacity), 0);
            island.life.budget = Some(evaluations);
        }
    }
}
