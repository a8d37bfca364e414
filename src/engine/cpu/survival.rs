//! Selection between a trial and its parent. Twins: `shaders/survival`.

use super::job::Job;
use crate::algorithm::Survival;
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::problem::lanes::Real;
use crate::problem::score::Score;

/// Twin: `Selection` in `shaders/trial.wgsl`.
pub(super) struct Selection {
    pub accepted: bool,
    pub improved: bool,
    pub gain: f64,
}

impl<R: Real> Job<'_, R> {
    #[inline(always)]
    pub fn selection_rule(&self, individual: u32, parent: Score, trial: Score) -> Selection {
        match self.survival {
            Survival::OneToOne => one_to_one(parent, trial),
            Survival::Penalised => self.penalised(individual, parent, trial),
            Survival::Deferred => Selection {
                accepted: true,
                improved: false,
                gain: 0.0,
            },
        }
    }

    #[cold]
    #[inline(never)]
    fn penalised(&self, individual: u32, parent: Score, trial: Score) -> Selection {
        let adaptive = AdaptivePenalty {
            slack: self.plan.slack.into(),
            penalty: self.plan.penalty.into(),
            ..AdaptivePenalty::default()
        };
        let own = adaptive.for_individual(individual, self.plan.size);
        let [before, after] = [parent, trial].map(|score| own.apply(score));
        let mut selection = one_to_one(before, after);
        selection.accepted |= trial.beats(self.score(self.plan.best));
        selection
    }
}

#[inline(always)]
fn one_to_one(parent: Score, trial: Score) -> Selection {
    Selection {
        accepted: !parent.beats(trial),
        improved: trial.beats(parent),
        gain: match parent.violation == trial.violation {
            true => parent.value - trial.value,
            false => parent.strict_violation() - trial.violation,
        },
    }
}
