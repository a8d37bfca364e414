//! A run's life cycle, and the rules that end it.

use super::Run;
use crate::problem::Goal;
use crate::problem::score::Score;
use crate::run::StopReason;
use crate::run::config::Config;
use crate::run::config::settings::Aim;
use crate::run::population::Population;

/// A run with no finite value gives up once it is past both of these, and its violation has not
/// fallen in the second half of its generations.
const HOPELESS_GENERATIONS: u64 = 3;
const HOPELESS_EVALUATIONS: u64 = 10_000;

/// A run stops after this many generations with no evaluation. A swarm that stays outside its
/// bounds spends nothing, so no budget would end it.
const IDLE_GENERATIONS: u64 = 1000;

/// The spread, as a share of each range, of a population that will not leave its minimum.
const COLLAPSED: f64 = 2e-3;

/// A run passes through these in order. It may skip those between `Closing` and `Finished`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    Searching,
    /// It has stopped, and its best individual is yet to be fetched.
    Closing(StopReason),
    Closed(StopReason),
    /// Its final local search is under way.
    Polishing(StopReason),
    /// Its result is being evaluated afresh.
    Evaluating(StopReason),
    Finished(StopReason),
}

impl Stage {
    pub fn reason(self) -> Option<StopReason> {
        match self {
            Self::Searching => None,
            Self::Closing(why)
            | Self::Closed(why)
            | Self::Polishing(why)
            | Self::Evaluating(why)
            | Self::Finished(why) => Some(why),
        }
    }

    /// Stops for `reason`, if there is one, unless it has stopped already.
    pub fn stop(&mut self, reason: Option<StopReason>) {
        if let (Self::Searching, Some(reason)) = (*self, reason) {
            *self = Self::Closing(reason);
        }
    }

    pub fn interrupt(&mut self) {
        *self = match *self {
            Self::Searching | Self::Closing(_) => Self::Closing(StopReason::Interrupted),
            Self::Closed(_) => Self::Closed(StopReason::Interrupted),
            Self::Polishing(_) => Self::Polishing(StopReason::Interrupted),
            Self::Evaluating(_) => Self::Evaluating(StopReason::Interrupted),
            finished => finished,
        };
    }
}

/// The reason to stop that a score gives by itself.
fn reached(config: &Config, score: Score) -> Option<StopReason> {
    let value = || config.solution(Vec::new(), score).value;
    let settings = &config.settings;
    let on_target = settings.target.is_some_and(|target| match settings.goal {
        Goal::Minimize => value() <= target,
        Goal::Maximize => value() >= target,
    });
    let close = settings
        .target_error
        .is_some_and(|most| score.value <= most);
    if score.violation > 0.0 {
        None
    } else if score.value == f64::NEG_INFINITY {
        Some(StopReason::Unbounded)
    } else {
        (on_target || close).then_some(StopReason::Target)
    }
}

/// The worst score that still reaches the target, in the precision of the run.
pub(crate) fn good_enough(config: &Config) -> Score {
    let (settings, bias) = (&config.settings, config.bias.unwrap_or(0.0));
    let target = settings.target.map(|target| match settings.goal {
        Goal::Minimize => target - bias,
        Goal::Maximize => bias - target,
    });
    let limits = [target, target.map(f64::next_down), settings.target_error];
    let feasible = |value| Score {
        value,
        violation: 0.0,
    };
    let scores = limits
        .into_iter()
        .flatten()
        .map(|limit| feasible(-config.space.precision.round_up(-limit)));
    let poorest = scores
        .filter(|&score| reached(config, score).is_some())
        .max_by_key(|score| score.key());
    poorest.unwrap_or(feasible(f64::NEG_INFINITY))
}

impl Run {
    pub(super) fn reached(&self, config: &Config) -> Option<StopReason> {
        reached(config, self.best())
    }

    /// Whether the population collapsed, by its spread as sampled just before half of the budget.
    pub fn collapsed_early(&self, config: &Config) -> bool {
        use StopReason::{Evaluations, Generations, Time};
        let restarts = config.has_islands() || config.lineup.samples;
        let unwatched = !restarts && config.settings.collapse.is_none();
        let spent = matches!(self.stage.reason(), Some(Evaluations | Generations | Time));
        let variables = config.space.numeric().variables;
        let is_free = variables
            .iter()
            .any(|variable| variable.lower < variable.upper);
        unwatched
            && spent
            && is_free
            && config.settings.aim == Aim::Best
            && self.islands[0].spread <= COLLAPSED
    }

    pub(super) fn reason_to_stop(&self, config: &Config) -> Option<StopReason> {
        let (settings, spent, best) = (&config.settings, self.spent, self.best());
        let unimproved = spent.generations - self.improved_at;
        let stagnant = settings.stagnation.is_some_and(|limit| unimproved >= limit)
            || spent.generations - self.evaluated_at >= IDLE_GENERATIONS;
        let within = |most| {
            let is_within =
                |island: &Population| island.spread <= most && !island.is_led_by_infeasible();
            self.scheduler
                .all_converge(config, &self.islands, is_within)
        };
        let reason = reached(config, best)
            .or(config.limits.exhausted(spent))
            .or(stagnant.then_some(StopReason::Stagnation))
            .or(settings
                .collapse
                .is_some_and(within)
                .then_some(StopReason::Collapse));
        let long_enough = spent.generations >= HOPELESS_GENERATIONS
            && spent.evaluations >= HOPELESS_EVALUATIONS
            && unimproved >= self.improved_at
            && settings.aim != Aim::Tracking;
        match best.is_number() {
            true => reason,
            false => (reason.is_some() || long_enough).then_some(StopReason::NoFiniteValue),
        }
    }
}
