//! The state of L-BFGS as a checkpoint holds it.

use std::collections::VecDeque;

use super::{gradient, line_search, memory};
use crate::algorithm::common::stored::{Point, Score};
use crate::support::stored::{stored, stored_enums};

stored! {
    Lbfgs(super::Lbfgs) {
        style: Style, best: Point, current: Point, evaluations_left: u64, scales: Vec<f64>,
        differences: Differences, memory: Memory, poor_iterations: u32, remedies as fallbacks: u32,
        phase: Phase, scores: Vec<Score>,
    }
    Differences(gradient::Differences) { central: bool, steps: Vec<f64> }
    Probe(crate::numerics::differences::Probe) { variable: usize, position: f64 }
    Memory(memory::Memory) { pairs: VecDeque<Pair>, last_move as last_step: Option<Step> }
    Pair(memory::Pair) { displacement as s: Vec<f64>, gradient_change as y: Vec<f64>, ratio: f64 }
    Step(memory::LastStep) {
        displacement: Vec<f64>, gradient_before: Vec<f64>, gain as decrease: f64,
    }
    LineSearch(line_search::LineSearch) {
        gradient: Vec<f64>, direction: Vec<f64>, samples as trials: Vec<Trial>, lowest_score: Score,
        lengths: Vec<f64>,
    }
    Trial(line_search::Trial) { length: f64, rise as delta_f: f64 }
}

stored_enums! {
    Style(super::Style) { "precise" => Precise, "frugal" => Frugal, "coarse" => Coarse }
    Phase(super::Phase) {
        "start" => Start, "gradient" => Gradient(probes: Vec<Probe>),
        "line" => LineSearch(line: LineSearch), "finished" => Finished,
    }
}
