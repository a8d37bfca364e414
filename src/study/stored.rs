//! A campaign's settings and cells as its folder holds them. A change here needs a new version.
//! A cell is the runs of one algorithm (an entry) on one function.

use std::time::Duration;

use super::{cell, settings};
use crate::suite::Suite;
use crate::support::stored::{stored, stored_as_serde};
use crate::{Algorithm, Precision, Repair, StopReason};

stored_as_serde! { Suite }

type Curve = Vec<(u64, [f64; 3])>;

stored! {
    Settings(settings::Settings) {
        suite: Suite, dim: usize, instance: Option<u64>, noise: bool, runs: usize,
        evaluations: u64, stop_error: Option<f64>, population: Option<usize>,
        repair: Option<Repair>, polish: bool, device: String, precision: Precision, seed: u64,
    }
    Record(cell::Record, without earlier_auto) {
        settings: Settings, function: usize, probe: f64, key: String, algorithm: Algorithm,
        runs: Vec<Run>, curves: Curves, elapsed: Duration,
    }
    Run(cell::Run) {
        error: f64, evaluations: u64, generations: u64, stop: StopReason,
        evaluations_to_accuracy: Option<u64>, checkpoint_errors: Vec<Option<f64>>,
    }
    Curves(cell::Curves) {
        error: Curve, scale_factor: Curve, crossover_rate: Curve, elite: Curve, population: usize,
    }
}
