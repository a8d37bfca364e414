//! A search as a checkpoint holds it.

use std::collections::VecDeque;

use super::{differences, line, memory};
use crate::algorithm::common::stored::{Point, Score};
use crate::support::stored::{stored, stored_enums};

stored! {
    Search(super::Search) {
        best: Point, current: Point, evaluations_left: u64, scales: Vec<f64>,
        differences: Differences, memory: Memory, poor_iterations: u32, remedies: u32,
        phase: Phase, scores: Vec<Score>,
    }
    Differences(differences::Differences) { central: bool, steps: Vec<f64> }
    Probe(differences::Probe) { variable: usize, position: f64 }
    Memory(memory::Memory) { pairs: VecDeque<Pair>, last_move: Option<Move> }
    Pair(memory::Pair) { displacement: Vec<f64>, gradient_change: Vec<f64>, ratio: f64 }
    Move(memory::Move) { displacement: Vec<f64>, gradient_before: Vec<f64>, gain: f64 }
    Line(line::Line) {
        gradient: Vec<f64>, direction: Vec<f64>, samples: Vec<Sample>, lowest_score: Score,
        lengths: Vec<f64>,
    }
    Sample(line::Sample) { length: f64, rise: f64 }
}

stored_enums! {
    Phase(super::Phase) {
        "start" => Start, "gradient" => Gradient(probes: Vec<Probe>), "line" => Line(line: Line),
        "finished" => Finished,
    }
}
