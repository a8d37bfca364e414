//! How each of `auto`'s arms starts a life.

use rand::RngExt;

use super::Pause;
use super::arms::Role;
use super::auto::search_budget;
use super::portfolio::Portfolio;
use super::turn::Turn;
use crate::algorithm::cma::{Bar, Launch};
use crate::algorithm::coevolution::Cooperation;
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::{Algorithm, State};

/// A scout's step, as a share of each range, and its generations. Both are small, so that scouts
/// start their searches far apart.
const SCOUT_STEP: f64 = 0.06;
const SCOUT_GENERATIONS: u64 = 3;

/// The first and the longest step around the best point.
const FIRST_NEAR_STEP: f64 = 0.015;
const LONGEST_NEAR_STEP: f64 = 0.12;

/// The next is so many times the last, or the last move.
const NEAR_WIDENING: f64 = 2.5;

/// The points in a generation of the groups, unless a GPU wants more.
const GROUPS_WIDTH: usize = 256;

/// The step around the best point, after a life with this `step` that ended `travel` away from it.
fn near_step(step: f64, travel: f64, gained: bool) -> f64 {
    if gained {
        // Better minima are likely to lie as far apart as the last two.
        NEAR_WIDENING * travel
    } else if travel > 0.7 * step {
        // Nothing drew it back, so it saw only noise at this scale.
        step / 4.0
    } else {
        NEAR_WIDENING * step
    }
}

impl Portfolio {
    /// `has_lived` if the arm has had a life before.
    pub(super) fn start_life(&mut self, run: &mut Pause, turn: Turn, size: usize, has_lived: bool) {
        let (rules, island) = (run.rules, &mut run.islands[turn.arm]);
        let (arm, space) = (&rules.lineup.arms[turn.arm], rules.space.lengths());
        self.accounts[turn.arm].earlier += self.work(island, rules.space.dim());
        let gained = std::mem::take(&mut self.accounts[turn.arm].gained);
        let stream = island.life.stream.branch(Purpose::Restarting);
        let last = std::mem::replace(island, island.reborn(rules, run.stream, size, 0));
        let Algorithm::CmaEs(settings) = &arm.algorithm else {
            island.life.budget =
                Some(turn.evaluations - search_budget(rules, turn.evaluations) / 2);
            self.turn_end = u64::MAX;
            return;
        };
        let launch = settings.launch(size, Bar::Hasty(self.record()));
        island.state = match (arm.role, run.best_known.map(|best| &best.position)) {
            (Role::Scout, _) => {
                island.life.budget = Some(SCOUT_GENERATIONS * size as u64);
                State::CmaEs(settings.life(Launch {
                    step_size: SCOUT_STEP,
                    ..launch
                }))
            }
            (Role::Hop, Some(best)) => {
                island.life.budget = Some(size as u64);
                State::CmaEs(settings.hop(size, space, best, island.life.number, stream))
            }
            (Role::Groups, Some(best)) => {
                let width = GROUPS_WIDTH.max(self.width);
                State::Groups(Cooperation::new(
                    settings.clone(),
                    space,
                    best,
                    width,
                    arm.capacity,
                    stream,
                ))
            }
            (Role::Near, Some(best)) => {
                let step = match &last.state {
                    State::CmaEs(last) if has_lived => {
                        near_step(last.first_step(), last.travel(space), gained)
                    }
                    _ => FIRST_NEAR_STEP,
                };
                let jitter = libm::exp2(stream.generator().random_range(-1.0..1.0));
                let step_size = (step * jitter).clamp(f64::EPSILON, LONGEST_NEAR_STEP);
                State::CmaEs(
                    settings
                        .life(Launch {
                            step_size,
                            ..launch
                        })
                        .around(space, best),
                )
            }
            // While it learns a narrow valley a descent gains little, so the first is left to finish.
            _ if !has_lived => State::CmaEs(settings.life(Launch {
                bar: Bar::None,
                ..launch
            })),
            _ => State::CmaEs(settings.life(launch)),
        };
    }
}
