//! The state of SQP as a checkpoint holds it.

use super::{hessian, line_search, model};
use crate::algorithm::common::stored::{Constraints, Score};
use crate::support::stored::{stored, stored_enums};

stored! {
    Sqp(super::Sqp) {
        best: Vec<f64>, best_score: Score, evaluations_left: u64, model: Model, hessian: Hessian,
        penalties: Vec<f64>, central: bool, remedies as fallbacks: u32, poor_iterations: u32,
        idle_iterations: u32, phase: Phase, points: Vec<f64>, told: Vec<f64>,
    }
    Model(model::LinearModel) {
        constraints: Constraints, position: Vec<f64>, values: Vec<f64>, scales: Vec<f64>,
        gradients: Vec<f64>, levels as magnitudes: Vec<f64>, radius: f64, avoids_bounds: bool,
    }
    Hessian(hessian::Hessian) {
        matrix: Vec<f64>, is_trained as is_updated: bool, last_move as last_step: Option<Step>,
    }
    Step(hessian::LastStep) { origin: Vec<f64>, multipliers: Vec<f64>, gradient: Vec<f64> }
    ArcSearch(line_search::ArcSearch) {
        step: Vec<f64>, bend as correction: Vec<f64>, multipliers: Vec<f64>, margin: f64,
        promise as predicted: f64, failures: u32,
    }
}

stored_enums! {
    Phase(super::Phase) {
        "start" => Start(failures: u32), "gradient" => Gradient, "finished" => Finished,
        "line" => ArcSearch(line: ArcSearch), "landing" => Restoration(count: u32),
    }
}
