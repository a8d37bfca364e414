//! Restarting a population that has stalled.

use super::Between;
use crate::algorithm::State;
use crate::algorithm::common::stream::Purpose;

/// CMA-ES always restarts, and any other population if it is one of several. A population waits
/// until its best point has been copied to the host.
pub(super) fn restart_stalled(run: &mut Between) {
    let config = run.config;
    // Islands that kept restarting would never all be collapsed at once.
    let all_restart = config.has_islands() && config.settings.collapse.is_none();
    if !all_restart && !config.lineup.samples {
        return;
    }
    let mut remaining = config.limits.remaining(run.spent);
    for (island, own) in run.islands.iter_mut().zip(&config.lineup.islands) {
        let bests = island.best().zip(run.best_known);
        let safe = bests
            .filter(|(own, known)| island.has_stalled(config) && !own.score.beats(known.score));
        let Some((_, known)) = safe else {
            continue;
        };
        let (size, state) = match &island.state {
            State::CmaEs(state) => {
                let (room, stream) = (
                    own.rows(own.size),
                    island.epoch.stream.branch(Purpose::Restarting),
                );
                state.restart(island.epoch.evaluations, room, known.score, stream)
            }
            _ if all_restart => (own.size, own.method.start(own.size)),
            _ => continue,
        };
        if remaining >= 2 * size as u64 {
            *island = island.restarted(config, run.stream, size, 0);
            island.state = state;
            remaining -= size as u64;
        }
    }
}
