//! The budget that each of `auto`'s methods (arms) has had, and the share that its results earn it.
//! The record is the best score of any search that has ended.

use strum::VariantArray;

use super::landscape::{Landscape, ramp};
use crate::engine::SearchSpace;
use crate::problem::score::Score;
use crate::run::config::arms::Arm;

/// The factors on the weights of the best arm and of the second. An untried arm counts as second.
/// They are squared once only the share `LAST_PART` of the budget is left.
const LEADS: [f64; 2] = [2.0, 1.4];
const LAST_PART: f64 = 0.4;

/// An improvement is significant if it is at least this share of the arm's last significant one.
const LEAST_GAIN: f64 = 0.1;

/// An arm of independent searches is judged once 3 of them have ended, and by the first 64.
const JUDGED: std::ops::Range<usize> = 3..64;

/// The dispersion up to which the minima count as one funnel, and from which as scattered. A race
/// costs more than multistart, and so needs more evidence.
const MULTISTART_DISPERSION: [f64; 2] = [0.3, 0.55];
const RACE_DISPERSION: [f64; 2] = [0.5, 0.7];

/// The gap below which further independent searches are promising.
const GAP: f64 = 0.2;

/// The factor on the weight of basin hopping: as a rule, and after a significant improvement until
/// its work has doubled, plus `HOPS_PATIENCE` · D. Each gain is harder to find than the last.
const HOPS_FACTORS: [f64; 2] = [2.0, 6.0];
const HOPS_PATIENCE: f64 = 1000.0;

/// The factor on the weight of differential evolution with constraints or integers, which break up
/// the valleys that CMA-ES learns.
const DE_FACTOR: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Account {
    /// The evaluations so far, and those that the turns under way are expected to take.
    pub work: f64,
    pub best: Score,
    /// The feasible values at which its searches have ended, in ascending order.
    pub results: Vec<f64>,
    /// Δf of the last significant improvement on the record, and (`gained_at`) the work by then.
    pub gain: f64,
    pub gained_at: Option<f64>,
    /// The latest epoch of an arm that restarts with a larger population, once it has had one.
    pub last: Option<LastEpoch>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LastEpoch {
    pub size: usize,
    pub evaluations: u64,
    /// σ₀ of CMA-ES, and how far its mean moved, as shares of the ranges.
    pub step: f64,
    pub distance: f64,
    /// Whether it improved significantly on the record.
    pub gained: bool,
}

/// An account for each arm.
#[derive(Clone, Debug)]
pub(crate) struct Accounts {
    pub arms: Vec<Account>,
    /// The best score of any try, before CMA-ES.
    pub best_try: Score,
}

impl Default for Accounts {
    fn default() -> Self {
        let account = Account {
            work: 0.0,
            best: Score::WORST,
            results: Vec::new(),
            gain: 0.0,
            gained_at: None,
            last: None,
        };
        let arms = vec![account; Arm::VARIANTS.len()];
        Self {
            arms,
            best_try: Score::WORST,
        }
    }
}

impl std::ops::Index<Arm> for Accounts {
    type Output = Account;

    fn index(&self, arm: Arm) -> &Account {
        &self.arms[arm as usize]
    }
}

impl std::ops::IndexMut<Arm> for Accounts {
    fn index_mut(&mut self, arm: Arm) -> &mut Account {
        &mut self.arms[arm as usize]
    }
}

impl Accounts {
    pub fn record(&self) -> Score {
        let bests = self.arms.iter().map(|account| account.best);
        bests.min_by_key(|best| best.key()).unwrap_or(Score::WORST)
    }

    /// Books the score at which one of an arm's searches ended.
    pub fn settle(&mut self, arm: Arm, found: Score, space: &SearchSpace) {
        let (record, account) = (self.record(), &mut self[arm]);
        let results = &mut account.results;
        if found.violation == 0.0 && found.value.is_finite() && results.len() < JUDGED.end {
            results.insert(results.partition_point(|&it| it < found.value), found.value);
        }
        // Rounding does not count, nor does a small gain within the same local minimum.
        let least = (LEAST_GAIN * account.gain).max(1000.0 * space.numeric().rounding(found.value));
        let value = found.value + least;
        let gained = Score { value, ..found }.beats(record);
        if gained {
            let gain = record.value - found.value;
            account.gain = if gain.is_finite() { gain.max(0.0) } else { 0.0 };
            account.gained_at = Some(account.work);
        }
        if let Some(last) = &mut account.last {
            last.gained = gained;
        }
        // A hop that falls back into the best minimum has found nothing.
        if found.beats(if arm == Arm::Hop {
            record
        } else {
            account.best
        }) {
            account.best = found;
        }
    }

    /// The number of arms with a better result. An untried arm counts as second.
    pub fn rank(&self, arm: Arm) -> usize {
        let ahead = self.arms.iter().filter(|it| it.best.beats(self[arm].best));
        if self[arm].work > 0.0 {
            ahead.count()
        } else {
            1
        }
    }

    /// Notes the best score that the tries of a race have reached by themselves.
    pub fn note_tries(&mut self, best: Score) {
        if best.beats(self.best_try) {
            self.best_try = best;
        }
    }

    /// (`GAP` / gap)², where gap = (the arm's best result − record) / (its median result − record).
    ///
    /// Where minima of all depths lie about, the gap is near 0, and another search may find a deeper
    /// one. In a rugged funnel, independent searches all end far above what the other arms reach.
    fn promise(&self, arm: Arm) -> Option<f64> {
        let (results, record) = (&self[arm].results, self.record().value);
        (results.len() >= JUDGED.start).then(|| {
            let gap = (results[0] - record) / (results[results.len() / 2] - record);
            // If all results equal the record, the gap is NaN, which `max` passes over.
            (GAP * GAP / (gap * gap)).max(0.0)
        })
    }

    /// Whether a try has beaten three quarters of the local searches, which cost far less.
    fn tries_pay(&self) -> bool {
        let results = &self[Arm::Multistart].results;
        let is_beaten =
            |&quartile: &f64| self.best_try.violation > 0.0 || self.best_try.value < quartile;
        results.get(results.len() / 4).is_none_or(is_beaten)
    }

    /// The arm's claim on the budget, of which the share `left` remains.
    pub fn weight(&self, arm: Arm, space: &SearchSpace, landscape: &Landscape, left: f64) -> f64 {
        let (account, dim) = (&self[arm], space.dim() as f64);
        let dispersion = landscape.dispersion();
        let lead = LEADS.get(self.rank(arm)).copied().unwrap_or(1.0);
        let lead = if left <= LAST_PART { lead * lead } else { lead };
        // A covariance takes D² evaluations to learn, so methods that need none gain on it as D grows.
        // A weight is `few` up to D = 10 and `many` from D = 30.
        let between = |few: f64, many: f64| few + (many - few) * ramp(dim, [10.0, 30.0]);
        let is_broken = space.constrained || space.has_integers();
        let de = lead * if is_broken { DE_FACTOR } else { 1.0 };
        match arm {
            Arm::Multistart => {
                let scatter = ramp(dispersion, MULTISTART_DISPERSION);
                let (least, most) = (0.3 + 1.2 * scatter, 0.5 + 8.0 * scatter);
                1.8 * self.promise(arm).map_or(1.0, |it| it.clamp(least, most))
            }
            Arm::Hop => {
                let is_recent = |before: f64| account.work < 2.0 * before + HOPS_PATIENCE * dim;
                let gains = account.gained_at.is_some_and(is_recent);
                between(1.5, 0.5) * HOPS_FACTORS[usize::from(gains)]
            }
            Arm::Groups => 50.0 * lead,
            Arm::Wide => 4.0 * lead,
            Arm::Near => 8.0 * lead,
            Arm::Race if self.tries_pay() => {
                0.3 + 50.0
                    * ramp(dispersion, RACE_DISPERSION)
                    * self.promise(arm).map_or(0.3, |it| it.min(1.0))
            }
            Arm::Race => 0.3,
            Arm::LSrtde => between(0.6, 10.0) * de,
            Arm::LShade => between(1.2, 2.6) * de + 40.0 * landscape.separability(),
        }
    }
}
