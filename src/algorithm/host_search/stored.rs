//! Searches on the host as a checkpoint holds them.

use super::{constraint_scaling, final_evaluation};
use crate::algorithm::common::stored::Constraints;
use crate::algorithm::local::{lbfgs, sqp};
use crate::support::stored::{stored, stored_enums};

stored! {
    Survey(constraint_scaling::Survey) { points: Vec<f64>, values: Vec<f64> }
    Appraisal(final_evaluation::Appraisal) {
        constraints: Constraints, candidates: Vec<Estimate>, round: u64, last_round: u64, told: u64,
    }
    Estimate(final_evaluation::Estimate) {
        position: Vec<f64>, draws: u64, value: f64, squares: f64, constraints: Vec<f64>,
    }
}

stored_enums! {
    HostMethod(super::HostMethod) { "quasi-newton" => QuasiNewton, "sqp" => Sqp }
    HostSearch(super::HostSearch) {
        "quasi-newton" => QuasiNewton(search: lbfgs::stored::Lbfgs),
        "sqp" => Sqp(search: sqp::stored::Sqp), "survey" => Survey(survey: Survey),
        "appraisal" => Appraisal(appraisal: Appraisal),
    }
}
