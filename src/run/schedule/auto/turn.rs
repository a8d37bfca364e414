//! The budget and population size of the next turn of an arm, a method in `auto`'s portfolio.
//! An epoch is a population's time from one initialisation to the next restart. The record is the
//! best score of any turn that has ended.

use crate::algorithm::{MIN_POPULATION, State};
use crate::run::config::arms::{Arm, Role};
use crate::run::population::Population;

/// The factor by which λ grows at a restart of CMA-ES over the whole box.
const WIDE_GROWTH: f64 = 2.5;
/// λ's growth around the best point: after an epoch with no significant gain, and after one with.
const NEAR_GROWTH: [f64; 2] = [2.0, 1.3];

/// The first run of CMA-ES is paused after this multiple of its expected evaluations.
const FIRST_RUN: f64 = 1.6;

/// A run of CMA-ES is assumed to take evaluations in proportion to λ^`LENGTH_POWER`.
const LENGTH_POWER: f64 = 0.75;

/// The last run of CMA-ES is sized for this share of its budget, so that it converges in time.
const FIT: f64 = 0.9;

/// Each epoch of differential evolution is `LENGTH_GROWTH` times as long as the last, and with a
/// steady population at most `LONGEST_STEADY` times as long as the first.
const LENGTH_GROWTH: f64 = 3.0;
const LONGEST_STEADY: f64 = 8.0;

/// An epoch is not started if the budget covers less than this share of it.
const SHORTEST_CUT: f64 = 0.6;

/// On a GPU, a shrinking population gets the budget of at least this many full generations.
const GPU_GENERATIONS: f64 = 200.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub arm: usize,
    /// The turn's budget. Differential evolution then ends its epoch; any other method is paused.
    pub evaluations: u64,
    /// The population of a new epoch, or `None` if the last goes on.
    pub size: Option<usize>,
}

/// An arm with its latest epoch.
pub(super) struct Candidate<'a> {
    pub arm: &'a Arm,
    pub island: &'a Population,
    /// Whether the arm's latest epoch improved significantly on the record.
    pub gained: bool,
}

/// The budget that a turn must fit.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub dim: usize,
    /// A generation is charged for at least this many evaluations.
    pub width: f64,
    /// The evaluations that are left of the arm's share, and (`remaining`) of the run.
    pub due: f64,
    pub remaining: f64,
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

impl Candidate<'_> {
    /// Whether the arm has had a turn, and not only its old positions evaluated again.
    pub fn has_run(&self) -> bool {
        self.island.epoch.generation > 0 || matches!(self.island.state, State::Groups(_))
    }

    /// The work that its next turn counts as, and that turn. `None` if it has nothing to do, or too
    /// little is left.
    pub fn offer(&self, allowance: Allowance) -> Option<(f64, Turn)> {
        let (arm, epoch, has_run) = (self.arm, &self.island.epoch, self.has_run());
        let (first, last) = (
            arm.first_turn * allowance.dim as f64,
            epoch.evaluations as f64,
        );
        let turn = |evaluations: f64, size: Option<f64>| Turn {
            arm: self.island.island,
            evaluations: evaluations.min(allowance.remaining) as u64,
            size: size.map(|size| {
                (size.max(allowance.width) as usize).clamp(MIN_POPULATION, arm.capacity)
            }),
        };
        let usual = Some(arm.usual_size);
        let widened = first * (allowance.width / arm.usual_size).max(1.0);
        let is_paused = has_run && self.island.can_resume();
        match arm.role {
            Role::Multistart | Role::Hop => {
                Some((widened * (last / first).max(1.0), turn(first, usual)))
            }
            // Finishing an epoch is worth more than starting one.
            _ if is_paused => Some((last / 4.0, turn(first.max(last / 2.0), None))),
            Role::Groups => (!has_run).then(|| (0.0, turn(first, usual))),
            // Only CMA-ES solves a valley that is not smooth, so it runs even on a small budget.
            Role::Wide if !has_run => Some((1.0, turn(FIRST_RUN * widened, usual))),
            Role::Near if !has_run => Some((widened, turn(FIRST_RUN * widened, usual))),
            Role::Wide | Role::Near => {
                let is_wide = arm.role == Role::Wide;
                let growth = if is_wide {
                    WIDE_GROWTH
                } else {
                    NEAR_GROWTH[usize::from(self.gained)]
                };
                let growth = libm::pow(growth, LENGTH_POWER);
                let (wanted, evaluations) =
                    (growth * last, allowance.stretch(growth * last, growth));
                let length = if evaluations == wanted {
                    growth
                } else {
                    FIT * evaluations / last
                };
                let size = epoch.first_size as f64 * libm::pow(length, LENGTH_POWER.recip());
                let turn = turn(2.0 * evaluations, Some(size.max(arm.usual_size)));
                (!is_wide || evaluations >= last).then_some((wanted, turn))
            }
            Role::Shrinking => {
                let longer = LENGTH_GROWTH * epoch.budget.unwrap_or(0) as f64;
                let wanted = longer.max(first).max(GPU_GENERATIONS * allowance.width);
                let evaluations = if has_run {
                    allowance.stretch(wanted, LENGTH_GROWTH)
                } else {
                    wanted.min(allowance.remaining)
                };
                let size = arm.shrinking_size(allowance.dim, evaluations);
                (evaluations >= SHORTEST_CUT * wanted)
                    .then(|| (wanted, turn(evaluations, Some(size))))
            }
            Role::Steady => {
                let wanted = (LENGTH_GROWTH * last).clamp(widened, LONGEST_STEADY * widened);
                (allowance.remaining >= SHORTEST_CUT * wanted)
                    .then(|| (wanted, turn(wanted, usual)))
            }
        }
    }
}
