//! How each method in `auto`'s portfolio (an arm) is initialised, at first and at each restart.
//! An epoch is a population's time from one initialisation to the next restart.

use rand::RngExt;

use super::portfolio::Portfolio;
use super::search_budget;
use super::turn::Turn;
use crate::algorithm::cma::{CmaCutoff, RunConfig};
use crate::algorithm::coevolution::Coevolution;
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::{Algorithm, State};
use crate::run::config::arms::Role;
use crate::run::schedule::Between;

/// A multistart's σ₀, as a share of each range. It and `MULTISTART_GENERATIONS` are small, so that
/// the local searches that follow start far apart.
const MULTISTART_STEP: f64 = 0.06;
const MULTISTART_GENERATIONS: u64 = 3;

/// The first σ₀ of CMA-ES around the best point, as a share of each range.
const FIRST_NEAR_STEP: f64 = 0.015;
/// The greatest σ₀ of CMA-ES around the best point.
const LONGEST_NEAR_STEP: f64 = 0.12;

/// The next σ₀ is this multiple of the last, or of the distance by which the best point moved.
const NEAR_WIDENING: f64 = 2.5;

/// The points in a generation of cooperative coevolution, unless a GPU wants more.
const GROUPS_WIDTH: usize = 256;

/// σ₀ around the best point, after an epoch that began with σ₀ = `step` and ended `distance_moved` away.
fn near_step(step: f64, distance_moved: f64, gained: bool) -> f64 {
    if gained {
        // Better minima are likely to lie as far apart as the last two.
        NEAR_WIDENING * distance_moved
    } else if distance_moved > 0.7 * step {
        // The mean did not return to the best point, so the landscape has no trend at this scale.
        step / 4.0
    } else {
        NEAR_WIDENING * step
    }
}

impl Portfolio {
    /// `has_run` if the arm has had a turn before.
    pub(super) fn start_epoch(
        &mut self,
        run: &mut Between,
        turn: Turn,
        size: usize,
        has_run: bool,
    ) {
        let (config, island) = (run.config, &mut run.islands[turn.arm]);
        let (arm, space) = (&config.lineup.arms[turn.arm], config.space.numeric());
        self.accounts[turn.arm].earlier += self.work(island, config.space.dim());
        let gained = std::mem::take(&mut self.accounts[turn.arm].gained);
        let stream = island.epoch.stream.branch(Purpose::Restarting);
        let last = std::mem::replace(island, island.restarted(config, run.stream, size, 0));
        let Algorithm::CmaEs(settings) = &arm.algorithm else {
            island.epoch.budget =
                Some(turn.evaluations - search_budget(config, turn.evaluations) / 2);
            self.turn_end = u64::MAX;
            return;
        };
        let run_config = settings.run_config(size, CmaCutoff::Hasty(self.record()));
        island.state = match (arm.role, run.best_known.map(|best| &best.position)) {
            (Role::Multistart, _) => {
                island.epoch.budget = Some(MULTISTART_GENERATIONS * size as u64);
                State::CmaEs(settings.epoch(RunConfig {
                    step_size: MULTISTART_STEP,
                    ..run_config
                }))
            }
            (Role::Hop, Some(best)) => {
                island.epoch.budget = Some(size as u64);
                State::CmaEs(settings.hop(size, space, best, island.epoch.number, stream))
            }
            (Role::Groups, Some(best)) => {
                let width = GROUPS_WIDTH.max(self.width);
                State::Groups(Coevolution::new(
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
                    State::CmaEs(last) if has_run => {
                        near_step(last.initial_step_size(), last.distance_moved(space), gained)
                    }
                    _ => FIRST_NEAR_STEP,
                };
                let jitter = libm::exp2(stream.generator().random_range(-1.0..1.0));
                let step_size = (step * jitter).clamp(f64::EPSILON, LONGEST_NEAR_STEP);
                State::CmaEs(
                    settings
                        .epoch(RunConfig {
                            step_size,
                            ..run_config
                        })
                        .around(space, best),
                )
            }
            // CMA-ES gains little while it learns a narrow valley, so its first run has no cut-off.
            _ if !has_run => State::CmaEs(settings.epoch(RunConfig {
                cutoff: CmaCutoff::None,
                ..run_config
            })),
            _ => State::CmaEs(settings.epoch(run_config)),
        };
    }
}
