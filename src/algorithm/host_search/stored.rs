//! The checkpoint form of the searches that run on the CPU and use the engine only to evaluate.

use super::{constraint_scaling, final_evaluation};
use crate::algorithm::common::stored::Constraints;
use crate::algorithm::local::{lbfgs, sqp};
use crate::support::stored::{stored, stored_enums};

stored! {
    ConstraintScaling(constraint_scaling::ConstraintScaling) { points: Vec<f64>, values: Vec<f64> }
    FinalEvaluation(final_evaluation::FinalEvaluation) {
        constraints: Constraints, candidates: Vec<Estimate>, round: u64, last_round: u64, told: u64,
    }
    Estimate(final_evaluation::Estimate) {
        position: Vec<f64>, draws: u64, value: f64, squares: f64, constraints: Vec<f64>,
    }
}

stored_enums! {
    HostMethod(super::HostMethod) { "quasi-newton" => Lbfgs, "sqp" => Sqp }
    HostSearch(super::HostSearch) {
        "quasi-newton" => Lbfgs(search: Box<lbfgs::stored::Lbfgs>),
        "sqp" => Sqp(search: Box<sqp::stored::Sqp>), "survey" => ConstraintScaling(scaling: ConstraintScaling),
        "appraisal" => FinalEvaluation(evaluation: FinalEvaluation),
    }
}
