//! Which of `auto`'s methods (arms) gets the next turn, and with what budget and population.
//!
//! The turn goes to the arm that is furthest behind its share once that turn is made. An epoch is
//! a population's time from one initialisation to the next restart. The record is the best score of
//! any search that has ended. A job is a search whose points the host draws.

use strum::VariantArray;

use super::job::Phase;
use super::{Portfolio, local_allowance, race};
use crate::algorithm::{CmaEs, MIN_POPULATION, State};
use crate::run::config::arms::{Arm, shrinking_size};
use crate::run::schedule::Between;

/// The best arm's last epoch may take this share of the remaining budget.
const LEADER_TAKES: f64 = 0.8;

/// The evaluations for each variable that a first turn is expected to take: of a local search, of
/// cooperative coevolution, of CMA-ES, and of CMA-ES after a race.
const LOCAL_TURN: f64 = 100.0;
const GROUPS_TURN: f64 = 200.0;
const CMA_TURN: f64 = 500.0;
const WINNER_TURN: f64 = 400.0;
/// The same for differential evolution, which takes more than the least if that is due to it.
const DE_TURN: std::ops::Range<f64> = 800.0..2500.0;

/// The factor by which λ grows at a restart of CMA-ES over the whole box.
const WIDE_GROWTH: f64 = 2.5;
/// λ's growth around the best point: after an epoch with no significant gain, and after one with.
const NEAR_GROWTH: [f64; 2] = [2.0, 1.3];

/// The first run of CMA-ES is paused after this multiple of its expected evaluations.
const FIRST_RUN: f64 = 1.6;

/// A run of CMA-ES is assumed to take evaluations in proportion to λ^`LENGTH_POWER`.
const LENGTH_POWER: f64 = 0.75;
/// With the usual λ it takes at least this many for each variable, unless it is cut off.
const SHORTEST_RUN: f64 = 150.0;

/// The last run of CMA-ES is sized for this share of its budget, so that it converges in time.
const FIT: f64 = 0.9;

/// Each epoch of differential evolution is this many times as long as the last.
const DE_GROWTH: f64 = 3.0;

/// An epoch is not started if the budget covers less than this share of it.
const SHORTEST_CUT: f64 = 0.6;

/// Cooperative coevolution needs this many rows: a few points beside the context vector.
const LEAST_GROUPS_ROWS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub arm: Arm,
    pub action: Action,
    /// The evaluations that it is expected to take, and (`budget`) those after which it is ended
    /// or paused.
    pub expected: f64,
    pub budget: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// The paused job at this place goes on.
    ResumeJob(usize),
    ResumeIsland,
    /// A job starts, with this λ if it has a run of CMA-ES.
    Job(usize),
    /// The arm's own population starts an epoch with this size.
    Epoch(usize),
}

/// The evaluations that are left of an arm's share, and (`remaining`) of the run.
#[derive(Clone, Copy)]
struct Allowance {
    due: f64,
    remaining: f64,
}

impl Allowance {
    /// An epoch that would leave too little for the next, `growth` times as long, takes the remainder too.
    fn stretch(self, wanted: f64, growth: f64) -> f64 {
        let is_last = self.due < (1.0 + growth) * wanted;
        if is_last {
            self.due.max(wanted)
        } else {
            wanted
        }
        .min(self.remaining)
    }
}

impl Portfolio {
    /// The next turn, unless no arm can take one. With `host_is_full` no job can start.
    pub(super) fn choose(&self, run: &Between, host_is_full: bool) -> Option<Turn> {
        let remaining = run.config.limits.remaining(run.spent) as f64;
        let arms = Arm::VARIANTS.iter().copied();
        let arms = Vec::from_iter(arms.filter(|&arm| is_of_use(arm, run)));
        let total = arms.iter().map(|&arm| self.accounts[arm].work).sum::<f64>() + remaining;
        let weight = |arm| {
            (self.accounts).weight(arm, &run.config.space, &self.landscape, remaining / total)
        };
        let weights: f64 = arms.iter().copied().map(weight).sum();
        let offers = arms.iter().filter_map(|&arm| {
            let (weight, work) = (weight(arm), self.accounts[arm].work);
            let least = f64::from(self.accounts.rank(arm) == 0) * LEADER_TAKES * remaining;
            let due = (weight / weights * total - work).max(least);
            let turn = self.offer(arm, run, Allowance { due, remaining })?;
            let is_job = matches!(turn.action, Action::Job(_) | Action::ResumeJob(_));
            let is_local =
                |job: &super::Job| job.arm == arm && matches!(job.phase, Phase::Local(_));
            let priority = match arm {
                // Groups are cheap to look for, and where there are some they beat any other search.
                Arm::Groups if work == 0.0 => -2.0,
                // A local search is paused only while it holds the record.
                _ if self.paused.iter().any(is_local) => -1.0,
                // Only CMA-ES solves a valley that is not smooth, so it runs even on a small budget.
                Arm::Wide if work == 0.0 => 0.0,
                _ => (work + turn.expected) / weight,
            };
            (!(is_job && host_is_full)).then_some((priority, turn))
        });
        offers
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, turn)| turn)
    }

    /// An arm's next turn. `None` if it is busy, or too little budget is left.
    fn offer(&self, arm: Arm, run: &Between, allowance: Allowance) -> Option<Turn> {
        let dim = run.config.space.dim();
        let (variables, lambda) = (dim as f64, CmaEs::default_lambda(dim));
        let turn = |action, expected: f64, budget: f64| {
            let budget = budget.min(allowance.remaining);
            Some(Turn {
                arm,
                action,
                expected,
                budget,
            })
        };
        // Finishing an epoch is worth more than starting one.
        if let Some(place) = self.paused.iter().position(|job| job.arm == arm) {
            let (job, action) = (&self.paused[place], Action::ResumeJob(place));
            let last = job.evaluations as f64;
            return match job.phase {
                Phase::Local(_) => {
                    turn(action, last, (2.0 * last).min(local_allowance(run) as f64))
                }
                _ => turn(action, last / 4.0, (CMA_TURN * variables).max(last / 2.0)),
            };
        }
        let island = &run.islands[run.island_of(arm)];
        let is_evolving = island.is_awake() && !matches!(island.state, State::Given(_));
        let is_busy = is_evolving || self.jobs.iter().any(|job| job.arm == arm);
        let last = self.accounts[arm].last;
        match arm {
            Arm::Multistart | Arm::Hop => {
                turn(Action::Job(lambda), LOCAL_TURN * variables, f64::MAX)
            }
            Arm::Race if self.race.is_cma_due() => {
                let size = if self.race.winners.is_empty() {
                    lambda
                } else {
                    2 * lambda
                };
                let expected = WINNER_TURN * variables;
                turn(Action::Job(size), expected, FIRST_RUN * expected)
            }
            Arm::Race if is_evolving => None,
            Arm::Race => {
                let (size, expected) = race::next(
                    dim,
                    last,
                    run.config.lineup.islands[island.island].size,
                    allowance.remaining,
                )?;
                turn(Action::Epoch(size), expected, f64::MAX)
            }
            _ if is_busy => None,
            Arm::Groups => {
                let (first, last) = (GROUPS_TURN * variables, island.epoch.evaluations as f64);
                match island.state {
                    State::Groups(_) => {
                        turn(Action::ResumeIsland, last / 4.0, first.max(last / 2.0))
                    }
                    _ => turn(Action::Epoch(MIN_POPULATION), first, first),
                }
            }
            Arm::Wide | Arm::Near => {
                let usual = if arm == Arm::Wide { lambda } else { 3 * lambda };
                let Some(last) = last else {
                    let expected = CMA_TURN * variables;
                    return turn(Action::Job(usual), expected, FIRST_RUN * expected);
                };
                let growth = match arm {
                    Arm::Wide => WIDE_GROWTH,
                    _ => NEAR_GROWTH[usize::from(last.gained)],
                };
                let growth = libm::pow(growth, LENGTH_POWER);
                let least = SHORTEST_RUN
                    * variables
                    * libm::pow(last.size as f64 / lambda as f64, LENGTH_POWER);
                let before = (last.evaluations as f64).max(least);
                let (wanted, budget) =
                    (growth * before, allowance.stretch(growth * before, growth));
                let length = if budget == wanted {
                    growth
                } else {
                    FIT * budget / before
                };
                let size = last.size as f64 * libm::pow(length, LENGTH_POWER.recip());
                turn(
                    Action::Job((size as usize).max(usual)),
                    wanted,
                    2.0 * budget,
                )
                .filter(|_| arm == Arm::Near || budget >= before)
            }
            Arm::LSrtde | Arm::LShade => {
                let wanted = last.map_or(DE_TURN.start * variables, |last| {
                    DE_GROWTH * last.evaluations as f64
                });
                let budget = match last {
                    Some(_) => allowance.stretch(wanted, DE_GROWTH),
                    None => wanted
                        .max(allowance.due.min(DE_TURN.end * variables))
                        .min(allowance.remaining),
                };
                turn(
                    Action::Epoch(shrinking_size(dim, budget) as usize),
                    wanted,
                    budget,
                )
                .filter(|_| budget >= SHORTEST_CUT * wanted)
            }
        }
    }
}

/// Whether an arm can do anything on the run's problem.
fn is_of_use(arm: Arm, run: &Between) -> bool {
    let (config, exact) = (run.config, run.config.lineup.noise.allows_differences);
    let is_finite = run.best_known.is_some_and(|it| it.score.value.is_finite());
    match arm {
        Arm::Multistart => super::can_search_locally(config),
        Arm::Hop => is_finite && exact,
        Arm::Near => is_finite,
        Arm::Groups => {
            let number = run.island_of(arm);
            let (island, rows) = (&run.islands[number], config.lineup.islands[number].size);
            match island.state {
                State::Groups(_) => !island.has_stalled(config),
                _ => exact && !config.space.constrained && is_finite && rows >= LEAST_GROUPS_ROWS,
            }
        }
        Arm::Wide | Arm::Race | Arm::LSrtde | Arm::LShade => true,
    }
}
