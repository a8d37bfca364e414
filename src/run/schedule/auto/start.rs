//! How the turn of each of `auto`'s methods (arms) starts.
//! An epoch is a population's time from one initialisation to the next restart. A job is a search
//! whose points the host draws.

use rand::RngExt;

use super::accounts::LastEpoch;
use super::hop::{self, Hop};
use super::job::{Job, Phase};
use super::monitor::SearchMonitor;
use super::turn::{Action, Turn};
use super::{Portfolio, host_rows, race, search_budget};
use crate::algorithm::cma::{CmaCutoff, RunConfig};
use crate::algorithm::coevolution::Coevolution;
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::{CmaEs, MIN_POPULATION, State};
use crate::run::config::arms::{Arm, HOST_WIDTH};
use crate::run::population::Stage;
use crate::run::schedule::Between;

/// A basin hop takes the best of 2^k landing points, with k uniform up to this. Many points find
/// the best well along the jump, and few try the other wells too.
const HOP_DOUBLINGS: u32 = 4;

// Step sizes are shares of each range. Each is multiplied by a random factor from 1/2 to 2.

/// σ₀ of CMA-ES from the winner of a race.
const WINNER_STEP: f64 = 0.03;

/// With no winner waiting, CMA-ES starts a step of this size away from the best point. Its σ₀ is
/// the share `SCATTERED_SIGMA` of that, so that it stays in the basin where it has landed.
const SCATTER: f64 = 0.05;
const SCATTERED_SIGMA: f64 = 0.25;

/// The first σ₀ of CMA-ES around the best point, and the greatest.
const FIRST_NEAR_STEP: f64 = 0.015;
const LONGEST_NEAR_STEP: f64 = 0.12;

/// The next σ₀ is this multiple of the last, or of the distance by which the best point moved.
const NEAR_WIDENING: f64 = 2.5;

/// σ₀ around the best point.
fn near_step(last: LastEpoch) -> f64 {
    if last.gained {
        // Better minima are likely to lie as far apart as the last two.
        NEAR_WIDENING * last.distance
    } else if last.distance > 0.7 * last.step {
        // The mean did not return to the best point, so the landscape has no trend at this scale.
        last.step / 4.0
    } else {
        NEAR_WIDENING * last.step
    }
}

impl Portfolio {
    pub(super) fn start(&mut self, turn: Turn, run: &mut Between) {
        let (arm, budget) = (turn.arm, (turn.budget as u64).max(1));
        match turn.action {
            Action::ResumeJob(place) => {
                let mut job = self.paused.remove(place);
                job.turn_end = job.evaluations.saturating_add(budget);
                if let Phase::Local(phase) = &mut job.phase {
                    phase.monitor = SearchMonitor::new(job.evaluations);
                }
                self.charge(&mut job, turn.expected);
                self.jobs.push(job);
            }
            Action::ResumeIsland => {
                let island = &mut run.islands[run.island_of(arm)];
                island.stage = Stage::Evolving;
                island.epoch.budget = Some(island.epoch.evaluations.saturating_add(budget));
            }
            Action::Epoch(size) => {
                self.race.fills &= arm != Arm::Race;
                self.start_epoch(arm, size, budget, run);
            }
            Action::Job(lambda) => {
                let mut job = self.job(arm, turn.expected, run);
                self.aim(&mut job, lambda.min(host_rows(run.config)), budget, run);
                self.jobs.push(job);
            }
        }
    }

    pub(super) fn start_epoch(&mut self, arm: Arm, size: usize, budget: u64, run: &mut Between) {
        let (config, number) = (run.config, run.island_of(arm));
        let (island, rows) = (&mut run.islands[number], config.lineup.islands[number].size);
        let stream = island.epoch.stream.branch(Purpose::Restarting);
        *island = island.restarted(config, run.stream, size.clamp(MIN_POPULATION, rows), 0);
        match (arm, run.best_known) {
            (Arm::Race, _) => {
                let fewest = if self.race.fills { size } else { 0 };
                island.state = State::Tries(race::tries(config.space.dim(), fewest));
            }
            (Arm::Groups, Some(best)) => {
                let (space, width) = (
                    config.space.numeric(),
                    config.lineup.batch_size.max(HOST_WIDTH),
                );
                let groups =
                    Coevolution::new(CmaEs::default(), space, &best.position, width, rows, stream);
                (island.state, island.epoch.budget) = (State::Groups(groups), Some(budget));
            }
            _ => island.epoch.budget = Some(budget - search_budget(config, budget) / 2),
        }
    }

    /// A job that starts with a uniform sample of the usual λ. Its arm is charged `expected`.
    pub(super) fn job(&mut self, arm: Arm, expected: f64, run: &Between) -> Job {
        self.started += 1;
        let mut job = Job {
            arm,
            phase: Phase::Sample(None),
            stream: run.stream.branch(Purpose::Restarting).child(self.started),
            best: None,
            evaluations: 0,
            turn_end: CmaEs::default_lambda(run.config.space.dim()) as u64,
            charged: 0.0,
            fills: false,
            is_independent: false,
            asked: Default::default(),
        };
        self.charge(&mut job, expected);
        job
    }

    /// Gives a new job the first phase of its arm.
    fn aim(&mut self, job: &mut Job, lambda: usize, budget: u64, run: &Between) {
        let (config, space, settings) = (run.config, run.config.space.numeric(), CmaEs::default());
        let mut generator = job.stream.branch(Purpose::Restarting).generator();
        let jitter = libm::exp2(generator.random_range(-1.0..1.0));
        let run_config = settings.run_config(lambda, CmaCutoff::Hasty(self.accounts.record()));
        let around = |step_size, centre: &[f64]| {
            let state = settings.epoch(RunConfig {
                step_size,
                ..run_config
            });
            (Phase::cma(state.around(space, centre), config), budget)
        };
        let last = self.accounts[job.arm].last;
        job.best = self.race.winners.pop_if(|_| job.arm == Arm::Race);
        job.is_independent = job.best.is_some() || job.arm == Arm::Wide;
        (job.phase, job.turn_end) = match (job.arm, &job.best, run.best_known) {
            (_, Some(winner), _) => around(WINNER_STEP * jitter, &winner.position),
            (Arm::Race, _, Some(best)) => {
                let centre =
                    hop::scattered(space, &best.position, SCATTER * jitter, &mut generator);
                around(SCATTERED_SIGMA * SCATTER * jitter, &centre)
            }
            (Arm::Hop, _, Some(best)) => {
                self.hops += 1;
                let hop = Hop::new(space, &best.position, self.hops, &mut generator);
                (
                    Phase::Hop(hop),
                    1 << generator.random_range(0..=HOP_DOUBLINGS),
                )
            }
            (Arm::Near, _, Some(best)) => {
                let step = jitter * last.map_or(FIRST_NEAR_STEP, near_step);
                around(step.clamp(f64::EPSILON, LONGEST_NEAR_STEP), &best.position)
            }
            (Arm::Wide, ..) => {
                // CMA-ES gains little while it learns a narrow valley, so its first run has no cut-off.
                let cutoff = last.map_or(CmaCutoff::None, |_| run_config.cutoff);
                let state = settings.epoch(RunConfig {
                    cutoff,
                    ..run_config
                });
                (Phase::Sample(Some(Box::new(state))), budget)
            }
            _ => return,
        };
    }
}
