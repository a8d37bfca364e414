//! Starting a population that has stalled on a new life.

use super::Pause;
use crate::algorithm::State;
use crate::algorithm::common::stream::Purpose;

/// CMA-ES always restarts, and any other population if it is one of several. Its best point must be
/// safe on the host first.
pub(super) fn restart_stalled(run: &mut Pause) {
    let rules = run.rules;
    // Islands that kept restarting would never all be collapsed at once.
    let all_restart = rules.has_islands() && rules.settings.collapse.is_none();
    let mut remaining = rules.limits.remaining(run.spent);
    for (island, own) in run.islands.iter_mut().zip(&rules.lineup.islands) {
        let bests = island.best().zip(run.best_known);
        let safe =
            bests.filter(|(own, known)| island.has_stalled(rules) && !own.score.beats(known.score));
        let Some((_, known)) = safe else {
            continue;
        };
        let (size, state) = match &island.state {
            State::CmaEs(state) => {
                let (room, stream) = (
                    own.room(own.size),
                    island.life.stream.branch(Purpose::Restarting),
                );
                state.restart(island.life.evaluations, room, known.score, stream)
            }
            _ if all_restart => (own.size, own.method.start(own.size)),
            _ => continue,
        };
        if remaining >= 2 * size as u64 {
            *island = island.reborn(rules, run.stream, size, 0);
            island.state = state;
            remaining -= size as u64;
        }
    }
}
