//! What follows when a search of `auto` stops or uses up its turn.
//! An arm is one method in `auto`'s portfolio, and a job is a search whose points the host draws. The
//! record is the best score of any search that has ended. A gradient costs D + 1 evaluations.

use super::accounts::LastEpoch;
use super::job::{Job, LocalPhase, Phase};
use super::monitor::SearchMonitor;
use super::{Portfolio, can_search_locally, host_rows, local_allowance, race, search_budget};
use crate::algorithm::cma::CmaCutoff;
use crate::algorithm::host_search::Style;
use crate::algorithm::{CmaEs, State, Tries};
use crate::problem::score::{Point, Scores};
use crate::run::config::Config;
use crate::run::config::arms::{Arm, Role};
use crate::run::population::{Individual, Population, Stage};
use crate::run::schedule::{Between, local_search};

/// The most generations of CMA-ES before the first local search, and the most that they may take
/// of the budget. So on a small budget the local search starts at once.
const OPENING_GENERATIONS: u64 = 20;
const OPENING_SHARE: f64 = 0.01;

/// The gradients of the first turn of a local search that follows a sample or a basin hop.
const MULTISTART_GRADIENTS: u64 = 200;

/// A local search that holds the record gets another turn until it has made `LASTING.0` +
/// `LASTING.1`·D gradients. BFGS needs about that many in a long smooth valley.
const LASTING: (u64, u64) = (100, 4);

/// A run of CMA-ES is taken to repeat the best minimum once it has shrunk by this factor around it.
const REPEAT_SHRINKAGE: f64 = 10.0;

/// The individuals whose positions are wanted when a population's turn is over.
pub(super) fn results(config: &Config, island: &Population) -> Vec<Individual> {
    if !matches!(island.state, State::Tries(_)) || island.epoch.generation == 0 {
        return Vec::from_iter(island.best());
    }
    let scores = Scores::first(island.scored, &island.scalars, config.space.constrained);
    let individual = |index| Individual {
        island: island.island,
        index,
        score: scores.get(index),
    };
    let leaders = Tries::leaders(scores).into_iter();
    leaders.take(race::MOST_WINNERS).map(individual).collect()
}

impl Portfolio {
    /// Whether a population's turn is over.
    pub(super) fn is_over(&self, config: &Config, island: &Population) -> bool {
        let epoch = &island.epoch;
        let is_spent = epoch.budget.is_some_and(|most| epoch.evaluations >= most);
        island.is_initialised()
            && match &island.state {
                State::Given(_) => self.started == 0,
                State::Tries(tries) => is_spent || epoch.generation >= tries.generations(),
                _ => is_spent || island.has_stalled(config),
            }
    }

    /// Books the turn of island `number`, and passes its best `points` on.
    pub(super) fn end_turn(&mut self, number: usize, mut points: Vec<Point>, run: &mut Between) {
        run.islands[number].stage = Stage::Resting;
        let (config, island) = (run.config, &run.islands[number]);
        let (role, evaluations) = (&config.lineup.auto[number].role, island.epoch.evaluations);
        // A population that was only evaluated again has not had a turn.
        let has_run = island.epoch.generation > 0 || matches!(island.state, State::Groups(_));
        let arm = role.arm().filter(|_| has_run).unwrap_or(Arm::Multistart);
        let epoch = LastEpoch {
            size: island.epoch.first_size,
            evaluations: island.epoch.budget.unwrap_or(0).max(evaluations),
            ..LastEpoch::default()
        };
        let account = &mut self.accounts[arm];
        match arm {
            Arm::Multistart => {}
            Arm::Groups => account.work = evaluations as f64,
            Arm::Race if self.race.fills => {}
            _ => (account.work, account.last) = (account.work + evaluations as f64, Some(epoch)),
        }
        if arm == Arm::Race {
            self.race.lead += if self.race.fills {
                0.0
            } else {
                evaluations as f64
            };
            self.accounts.note_tries(points[0].score);
            return self.race.admit(points);
        }
        let mut job = self.job(arm, 0.0, run);
        (job.best, job.is_independent) = (points.pop(), arm != Arm::Groups);
        match role {
            Role::Host => self.open(job, run),
            Role::Groups if !island.has_stalled(config) => self.book(&mut job, config),
            _ => self.refine(job, search_budget(config, evaluations), config),
        }
    }

    /// Starts the first job, from the best of the first population.
    fn open(&mut self, mut job: Job, run: &Between) {
        let (config, settings) = (run.config, CmaEs::default());
        let size = CmaEs::default_lambda(config.space.dim()).min(host_rows(config));
        let affordable = (OPENING_SHARE * config.limits.remaining(run.spent) as f64) as u64;
        let generations = affordable / size.max(config.lineup.batch_size) as u64;
        job.turn_end = generations.min(OPENING_GENERATIONS) * size as u64;
        if let Some(best) = &job.best {
            let state = settings.epoch(settings.run_config(size, CmaCutoff::None));
            job.phase = Phase::cma(state.around(config.space.numeric(), &best.position), config);
        }
        self.jobs.push(job);
    }

    /// Moves on each job whose phase is over.
    pub(super) fn review_jobs(&mut self, run: &Between) {
        let mut place = 0;
        while let Some(job) = self.jobs.get_mut(place) {
            let has_stopped = job.has_stopped(&run.config.space, self.accounts.record())
                || self.repeats(&self.jobs[place], run);
            if !has_stopped && self.jobs[place].evaluations < self.jobs[place].turn_end {
                place += 1;
                continue;
            }
            let job = self.jobs.remove(place);
            let count = self.jobs.len();
            self.end_phase(job, has_stopped, run);
            // A job that goes on keeps its place, and is reviewed again.
            let moved = self.jobs.len() - count;
            self.jobs[place..].rotate_right(moved);
        }
    }

    /// Whether a restart of CMA-ES only converges on the best minimum again. The first run, and those
    /// around the best point, go on: there may be a kink, or better minima at a finer scale.
    fn repeats(&self, job: &Job, run: &Between) -> bool {
        let (Phase::Cma(phase), Some(best)) = (&job.phase, run.best_known) else {
            return false;
        };
        let is_restart = job.arm == Arm::Wide && self.accounts[Arm::Wide].last.is_some();
        (is_restart || job.arm == Arm::Race)
            && !job.score().beats(self.accounts.record())
            && (phase.state).closes_in_on(
                run.config.space.numeric(),
                &best.position,
                REPEAT_SHRINKAGE,
            )
    }

    fn end_phase(&mut self, mut job: Job, has_stopped: bool, run: &Between) {
        let (config, space) = (run.config, run.config.space.numeric());
        let dim = config.space.dim() as u64;
        let may_pause = !has_stopped && !job.fills;
        match (&job.phase, &job.best, job.arm) {
            (Phase::Sample(Some(state)), Some(best), _) => {
                job.phase = Phase::cma(state.clone().around(space, &best.position), config);
                self.jobs.push(job);
            }
            (Phase::Local(phase), ..) => {
                let age = job.evaluations - phase.began;
                let fills_batches = config.lineup.batch_size <= job.size(config.space.dim());
                let goes_on = may_pause
                    && job.score().beats(self.accounts.record())
                    && age < (LASTING.0 + LASTING.1 * dim) * (dim + 1)
                    && (fills_batches || age < local_allowance(run));
                self.book(&mut job, config);
                self.paused.extend(goes_on.then_some(job));
            }
            (phase, _, Arm::Multistart | Arm::Hop) => {
                let converged = self.accounts[Arm::Wide].results.last();
                if let (Phase::Hop(_), Some(&worst)) = (phase, converged) {
                    let landing = job.score();
                    (self.landscape)
                        .note_landing(landing.violation == 0.0 && landing.value < worst);
                }
                let budget = (MULTISTART_GRADIENTS * (dim + 1)).min(local_allowance(run));
                self.refine(job, budget, config);
            }
            (Phase::Cma(_), _, Arm::Wide)
                if may_pause && self.accounts[Arm::Wide].last.is_none() =>
            {
                self.book(&mut job, config);
                self.paused.push(job);
            }
            (phase, _, arm) => {
                if let (Phase::Cma(phase), Arm::Wide | Arm::Near) = (phase, arm) {
                    self.accounts[arm].last = Some(LastEpoch {
                        size: phase.state.lambda(),
                        evaluations: job.evaluations,
                        step: phase.state.initial_step_size(),
                        distance: phase.state.distance_moved(space),
                        gained: false,
                    });
                }
                let budget = search_budget(config, job.evaluations);
                self.refine(job, budget, config);
            }
        }
    }

    /// Has a local search go on from the job's best point, or ends the job if none can.
    fn refine(&mut self, mut job: Job, budget: u64, config: &Config) {
        let Some(best) = job
            .best
            .as_ref()
            .filter(|_| budget > 0 && can_search_locally(config))
        else {
            return self.book(&mut job, config);
        };
        let style = match job.arm {
            Arm::Multistart | Arm::Hop if !job.is_independent => Style::Coarse,
            _ => Style::Frugal,
        };
        let (start, constraints) = (best.position.clone(), config.space.constraints);
        let search = local_search(config).start(start, best.score, u64::MAX, constraints);
        job.phase = Phase::Local(Box::new(LocalPhase {
            search: search.with_style(style),
            monitor: SearchMonitor::new(job.evaluations),
            began: job.evaluations,
        }));
        job.turn_end = job.evaluations + budget;
        self.jobs.push(job);
    }

    /// Settles the job's result so far, and charges its arm what it has really cost.
    fn book(&mut self, job: &mut Job, config: &Config) {
        if !job.fills {
            self.charge(job, job.evaluations as f64 - job.charged);
        }
        let is_independent = std::mem::take(&mut job.is_independent);
        if let Some(best) = job.best.as_ref().filter(|_| is_independent) {
            (self.landscape).note_minimum(config.space.numeric(), &best.position);
        }
        // The race is judged by its winners, and not by hops that failed.
        if job.arm == Arm::Race && !is_independent && !job.score().beats(self.accounts.record()) {
            return;
        }
        self.accounts.settle(job.arm, job.score(), &config.space);
    }

    /// Adds `evaluations` to what the job's arm has been charged for it.
    pub(super) fn charge(&mut self, job: &mut Job, evaluations: f64) {
        job.charged += evaluations;
        self.accounts[job.arm].work += evaluations;
        if job.arm == Arm::Race {
            self.race.lead -= evaluations;
        }
    }
}
