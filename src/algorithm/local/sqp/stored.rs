//! A search as a checkpoint holds it.

use super::{hessian, line, model};
use crate::algorithm::common::stored::{Constraints, Score};
use crate::support::stored::{stored, stored_enums};

stored! {
    Search(super::Search) {
        best: Vec<f64>, best_score: Score, evaluations_left: u64, model: Model, hessian: Hessian,
        penalties: Vec<f64>, central: bool, remedies: u32, poor_iterations: u32,
        idle_iterations: u32, phase: Phase, points: Vec<f64>, told: Vec<f64>,
    }
    Model(model::Model) {
        constraints: Constraints, position: Vec<f64>, values: Vec<f64>, scales: Vec<f64>,
        gradients: Vec<f64>, levels: Vec<f64>, radius: f64, avoids_bounds: bool,
    }
    Hessian(hessian::Hessian) { matrix: Vec<f64>, is_trained: bool, last_move: Option<Move> }
    Move(hessian::Move) { origin: Vec<f64>, multipliers: Vec<f64>, gradient: Vec<f64> }
    Line(line::Line) {
        step: Vec<f64>, bend: Vec<f64>, multipliers: Vec<f64>, margin: f64, promise: f64,
        failures: u32,
    }
}

stored_enums! {
    Phase(super::Phase) {
        "start" => Start(failures: u32), "gradient" => Gradient, "line" => Line(line: Line),
        "landing" => Landing(count: u32), "finished" => Finished,
    }
}
