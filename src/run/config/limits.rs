//! Budgets, and the reasons for which a run ends.
//! A budget of one gradient is D + 1 evaluations.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use super::lineup::Lineup;
use super::noise::Noise;
use super::settings::Settings;
use crate::algorithm::common::strategy::Fraction;
use crate::problem::Bounds;
use crate::problem::constraints::Constraints;
use crate::support::named::named;

/// The share of a budget that polishing (the final local search) may reserve.
const POLISH_SHARE: f64 = 0.05;
/// The most gradients that polishing takes.
const POLISH_GRADIENTS: u64 = 1000;

/// `auto` polishes by default, and needs less, having run local searches all along.
const AUTO_POLISH_GRADIENTS: u64 = 100;
const AUTO_POLISH_SHARE: f64 = 0.02;

/// The points at which the constraints' typical sizes are measured: at most a 20th of the budget.
pub(super) const SCALING_POINTS: u64 = 64;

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
    /// This run found no finite value, though another run of the session did.
    NoFiniteValue,
}

named!(StopReason, "stop reason");

impl StopReason {
    /// Whether a final local search may follow.
    pub(crate) fn allows_polish(self) -> bool {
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
    /// What will be spent after `generations` more of `individuals` each, at the speed so far.
    pub fn ahead(self, generations: u64, individuals: u64) -> Self {
        let share = generations as f64 / (self.generations + 1) as f64;
        Self {
            evaluations: self.evaluations + generations * individuals,
            generations: self.generations + generations,
            time: self.time + self.time.mul_f64(share),
        }
    }
}

/// The budgets, and the part of them that evolution may use before the final local search.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub evaluations: Option<u64>,
    pub generations: Option<u64>,
    pub time: Option<Duration>,
    evolution_evaluations: Option<u64>,
    evolution_time: Option<Duration>,
    final_share: f64,
    polish_evaluations: u64,
    noise: Noise,
    /// The evaluations that are kept for the final evaluation of the result.
    final_evaluations: u64,
}

impl Limits {
    pub fn new(
        settings: &Settings,
        lineup: &Lineup,
        bounds: &Bounds,
        constraints: Constraints,
    ) -> Self {
        let (dim, noise) = (bounds.dim(), lineup.noise);
        let (mut evaluations, mut generations) = (settings.evaluations, settings.generations);
        if (evaluations, generations, settings.time) == (None, None, None) {
            (evaluations, generations) = lineup.default_budget;
        }
        // A local search leaves integers alone, so it needs no reserve if every variable is one.
        let searchable =
            noise.allows_differences && bounds.variables.iter().any(|variable| !variable.integer);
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
            AUTO_POLISH_GRADIENTS
        };
        let polish_evaluations = u64::from(polishes) * gradients * (dim as u64 + 1);
        let total = evaluations.unwrap_or(u64::MAX);
        // A local search makes about D + 4 evaluations in three batches, however large those are.
        let batches = AUTO_POLISH_SHARE * total as f64 / lineup.batch_size as f64;
        let polish_evaluations = match settings.polish || lineup.batch_size == 1 {
            true => polish_evaluations,
            false => polish_evaluations.min((batches / 3.0 * (dim + 4) as f64) as u64),
        };
        // Without noise, one evaluation gives the value of each constraint at the result.
        let final_evaluations =
            (noise.reserve(total)).unwrap_or(u64::from(constraints.separate && total > 1));
        let polish_share = if settings.polish {
            POLISH_SHARE
        } else {
            AUTO_POLISH_SHARE
        };
        let reserve = |total: u64| {
            let part = |share: f64| (total as f64 * share) as u64;
            let search = part(final_share).max(part(polish_share).min(polish_evaluations));
            (search + final_evaluations).min(total - 1)
        };
        let time_share =
            noise
                .share
                .max(final_share)
                .max(if polishes { POLISH_SHARE } else { 0.0 });
        Self {
            evaluations,
            generations,
            time: settings.time,
            evolution_evaluations: evaluations.map(|total| total - reserve(total)),
            evolution_time: settings.time.map(|time| time - time.mul_f64(time_share)),
            final_share,
            polish_evaluations,
            noise,
            final_evaluations,
        }
    }

    /// The evaluations that evolution may still make.
    pub fn remaining(&self, spent: Spent) -> u64 {
        self.evolution_evaluations
            .unwrap_or(u64::MAX)
            .saturating_sub(spent.evaluations)
    }

    /// The evaluations that the final local search (the polish) may make: zero if there is none.
    pub fn polish_budget(&self, spent: Spent) -> u64 {
        let whole = spent.evaluations as f64 / (1.0 - self.final_share);
        let wanted = self
            .polish_evaluations
            .max((whole * self.final_share).ceil() as u64);
        let left = self.evaluations.unwrap_or(u64::MAX) - spent.evaluations;
        wanted.min(left.saturating_sub(self.final_evaluations))
    }

    /// The evaluations of the final evaluation: zero if there is none.
    pub fn evaluation_budget(&self, spent: Spent) -> u64 {
        self.final_evaluations
            .min(self.noise.due(spent.evaluations))
    }

    /// The number of points at which the constraints' typical sizes are measured.
    pub fn scaling_points(&self) -> usize {
        SCALING_POINTS.min(self.remaining(Spent::default()) / 20) as usize
    }

    /// How far evolution has come from `origin` toward its nearest limit. The clock counts only
    /// where nothing else does, so that a time limit added for safety changes no result.
    #[inline]
    pub fn progress(&self, origin: Spent, spent: Spent) -> Fraction {
        let between = |origin: u64, now: u64, end: u64| {
            Fraction::new(now.saturating_sub(origin), end.saturating_sub(origin))
        };
        let evaluations = (self.evolution_evaluations)
            .map(|end| between(origin.evaluations, spent.evaluations, end));
        let generations =
            (self.generations).map(|end| between(origin.generations, spent.generations, end));
        let furthest = evaluations.zip(generations).map(|(a, b)| a.max(b));
        furthest.or(evaluations).or(generations).unwrap_or_else(|| {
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
