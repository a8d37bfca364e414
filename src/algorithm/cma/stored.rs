//! CMA-ES as a checkpoint holds it.

use std::collections::VecDeque;

use super::{CmaEs, covariance, gaussian, run, termination};
use crate::algorithm::common::stored::Score;
use crate::numerics::axis;
use crate::support::stored::{stored, stored_as_serde, stored_enums};

stored_as_serde! { CmaEs }

stored! {
    State(super::State) {
        settings: CmaEs, launch as run_config: RunConfig, centre: Vec<f64>, descent as run: Option<Box<CmaRun>>,
        restarts: Bipop,
    }
    RunConfig(run::RunConfig) { size: usize, step_size: f64, bar as cutoff: CmaCutoff }
    Bipop(super::Bipop) { base: usize, large: usize, lead: f64, is_small: bool }
    CmaRun(run::CmaRun) {
        axes: Vec<Axis>, gaussian: Gaussian, trend as termination: Termination,
        ending as stop: Option<Stop>,
    }
    Axis(axis::Axis) { variable: usize, unit: f64, width: f64, lower: f64, upper: f64 }
    Gaussian(gaussian::Gaussian, without offspring) {
        size as lambda: usize, mean: Vec<f64>, step_size as sigma: f64, shape as cov: Covariance,
        step_path as p_sigma: Vec<f64>, path as p_c: Vec<f64>, generation: u64,
    }
    Covariance(covariance::Covariance) {
        deviations: Vec<f64>, factor: Vec<f64>, change as pending: Vec<f64>,
        waiting as pending_rate: f64,
    }
    Termination(termination::Termination) {
        bar as cutoff: CmaCutoff, leaders as history: VecDeque<Score>, best: Score, best_median: Score,
        idle as stagnation: u64,
    }
}

stored_enums! {
    CmaCutoff(termination::CmaCutoff) {
        "none" => None, "patient" => Patient(score: Score), "eager" => Eager(score: Score),
        "hasty" => Hasty(score: Score),
    }
    Stop(termination::Stop) { "level" => TolFun, "spent" => Exhausted, "behind" => CutOff }
}
