//! CMA-ES as a checkpoint holds it.

use std::collections::VecDeque;

use super::{CmaEs, descent, gaussian, shape, trend};
use crate::algorithm::common::stored::Score;
use crate::numerics::axis;
use crate::support::stored::{as_they_are, stored, stored_enums};

as_they_are! { CmaEs }

stored! {
    State(super::State) {
        settings: CmaEs, launch: Launch, centre: Vec<f64>, descent: Option<Box<Descent>>,
        restarts: Restarts,
    }
    Launch(descent::Launch) { size: usize, step_size: f64, bar: Bar }
    Restarts(super::Restarts) { base: usize, large: usize, lead: f64, is_small: bool }
    Descent(descent::Descent) {
        axes: Vec<Axis>, gaussian: Gaussian, trend: Trend, ending: Option<Ending>,
    }
    Axis(axis::Axis) { variable: usize, unit: f64, width: f64, lower: f64, upper: f64 }
    Gaussian(gaussian::Gaussian, without sample) {
        size: usize, mean: Vec<f64>, step_size: f64, shape: Shape, step_path: Vec<f64>,
        path: Vec<f64>, generation: u64,
    }
    Shape(shape::Shape) { deviations: Vec<f64>, factor: Vec<f64>, change: Vec<f64>, waiting: f64 }
    Trend(trend::Trend) {
        bar: Bar, leaders: VecDeque<Score>, best: Score, best_median: Score, idle: u64,
    }
}

stored_enums! {
    Bar(trend::Bar) {
        "none" => None, "patient" => Patient(score: Score), "eager" => Eager(score: Score),
        "hasty" => Hasty(score: Score),
    }
    Ending(trend::Ending) { "level" => Level, "spent" => Spent, "behind" => Behind }
}
