//! Budgets, and the reasons for which a run ends.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use super::schedule::lineup::Lineup;
use super::settings::Settings;
use crate::algorithm::common::strategy::Fraction;
use crate::problem::Bounds;
use crate::problem::constraints::Constraints;
use crate::support::named::named;

/// Polishing keeps at most this share of a budget, and takes at most so many gradients.
const POLISH_SHARE: f64 = 0.05;
const POLISH_GRADIENTS: u64 = 1000;

/// An algorithm that polishes unasked has refined its other finds along the way, and needs fewer.
const UNASKED_GRADIENTS: u64 = 100;

/// A noisy result takes this share of a budget, and at most so many evaluations.
const NOISY_SHARE: f64 = 0.1;
const NOISY_EVALUATIONS: u64 = 1 << 20;

/// Separate constraints are measured at so many points, or at a 20th of a small budget.
pub(super) const SURVEY_POINTS: u64 = 64;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    /// The evaluations were used.
    Evaluations,
    /// The generations were used.
    Generations,
    /// A feasible point reached the target.
    Target,
    /// The time was used.
    Time,
    /// The callback, or [`Session::stop`](crate::Session::stop), ended it.
    Interrupted,
    /// The best point did not improve for the set number of generations.
    Stagnation,
    /// The population shrank to the set tolerance.
    Collapse,
    /// The objective is infinitely good at the returned point.
    Unbounded,
    /// This run found no finite value, though another in its batch did.
    NoFiniteValue,
}

named!(StopReason, "stop reason");

impl StopReason {
    /// Whether a last local search may follow.
    pub(super) fn allows_polish(self) -> bool {
        !matches!(
            self,
            Self::Target | Self::Interrupted | Self::Unbounded | Self::NoFiniteValue
        )
    }
}

/// What a run has spent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spent {
    pub evaluations: u64,
    pub generations: u64,
    pub time: Duration,
}

impl Spent {
    /// After so many more `generations` of `individuals` each, at the speed so far.
    pub fn ahead(self, generations: u64, individuals: u64) -> Self {
        let share = generations as f64 / (self.generations + 1) as f64;
        Self {
            evaluations: self.evaluations + generations * individuals,
            generations: self.generations + generations,
            time: self.time + self.time.mul_f64(share),
        }
    }
}

/// The budgets, and the part of them that evolution may use before the last local search.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub evaluations: Option<u64>,
    pub generations: Option<u64>,
    pub time: Option<Duration>,
    evolution_evaluations: Option<u64>,
    evolution_time: Option<Duration>,
    final_share: f64,
    polish_evaluations: u64,
    noisy: bool,
    /// The evaluations that are kept for a fresh look at the result.
    appraisal_evaluations: u64,
}

impl Limits {
    pub fn new(
        settings: &Settings,
        lineup: &Lineup,
        bounds: &Bounds,
        constraints: Constraints,
    ) -> Self {
        let dim = bounds.dim();
        let (mut evaluations, mut generations) = (settings.evaluations, settings.generations);
        if (evaluations, generations, settings.time) == (None, None, None) {
            (evaluations, generations) = lineup.default_budget;
        }
        // A local search leaves integers alone, so with nothing else it needs no reserve.
        let searchable =
            !settings.noisy && bounds.variables.iter().any(|variable| !variable.integer);
        let polishes = searchable && lineup.polishes;
        let shares = lineup
            .islands
            .iter()
            .map(|island| island.traits.final_share);
        let final_share = if generations == Some(0) || !searchable {
            0.0
        } else {
            shares.fold(0.0, f64::max)
        };
        let gradients = if settings.polish {
            POLISH_GRADIENTS
        } else {
            UNASKED_GRADIENTS
        };
        let polish_evaluations = u64::from(polishes) * gradients * (dim as u64 + 1);
        let appraisal_evaluations = match evaluations.unwrap_or(u64::MAX) {
            total if settings.noisy => ((total as f64 * NOISY_SHARE) as u64)
                .max(2)
                .min(total - 1)
                .min(NOISY_EVALUATIONS),
            total => u64::from(constraints.separate && total > 1),
        };
        let reserve = |total: u64| {
            let part = |share: f64| (total as f64 * share) as u64;
            let search = part(final_share).max(part(POLISH_SHARE).min(polish_evaluations));
            (search + appraisal_evaluations).min(total - 1)
        };
        let time_share = match settings.noisy {
            true => NOISY_SHARE,
            false => final_share.max(if polishes { POLISH_SHARE } else { 0.0 }),
        };
        Self {
            evaluations,
            generations,
            time: settings.time,
            evolution_evaluations: evaluations.map(|total| total - reserve(total)),
            evolution_time: settings.time.map(|time| time - time.mul_f64(time_share)),
            final_share,
            polish_evaluations,
            noisy: settings.noisy,
            appraisal_evaluations,
        }
    }

    /// The evaluations that evolution may still make.
    pub fn remaining(&self, spent: Spent) -> u64 {
        self.evolution_evaluations
            .unwrap_or(u64::MAX)
            .saturating_sub(spent.evaluations)
    }

    /// The evaluations that the last local search may make: zero if there is none.
    pub fn final_budget(&self, spent: Spent) -> u64 {
        let whole = spent.evaluations as f64 / (1.0 - self.final_share);
        let wanted = self
            .polish_evaluations
            .max((whole * self.final_share).ceil() as u64);
        let left = self.evaluations.unwrap_or(u64::MAX) - spent.evaluations;
        wanted.min(left.saturating_sub(self.appraisal_evaluations))
    }

    /// The evaluations of a fresh look at the result: zero if there is none.
    pub fn appraisal_budget(&self, spent: Spent) -> u64 {
        let share = (spent.evaluations as f64 * NOISY_SHARE / (1.0 - NOISY_SHARE)).ceil() as u64;
        (self.appraisal_evaluations).min(if self.noisy { share.max(2) } else { 1 })
    }

    /// The points at which separate constraints are measured.
    pub fn survey_points(&self) -> usize {
        SURVEY_POINTS.min(self.remaining(Spent::default()) / 20) as usize
    }

    /// How far evolution has come from `origin` toward its nearest limit. The clock counts only
    /// where nothing else does, so that a time limit added for safety changes no result.
    pub fn progress(&self, origin: Spent, spent: Spent) -> Fraction {
        let between = |origin: u64, now: u64, end: u64| {
            Fraction::new(now.saturating_sub(origin), end.saturating_sub(origin))
        };
        let counted = [
            self.evolution_evaluations
                .map(|end| between(origin.evaluations, spent.evaluations, end)),
            self.generations
                .map(|end| between(origin.generations, spent.generations, end)),
        ];
        let furthest = counted.into_iter().flatten().reduce(Fraction::max);
        furthest.unwrap_or_else(|| {
            let micros = |time: Duration| time.as_micros().try_into().unwrap_or(u64::MAX);
            between(
                micros(origin.time),
                micros(spent.time),
                self.evolution_time.map_or(0, micros),
            )
        })
    }

    /// The budget that evolution has used up, if any.
    pub fn exhausted(&self, spent: Spent) -> Option<StopReason> {
        if self.remaining(spent) == 0 {
            Some(StopReason::Evaluations)
        } else if self.generations.is_some_and(|end| spent.generations >= end) {
            Some(StopReason::Generations)
        } else {
            self.evolution_time
                .is_some_and(|end| spent.time >= end)
                .then_some(StopReason::Time)
        }
    }
}
