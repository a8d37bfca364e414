//! How `auto` shares its budget among its arms, the methods in its portfolio.
//!
//! The arms take turns, one at a time. Each has a share of the work, which its results raise or
//! lower, and the next turn goes to the arm that is furthest behind its share once that turn is made.
//! An epoch is a population's time from one initialisation to the next restart. The record is the
//! best score of any turn that has ended.

use super::monitor::SearchMonitor;
use super::turn::{Allowance, Candidate, Turn};
use crate::engine::SearchSpace;
use crate::problem::score::Score;
use crate::run::config::arms::Role;
use crate::run::population::Population;

/// The factors on the weights of the best arm and of the second. An untried arm counts as second.
/// They are squared once only the share `LAST_PART` of the budget is left.
const LEADS: [f64; 2] = [2.0, 1.4];
const LAST_PART: f64 = 0.4;

/// The best arm's last epoch may take this share of the remaining budget.
const LEADER_TAKES: f64 = 0.8;

/// An improvement is significant if it is at least this share of the arm's last significant one.
const LEAST_GAIN: f64 = 0.1;

/// Multistart is judged once 4 of its searches have ended, and by the first 64.
const MULTISTARTS: std::ops::Range<usize> = 4..64;

/// Multistart's weight is multiplied by (`MULTISTART_GAP` / gap)², clamped to `MULTISTART_FACTORS`,
/// where gap = (its best result − record) / (its median result − record).
const MULTISTART_GAP: f64 = 0.25;
const MULTISTART_FACTORS: [f64; 2] = [0.3, 4.0];

/// After a significant improvement, the weight of basin hopping is multiplied by `HOPS_FACTOR`
/// until its work has doubled, plus `HOPS_PATIENCE` · D: each gain is harder to find than the last.
const HOPS_FACTOR: f64 = 8.0;
const HOPS_PATIENCE: f64 = 1000.0;

/// The factor on the weight of differential evolution with constraints or integers, which break up
/// the valleys that CMA-ES learns.
const DE_FACTOR: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Portfolio {
    pub accounts: Vec<Account>,
    /// A generation is charged for at least this many evaluations: 1, unless the run is on a GPU.
    pub width: usize,
    /// The run's evaluations at which the turn under way is paused.
    pub turn_end: u64,
    /// The feasible values at which multistart searches have ended, in ascending order.
    pub multistart_values: Vec<f64>,
    pub monitor: SearchMonitor,
    /// The budget for continuing a local search that ran out of budget at the best point, or 0.
    pub continuation: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Account {
    /// The work of the arm's epochs before the latest.
    pub earlier: f64,
    pub best: Score,
    /// Whether the arm's latest epoch improved significantly on the record.
    pub gained: bool,
    /// Δf of the arm's last significant improvement.
    pub gain: f64,
    /// The arm's work before the epoch that made its last significant improvement.
    pub gained_at: Option<f64>,
}

impl Account {
    fn hopping_factor(self, work: f64, dim: usize) -> f64 {
        let is_recent = |before: f64| work < 2.0 * before + HOPS_PATIENCE * dim as f64;
        if self.gained_at.is_some_and(is_recent) {
            HOPS_FACTOR
        } else {
            1.0
        }
    }
}

impl Portfolio {
    pub fn new(arms: usize, width: usize) -> Self {
        let account = Account {
            earlier: 0.0,
            best: Score::WORST,
            gained: false,
            gain: 0.0,
            gained_at: None,
        };
        Self {
            accounts: vec![account; arms],
            width,
            turn_end: u64::MAX,
            multistart_values: Vec::new(),
            monitor: SearchMonitor::default(),
            continuation: 0,
        }
    }

    /// The best score of any turn that has ended.
    pub fn record(&self) -> Score {
        let bests = self.accounts.iter().map(|account| account.best);
        bests.min_by_key(|best| best.key()).unwrap_or(Score::WORST)
    }

    /// The work charged for an epoch: its evaluations, or `width` for each step if that is more. A
    /// local search takes two steps for each gradient.
    pub(super) fn work(&self, island: &Population, dim: usize) -> f64 {
        let (evaluations, generations) = (
            island.epoch.evaluations as f64,
            island.epoch.generation as f64,
        );
        let searched =
            (evaluations - (generations + 1.0) * island.epoch.first_size as f64).max(0.0);
        evaluations.max((generations + 2.0 * searched / (dim + 1) as f64) * self.width as f64)
    }

    /// Books a turn that has ended. Returns whether it beat the record.
    pub(super) fn settle(&mut self, role: Role, island: &Population, space: &SearchSpace) -> bool {
        let (record, found) = (self.record(), island.epoch.record);
        if role == Role::Multistart
            && found.violation == 0.0
            && found.value.is_finite()
            && self.multistart_values.len() < MULTISTARTS.end
        {
            let place = self
                .multistart_values
                .partition_point(|&value| value < found.value);
            self.multistart_values.insert(place, found.value);
        }
        let account = &mut self.accounts[island.island];
        // A hop that falls back into the best minimum has found nothing.
        if found.beats(if role == Role::Hop {
            record
        } else {
            account.best
        }) {
            account.best = found;
        }
        // Rounding does not count, nor does a small gain within the same local minimum.
        let least = (LEAST_GAIN * account.gain).max(1000.0 * space.numeric().rounding(found.value));
        let value = found.value + least;
        if (Score { value, ..found }).beats(record) {
            account.gained_at = Some(account.earlier);
            let gain = record.value - found.value;
            (account.gained, account.gain) =
                (true, if gain.is_finite() { gain.max(0.0) } else { 0.0 });
        }
        found.beats(record)
    }

    /// Where minima of all depths lie about, another try may find a deeper one. In a rugged funnel,
    /// multistart searches all end far above what the other arms reach.
    fn multistart_factor(&self) -> f64 {
        if self.multistart_values.len() < MULTISTARTS.start {
            return 1.0;
        }
        let ([least, most], record) = (MULTISTART_FACTORS, self.record().value);
        let gap = (self.multistart_values[0] - record)
            / (self.multistart_values[self.multistart_values.len() / 2] - record);
        // If all end on the record, the gap is NaN, which `max` passes over.
        (MULTISTART_GAP * MULTISTART_GAP / (gap * gap))
            .max(least)
            .min(most)
    }

    /// `remaining` is `u64::MAX` where no budget of evaluations is given.
    pub(super) fn choose(
        &self,
        candidates: &[Candidate],
        space: &SearchSpace,
        remaining: u64,
    ) -> Option<Turn> {
        let account = |each: &Candidate| self.accounts[each.island.island];
        let work = |each: &Candidate| account(each).earlier + self.work(each.island, space.dim());
        let remaining = remaining as f64;
        let total = candidates.iter().map(work).sum::<f64>() + remaining;
        let rank = |each: &Candidate| {
            let ahead = candidates
                .iter()
                .filter(|other| account(other).best.beats(account(each).best));
            if each.has_run() { ahead.count() } else { 1 }
        };
        let is_broken = space.constrained || space.has_integers();
        let weight = |each: &Candidate| {
            let lead = LEADS.get(rank(each)).copied().unwrap_or(1.0);
            let lead = if remaining <= LAST_PART * total {
                lead * lead
            } else {
                lead
            };
            each.arm.weight
                * match each.arm.role {
                    Role::Multistart => self.multistart_factor(),
                    Role::Hop => account(each).hopping_factor(work(each), space.dim()),
                    Role::Shrinking | Role::Steady if is_broken => DE_FACTOR * lead,
                    _ => lead,
                }
        };
        let weights: f64 = candidates.iter().map(weight).sum();
        let offers = candidates.iter().filter_map(|each| {
            let least = f64::from(rank(each) == 0) * LEADER_TAKES * remaining;
            let (wanted, turn) = each.offer(Allowance {
                dim: space.dim(),
                width: self.width as f64,
                due: (weight(each) / weights * total - work(each)).max(least),
                remaining,
            })?;
            Some(((work(each) + wanted) / weight(each), turn))
        });
        offers
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, turn)| turn)
    }
}
