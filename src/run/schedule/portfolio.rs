//! `auto`'s arithmetic: which algorithms run, and how the budget moves between them.
//!
//! The budget is spent in rounds of growing size. In a round each *arm* has an allowance, which it
//! spends on one or more *lives*: a fresh population with a schedule that fits the life. The first
//! round's shares are fixed, and later ones favour the arms that have found the best points.
//!
//! A checkpoint holds its run's arms, so the constants here can be tuned without touching a file.

use crate::algorithm::{Adepbx, Algorithm, Jade, LShade, LSrtde, MIN_POPULATION};
use crate::problem::score::Score;

/// Budgets below are in evaluations for each variable, of which this is the customary one.
const USUAL_BUDGET: f64 = 10_000.0;

/// The first round takes this share of the budget, up to the usual budget.
const FIRST_ROUND_SHARE: f64 = 0.25;

/// Each round is so many times the last, unless that would leave less than another such round.
const GROWTH: f64 = 2.0;

/// The shares of a later round, from the best arm down: if it is the last round, and if not.
const LAST_SHARES: [f64; 4] = [1.0, 0.0, 0.0, 0.0];
const MIDDLE_SHARES: [f64; 4] = [0.4, 0.2, 0.2, 0.2];

/// The local search at the end of a life takes at most so many gradients, and a fifth of the life.
const SEARCH_GRADIENTS: u64 = 100;

/// A life of fewer evaluations for each variable is not worth starting, nor is one on what
/// is left of an allowance if that is a smaller share of the round, or of the usual budget.
const SHORTEST_LIFE: u64 = 50;
const REMNANT_SHARE: f64 = 0.05;

/// Where no budget of evaluations is given, populations are sized as if for this one.
const OPEN_BUDGET: f64 = 1e6;

/// A population follows this power of its life: below the usual budget, and above.
const SIZE_POWERS: [f64; 2] = [0.5, 2.0 / 3.0];

/// It keeps so many individuals however short the life, and any population so many generations.
const FEWEST_INDIVIDUALS: f64 = 40.0;
const FEWEST_GENERATIONS: f64 = 20.0;

/// One algorithm's place in the portfolio.
#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub algorithm: Algorithm,
    /// The largest population that it will have.
    pub capacity: usize,
    pub first_share: f64,
    /// Its population for a life of the usual budget.
    pub usual_size: f64,
    /// The longest life. An arm without one makes its population grow with its life instead.
    pub longest_life: Option<f64>,
}

pub(crate) fn arms(dim: usize, evaluations: Option<u64>) -> Vec<Arm> {
    let budget = evaluations.map_or(OPEN_BUDGET * dim as f64, |total| total as f64);
    let arm = |algorithm, first_share, usual_size, longest_life| {
        let mut arm = Arm {
            algorithm,
            capacity: 0,
            first_share,
            usual_size,
            longest_life,
        };
        arm.capacity = arm.size(dim, budget);
        arm
    };
    // Changes about one variable at a time, which is what separable problems reward.
    let coordinatewise = Jade::default().crossover_rate(0.0).learning_rate(0.01);
    let coordinatewise = coordinatewise.archive(false).elite_share(0.3);
    vec![
        arm(LSrtde::default().into(), 0.35, 20.0 * dim as f64, None),
        arm(LShade::default().into(), 0.35, 18.0 * dim as f64, None),
        arm(Adepbx::default().into(), 0.15, 100.0, Some(USUAL_BUDGET)),
        arm(coordinatewise.into(), 0.15, 20.0, Some(2000.0)),
    ]
}

impl Arm {
    fn size(&self, dim: usize, budget: f64) -> usize {
        let usual = self.usual_size;
        let length = budget / dim as f64 / USUAL_BUDGET;
        let power = SIZE_POWERS[usize::from(length >= 1.0)];
        let size = match self.longest_life {
            Some(_) => usual,
            None => (usual * libm::pow(length, power)).max(FEWEST_INDIVIDUALS),
        };
        let most = (budget / FEWEST_GENERATIONS).min(MAX_NUMBERS / dim as f64);
        (size.min(most) as usize).max(MIN_POPULATION)
    }
}

/// No population holds more numbers than this, so the portfolio fits any device.
const MAX_NUMBERS: f64 = 2e6;

#[derive(Clone, Debug)]
pub(crate) struct Portfolio {
    pub dim: usize,
    pub round_size: f64,
    pub accounts: Vec<Account>,
}

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub allowance: u64,
    pub best: Score,
}

impl Portfolio {
    /// `remaining` is `u64::MAX` where no budget of evaluations is given.
    pub fn new(arms: &[Arm], dim: usize, remaining: u64) -> Self {
        let round_size = (FIRST_ROUND_SHARE * remaining as f64).min(USUAL_BUDGET * dim as f64);
        let account = |arm: &Arm| Account {
            allowance: (arm.first_share * round_size) as u64,
            best: Score::WORST,
        };
        Self {
            dim,
            round_size,
            accounts: arms.iter().map(account).collect(),
        }
    }

    /// The size and the evaluations of the life that an arm's allowance would pay for.
    pub fn life(&self, arms: &[Arm], arm: usize) -> (usize, u64) {
        let allowance = self.accounts[arm].allowance as f64;
        let lives = arms[arm].longest_life.map_or(1.0, |longest| {
            (allowance / longest / self.dim as f64).round()
        });
        let whole = (allowance / lives.max(1.0)) as u64;
        let evaluations = whole - self.search_budget(whole) / 2;
        (arms[arm].size(self.dim, evaluations as f64), evaluations)
    }

    pub fn can_afford_a_life(&self, arm: usize) -> bool {
        let allowance = self.accounts[arm].allowance;
        let remnant = REMNANT_SHARE * self.round_size.min(USUAL_BUDGET * self.dim as f64);
        allowance >= (SHORTEST_LIFE * self.dim as u64).max(remnant as u64)
    }

    /// The evaluations for refining the best point of a life that made `evaluations`.
    pub fn search_budget(&self, evaluations: u64) -> u64 {
        (SEARCH_GRADIENTS * (self.dim as u64 + 1)).min(evaluations / 5)
    }

    /// Books a life that has ended.
    pub fn settle(&mut self, arm: usize, evaluations: u64, best: Score) {
        let account = &mut self.accounts[arm];
        account.allowance = account.allowance.saturating_sub(evaluations);
        if best.beats(account.best) {
            account.best = best;
        }
    }

    /// Shares out the next round, and returns the arm that leads.
    pub fn next_round(&mut self, remaining: u64) -> usize {
        let last = remaining as f64 <= 2.0 * GROWTH * self.round_size;
        self.round_size = if last {
            remaining as f64
        } else {
            GROWTH * self.round_size
        };
        let mut order: Vec<_> = (0..self.accounts.len()).collect();
        order.sort_by_key(|&arm| self.accounts[arm].best.key());
        for (&arm, share) in order
            .iter()
            .zip(if last { LAST_SHARES } else { MIDDLE_SHARES })
        {
            self.accounts[arm].allowance = (share * self.round_size) as u64;
        }
        order[0]
    }
}
