//! The minima that a search has found: when two costs are the same, and when the best is in doubt.

use super::levenberg_marquardt::{CostSurface, Minimum};
use super::residuals;

/// A fit is in doubt if the data's mean costs less than `STANDS_OUT` times as much, or if `CROWD`
/// dips of one scan do. They must also be a quarter of its dips, which aliases alone are not.
pub(super) const CROWD: usize = 8;
pub(super) const STANDS_OUT: f64 = 2.0;

/// Up to `RIVALS` other minima are refined, if they cost at most twice the best plus `RIVAL_FLOOR`
/// times the data's sum of squares about its mean.
pub(super) const RIVALS: usize = 16;
pub(super) const RIVAL_FLOOR: f64 = 1e-9;

/// The relative tolerance within which two costs are equal.
const SAME: f64 = 1e-7;

/// The relative change of the parameters that measures a model's sensitivity.
const NUDGE: f64 = 1e-7;

/// Where the sensitivity exceeds `ERRATIC` times the data's sum of squares about its mean, rounding
/// may lower the cost by up to the fraction `ERRATIC_GAIN`.
const ERRATIC: f64 = 1e11;
const ERRATIC_GAIN: f64 = 1e-3;

/// What a search found: every minimum, the best first.
#[derive(Default)]
pub(super) struct Findings {
    pub minima: Vec<Minimum>,
    /// The costs that the tries reached.
    pub tries: Vec<f64>,
    /// The last scans from the best point.
    pub coverage: Option<Coverage>,
}

/// What the scans from one point showed.
#[derive(Clone, Copy)]
pub(super) struct Coverage {
    pub base_cost: f64,
    pub is_complete: bool,
    pub is_crowded: bool,
}

impl CostSurface<'_> {
    /// Whether `cost` is no worse than `best`, up to the accuracy of a descent.
    pub fn matches(&self, cost: f64, best: f64) -> bool {
        cost.is_finite() && cost <= best * (1.0 + SAME) + self.rounding(best)
    }

    /// ‖J·x‖² at the parameters x, with the data's sum of squares about its mean as a floor.
    pub fn sensitivity(&self, minimum: &Minimum) -> f64 {
        let mut nudged = minimum.point.clone();
        (self.model.smooth().iter()).for_each(|&index| nudged[index] *= 1.0 - NUDGE);
        let [here, there] =
            [&minimum.point, &nudged].map(|point| self.model.response.over(self.table, point));
        let changes = here
            .iter()
            .zip(there)
            .map(|(a, b)| ((a - b) / NUDGE).powi(2));
        self.sizes[1] + changes.sum::<f64>()
    }

    /// Sorts by cost. A very fast alias of an oscillation can cost a little less than the
    /// oscillation itself, through the rounding of its phase. It is then given the same cost.
    pub fn rank(&self, minima: &mut [Minimum]) {
        minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let level = minima.first().map_or(0.0, |best| best.cost) * (1.0 + ERRATIC_GAIN);
        let mut close = minima.iter().take_while(|each| each.cost <= level);
        if let Some(steady) =
            close.position(|each| self.sensitivity(each) < ERRATIC * self.sizes[1])
        {
            let cost = minima[steady].cost;
            minima[..steady]
                .iter_mut()
                .for_each(|each| each.cost = cost);
        }
    }
}

/// Whether nine tries in ten agree, as for a model that is linear in its parameters.
pub(super) fn is_unanimous(agreeing: usize, tries: usize) -> bool {
    10 * agreeing >= 9 * tries
}

impl Findings {
    pub fn cost(&self) -> f64 {
        self.minima.first().map_or(f64::INFINITY, |best| best.cost)
    }

    pub fn agreeing(&self, surface: CostSurface) -> usize {
        let agrees = |&&cost: &&f64| surface.matches(cost, self.cost());
        self.tries.iter().filter(agrees).count()
    }

    /// Whether the best fit looks like one that has missed a feature of the data. On sparse rows
    /// the residuals of a wrong period look like noise, but many other periods fit nearly as well.
    pub fn is_in_doubt(&self, surface: CostSurface) -> bool {
        let Some(best) = self.minima.first() else {
            return false;
        };
        let is_exact = surface.matches(best.cost, RIVAL_FLOOR * surface.sizes[1]);
        if is_exact || is_unanimous(self.agreeing(surface), self.tries.len()) {
            return false;
        }
        self.coverage.is_some_and(|last| last.is_crowded)
            || (surface.sizes[1] > 0.0 && surface.sizes[1] < STANDS_OUT * best.cost)
            || residuals::have_a_pattern(surface, best)
    }

    pub fn add(&mut self, surface: CostSurface, minima: Vec<Minimum>) {
        self.minima
            .extend(minima.into_iter().filter(|each| each.cost.is_finite()));
        surface.rank(&mut self.minima);
    }
}
