//! Judging a trial against its parent. Twins: `shaders/survival`.

use super::job::Job;
use crate::algorithm::Survival;
use crate::algorithm::common::penalty::Relaxation;
use crate::problem::lanes::Real;
use crate::problem::score::Score;

/// Twin: `Judgement` in `shaders/trial.wgsl`.
pub(super) struct Judgement {
    pub accepted: bool,
    pub improved: bool,
    pub gain: f64,
}

impl<R: Real> Job<'_, R> {
    #[inline(always)]
    pub fn judge(&self, individual: u32, parent: Score, trial: Score) -> Judgement {
        match self.survival {
            Survival::OneToOne => one_to_one(parent, trial),
            Survival::Relaxed => self.relaxed(individual, parent, trial),
            Survival::Deferred => Judgement {
                accepted: true,
                improved: false,
                gain: 0.0,
            },
        }
    }

    #[cold]
    #[inline(never)]
    fn relaxed(&self, individual: u32, parent: Score, trial: Score) -> Judgement {
        let relaxation = Relaxation {
            slack: self.plan.slack.into(),
            penalty: self.plan.penalty.into(),
            ..Relaxation::default()
        };
        let own = relaxation.for_individual(individual, self.plan.size);
        let [before, after] = [parent, trial].map(|score| own.apply(score));
        let mut judgement = one_to_one(before, after);
        judgement.accepted |= trial.beats(self.score(self.plan.best));
        judgement
    }
}

#[inline(always)]
fn one_to_one(parent: Score, trial: Score) -> Judgement {
    Judgement {
        accepted: !parent.beats(trial),
        improved: trial.beats(parent),
        gain: match parent.violation == trial.violation {
            true => parent.value - trial.value,
            false => parent.violation - trial.violation,
        },
    }
}
