//! When a run ends.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::island::Colony;
use super::rules::Rules;
use super::settings::Settings;
use crate::algorithm::strategy::Fraction;
use crate::named::named;
use crate::problem::score::Score;
use crate::problem::{Bounds, Goal};

/// A run with no finite value gives up once it is past both of these.
const HOPELESS_GENERATIONS: u64 = 3;
const HOPELESS_EVALUATIONS: u64 = 10_000;

/// A swarm that stays outside its bounds spends nothing, so no budget would end it.
const IDLE_GENERATIONS: u64 = 1000;

/// Polishing keeps at most this share of a budget, and takes at most so many gradients.
const POLISH_SHARE: f64 = 0.05;
const POLISH_GRADIENTS: u64 = 1000;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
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

named!(StopReason, "stop reason", {
    Evaluations => "evaluations",
    Generations => "generations",
    Target => "target",
    Time => "time",
    Interrupted => "interrupted",
    Stagnation => "stagnation",
    Collapse => "collapse",
    Unbounded => "unbounded",
    NoFiniteValue => "no-finite-value",
});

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
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Spent {
    pub evaluations: u64,
    pub generations: u64,
    pub time: Duration,
}

/// The budgets, and the part of them that evolution may use before the last local search.
#[derive(Clone, Debug)]
pub(super) struct Limits {
    pub evaluations: Option<u64>,
    pub generations: Option<u64>,
    pub time: Option<Duration>,
    evolution_evaluations: Option<u64>,
    evolution_time: Option<Duration>,
    final_share: f64,
    polish_evaluations: u64,
}

impl Limits {
    pub fn new(settings: &Settings, islands: &[Colony], bounds: &Bounds) -> Self {
        let dim = bounds.dim();
        let (mut evaluations, mut generations) = (settings.evaluations, settings.generations);
        if (evaluations, generations, settings.time) == (None, None, None) {
            let usual = 10_000 * dim as u64;
            let individuals: u64 = islands.iter().map(|island| island.size as u64).sum();
            // Populations that shrink follow the evaluations, and average half their first size.
            if settings.algorithm.is_auto() {
                evaluations = Some(usual.max(100_000));
            } else if islands.iter().any(|island| island.traits.shrinks) {
                evaluations = Some(usual.max(500 * individuals));
            } else if usual >= 1001 * individuals {
                evaluations = Some(usual);
            } else {
                generations = Some(1000);
            }
        }
        // A local search leaves integers alone, so with nothing else it needs no reserve.
        let searchable = bounds.variables.iter().any(|variable| !variable.integer);
        let polishes = searchable && settings.polishes();
        let shares = islands.iter().map(|island| island.traits.final_share);
        let final_share = if generations == Some(0) || !searchable {
            0.0
        } else {
            shares.fold(0.0, f64::max)
        };
        let polish_evaluations = u64::from(polishes) * POLISH_GRADIENTS * (dim as u64 + 1);
        let reserve = |total: u64| {
            let part = |share: f64| (total as f64 * share) as u64;
            part(final_share).max(part(POLISH_SHARE).min(polish_evaluations))
        };
        let time_share = final_share.max(if polishes { POLISH_SHARE } else { 0.0 });
        Self {
            evaluations,
            generations,
            time: settings.time,
            evolution_evaluations: evaluations.map(|total| total - reserve(total)),
            evolution_time: settings.time.map(|time| time - time.mul_f64(time_share)),
            final_share,
            polish_evaluations,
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
        wanted.min(self.evaluations.unwrap_or(u64::MAX) - spent.evaluations)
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

/// What the stop rules look at.
pub(super) struct Signs {
    pub best: Score,
    pub spent: Spent,
    /// The generations since the best point improved, and since anything was evaluated.
    pub unimproved: u64,
    pub idle: u64,
    pub collapsed: bool,
}

impl Rules {
    /// The reason to stop that a score gives by itself.
    pub fn reached(&self, score: Score) -> Option<StopReason> {
        let solution = self.solution(Vec::new(), score);
        let on_target = self
            .settings
            .target
            .is_some_and(|target| match self.space.goal {
                Goal::Minimize => solution.value <= target,
                Goal::Maximize => solution.value >= target,
            });
        if score.violation > 0.0 {
            None
        } else if score.value == f64::NEG_INFINITY {
            Some(StopReason::Unbounded)
        } else {
            let close = self
                .settings
                .target_error
                .is_some_and(|error| score.value <= error);
            (on_target || close).then_some(StopReason::Target)
        }
    }

    pub fn due(&self, signs: &Signs) -> Option<StopReason> {
        let stagnant = self
            .settings
            .stagnation
            .is_some_and(|limit| signs.unimproved >= limit);
        let reason = (self.reached(signs.best))
            .or(self.limits.exhausted(signs.spent))
            .or((stagnant || signs.idle >= IDLE_GENERATIONS).then_some(StopReason::Stagnation))
            .or(signs.collapsed.then_some(StopReason::Collapse));
        let long_enough = signs.spent.generations >= HOPELESS_GENERATIONS
            && signs.spent.evaluations >= HOPELESS_EVALUATIONS;
        match signs.best.is_number() {
            true => reason,
            false => (reason.is_some() || long_enough).then_some(StopReason::NoFiniteValue),
        }
    }
}
