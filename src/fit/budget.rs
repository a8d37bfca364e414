//! A fit's limits on evaluations, generations and time, and the descents that are charged to them.

use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::levenberg_marquardt::{CostSurface, LevenbergMarquardt, Minimum};
use crate::{DeviceInfo, StopReason};

/// The budgets of a quick and a precise descent, in Jacobians.
const QUICK_JACOBIANS: u64 = 80;
const PRECISE_JACOBIANS: u64 = 2000;

/// How long the precise descents may go on after an interruption.
const GRACE: Duration = Duration::from_secs(1);

/// A fit's limits, and what it has spent.
pub(super) struct Budget<'a> {
    pub max_evaluations: Option<u64>,
    pub max_generations: Option<u64>,
    pub deadline: Option<Instant>,
    pub evaluations: u64,
    pub generations: u64,
    /// When `watch` first broke.
    pub interrupted: OnceLock<Instant>,
    /// Whether a descent of this round was left out for want of evaluations.
    pub cut_short: bool,
    /// Where `auto` last ran.
    pub device: DeviceInfo,
    pub watch: &'a mut (dyn FnMut(u64) -> ControlFlow<()> + Send),
}

impl Budget<'_> {
    pub fn left(&self) -> u64 {
        self.max_evaluations.unwrap_or(u64::MAX) - self.evaluations
    }

    pub fn exhausted(&mut self) -> Option<StopReason> {
        if (self.watch)(self.evaluations).is_break() {
            self.interrupted.get_or_init(Instant::now);
        }
        let generations_spent = self
            .max_generations
            .is_some_and(|most| self.generations >= most);
        let is_late = self.deadline.is_some_and(|end| Instant::now() >= end);
        let reasons = [
            (self.interrupted.get().is_some(), StopReason::Interrupted),
            (self.left() == 0, StopReason::Evaluations),
            (generations_spent, StopReason::Generations),
            (is_late, StopReason::Time),
        ];
        reasons.iter().find(|each| each.0).map(|each| each.1)
    }

    /// Descends from as many of `starts` as the evaluations allow.
    pub fn descend(
        &mut self,
        surface: CostSurface,
        mut starts: Vec<Vec<f64>>,
        precise: bool,
        best_cost: f64,
    ) -> Vec<Minimum> {
        let per_jacobian = surface.model.smooth().len() as u64 + 2;
        let jacobians = match precise {
            true => 2 * PRECISE_JACOBIANS,
            false => QUICK_JACOBIANS,
        };
        let each = (per_jacobian * jacobians).min(self.left());
        let wanted = starts.len();
        starts.truncate(self.left().checked_div(each).unwrap_or(0).min(1 << 30) as usize);
        self.cut_short |= !precise && starts.len() < wanted;
        let watch = Mutex::new(&mut *self.watch);
        let late = || {
            if (watch.try_lock()).is_ok_and(|mut watch| watch(self.evaluations).is_break()) {
                self.interrupted.get_or_init(Instant::now);
            }
            let is_past = |end: Instant| Instant::now() >= end;
            match self.interrupted.get() {
                Some(&since) => !precise || is_past(since + GRACE),
                // The few precise descents give the result, so no deadline cuts them short.
                None => !precise && self.deadline.is_some_and(is_past),
            }
        };
        let descend = |start| {
            let mut descent = LevenbergMarquardt::new(surface, precise);
            descent.best_cost = best_cost;
            (descent.run(start, each, &late), descent.evaluations)
        };
        let (minima, spent): (Vec<_>, Vec<u64>) = starts.into_par_iter().map(descend).unzip();
        self.evaluations += spent.iter().sum::<u64>();
        minima
    }
}
