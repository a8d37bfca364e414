//! Judging a trial against its parent. Twins: `shaders/survival`.

use crate::algorithm::Survival;
use crate::problem::score::Score;

/// Twin: `Judgement` in `shaders/trial.wgsl`.
pub(super) struct Judgement {
    pub accepted: bool,
    pub improved: bool,
    pub gain: f64,
}

#[inline(always)]
pub(super) fn judge(survival: Survival, parent: Score, trial: Score) -> Judgement {
    match survival {
        Survival::OneToOne => Judgement {
            accepted: !parent.beats(trial),
            improved: trial.beats(parent),
            gain: match parent.violation == trial.violation {
                true => parent.value - trial.value,
                false => parent.violation - trial.violation,
            },
        },
    }
}
